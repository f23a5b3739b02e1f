"""Bans, stoppages and shifts as the user gave them, looked up day by day."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from bap._model.instance import Instance
from bap._model.vessel import Vessel
from bap._rules.stoppages import Stoppage
from bap._values.clock import Clock
from bap._values.recurrence import DAY, weekly
from bap._values.values import fold

TOLERANCE = 1e-5


def holds_at(period: Any, quay: str) -> bool:
    """Of a window or a stoppage."""
    return not period.berths or fold(quay) in map(fold, period.berths)


class Spell(NamedTuple):
    """One occurrence of a stoppage or a shift, in ticks."""

    begin: float
    end: float
    of: Any


class Spells:
    """Of things that have a `start` and an `end`."""

    def __init__(self, periods: Sequence[Any], clock: Clock) -> None:
        self._clock = clock
        self._repeating = [period for period in periods if isinstance(period.start, str)]
        dated = (p for p in periods if not isinstance(p.start, str))
        spells = (Spell(clock.ticks(p.start), clock.ticks(p.end), p) for p in dated)
        self._dated = sorted(spells, key=lambda spell: spell[:2])
        self._reach = list(accumulate((spell.end for spell in self._dated), max))
        self._days: dict[int, list[Spell]] = {}

    def meeting(self, begin: float, end: float) -> list[Spell]:
        """Those that begin before the end, and end after the beginning."""
        found = []
        for k in range(bisect_right(self._reach, begin), len(self._dated)):
            if self._dated[k].begin >= end:
                break
            found.append(self._dated[k])
        if self._repeating:
            for day in range(self._clock.day_of(begin) - 8, self._clock.day_of(end) + 1):
                if day not in self._days:
                    self._days[day] = list(self._beginning_on(day))
                found += self._days[day]
        return [s for s in found if s.begin < end - TOLERANCE and s.end > begin + TOLERANCE]

    def _beginning_on(self, day: int) -> Iterator[Spell]:
        for period in self._repeating:
            begins, ends = weekly(period.start), weekly(period.end)
            assert begins and ends
            if day % 7 in begins.days:
                week = 7 * DAY
                minutes = min(
                    ((other - day) * DAY + ends.minute - begins.minute) % week or week
                    for other in ends.days
                )
                times = (self._clock.on_day(day, begins.minute + m) for m in (0, minutes))
                yield Spell(next(times), next(times), period)


class Stoppages:
    def __init__(self, instance: Instance) -> None:
        self._clock, self._horizon = instance.clock, instance.timetable.horizon
        self._for: dict[tuple[str, str] | None, list[Stoppage]] = defaultdict(list)
        for stoppage in instance.stoppages:
            for name in stoppage.vessels:
                self._for["vessel", fold(name)].append(stoppage)
            for kind in stoppage.kinds:
                self._for["kind", fold(kind)].append(stoppage)
            if not (stoppage.vessels or stoppage.kinds):
                self._for[None].append(stoppage)
        self._by_berth = any(stoppage.berths for stoppage in instance.stoppages)
        self._known: dict[object, Spells] = {}

    def first_met(
        self, vessel: Vessel, quay: str, way: str, begin: float, end: float
    ) -> Spell | None:
        """A ban that a passage reaches into. Past the horizon it is taken to last for ever."""
        if not self._for:
            return None
        spells, near = self._spells(vessel, quay, way), 3 * TOLERANCE
        met = spells.meeting(begin, end)
        if not met and spells.meeting(begin - near, begin):  # two that touch are one
            met = spells.meeting(end, end + near) if end - begin < TOLERANCE else []
        if not met:
            return None
        spell = max(met, key=lambda spell: spell.end)
        return spell._replace(end=math.inf) if begin > 2 * self._horizon else spell

    def finish(self, vessel: Vessel, quay: str, start: float, work: float) -> float:
        """When so much work is done; infinite if it never is."""
        while self._for and (
            met := self._spells(vessel, quay, "cargo").meeting(start, start + work)
        ):
            if start > 2 * self._horizon:
                return math.inf
            first = min(met, key=lambda spell: spell.begin)
            work -= max(0, first.begin - start)
            start = first.end
        return start + work

    def paused(self, vessel: Vessel, quay: str, start: float, end: float) -> float:
        """For how long its work stands still between two times."""
        total = 0.0
        met = self._spells(vessel, quay, "cargo").meeting(start, end) if self._for else []
        for spell in sorted(met, key=lambda spell: spell.begin):
            total += max(0, min(end, spell.end) - max(start, spell.begin))
            start = max(start, spell.end)
        return total

    def _spells(self, vessel: Vessel, quay: str, stopped: str) -> Spells:
        """Of the cargo work, or of the way "in" or "out"."""
        own = [("vessel", fold(name or "")) for name in (vessel.name, vessel.call_id)]
        groups = tuple(k for k in (None, *own, ("kind", fold(vessel.kind or ""))) if k in self._for)
        if (key := (groups, quay if self._by_berth else None, stopped)) not in self._known:
            stoppages = [s for group in groups for s in self._for[group] if holds_at(s, quay)]
            if stopped == "cargo":
                stoppages = [s for s in stoppages if s.stops in ("cargo", "both")]
            else:
                stoppages = [s for s in stoppages if s.stops in ("movements", "both")]
                stoppages = [s for s in stoppages if s.direction in (stopped, "both")]
            self._known[key] = Spells(stoppages, self._clock)
        return self._known[key]
