"""Asks the solver for a better plan than the search's, until there is none."""

import logging
import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bap._reduce.problem import Problem, Standing
from bap._solvers.milp.process import Request, SolverFailure, Worker
from bap._solvers.run import Run
from bap._solvers.search.moving_cranes import mend
from bap._values.arrays import Ints

if TYPE_CHECKING:
    from bap._core import _Outcome

_SOLVER_TOLERANCE = 1e-6


class Proof:
    """Improves the plan and the bound in `outcome`."""

    def __init__(self, run: Run, solver: str, outcome: "_Outcome") -> None:
        self.run, self.solver, self.outcome = run, solver, outcome
        self.problem = run.reduction.problem

    def is_closed(self) -> bool:
        outcome = self.outcome
        return self.problem.standing(outcome["bound"], outcome["cost"]) is not Standing.BELOW

    def over(self) -> bool:
        outcome = self.outcome
        if self.is_closed() or self.run.remaining() <= 0:
            return True
        return self.run.report(outcome["cost"], outcome["bound"], outcome["iterations"])

    def pursue(self, worker: Worker) -> None:
        try:
            self.solve_quays(worker)
        except SolverFailure as failure:
            logging.getLogger("bap").warning(
                "the solver %s failed (%s); this is the best plan found until then",
                self.solver,
                failure,
            )

    def solve_quays(self, worker: Worker) -> None:
        """Independent quays go apart, the last to finish with the makespan; then all together."""
        quays = sorted(self.problem.core().independent_quays(), key=len)
        if len(quays) > 1 and not self.problem.moving:
            shortest = self.problem.over_modes(np.minimum, self.problem.duration)
            last = int(np.argmax(self.outcome["plan"][:, 0] + shortest))
            total = 0.0
            for k, members in enumerate(quays):
                part = self.problem.restricted_to(members)
                part = part if last in members else replace(part, makespan_rate=0.0)
                share = len(members) / sum(map(len, quays[k:]))
                total += self.solve_part(worker, part, members, min(1.0, 2 * share))
                self.raise_bound(total)
        self.raise_bound(self.solve_part(worker, self.problem, list(range(len(self.problem))), 1))

    def solve_part(self, worker: Worker, part: Problem, members: list[int], share: float) -> float:
        """Returns a lower bound on the part's cost."""
        deadline = time.time() + share * self.run.remaining()
        cost = part.cost(self.outcome["plan"][members].astype(np.int64))
        bound = 0.0
        # A solver that stops at a gap proves nothing, so go on until it finds no better plan.
        while part.standing(bound, cost) is Standing.BELOW and not self.over():
            margin = max(part.cost_step / 2, 10 * _SOLVER_TOLERANCE * cost * (part.cost_step == 0))
            unit = max(part.cost_step, cost / 1e6) if part.cost_step else cost / 1e3
            answer = worker.ask(
                Request(part, cost - margin, unit, self.solver, deadline), self.over
            )
            if answer is None:
                break
            # The solver's bound is for the plans below the cutoff; the rest cost at least `cost`.
            bound = max(bound, min(cost, _rounded(answer.bound, part.cost_step)))
            plan = answer.plan
            if plan is not None and part.moving:  # this also checks its spells
                mended = mend(part.core(), plan.clip(0))
                plan = None if "failure" in mended else mended["plan"].astype(np.int64)
            if plan is None or (better := part.cost(plan)) >= cost:
                break
            cost = better
            self.offer(members, plan)
        if part.standing(bound, cost) is Standing.ABOVE:
            self.outcome["contradicted"] = True
        return bound

    def offer(self, members: list[int], berths: Ints) -> None:
        outcome = self.outcome
        plan = berths.astype(np.int32)
        if len(members) < len(self.problem):
            plan = outcome["plan"].copy()
            plan[members] = berths
        cost = self.problem.cost(plan.astype(np.int64))
        if cost < outcome["cost"]:
            outcome["plan"], outcome["cost"] = plan, cost
            outcome["history"] = np.append(outcome["history"], cost)
            outcome["history_seconds"] = np.append(outcome["history_seconds"], self.run.elapsed())

    def raise_bound(self, bound: float) -> None:
        outcome = self.outcome
        if self.problem.standing(bound, outcome["cost"]) is not Standing.BELOW:
            outcome["proved_by"] = self.solver
        outcome["bound"] = max(outcome["bound"], bound)


def _rounded(bound: float, step: float) -> float:
    """The next cost that a plan can have, allowing for the solver's tolerance."""
    if not math.isfinite(bound):
        return bound
    bound *= 1 - _SOLVER_TOLERANCE
    return math.ceil(bound / step - 1e-3) * step if step else bound
