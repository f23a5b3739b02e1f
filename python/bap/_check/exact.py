"""A plan's times and places, worked out anew from the exact values that the user gave."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, compress, pairwise

import numpy as np
from numpy.typing import NDArray

from bap._check.cranes import broken_crane_pins
from bap._check.passage import TOLERANCE, Gates
from bap._check.work import Work
from bap._model.plan import Plan
from bap._model.quay import Berth, Section
from bap._model.vessel import Vessel, describe, has_fixed_stay, is_history
from bap._model.violation import Violation
from bap._rules.moving_cranes import Spell
from bap._values.arrays import Ints
from bap._values.values import fold, position_text

_PAIRS_AT_ONCE = 100_000


class Exact:
    def __init__(self, plan: Plan, members: Sequence[int], indices: Sequence[int]) -> None:
        self.indices = indices
        self.instance = instance = plan.instance
        self.clock = instance.clock
        self.vessels = vessels = [instance.vessels[i] for i in members]
        chosen = np.array(members, dtype=np.int64)
        self.start, self.low = plan.start_ticks[chosen], plan.low[chosen]
        self.high = self.low + np.array([v.length for v in vessels])
        self.quay = [plan.quay[i] for i in members]
        self.count, self.first = plan.cranes[chosen], plan.first_crane[chosen]
        self.gates, self.work = Gates(instance), Work(instance)
        times = list(
            map(self.work.time, vessels, self.quay, self.low.tolist(), self.count.tolist())
        )
        self.ready = self.end = self.start + np.array(times) * self.clock.per_unit
        if instance.stoppages:
            work = (np.array(times) * self.clock.per_unit).tolist()
            done = np.array(
                list(map(self.gates.ready, vessels, self.quay, self.start.tolist(), work))
            )
            self.ready = self.end = np.where(np.isinf(done), self.ready, done)
        self._spells = [plan.spells[i] if plan.spells else () for i in members]
        # The vessels whose cranes are judged spell by spell.
        self.spelt = {k for k, own in enumerate(self._spells) if own or instance.cranes_move}
        for k, own in enumerate(self._spells):
            if own and not has_fixed_stay(vessels[k]):
                self.ready[k] = self.end[k] = own[-1].end
        self.stranded = np.zeros(len(vessels), dtype=bool)
        if self.gates.exist:
            ready = zip(vessels, self.quay, self.ready.tolist(), strict=True)
            leaves = np.array([self.gates.first_open(v, q, "out", time) for v, q, time in ready])
            self.stranded = np.isinf(leaves)
            self.end = np.where(self.stranded, self.ready, leaves)
        self.first_end, self.members = self.end, members
        self.ends_are_given = plan.leave_ticks is not None
        if plan.leave_ticks is not None:
            self.end = plan.leave_ticks[chosen]
        self.berths = {fold(p.name): p for p in instance.quay if isinstance(p, Berth)}
        self.sections: dict[str, list[Section]] = {}
        for section in instance.quays.all_sections():
            self.sections.setdefault(fold(section.quay), []).append(section)
        self.numbers = {name: number for number, name in enumerate(self.sections)}
        self.folded = {name: fold(name) for name in set(self.quay)}
        self.quay_number = np.array([self.numbers[self.folded[name]] for name in self.quay])
        self.at_a_berth = np.array([self.folded[q] in self.berths for q in self.quay], dtype=bool)
        self.order = np.argsort(self.start, kind="stable")
        self.excused, self.excusing = np.zeros(len(vessels), dtype=bool), False

    def excuse_history(self) -> None:
        """A vessel that lies as it is known to have moored is judged only for staying on."""
        self.excusing = True
        berths = zip(self.vessels, self.start.tolist(), self.quay, self.low.tolist(), strict=True)
        for i, (vessel, start, quay, low) in enumerate(berths):
            if is_history(vessel) and self.meets_pinned_start(vessel, start):
                broken = (
                    self.broken_pins(vessel, quay, low),
                    () if self._spells[i] else broken_crane_pins(vessel, *self.run(i)),
                )
                self.excused[i] = not any(chain(*broken))

    def run(self, i: int) -> tuple[int, int]:
        return self.count.item(i), self.first.item(i)

    def open_from(self, i: int) -> float:
        """Its cranes before this time are facts."""
        if not self.excused[i]:
            return float(self.start[i])
        vessel, now = self.vessels[i], self.instance.not_before
        if not self.instance.cranes_move:
            return math.inf if self._spells[i] else self.first_departure(i)
        if has_fixed_stay(vessel) or vessel.moves_left == 0:
            return math.inf
        since = -math.inf if now is None else self.next_change(self.clock.ticks(now))
        return max(self.start.item(i), since)

    def first_departure(self, i: int) -> float:
        """On the solvers' grid. To stay longer is a choice, even for a vessel that has moored."""
        vessel, ready = self.vessels[i], math.ceil(self.ready.item(i) - TOLERANCE)
        time = self.gates.first_open_tick(vessel, self.quay[i], "out", ready)
        return ready if time == math.inf else time

    def held(self) -> Iterator[tuple[int, float]]:
        """The excused vessels that stay on by choice, each with the time from which it does."""
        if not self.ends_are_given:
            return
        for i in np.flatnonzero(self.excused & (self.end > self.first_end + TOLERANCE)).tolist():
            if self.end[i] > (first := self.first_departure(i)) + TOLERANCE:
                yield i, first

    def next_change(self, time: float) -> float:
        """The first time from this one on at which cranes may change."""
        interval, first = self._changes
        return first + math.ceil((time - first - TOLERANCE) / interval) * interval

    @cached_property
    def _changes(self) -> tuple[int, int]:
        instance, clock = self.instance, self.clock
        shifts = [s for pool in instance.pools if pool.period == "cranes" for s in pool.shifts]
        hours, minutes = next(
            (s.start[-5:] for s in shifts if isinstance(s.start, str)), "0:0"
        ).split(":")
        day = clock.day_of(min(clock.ticks(vessel.arrival) for vessel in instance.vessels))
        first = clock.on_day(day, 60 * int(hours) + int(minutes)) - 24 * day * clock.per_unit
        interval = math.ceil((instance.crane_interval or 0) * clock.per_unit - TOLERANCE)
        return max(1, interval), round(first)

    def all_spells(self, i: int) -> Iterator[tuple[Spell, bool]]:
        """Each with whether it is a fact."""
        spells, since = self._spells[i], self.open_from(i) if self.excused[i] else -math.inf
        is_done = self.excused[i] and self.vessels[i].moves_left == 0 and self.instance.cranes_move
        if not (spells or is_done) and self.count[i]:
            end = self.ready if i in self.spelt else self.end
            spells = (Spell(self.start.item(i), end.item(i), *self.run(i)),)
        for spell in spells:
            if spell.start < since:
                yield spell._replace(end=min(spell.end, since)), True
            if spell.end > since:
                yield spell._replace(start=max(spell.start, since)), False

    def open_spells(self, i: int) -> list[Spell]:
        return [spell for spell, is_fact in self.all_spells(i) if not is_fact]

    def judged(self) -> Iterator[tuple[int, Vessel]]:
        return compress(enumerate(self.vessels), (~self.excused).tolist())

    def meets_pinned_start(self, vessel: Vessel, start: float) -> bool:
        """A pin between two ticks is met by the next tick."""
        assert vessel.start is not None
        return -TOLERANCE <= start - self.clock.ticks(vessel.start) < 1 - TOLERANCE / 100

    def name(self, i: int) -> str:
        return describe(self.vessels[i], self.indices[i])

    def violation(self, rule: str, message: str, *concerned: int) -> Violation:
        return Violation(rule, tuple(self.indices[i] for i in concerned), message)

    def fault(self, rule: str, i: int, predicate: str, subject: str = "") -> Violation:
        """Of one vessel, whose name begins the sentence."""
        return Violation(rule, (self.indices[i],), f"{self.name(i)} {predicate}", subject or None)

    def broken_pins(self, vessel: Vessel, quay: str, low: float) -> Iterator[str]:
        if vessel.quay not in (None, quay) and fold(vessel.quay or "") != self.folded[quay]:
            yield f"but is pinned to quay {vessel.quay}"
        if vessel.position is not None and abs(vessel.position - low) > TOLERANCE:
            yield f"but is pinned to position {position_text(vessel.position)}"

    def came_in_hold(self, first: Ints, second: Ints) -> NDArray[np.bool_]:
        """Whether the first could have gone. Its excuse ends then."""
        buffer = self.instance.buffer * self.clock.per_unit
        return np.asarray(self.start[second] >= self.first_end[first] + buffer - TOLERANCE)

    def contemporaries(self, buffer: float) -> Iterator[tuple[Ints, Ints]]:
        """In batches, the pairs whose second starts before the first and its buffer have ended."""
        order = self.order
        reach = np.searchsorted(self.start[order], self.end[order] + buffer - TOLERANCE)
        counts = np.maximum(0, reach - np.arange(1, len(order) + 1))
        cuts = []
        if counts.sum() > _PAIRS_AT_ONCE:
            cuts = (np.flatnonzero(np.diff(counts.cumsum() // _PAIRS_AT_ONCE)) + 1).tolist()
        for low, high in pairwise([0, *cuts, len(order)]):
            ranks, own = np.arange(low, high), counts[low:high]
            first = ranks.repeat(own)
            ahead = 1 + np.arange(len(first)) - (own.cumsum() - own).repeat(own)
            yield order[first], order[first + ahead]
