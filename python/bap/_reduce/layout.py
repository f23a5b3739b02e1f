"""Lays the quays and berths end to end on one axis of whole steps."""

from typing import NamedTuple

import numpy as np

from bap._model import limits
from bap._model.arrays import Floats, Ints
from bap._model.scenario import Scenario
from bap._model.values import round_down, round_up
from bap._model.vessel import Vessel, is_history


class Footprint(NamedTuple):
    """Places at which a vessel is the same rectangle, under the same hours."""

    length: int  # with the clearance
    handling: float
    hours: tuple[object, object]  # when its berths open and close
    stretches: list[tuple[int, int]]  # the first and last position of its low end


class Layout:
    """Every vessel carries the clearance at its high end, and the quays lie that far apart.

    Any vessel fills a berth. All berths are as wide as the mean vessel, so that a step of the axis
    is worth about the same everywhere; or one step wide, if there is nothing but berths.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.quays, self.places = quays, places = scenario.quays, scenario.places
        self.scale = places.scale
        self.clearance, self.berth_width = 0, 1
        if len(quays.berths) < len(quays.extents):
            self.clearance = round_up(scenario.clearance * self.scale)
            lengths = [vessel.length for vessel in scenario.vessels if quays.berths] or [1]
            widest = limits.QUAY_LENGTH // max(1, len(quays.berths))
            self.berth_width = max(1, min(widest, round(self.scale * sum(lengths) / len(lengths))))
        self.offsets: dict[str, int] = {}
        beginnings = [0]
        for name in quays.extents:
            low, high = self._extent(name)
            self.offsets[name] = beginnings[-1] - low
            beginnings.append(self.offsets[name] + high + self.clearance + 1)
        self._beginnings = np.array(beginnings[:-1])

    def _extent(self, quay: str) -> tuple[int, int]:
        _, low, high = self.quays.extents[quay]
        if quay in self.quays.berths:
            return 0, self.berth_width
        return round_down(low * self.scale), round_up(high * self.scale)

    def span(self, quay: str, low: float, high: float) -> tuple[float, float]:
        """A stretch on the axis, as far as it is on its quay. Part of a berth is all of it."""
        _, lowest, highest = self.quays.extents[quay]
        low, high = (min(max(end, lowest), highest) * self.scale for end in (low, high))
        if quay in self.quays.berths:
            low, high = self._extent(quay)
        return self.offsets[quay] + low, self.offsets[quay] + high

    def footprints(self, vessel: Vessel) -> list[Footprint]:
        if is_history(vessel):
            return [self._where_it_lies(vessel)]
        pin = (vessel.position or 0) * self.scale
        length = max(1, round_up(pin - round_down(pin) + vessel.length * self.scale))
        alike: dict[tuple[int, float, tuple[object, object]], list[tuple[int, int]]] = {}
        for quay, first, last, handling in self.places.of(vessel):
            berth, offset = self.quays.berths.get(quay), self.offsets[quay]
            hours = (berth.opens, berth.closes) if berth else (None, None)
            key = (self.berth_width if berth else length) + self.clearance, handling, hours
            alike.setdefault(key, []).append((first + offset, last + offset))
        return [Footprint(*key, stretches) for key, stretches in alike.items()]

    def _where_it_lies(self, vessel: Vessel) -> Footprint:
        quay, position = self.quays.named(vessel.quay), vessel.position or 0
        low, high = self.span(quay, position, position + vessel.length)
        first = round_down(low)
        handling = self.places.handling(vessel, quay, position)
        return Footprint(
            round_up(high) - first + self.clearance, handling, (None, None), [(first, first)]
        )

    def locate(self, places: Ints) -> tuple[tuple[str, ...], Floats]:
        """The quay of each place on the axis, and the position along it."""
        index = np.searchsorted(self._beginnings, places, side="right") - 1
        names, offsets = list(self.offsets), np.array(list(self.offsets.values()))
        return tuple(names[k] for k in index.tolist()), (places - offsets[index]) / self.scale
