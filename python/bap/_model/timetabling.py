"""Chooses the clock for an instance, and works out each vessel's calendars on it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bap._model import limits
from bap._model.clock import Clock, TimeStyle, finer_step
from bap._model.crane_times import CraneTimes, Unfinished
from bap._model.errors import InputError, Problems
from bap._model.places import Places, Preference
from bap._model.stoppages import Interruptions
from bap._model.tide import WaterLevels
from bap._model.timetable import ALWAYS, Calendars, Timetable
from bap._model.traffic import Traffic
from bap._model.values import Time
from bap._model.vessel import (
    Vessel,
    crane_counts,
    has_fixed_stay,
    is_history,
)
from bap._model.windows import Passages, call_numbers_in

if TYPE_CHECKING:
    from bap._model.instance import Instance


def make_timetable(
    instance: "Instance", style: TimeStyle, step: float | None, *, may_refine: bool = False
) -> Timetable:
    """Of an instance that has all else."""
    vessels, closures, outages = instance.vessels, instance.closures, instance.outages
    buffer, not_before, crane_interval = (
        instance.buffer,
        instance.not_before,
        instance.crane_interval,
    )
    windows, tide, traffic, places = (
        instance.windows,
        instance.tide,
        instance.traffic,
        instance.places,
    )
    problems, shortest, durations = Problems(), [], {buffer}
    preferences: dict[int, Preference] = {}
    places.refuse_too_many_stretches(vessels)
    for index, vessel in enumerate(vessels):
        try:
            handling = _handling_times(vessel, places)
            if preference := places.preference(vessel):
                preferences[index] = preference
        except InputError as error:
            problems.note_vessel(index, instance.describe(index), error)
            continue
        shortest.append(min(handling))
        durations.update(handling)
    problems.raise_if_any()

    times = [t for v in vessels for t in (v.arrival, v.due, v.start, v.latest_departure)]
    times += [t for c in closures for t in (c.start, c.end)] + [not_before]
    times += [t for w in windows for t in (w.start, w.end)] + list(tide.times[:1] if tide else ())
    times += [t for berth in places.quays.berths.values() for t in (berth.opens, berth.closes)]
    times += traffic.times() + [t for outage in outages for t in (outage.start, outage.end)]
    durations.add(crane_interval or 0)
    times += [v.laytime_start for v in vessels if v.demurrage]
    work = sum(shortest) + len(vessels) * (buffer + 2 * traffic.passage)
    durations.update(traffic.durations(), (v.laytime or 0 for v in vessels if v.demurrage))
    # A tide passes a depth at any fraction of an hour.
    lengths = [int(d) if d % 1 == 0 else d for d in durations] + [0.5] * (tide is not None)
    known: list[Any] = [t for t in times if t is not None]
    clock = Clock.fitting(style, known, lengths, step)
    if may_refine and step is None and not style.dated and clock.per_unit > 1:
        step = finer_step([v.arrival for v in vessels], shortest, max(known, default=0))
        clock = Clock.fitting(style, known, lengths, step)

    span = _span(clock, times, work, len(vessels), traffic) if traffic.recurs else (0, 0)
    interruptions = Interruptions(traffic.stoppages, clock, span)
    numbers, passage = call_numbers_in(windows, vessels), traffic.passage * clock.per_unit
    water = WaterLevels(tide, clock) if tide else None
    passages = Passages(windows, water, clock, numbers, interruptions, passage)
    # Among other traffic, a moored vessel's departure that is still to come may be put off.
    is_open = (traffic.ties_vessels or crane_interval is not None) and not_before is not None
    gone = {
        index
        for index, vessel in enumerate(vessels)
        if has_fixed_stay(vessel)
        and not (is_open and is_history(vessel) and vessel.departed > not_before)  # type: ignore[operator]
    }
    named = {quay for period in (*windows, *traffic.stoppages) for quay in period.berths}  # type: ignore[attr-defined]
    calendars = {}
    for index, vessel in enumerate(vessels if windows or tide or traffic.stoppages else ()):
        try:
            for quay in (None, *named):
                own = Calendars(
                    passages.of(vessel, quay, "in"),
                    None if index in gone else passages.of(vessel, quay, "out"),
                    None if has_fixed_stay(vessel) else interruptions.pauses(vessel, quay),
                )
                if own != ALWAYS:
                    calendars[index, quay] = own
        except InputError as error:
            problems.note_vessel(index, instance.describe(index), error)
    problems.raise_if_any()
    table = Timetable(
        vessels,
        clock,
        not_before,
        places,
        shortest,
        calendars,
        named,
        water,
        preferences,
        traffic,
        gone,
        span,
    )
    if crane_interval is not None and table.has_cranes:
        first = table.exact_arrival.min()
        table.crane_times = grid = CraneTimes.of(crane_interval, traffic.pools, clock, first)
        last = max(clock.ticks(time) for time in times if time is not None)
        periods = (last - first + work * clock.per_unit) / grid.interval
        mend = "give a longer crane_interval, or check for a mistyped time"
        limits.at_most(periods, limits.CRANE_PERIODS, "times at which cranes may change", mend)
        now = -math.inf if not_before is None else grid.next_from(clock.ticks(not_before))
        table.unfinished = dict(_unfinished(table, vessels, places, now))
    return table


def _unfinished(
    table: Timetable, vessels: Sequence[Vessel], places: Places, now: float
) -> Iterator[tuple[int, Unfinished]]:
    for i, vessel in enumerate(vessels):
        if not (is_history(vessel) and vessel.cranes) or has_fixed_stay(vessel):
            continue
        start, quay = table.earliest.item(i), places.quays.named(vessel.quay)
        since = int(max(start, now))
        whole = places.handling(vessel, quay, vessel.position or 0, vessel.cranes)
        left = 1 - table.working_time(i, quay, start, since) / (whole * table.clock.per_unit)
        if vessel.moves_left is not None:
            left = vessel.moves_left / (vessel.cargo or 1)
        if left > 1e-6 and quay in places.quays.rails:
            yield i, Unfinished(since, left)


def _span(
    clock: Clock, times: Sequence[Time | None], work: float, calls: int, traffic: Traffic
) -> tuple[float, float]:
    """In ticks, for what repeats: far more than any plan needs. The `work` is in hours."""
    ticks = [clock.ticks(time) for time in times if time is not None] or [0]
    hours = 4 * work + sum(link.gap for link in traffic.links) + 24 * (2 * calls + 28)
    first = min(ticks) - traffic.passage * clock.per_unit
    last = math.ceil(max(ticks) + min(hours, limits.REPEATED_HOURS / 2) * clock.per_unit)
    limits.at_most(
        (last - first) / clock.per_unit,
        limits.REPEATED_HOURS,
        "hours over which stoppages or shifts repeat",
        "check for a mistyped time; plain times must be hours",
    )
    return first, last


def _handling_times(vessel: Vessel, places: Places) -> list[float]:
    """Over all the places that suit it. A pin does not make a slow place its fastest."""
    if places.has_one_pace(vessel):
        return [vessel.handling]
    times = []
    if (vessel.position, vessel.quay, vessel.cranes, vessel.first_crane) != (None,) * 4:
        counts = crane_counts(vessel)
        loose = replace(
            vessel,
            position=None,
            quay=None,
            cranes=None,
            first_crane=None,
            min_cranes=counts[0],
            max_cranes=counts[-1],
        )
        with suppress(InputError):
            times = [place.handling for place in places.of(loose)]
    if is_history(vessel):
        return [
            *times,
            places.handling(
                vessel, places.quays.named(vessel.quay), vessel.position or 0, vessel.cranes or 0
            ),
        ]
    with suppress(InputError):  # that it fits nowhere is told when its modes are made
        times += [place.handling for place in places.of(vessel)]
    return times or [vessel.handling]
