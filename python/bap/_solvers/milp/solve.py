"""Exact solving through CVXPY, with the search's plan as cutoff and fallback."""

import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bap._check.judge import violations
from bap._model import limits
from bap._model.arrays import Ints
from bap._model.errors import InputError, quoted
from bap._objects.instance import Instance
from bap._objects.plan import Plan
from bap._objects.result import Result
from bap._reduce.problem import Problem
from bap._solvers.milp.process import Request, Worker
from bap._solvers.run import Callback, Run, checked_seed, thread_count
from bap._solvers.search import starting_point

if TYPE_CHECKING:
    from bap._core import _Outcome

DEFAULT_MILP_SECONDS = 60
_SOLVER_TOLERANCE = 1e-6


def milp(
    instance: Instance,
    *,
    time_limit: float | None = DEFAULT_MILP_SECONDS,
    solver: str = "HIGHS",
    initial: Plan | Result | None = None,
    search_bound: bool = True,
    seed: int = 0,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Result:
    """Prove a plan optimal, or find a better one, with the paper's mixed-integer model.

    A short run of `solve` comes first. Its plan is the model's cutoff, and is returned if the
    solver finds nothing better in time.

    Parameters
    ----------
    time_limit
        In seconds, set-up included; ``None`` for no limit.
    solver
        The name of any mixed-integer solver that CVXPY has installed.
    initial
        A valid plan to verify: the result is this plan, or a better one.
    search_bound
        Whether to use the search's lower bound. If that proves the plan, no model is built.
        ``False`` leaves the whole proof to the solver.
    seed, threads
        For the search; see `solve`.
    progress
        As for `solve`.
    """
    run = Run("milp", instance, time_limit, progress)
    limits.at_most(
        len(instance.vessels),
        limits.MILP_VESSELS,
        "vessels for the MILP",
        "use bap.solve (--method search)",
    )
    solver = _installed(solver)
    given, berths = starting_point(run.reduction, initial)
    outcome = run.reduction.problem.core().search(
        seed=checked_seed(seed),
        threads=thread_count(threads),
        iterations=None,
        start=berths,
        seconds=min(run.remaining(), _search_seconds(run.limit)),
        report=run.reporter(),
    )
    if not search_bound:
        outcome["bound"] = 0.0
    proof = _Proof(run, solver, outcome)
    if not proof.over():
        with Worker() as worker:
            proof.pursue(worker)
    return run.result(outcome, given)


def _search_seconds(limit: float) -> float:
    return max(0.05, min(2.0, limit / 5))


def _installed(solver: str) -> str:
    name = str(solver).upper()
    if name != "HIGHS":  # a dependency, so the slow import is not needed for it
        from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

        if name not in INSTALLED_MI_SOLVERS:
            known = ", ".join(INSTALLED_MI_SOLVERS)
            raise InputError(
                f"solver {quoted(solver)} is not an installed mixed-integer solver; use one of "
                f"{known}"
            )
    return name


class _Proof:
    """Improves the plan and the bound in `outcome`."""

    def __init__(self, run: Run, solver: str, outcome: "_Outcome") -> None:
        self.run, self.solver, self.outcome = run, solver, outcome
        self.problem = run.reduction.problem

    def over(self) -> bool:
        outcome = self.outcome
        if outcome["bound"] >= outcome["cost"] or self.run.remaining() <= 0:
            return True
        return self.run.report(outcome["cost"], outcome["bound"], outcome["iterations"])

    def pursue(self, worker: Worker) -> None:
        """Independent quays go apart, the last to finish with the makespan; then all together."""
        quays = sorted(self.problem.core().independent_quays(), key=len)
        if len(quays) > 1:
            last = int(np.argmax(self.outcome["plan"][:, 0] + self.problem.duration))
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
        while bound < cost and not self.over():
            margin = max(part.cost_step / 2, 10 * _SOLVER_TOLERANCE * cost * (part.cost_step == 0))
            unit = max(part.cost_step, cost / 1e6) if part.cost_step else cost / 1e3
            answer = worker.ask(
                Request(part, cost - margin, unit, self.solver, deadline), self.over
            )
            if answer is None:
                break
            better = (
                answer.plan is not None
                and part.cost(answer.plan) < cost
                and part.admits(answer.plan)
            )
            if better and answer.plan is not None:
                cost = part.cost(answer.plan)
                self.offer(members, answer.plan)
            bound = max(bound, min(cost, _rounded(answer.bound, part.cost_step)))
            if not better:
                break
        return bound

    def offer(self, members: list[int], berths: Ints) -> None:
        outcome = self.outcome
        plan = outcome["plan"].copy()
        plan[members] = berths
        cost = self.problem.cost(plan.astype(np.int64))
        if cost < outcome["cost"] and not violations(self.run.reduction.expand(plan)):
            outcome["plan"], outcome["cost"] = plan, cost
            outcome["history"] = np.append(outcome["history"], cost)
            outcome["history_seconds"] = np.append(outcome["history_seconds"], self.run.elapsed())

    def raise_bound(self, bound: float) -> None:
        cost = self.outcome["cost"]
        self.outcome["bound"] = (
            cost if bound >= cost * (1 - 1e-11) else max(self.outcome["bound"], bound)
        )


def _rounded(bound: float, step: float) -> float:
    """The next cost that a plan can have, allowing for the solver's tolerance."""
    if not math.isfinite(bound):
        return bound
    bound *= 1 - _SOLVER_TOLERANCE
    return math.ceil(bound / step - 1e-3) * step if step else bound
