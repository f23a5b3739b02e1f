"""Berths for the vessels that cannot wait, which Algorithm 1 falls back on when an order fails."""

import math
from dataclasses import replace

import numpy as np

from bap._model.cpus import thread_count
from bap._reduce.problem import Problem, time_by
from bap._solvers.run import Run

_PIN_SECONDS = 20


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
    outcome = core.fallback(threads, run.remaining() / 2, run.reporter())
    if "failure" in outcome and not (outcome["failure"][1] or run.stopped or run.limit == math.inf):
        # That search does not pace itself by the clock, and this one does.
        outcome = core.search(
            seed=0,
            threads=threads,
            iterations=None,
            start=None,
            until_valid=True,
            seconds=run.remaining(),
            report=run.reporter(),
        )
    run.require_plan(outcome)
    return replace(problem, safe=outcome["plan"].astype(np.int64))
