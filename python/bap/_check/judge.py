"""Finds the rules that a schedule breaks, from the exact values that the user gave."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from bap._model.arrays import Ints
from bap._model.clock import time_text
from bap._model.quay import Section
from bap._model.schedule import Schedule
from bap._model.values import figure, fold
from bap._model.vessel import Vessel, describe, is_history

_TOLERANCE = 1e-5
_MOST_VIOLATIONS = 1000
_PAIRS_AT_ONCE = 100_000


def violations(schedule: Schedule, indices: Sequence[int] = ()) -> list[str]:
    """`indices` numbers the vessels, if they are only some of the user's."""
    everyone = range(len(schedule.quay))
    judge = _Judge(schedule, everyone, indices or everyone)
    judge.excuse_history()
    return _listed(judge)


def faults_among(schedule: Schedule, members: Sequence[int]) -> list[str]:
    """The rules that these vessels break by themselves, even where they are history."""
    return _listed(_Judge(schedule, members, members))


def _listed(judge: "_Judge") -> list[str]:
    found = chain(judge.times(), judge.places(), judge.closures(), judge.neighbours())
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
        self.end = self.start + np.array([v.handling for v in vessels]) * self.clock.per_unit
        self.high = self.low + np.array([v.length for v in vessels])
        self.quay = [schedule.quay[i] for i in members]
        self.sections: dict[str, list[Section]] = {}
        for section in scenario.quays.all_sections():
            self.sections.setdefault(fold(section.quay), []).append(section)
        self.numbers = {name: number for number, name in enumerate(self.sections)}
        self.folded = {name: fold(name) for name in set(self.quay)}
        self.quay_number = np.array([self.numbers[self.folded[name]] for name in self.quay])
        self.order = np.argsort(self.start, kind="stable")
        self.excused = np.zeros(len(vessels), dtype=bool)

    def excuse_history(self) -> None:
        """No rule applies to a vessel that lies when and where it is known to have moored."""
        berths = zip(self.vessels, self.start.tolist(), self.quay, self.low.tolist(), strict=True)
        for i, (vessel, start, quay, low) in enumerate(berths):
            if is_history(vessel) and self.meets_pinned_start(vessel, start):
                self.excused[i] = not any(self.broken_pins(vessel, quay, low))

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

    def places(self) -> Iterator[str]:
        for i, vessel in self.judged():
            low, high = float(self.low[i]), float(self.high[i])
            for fault in self.faults_of_place(vessel, self.quay[i], low, high):
                yield (
                    f"{self.name(i)} lies at {self.quay[i]} {figure(low)} to {figure(high)}, "
                    f"{fault}"
                )

    def broken_pins(self, vessel: Vessel, quay: str, low: float) -> Iterator[str]:
        if vessel.quay not in (None, quay) and fold(vessel.quay or "") != self.folded[quay]:
            yield f"but is pinned to quay {vessel.quay}"
        if vessel.position is not None and abs(vessel.position - low) > _TOLERANCE:
            yield f"but is pinned to position {figure(vessel.position)}"

    def faults_of_place(self, vessel: Vessel, quay: str, low: float, high: float) -> Iterator[str]:
        yield from self.broken_pins(vessel, quay, low)
        if vessel.min_position is not None and low < vessel.min_position - _TOLERANCE:
            yield f"below its min_position {figure(vessel.min_position)}"
        if vessel.max_position is not None and high > vessel.max_position + _TOLERANCE:
            yield f"beyond its max_position {figure(vessel.max_position)}"
        covered = 0.0
        sections = self.sections[self.folded[quay]]
        for section in islice(
            sections, bisect_right(sections, low, key=lambda s: s.to_position), None
        ):
            if section.from_position >= high:
                break
            shared = min(high, section.to_position) - max(low, section.from_position)
            covered += max(0, shared)
            if shared <= _TOLERANCE:
                continue
            if section.kinds and fold(vessel.kind or "") not in map(fold, section.kinds):
                yield f"partly in a section for {', '.join(section.kinds)} only"
            if section.depth is not None and (vessel.draft or 0) > section.depth:
                yield (
                    f"where the depth is {figure(section.depth)} and its draft "
                    f"{figure(vessel.draft or 0)}"
                )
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
            inside &= (low < closure.to_position - _TOLERANCE) & (
                high > closure.from_position + _TOLERANCE
            )
            for i in sorted(index[inside].astype(int).tolist()):
                yield (
                    f"{self.name(i)} lies in {closure.quay} {figure(closure.from_position)} to "
                    f"{figure(closure.to_position)}, which is closed from "
                    f"{time_text(closure.start)} to {time_text(closure.end)}"
                )

    def neighbours(self) -> Iterator[str]:
        buffer = self.scenario.buffer * self.clock.per_unit
        for first, second in self.contemporaries(buffer):
            gap = np.maximum(
                self.low[second] - self.high[first], self.low[first] - self.high[second]
            )
            close = (
                (gap < self.scenario.clearance - _TOLERANCE)
                & (self.quay_number[first] == self.quay_number[second])
                & ~(self.excused[first] & self.excused[second])
            )
            for m in close.nonzero()[0].tolist():
                yield self.conflict(int(first[m]), int(second[m]), float(gap[m]), buffer)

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
        spacing = f"{figure(gap)} apart where the clearance is {figure(self.scenario.clearance)}"
        timing = (
            f"{self.clock.duration_text(pause)} apart where the buffer is "
            f"{self.clock.duration_text(buffer)}"
        )
        if pause < -_TOLERANCE:
            return (
                f"{pair} overlap {where}" if gap < -_TOLERANCE else f"{pair} lie {spacing}, {where}"
            )
        both = "" if gap < -_TOLERANCE else f", and lie {spacing}"
        return f"{pair} follow each other {timing}{both}, {where}"
