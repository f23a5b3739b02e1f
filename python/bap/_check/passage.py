"""When a vessel may moor or leave, from the windows as given and the water's height itself."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate

import numpy as np

from bap._model.clock import Clock
from bap._model.scenario import Scenario
from bap._model.tide import Tide
from bap._model.values import fold
from bap._model.vessel import Vessel
from bap._model.windows import Window

TOLERANCE = 1e-5

# The first time, from a given one on, that a rule allows; infinite if there is none.
Rule = Callable[[float], float]


class Water:
    def __init__(self, tide: Tide, clock: Clock) -> None:
        self.tide = tide
        self.times = [clock.ticks(time) for time in tide.times]
        self.heights = np.array(tide.heights, dtype=float)
        self.lowest = float(self.heights.min())
        self._crossings: dict[tuple[int, float], float] = {}

    def height(self, time: float) -> float | None:
        """``None`` outside the table."""
        if not self.times[0] <= time <= self.times[-1]:
            return None
        k = min(bisect_right(self.times, time), len(self.times) - 1)
        share = (time - self.times[k - 1]) / (self.times[k] - self.times[k - 1])
        if self.tide.curve == "cosine":
            share = (1 - math.cos(math.pi * share)) / 2
        before, after = self.tide.heights[k - 1 : k + 1]
        return before + share * (after - before)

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

    def _crossing_before(self, entry: int, needed: float) -> float:
        if (entry, needed) not in self._crossings:
            early, late = self.times[entry - 1 : entry + 1]
            for _ in range(60):
                middle = (early + late) / 2
                enough = (self.height(middle) or 0) >= needed
                early, late = (early, middle) if enough else (middle, late)
            self._crossings[entry, needed] = late
        return self._crossings[entry, needed]


class _Periods:
    def __init__(self, periods: list[tuple[float, float]]) -> None:
        self.begins, ends = zip(*sorted(periods), strict=True)
        self.reach = list(accumulate(ends, max))

    def first_from(self, time: float) -> float:
        k = bisect_left(self.reach, time)
        return max(time, self.begins[k]) if k < len(self.reach) else math.inf


class Gates:
    """The rules for coming "in" and going "out"."""

    def __init__(self, scenario: Scenario) -> None:
        self.clock = scenario.clock
        self.water = Water(scenario.tide, self.clock) if scenario.tide else None
        self.exist = bool(scenario.windows or self.water)
        self._for_all: list[Window] = []
        self._by_name: dict[str, list[Window]] = defaultdict(list)
        self._by_kind: dict[str, list[Window]] = defaultdict(list)
        for window in scenario.windows:
            for name in window.vessels:
                self._by_name[fold(name)].append(window)
            for kind in window.kinds:
                self._by_kind[fold(kind)].append(window)
            if not (window.vessels or window.kinds):
                self._for_all.append(window)
        self._names = {fold(vessel.name or "") for vessel in scenario.vessels if self._by_name}
        self._given: dict[object, dict[str, Rule]] = {}

    def given(self, vessel: Vessel, way: str) -> dict[str, Rule]:
        """By the name of the rule, which may be empty."""
        name, kind = fold(vessel.name or ""), fold(vessel.kind or "")
        number = fold(vessel.call_id or "")
        labels = [name] if number in self._names else [name, number]
        labels = [label for label in labels if label in self._by_name]
        key = *labels, kind if kind in self._by_kind else None, way
        if key not in self._given:
            periods, spelt = defaultdict(list), dict[str, str]()
            named = (w for label in labels for w in self._by_name[label])
            for w in (*self._for_all, *named, *self._by_kind.get(kind, ())):
                if w.direction in (way, "both"):
                    rule = spelt.setdefault(fold(w.rule or ""), w.rule or "")
                    periods[rule].append((self.clock.ticks(w.start), self.clock.ticks(w.end)))
            self._given[key] = {rule: _Periods(own).first_from for rule, own in periods.items()}
        return self._given[key]

    def first_open(self, vessel: Vessel, way: str, time: float) -> float:
        """The first time from this one on that all the rules allow; infinite if there is none."""
        has_left = way == "out" and vessel.start is not None and vessel.departed is not None
        if has_left or not self.exist:
            return time
        rules = list(self.given(vessel, way).values())
        if water := self.water:
            needed = water.height_for(draft_for(vessel, way))
            rules.append(lambda moment: water.reaches(needed, moment))
        while time < math.inf:
            later = max((rule(time - TOLERANCE) for rule in rules), default=time)
            if later <= time:
                break
            time = later
        return time

    def first_open_tick(self, vessel: Vessel, way: str, time: float) -> float:
        """Likewise among whole ticks, which may miss a short window."""
        while (time := self.first_open(vessel, way, time)) < math.inf:
            if abs(time - round(time)) <= TOLERANCE:
                break
            time = math.ceil(time)
        return time


def draft_for(vessel: Vessel, way: str) -> float:
    if way == "out" and vessel.departure_draft is not None:
        return vessel.departure_draft
    return vessel.draft or 0
