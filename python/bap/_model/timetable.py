"""The vessels' times in ticks, rounded to the safe side, and the score that follows from them."""

import math
from collections.abc import Sequence

import numpy as np

from bap._model.arrays import Floats
from bap._model.clock import Clock
from bap._model.objective import Objective
from bap._model.values import Time, round_down, round_up
from bap._model.vessel import Vessel


class Timetable:
    def __init__(self, vessels: Sequence[Vessel], clock: Clock, not_before: Time | None) -> None:
        def up(moment: Time) -> int:
            return round_up(clock.ticks(moment))

        self.clock = clock
        arrivals = [clock.ticks(vessel.arrival) for vessel in vessels]
        self.exact_arrival = np.array(arrivals, dtype=float)
        self.arrival = np.array([round_up(arrival) for arrival in arrivals], dtype=np.int64)
        handling = [max(1, round_up(vessel.handling * clock.per_unit)) for vessel in vessels]
        self.handling = np.array(handling, dtype=np.int64)
        self.weight = np.array([vessel.weight for vessel in vessels], dtype=float)
        due = [math.inf if v.due is None else round_down(clock.ticks(v.due)) for v in vessels]
        self.due = np.array(due, dtype=float)
        self.earliest = (
            self.arrival.copy() if not_before is None else np.maximum(self.arrival, up(not_before))
        )
        for i, vessel in enumerate(vessels):
            if vessel.start is not None:
                self.earliest[i] = up(vessel.start)

    def end(self, start: Floats) -> Floats:
        """When the vessels leave. Whatever else decides that belongs here and in `end_of`."""
        return start + self.handling

    def end_of(self, index: int, start: float) -> float:
        return start + self.handling.item(index)

    def makespan(self, start: Floats) -> float:
        if not len(start):
            return 0.0
        zero = self.arrival.min() if self.clock.style.dated else 0
        return float(self.end(start).max() - zero)

    def tardiness(self, start: Floats) -> Floats:
        return np.asarray(np.maximum(0, self.end(start) - self.due))

    def score(self, start: Floats, objective: Objective) -> float:
        """The objective in the user's unit of time."""
        ticks = (
            objective.waiting * math.fsum((self.weight * (start - self.arrival)).tolist())
            + objective.makespan * self.makespan(start)
            + objective.tardiness * math.fsum((self.weight * self.tardiness(start)).tolist())
        )
        return ticks / self.clock.per_unit
