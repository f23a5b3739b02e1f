"""Constraints (1) to (9) of the paper, tightened, in CVXPY. It is imported only when it is used.

The variables are each vessel's wait, position and lateness, and the makespan's overrun, so the
objective has no constant and a solver's dual bound needs no correction. A vessel with several modes
or a calendar also chooses one of its `pieces`, and how far into it to start. One with cranes has
its first crane as a variable, and the binary that puts it below another puts its cranes below too.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bap._reduce.problem import NEVER, Coupling, Problem
from bap._solvers.milp.coupling import CouplingRows, Times
from bap._solvers.milp.crane_rows import CraneRows
from bap._solvers.milp.incidence import incidence
from bap._solvers.milp.pieces import Piece, pieces_of
from bap._values.arrays import Ints


class Model:
    """The plans that cost at most `cutoff`, with costs counted in `unit`.

    With a `horizon` it is for a user to add to. All rectangles then end by that time, and a pair
    may be held apart in several ways at once.
    """

    def __init__(
        self, problem: Problem, cutoff: float, unit: float, horizon: int | None = None
    ) -> None:
        self.problem, self._is_open = problem, horizon is not None
        self._horizon = problem.horizon() if horizon is None else horizon
        # For each binary of `apart`: 0 for time or 1 for position, the first box and the second.
        self.sides = np.empty((3, 0), dtype=np.int64)
        self.apart: Any = None
        count, each = len(problem), problem.over_modes
        firsts = np.searchsorted(problem.vessel, np.arange(count))
        has_calendar = each(np.maximum, np.maximum(problem.entries, problem.exits)) >= 0
        self.plain = plain = (np.bincount(problem.vessel) == 1) & ~has_calendar
        if problem.coupling:
            plain[:] = False
        self.crane_rows: CraneRows | None = None
        self.hold: Any = np.zeros(count)
        last_start = problem.release + problem.longest_waits(cutoff, self._horizon)
        pieces = [
            piece
            for mode in np.flatnonzero(~plain[problem.vessel]).tolist()
            for piece in pieces_of(problem, mode, last_start.item(mode), cutoff)
        ]
        self._find_ranges(pieces, last_start)
        waits = np.maximum(0, self.last_start - self.release).astype(float)
        self.wait = cp.Variable(count, "wait", integer=True, bounds=[0, waits])
        self.position = cp.Variable(
            count,
            "position",
            integer=True,
            bounds=[self.lowest.astype(float), self.highest.astype(float)],
        )
        if (self.last_start < self.release).any():  # a vessel that is too dear by itself
            self.program = cp.Problem(cp.Minimize(cp.sum(self.wait)), [self.wait[0] <= -1])
            return
        late, overrun = (
            cp.Variable(count, "late", nonneg=True),
            cp.Variable(name="overrun", integer=True),
        )
        self.start = self.release + self.wait
        # The pieces add their own part to each of these.
        self.stay: Any = problem.duration[firsts] * plain
        self.length: Any = problem.length[firsts] * plain
        self.in_mode: Any = plain[problem.vessel].astype(float)
        self.cost: Any = (
            problem.waiting_rate[firsts] * plain / unit @ self.wait
            + problem.tardiness_rate[firsts] * plain / unit @ late
            + problem.makespan_rate / unit * overrun
        )
        choices = self._one_piece_each(pieces, unit) if pieces else []
        choices += self._distances(unit) + self._cranes()
        if problem.coupling:
            choices += self._holds(problem.coupling, cutoff, unit)
            starts = Times(self.start, self.release, self.last_start)
            ends = Times(self.start + self.stay, self.least_end, self.most_end)
            choices += CouplingRows(problem, problem.coupling, starts, ends, self.in_mode).rows()
            if problem.moving:
                self.crane_rows = CraneRows(problem, problem.moving, starts, ends)
                choices += self.crane_rows.rows(self.position, self.in_mode)
        constraints = [
            *([self.cost <= cutoff / unit] if cutoff < np.inf else []),
            late >= self.start - problem.late_after[firsts],
            overrun >= 0,
            overrun >= self.start + self.stay - problem.makespan_floor,
            *([self.start + self.stay <= horizon] if self._is_open else []),
            *choices,
            *self._one_stretch_each(),
            *self._no_overlap(),
        ]
        self.program = cp.Problem(cp.Minimize(self.cost), constraints)

    def plan(self) -> Ints | None:
        if self.wait.value is None:
            return None
        # Where no two can meet, no constraint mentions the positions.
        position = self.lowest if self.position.value is None else self.position.value
        gangs = np.zeros((len(self.problem), 2))
        if self.problem.gangs.any():
            gangs = np.column_stack([_value(self.cranes), self.first_crane.value])
        berths = np.column_stack(
            [self.release + self.wait.value, position, gangs, _value(self.hold)]
        )
        rows = np.asarray(np.rint(berths), dtype=np.int64)
        return np.concatenate([rows, self.crane_rows.spells()]) if self.crane_rows else rows

    def _find_ranges(self, pieces: list[Piece], last_start: Ints) -> None:
        """The least and the most that each side of each vessel's rectangle can be."""
        problem, each = self.problem, self.problem.over_modes
        mode, first, last = problem.stretches.T
        modes = np.arange(len(problem.vessel))
        lowest = first[np.searchsorted(mode, modes)]
        highest = last[np.searchsorted(mode, modes, side="right") - 1]
        self.lowest, self.highest = each(np.minimum, lowest), each(np.maximum, highest)
        self.least_top = each(np.minimum, lowest + problem.length)
        self.most_top = each(np.maximum, highest + problem.length)
        self.release = each(np.minimum, problem.release)
        self.least_end = each(np.minimum, problem.release + problem.duration)
        self.last_start = np.where(self.plain, each(np.maximum, last_start), -1)
        self.most_end = np.where(self.plain, each(np.maximum, last_start + problem.duration), -1)
        for piece in pieces:
            i, end = problem.vessel[piece.mode], piece.first if piece.held else piece.last
            self.last_start[i] = max(self.last_start[i], piece.last)
            self.most_end[i] = max(self.most_end[i], end + piece.stay)

    def _one_piece_each(self, pieces: list[Piece], unit: float) -> list[Any]:
        problem = self.problem
        mode, first, last, stay, held, cost, slope = map(np.array, zip(*pieces, strict=True))
        vessel = problem.vessel[mode]
        chosen, delay = (
            cp.Variable(len(mode), "piece", boolean=True),
            cp.Variable(len(mode), "into_piece", nonneg=True),
        )
        owner = incidence(vessel, len(problem))
        self.stay = self.stay + owner @ (cp.multiply(stay, chosen) - cp.multiply(1.0 * held, delay))
        self.length = self.length + owner @ cp.multiply(problem.length[mode], chosen)
        self.in_mode = self.in_mode + incidence(mode, len(problem.vessel)) @ chosen
        self.cost = self.cost + cost / unit @ chosen + slope / unit @ delay
        choosers = np.flatnonzero(~self.plain)
        waits = cp.multiply(first - self.release[vessel], chosen) + delay
        return [
            owner[choosers] @ chosen == 1,
            delay <= cp.multiply(last - first, chosen),
            self.wait[choosers] == owner[choosers] @ waits,
        ]

    def _holds(self, coupling: Coupling, cutoff: float, unit: float) -> list[Any]:
        """Lets each vessel stay on, and charges all that the pieces have not."""
        problem, each = self.problem, self.problem.over_modes
        count, horizon = len(problem), self._horizon
        owner = incidence(problem.vessel, count)

        def chosen(values: Ints) -> Any:
            return owner @ sparse.diags_array(1.0 * values.clip(max=horizon)) @ self.in_mode

        last = np.minimum(coupling.latest_end, horizon).astype(float)
        for rate, free_until in (
            (problem.hold_rate, problem.release + problem.duration),
            (problem.tardiness_rate, problem.late_after + problem.duration),
            (coupling.second_rate, coupling.second_due),
        ):
            paid = np.divide(cutoff - problem.fee, rate, out=last.copy(), where=rate > 0)
            last = np.where(rate > 0, np.minimum(last, free_until + paid + 1e-6), last)
        self.most_end = np.maximum(each(np.maximum, last).astype(np.int64), self.least_end)
        self.hold = cp.Variable(count, "hold", integer=True, bounds=[0, 1.0 * self.most_end])
        self.stay = self.stay + self.hold
        end, duration = self.start + self.stay, chosen(problem.duration)
        late, overdue = (cp.Variable(count, name, nonneg=True) for name in ("tardy", "overdue"))
        self.cost = self.cost + sum(
            each(np.maximum, rate) / unit @ amount
            for rate, amount in (
                (problem.hold_rate, self.hold),
                (coupling.hold_surcharge, self.stay - duration),
                (problem.tardiness_rate, late),
                (coupling.second_rate, overdue),
            )
        )
        return [
            end <= self.most_end,
            end <= chosen(coupling.latest_end),
            late >= end - chosen(problem.late_after + problem.duration),
            overdue >= end - chosen(coupling.second_due),
        ]

    def _one_stretch_each(self) -> list[Any]:
        problem = self.problem
        mode, first, last = problem.stretches.T
        if len(mode) == len(problem):
            return []
        chosen = cp.Variable(len(mode), "stretch", boolean=True)
        owner = incidence(problem.vessel[mode], len(problem))
        return [
            incidence(mode, len(problem.vessel)) @ chosen == self.in_mode,
            self.position >= owner @ cp.multiply(first, chosen),
            self.position <= owner @ cp.multiply(last, chosen),
        ]

    def _distances(self, unit: float) -> list[Any]:
        """Modes with one preferred position share their rows, so most vessels need no M."""
        problem, modes = self.problem, np.flatnonzero(self.problem.distance_rate)
        if not len(modes):
            return []
        keys = np.column_stack([problem.vessel[modes], problem.preferred[modes]])
        unique, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        vessel, preferred = unique.T
        away = cp.Variable(len(vessel), "distance", nonneg=True)
        self.cost = self.cost + problem.distance_rate[modes[first]] / unit @ away
        elsewhere = 1 - incidence(group.ravel(), len(vessel)) @ self.in_mode[modes]
        beyond = self.position[vessel] - preferred
        return [
            away >= beyond - cp.multiply(self.highest[vessel] - preferred, elsewhere),
            away >= -beyond - cp.multiply(preferred - self.lowest[vessel], elsewhere),
        ]

    def _cranes(self) -> list[Any]:
        problem = self.problem
        if not problem.gangs.any():
            return []
        owner = incidence(problem.vessel, len(problem))
        count, lowest, highest = problem.gangs.T[:3]
        self.cranes, lowest, highest, self.has_cranes = (
            owner @ sparse.diags_array(1.0 * values) @ self.in_mode
            for values in (count, lowest, highest, count > 0)
        )
        self.first_crane = cp.Variable(len(problem), "first_crane", integer=True)
        return [self.first_crane >= lowest, self.first_crane <= highest, *self._within_reach()]

    def _within_reach(self) -> list[Any]:
        """A binary for each first crane of a mode that not all cranes reach everywhere."""
        problem, is_limited = self.problem, self.problem.reach >= 0
        _, lowest, highest, rail_first, _ = problem.gangs.T
        if not is_limited.any():
            return []
        mode, crane = np.array(
            [(m, k) for m in np.flatnonzero(is_limited) for k in range(lowest[m], highest[m] + 1)]
        ).T
        first, last = problem.reaches[problem.reach[mode] + crane - rail_first[mode]].T
        chosen = cp.Variable(len(mode), "run", boolean=True)
        owner = incidence(problem.vessel[mode], len(problem))
        other = 1 - owner @ chosen
        return [
            incidence(mode, len(problem.vessel)) @ chosen == cp.multiply(is_limited, self.in_mode),
            self.position >= owner @ cp.multiply(first, chosen),
            self.position <= owner @ cp.multiply(last, chosen) + cp.multiply(self.highest, other),
            self.first_crane >= owner @ cp.multiply(crane, chosen),
            self.first_crane <= owner @ cp.multiply(crane, chosen) + highest.max() * other,
        ]

    def _rivals_for_cranes(self, i: Ints, j: Ints) -> NDArray[np.bool_]:
        """For pairs of boxes, whether they may have cranes of one quay."""
        problem, each = self.problem, self.problem.over_modes
        count, _, _, first, beyond = problem.gangs.T
        first = np.append(each(np.minimum, np.where(count, first, NEVER)), problem.obstacles[:, 4])
        beyond = np.append(each(np.maximum, beyond), problem.obstacles[:, 5])
        return np.asarray(np.maximum(first[i], first[j]) < np.minimum(beyond[i], beyond[j]))

    def _cranes_in_order(self, lower: Ints, upper: Ints, apart: Any) -> list[Any]:
        """For boxes of which the first lies below the second if `apart` says so."""
        if not len(lower):
            return []
        first, beyond = self.problem.obstacles.T[4:]
        near, far, has_cranes = (
            cp.hstack([own, fixed]) if len(fixed) else own
            for own, fixed in (
                (self.first_crane, first),
                (self.first_crane + self.cranes, beyond),
                (self.has_cranes, 1.0 * (first < beyond)),
            )
        )
        excused = 3 - apart - has_cranes[lower] - has_cranes[upper]
        big_m = max(self.problem.gangs.max(), beyond.max(initial=0))
        return [far[lower] <= near[upper] + big_m * excused]

    def _no_overlap(self) -> list[Any]:
        """One binary for each way that a pair can be apart, each with its own least valid M."""
        count = len(self.problem)
        begin, end, low, high = self.problem.obstacles.T[:4]
        # Obstacles join the vessels as boxes that cannot move. Times come first, then positions.
        # A box has a near side and a far one on each axis.
        near = cp.hstack([part for part in (self.start, begin, self.position, low) if part.size])
        fars = self.start + self.stay, end, self.position + self.length, high
        far = cp.hstack([part for part in fars if part.size])
        least_near = np.concatenate([self.release, begin, self.lowest, low])
        most_near = np.concatenate([self.last_start, begin, self.highest, low])
        least_far = np.concatenate([self.least_end, end, self.least_top, high])
        most_far = np.concatenate([self.most_end, end, self.most_top, high])
        boxes = count + len(begin)

        i, j = np.nonzero(np.arange(count)[:, None] < np.arange(boxes))
        lower = np.stack([i, j, boxes + i, boxes + j])
        upper = np.stack([j, i, boxes + j, boxes + i])
        big_m = most_far[lower] - least_near[upper]
        rivals = self._rivals_for_cranes(i, j)
        can_meet = (big_m[:2] > 0).all(axis=0) & ((big_m[2:] > 0).all(axis=0) | rivals)
        if coupling := self.problem.coupling:
            moored = self.problem.over_modes(np.maximum, coupling.moored) > 0
            is_given = np.append(moored, np.ones(len(begin), dtype=bool))
            can_meet &= ~(is_given[i] & is_given[j])
        if not can_meet.any():
            return []
        lower, upper, big_m = lower[:, can_meet], upper[:, can_meet], big_m[:, can_meet].clip(0)
        possible = least_far[lower] <= most_near[upper]
        if not possible.any(axis=0).all():
            return [self.wait[0] <= -1]  # a pair that must overlap: nothing is this cheap
        side, pair = np.nonzero(possible)
        beside = np.flatnonzero((side >= 2) & rivals[can_meet][pair])
        lower, upper, big_m = lower[possible], upper[possible], big_m[possible]
        self.apart = apart = cp.Variable(len(pair), "apart", boolean=True)
        self.sides = np.stack([lower // boxes, lower % boxes, upper % boxes])
        ways = incidence(pair, possible.shape[1]) @ apart
        return [
            ways >= 1 if self._is_open else ways == 1,
            far[lower] <= near[upper] + cp.multiply(big_m, 1 - apart),
            *self._cranes_in_order(
                lower[beside] - boxes, upper[beside] - boxes, apart[beside] if len(beside) else None
            ),
        ]


def _value(expression: Any) -> Any:
    return expression.value if isinstance(expression, cp.Expression) else expression
