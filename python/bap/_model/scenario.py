"""All that an instance states, checked and in one standard form."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from itertools import islice
from typing import Any, TypeVar

from bap._model import limits
from bap._model.clock import Clock, TimeStyle, find_zone, name_of_zone, zone_name
from bap._model.errors import InputError, Problems, quoted
from bap._model.objective import Objective
from bap._model.places import Places, Preference
from bap._model.quay import Berth, Closure, Quays, Section
from bap._model.rail import with_handling
from bap._model.tide import Tide, tidy_tide
from bap._model.timetable import Timetable
from bap._model.values import DurationLike, Time, TimeLike, duration, number, time
from bap._model.vessel import Vessel, crane_counts, describe, is_history, tidy_vessel
from bap._model.windows import Calendar, Direction, Passages, Window, call_numbers_in, tidy_window

T = TypeVar("T")


class Placed(list[T]):
    """Vessels or closures from a file, with the row of each for the error messages."""

    def __init__(self, items: Iterable[T], places: Sequence[str]) -> None:
        super().__init__(items)
        self.places = places


@dataclass(frozen=True, eq=False)
class Scenario:
    """What the stages work from. The first fields are those of `Instance`; the rest follow."""

    vessels: tuple[Vessel, ...]
    quay: tuple[Section | Berth, ...]
    objective: Objective
    closures: tuple[Closure, ...]
    clearance: float
    buffer: float
    timezone: str | None
    not_before: Time | None
    windows: tuple[Window, ...]
    tide: Tide | None

    quays: Quays
    places: Places
    clock: Clock
    timetable: Timetable
    rows: Sequence[str]  # where each vessel stands in its file; empty if there is none

    def describe(self, index: int) -> str:
        return describe(self.vessels[index], index) + _where(self.rows, index)


def make_scenario(
    vessels: Iterable[Vessel],
    quay: float | Section | Berth | Iterable[Section | Berth],
    *,
    objective: Objective | None,
    closures: Iterable[Closure],
    clearance: float,
    buffer: DurationLike,
    timezone: str | tzinfo | None,
    not_before: TimeLike | None,
    windows: Iterable[Window],
    tide: Tide | None,
) -> Scenario:
    if not isinstance(objective, Objective | None):
        raise InputError(f"objective must be a bap.Objective, not {quoted(objective)}")
    calls = _listed(vessels, "vessels", limits.VESSELS)
    closed = _listed(closures, "closures", limits.CLOSURES)
    periods = _listed(windows, "windows", limits.WINDOWS)
    quays = Quays(quay, lambda: _longest(calls))
    clearance = number(clearance, "clearance")
    limits.at_most(clearance, limits.QUAY_LENGTH // 10, "clearance", "give it in metres")
    arrivals = [getattr(vessel, "arrival", None) for vessel in calls]
    others = [*(getattr(closure, "start", None) for closure in (*closed, *periods)), not_before]
    others += [
        *getattr(tide, "times", ())[:1],
        *(t for b in quays.berths.values() for t in (b.opens, b.closes)),
    ]
    style, zone = _time_style(arrivals or others, timezone)

    problems, rows = Problems(), _places(vessels)
    for index, vessel in enumerate(calls):
        try:
            calls[index] = tidy_vessel(vessel, index, style)
            if vessel.handling is None:
                calls[index] = with_handling(calls[index], quays.rails.values())
        except InputError as error:
            problems.note_vessel(index, describe(vessel, index) + _where(rows, index), error)
    for index, closure in enumerate(closed):
        with problems.at(f"closure {index + 1}{_where(_places(closures), index)}"):
            closed[index] = quays.tidy_closure(closure, style)
    for index, window in enumerate(periods):
        with problems.at(f"window {index + 1}{_where(_places(windows), index)}"):
            periods[index] = tidy_window(window, style)
    with problems.at("the tide"):
        tide = None if tide is None else tidy_tide(tide, style)
    quays.tidy_hours(style, problems)
    problems.raise_if_any()

    pause = duration(buffer, "buffer")
    opening = None if not_before is None else style.tidy(not_before, "not_before")
    places = Places(quays, calls, clearance)
    timetable = _timetable(style, calls, closed, pause, opening, periods, tide, places, rows)
    return Scenario(
        vessels=tuple(calls),
        quay=quays.as_stated(),
        objective=objective or Objective(),
        closures=tuple(closed),
        clearance=clearance,
        buffer=pause,
        timezone=zone,
        not_before=opening,
        windows=tuple(periods),
        tide=tide,
        quays=quays,
        places=places,
        clock=timetable.clock,
        timetable=timetable,
        rows=rows,
    )


def revised_scenario(
    scenario: Scenario,
    vessels: Sequence[Vessel],
    closures: Sequence[Closure],
    not_before: Time | None,
) -> Scenario:
    """With values that are in their standard form already, which saves checking them again."""
    unchanged = scenario.windows, scenario.tide, scenario.places, scenario.rows
    timetable = _timetable(
        scenario.clock.style, vessels, closures, scenario.buffer, not_before, *unchanged
    )
    return replace(
        scenario,
        vessels=tuple(vessels),
        closures=tuple(closures),
        not_before=not_before,
        clock=timetable.clock,
        timetable=timetable,
    )


def _timetable(
    style: TimeStyle,
    vessels: Sequence[Vessel],
    closures: Sequence[Closure],
    buffer: float,
    not_before: Time | None,
    windows: Sequence[Window],
    tide: Tide | None,
    places: Places,
    rows: Sequence[str],
) -> Timetable:
    problems, shortest, durations = Problems(), [], {buffer}
    preferences: dict[int, Preference] = {}
    places.refuse_too_many_stretches(vessels)
    for index, vessel in enumerate(vessels):
        try:
            handling = _handling_times(vessel, places)
            if preference := places.preference(vessel):
                preferences[index] = preference
        except InputError as error:
            problems.note_vessel(index, describe(vessel, index) + _where(rows, index), error)
            continue
        shortest.append(min(handling))
        durations.update(handling)
    problems.raise_if_any()

    times = [t for v in vessels for t in (v.arrival, v.due, v.start, v.latest_departure)]
    times += [t for c in closures for t in (c.start, c.end)] + [not_before]
    times += [t for w in windows for t in (w.start, w.end)] + list(tide.times[:1] if tide else ())
    times += [t for berth in places.quays.berths.values() for t in (berth.opens, berth.closes)]
    # A tide passes a depth at any fraction of an hour.
    lengths = [int(d) if d % 1 == 0 else d for d in durations] + [0.5] * (tide is not None)
    clock = Clock.fitting(style, [t for t in times if t is not None], lengths)

    passages = Passages(windows, tide, clock, call_numbers_in(windows, vessels))
    calendars: dict[Direction, dict[int, Calendar]] = {"in": {}, "out": {}}
    for index, vessel in enumerate(vessels if windows or tide else ()):
        try:
            for direction, own in calendars.items():
                if (calendar := passages.of(vessel, direction)) is not None:
                    own[index] = calendar
        except InputError as error:
            problems.note_vessel(index, describe(vessel, index) + _where(rows, index), error)
    problems.raise_if_any()
    return Timetable(
        vessels, clock, not_before, places, shortest, calendars["in"], calendars["out"], preferences
    )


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
    return [*times, *(place.handling for place in places.of(vessel))]


def _longest(vessels: Iterable[object]) -> float:
    longest = 0.0
    for vessel in vessels:
        with suppress(InputError):  # it is told with the vessel's other faults
            longest = max(longest, number(getattr(vessel, "length", None), "length"))
    return longest or 1


def _places(items: object) -> Sequence[str]:
    return items.places if isinstance(items, Placed) else ()


def _where(places: Sequence[str], index: int) -> str:
    return f" ({places[index]})" if places else ""


def _listed(items: Iterable[T], what: str, limit: int) -> list[T]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {quoted(items)}")
    listed = list(islice(items, limit + 1))
    if len(listed) > limit:
        raise InputError(
            f"there are more {what} than the limit of {limit:,}; plan a shorter period"
        )
    return listed


def _time_style(values: list[Any], timezone: object) -> tuple[TimeStyle, str | None]:
    """The first sound value decides between plain numbers and clock times."""
    name = None if timezone is None else name_of_zone(timezone)
    zone = None if name is None else find_zone(name)
    for value in values:
        try:
            first = time(value, "time")
        except InputError:
            continue
        if not isinstance(first, datetime):
            break
        if zone is None and first.tzinfo is not None:
            # The zone is only for showing results: it must not lend itself to bare times.
            name = zone_name(first)
            return TimeStyle(True, find_zone(name), needs_offsets=True), name
        return TimeStyle(True, zone), name
    return TimeStyle(False, None), None
