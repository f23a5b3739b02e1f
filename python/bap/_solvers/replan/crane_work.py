"""How the work on a moored vessel has gone and will go: by the last plan, less what broke down."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.vessel import has_fixed_stay
from bap._rules.cranes import Rail
from bap._rules.moving_cranes import Spell, Spells, joined
from bap._values.values import round_down, round_up

_DONE = 1e-9  # a share of the work


class Course(NamedTuple):
    spells: Spells  # until the work is done
    left: float  # its share at the time from which it is planned anew
    is_news: bool  # a breakdown or the list's moves left have changed it


class _Idle(NamedTuple):
    start: float
    end: float
    cranes: range
    middle: float | None  # where they stand, unless they can be pushed


class CraneWork:
    def __init__(self, instance: Instance, rows: Mapping[int, Berthing], now: float) -> None:
        self.instance, self.rows, self.now = instance, rows, now
        grid = instance.timetable.crane_times
        self.since = grid.next_from(now) if grid else now
        self._idle: dict[str | None, list[_Idle]] = {}
        ticks = instance.clock.ticks
        for c in instance.closures:
            if c.cranes and c.first_crane:
                run = range(c.first_crane, c.first_crane + c.cranes)
                middle = (c.from_position + c.to_position) / 2
                self._add(c.quay, _Idle(ticks(c.start), ticks(c.end), run, middle))
        for out in instance.outages:
            run = range(int(out.crane), int(out.crane) + 1)
            self._add(out.quay, _Idle(ticks(out.start), ticks(out.end), run, None))

    def _add(self, quay: str | None, idle: _Idle) -> None:
        own = idle._replace(start=round_down(idle.start), end=round_up(idle.end))
        self._idle.setdefault(quay, []).append(own)

    def course(
        self, i: int, begin: float, quay: str, low: float, run: tuple[int, int]
    ) -> Course | None:
        """``None`` if the vessel simply keeps this run of cranes for its handling time."""
        vessel, row = self.instance.vessels[i], self.rows.get(i)
        spells = row.spells if row and row.quay == quay and not vessel.cranes else ()
        if not self.instance.cranes_move:  # it keeps those that it has now
            spells = tuple(spell for spell in spells if spell.start <= self.now)
        is_plain = not (spells or self.instance.cranes_move) and vessel.moves_left is None
        if not run[0] or has_fixed_stay(vessel) or (is_plain and quay not in self._idle):
            return None
        planned = list(spells) or [Spell(begin, math.inf, *run)]
        real = list(self._with_breakdowns(i, begin, quay, low, planned))
        course = self._until_done(i, quay, low, real)
        is_hit = any(s[2:] != _run_at(planned, s.start) for s in course.spells)
        course = course._replace(is_news=is_hit or vessel.moves_left is not None)
        return None if is_plain and not is_hit else course

    def _with_breakdowns(
        self, i: int, begin: float, quay: str, low: float, planned: list[Spell]
    ) -> Iterator[Spell]:
        idle = [own for own in self._idle.get(quay, ()) if own.end > begin]
        edges = {s.start for s in planned} | {t for own in idle for t in own[:2]}
        edges |= {self.now, self.since}
        kept = None  # fixed cranes do not come back to a vessel that has others
        for start, end in pairwise([begin, *sorted(t for t in edges if t > begin), math.inf]):
            count, first = kept or _run_at(planned, start)
            if not count:
                count, first = next((s[2:] for s in reversed(planned) if s.cranes), (1, 1))
            out = [own for own in idle if own.start <= start < own.end]
            if first and any(k in own.cranes for own in out for k in range(first, first + count)):
                count, first = self._instead(i, quay, low, Spell(start, end, count, first), out)
                kept = (count, first) if count and not self.instance.cranes_move else kept
            yield Spell(start, end, count, first)

    def _instead(
        self, i: int, quay: str, low: float, spell: Spell, out: list[_Idle]
    ) -> tuple[int, int]:
        """The longest run that is left between its moored neighbours' cranes, and the nearest."""
        high = low + self.instance.vessels[i].length
        usable = set(self.instance.quays.rails.get(quay, Rail()).reaching(low, high))
        taken = [(own.cranes, own.middle) for own in out]
        for j, row in self.rows.items():
            is_there = row.start <= self.now and spell.start < (row.end or math.inf)
            if j != i and row.quay == quay and is_there:
                count, first = (
                    _run_at(row.spells, spell.start)
                    if row.spells
                    else (row.cranes, row.first_crane)
                )
                taken.append((range(first, first + count), (row.low + (row.high or row.low)) / 2))
        for cranes, middle in (own for own in taken if own[0]):
            if middle is None:
                usable -= set(cranes)
            elif middle < (low + high) / 2:
                usable = {k for k in usable if k >= cranes.stop}
            else:
                usable = {k for k in usable if k < cranes.start}
        runs = [(0, 0)]
        for _, group in groupby(enumerate(sorted(usable)), lambda pair: pair[1] - pair[0]):
            own = [crane for _, crane in group]
            count = min(len(own), spell.cranes)
            runs.append((count, min(max(spell.first_crane, own[0]), own[-1] + 1 - count)))
        return max(runs, key=lambda run: (run[0], -abs(run[1] - spell.first_crane)))

    def _until_done(self, i: int, quay: str, low: float, spells: list[Spell]) -> Course:
        instance, table, vessel = self.instance, self.instance.timetable, self.instance.vessels[i]
        counted = None if vessel.moves_left is None else vessel.moves_left / (vessel.cargo or 1)
        left, left_then = 1.0, 0.0
        for k, (start, end, count, _) in enumerate(spells):
            if counted is not None and start >= self.now:
                left, counted = counted, None
            if start == max(self.since, spells[0].start):
                left_then = left
            whole = instance.places.handling(vessel, quay, low, count) * table.clock.per_unit
            ready = table.finish(i, quay, start, round_up(left * whole)) if count else math.inf
            if counted is None and (ready <= end or left < _DONE):
                done = spells[k]._replace(end=min(ready, end) if left >= _DONE else start)
                return Course(
                    joined([*spells[:k], done]) or (spells[0]._replace(end=start + 1),),
                    left_then,
                    False,
                )
            left -= table.working_time(i, quay, start, end) / whole if count else 0
        raise AssertionError("the last spell has cranes, and no end")


def _run_at(spells: "list[Spell] | Spells", time: float) -> tuple[int, int]:
    """The first lasts from before, and the last for ever."""
    return next((s for s in spells if time < s.end), spells[-1])[2:]


def run_from(spells: Spells, time: float) -> tuple[int, int]:
    """The cranes that a vessel has then, or gets next, or had last."""
    working = [spell for spell in spells if spell.cranes]
    return _run_at(working, time) if working else (0, 0)
