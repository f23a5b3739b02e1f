"""A new plan that disturbs the last one as little as it can."""

from dataclasses import replace
from typing import Any

from bap._model.berthing import Berthing, match_berthings, unmatched
from bap._model.clock import Clock
from bap._model.errors import InputError
from bap._model.quay import Closure
from bap._model.schedule import Schedule
from bap._model.values import TimeLike, figure, fold
from bap._objects.instance import Instance, reduction_of, scenario_of
from bap._objects.plan import schedule_of
from bap._objects.result import Result
from bap._solvers.nearby import solve_nearby
from bap._solvers.run import Run
from bap._solvers.search import DEFAULT_SECONDS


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
    clock = run.scenario.clock
    style = replace(clock.style, needs_offsets=False)  # a bare "now" is in the plan's own zone
    now = style.tidy(now, "now")
    matched = match_berthings(run.scenario, rows)
    dropped = unmatched(rows, matched)
    current = _as_things_stand(instance, matched, dropped, clock.ticks(now)).replace(not_before=now)
    reduction = reduction_of(current)
    # The new instance has its own origin and ticks.
    before = {
        i: row._replace(start=reduction.scenario.clock.ticks(clock.time(row.start)))
        for i, row in matched.items()
    }

    result = solve_nearby(
        current, before, 0, None if time_limit is None else run.remaining(), **options
    )
    changes = _changes(schedule_of(result.plan), before)
    changes += [_farewell(clock, row, clock.ticks(now)) for row in dropped]
    return replace(result, seconds=run.elapsed(), changes=tuple(changes))


def _as_things_stand(
    instance: Instance, matched: dict[int, Berthing], dropped: list[Berthing], now: float
) -> Instance:
    """Pins the vessels that have moored, and keeps clear of those that are no longer listed."""
    clock, vessels, closures = (
        scenario_of(instance).clock,
        list(instance.vessels),
        list(instance.closures),
    )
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


def _changes(plan: Schedule, before: dict[int, Berthing]) -> list[str]:
    clock, changes = plan.scenario.clock, []
    for i, vessel in enumerate(plan.scenario.vessels):
        start, low, row = plan.start[i], plan.position[i], before.get(i)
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


def _farewell(clock: Clock, row: Berthing, now: float) -> str:
    if row.start >= now:
        return f"{row.name}: cancelled"
    if row.end is None or row.high is None or row.end <= now:
        return f"{row.name}: no longer listed; taken to have left"
    return (
        f"{row.name}: no longer listed but still alongside; its berth stays taken until "
        f"{clock.text(row.end)}"
    )
