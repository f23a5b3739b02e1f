"""Finds the rules that a schedule breaks, from the exact values that the user gave."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from bap._model.clock import time_text
from bap._model.quay import Section
from bap._model.schedule import Schedule
from bap._model.values import figure, fold
from bap._model.vessel import Vessel, describe

_TOLERANCE = 1e-5
_MOST_VIOLATIONS = 1000


def violations(schedule: Schedule, indices: Sequence[int] = ()) -> list[str]:
    """`indices` numbers the vessels, if they are only some of the user's."""
    judge = _Judge(schedule, indices or range(len(schedule.quay)))
    found = chain(judge.times(), judge.places(), judge.closures(), judge.neighbours())
    listed = list(islice(found, _MOST_VIOLATIONS + 1))
    if len(listed) > _MOST_VIOLATIONS:
        listed[-1] = f"there are more violations than these {_MOST_VIOLATIONS}"
    return listed


class _Judge:
    def __init__(self, schedule: Schedule, indices: Sequence[int]) -> None:
        self.indices = indices
        self.scenario = scenario = schedule.scenario
        self.clock = scenario.clock
        vessels = scenario.vessels
        self.start, self.low = schedule.start, schedule.position
        self.end = self.start + np.array([v.handling for v in vessels]) * self.clock.per_unit
        self.high = self.low + np.array([v.length for v in vessels])
        self.quay = schedule.quay
        self.sections: dict[str, list[Section]] = {}
        for section in scenario.quay:
            self.sections.setdefault(fold(section.quay), []).append(section)
        self.numbers = {name: number for number, name in enumerate(self.sections)}
        self.quay_number = np.array([self.numbers[fold(name)] for name in schedule.quay])

    def name(self, i: int) -> str:
        return describe(self.scenario.vessels[i], self.indices[i])

    def times(self) -> Iterator[str]:
        not_before = self.scenario.not_before
        for i, (vessel, start) in enumerate(
            zip(self.scenario.vessels, self.start.tolist(), strict=True)
        ):
            faults = []
            if start < self.clock.ticks(vessel.arrival) - _TOLERANCE:
                faults.append(f"before it arrives at {time_text(vessel.arrival)}")
            if vessel.start is not None:
                # A pin between two ticks is met by the next tick.
                if not -_TOLERANCE <= start - self.clock.ticks(vessel.start) < 1 - _TOLERANCE / 100:
                    faults.append(f"but is pinned to {time_text(vessel.start)}")
            elif not_before is not None and start < self.clock.ticks(not_before) - _TOLERANCE:
                faults.append(f"but nothing may start before {time_text(not_before)}")
            for fault in faults:
                yield f"{self.name(i)} starts at {self.clock.text(start)}, {fault}"

    def places(self) -> Iterator[str]:
        for i, vessel in enumerate(self.scenario.vessels):
            low, high = float(self.low[i]), float(self.high[i])
            for fault in self.faults_of_place(vessel, self.quay[i], low, high):
                yield (
                    f"{self.name(i)} lies at {self.quay[i]} {figure(low)} to {figure(high)}, "
                    f"{fault}"
                )

    def faults_of_place(self, vessel: Vessel, quay: str, low: float, high: float) -> Iterator[str]:
        if vessel.quay is not None and fold(vessel.quay) != fold(quay):
            yield f"but is pinned to quay {vessel.quay}"
        if vessel.position is not None and abs(vessel.position - low) > _TOLERANCE:
            yield f"but is pinned to position {figure(vessel.position)}"
        if vessel.min_position is not None and low < vessel.min_position - _TOLERANCE:
            yield f"below its min_position {figure(vessel.min_position)}"
        if vessel.max_position is not None and high > vessel.max_position + _TOLERANCE:
            yield f"beyond its max_position {figure(vessel.max_position)}"
        covered = 0.0
        for section in self.sections[fold(quay)]:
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
        for closure in self.scenario.closures:
            inside = (
                (self.quay_number == self.numbers[fold(closure.quay or "")])
                & (self.start < self.clock.ticks(closure.end) - _TOLERANCE)
                & (self.end > self.clock.ticks(closure.start) + _TOLERANCE)
                & (self.low < closure.to_position - _TOLERANCE)
                & (self.high > closure.from_position + _TOLERANCE)
            )
            for i in np.flatnonzero(inside).tolist():
                yield (
                    f"{self.name(i)} lies in {closure.quay} {figure(closure.from_position)} to "
                    f"{figure(closure.to_position)}, which is closed from "
                    f"{time_text(closure.start)} to {time_text(closure.end)}"
                )

    def neighbours(self) -> Iterator[str]:
        buffer = self.scenario.buffer * self.clock.per_unit
        order = np.argsort(self.start, kind="stable")
        start, low, high, quay = (
            a[order] for a in (self.start, self.low, self.high, self.quay_number)
        )
        reach = np.searchsorted(start, self.end[order] + buffer - _TOLERANCE).tolist()
        for k, i in enumerate(order.tolist()):
            later = slice(k + 1, reach[k])
            gap = np.maximum(low[later] - high[k], low[k] - high[later])
            close = (gap < self.scenario.clearance - _TOLERANCE) & (quay[later] == quay[k])
            for m in close.nonzero()[0].tolist():
                yield self.conflict(i, int(order[k + 1 + m]), float(gap[m]), buffer)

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
