"""How a plan fares in many futures, and what follows from that for each call."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bap._model.plan import Plan
from bap._values.arrays import Floats, Ints
from bap._values.periods import Calendar

RISK_COLUMNS = (
    "start_p10", "start_p90", "end_p10", "end_p90", "late_chance", "tide_chance",
    "cause", "arrive_by",
)  # fmt: skip
_LOW, _HIGH = 0.1, 0.9

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A row for each future and a column for each vessel, in the instance's ticks."""

    arrival: Ints  # at the berth
    start: Ints
    end: Ints
    start_alone: Ints  # if it had the port to itself
    end_alone: Ints
    holder: Ints  # the vessel to which its wait goes back, or -1
    score: Floats  # by future, like the next
    misses: Ints  # of hard limits


@dataclass(frozen=True, eq=False)
class Spread:
    plan: Plan
    outcomes: Outcomes
    patience: float  # in ticks; infinite if the plan is held
    keeps_times: bool
    is_expected: Flags  # by vessel: it has still to arrive

    @cached_property
    def starts(self) -> Ints:
        """The low and the high end of each vessel's range."""
        return likely_range(self.outcomes.start)

    @cached_property
    def ends(self) -> Ints:
        return likely_range(self.outcomes.end)

    @cached_property
    def limit(self) -> Floats:
        """The due time or the latest departure, whichever comes first."""
        instance = self.plan.instance
        latest = (v.latest_departure for v in instance.vessels)
        hard = [math.inf if time is None else instance.clock.ticks(time) for time in latest]
        return np.asarray(np.minimum(instance.timetable.due, hard))

    @cached_property
    def has_windows(self) -> Flags:
        table = self.plan.instance.timetable
        return np.array([any(table.at(i, quay)[:2]) for i, quay in enumerate(self.plan.quay)], bool)

    @cached_property
    def late_chance(self) -> Floats:
        return np.asarray((self.outcomes.end > self.limit).mean(axis=0))

    @cached_property
    def tide_chance(self) -> Floats:
        return np.asarray(self._misses_window(self.outcomes.start, self.outcomes.end).mean(axis=0))

    @cached_property
    def _window_ends(self) -> Floats:
        """Of the windows in which each vessel is planned to moor, and to leave."""
        table = self.plan.instance.timetable
        ends, lasts = np.full((2, len(self.plan.quay)), math.inf), dict[Calendar, Floats]()
        for row, times in enumerate([self.plan.start_ticks, self.plan.end_ticks]):
            for i, quay in enumerate(self.plan.quay):
                if (calendar := table.at(i, quay)[:2][row]) is None:
                    continue
                if calendar not in lasts:
                    lasts[calendar] = np.array([*(last for _, last in calendar.periods), math.inf])
                ends[row, i] = lasts[calendar][lasts[calendar].searchsorted(times[i])]
        return ends

    def _misses_window(self, start: Ints, end: Ints) -> Flags:
        return np.asarray((start > self._window_ends[0]) | (end > self._window_ends[1]))

    @cached_property
    def cause(self) -> list[int | None]:
        """Who most often makes it miss its due time or window; or, if it never does, moor late."""
        found = self.outcomes
        misses, misses_alone = (
            (end > self.limit) | self._misses_window(start, end)
            for start, end in ((found.start, found.end), (found.start_alone, found.end_alone))
        )
        has_misses, own = misses.any(axis=0), np.arange(len(self.plan.quay))
        suffers = np.where(has_misses, misses, found.start > self.plan.start_ticks)
        is_own = np.where(
            has_misses,
            misses_alone,
            (found.holder < 0) & (found.start_alone > self.plan.start_ticks),
        )
        culprits = np.where(suffers, np.where(is_own, own, found.holder), -1).T
        named = (row[row >= 0] for row in culprits)
        return [_most_frequent(row) if len(row) else None for row in named]

    @cached_property
    def arrive_by(self) -> Floats:
        """In nine futures of ten it would not have moored any sooner by being there before this."""
        table = self.plan.instance.timetable
        needed = np.minimum(self.plan.start_ticks, self.starts[0]) - table.passage
        return np.where(self.is_expected, np.maximum(table.exact_arrival, needed), np.nan)

    def rows(self) -> list[dict[str, Any]]:
        instance = self.plan.instance
        time, rows = instance.clock.time, []
        for i, cause in enumerate(self.cause):
            values = (
                *map(time, (*self.starts[:, i].tolist(), *self.ends[:, i].tolist())),
                round(self.late_chance.item(i), 3) if self.limit[i] < math.inf else None,
                round(self.tide_chance.item(i), 3) if self.has_windows[i] else None,
                None if cause is None else instance.vessels[cause].name,
                time(self.arrive_by.item(i)) if self.is_expected[i] else None,
            )
            rows.append(dict(zip(RISK_COLUMNS, values, strict=True)))
        return rows

    @property
    def policy(self) -> str:
        when = ", and does not moor before its planned time" * self.keeps_times
        text = f"each vessel keeps its planned place and its turn there{when}"
        if self.patience == math.inf:
            return text
        behind = f"over {self.plan.instance.clock.duration_text(self.patience)} " * (
            self.patience > 0
        )
        return f"{text}; one that falls {behind}behind its plan takes the best free place instead"


def likely_range(samples: NDArray[Any]) -> NDArray[Any]:
    """The 10% and 90% quantiles along the first axis. Both are samples, and so lie on the grid."""
    last = len(samples) - 1
    return np.sort(samples, axis=0)[[round(_LOW * last), round(_HIGH * last)]]


def _most_frequent(values: Ints) -> int:
    least = values.min()
    return int(least + np.bincount(values - least).argmax())
