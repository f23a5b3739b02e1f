"""When a vessel may moor or leave, from the windows as given and the water's height itself."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np

from bap._check.stoppages import TOLERANCE as TOLERANCE
from bap._check.stoppages import Stoppages, holds_at
from bap._model.instance import Instance
from bap._model.vessel import Vessel, is_history
from bap._rules.tide import Tide, known_water
from bap._rules.windows import Window
from bap._values.clock import Clock
from bap._values.values import fold

# The first time, from a given one on, that a rule allows; infinite if there is none.
Rule = Callable[[float], float]


class Water:
    def __init__(self, tide: Tide, clock: Clock) -> None:
        self.tide = tide
        self.times, self._heights = known_water(tide, clock)
        self.heights = np.array(self._heights, dtype=float)
        self.lowest = min(0.0, float(self.heights.min()))  # which holds beyond the table too
        self._crossings: dict[tuple[int, float], float] = {}

    def height(self, time: float) -> float | None:
        """``None`` outside the table."""
        if not self.times[0] <= time <= self.times[-1]:
            return None
        k = min(bisect_right(self.times, time), len(self.times) - 1)
        share = (time - self.times[k - 1]) / (self.times[k] - self.times[k - 1])
        if self.tide.curve == "cosine":
            share = (1 - math.cos(math.pi * share)) / 2
        before, after = self._heights[k - 1 : k + 1]
        return before + share * (after - before)

    def least_height(self, begin: float, end: float) -> float | None:
        first, last = self.height(begin), self.height(end)
        between = self.heights[bisect_right(self.times, begin) : bisect_left(self.times, end)]
        return None if first is None or last is None else min(first, last, *between.tolist())

    def height_for(self, draft: float) -> float:
        return round(draft + self.tide.under_keel - self.tide.depth, 9)

    def reaches(self, needed: float, time: float) -> float:
        height = self.height(time)
        if needed <= self.lowest or (height is not None and height >= needed):
            return time
        k, ahead = bisect_left(self.times, time), 8
        while not (high := self.heights[k : k + ahead] >= needed).any():
            if k + ahead >= len(self.times):
                return math.inf
            ahead *= 8
        k += int(high.argmax())
        return max(time, self._crossing_before(k, needed)) if k else self.times[0]

    def falls(self, needed: float, time: float, until: float) -> float:
        """When the water that is there at a time goes; infinite if it lasts `until` another."""
        if needed <= self.lowest:
            return math.inf
        for k in range(bisect_right(self.times, time), len(self.times)):
            if self.heights[k] < needed:
                return self._crossing_before(k, needed)
            if self.times[k] >= until:
                return math.inf
        return self.times[-1]

    def _crossing_before(self, entry: int, needed: float) -> float:
        if (entry, needed) not in self._crossings:
            early, late = self.times[entry - 1 : entry + 1]
            rises = self.heights[entry] >= needed
            while early < (middle := (early + late) / 2) < late and late - early > TOLERANCE / 1000:
                enough = (self.height(middle) or 0) >= needed
                early, late = (early, middle) if enough == rises else (middle, late)
            self._crossings[entry, needed] = late
        return self._crossings[entry, needed]


_water = lru_cache(maxsize=4)(Water)  # it remembers its crossings from one check to the next


class _Periods:
    def __init__(self, periods: list[tuple[float, float]]) -> None:
        self.begins, ends = zip(*sorted(periods), strict=True)
        self.reach = list(accumulate(ends, max))

    def first_from(self, time: float) -> float:
        k = bisect_left(self.reach, time)
        return max(time, self.begins[k]) if k < len(self.reach) else math.inf

    def closes(self, time: float, until: float) -> float:
        """When the windows that are open at a time have all ended, or else beyond `until`."""
        while time < until and (reach := self.reach[bisect_right(self.begins, time) - 1]) > time:
            time = reach
        return time


class Gates:
    """The rules for coming "in" and going "out"."""

    def __init__(self, instance: Instance) -> None:
        self.clock = instance.clock
        self.water = _water(instance.tide, self.clock) if instance.tide else None
        self.exist = bool(instance.windows or self.water or instance.stoppages)
        self.stoppages = Stoppages(instance)
        legs = instance.channel.legs if instance.channel else ()
        self.passage = math.fsum(leg.time for leg in legs) * self.clock.per_unit
        self._present = (
            instance.not_before
            if instance.traffic.ties_vessels or instance.crane_interval
            else None
        )
        self._for_all: list[Window] = []
        self._by_name: dict[str, list[Window]] = defaultdict(list)
        self._by_kind: dict[str, list[Window]] = defaultdict(list)
        for window in instance.windows:
            for name in window.vessels:
                self._by_name[fold(name)].append(window)
            for kind in window.kinds:
                self._by_kind[fold(kind)].append(window)
            if not (window.vessels or window.kinds):
                self._for_all.append(window)
        self._names = {fold(vessel.name or "") for vessel in instance.vessels if self._by_name}
        self._by_berth = any(window.berths for window in instance.windows)
        self._given: dict[object, dict[str, Rule]] = {}

    def given(self, vessel: Vessel, quay: str, way: str) -> dict[str, Rule]:
        """By the name of the rule, which may be empty."""
        name, kind = fold(vessel.name or ""), fold(vessel.kind or "")
        number = fold(vessel.call_id or "")
        labels = [name] if number in self._names else [name, number]
        labels = [label for label in labels if label in self._by_name]
        key = (
            *labels,
            kind if kind in self._by_kind else None,
            quay if self._by_berth else None,
            way,
        )
        if key not in self._given:
            periods, spelt = defaultdict(list), dict[str, str]()
            named = (w for label in labels for w in self._by_name[label])
            for w in (*self._for_all, *named, *self._by_kind.get(kind, ())):
                if w.direction in (way, "both") and holds_at(w, quay):
                    rule = spelt.setdefault(fold(w.rule or ""), w.rule or "")
                    periods[rule].append((self.clock.ticks(w.start), self.clock.ticks(w.end)))
            self._given[key] = {
                rule: self._for_a_passage(way, own.first_from, own.closes)
                for rule, own in zip(periods, map(_Periods, periods.values()), strict=True)
            }
        return self._given[key]

    def tide(self, vessel: Vessel, way: str) -> Rule | None:
        if (water := self.water) is None:
            return None
        needed = water.height_for(draft_for(vessel, way))
        return self._for_a_passage(
            way, partial(water.reaches, needed), partial(water.falls, needed)
        )

    def passage_of(self, way: str, time: float) -> tuple[float, float]:
        """For a vessel that moors or leaves then."""
        return (time - self.passage, time) if way == "in" else (time, time + self.passage)

    def _for_a_passage(
        self, way: str, opens: Rule, closes: Callable[[float, float], float]
    ) -> Rule:
        if not self.passage:
            return opens
        lead = self.passage * (way == "in")

        def first_from(time: float) -> float:
            begin = opens(time - lead)
            while begin < math.inf:
                end = closes(begin, begin + self.passage)
                if end >= begin + self.passage - TOLERANCE:
                    break
                begin = opens(max(begin, end) + TOLERANCE)
            return begin + lead

        return first_from

    def has_left(self, vessel: Vessel) -> bool:
        """Whether its departure is a fact. Among other traffic, one to come may be later."""
        if vessel.start is None or vessel.departed is None:
            return False
        return self._present is None or not is_history(vessel) or vessel.departed <= self._present  # type: ignore[operator]

    def ready(self, vessel: Vessel, quay: str, start: float, work: float) -> float:
        is_given = vessel.start is not None and vessel.departed is not None
        return start + work if is_given else self.stoppages.finish(vessel, quay, start, work)

    def first_open(self, vessel: Vessel, quay: str, way: str, time: float) -> float:
        """The first time from this one on that all the rules allow; infinite if there is none."""
        if not self.exist or (way == "out" and self.has_left(vessel)):
            return time
        rules = list(self.given(vessel, quay, way).values())
        if tide := self.tide(vessel, way):
            rules.append(tide)
        while time < math.inf:
            later = max((rule(time - TOLERANCE) for rule in rules), default=time)
            begin, end = self.passage_of(way, time)
            if ban := self.stoppages.first_met(vessel, quay, way, begin, end):
                later = max(later, time + ban.end - begin)
            if later <= time:
                break
            time = later
        return time

    def first_open_tick(self, vessel: Vessel, quay: str, way: str, time: float) -> float:
        """Likewise among whole ticks, which may miss a short window."""
        while (time := self.first_open(vessel, quay, way, time)) < math.inf:
            if abs(time - round(time)) <= TOLERANCE:
                break
            time = math.ceil(time)
        return time


def draft_for(vessel: Vessel, way: str) -> float:
    if way == "out" and vessel.departure_draft is not None:
        return vessel.departure_draft
    return vessel.draft or 0
