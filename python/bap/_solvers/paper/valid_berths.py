"""Berths for the vessels that cannot wait, which Algorithm 1 falls back on when an order fails."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bap._reduce.problem import Problem, time_by
from bap._solvers.run import Run
from bap._values.environment import thread_count

if TYPE_CHECKING:
    from bap._core import _Outcome


_PIN_SECONDS = 20
_ITERATIONS = 100, 1000, 20_000  # a search paces itself by its budget, so the short ones go first


def safe_problem(run: Run, threads: int | None = None) -> Problem:
    """The run's problem with such berths. Without a time limit they are the same every time."""
    reduction, problem = run.reduction, run.reduction.problem
    if problem.safe is not None or not problem.has_limits:
        return problem
    if not problem.coupling and (problem.limited == problem.pinned).all():
        seconds = min(_PIN_SECONDS, run.remaining() / 2)
        plan, culprits = reduction.fine_problem.core().place_pins(True, seconds, run.reporter())
        if culprits:
            raise reduction.no_room_for(culprits)
        if plan is not None:
            return replace(problem, safe=plan.astype(np.int64) // time_by(reduction.step))
    core, threads = problem.core(), thread_count(threads)

    def search(iterations: int | None, seconds: float) -> "_Outcome":
        return core.search(0, threads, iterations, [], True, seconds, run.reporter())

    def is_open(outcome: "_Outcome") -> bool:
        return "failure" in outcome and not (outcome["failure"][1] or run.stopped)

    # A budget of work gives the same plan for any number of threads. The clock's turn comes last.
    reserve = 0 if run.limit == math.inf else run.remaining() / 2
    for iterations in _ITERATIONS:
        if not is_open(outcome := search(iterations, max(0, run.remaining() - reserve))):
            break
    if reserve and is_open(outcome):
        outcome = search(None, run.remaining())
    run.require_plan(outcome)
    return replace(problem, safe=outcome["plan"].astype(np.int64))
