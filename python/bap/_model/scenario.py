"""All that an instance states, checked and in one standard form."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar, cast

from bap._model import limits
from bap._model.channel import Channel
from bap._model.clock import Clock, TimeStyle, find_zone, name_of_zone, tidy_step, zone_name
from bap._model.cranes import Outage
from bap._model.errors import InputError, Problems, quoted, where
from bap._model.objective import Objective, usual_objective
from bap._model.places import Places
from bap._model.pools import Pool, tidy_pool
from bap._model.quay import Berth, Closure, Section
from bap._model.quays import Quays
from bap._model.rail import with_handling
from bap._model.scope import Spellings
from bap._model.stoppages import Stoppage, tidy_stoppage
from bap._model.tide import Tide, tidy_tide
from bap._model.tidy_vessel import tidy_vessel
from bap._model.timetable import Timetable
from bap._model.timetabling import make_timetable
from bap._model.traffic import Traffic, traffic_of
from bap._model.values import DurationLike, Time, TimeLike, duration, fold, number, time
from bap._model.vessel import (
    Vessel,
    describe,
    has_moored,
    is_history,
)
from bap._model.windows import Window, tidy_window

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
    channel: Channel | None
    pools: tuple[Pool, ...]
    stoppages: tuple[Stoppage, ...]
    outages: tuple[Outage, ...]
    crane_interval: float | None
    time_step: float | None
    position_step: float | None

    traffic: Traffic
    quays: Quays
    places: Places
    clock: Clock
    timetable: Timetable
    rows: Sequence[str]  # where each vessel stands in its file; empty if there is none

    def describe(self, index: int) -> str:
        return describe(self.vessels[index], index) + where(self.rows, index)

    @property
    def cranes_move(self) -> bool:
        return self.crane_interval is not None and self.timetable.has_cranes

    @cached_property
    def present(self) -> Time | None:
        """The time from which to plan around what has happened, unless that is all pinned already.

        A list in which every call has moored has none of its own, and is planned afresh.
        """
        moored = [vessel for vessel in self.vessels if has_moored(vessel)]
        known: Any = [v.arrival if v.moored is None else v.moored for v in moored]
        if all(map(is_history, moored)):
            return None
        if self.not_before is not None:
            return self.not_before if min(known) <= self.not_before else None
        if len(moored) == len(self.vessels):
            return None
        known += [v.departed for v in moored if v.departed is not None and v.start is None]
        known += [v.arrival for v in self.vessels if v.arrived or v.status == "waiting"]
        return cast(Time, max(known))

    @cached_property
    def is_coupled(self) -> bool:
        """Whether a vessel's departure is part of a plan, rather than following from its start.

        That is also how the solvers deal with two costs that they otherwise cannot have: a stay
        through a stoppage that is dearer than waiting, and lateness both after a due time and a
        laytime.
        """
        terms, table = self.objective, self.timetable
        has_both = (table.due < math.inf) & (table.demurrage > 0)
        return bool(
            self.traffic.ties_vessels
            or self.cranes_move
            or (self.outages and table.has_cranes)
            or (self.stoppages and terms.extra_stay > terms.waiting)
            or (terms.tardiness and terms.demurrage and has_both.any())
        )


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
    channel: Channel | None,
    pools: Iterable[Pool],
    stoppages: Iterable[Stoppage],
    outages: Iterable[Outage],
    crane_interval: DurationLike | None,
    time_step: DurationLike | None,
    position_step: float | None,
) -> Scenario:
    if not isinstance(channel, Channel | None):
        raise InputError(f"channel must be a bap.Channel, not {quoted(channel)}")
    if not isinstance(objective, Objective | None):
        raise InputError(f"objective must be a bap.Objective, not {quoted(objective)}")
    calls = _listed(vessels, "vessels", limits.VESSELS)
    closed = _listed(closures, "closures", limits.CLOSURES)
    periods = _listed(windows, "windows", limits.WINDOWS)
    stopped = _listed(stoppages, "stoppages", limits.STOPPAGES)
    broken = _listed(outages, "outages", limits.CLOSURES)
    shared = _listed(pools, "pools", limits.POOLS)
    quays = Quays(quay, lambda: _longest(calls))
    clearance = number(clearance, "clearance")
    limits.at_most(clearance, limits.QUAY_LENGTH // 10, "clearance", "give it in metres")
    arrivals = [getattr(vessel, "arrival", None) for vessel in calls]
    others = [
        *(getattr(closure, "start", None) for closure in (*closed, *periods, *stopped, *broken)),
        not_before,
    ]
    others += [
        *getattr(tide, "times", ())[:1],
        *(t for b in quays.berths.values() for t in (b.opens, b.closes)),
    ]
    style, zone = _time_style(arrivals or others, timezone)

    problems, rows = Problems(), _places(vessels)
    for index, vessel in enumerate(calls):
        try:
            calls[index] = tidy_vessel(vessel, index, style)
            if calls[index].handling is None:
                calls[index] = with_handling(calls[index], quays.rails.values())
        except InputError as error:
            problems.note_vessel(index, describe(vessel, index) + where(rows, index), error)
    names = Spellings(calls if (periods or stopped) and not problems else (), quays)
    periodic: tuple[tuple[str, object, list[Any], Callable[[Any, TimeStyle], object]], ...] = (
        ("closure", closures, closed, quays.tidy_closure),
        ("window", windows, periods, lambda *given: names.of(tidy_window(*given))),
        ("stoppage", stoppages, stopped, lambda *given: names.of(tidy_stoppage(*given))),
        ("outage", outages, broken, quays.tidy_outage),
    )
    for noun, given, items, tidy in periodic:
        for index, item in enumerate(items):
            with problems.at(f"{noun} {index + 1}{where(_places(given), index)}"):
                items[index] = tidy(item, style)
    pool_names = set()
    for index, pool in enumerate(shared):
        with problems.at(f"pool {index + 1}{where(_places(pools), index)}"):
            shared[index] = tidy_pool(pool, style, quays, channel)
            if fold(pool.name) in pool_names:
                raise InputError(f"there is another pool {quoted(pool.name)}; rename one")
            pool_names.add(fold(pool.name))
    with problems.at("the tide"):
        tide = None if tide is None else tidy_tide(tide, style)
    quays.tidy_hours(style, problems)
    problems.raise_if_any()

    pause = duration(buffer, "buffer")
    opening = None if not_before is None else style.tidy(not_before, "not_before")
    interval = None
    if crane_interval is not None:
        interval = duration(crane_interval, "crane_interval", positive=True)
    has_gangs = any(pool.period == "cranes" for pool in shared)
    step = tidy_step(time_step, style)
    if position_step is not None:
        position_step = number(position_step, "position_step", positive=True)
    is_scarce = bool(interval or broken or has_gangs)
    places = Places(quays, calls, clearance, is_scarce, tide, position_step)
    traffic = traffic_of(
        calls, channel, shared, stopped, lambda i: describe(calls[i], i) + where(rows, i)
    )
    timetable = make_timetable(
        style,
        calls,
        closed,
        pause,
        opening,
        periods,
        tide,
        traffic,
        places,
        rows,
        broken,
        interval,
        step,
        may_refine=True,
    )
    return Scenario(
        vessels=tuple(calls),
        quay=quays.as_stated(),
        objective=objective or usual_objective(calls),
        closures=tuple(closed),
        clearance=clearance,
        buffer=pause,
        timezone=zone,
        not_before=opening,
        windows=tuple(periods),
        tide=tide,
        channel=channel,
        pools=traffic.pools,
        stoppages=traffic.stoppages,
        outages=tuple(broken),
        crane_interval=interval,
        time_step=step,
        position_step=position_step,
        traffic=traffic,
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
    more_stoppages: Sequence[Stoppage] = (),
) -> Scenario:
    """With values that are in their standard form already, which saves checking them again."""
    traffic = replace(scenario.traffic, stoppages=(*scenario.stoppages, *more_stoppages))
    per_unit = scenario.clock.per_unit
    unchanged = scenario.windows, scenario.tide, traffic, scenario.places, scenario.rows
    timetable = make_timetable(
        scenario.clock.style,
        vessels,
        closures,
        scenario.buffer,
        not_before,
        *unchanged,
        scenario.outages,
        scenario.crane_interval,
        scenario.time_step or (1 / per_unit if per_unit > 60 else None),
    )
    return replace(
        scenario,
        vessels=tuple(vessels),
        closures=tuple(closures),
        not_before=not_before,
        stoppages=traffic.stoppages,
        traffic=traffic,
        clock=timetable.clock,
        timetable=timetable,
    )


def _longest(vessels: Iterable[object]) -> float:
    longest = 0.0
    for vessel in vessels:
        with suppress(InputError):  # it is told with the vessel's other faults
            longest = max(longest, number(getattr(vessel, "length", None), "length"))
    return longest or 1


def _places(items: object) -> Sequence[str]:
    return items.places if isinstance(items, Placed) else ()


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
