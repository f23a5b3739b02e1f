"""Lays the quays and berths end to end on one axis of whole steps."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise, product
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bap._model.instance import Instance
from bap._model.places import Place
from bap._model.plan import Plan
from bap._model.vessel import Vessel, is_history, needs_cranes
from bap._values import limits
from bap._values.arrays import Floats, Ints
from bap._values.values import round_down, round_up

# For each first crane of a quay, the positions at which the whole run reaches a vessel.
Reach = tuple[tuple[int, int], ...]


class Gang(NamedTuple):
    """A vessel's cranes. Those of all quays count from 0, in the order of the axis."""

    cranes: int = 0
    lowest: int = 0  # that its first one may be
    highest: int = 0
    rail_first: int = 0  # all those of its quay
    rail_beyond: int = 0


class Draw(NamedTuple):
    """What draws a vessel to a place, in steps."""

    distance: float = 0  # from its preferred position, at the least
    nearest: int | None = None  # where that is, unless all its positions are as far


_NO_GANG, _NO_DRAW = Gang(), Draw()
_ALWAYS_OPEN = None, None
_shape_of = attrgetter("length", "position", "min_position", "max_position")


class Spot(NamedTuple):
    """As in ``src/bapcore/model/moving_cranes.hpp``, like the next."""

    first: int
    last: int
    first_crane: int
    beyond_crane: int


class CraneWork(NamedTuple):
    quay: str
    paces: tuple[tuple[int, float], ...]  # by number of cranes, for one tick
    spots: tuple[Spot, ...]
    gangs: tuple[int, ...]
    is_pinned: bool


class Footprint(NamedTuple):
    """Places at which a vessel is the same rectangle, under the same hours and costs."""

    length: int  # with the clearance
    handling: float
    hours: tuple[object, object]  # when its berths open and close
    gang: Gang
    draw: Draw
    pools: tuple[int, ...]  # those that count there
    stretches: list[tuple[int, int]]  # the first and last position of its low end
    ruled_quay: str | None = None  # where it lies, if a window or a stoppage names that
    depth: float | None = None  # as for a `Place`
    afloat_until: float = math.inf  # then, in ticks: the end of the period that its mode is for
    work: CraneWork | None = None  # only where cranes move
    reach: Reach = ()

    def best_berth(self) -> tuple[int, int, int]:
        """As in a plan's row, after the start."""
        position = self.stretches[0][0] if self.draw.nearest is None else self.draw.nearest
        return position, self.gang.cranes, self.gang.lowest


class Layout:
    """Every vessel carries the clearance at its high end, and the quays lie that far apart.

    Any vessel fills a berth. All berths are as wide as the mean vessel, so that a step of the axis
    is worth about the same everywhere; or one step wide, if there is nothing but berths. No two
    vessels share a berth's cranes, so the solvers know of those only if they are scarce.
    """

    def __init__(self, instance: Instance, gap: int = 1) -> None:
        self.quays, self.places = quays, places = instance.quays, instance.places
        self.scale, self._ruled = places.scale, instance.timetable.own_calendars
        self.clearance, self.berth_width = 0, 1
        if len(quays.berths) < len(quays.extents):
            self.clearance = round_up(instance.clearance * self.scale)
            lengths = [vessel.length for vessel in instance.vessels if quays.berths] or [1]
            widest = limits.QUAY_LENGTH // max(1, len(quays.berths))
            self.berth_width = max(1, min(widest, round(self.scale * sum(lengths) / len(lengths))))
        self.offsets: dict[str, int] = {}
        beginnings = [0]
        for name in quays.extents:
            low, high = self._extent(name)
            self.offsets[name] = beginnings[-1] - low
            beginnings.append(self.offsets[name] + high + self.clearance + gap)
        self.beginnings = np.array(beginnings[:-1])
        shared = {
            name: rail.cranes
            for name, rail in quays.rails.items()
            if name not in quays.berths or places.are_cranes_scarce
        }
        self.crane_offsets = dict(zip(shared, accumulate(shared.values(), initial=0), strict=False))
        self.out_cranes = sorted(
            {self.crane_offsets[o.quay or ""] + int(o.crane) - 1 for o in instance.outages}
        )
        self._has_preferences = bool(instance.timetable.preferences and instance.objective.distance)
        self.pools_at = {
            name: tuple(k for k, p in enumerate(instance.pools) if not p.berths or name in p.berths)
            for name in quays.extents
        }
        self._on_axis: dict[object, list[tuple[int, int]]] = {}
        self._reaches: dict[object, Reach] = {}
        self._known: dict[object, list[Footprint]] = {}  # by vessel, or by shape if that decides

    def gang(self, quay: str, cranes: int, first_crane: int | None) -> Gang:
        if not cranes or quay not in self.crane_offsets:
            return _NO_GANG
        first = self.crane_offsets[quay]
        beyond = first + self.quays.rails[quay].cranes
        if first_crane is None:
            return Gang(cranes, first, beyond - cranes, first, beyond)
        # History may have cranes that are gone since; the next quay's must not count as taken.
        pinned = min(first + first_crane, beyond) - 1
        return Gang(min(cranes, beyond - pinned), pinned, pinned, first, beyond)

    def _draw(self, vessel: Vessel, quay: str, first: int, last: int) -> Draw:
        if (preference := self.places.preference(vessel)) is None:
            return _NO_DRAW
        if quay != preference.quay or preference.position is None or first == last:
            position = first if vessel.position is None else vessel.position * self.scale
            return Draw(preference.distance(quay, position))
        nearest = min(max(preference.position, first), last)
        return Draw(preference.distance(quay, nearest), nearest + self.offsets[quay])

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
            return [self.where_it_lies(vessel)]
        if self._has_preferences or not self.places.has_one_pace(vessel):
            likeness = vessel if self._has_preferences else self.places.likeness(vessel)
            if (own := self._known.get(likeness)) is None:
                own = self._known[likeness] = self._footprints(vessel)
            return own
        key = self.quays.needs_of(vessel), *_shape_of(vessel)
        if (alike := self._known.get(key)) is None:
            alike = self._known[key] = self._footprints(vessel)
        return [Footprint(own.length, vessel.handling, *own[2:]) for own in alike]

    def _footprints(self, vessel: Vessel) -> list[Footprint]:
        alike: dict[tuple[object, ...], Footprint] = {}
        for place in self.places.of(vessel):
            whole, runs = self.footprint(vessel, place), self._stretches(vessel, place)
            offset, pieces = self.offsets[place.quay], [(whole.draw, runs)]
            if self._has_preferences:
                pieces = [
                    (self._draw(vessel, place.quay, first - offset, last - offset), [(first, last)])
                    for first, last in runs
                ]
            for gang, (draw, stretches) in product(self._apart_at_outages(whole.gang), pieces):
                key = (*whole[:3], gang, draw, whole.pools, *whole[7:])
                own = alike[key].stretches + stretches if key in alike else stretches
                alike[key] = whole._replace(gang=gang, draw=draw, stretches=own)
        return list(alike.values())

    def _stretches(self, vessel: Vessel, place: Place) -> list[tuple[int, int]]:
        """On the axis. With bollards there are many, so vessels share the list."""
        if (known := self._on_axis.get(key := (place[:3], vessel.position))) is None:
            offset, ranges = self.offsets[place.quay], self._position_ranges(vessel, place)
            known = self._on_axis[key] = [(first + offset, last + offset) for first, last in ranges]
        return known

    def _reach(self, vessel: Vessel, quay: str, cranes: int) -> Reach:
        if (known := self._reaches.get(key := (quay, cranes, vessel.length))) is None:
            each, offset = self.places.reach(vessel, quay), self.offsets[quay]
            pairs = zip(each, each[cranes - 1 :], strict=False)
            runs = tuple((last[0] + offset, first[1] + offset) for first, last in pairs)
            known = self._reaches[key] = runs
        return known

    def _position_ranges(self, vessel: Vessel, place: Place) -> list[tuple[int, int]]:
        return self.places.spots(vessel, place)

    def footprint(self, vessel: Vessel, place: Place) -> Footprint:
        quay, first, last, handling, cranes, depth = place
        pin = (vessel.position or 0) * self.scale
        length = max(1, round_up(pin - round_down(pin) + vessel.length * self.scale))
        berth, offset = self.quays.berths.get(quay), self.offsets[quay]
        gang = self.gang(quay, cranes, vessel.first_crane)
        reach: Reach = ()
        if gang.cranes and not vessel.first_crane and self.quays.rails[quay].reach:
            if first < last:
                reach = self._reach(vessel, quay, cranes)
            else:
                each = enumerate(self.places.reach(vessel, quay), gang.rail_first)
                there = [k for k, (low, high) in each if low <= first <= high]
                gang = gang._replace(lowest=there[0], highest=there[-1] + 1 - cranes)
        return Footprint(
            (self.berth_width if berth else length) + self.clearance,
            handling,
            (berth.opens, berth.closes) if berth else _ALWAYS_OPEN,
            gang,
            self._draw(vessel, quay, first, last) if self._has_preferences else _NO_DRAW,
            self.pools_at[quay],
            [(first + offset, last + offset)],
            quay if quay in self._ruled else None,
            depth,
            reach=reach,
        )

    def _apart_at_outages(self, gang: Gang) -> list[Gang]:
        """So that all the runs of each include the same of the cranes that are ever out."""
        if not (gang.cranes and self.out_cranes):
            return [gang]
        edges = {first for out in self.out_cranes for first in (out + 1 - gang.cranes, out + 1)}
        cuts = sorted(first for first in edges if gang.lowest < first <= gang.highest)
        pieces = pairwise([gang.lowest, *cuts, gang.highest + 1])
        return [gang._replace(lowest=first, highest=beyond - 1) for first, beyond in pieces]

    def where_it_lies(self, vessel: Vessel) -> Footprint:
        quay, position = self.quays.named(vessel.quay), vessel.position or 0
        low, high = self.span(quay, position, position + vessel.length)
        first = round_down(low)
        handling = self.places.handling(vessel, quay, position, vessel.cranes or 0)
        gang = self.gang(quay, vessel.cranes or 0, vessel.first_crane)
        return Footprint(
            round_up(high) - first + self.clearance,
            handling,
            (None, None),
            gang,
            _NO_DRAW,
            self.pools_at[quay],
            [(first, first)],
        )

    def locate(self, places: Ints) -> tuple[NDArray[np.str_], Floats]:
        """The quay of each place on the axis, and the position along it."""
        index = self.beginnings.searchsorted(places, side="right") - 1
        along = (places - np.array(list(self.offsets.values()))[index]) / self.scale
        return np.array(list(self.offsets))[index], along if self.scale == 1 else along.round(9)

    def cranes_of(self, vessels: Sequence[Vessel], quays: Sequence[str], gangs: Ints) -> Ints:
        """The number of each vessel's cranes and the first, from a plan's last two columns."""
        found = np.zeros((2, len(vessels)), dtype=np.int64)
        for i, (vessel, quay) in enumerate(zip(vessels, quays, strict=True)):
            if vessel.cranes and vessel.first_crane:
                found[:, i] = vessel.cranes, vessel.first_crane
            elif quay in self.crane_offsets and gangs[i, 0]:
                found[:, i] = gangs[i, 0], gangs[i, 1] - self.crane_offsets[quay] + 1
            elif needs_cranes(vessel):
                found[:, i] = self.places.crane_counts(vessel, quay)[0], vessel.first_crane or 1
        return found

    def gangs_of(self, plan: Plan) -> Ints:
        """The reverse of `cranes_of`."""
        if not plan.cranes.any():
            return np.zeros((len(plan.quay), 2), dtype=np.int64)
        rows = zip(plan.quay, plan.cranes.tolist(), plan.first_crane.tolist(), strict=True)
        return np.array([self.gang(quay, count, max(1, first))[:2] for quay, count, first in rows])
