"""A new plan that disturbs the last one as little as it can."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bap import _limits
from bap._check import violations
from bap._errors import InputError
from bap._instance import Instance, require_instance
from bap._io.cells import Spelling
from bap._io.files import PathLike, as_path
from bap._io.read_plan import (
    Berthing,
    berthings_of,
    match_berthings,
    plan_of_berthings,
    read_berthings,
    unmatched,
)
from bap._io.table import is_frame
from bap._plan import Plan
from bap._problem import Ints
from bap._quay import Closure
from bap._result import Result, plan_of
from bap._run import Callback, Run
from bap._search import DEFAULT_SECONDS, solve
from bap._values import TimeLike, figure, fold

_SEARCH_SHARE = 0.8


def replan(
    instance: Instance,
    previous: Plan | Result | PathLike,
    *,
    now: TimeLike,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Result:
    """Plan an updated call list, given the last plan and the present time.

    Vessels that have moored stay, nothing else starts before `now`, and a vessel moves only where
    that gains something. ``result.changes`` lists what differs.

    Parameters
    ----------
    instance
        The updated calls, quay and closures. Calls are matched to the last plan by name.
    previous
        The last plan, or the path of its file.
    now
        A vessel counts as moored if it was planned to start by now and had arrived by then.
    time_limit, iterations, seed, threads, progress
        As for `solve`.
    """
    require_instance(instance)
    sources = []
    if isinstance(previous, Plan | Result):
        rows = berthings_of(plan_of(previous), instance)
    else:
        rows = read_berthings(previous, instance, Spelling(), {})
        if not is_frame(previous):
            sources.append(as_path(previous).absolute())
    options = {"iterations": iterations, "seed": seed, "threads": threads, "progress": progress}
    result = replan_rows(instance, rows, now, time_limit, **options)
    result.plan.instance._read_from(sources)
    return result


def replan_rows(
    instance: Instance,
    rows: list[Berthing],
    now: TimeLike,
    time_limit: float | None,
    **options: Any,
) -> Result:
    if time_limit is None and options.get("iterations") is None:
        time_limit = DEFAULT_SECONDS
    run = Run("search", instance, time_limit, None)
    clock = instance._clock
    style = replace(clock.style, needs_offsets=False)  # a bare "now" is in the plan's own zone
    now = style.tidy(now, "now")
    matched = match_berthings(instance, rows)
    dropped = unmatched(rows, matched)
    current = _as_things_stand(instance, matched, dropped, clock.ticks(now)).replace(not_before=now)
    # The new instance has its own origin and ticks.
    before = {
        i: row._replace(start=current._clock.ticks(clock.time(row.start)))
        for i, row in matched.items()
    }

    wishes = _wishes(current, before)
    initial = _still_valid(current, before) or _repaired(current, wishes, run.remaining())
    limit = None if time_limit is None else _SEARCH_SHARE * run.remaining()
    result = solve(current, time_limit=limit, initial=initial, **options)
    plan = _restored(result.plan, wishes, run.remaining())
    changes = _changes(plan, before) + [
        _farewell(instance, row, clock.ticks(now)) for row in dropped
    ]
    proved = result.status == "optimal" or plan.objective <= result.lower_bound
    return replace(
        result,
        plan=plan,
        lower_bound=plan.objective if proved else result.lower_bound,
        status="optimal" if proved else "feasible",
        seconds=run.elapsed(),
        changes=tuple(changes),
    )


def _as_things_stand(
    instance: Instance, matched: dict[int, Berthing], dropped: list[Berthing], now: float
) -> Instance:
    """Pins the vessels that have moored, and keeps clear of those that are no longer listed."""
    clock, vessels, closures = instance._clock, list(instance.vessels), list(instance.closures)
    for i, row in matched.items():
        vessel = vessels[i]
        # A pin in the call list says what really happened, and outranks the plan.
        arrived = clock.ticks(vessel.arrival) <= row.start + 1e-6
        if row.start <= now + 1e-6 and arrived and vessel.start is None:
            start = max(clock.time(row.start), vessel.arrival)
            vessels[i] = replace(vessel, start=start, position=row.low, quay=row.quay)
        elif (
            vessel.start is not None
            and clock.ticks(vessel.start) <= now
            and row.start <= now
            and vessel.position is None
        ):
            vessels[i] = replace(vessel, position=row.low, quay=row.quay)
    margin, pause = instance.clearance, instance.buffer * clock.per_unit
    for row in dropped:
        if row.end is not None and row.high is not None and row.start < now < row.end + pause:
            period = clock.time(now), clock.time(row.end + pause)
            closures.append(
                Closure(max(0, row.low - margin), row.high + margin, *period, quay=row.quay)
            )
    try:
        return instance.replace(vessels=vessels, closures=closures)
    except InputError as error:
        raise InputError(
            *(f"with the moored vessels pinned to their berths: {p}" for p in error.problems)
        ) from None


def _still_valid(instance: Instance, before: dict[int, Berthing]) -> Plan | None:
    """The last plan, if it covers every vessel and breaks no rule."""
    if len(before) < len(instance.vessels):
        return None
    try:
        plan = plan_of_berthings(instance, list(before.values()))
    except InputError:
        return None
    return None if violations(instance, plan) else plan


def _wishes(instance: Instance, before: dict[int, Berthing]) -> Ints:
    """The previous berths in ticks for the core, with a negative position where there is none."""
    count = len(instance.vessels)
    start, position = np.zeros(count), np.full(count, -1e15)
    quay = [instance.quay[0].quay] * count
    for i, row in before.items():
        with suppress(InputError):  # its quay is gone
            quay[i] = instance._quays.named(row.quay)
            start[i], position[i] = row.start, row.low
    return instance._reduction.contract(start, position, quay, step=1).clip(-1, _limits.HORIZON)


def _repaired(instance: Instance, wishes: Ints, seconds: float) -> Plan:
    berths = instance._reduction.fine_problem.core().repair(wishes, seconds)
    return Plan._from_solver(instance, berths, step=1)


def _restored(plan: Plan, wishes: Ints, seconds: float) -> Plan:
    instance = plan.instance
    problem, berths = instance._reduction.fine_problem, plan._for_solver(step=1)
    if not problem.admits(berths) or Plan._from_solver(instance, berths, step=1) != plan:
        return plan  # it is the last plan itself, which lies off the grid
    return Plan._from_solver(instance, problem.core().restore(berths, wishes, seconds), step=1)


def _changes(plan: Plan, before: dict[int, Berthing]) -> list[str]:
    clock, changes = plan.instance._clock, []
    for i, vessel in enumerate(plan.instance.vessels):
        start, low, row = plan._ticks[i], plan._position[i], before.get(i)
        place = f"{plan.quay[i]} {figure(low)}"
        if row is None:
            changes.append(f"{vessel.name}: new, moors at {clock.text(start)} at {place}")
            continue
        parts = []
        if abs(start - row.start) > 1e-6:
            shift = (
                f"{clock.duration_text(abs(start - row.start))} "
                f"{'later' if start > row.start else 'earlier'}"
            )
            parts.append(f"moors {shift}, at {clock.text(start)}")
        if abs(low - row.low) > 1e-6 or fold(row.quay or plan.quay[i]) != fold(plan.quay[i]):
            parts.append(f"moves from {row.quay or plan.quay[i]} {figure(row.low)} to {place}")
        if parts:
            changes.append(f"{vessel.name}: {', and '.join(parts)}")
    return changes


def _farewell(instance: Instance, row: Berthing, now: float) -> str:
    if row.start >= now:
        return f"{row.name}: cancelled"
    if row.end is None or row.high is None or row.end <= now:
        return f"{row.name}: no longer listed; taken to have left"
    return (
        f"{row.name}: no longer listed but still alongside; its berth stays taken until "
        f"{instance._clock.text(row.end)}"
    )
