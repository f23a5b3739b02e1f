"""Several cases that have played the same futures, and how they differ."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bap._model.instance import Instance
from bap._values.arrays import Floats

COMPARISON_COLUMNS = (
    "port", "policy", "objective", "margin", "difference", "difference_low", "difference_high",
    "waiting", "missed_limits", "runs",
)  # fmt: skip
_CONFIDENCE = 0.95


class Case(NamedTuple):
    port: str
    policy: str


@dataclass(frozen=True, eq=False)
class Comparison:
    """The arrays have a row for each case and a column for each run."""

    instance: Instance  # of the first port, for the units
    cases: tuple[Case, ...]
    scores: Floats
    waiting: Floats
    misses: Floats
    calls: float  # in a run, on average

    def label(self, index: int) -> str:
        """Only what tells the cases apart."""
        ports, policies = (len(set(column)) > 1 for column in zip(*self.cases, strict=True))
        port, policy = self.cases[index]
        return f"{port}, {policy}" if ports and policies else port if ports else policy

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for k, case in enumerate(self.cases):
            difference, margin = mean_and_margin(self.scores[k] - self.scores[0])
            apart = (difference, difference - margin, difference + margin) if k else (None,) * 3
            figures = (
                *mean_and_margin(self.scores[k]),
                *apart,
                self.waiting[k].mean(),
                self.misses[k].mean(),
            )
            values = (
                *case,
                *(None if x is None else round(float(x), 6) for x in figures),
                self.scores.shape[1],
            )
            rows.append(dict(zip(COMPARISON_COLUMNS, values, strict=True)))
        return rows


def mean_and_margin(values: Floats) -> tuple[float, float]:
    """The margin is half the width of Student's 95% confidence interval for the mean."""
    from scipy.special import stdtrit

    spread = np.std(values, ddof=1) / math.sqrt(len(values))
    return float(values.mean()), float(stdtrit(len(values) - 1, (1 + _CONFIDENCE) / 2) * spread)
