"""When vessels may start and when they leave, in ticks that are rounded to the safe side."""

import math
from collections.abc import Sequence

import numpy as np

from bap._model.arrays import Floats, Ints
from bap._model.clock import Clock
from bap._model.crane_times import CraneTimes, Unfinished
from bap._model.places import Places, Preference
from bap._model.pools import Pool, largest_size, sizes_over_time
from bap._model.recurrence import repeats
from bap._model.stoppages import Pauses
from bap._model.traffic import Traffic
from bap._model.values import Time, round_down, round_up
from bap._model.vessel import Vessel, needs_cranes
from bap._model.windows import Calendar


class Timetable:
    """`handling` is each vessel's shortest; the dictionaries are by vessel, if it has any."""

    def __init__(
        self,
        vessels: Sequence[Vessel],
        clock: Clock,
        not_before: Time | None,
        places: Places,
        shortest: Sequence[float],
        entries: dict[int, Calendar],
        exits: dict[int, Calendar],
        preferences: dict[int, Preference],
        traffic: Traffic,
        pauses: dict[int, Pauses],
        gone: set[int],
        span: tuple[float, float],
    ) -> None:
        """`gone` have a departure that is a fact. Whatever repeats is known within the `span`."""

        def up(moment: Time) -> int:
            return round_up(clock.ticks(moment))

        self.clock, self.entries, self.exits = clock, entries, exits
        self._vessels, self._places = vessels, places
        self.preferences = preferences
        self.has_cranes = any(map(needs_cranes, vessels))
        self._by_place = (
            self.has_cranes or places.quays.paced or any(vessel.handling_at for vessel in vessels)
        )
        self.pauses, self.gone = pauses, gone
        self.crane_times: CraneTimes | None = None  # these two only where cranes may move
        self.unfinished: dict[int, Unfinished] = {}
        self.stays_vary = self._by_place or bool(exits or pauses) or traffic.ties_vessels
        self.passage = passage = traffic.passage * clock.per_unit
        self.horizon = span[1] if traffic.recurs else math.inf
        self.pool_sizes = [_rounded_sizes(pool, clock, span) for pool in traffic.pools]
        arrivals = [clock.ticks(vessel.arrival) for vessel in vessels]
        self.exact_arrival = np.array(arrivals, dtype=float)
        # When it could be at its berth, from which its waiting counts.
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

    def in_ticks(self, handling: float) -> int:
        return round_up(handling * self.clock.per_unit) or 1

    def work_of(self, index: int, quay: str | None, low: float, cranes: int) -> int:
        """The handling time at a place; the shortest if the place is not known."""
        if quay is None or not self._by_place:
            return int(self.handling.item(index))
        return self.in_ticks(self._places.handling(self._vessels[index], quay, low, cranes))

    def departure(self, index: int, ready: float) -> float:
        return self.exits[index].next_open(ready) if index in self.exits else ready

    def end_of(
        self, index: int, start: float, quay: str | None = None, low: float = 0, cranes: int = 0
    ) -> float:
        return self.departure(
            index, self.finish(index, start, self.work_of(index, quay, low, cranes))
        )

    def finish(self, index: int, start: float, work: float) -> float:
        return self.pauses[index].finish(start, work) if index in self.pauses else start + work

    def working_time(self, index: int, start: float, end: float) -> float:
        paused = self.pauses[index].within(start, end) if index in self.pauses else ()
        return end - start - sum(b - a for a, b in paused)

    def ready(self, start: Floats, position: Floats, quay: Sequence[str], cranes: Ints) -> Floats:
        """When the work on each vessel ends."""
        if not (self._by_place or self.pauses):
            return start + self.handling
        places = enumerate(zip(quay, position.tolist(), cranes.tolist(), strict=True))
        ends = (self.finish(i, start.item(i), self.work_of(i, *place)) for i, place in places)
        return np.fromiter(ends, float)

    def end(self, ready: Floats) -> Floats:
        if not self.exits:
            return ready
        return np.array([self.departure(i, time) for i, time in enumerate(ready.tolist())], float)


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
