"""The model's rows for a coupled problem: holds, links and resources.

Two bookings that may meet have a binary for "the first ends before the second begins". A pool has
a flow: each booking takes its units from those that have ended before it, or from the pool itself
(Artigues, Michelon and Reusser, 2003). A size that varies is its largest, less fixed bookings.
"""

from itertools import combinations, pairwise
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from bap._reduce.problem import NEVER, Coupling, Problem
from bap._solvers.milp.incidence import incidence
from bap._solvers.milp.pieces import open_periods
from bap._values.arrays import Ints
from bap._values.periods import Calendar

_END, _STAY = 1, 2


class Times(NamedTuple):
    """An expression with one time for each vessel, and its range."""

    value: Any
    least: Ints
    most: Ints


class _Job(NamedTuple):
    """A booking whose begin and end are so far from two events. The last event is time 0."""

    begin_event: int
    begin: int
    end_event: int
    end: int
    amount: int
    modes: tuple[int, ...]  # that have it; none if it is fixed


class CouplingRows:
    def __init__(
        self, problem: Problem, coupling: Coupling, starts: Times, ends: Times, in_mode: Any
    ) -> None:
        self.problem, self.coupling, self.in_mode = problem, coupling, in_mode
        # Event 2i is the start of vessel i, and the next its end.
        count = len(self.problem)
        by_event = np.arange(2 * count).reshape(2, count).T.ravel()
        self.times = cp.hstack([starts.value, ends.value, np.zeros(1)])[
            np.append(by_event, 2 * count)
        ]
        self.least, self.most = (
            np.append(np.column_stack(pair).ravel(), 0)
            for pair in ((starts.least, ends.least), (starts.most, ends.most))
        )
        self.zero = 2 * count

    def rows(self) -> list[Any]:
        rows = self._exits()
        if len(links := self.coupling.links):
            first = np.where(links[:, 0] < 0, self.zero, 2 * links[:, 0] + 1)
            rows.append(self.times[links[:, 1]] >= self.times[first] + links[:, 2])
        for resource in np.unique(self.coupling.use_rows[:, 1]).tolist():
            levels = self.coupling.levels[self.coupling.levels[:, 0] == resource]
            jobs = self._jobs(resource)
            if levels[0, 3]:
                rows += self._apart(jobs, lambda one, other: one.amount != other.amount)
            else:
                rows += self._pool(jobs, levels[:, 1:3].tolist())
        return rows

    def _exits(self) -> list[Any]:
        rows = []
        for i in np.unique(self.problem.vessel[self.problem.exits >= 0]).tolist():
            reach = Calendar([(self.least.item(2 * i + 1), self.most.item(2 * i + 1))])
            modes = np.flatnonzero(self.problem.vessel == i)
            least, most = [], []
            for calendar in np.unique(self.problem.exits[modes]).tolist():
                periods = (open_periods(self.problem, calendar) & reach).periods or [(1, 0)]
                first, last = np.array(periods).T
                chosen = cp.Variable(len(periods), boolean=True)
                own = modes[self.problem.exits[modes] == calendar]
                rows.append(cp.sum(chosen) == cp.sum(self.in_mode[own]))
                least.append(first @ chosen)
                most.append(last @ chosen)
            rows += [self.times[2 * i + 1] >= sum(least), self.times[2 * i + 1] <= sum(most)]
        return rows

    def _jobs(self, resource: int) -> list[_Job]:
        coupling, found = self.coupling, dict[tuple[int, ...], list[int]]()
        for group, _, anchor, begin, end, amount in coupling.use_rows[
            coupling.use_rows[:, 1] == resource
        ].tolist():
            for mode in np.flatnonzero(coupling.uses == group).tolist():
                start = 2 * self.problem.vessel.item(mode)
                key = (
                    start + (anchor == _END),
                    begin,
                    start + (anchor in (_END, _STAY)),
                    end,
                    amount,
                )
                found.setdefault(key, []).append(mode)
        jobs = [_Job(*key, tuple(modes)) for key, modes in found.items()]  # type: ignore[call-arg,arg-type]
        fixed = coupling.bookings[coupling.bookings[:, 0] == resource, 1:].tolist()
        return jobs + [_Job(self.zero, a, self.zero, b, amount, ()) for a, b, amount in fixed]

    def _overlap(self, first: _Job, second: _Job) -> tuple[int, int]:
        """The least and the most by which the first can end after the second begins."""
        offset = first.end - second.begin
        return (
            offset + self.least.item(first.end_event) - self.most.item(second.begin_event),
            offset + self.most.item(first.end_event) - self.least.item(second.begin_event),
        )

    def _before(self, pairs: list[tuple[_Job, _Job]]) -> tuple[Any, Any]:
        """For each pair a binary, and the row by which it puts the first before the second."""
        before = cp.Variable(len(pairs), boolean=True)
        ends, begins, offsets, most = np.array(
            [
                (a.end_event, b.begin_event, a.end - b.begin, self._overlap(a, b)[1])
                for a, b in pairs
            ]
        ).T
        overlap = self.times[ends] + offsets - self.times[begins]
        return before, overlap <= cp.multiply(most.clip(0), 1 - before)

    def _presence(self, jobs: list[_Job]) -> tuple[Any, list[Any]]:
        """1 for a job of the mode chosen. A moored vessel's hold is none if it takes no time."""
        owners = [k for k, job in enumerate(jobs) for _ in job.modes]
        modes = [mode for job in jobs for mode in job.modes]
        shape = len(jobs), len(self.problem.vessel)
        own = sparse.csr_array((np.ones(len(modes)), (owners, modes)), shape=shape)
        present = own @ self.in_mode + np.array([not job.modes for job in jobs])
        holds = [k for k, j in enumerate(jobs) if j.begin_event != j.end_event and j.begin > 0]
        if not holds:
            return present, []
        empty, row = self._before([(jobs[k], jobs[k]) for k in holds])
        return present - incidence(holds, len(jobs)) @ empty, [row]

    def _apart(self, jobs: list[_Job], conflict: Any) -> list[Any]:
        pairs = [
            (j, k)
            for j, k in combinations(range(len(jobs)), 2)
            if (jobs[j].modes or jobs[k].modes)
            and conflict(jobs[j], jobs[k])
            and min(self._overlap(jobs[j], jobs[k])[1], self._overlap(jobs[k], jobs[j])[1]) > 0
        ]
        if not pairs:
            return []
        present, rows = self._presence(jobs)
        (ahead, one), (behind, other) = (
            self._before([(jobs[pair[way]], jobs[pair[1 - way]]) for pair in pairs])
            for way in (0, 1)
        )
        first, second = np.array(pairs).T
        return [*rows, one, other, ahead + behind >= present[first] + present[second] - 1]

    def _pool(self, jobs: list[_Job], levels: list[list[int]]) -> list[Any]:
        size = max(capacity for _, capacity in levels)
        own = [job for job in jobs if job.modes]
        jobs = own + self._shortages(own, jobs[len(own) :], levels, size)
        if size <= 1:
            return self._apart(jobs, lambda one, other: True)
        arcs = [
            (j, k)
            for j, first in enumerate(jobs)
            for k, second in enumerate(jobs)
            if j != k and self._overlap(first, second)[0] <= 0
        ]
        present, rows = self._presence(jobs)
        units = cp.multiply(np.array([job.amount for job in jobs]), present)
        fresh = cp.Variable(len(jobs), nonneg=True)
        rows.append(cp.sum(fresh) <= size)
        if not arcs:
            return [*rows, fresh == units]
        flow = cp.Variable(len(arcs), nonneg=True)
        givers, takers = (incidence([arc[side] for arc in arcs], len(jobs)) for side in (0, 1))
        rows += [takers @ flow + fresh == units, givers @ flow <= units]
        unsure = [n for n, (j, k) in enumerate(arcs) if self._overlap(jobs[j], jobs[k])[1] > 0]
        if unsure:
            pairs = [(jobs[arcs[n][0]], jobs[arcs[n][1]]) for n in unsure]
            before, row = self._before(pairs)
            most = np.array([min(first.amount, second.amount) for first, second in pairs])
            rows += [row, flow[unsure] <= cp.multiply(most, before)]
        return rows

    def _shortages(
        self, own: list[_Job], fixed: list[_Job], levels: list[list[int]], size: int
    ) -> list[_Job]:
        """What the shifts and the fixed bookings take, as jobs that follow each other."""
        first = min(self.least.item(job.begin_event) + job.begin for job in own)
        last = max(self.most.item(job.end_event) + job.end for job in own)
        edges = {time for time, _ in levels} | {t for job in fixed for t in (job.begin, job.end)}
        jobs = []
        for begin, end in pairwise([first, *sorted(t for t in edges if first < t < last), last]):
            capacity = next(capacity for time, capacity in reversed(levels) if time <= begin)
            booked = sum(job.amount for job in fixed if job.begin <= begin < job.end)
            if begin < end < NEVER and (taken := size - max(0, capacity - booked)):
                jobs.append(_Job(self.zero, begin, self.zero, end, taken, ()))
        return jobs
