"""All that an instance states, checked and in one standard form."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from itertools import islice
from typing import Any, TypeVar

from bap._model import limits
from bap._model.clock import Clock, TimeStyle, find_zone, name_of_zone, zone_name
from bap._model.errors import InputError, Problems, quoted
from bap._model.objective import Objective
from bap._model.quay import Closure, Quays, Section
from bap._model.timetable import Timetable
from bap._model.values import DurationLike, Time, TimeLike, duration, number, time
from bap._model.vessel import Vessel, describe, tidy_vessel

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
    quay: tuple[Section, ...]
    objective: Objective
    closures: tuple[Closure, ...]
    clearance: float
    buffer: float
    timezone: str | None
    not_before: Time | None

    quays: Quays
    clock: Clock
    timetable: Timetable
    rows: Sequence[str]  # where each vessel stands in its file; empty if there is none

    def describe(self, index: int) -> str:
        return describe(self.vessels[index], index) + _where(self.rows, index)


def make_scenario(
    vessels: Iterable[Vessel],
    quay: float | Section | Iterable[Section],
    *,
    objective: Objective | None,
    closures: Iterable[Closure],
    clearance: float,
    buffer: DurationLike,
    timezone: str | tzinfo | None,
    not_before: TimeLike | None,
) -> Scenario:
    if not isinstance(objective, Objective | None):
        raise InputError(f"objective must be a bap.Objective, not {quoted(objective)}")
    calls = _listed(vessels, "vessels", limits.VESSELS)
    closed = _listed(closures, "closures", limits.CLOSURES)
    quays = Quays(quay)
    clearance = number(clearance, "clearance")
    limits.at_most(clearance, limits.QUAY_LENGTH // 10, "clearance", "give it in metres")
    arrivals = [getattr(vessel, "arrival", None) for vessel in calls]
    others = [*(getattr(closure, "start", None) for closure in closed), not_before]
    style, zone = _time_style(arrivals or others, timezone)

    problems, rows = Problems(), _places(vessels)
    for index, vessel in enumerate(calls):
        try:
            calls[index] = tidy_vessel(vessel, index, style)
        except InputError as error:
            problems.note_vessel(index, describe(vessel, index) + _where(rows, index), error)
    for index, closure in enumerate(closed):
        with problems.at(f"closure {index + 1}{_where(_places(closures), index)}"):
            closed[index] = quays.tidy_closure(closure, style)
    problems.raise_if_any()

    pause = duration(buffer, "buffer")
    opening = None if not_before is None else style.tidy(not_before, "not_before")
    clock = _clock(style, calls, closed, pause, opening)
    return Scenario(
        vessels=tuple(calls),
        quay=quays.all_sections(),
        objective=objective or Objective(),
        closures=tuple(closed),
        clearance=clearance,
        buffer=pause,
        timezone=zone,
        not_before=opening,
        quays=quays,
        clock=clock,
        timetable=Timetable(calls, clock, opening),
        rows=rows,
    )


def revised_scenario(
    scenario: Scenario, vessels: Sequence[Vessel], closures: Sequence[Closure], not_before: Time
) -> Scenario:
    """With values that are in their standard form already, which saves checking them again."""
    clock = _clock(scenario.clock.style, vessels, closures, scenario.buffer, not_before)
    return replace(
        scenario,
        vessels=tuple(vessels),
        closures=tuple(closures),
        not_before=not_before,
        clock=clock,
        timetable=Timetable(vessels, clock, not_before),
    )


def _clock(
    style: TimeStyle,
    vessels: Sequence[Vessel],
    closures: Sequence[Closure],
    buffer: float,
    not_before: Time | None,
) -> Clock:
    times = [t for v in vessels for t in (v.arrival, v.due, v.start)]
    times += [t for c in closures for t in (c.start, c.end)] + [not_before]
    durations = [buffer, *(vessel.handling for vessel in vessels)]
    return Clock.fitting(style, [t for t in times if t is not None], durations)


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
