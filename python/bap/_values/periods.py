"""Sets of periods in whole ticks: when something is open, and when work stands still."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import islice

from bap._values.values import round_down, round_up

_Periods = list[tuple[int, int]]
FOREVER = 10**15  # in ticks: where a period without an end stops


class Calendar:
    """Closed periods of whole ticks, in order and apart."""

    def __init__(self, periods: Iterable[tuple[int, int]]) -> None:
        self.periods: _Periods = []
        for first, last in sorted(period for period in periods if period[0] <= period[1]):
            if self.periods and first <= self.periods[-1][1] + 1:
                first, last = self.periods[-1][0], max(last, self.periods.pop()[1])
            self.periods.append((first, last))

    def next_open(self, time: float) -> float:
        """The time itself if all periods are over, so that even a late plan has its ends."""
        place = bisect_left(self.periods, time - 1e-6, key=lambda period: period[1])
        return max(time, self.periods[place][0]) if place < len(self.periods) else time

    def last_open(self, time: float) -> int | None:
        """The last open tick up to a time."""
        place = bisect_right(self.periods, time, key=lambda period: period[0])
        return int(min(time, self.periods[place - 1][1])) if place else None

    def shifted(self, ticks: int) -> "Calendar":
        return Calendar((first + ticks, last + ticks) for first, last in self.periods)

    def __and__(self, other: "Calendar") -> "Calendar":
        both, k = [], 0
        for first, last in self.periods:
            while k < len(other.periods) and other.periods[k][0] <= last:
                both.append((max(first, other.periods[k][0]), min(last, other.periods[k][1])))
                if other.periods[k][1] > last:
                    break
                k += 1
        return Calendar(both)


def joined_periods(periods: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for begin, end in sorted(periods):
        if joined and begin <= joined[-1][1]:
            begin, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((begin, end))
    return joined


class Pauses:
    """Half-open periods of whole ticks in which no work is done, rounded outward."""

    def __init__(self, periods: Iterable[tuple[float, float]]) -> None:
        self.periods: list[tuple[int, int]] = []
        for begin, end in sorted((round_down(a), round_up(b)) for a, b in periods):
            if self.periods and begin <= self.periods[-1][1]:
                begin, end = self.periods[-1][0], max(end, self.periods.pop()[1])
            if begin < end:
                self.periods.append((begin, end))

    def finish(self, start: float, work: float) -> float:
        first = bisect_right(self.periods, start, key=lambda period: period[1])
        for k in range(first, len(self.periods)):
            begin, end = self.periods[k]
            if begin >= start + work - 1e-6:
                break
            work -= max(0, begin - start)
            start = end
        return start + work

    def within(self, start: float, end: float) -> list[tuple[float, float]]:
        first = bisect_right(self.periods, start, key=lambda period: period[1])
        beyond = bisect_left(self.periods, end, key=lambda period: period[0])
        return [(max(start, a), min(end, b)) for a, b in self.periods[first:beyond]]

    def last_start(self, finish: float, work: float) -> float:
        """The reverse of `finish`."""
        beyond = bisect_left(self.periods, finish, key=lambda period: period[0])
        for begin, end in islice(reversed(self.periods), len(self.periods) - beyond, None):
            if end <= finish - work:
                break
            work -= max(0, finish - end)
            finish = begin
        return finish - work
