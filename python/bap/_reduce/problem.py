"""The problem as the solvers see it: whole numbers, rectangles and obstacles."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bap import _core
from bap._model import limits
from bap._model.arrays import Floats, Ints

_NEVER = 2**30 - 1


@dataclass(frozen=True, eq=False)
class Problem:
    """Mirrors ``src/bapcore/model/problem.hpp``. A plan has rows of (start, position)."""

    release: Ints
    duration: Ints
    length: Ints
    late_after: Ints
    pinned: NDArray[np.bool_]
    waiting_rate: Floats
    tardiness_rate: Floats
    stretches: Ints  # rows of (vessel, first, last)
    obstacles: Ints  # rows of (begin, end, low, high)
    makespan_rate: float
    makespan_floor: int
    cost_step: float
    safe: Ints | None = (
        None  # a plan in which the pinned vessels fit; the others' rows mean nothing
    )

    def __len__(self) -> int:
        return len(self.release)

    def core(self) -> _core.Problem:
        none, nothing = np.full(len(self), -1), np.zeros(len(self))
        latest = np.where(self.pinned, self.release, _NEVER)
        shape = self.release, self.duration, self.length, self.late_after, latest
        return _core.Problem(
            np.column_stack([np.arange(len(self)), *shape, none, none]),
            np.column_stack([nothing, self.waiting_rate, self.tardiness_rate, nothing]),
            self.stretches,
            np.empty((0, 3), dtype=np.int64),
            self.obstacles,
            self.makespan_rate,
            self.makespan_floor,
            self.cost_step,
            self.safe,
        )

    def cost(self, plan: Ints) -> float:
        start = plan[:, 0]
        late = np.maximum(0, start - self.late_after)
        overrun = (start + self.duration).max(initial=self.makespan_floor) - self.makespan_floor
        delays = self.waiting_rate * (start - self.release) + self.tardiness_rate * late
        return float(delays.sum() + self.makespan_rate * overrun)

    def cost_in_single_file(self) -> float:
        """What it would cost at most to let the vessels moor one at a time."""
        return self.cost(np.column_stack([self.horizon() - self.duration]))

    def admits(self, plan: Ints) -> bool:
        """Whether the plan is valid on the grid, which is stricter than the exact rules."""
        within = (plan >= 0).all() and (plan[:, 0] + self.duration <= limits.HORIZON).all()
        return bool(
            within and (plan[:, 1] <= limits.HORIZON).all() and self.core().cost(plan) < math.inf
        )

    def horizon(self) -> int:
        """A time by which some best plan has ended: all could go one by one."""
        quiet = max(self.release.max(initial=0), self.obstacles[:, :2].max(initial=0))
        return int(quiet) + sum(self.duration.tolist())

    def longest_waits(self, cutoff: float) -> Ints:
        """The longest that each vessel can wait before it alone costs more than the cutoff."""
        longest = (self.horizon() - self.duration - self.release).astype(float)
        for rate, free_until in (
            (self.waiting_rate, self.release),
            (self.tardiness_rate, self.late_after),
            (np.full(len(self), self.makespan_rate), self.makespan_floor - self.duration),
        ):
            paid = np.divide(cutoff, rate, out=np.full(len(self), np.inf), where=rate > 0)
            longest = np.minimum(longest, free_until - self.release + paid)
        return np.where(self.pinned, 0, np.floor(longest + 1e-6)).astype(np.int64)

    def common_step(self) -> int:
        """The largest unit in which all times are whole. No best plan needs a finer one."""
        tardy = self.late_after[self.tardiness_rate > 0]
        times = [self.release, self.duration, tardy, self.obstacles[:, :2].ravel()]
        return math.gcd(int(np.gcd.reduce(np.concatenate(times))), self.makespan_floor) or 1

    def in_steps_of(self, step: int) -> "Problem":
        """The same problem, at the same costs, in a larger unit of time."""
        return replace(
            self,
            release=self.release // step,
            duration=self.duration // step,
            late_after=self.late_after // step,
            waiting_rate=self.waiting_rate * step,
            tardiness_rate=self.tardiness_rate * step,
            obstacles=self.obstacles // np.array([step, step, 1, 1]),
            makespan_rate=self.makespan_rate * step,
            makespan_floor=self.makespan_floor // step,
            cost_step=self.cost_step * step,
            safe=None if self.safe is None else self.safe // np.array([step, 1]),
        )

    def restricted_to(self, members: list[int]) -> "Problem":
        """Only these vessels, given in ascending order."""
        stretches = self.stretches[np.isin(self.stretches[:, 0], members)]
        stretches[:, 0] = np.searchsorted(members, stretches[:, 0])
        per_vessel: dict[str, Any] = {
            name: value[members]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray) and value.ndim == 1
        }
        return replace(self, stretches=stretches, safe=None, **per_vessel)


def common_divisor(rates: Floats) -> float:
    """The largest number of which every rate is a multiple, or 0 if they are not that simple."""
    divisor = Fraction(0)
    for rate in np.unique(rates[rates > 0]).tolist():
        exact = Fraction(rate).limit_denominator(10_000)
        if abs(exact - rate) > 1e-14 * rate:
            return 0.0
        denominator = math.lcm(divisor.denominator, exact.denominator)
        if denominator > 10**6:
            return 0.0
        divisor = Fraction(
            math.gcd(int(divisor * denominator), int(exact * denominator)), denominator
        )
    return float(divisor)
