"""Constraints (1) to (9) of the paper, tightened, in CVXPY. Only the worker process imports this.

The variables are each vessel's wait, position and lateness, and the makespan's overrun, so the
objective has no constant and a solver's dual bound needs no correction.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from bap._model.arrays import Ints
from bap._reduce.problem import Problem


class Model:
    """The plans that cost at most `cutoff`, with costs counted in `unit`."""

    def __init__(self, problem: Problem, cutoff: float, unit: float) -> None:
        self.problem = problem
        count = len(problem)
        vessel, first, last = problem.stretches.T
        self.lowest = first[np.searchsorted(vessel, np.arange(count))]
        self.highest = last[np.searchsorted(vessel, np.arange(count), side="right") - 1]
        self.longest_wait = problem.longest_waits(cutoff)
        self.wait = cp.Variable(count, integer=True, bounds=[0, self.longest_wait.astype(float)])
        self.position = cp.Variable(
            count, integer=True, bounds=[self.lowest.astype(float), self.highest.astype(float)]
        )
        late, overrun = cp.Variable(count, nonneg=True), cp.Variable(integer=True)
        start = problem.release + self.wait
        cost = (
            problem.waiting_rate / unit @ self.wait
            + problem.tardiness_rate / unit @ late
            + problem.makespan_rate / unit * overrun
        )
        constraints = [
            cost <= cutoff / unit,
            late >= start - problem.late_after,
            overrun >= 0,
            overrun >= start + problem.duration - problem.makespan_floor,
            *self._one_stretch_each(),
            *self._no_overlap(start),
        ]
        self.program = cp.Problem(cp.Minimize(cost), constraints)

    def plan(self) -> Ints | None:
        if self.wait.value is None or self.position.value is None:
            return None
        berths = np.column_stack([self.problem.release + self.wait.value, self.position.value])
        return np.asarray(np.rint(berths), dtype=np.int64)

    def _one_stretch_each(self) -> list[Any]:
        vessel, first, last = self.problem.stretches.T
        if len(vessel) == len(self.problem):
            return []
        chosen = cp.Variable(len(vessel), boolean=True)
        owner = _incidence(vessel, len(self.problem))
        return [
            owner @ chosen == 1,
            self.position >= owner @ cp.multiply(first, chosen),
            self.position <= owner @ cp.multiply(last, chosen),
        ]

    def _no_overlap(self, start: Any) -> list[Any]:
        """One binary for each way that a pair can be apart, each with its own least valid M."""
        problem, count = self.problem, len(self.problem)
        begin, end, low, high = problem.obstacles.T
        # Obstacles join the vessels as boxes that cannot move. Times come first, then positions.
        variable = cp.hstack([part for part in (start, begin, self.position, low) if part.size])
        least = np.concatenate([problem.release, begin, self.lowest, low])
        most = np.concatenate([problem.release + self.longest_wait, begin, self.highest, low])
        size = np.concatenate([problem.duration, end - begin, problem.length, high - low])
        boxes = count + len(begin)

        i, j = np.nonzero(np.arange(count)[:, None] < np.arange(boxes))
        lower = np.stack([i, j, boxes + i, boxes + j])
        upper = np.stack([j, i, boxes + j, boxes + i])
        big_m = most[lower] + size[lower] - least[upper]
        can_meet = (big_m > 0).all(axis=0)
        if not can_meet.any():
            return []
        lower, upper, big_m = lower[:, can_meet], upper[:, can_meet], big_m[:, can_meet]
        possible = least[lower] + size[lower] <= most[upper]
        if not possible.any(axis=0).all():
            return [self.wait[0] <= -1]  # a pair that must overlap: nothing is this cheap
        pair = np.nonzero(possible)[1]
        lower, upper, big_m = lower[possible], upper[possible], big_m[possible]
        apart = cp.Variable(len(pair), boolean=True)
        return [
            _incidence(pair, possible.shape[1]) @ apart == 1,
            variable[lower] + size[lower] <= variable[upper] + cp.multiply(big_m, 1 - apart),
        ]


def _incidence(owners: Ints, count: int) -> Any:
    columns = np.arange(len(owners))
    return sparse.csr_array((np.ones(len(owners)), (owners, columns)), shape=(count, len(owners)))
