"""The cranes of one quay, and how long they take over a vessel."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from bap._model.cranes import Crane
from bap._model.errors import InputError
from bap._model.vessel import Vessel, crane_counts

USUAL_LOSS = 0.1
_A_TOUCH = 5e-5  # less than a step of the finest grid


def least_overlap(crane: Crane) -> float:
    """A vessel that only touches the end of a crane's reach is out of it."""
    return crane.overlap or _A_TOUCH


class Rail(NamedTuple):
    cranes: int = 0
    rate: float | None = None
    loss: float = USUAL_LOSS
    reach: tuple[Crane, ...] = ()

    def reaching(self, low: float, high: float) -> range:
        """The cranes that can work a vessel there, counting from 1."""
        if not self.reach:
            return range(1, self.cranes + 1)
        too_low = sum(c.to_position - least_overlap(c) < low - 1e-9 for c in self.reach)
        not_too_high = sum(c.from_position + least_overlap(c) <= high + 1e-9 for c in self.reach)
        return range(too_low + 1, max(too_low, not_too_high) + 1)

    def name(self, crane: int) -> str:
        return (self.reach[crane - 1].name if crane <= len(self.reach) else None) or str(crane)

    def pace(self, count: int) -> float:
        """In cranes that work alone. Each further one adds less than the one before."""
        return _pace(self.loss, count)

    def handling(self, vessel: Vessel, count: int) -> float:
        """With any number, whether or not the vessel may have it."""
        if listed := dict(vessel.handling_by_cranes):
            known = min(listed, key=lambda q: abs(q - count))
            return float(listed[known] * (self.pace(known) / self.pace(count)))
        if self.rate and vessel.cargo:
            own = vessel.cargo / (vessel.rate or math.inf)
            return max(own, vessel.cargo / self.rate / self.pace(count))
        return vessel.handling * (self.pace(most_cranes(vessel)) / self.pace(count))

    def counts_for(self, vessel: Vessel) -> list[int]:
        """Those that the pins allow, and that there are cranes for."""
        counts = crane_counts(vessel) if vessel.cranes is None else [vessel.cranes]
        return [q for q in counts if (vessel.first_crane or 1) - 1 + q <= self.cranes]


@lru_cache(maxsize=1024)
def _pace(loss: float, count: int) -> float:
    return sum((1 - loss) ** k for k in range(count))


def most_cranes(vessel: Vessel) -> int:
    if vessel.max_cranes and not vessel.handling_by_cranes:
        return vessel.max_cranes
    return crane_counts(vessel)[-1] or vessel.cranes or 0


def with_handling(vessel: Vessel, rails: Collection[Rail]) -> Vessel:
    """For one that has none: its time with its most cranes, at the slowest quay."""
    rated = [rail for rail in rails if rail.rate and vessel.cargo]
    if not most_cranes(vessel) or not (rated or vessel.handling_by_cranes):
        raise InputError("has no handling time; give it one, or cranes and their quay a crane_rate")
    times = (rail.handling(vessel, most_cranes(vessel)) for rail in rated or [Rail()])
    return replace(vessel, handling=round(max(times), 9))


def run_text(count: int, first: int) -> str:
    if not (count and first):
        return f"{count or 'no'} crane{'s' * (count > 1)}"
    return f"crane {first}" if count == 1 else f"cranes {first}-{first + count - 1}"
