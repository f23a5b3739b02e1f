"""Finds the rules that a schedule breaks, from the exact values that the user gave."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from bap._check.cranes import broken_crane_pins, faults_of_cranes, tangle
from bap._check.passage import TOLERANCE as _TOLERANCE
from bap._check.passage import Gates, draft_for
from bap._check.work import Work
from bap._model.arrays import Ints
from bap._model.clock import time_text
from bap._model.quay import Berth, Section
from bap._model.schedule import Schedule
from bap._model.values import figure, fold, position_text
from bap._model.vessel import Vessel, describe, is_history

_MOST_VIOLATIONS = 1000
_PAIRS_AT_ONCE = 100_000


def violations(
    schedule: Schedule,
    indices: Sequence[int] = (),
    *,
    among: Sequence[int] | None = None,
    excusing_history: bool = True,
) -> list[str]:
    """`indices` numbers the vessels, if they are only some of the user's.

    With `among`, only those vessels are judged, as if the others were not there.
    """
    members = range(len(schedule.quay)) if among is None else among
    judge = _Judge(schedule, members, indices or members)
    if excusing_history:
        judge.excuse_history()
    found = chain(
        judge.times(),
        judge.hours(),
        judge.places(),
        judge.closures(),
        judge.neighbours(),
        judge.cranes(),
    )
    listed = list(islice(found, _MOST_VIOLATIONS + 1))
    if len(listed) > _MOST_VIOLATIONS:
        listed[-1] = f"there are more violations than these {_MOST_VIOLATIONS}"
    return listed


class _Judge:
    def __init__(self, schedule: Schedule, members: Sequence[int], indices: Sequence[int]) -> None:
        self.indices = indices
        self.scenario = scenario = schedule.scenario
        self.clock = scenario.clock
        self.vessels = vessels = [scenario.vessels[i] for i in members]
        chosen = np.array(members, dtype=np.int64)
        self.start, self.low = schedule.start[chosen], schedule.position[chosen]
        self.high = self.low + np.array([v.length for v in vessels])
        self.quay = [schedule.quay[i] for i in members]
        self.count, self.first = schedule.cranes[chosen], schedule.first_crane[chosen]
        self.gates, self.work = Gates(scenario), Work(scenario)
        times = list(
            map(self.work.time, vessels, self.quay, self.low.tolist(), self.count.tolist())
        )
        self.ready = self.end = self.start + np.array(times) * self.clock.per_unit
        self.stranded = np.zeros(len(vessels), dtype=bool)
        if self.gates.exist:
            ready = zip(vessels, self.ready.tolist(), strict=True)
            leaves = np.array([self.gates.first_open(v, "out", time) for v, time in ready])
            self.stranded = np.isinf(leaves)
            self.end = np.where(self.stranded, self.ready, leaves)
        self.berths = {fold(p.name): p for p in scenario.quay if isinstance(p, Berth)}
        self.sections: dict[str, list[Section]] = {}
        for section in scenario.quays.all_sections():
            self.sections.setdefault(fold(section.quay), []).append(section)
        self.numbers = {name: number for number, name in enumerate(self.sections)}
        self.folded = {name: fold(name) for name in set(self.quay)}
        self.quay_number = np.array([self.numbers[self.folded[name]] for name in self.quay])
        self.at_a_berth = np.array([self.folded[q] in self.berths for q in self.quay], dtype=bool)
        self.order = np.argsort(self.start, kind="stable")
        self.excused = np.zeros(len(vessels), dtype=bool)

    def excuse_history(self) -> None:
        """No rule applies to a vessel that lies when and where it is known to have moored."""
        berths = zip(self.vessels, self.start.tolist(), self.quay, self.low.tolist(), strict=True)
        for i, (vessel, start, quay, low) in enumerate(berths):
            if is_history(vessel) and self.meets_pinned_start(vessel, start):
                broken = (
                    self.broken_pins(vessel, quay, low),
                    broken_crane_pins(vessel, *self.run(i)),
                )
                self.excused[i] = not any(chain(*broken))

    def run(self, i: int) -> tuple[int, int]:
        return self.count.item(i), self.first.item(i)

    def judged(self) -> Iterator[tuple[int, Vessel]]:
        return ((i, self.vessels[i]) for i in np.flatnonzero(~self.excused).tolist())

    def meets_pinned_start(self, vessel: Vessel, start: float) -> bool:
        """A pin between two ticks is met by the next tick."""
        assert vessel.start is not None
        return -_TOLERANCE <= start - self.clock.ticks(vessel.start) < 1 - _TOLERANCE / 100

    def name(self, i: int) -> str:
        return describe(self.vessels[i], self.indices[i])

    def times(self) -> Iterator[str]:
        not_before, starts = self.scenario.not_before, self.start.tolist()
        for i, vessel in self.judged():
            start, faults = starts[i], []
            if start < self.clock.ticks(vessel.arrival) - _TOLERANCE:
                faults.append(f"before it arrives at {time_text(vessel.arrival)}")
            if vessel.start is not None:
                if not self.meets_pinned_start(vessel, start):
                    faults.append(f"but is pinned to {time_text(vessel.start)}")
            elif not_before is not None and start < self.clock.ticks(not_before) - _TOLERANCE:
                faults.append(f"but nothing may start before {time_text(not_before)}")
            for fault in faults:
                yield f"{self.name(i)} starts at {self.clock.text(start)}, {fault}"

    def hours(self) -> Iterator[str]:
        """Windows, the tide, the berths' hours and latest departures."""
        limited = self.gates.exist or self.berths
        for i, vessel in self.judged():
            if limited or vessel.latest_departure is not None:
                for fault in chain(self.faults_of_mooring(i), self.faults_of_leaving(i)):
                    yield f"{self.name(i)} {fault}"

    def faults_of_mooring(self, i: int) -> Iterator[str]:
        vessel, start, text = self.vessels[i], self.start.item(i), self.clock.text
        berth = self.berths.get(self.folded[self.quay[i]])
        if berth and berth.opens is not None and start < self.clock.ticks(berth.opens) - _TOLERANCE:
            yield f"starts at {text(start)}, before {berth.name} opens at {time_text(berth.opens)}"
        if not self.gates.exist:
            return
        for rule, first_from in self.gates.given(vessel, "in").items():
            if (opens := first_from(start - _TOLERANCE)) > start + _TOLERANCE:
                then = "none follows" if opens == math.inf else f"the next opens at {text(opens)}"
                windows = f"{rule} windows".lstrip()
                yield f"starts at {text(start)}, outside its {windows} for mooring; {then}"
        if water := self.gates.water:
            draft = draft_for(vessel, "in")
            needed = water.height_for(draft)
            if water.reaches(needed, start - _TOLERANCE) > start + _TOLERANCE:
                height = water.height(start)
                state = "is not in the table" if height is None else f"is {position_text(height)}"
                yield (
                    f"starts at {text(start)}, when the tide {state} and its draft of "
                    f"{figure(draft)} needs {position_text(needed)}"
                )

    def faults_of_leaving(self, i: int) -> Iterator[str]:
        end, ready, clock = self.end.item(i), self.ready.item(i), self.clock
        if self.stranded[i]:
            yield f"is ready at {clock.text(ready)}, and has no window for leaving from then on"
        limits = {"its latest departure": self.vessels[i].latest_departure}
        if berth := self.berths.get(self.folded[self.quay[i]]):
            limits[f"the closing of {berth.name}"] = berth.closes
        for rule, limit in limits.items():
            if limit is not None and (late := end - clock.ticks(limit)) > _TOLERANCE:
                held = f" (the first window after its work ends at {clock.text(ready)})"
                yield (
                    f"leaves at {clock.text(end)}{held * (end > ready)}, "
                    f"{clock.duration_text(late)} after {rule} at {time_text(limit)}"
                )

    def places(self) -> Iterator[str]:
        for i, vessel in self.judged():
            quay, low, high = self.quay[i], float(self.low[i]), float(self.high[i])
            for fault in self.faults_of_place(vessel, quay, low, high):
                extent = f" {position_text(low)} to {position_text(high)}"
                yield f"{self.name(i)} lies at {quay}{extent * (not self.at_a_berth[i])}, {fault}"

    def broken_pins(self, vessel: Vessel, quay: str, low: float) -> Iterator[str]:
        if vessel.quay not in (None, quay) and fold(vessel.quay or "") != self.folded[quay]:
            yield f"but is pinned to quay {vessel.quay}"
        if vessel.position is not None and abs(vessel.position - low) > _TOLERANCE:
            yield f"but is pinned to position {position_text(vessel.position)}"

    def faults_of_place(self, vessel: Vessel, quay: str, low: float, high: float) -> Iterator[str]:
        yield from self.broken_pins(vessel, quay, low)
        if vessel.min_position is not None and low < vessel.min_position - _TOLERANCE:
            yield f"below its min_position {position_text(vessel.min_position)}"
        if vessel.max_position is not None and high > vessel.max_position + _TOLERANCE:
            yield f"beyond its max_position {position_text(vessel.max_position)}"
        if vessel.berths and self.folded[quay] not in map(fold, vessel.berths):
            yield f"but can only use {', '.join(vessel.berths)}"
        if self.berths and (berth := self.berths.get(self.folded[quay])):
            if abs(low) > _TOLERANCE:
                yield f"at position {position_text(low)}, but a berth has only position 0"
            if berth.length is not None and vessel.length > berth.length + _TOLERANCE:
                yield (
                    f"which takes a length of {position_text(berth.length)}, and its length is "
                    f"{position_text(vessel.length)}"
                )
            yield from _faults_of_use(vessel, berth, "which is")
            return
        covered = 0.0
        sections = self.sections[self.folded[quay]]
        for section in islice(
            sections, bisect_right(sections, low, key=lambda s: s.to_position), None
        ):
            if section.from_position >= high:
                break
            shared = min(high, section.to_position) - max(low, section.from_position)
            covered += max(0, shared)
            if shared > _TOLERANCE:
                yield from _faults_of_use(vessel, section, "partly in a section")
        if covered < high - low - _TOLERANCE:
            yield "which is not all on the quay"

    def closures(self) -> Iterator[str]:
        closures, ticks = self.scenario.closures, self.clock.ticks
        order = self.order[~self.excused[self.order]]
        begins = [ticks(closure.start) + _TOLERANCE for closure in closures]
        ends = [ticks(closure.end) - _TOLERANCE for closure in closures]
        firsts = np.searchsorted(np.maximum.accumulate(self.end[order]), begins).tolist()
        lasts = np.searchsorted(self.start[order], ends).tolist()
        table = np.column_stack(
            [order, *(a[order] for a in (self.quay_number, self.end, self.low, self.high))]
        )
        for closure, begin, first, last in zip(closures, begins, firsts, lasts, strict=True):
            if first >= last:
                continue
            index, quay, end, low, high = table[first:last].T
            inside = (end > begin) & (quay == self.numbers[fold(closure.quay or "")])
            if fold(closure.quay or "") not in self.berths:
                inside &= low < closure.to_position - _TOLERANCE
                inside &= high > closure.from_position + _TOLERANCE
            for i in sorted(index[inside].astype(int).tolist()):
                yield (
                    f"{self.name(i)} lies in {closure.quay} "
                    f"{position_text(closure.from_position)} to "
                    f"{position_text(closure.to_position)}, which is closed from "
                    f"{time_text(closure.start)} to {time_text(closure.end)}"
                )

    def neighbours(self) -> Iterator[str]:
        buffer = self.scenario.buffer * self.clock.per_unit
        for first, second in self.contemporaries(buffer):
            gap = np.maximum(
                self.low[second] - self.high[first], self.low[first] - self.high[second]
            )
            gap[self.at_a_berth[first]] = -math.inf  # any vessel fills a berth
            close = (
                (gap < self.scenario.clearance - _TOLERANCE)
                & (self.quay_number[first] == self.quay_number[second])
                & ~(self.excused[first] & self.excused[second])
            )
            for m in close.nonzero()[0].tolist():
                yield self.conflict(int(first[m]), int(second[m]), float(gap[m]), buffer)

    def cranes(self) -> Iterator[str]:
        if not (self.scenario.timetable.has_cranes or self.count.any()):
            return
        there = {
            quay: self.work.stated(folded, "cranes") or 0 for quay, folded in self.folded.items()
        }
        for i, vessel in self.judged():
            for fault in faults_of_cranes(vessel, *self.run(i), self.quay[i], there[self.quay[i]]):
                yield f"{self.name(i)} {fault}"
        numbered = (self.first > 0) & ~self.at_a_berth
        yield from self.tangled_vessels(numbered)
        yield from self.tangled_closures(numbered & ~self.excused)

    def tangled_vessels(self, numbered: NDArray[np.bool_]) -> Iterator[str]:
        for early, late in self.contemporaries(self.scenario.buffer * self.clock.per_unit):
            rising = self.low[early] <= self.low[late]
            lower, upper = np.where(rising, early, late), np.where(rising, late, early)
            wrong = (
                (self.first[lower] + self.count[lower] > self.first[upper])
                & numbered[early]
                & numbered[late]
                & (self.quay_number[early] == self.quay_number[late])
                & ~(self.excused[early] & self.excused[late])
            )
            for a, b, i, j in zip(
                *(each[wrong].tolist() for each in (lower, upper, early, late)), strict=True
            ):
                soon = ", within the buffer" * bool(self.start[j] > self.end[i] - _TOLERANCE)
                yield (
                    f"{self.name(a)} and {self.name(b)} {tangle(self.run(a), self.run(b))} on "
                    f"{self.quay[a]} at {self.clock.text(self.start[j])}{soon}"
                )

    def tangled_closures(self, numbered: NDArray[np.bool_]) -> Iterator[str]:
        for closure in self.scenario.closures:
            if not (closure.cranes and closure.first_crane):
                continue
            idle = closure.cranes, closure.first_crane
            during = (
                numbered
                & (self.quay_number == self.numbers[fold(closure.quay or "")])
                & (self.start < self.clock.ticks(closure.end) - _TOLERANCE)
                & (self.end > self.clock.ticks(closure.start) + _TOLERANCE)
            )
            for i in np.flatnonzero(during).tolist():
                lower, upper = (
                    (self.run(i), idle)
                    if self.low[i] < closure.from_position
                    else (idle, self.run(i))
                )
                if sum(lower) > upper[1]:
                    yield (
                        f"{self.name(i)} and the closure of {closure.quay} from "
                        f"{time_text(closure.start)} {tangle(lower, upper)}"
                    )

    def contemporaries(self, buffer: float) -> Iterator[tuple[Ints, Ints]]:
        """In batches, the pairs whose second starts before the first and its buffer have ended."""
        order = self.order
        reach = np.searchsorted(self.start[order], self.end[order] + buffer - _TOLERANCE)
        counts = np.maximum(0, reach - np.arange(1, len(order) + 1))
        batches = np.cumsum(counts) // _PAIRS_AT_ONCE
        for ranks in np.split(np.arange(len(order)), np.flatnonzero(np.diff(batches)) + 1):
            own = counts[ranks]
            first = np.repeat(ranks, own)
            ahead = 1 + np.arange(len(first)) - np.repeat(np.cumsum(own) - own, own)
            yield order[first], order[first + ahead]

    def conflict(self, first: int, second: int, gap: float, buffer: float) -> str:
        pair = f"{self.name(first)} and {self.name(second)}"
        where = f"on {self.quay[first]} at {self.clock.text(self.start[second])}"
        pause = self.start[second] - self.end[first]
        spacing = (
            f"{position_text(gap)} apart where the clearance is "
            f"{position_text(self.scenario.clearance)}"
        )
        timing = (
            f"{self.clock.duration_text(pause)} apart where the buffer is "
            f"{self.clock.duration_text(buffer)}"
        )
        if (
            self.start[second] > self.ready[first] - _TOLERANCE
            and self.end[first] > self.ready[first]
        ):
            where += f"; the first cannot leave until {self.clock.text(self.end[first])}"
        if pause < -_TOLERANCE:
            return (
                f"{pair} overlap {where}" if gap < -_TOLERANCE else f"{pair} lie {spacing}, {where}"
            )
        both = "" if gap < -_TOLERANCE else f", and lie {spacing}"
        return f"{pair} follow each other {timing}{both}, {where}"


def _faults_of_use(vessel: Vessel, place: Section | Berth, lead: str) -> Iterator[str]:
    if place.kinds and fold(vessel.kind or "") not in map(fold, place.kinds):
        yield f"{lead} for {', '.join(place.kinds)} only"
    if place.depth is not None:
        draft = max(vessel.draft or 0, vessel.departure_draft or 0)
        if draft > place.depth:
            which = "draft" if draft == vessel.draft else "departure draft"
            yield f"where the depth is {figure(place.depth)} and its {which} {figure(draft)}"
