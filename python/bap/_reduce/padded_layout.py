"""A simpler problem for evenly spaced bollards, whose plans are a good start.

Heuristics do poorly where a vessel may lie only at single points. Here it may lie anywhere between
its first and last bollard, but its length is padded to whole spacings. Moving every vessel down to
a bollard then keeps them all apart. The padding forbids some valid plans, so its bounds are void.
"""

from bap._model.instance import Instance
from bap._model.places import Place
from bap._model.vessel import Vessel
from bap._reduce.layout import Draw, Footprint, Layout, Reach
from bap._values.arrays import Ints
from bap._values.values import round_up


class PaddedLayout(Layout):
    def __init__(self, instance: Instance) -> None:
        self._marks = instance.places.even_marks
        super().__init__(instance, gap=max(marks.step for marks in self._marks.values()))

    def _next_mark(self, quay: str, place: int) -> int:
        marks = self._marks.get(quay, range(1))
        return place + (marks.start + self.offsets[quay] - place) % marks.step

    def _padded(self, quay: str, own: Footprint, is_pinned: bool) -> Footprint:
        first = own.stretches[0][0] if is_pinned else self._next_mark(quay, own.stretches[0][0])
        return own._replace(length=self._next_mark(quay, first + own.length) - first)

    def _position_ranges(self, vessel: Vessel, place: Place) -> list[tuple[int, int]]:
        spots = super()._position_ranges(vessel, place)
        return [(spots[0][0], spots[-1][1])] if place.quay in self._marks else spots

    def _draw(self, vessel: Vessel, quay: str, first: int, last: int) -> Draw:
        draw, preference = super()._draw(vessel, quay, first, last), self.places.preference(vessel)
        if draw.nearest is None or preference is None or quay not in self._marks:
            return draw
        nearest = self._next_mark(quay, draw.nearest - self._marks[quay].step // 2)
        return Draw(preference.distance(quay, nearest - self.offsets[quay]), nearest)

    def _reach(self, vessel: Vessel, quay: str, cranes: int) -> Reach:
        """As for the bollard below each position."""
        return tuple(
            (self._next_mark(quay, first), self._next_mark(quay, last + 1) - 1)
            for first, last in super()._reach(vessel, quay, cranes)
        )

    def footprint(self, vessel: Vessel, place: Place) -> Footprint:
        return self._padded(
            place.quay, super().footprint(vessel, place), vessel.position is not None
        )

    def where_it_lies(self, vessel: Vessel) -> Footprint:
        return self._padded(self.quays.named(vessel.quay), super().where_it_lies(vessel), True)

    def span(self, quay: str, low: float, high: float) -> tuple[float, float]:
        low, high = super().span(quay, low, high)
        return low, self._next_mark(quay, round_up(high))

    def at_bollards(self, places: Ints) -> list[int]:
        """For each place on the axis, the bollard there or the nearest below."""
        return [
            self._next_mark(quay, place + 1 - self._marks.get(quay, range(1)).step)
            for quay, place in zip(self.locate(places)[0].tolist(), places.tolist(), strict=True)
        ]
