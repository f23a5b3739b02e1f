"""Berths for the vessels that cannot wait, which Algorithm 1 falls back on when an order fails."""

import math
from dataclasses import replace

import numpy as np

from bap._reduce.problem import Problem, time_by
from bap._solvers.run import Run, thread_count

_PIN_SECONDS = 20
_MOST_ITERATIONS = 20_000  # without a time limit


def safe_problem(run: Run, threads: int | None = None) -> Problem:
    """The run's problem with such berths. Without a time limit they are the same every time."""
    reduction, problem = run.reduction, run.reduction.problem
    if problem.safe is not None or not problem.has_limits:
        return problem
    if (problem.limited == problem.pinned).all():
        seconds = min(_PIN_SECONDS, run.remaining() / 2)
        plan, culprits = reduction.fine_problem.core().place_pins(True, seconds, run.reporter())
        if culprits:
            raise reduction.no_room_for(culprits)
        if plan is not None:
            return replace(problem, safe=plan.astype(np.int64) // time_by(reduction.step))
    outcome = problem.core().search(
        seed=0,
        threads=thread_count(threads),
        iterations=_MOST_ITERATIONS if run.limit == math.inf else None,
        start=None,
        until_valid=True,
        seconds=run.remaining(),
        report=run.reporter(),
    )
    run.require_plan(outcome)
    return replace(problem, safe=outcome["plan"].astype(np.int64))
