"""Cuts the starts of a mode into runs over which its departure and its cost are linear."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from bap._reduce.problem import NEVER, Problem
from bap._values.periods import Calendar, Pauses


class Piece(NamedTuple):
    mode: int
    first: int
    last: int
    stay: int  # from the first start
    held: bool  # then all its starts have one departure
    cost: float  # of the first start
    slope: float


def pieces_of(problem: Problem, mode: int, last_start: int, cutoff: float) -> Iterator[Piece]:
    """Those whose first start costs at most the cutoff.

    In a coupled problem, they end when the vessel could leave, and have no tardiness.
    """
    release, duration = problem.release.item(mode), problem.duration.item(mode)
    late_after = problem.late_after.item(mode)
    waiting, holding = problem.waiting_rate.item(mode), problem.hold_rate.item(mode)
    tardiness = 0 if problem.coupling else problem.tardiness_rate.item(mode)
    ends = _Ends(problem, mode, last_start)
    starts = open_periods(problem, problem.entries.item(mode)) & Calendar([(release, last_start)])
    cuts = ends.kinks(late_after + duration if tardiness else 0)
    for begin, end in starts.periods:
        inner = cuts[bisect_left(cuts, begin + 1) : bisect_left(cuts, end + 1)]
        for start, beyond in pairwise([begin, *inner, end + 1]):
            hold = ends.of(start) - start - duration
            cost = problem.fee.item(mode) + waiting * (start - release) + holding * hold
            cost += tardiness * max(0, start + hold - late_after)
            if cost > cutoff + 1e-9 * abs(cutoff):
                return  # no later start is cheaper
            held = ends.of(start + 1) == ends.of(start)
            slope = waiting + (-holding if held else tardiness * (start + hold >= late_after))
            yield Piece(mode, start, beyond - 1, duration + hold, held, cost, slope)


def open_periods(problem: Problem, calendar: int) -> Calendar:
    rows = problem.periods[problem.periods[:, 0] == calendar, 1:].tolist()
    return Calendar([*map(tuple, rows), (rows[-1][1] if rows else 0, NEVER)])


class _Ends:
    """When a mode can end, by its start."""

    def __init__(self, problem: Problem, mode: int, last_start: int) -> None:
        calendar = problem.exits.item(mode)
        self._exits = open_periods(problem, calendar)
        self._pauses = Pauses(problem.pauses[problem.pauses[:, 0] == calendar, 1:].tolist())
        self._buffer = problem.buffer if self._pauses.periods else 0
        self._work = problem.duration.item(mode) - self._buffer
        self._starts = range(problem.release.item(mode), last_start + 1)

    def _ready(self, start: int) -> int:
        return int(self._pauses.finish(start, self._work)) + self._buffer

    def of(self, start: int) -> int:
        return int(self._exits.next_open(self._ready(start)))

    def kinks(self, due: int) -> list[int]:
        """In order, the starts at which a new run may begin."""
        if not self._starts:
            return []
        first, last = self._starts[0], self.of(self._starts[-1])
        pauses = [pause for pause in self._pauses.periods if pause[1] > first and pause[0] <= last]
        times = [due, *(begin + self._buffer + 1 for begin, _ in pauses)]
        times += (
            edge for a, b in self._exits.periods for edge in (a, b + 1) if first < edge <= last
        )
        found = {first + bisect_left(self._starts, time, key=self._ready) for time in times}
        return sorted(found.union(*pauses))
