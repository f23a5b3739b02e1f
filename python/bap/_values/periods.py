"""Sets of periods in whole ticks: when something is open, and when work stands still."""

import math
from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bap._values.arrays import Floats, Ints, rounded_down, rounded_up

FOREVER = 10**15  # in ticks: where a period without an end stops


def joined_periods(periods: ArrayLike, gap: int = 0) -> NDArray[Any]:
    """Rows in order. Those that overlap, or are no more than the `gap` apart, become one."""
    rows = np.asarray(periods).reshape(-1, 2)
    if len(rows) < 2 or (rows[1:, 0] > rows[:-1, 1] + gap).all():
        return rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    reach = np.maximum.accumulate(rows[:, 1])
    is_apart = rows[1:, 0] > reach[:-1] + gap
    return np.column_stack([rows[np.append(True, is_apart), 0], reach[np.append(is_apart, True)]])


class Calendar:
    """Closed periods of whole ticks, in order and apart."""

    def __init__(self, periods: ArrayLike) -> None:
        rows = np.asarray(periods, np.int64).reshape(-1, 2)
        self.rows: Ints = joined_periods(rows[rows[:, 0] <= rows[:, 1]], gap=1)

    @staticmethod
    def within(periods: Floats) -> "Calendar":
        return Calendar(np.column_stack([rounded_up(periods[:, 0]), rounded_down(periods[:, 1])]))

    @cached_property
    def periods(self) -> list[tuple[int, int]]:
        return list(zip(self._firsts, self._lasts, strict=True))

    # One time is looked up far quicker in a list than in an array.
    @cached_property
    def _firsts(self) -> list[int]:
        return list(self.rows[:, 0].tolist())

    @cached_property
    def _lasts(self) -> list[int]:
        return list(self.rows[:, 1].tolist())

    @cached_property
    def end(self) -> float:
        """The last open tick."""
        return self.rows.item(-1, 1) if len(self.rows) else -math.inf

    def next_open(self, time: float) -> float:
        """The time itself if all periods are over, so that even a late plan has its ends."""
        place = bisect_left(self._lasts, time - 1e-6)
        return max(time, self._firsts[place]) if place < len(self._lasts) else time

    def last_open(self, time: float) -> int | None:
        """The last open tick up to a time."""
        place = bisect_right(self._firsts, time)
        return int(min(time, self._lasts[place - 1])) if place else None

    def shifted(self, ticks: int) -> "Calendar":
        return Calendar(self.rows + ticks)

    def __and__(self, other: "Calendar") -> "Calendar":
        mine, theirs = sorted((self.rows, other.rows), key=len)
        begins = np.searchsorted(theirs[:, 1], mine[:, 0])
        counts = np.searchsorted(theirs[:, 0], mine[:, 1], side="right") - begins
        met = theirs[np.repeat(begins - counts.cumsum() + counts, counts) + np.arange(counts.sum())]
        own = np.repeat(mine, counts, axis=0)
        return Calendar(np.column_stack([np.maximum(own, met)[:, 0], np.minimum(own, met)[:, 1]]))


class Pauses:
    """Half-open periods of whole ticks in which no work is done, rounded outward."""

    def __init__(self, periods: ArrayLike) -> None:
        exact = np.asarray(periods, float).reshape(-1, 2)
        rows = np.column_stack([rounded_down(exact[:, 0]), rounded_up(exact[:, 1])])
        self.rows: Ints = joined_periods(rows[rows[:, 0] < rows[:, 1]])
        self.periods: list[tuple[int, int]] = list(zip(*self.rows.T.tolist(), strict=True))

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
