"""Lays the quays end to end on one axis of whole metres, and finds each vessel's places on it."""

from typing import NamedTuple

import numpy as np

from bap._model.arrays import Floats, Ints
from bap._model.errors import InputError
from bap._model.quay import Quays, Span
from bap._model.values import figure, round_down, round_up
from bap._model.vessel import Vessel, is_history


class Footprint(NamedTuple):
    length: int  # with the clearance
    stretches: list[tuple[int, int]]  # the first and last position of its low end


class Layout:
    """Every vessel carries the clearance at its high end, and the quays lie that far apart."""

    def __init__(self, quays: Quays, clearance: float) -> None:
        self.quays = quays
        self.clearance = round_up(clearance)
        self.offsets: dict[str, int] = {}
        self._known: dict[object, Footprint] = {}  # many vessels are alike
        beginnings = [0]
        for name, low, high in quays.extents.values():
            self.offsets[name] = beginnings[-1] - round_down(low)
            beginnings.append(self.offsets[name] + round_up(high) + self.clearance + 1)
        self._beginnings = np.array(beginnings[:-1])

    def footprint(self, vessel: Vessel) -> Footprint:
        if is_history(vessel):
            return self._where_it_lies(vessel)
        spans = self.quays.spans_for(vessel)
        if (vessel.position, vessel.min_position, vessel.max_position) != (None, None, None):
            return self._footprint(vessel, spans)
        key = (vessel.kind, self.quays.least_depth_for(vessel), vessel.quay, vessel.length)
        if key not in self._known:
            self._known[key] = self._footprint(vessel, spans)
        return self._known[key]

    def _footprint(self, vessel: Vessel, spans: list[Span]) -> Footprint:
        stretches = []
        overhang = 0.0
        for quay, low, high in spans:
            if vessel.position is None:
                first, last = round_up(low), round_down(high - vessel.length)
            elif (
                round_down(vessel.position - low)
                >= 0
                >= round_up(vessel.position + vessel.length - high)
            ):
                first = last = round_down(vessel.position)
                overhang = vessel.position - first
            else:
                continue
            if first <= last:
                stretches.append((first + self.offsets[quay], last + self.offsets[quay]))
        if stretches:
            return Footprint(max(1, round_up(overhang + vessel.length)) + self.clearance, stretches)
        usable = [span for span in spans if span.high > span.low]
        listed = ", ".join(f"{q} {figure(low)} to {figure(high)}" for q, low, high in usable[:10])
        if vessel.position is not None:
            raise InputError(
                f"is pinned to {figure(vessel.position)} to "
                f"{figure(vessel.position + vessel.length)}, which is not within the stretches "
                f"that suit it ({listed or 'none'}); move or free it"
            )
        raise InputError(
            f"fits nowhere: its length is {figure(vessel.length)}, and the stretches that suit its "
            f"kind, draft and position range are too short ({listed or 'none'})"
        )

    def _where_it_lies(self, vessel: Vessel) -> Footprint:
        """As much of it as is on its quay, so that it never reaches into the next."""
        quay, low, high = self.quays.extents[self.quays.named(vessel.quay)]
        position = vessel.position or 0
        first = min(max(round_down(position), round_down(low)), round_up(high))
        beyond = min(round_up(position + vessel.length), round_up(high))
        place = first + self.offsets[quay]
        return Footprint(max(0, beyond - first) + self.clearance, [(place, place)])

    def locate(self, places: Ints) -> tuple[tuple[str, ...], Floats]:
        """The quay of each place on the axis, and the position along it."""
        index = np.searchsorted(self._beginnings, places, side="right") - 1
        names, offsets = list(self.offsets), np.array(list(self.offsets.values()))
        return tuple(names[k] for k in index.tolist()), (places - offsets[index]).astype(float)
