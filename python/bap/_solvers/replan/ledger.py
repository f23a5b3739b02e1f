"""Who and what takes up the quay, and when."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import product
from typing import TypeAlias

from bap._model.berthing import Berthing
from bap._model.instance import Instance

TOLERANCE = 1e-5
_GROWTH = 8  # of the cells, from one grid to the next

_Cell: TypeAlias = tuple[str, int, int]


class Standing(Enum):
    CLOSURE = auto()
    CLAIM = auto()  # what a pin for the future needs
    FACT = auto()  # the list gives its time and its place
    STARTED = auto()  # the list gives its time only
    ASSUMED = auto()
    UNLISTED = auto()  # only the last plan has it


@dataclass(slots=True, eq=False)
class Stay:
    """A stretch of quay for a period, in ticks."""

    standing: Standing
    name: str
    quay: str
    begin: float
    end: float
    low: float
    high: float
    vessel: int = -1
    row: Berthing | None = None  # of the last plan, if it lies where that put it
    cranes: int = 0
    first_crane: int = 0  # if it is known
    has_left: bool = False  # at its `end`, by the list

    def is_tangled_with(self, other: "Stay") -> bool:
        """Whether their cranes would be shared, or pass each other."""
        lower, upper = (self, other) if self.low < other.low else (other, self)
        return bool(lower.first_crane and 0 < upper.first_crane < lower.first_crane + lower.cranes)


class Ledger:
    """Stays are filed in the cells of a grid that suits their size, so a look-up meets few."""

    def __init__(self, instance: Instance, stays: Iterable[Stay]) -> None:
        self.clearance, self._extents = instance.clearance, instance.quays.extents
        self.buffer = instance.buffer * instance.clock.per_unit
        count = max(1, len(instance.vessels))
        period = max(1.0, float(instance.timetable.handling.sum()) / count) + self.buffer
        length = max(1.0, sum(v.length for v in instance.vessels) / count) + self.clearance
        self._finest = 2 * period, 2 * length
        self._grids: dict[tuple[float, float], dict[_Cell, list[Stay]]] = {}
        for stay in stays:
            self.add(stay)

    def add(self, stay: Stay) -> None:
        for cell in self._cells_of(stay):
            cell.append(stay)

    def remove(self, stay: Stay) -> None:
        for cell in self._cells_of(stay):
            cell.remove(stay)

    def margins(self, other: Stay) -> tuple[float, float]:
        """The time and the distance that a vessel must keep from it."""
        return (0, 0) if other.standing is Standing.CLOSURE else (self.buffer, self.clearance)

    def in_the_way(self, stay: Stay) -> list[Stay]:
        begin, end = stay.begin - self.buffer + TOLERANCE, stay.end + self.buffer - TOLERANCE
        low, high = stay.low - self.clearance + TOLERANCE, stay.high + self.clearance - TOLERANCE
        near = {
            other: None
            for size, grid in self._grids.items()
            for key in _keys(stay.quay, begin, end, low, high, size)
            for other in grid.get(key, ())
            if other.begin < end and begin < other.end and other.low < high and low < other.high
        }
        return [o for o in near if o.standing is not Standing.CLOSURE or _overlap(stay, o)]

    def with_cranes_during(self, stay: Stay) -> list[Stay]:
        """The others that have cranes on its quay."""
        _, low, high = self._extents[stay.quay]
        others = self.in_the_way(replace(stay, low=low, high=high))
        return [other for other in others if other.first_crane and other is not stay]

    def _cells_of(self, stay: Stay) -> list[list[Stay]]:
        period, length = self._finest
        while stay.end - stay.begin > _GROWTH * period:
            period *= _GROWTH
        while stay.high - stay.low > _GROWTH * length:
            length *= _GROWTH
        size = period, length
        if size not in self._grids:
            self._grids[size] = defaultdict(list)
        keys = _keys(stay.quay, stay.begin, stay.end, stay.low, stay.high, size)
        return list(map(self._grids[size].__getitem__, keys))


def _keys(
    quay: str, begin: float, end: float, low: float, high: float, size: tuple[float, float]
) -> Iterator[_Cell]:
    period, length = size
    return product(
        (quay,),
        range(int(begin // period), int(end // period) + 1),
        range(int(low // length), int(high // length) + 1),
    )


def _overlap(one: Stay, other: Stay) -> bool:
    period = min(one.end, other.end) - max(one.begin, other.begin)
    return min(period, min(one.high, other.high) - max(one.low, other.low)) > TOLERANCE


_GRAZE = 0.1  # of the shorter vessel; a corrected length explains so much overlap
_KNOWN = (Standing.FACT, Standing.STARTED)


def cannot_have_moored(stay: Stay, other: Stay, now: float) -> bool:
    """Whether the other rules out a mooring that is only assumed."""
    if other.standing is Standing.CLAIM or stay.begin >= now - TOLERANCE:
        return True
    if other.standing is Standing.CLOSURE:
        return other.begin <= stay.begin + TOLERANCE
    if _planned_together(stay, other):
        return False
    came_later = other.standing in _KNOWN and other.begin > stay.begin + TOLERANCE
    if came_later and stay.standing is Standing.ASSUMED and _is_on_time(stay):
        # It was there first. Only one that is known to have taken its very berth disproves that.
        return other.standing is Standing.FACT and _came_during_planned_stay(other, stay)
    return True


def lies_elsewhere(stay: Stay, other: Stay, now: float) -> bool:
    """Whether the other rules out the planned place of a vessel that is known to have started."""
    if other.standing is Standing.CLAIM:
        return True
    if other.standing is Standing.CLOSURE or _planned_together(stay, other):
        return False
    if other.begin > stay.begin + TOLERANCE:
        return _came_during_planned_stay(other, stay)
    if other.standing is Standing.ASSUMED and _came_during_planned_stay(stay, other):
        return True
    # If the other has gone by now, it more likely left sooner than its handling time says.
    return other.has_left or other.row is None or other.end > now + TOLERANCE


def _is_on_time(stay: Stay) -> bool:
    return stay.row is not None and stay.begin < stay.row.start + 1 - TOLERANCE


def _came_during_planned_stay(later: Stay, first: Stay) -> bool:
    row = first.row
    end = first.end if row is None or row.end is None else first.begin + row.end - row.start
    return later.begin < end - TOLERANCE


def _planned_together(one: Stay, other: Stay) -> bool:
    """The last plan had them just so: a length or a rule has changed, or the clash is old news."""
    if one.row is None or other.row is None:
        return False
    first, second = (one, other) if one.row.start <= other.row.start else (other, one)
    assert first.row is not None and second.row is not None
    if first.row.end is None:
        shared = min(one.high, other.high) - max(one.low, other.low)
        return shared < _GRAZE * min(one.high - one.low, other.high - other.low)
    pause = second.row.start - first.row.end
    return pause < -TOLERANCE or second.begin - first.end >= pause - TOLERANCE
