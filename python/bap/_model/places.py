"""Where a vessel may lie on the grid of positions, and how long its handling takes there."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from bap._model.quay import Section
from bap._model.quays import Quays, Span
from bap._model.vessel import (
    CRANE_NEEDS,
    Vessel,
    deepest_draft,
    has_fixed_stay,
    having,
    needs_cranes,
)
from bap._rules.cranes import Rail, least_overlap, most_cranes
from bap._rules.tide import Tide, unknown_height
from bap._values import limits
from bap._values.errors import InputError
from bap._values.notes import notes
from bap._values.values import position_text, round_down, round_up, steps_in_one

# Positions are whole unless a vessel is shorter than 1, or rounding the lengths up loses more than
# this share of them. A quay that is not this short is refined only until a tenth of that is lost.
_MOST_LOST, _SHORT_QUAY = 0.05, 10
_FINEST = 10_000


class Place(NamedTuple):
    """Positions of a vessel's low end, in steps of the grid, at which it takes one time."""

    quay: str
    first: int
    last: int
    handling: float
    cranes: int = 0
    depth: float | None = None  # the least beneath it, if a low water may be too low for it


class Preference(NamedTuple):
    """In steps of the grid."""

    quay: str
    position: int | None
    elsewhere: int  # the distance that any other quay counts as

    def distance(self, quay: str, position: float) -> float:
        if quay != self.quay:
            return self.elsewhere
        return 0 if self.position is None else abs(position - self.position)


class Places:
    def __init__(
        self,
        quays: Quays,
        vessels: Sequence[Vessel],
        clearance: float,
        are_cranes_scarce: bool,
        tide: Tide | None,
        step: float | None,
    ) -> None:
        """Cranes are scarce if even a berth's may be out of service or lack gangs."""
        self.quays, self.are_cranes_scarce = quays, are_cranes_scarce
        self._margin = tide.under_keel - unknown_height(tide) if tide else 0  # that always does
        self._tidal_depths = sorted(
            {*map(_tidal_depth, quays.all_sections())} if self._margin else ()
        )
        self.scale = _scale(quays, vessels, clearance, step)
        self._marks = {
            quay: sorted({round_down(at * self.scale + 0.5) for at in bollards.positions})
            for quay, bollards in quays.bollards.items()
        }
        self.even_marks = {
            quay: even
            for quay, marks in self._marks.items()
            if marks[1:]
            and list(even := range(marks[0], marks[-1] + 1, marks[1] - marks[0])) == marks
        }
        self._longest = round_up(
            self.scale * max(high - low for _, low, high in quays.extents.values())
        )
        self._known: dict[object, list[tuple[str, int, int]]] = {}  # many vessels are alike
        self._spots: dict[object, list[tuple[int, int]]] = {}
        self._reaches: dict[object, list[tuple[int, int]]] = {}
        self._timed: dict[object, list[Place]] = {}  # several stages ask, and every replanning

    def handling(self, vessel: Vessel, quay: str, low: float, cranes: int = 0) -> float:
        """Anywhere, whether or not it may lie there. If it needs cranes, 0 stands for its most."""
        if has_fixed_stay(vessel):
            return float(vessel.handling)
        own = self._own_handling(vessel, quay, low) if vessel.handling_at else None
        if needs_cranes(vessel):
            rail, most = self.quays.rails.get(quay) or Rail(), most_cranes(vessel)
            factor = own / rail.handling(vessel, most) if own else 1.0
            if self.quays.paced and not own:
                factor = max(
                    (section.factor for section in self._under(vessel, quay, low)), default=1
                )
            return round(factor * rail.handling(vessel, cranes or most), 9)
        if own:
            return own
        times = (_time_in(section, vessel) for section in self._under(vessel, quay, low))
        return max(times, default=float(vessel.handling))

    def _own_handling(self, vessel: Vessel, quay: str, low: float) -> float | None:
        times = dict(vessel.handling_at)
        for place in times:
            if (
                type(place) is tuple
                and self.quays.named(place[0]) == quay
                and place[1] - 1e-9 <= low < place[2] - 1e-9
            ):
                return float(times[place])
        if quay in times:
            return float(times[quay])
        names = (p for p in times if isinstance(p, str) and self.quays.named(p) == quay)
        return next((float(times[name]) for name in names), None)

    def _under(self, vessel: Vessel, quay: str, low: float) -> Iterable[Section]:
        """The sections that it would span, if their pace or their water differs."""
        sections = self.quays.sections[quay] if self.quays.paced or self._margin else []
        if quay in self.quays.berths:
            return sections
        first = bisect_right(sections, low + 1e-9, key=lambda s: s.to_position)
        high = low + vessel.length - 1e-9
        return takewhile(lambda s: s.from_position < high, islice(sections, first, None))

    def may_ground(self, vessel: Vessel) -> bool:
        """Whether some place is deep enough for it at the datum, but not at every low water."""
        if not self._margin:
            return False
        depths, draft = self._tidal_depths, deepest_draft(vessel) or 0
        return bisect_left(depths, draft) < bisect_left(depths, round(draft + self._margin, 9))

    def doubtful_depth(self, vessel: Vessel, quay: str, low: float) -> float | None:
        """The least beneath it there, if a low water may be too low for it."""
        if not self._margin:
            return None
        least = min(map(_tidal_depth, self._under(vessel, quay, low)), default=math.inf)
        return least if least < round((deepest_draft(vessel) or 0) + self._margin, 9) else None

    def refuse_too_many_stretches(self, vessels: Sequence[Vessel]) -> None:
        """Counts those that are long enough, before any is looked at closely."""
        if len(vessels) * len(self.quays.all_sections()) <= limits.STRETCHES:
            return
        count, lengths = 0, dict[object, list[float]]()
        for vessel in vessels:
            is_free = (vessel.position, vessel.min_position, vessel.max_position) == (None,) * 3
            with suppress(InputError):  # it is told with the vessel's other faults
                if is_free and (key := self.quays.needs_of(vessel)) not in lengths:
                    lengths[key] = sorted(
                        high - low for _, low, high in self.quays.spans_for(vessel)
                    )
                count += (
                    len(lengths[key]) - bisect_left(lengths[key], vessel.length) if is_free else 1
                )
            require_few_stretches(count)

    def require_room(self, vessel: Vessel) -> None:
        (self._ranges if self.has_one_pace(vessel) else self.of)(vessel)

    def has_one_pace(self, vessel: Vessel) -> bool:
        """Whether its handling time, and the water that it can count on, are alike everywhere."""
        is_paced = vessel.handling_at or self.quays.paced or needs_cranes(vessel)
        return not (is_paced or self.may_ground(vessel))

    def with_several_paces(self, vessels: Sequence[Vessel]) -> list[int]:
        """The indices of those that do not have one pace."""
        is_even = not (self.quays.paced or self._margin)
        likely = having(vessels, "handling_at", *CRANE_NEEDS) if is_even else range(len(vessels))
        return [i for i in likely if not self.has_one_pace(vessels[i])]

    def of(self, vessel: Vessel) -> list[Place]:
        """For each number of cranes in order along each quay, and never empty."""
        if self.has_one_pace(vessel):
            return [Place(*where, vessel.handling) for where in self._ranges(vessel)]
        if (places := self._timed.get(key := self.likeness(vessel))) is None:
            places = self._timed[key] = self._timed_places(vessel)
        return places

    def likeness(self, vessel: Vessel) -> object:
        """Vessels for which this is the same have the same places, and take as much room there."""
        if _is_timed_apart(vessel) or self.may_ground(vessel):
            return vessel
        fills_a_berth = len(self.quays.berths) == len(self.quays.extents)
        shape = None if fills_a_berth else (vessel.length, vessel.position)
        return tuple(self._ranges(vessel)), vessel.handling, vessel.cargo, vessel.rate, shape

    def _timed_places(self, vessel: Vessel) -> list[Place]:
        places: list[Place] = []
        is_plain = not (_is_timed_apart(vessel) or self.may_ground(vessel))
        for quay, first, last in self._ranges(vessel):
            if is_plain and len(sections := self.quays.sections[quay]) == 1:  # as at any berth
                places.append(Place(quay, first, last, _time_in(sections[0], vessel)))
                continue
            changes = self._changes(vessel, quay) if first < last else ()
            for count in self.crane_counts(vessel, quay):
                for lowest, highest in self._within_reach(vessel, quay, count, first, last):
                    cuts = {lowest, highest + 1, *(k for k in changes if lowest < k <= highest)}
                    for begin, beyond in pairwise(sorted(cuts)):
                        low = begin / self.scale if vessel.position is None else vessel.position
                        time = self.handling(vessel, quay, low, count)
                        depth = self.doubtful_depth(vessel, quay, low)
                        joins = begin > lowest and places[-1][3:] == (time, count, depth)
                        since = places.pop().first if joins else begin
                        places.append(Place(quay, since, beyond - 1, time, count, depth))
        places = [place for place in places if self.spots(vessel, place)]
        if not places:
            raise InputError(
                "fits nowhere that enough cranes reach; correct its cranes, its pins or their reach"
            )
        return places

    def reach(self, vessel: Vessel, quay: str) -> list[tuple[int, int]]:
        """For each crane, the first and last position at which it can work the vessel.

        Both ascend from crane to crane. It is empty if all reach everywhere.
        """
        if (known := self._reaches.get(key := (quay, vessel.length, vessel.position))) is None:
            rail, pin = self.quays.rails.get(quay, Rail()), vessel.position
            if pin is None:
                known = [
                    (
                        round_up((c.from_position + least_overlap(c) - vessel.length) * self.scale),
                        round_down((c.to_position - least_overlap(c)) * self.scale),
                    )
                    for c in rail.reach
                ]
            else:  # which may lie off the grid
                at, own = round_down(pin * self.scale), rail.reaching(pin, pin + vessel.length)
                cranes = range(1, len(rail.reach) + 1)
                known = [(at + (k >= own.stop), at - (k < own.start)) for k in cranes]
            self._reaches[key] = known
        return known

    def _within_reach(
        self, vessel: Vessel, quay: str, count: int, first: int, last: int
    ) -> list[tuple[int, int]]:
        """The runs of these positions at which so many cranes can work it."""
        if not (count and (reach := self.reach(vessel, quay))):
            return [(first, last)]
        runs: list[tuple[int, int]] = []
        pin = vessel.first_crane
        for k in [pin - 1] if pin else range(len(reach) + 1 - count):
            low, high = max(first, reach[k + count - 1][0]), min(last, reach[k][1])
            if low <= high:
                runs.append((runs.pop()[0] if runs and low <= runs[-1][1] + 1 else low, high))
        return runs

    def spots(self, vessel: Vessel, place: Place) -> list[tuple[int, int]]:
        """The runs of its positions that the bollards allow."""
        if vessel.position is not None or (marks := self._marks.get(place.quay)) is None:
            return [(place.first, place.last)]
        if (known := self._spots.get(key := place[:3])) is None:
            within = marks[bisect_left(marks, place.first) : bisect_right(marks, place.last)]
            known = self._spots[key] = [(mark, mark) for mark in within]
        return known

    def crane_counts(self, vessel: Vessel, quay: str) -> list[int]:
        """Those worth having: at a berth, where no other wants its cranes, only the fastest."""
        if not needs_cranes(vessel):
            return [0]
        counts = self.quays.rails.get(quay, Rail()).counts_for(vessel)
        if quay in self.quays.berths and not self.are_cranes_scarce:
            return sorted(counts, key=lambda count: self.handling(vessel, quay, 0, count))[:1]
        return counts

    def preference(self, vessel: Vessel) -> Preference | None:
        if vessel.preferred_position is None and vessel.preferred_quay is None:
            return None
        name = vessel.preferred_quay or vessel.quay
        if name is None and len(self.quays.sections) > 1:
            usable = {quay for quay, _, _ in self.quays.spans_for(vessel)}
            if len(usable) > 1:
                raise InputError(
                    "has a preferred_position, but can use several quays; add its preferred_quay"
                )
            name = usable.pop()
        quay, position = self.quays.named(name), vessel.preferred_position
        if position is None or quay in self.quays.berths:
            return Preference(quay, None, self._longest)
        return Preference(quay, round_down(position * self.scale + 0.5), self._longest)

    def _changes(self, vessel: Vessel, quay: str) -> list[int]:
        """The positions from which on the handling time may be another."""
        edges = [
            end
            for place in dict(vessel.handling_at)
            if not isinstance(place, str)
            for end in place[1:]
        ]
        cuts = [round_up(edge * self.scale) for edge in edges]
        for section in self.quays.sections[quay] if self.quays.paced or self._margin else ():
            cuts.append(round_up(section.to_position * self.scale))
            cuts.append(round_down((section.from_position - vessel.length) * self.scale) + 1)
        return cuts

    def _ranges(self, vessel: Vessel) -> list[tuple[str, int, int]]:
        spans = self.quays.spans_for(vessel)
        if (vessel.position, vessel.min_position, vessel.max_position) != (None, None, None):
            return self._ranges_in(vessel, spans)
        key = self.quays.needs_of(vessel), vessel.length
        if key not in self._known:
            self._known[key] = self._ranges_in(vessel, spans)
        return self._known[key]

    def _ranges_in(self, vessel: Vessel, spans: list[Span]) -> list[tuple[str, int, int]]:
        ranges, scale, pin = [], self.scale, vessel.position
        for quay, low, high in spans:
            if pin is None and low == 0 and vessel.length <= high and quay in self.quays.berths:
                first = last = 0
            elif pin is None:
                first, last = round_up(low * scale), round_down((high - vessel.length) * scale)
            elif round_down(pin - low) >= 0 >= round_up(pin + vessel.length - high):
                first = last = round_down(pin * scale)
            else:
                continue
            if quay in self.quays.berths:
                last = min(last, -1 if pin else 0)
            if first <= last and self.spots(vessel, Place(quay, first, last, 0)):
                ranges.append((quay, first, last))
        if ranges:
            return ranges
        usable = [span for span in spans if span.high > span.low]
        listed = ", ".join(
            f"{q} {position_text(low)} to {position_text(high)}" for q, low, high in usable[:10]
        )
        if pin is not None:
            raise InputError(
                f"is pinned to {position_text(pin)} to {position_text(pin + vessel.length)}, "
                "which is not within "
                f"the stretches that suit it ({listed or 'none'}); move or free it"
            )
        raise InputError(
            f"fits nowhere: its length is {position_text(vessel.length)}, and the stretches that "
            f"suit its kind, draft and position range are too short ({listed or 'none'})"
            + ", counting from their first bollard"
            * bool(self._marks)
        )


def _is_timed_apart(vessel: Vessel) -> bool:
    return bool(vessel.handling_at) or needs_cranes(vessel) or has_fixed_stay(vessel)


def _tidal_depth(section: Section) -> float:
    return math.inf if section.depth is None or "draft" in dict(section.limits) else section.depth


def _time_in(section: Section, vessel: Vessel) -> float:
    if vessel.cargo and section.rate:
        return vessel.cargo / min(section.rate, vessel.rate or math.inf)
    return round(vessel.handling * section.factor, 9)


def require_few_stretches(count: int) -> None:
    what = "separate stretches over all vessels"
    limits.at_most(count, limits.STRETCHES, what, "plan fewer quays at once")


def _scale(quays: Quays, vessels: Sequence[Vessel], clearance: float, step: float | None) -> float:
    """The steps in one unit. By default a power of ten, as far as the limit on the quay allows."""
    along = [span for span in quays.extents.values() if span.quay not in quays.berths]
    total, lengths = (
        sum(high - low + clearance for _, low, high in along),
        [v.length for v in vessels],
    )
    if step is not None and along:
        what = "steps along the quays"
        limits.at_most(round(total / step), limits.QUAY_LENGTH, what, "give a longer position_step")
        return steps_in_one(step)

    broken = Counter(own for own in lengths if type(own) is not int)

    def lost(scale: int) -> float:
        added = sum(count * (round_up(own * scale) / scale - own) for own, count in broken.items())
        return added / (sum(lengths) or 1)

    has_tiny, scale = min(lengths, default=1) < 1, 1
    if not along or not (has_tiny or lost(1) > _MOST_LOST):
        return scale
    is_short = all(high - low <= _SHORT_QUAY for _, low, high in along)
    edges = [end for s in quays.all_sections() for end in (s.from_position, s.to_position)]
    values = {*lengths, *edges, clearance}
    while scale < _FINEST and 10 * scale * total <= limits.QUAY_LENGTH:
        is_exact = all(round_up(value * scale) == round_down(value * scale) for value in values)
        if is_exact or (not (has_tiny or is_short) and lost(scale) <= _MOST_LOST / 10):
            break
        scale *= 10
    if lost(scale) > _MOST_LOST:
        notes.warning(
            "the quays are too long for finer positions, which makes the vessels %.0f%% longer",
            100 * lost(scale),
        )
    return scale
