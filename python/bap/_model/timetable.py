"""When vessels may start and when they leave, in ticks that are rounded to the safe side."""

import math
from collections.abc import Sequence

import numpy as np

from bap._model.arrays import Floats, Ints
from bap._model.clock import Clock
from bap._model.places import Places, Preference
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
    ) -> None:
        def up(moment: Time) -> int:
            return round_up(clock.ticks(moment))

        self.clock, self.entries, self.exits = clock, entries, exits
        self._vessels, self._places = vessels, places
        self.preferences = preferences
        self.has_cranes = any(map(needs_cranes, vessels))
        self._by_place = (
            self.has_cranes or places.quays.paced or any(vessel.handling_at for vessel in vessels)
        )
        self.stays_vary = self._by_place or bool(exits)
        arrivals = [clock.ticks(vessel.arrival) for vessel in vessels]
        self.exact_arrival = np.array(arrivals, dtype=float)
        self.arrival = np.array([round_up(arrival) for arrival in arrivals], dtype=np.int64)
        ticks = {time: self.in_ticks(time) for time in set(shortest)}
        self.handling = np.array([ticks[time] for time in shortest], dtype=np.int64)
        self.weight = np.array([vessel.weight for vessel in vessels], dtype=float)
        due = [math.inf if v.due is None else round_down(clock.ticks(v.due)) for v in vessels]
        self.due = np.array(due, dtype=float)
        self.earliest = (
            self.arrival.copy() if not_before is None else np.maximum(self.arrival, up(not_before))
        )
        for i, vessel in enumerate(vessels):
            if vessel.start is not None:
                self.earliest[i] = up(vessel.start)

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
        return self.departure(index, start + self.work_of(index, quay, low, cranes))

    def ready(self, start: Floats, position: Floats, quay: Sequence[str], cranes: Ints) -> Floats:
        """When the work on each vessel ends."""
        if not self._by_place:
            return start + self.handling
        places = enumerate(zip(quay, position.tolist(), cranes.tolist(), strict=True))
        return np.asarray(start + [self.work_of(i, *place) for i, place in places], float)

    def end(self, ready: Floats) -> Floats:
        if not self.exits:
            return ready
        return np.array([self.departure(i, time) for i, time in enumerate(ready.tolist())], float)
