"""Solves an instance without leaving a previous plan for no good reason."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bap._check.judge import violations
from bap._model import limits
from bap._model.arrays import Ints
from bap._model.berthing import Berthing, schedule_of_berthings
from bap._model.errors import InputError
from bap._model.scenario import Scenario
from bap._model.schedule import Schedule
from bap._objects.instance import Instance
from bap._objects.plan import plan_with, schedule_of
from bap._objects.result import Result
from bap._reduce.reduction import Reduction
from bap._solvers.run import Run
from bap._solvers.search import solve

_SEARCH_SHARE = 0.8


def solve_nearby(
    instance: Instance,
    before: dict[int, Berthing],
    move_cost: float,
    time_limit: float | None,
    **options: Any,
) -> Result:
    """`before` has the previous berths by vessel, in the instance's ticks."""
    run = Run("search", instance, time_limit, None)
    reduction = run.reduction
    wishes = _wishes(reduction, before)
    initial = _still_valid(reduction.scenario, before) or _repaired(
        reduction, wishes, run.remaining()
    )
    limit = None if time_limit is None else _SEARCH_SHARE * run.remaining()
    result = solve(instance, time_limit=limit, initial=plan_with(instance, initial), **options)
    plan = plan_with(
        instance, _restored(reduction, schedule_of(result.plan), wishes, run.remaining())
    )
    proved = result.status == "optimal" or plan.objective <= result.lower_bound
    return replace(
        result,
        plan=plan,
        lower_bound=plan.objective if proved else result.lower_bound,
        status="optimal" if proved else "feasible",
    )


def _still_valid(scenario: Scenario, before: dict[int, Berthing]) -> Schedule | None:
    """The last plan, if it covers every vessel and breaks no rule."""
    if len(before) < len(scenario.vessels):
        return None
    try:
        schedule = schedule_of_berthings(scenario, before.values())
    except InputError:
        return None
    return None if violations(schedule) else schedule


def _wishes(reduction: Reduction, before: dict[int, Berthing]) -> Ints:
    """The previous berths in ticks for the core, with a negative position where there is none."""
    scenario = reduction.scenario
    count = len(scenario.vessels)
    start, position = np.zeros(count), np.full(count, -1e15)
    quay = [scenario.quay[0].quay] * count
    for i, row in before.items():
        with suppress(InputError):  # its quay is gone
            quay[i] = scenario.quays.named(row.quay)
            start[i], position[i] = row.start, row.low
    wished = Schedule(scenario, start, position, tuple(quay))
    return reduction.contract(wished, step=1).clip(-1, limits.HORIZON)


def _repaired(reduction: Reduction, wishes: Ints, seconds: float) -> Schedule:
    return reduction.expand(reduction.fine_problem.core().repair(wishes, seconds), step=1)


def _restored(reduction: Reduction, schedule: Schedule, wishes: Ints, seconds: float) -> Schedule:
    problem, berths = reduction.fine_problem, reduction.contract(schedule, step=1)
    if not problem.admits(berths) or not reduction.expand(berths, step=1).same_berths(schedule):
        return schedule  # it is the last plan itself, which lies off the grid
    return reduction.expand(problem.core().restore(berths, wishes, seconds), step=1)
