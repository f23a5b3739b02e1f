"""The model's rows for moving cranes.

Each vessel has a binary for every run of cranes that it could have in every period. Periods are cut
into segments wherever a pause, a shift or an outage begins or ends, and its work is summed over
those. Two vessels whose work overlaps, and who both work in a period, do so at once in it.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise, permutations
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from bap._reduce.problem import NEVER, MovingCranes, Problem
from bap._solvers.milp.coupling import Times
from bap._solvers.milp.incidence import incidence
from bap._values.arrays import Ints
from bap._values.periods import Pauses

_MOST_RUNS = 500_000
_NOISE = 1e-9  # as in the core

_Terms = Iterable[tuple[int, float]]  # variables and their coefficients


class _Run(NamedTuple):
    variable: int
    mode: int
    cranes: int
    first: int
    pace: float


class CraneRows:
    """Variables are numbered: the model's starts, ends, positions and modes, and then its own."""

    def __init__(self, problem: Problem, cranes: MovingCranes, starts: Times, ends: Times) -> None:
        self.problem, self.cranes, self.starts, self.ends = problem, cranes, starts, ends
        count = len(problem)
        self._start, self._end, self._position, self._mode = (k * count for k in range(4))
        self._first_own = 3 * count + len(problem.vessel)
        self._limits: list[float] = []  # of its own variables; a limit of 1 makes a binary
        self._rows: list[tuple[list[tuple[int, float]], float]] = []
        self._far = float(ends.most.max(initial=0) + cranes.interval)
        self._wide = 2.0 * (problem.stretches[:, 2].max(initial=0) + problem.length.max(initial=0))
        self._many = float(cranes.works[:, 7].max(initial=0) + 1)
        self._runs: dict[int, dict[int, list[_Run]]] = {}  # by vessel and period
        self._active: dict[int, dict[tuple[int, int], int]] = {}  # by vessel and segment
        self._begins: dict[int, tuple[list[tuple[int, float]], float]] = {}  # of each one's work
        self._ready: dict[int, int] = {}
        self._orders: dict[tuple[int, int], int] = {}

    def rows(self, position: Any, in_mode: Any) -> list[Any]:
        for i in range(len(self.problem)):
            self._add_vessel(i)
        for i, j in combinations(self._runs, 2):
            self._keep_in_order(i, j)
        for i in self._runs:
            self._keep_clear_of_the_idle(i)
            for pool in np.unique(self.cranes.gangs[:, 0]).tolist():
                self._keep_to_the_gangs(i, pool)
        limits = np.array(self._limits)
        # Two variables, since CVXPY's releases differ on how to make a part of one integer.
        parts = (
            (np.flatnonzero((limits == 1) == is_whole), is_whole) for is_whole in (True, False)
        )
        self._own: Any = sum(
            incidence(own, len(limits))
            @ cp.Variable(len(own), bounds=[0, limits[own]], integer=is_whole)
            for own, is_whole in parts
            if len(own)
        )
        cells = [(k, *term) for k, (terms, _) in enumerate(self._rows) for term in terms]
        rows, columns, values = zip(*cells, strict=True)
        shape = len(self._rows), self._first_own + len(limits)
        everything = cp.hstack([self.starts.value, self.ends.value, position, in_mode, self._own])
        matrix = sparse.csr_array((values, (rows, columns)), shape=shape)
        return [matrix @ everything <= np.array([most for _, most in self._rows])]

    def spells(self) -> Ints:
        """One for each period, as the further rows of a plan."""
        edge, chosen = self._edge, self._own.value > 0.5
        rows = [
            (edge(period), i, run.cranes, run.first, edge(period + 1))
            for i, own in self._runs.items()
            for period, runs in own.items()
            for run in runs
            if chosen[run.variable - self._first_own]
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 5)

    def _new(self, limit: float = 1) -> int:
        self._limits.append(limit)
        return self._first_own + len(self._limits) - 1

    def _require(self, terms: _Terms, most: float, *when: int, slack: float = 0) -> None:
        """The terms add up to at most this, and `slack` more for each binary that is 0."""
        self._rows.append(([*terms, *((k, slack) for k in when)], most + slack * len(when)))

    def _edge(self, period: int) -> int:
        return period * self.cranes.interval - self.cranes.phase

    def _period(self, time: int) -> int:
        return (time + self.cranes.phase) // self.cranes.interval

    def _add_vessel(self, i: int) -> None:
        modes = np.flatnonzero(self.problem.vessel == i).tolist()
        spots = [(self._new(), *row) for row in self.cranes.spots.tolist() if row[0] in modes]
        for m in modes:
            own = [(k, 1) for k, mode, *_ in spots if mode == m]
            self._require([*own, (self._mode + m, -1)], 0)
            self._require([*((k, -1) for k, _ in own), (self._mode + m, 1)], 0)
        self._require([(self._position + i, -1), *((spot[0], spot[2]) for spot in spots)], 0)
        self._require([(self._position + i, 1), *((spot[0], -spot[3]) for spot in spots)], 0)
        paces = [(int(m), int(q), pace) for m, q, pace in self.cranes.paces.tolist() if m in modes]
        if not paces:
            return
        _, is_pinned, since, left = self.cranes.works[modes[0], :4].tolist()
        paused, exits = self.problem.pauses, self.problem.exits
        pauses = {m: Pauses(paused[paused[:, 0] == exits[m], 1:].tolist()) for m in modes}
        first = max(int(since), self.starts.least.item(i))
        slowest = int(left / min(pace for *_, pace in paces)) + 1
        latest = max(first, self.starts.most.item(i))
        last = int(max(own.finish(latest, slowest) for own in pauses.values()))
        last = min(last, self.ends.most.item(i) - self.problem.buffer)
        self._begins[i] = (
            ([], since) if since > self.starts.least[i] else ([(self._start + i, 1)], 0)
        )
        self._ready[i] = self._new(self._far + 1)
        self._require([(self._ready[i], 1), (self._end + i, -1)], -self.problem.buffer)
        self._runs[i], self._active[i], work = {}, {}, []
        for period in range(self._period(first), self._period(max(first, last - 1)) + 1):
            runs = self._runs[i][period] = list(self._add_runs(spots, paces, bool(is_pinned)))
            for segment in self._segments(period):
                working = [run for run in runs if not pauses[run.mode].within(*segment)]
                work += self._add_segment(i, segment, runs, working)
        scale = 1 / min(pace for *_, pace in paces)  # keeps the solver's tolerance small beside it
        self._require(((k, -pace * scale) for k, pace in work), (_NOISE - left) * scale)

    def _add_runs(self, spots: list[Any], paces: list[Any], is_pinned: bool) -> Iterable[_Run]:
        runs = []
        for m, count, pace in paces:
            reached: dict[int, list[int]] = defaultdict(list)
            for k, _, _, _, low, beyond in (spot for spot in spots if spot[1] == m):
                for first in range(low, beyond - count + 1)[: 1 if is_pinned else None]:
                    reached[first].append(k)
            for first, there in reached.items():
                runs.append(_Run(self._new(), m, count, first, pace))
                self._require([(runs[-1].variable, 1), *((k, -1) for k in there)], 0)
        self._require(((run.variable, 1) for run in runs), 1)
        if len(self._limits) > _MOST_RUNS:
            raise ValueError("the model is too large; give a longer crane_interval")
        return runs

    def _segments(self, period: int) -> list[tuple[int, int]]:
        begin, end, cranes = self._edge(period), self._edge(period + 1), self.cranes
        times = np.concatenate(
            [self.problem.pauses[:, 1:].ravel(), cranes.gangs[:, 1], cranes.idle[:, :2].ravel()]
        )
        return list(
            pairwise([begin, *np.unique(times[(begin < times) & (times < end)]).tolist(), end])
        )

    def _add_segment(
        self, i: int, segment: tuple[int, int], runs: list[_Run], working: list[_Run]
    ) -> list[tuple[int, float]]:
        """Returns the times worked, with their paces."""
        (begin, end), (terms, offset), ready, far = (
            segment,
            self._begins[i],
            self._ready[i],
            self._far,
        )
        active = self._active[i][segment] = self._new()
        before, after = self._new(), self._new()
        self._require([(active, -1), (before, -1), (after, -1)], -1)
        self._require([(ready, 1)], begin, before, slack=2 * far)
        self._require([(after, 0), *_negated(terms)], offset - end, after, slack=2 * far)
        self._require([(active, 1), *((run.variable, -1) for run in runs)], 0)
        times = []
        for pace in sorted({run.pace for run in working}):
            times.append((self._new(end - begin + 0.5), pace))
            own = ((run.variable, begin - end) for run in working if run.pace == pace)
            self._require([(times[-1][0], 1), *own], 0)
        worked = [(k, 1.0) for k, _ in times]
        self._require([*worked, (active, begin - end)], 0)
        self._require([*worked, (ready, -1)], -begin, active, slack=2 * far)
        self._require([*worked, *terms], end - offset, active, slack=2 * far)
        self._require([*worked, *terms, (ready, -1)], -offset, active, slack=2 * far)
        return times

    def _done_before(self, i: int, j: int) -> int:
        """A binary that is 1 only if the first one's work is done when the second's begins."""
        if (i, j) not in self._orders:
            terms, offset = self._begins[j]
            order = self._orders[i, j] = self._new()
            self._require(
                [(self._ready[i], 1), *_negated(terms)], offset, order, slack=2 * self._far
            )
        return self._orders[i, j]

    def _middle(self, i: int) -> list[tuple[int, float]]:
        """Twice over."""
        modes = np.flatnonzero(self.problem.vessel == i).tolist()
        return [
            (self._position + i, 2),
            *((self._mode + m, self.cranes.works[m, 0]) for m in modes),
        ]

    def _keep_in_order(self, i: int, j: int) -> None:
        shared = [s for s in self._active[i] if s in self._active[j]]
        if not shared:
            return
        below = {pair: self._new() for pair in permutations((i, j))}
        ways = [*below.values(), self._done_before(i, j), self._done_before(j, i)]
        self._require(((k, -1) for k in ways), -1)
        for (lower, upper), order in below.items():
            self._require(
                [*self._middle(lower), *_negated(self._middle(upper))], 0, order, slack=self._wide
            )
            for segment in shared:
                low, high = (self._runs[k][self._period(segment[0])] for k in (lower, upper))
                terms = [(r.variable, r.first + r.cranes) for r in low]
                terms += [(r.variable, -r.first) for r in high]
                both = self._active[i][segment], self._active[j][segment]
                self._require(terms, 0, order, *both, slack=self._many)

    def _keep_clear_of_the_idle(self, i: int) -> None:
        for begin, end, middle, first, count in self.cranes.idle.tolist():
            segments = [s for s in self._active[i] if begin <= s[0] < end]
            sides = []
            if segments and middle > -NEVER:
                sides = [self._new(), self._new()]
                self._require(((k, -1) for k in sides), -1)
                self._require(self._middle(i), middle - 1, sides[0], slack=self._wide)
                self._require(
                    _negated(self._middle(i)), -middle, sides[1], slack=self._wide + middle
                )
            for segment in segments:
                runs, active = self._runs[i][self._period(segment[0])], self._active[i][segment]
                not_below = {r.variable for r in runs if r.first + r.cranes > first}
                not_above = {r.variable for r in runs if r.first < first + count}
                if not sides:
                    self._require(((k, 1) for k in not_below & not_above), 0, active, slack=1)
                for side, wrong in zip(sides, (not_below, not_above), strict=False):
                    self._require(((k, 1) for k in wrong), 0, active, side, slack=1)

    def _keep_to_the_gangs(self, i: int, pool: int) -> None:
        """The load is highest when some vessel begins, or a segment does."""
        staffed = {m for m, own in self.cranes.staffing.tolist() if own == pool}
        levels = self.cranes.gangs[self.cranes.gangs[:, 0] == pool]
        present: dict[int, int] = {}  # 1 if that vessel is at work when this one begins

        def cranes(k: int, segment: tuple[int, int]) -> list[tuple[int, float]]:
            runs = self._runs[k][self._period(segment[0])]
            return [(run.variable, run.cranes) for run in runs if run.mode in staffed]

        for segment, active in self._active[i].items():
            loads = cranes(i, segment)
            for j in (j for j in self._runs if j != i and segment in self._active[j]):
                if j not in present:
                    (own, offset), (other, other_offset) = self._begins[i], self._begins[j]
                    present[j], later = self._new(), self._new()
                    terms = [(later, 0), *own, *_negated(other)]
                    self._require(terms, other_offset - offset - 1, later, slack=2 * self._far)
                    self._require(
                        [(present[j], -1), (later, -1), (self._done_before(j, i), -1)], -1
                    )
                loads.append((self._new(self._many + 1), 1))
                both = present[j], self._active[j][segment]
                self._require([*cranes(j, segment), (loads[-1][0], -1)], 0, *both, slack=self._many)
            size = levels[levels[:, 1] <= segment[0], 2].item(-1)
            self._require(loads, size, active, slack=self._many * len(loads))


def _negated(terms: _Terms) -> list[tuple[int, float]]:
    return [(k, -value) for k, value in terms]
