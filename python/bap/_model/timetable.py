"""When vessels may start and when they leave, in ticks that are rounded to the safe side."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from bap._model.arrays import Floats, Ints, snapped
from bap._model.clock import Clock
from bap._model.crane_times import CraneTimes, Unfinished
from bap._model.places import Places, Preference
from bap._model.pools import Pool, largest_size, sizes_over_time
from bap._model.recurrence import repeats
from bap._model.stoppages import Pauses
from bap._model.tide import WaterLevels
from bap._model.traffic import Traffic
from bap._model.values import Time, round_down, round_up
from bap._model.vessel import Vessel, needs_cranes
from bap._model.windows import Calendar


class Calendars(NamedTuple):
    """When a vessel may moor and leave, and when its work stands still."""

    entries: Calendar | None = None
    exits: Calendar | None = None
    pauses: Pauses | None = None


ALWAYS = Calendars()


class Timetable:
    """`handling` is each vessel's shortest; the dictionaries are by vessel, if it has any."""

    def __init__(
        self,
        vessels: Sequence[Vessel],
        clock: Clock,
        not_before: Time | None,
        places: Places,
        shortest: Sequence[float],
        calendars: dict[tuple[int, str | None], Calendars],
        own_calendars: Collection[str],
        water: WaterLevels | None,
        preferences: dict[int, Preference],
        traffic: Traffic,
        gone: set[int],
        span: tuple[float, float],
    ) -> None:
        """`gone` have a departure that is a fact. Whatever repeats is known within the `span`.

        The `calendars` are by vessel and quay, with ``None`` for all but the `own_calendars`.
        """

        def up(moment: Time) -> int:
            return round_up(clock.ticks(moment))

        self.clock, self.calendars, self.own_calendars = clock, calendars, own_calendars
        self.water = water
        self.has_exits = any(own.exits for own in calendars.values())
        self.has_pauses = any(own.pauses for own in calendars.values())
        self._vessels, self._places = vessels, places
        self.preferences = preferences
        self.has_cranes = any(map(needs_cranes, vessels))
        self._by_place = (
            self.has_cranes or places.quays.paced or any(vessel.handling_at for vessel in vessels)
        )
        self.gone = gone
        self.crane_times: CraneTimes | None = None  # these two only where cranes may move
        self.unfinished: dict[int, Unfinished] = {}
        # With two kinds of lateness, the solvers choose a departure as they do among traffic.
        has_two_dues = any(v.due is not None and v.demurrage for v in vessels)
        self.stays_vary = (
            self._by_place
            or self.has_exits
            or self.has_pauses
            or traffic.ties_vessels
            or has_two_dues
        )
        self.passage = passage = traffic.passage * clock.per_unit
        self.horizon = span[1] if traffic.recurs else math.inf
        self.pool_sizes = [_rounded_sizes(pool, clock, span) for pool in traffic.pools]
        arrivals = [clock.ticks(vessel.arrival) for vessel in vessels]
        self.exact_arrival = np.array(arrivals, dtype=float)
        # When it could be at its berth: exactly, from which its waiting counts, and on the grid.
        self.at_the_berth = snapped(self.exact_arrival + passage)
        self.arrival = np.array([round_up(time + passage) for time in arrivals], dtype=np.int64)
        ticks = {time: self.in_ticks(time) for time in set(shortest)}
        self.handling = np.array([ticks[time] for time in shortest], dtype=np.int64)
        self.weight = np.array([vessel.weight for vessel in vessels], dtype=float)
        due = [math.inf if v.due is None else round_down(clock.ticks(v.due)) for v in vessels]
        self.due = np.array(due, dtype=float)
        self.demurrage = np.array([vessel.demurrage or 0 for vessel in vessels], dtype=float)
        self.laytime_end = np.full(len(vessels), math.inf)
        for i in np.flatnonzero(self.demurrage).tolist():
            begins, allowed = vessels[i].laytime_start, (vessels[i].laytime or 0) * clock.per_unit
            self.laytime_end[i] = round_down(
                (arrivals[i] if begins is None else clock.ticks(begins)) + allowed
            )
        self.earliest = self.arrival.copy()
        if not_before is not None:
            self.earliest = self.earliest.clip(round_up(clock.ticks(not_before) + passage))
        for i, vessel in enumerate(vessels):
            if vessel.start is not None:
                self.earliest[i] = up(vessel.start)
                if vessel.moored is not None:  # its arrival may have been given at the berth
                    self.arrival[i] = min(self.arrival[i], self.earliest[i])
                    self.at_the_berth[i] = min(self.at_the_berth[i], self.earliest[i])

    def in_ticks(self, handling: float) -> int:
        return round_up(handling * self.clock.per_unit) or 1

    def work_of(self, index: int, quay: str | None, low: float, cranes: int) -> int:
        """The handling time at a place; the shortest if the place is not known."""
        if quay is None or not self._by_place:
            return int(self.handling.item(index))
        return self.in_ticks(self._places.handling(self._vessels[index], quay, low, cranes))

    def at(self, index: int, quay: str | None) -> Calendars:
        """Without a quay, only by the rules that name none."""
        return self.calendars.get((index, quay if quay in self.own_calendars else None), ALWAYS)

    def departure(self, index: int, quay: str | None, ready: float) -> float:
        exits = self.at(index, quay).exits
        return exits.next_open(ready) if exits else ready

    def end_of(
        self, index: int, start: float, quay: str | None = None, low: float = 0, cranes: int = 0
    ) -> float:
        ready = self.finish(index, quay, start, self.work_of(index, quay, low, cranes))
        return self.departure(index, quay, ready)

    def finish(self, index: int, quay: str | None, start: float, work: float) -> float:
        pauses = self.at(index, quay).pauses
        return pauses.finish(start, work) if pauses else start + work

    def working_time(self, index: int, quay: str, start: float, end: float) -> float:
        pauses = self.at(index, quay).pauses
        return end - start - sum(b - a for a, b in (pauses.within(start, end) if pauses else ()))

    def ready(self, start: Floats, position: Floats, quay: Sequence[str], cranes: Ints) -> Floats:
        """When the work on each vessel ends."""
        if not (self._by_place or self.has_pauses):
            return start + self.handling
        places = enumerate(zip(quay, position.tolist(), cranes.tolist(), strict=True))
        ends = (self.finish(i, at[0], start.item(i), self.work_of(i, *at)) for i, at in places)
        return np.fromiter(ends, float)

    def end(self, ready: Floats, quay: Sequence[str]) -> Floats:
        if not self.has_exits:
            return ready
        return np.fromiter(map(self.departure, range(len(quay)), quay, ready.tolist()), float)


def _rounded_sizes(pool: Pool, clock: Clock, span: tuple[float, float]) -> list[tuple[float, int]]:
    """From each tick on. Beyond the span it is at its largest, which no plan may rely on."""
    first, *changes = sizes_over_time(pool, clock, *span)
    if any(repeats(shift.start) for shift in pool.shifts):
        changes = [*(c for c in changes if c[0] < span[1]), (span[1], largest_size(pool))]
    sizes, before = [first], first[1]
    for time, size in changes:
        tick = max(sizes[-1][0], round_down(time) if size < before else round_up(time))
        sizes[len(sizes) - (tick == sizes[-1][0]) :] = [(tick, size)]
        before = size
    return sizes
