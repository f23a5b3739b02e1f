"""The problem as the solvers see it: whole numbers, rectangles and obstacles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import accumulate, chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bap import _core
from bap._values import limits
from bap._values.arrays import Floats, Ints
from bap._values.environment import checks_everything

NEVER = 2**30 - 1
_FEW_ROWS = 60  # so few are quicker to list than to copy as arrays

# The columns of the tables that have several.
_GANG = "cranes", "lowest_crane", "highest_crane", "rail_first", "rail_beyond"
_STRETCH = "mode", "first", "last"
_PERIOD = "calendar", "first", "last"
_OBSTACLE = "begin", "end", "low", "high", "first_crane", "beyond_crane"
_BERTH = "start", "position", "cranes", "first_crane", "hold"
_COUPLING = {
    "uses": ("group", "resource", "anchor", "from", "to", "amount"),
    "levels": ("resource", "from", "capacity", "one_way"),
    "bookings": ("resource", "begin", "end", "amount"),
    "links": ("from", "to", "lag"),
}
_MOVING = {
    "works": "length is_pinned since left quay_low quay_high rail_first rail_last",
    "paces": "mode cranes pace",
    "spots": "mode first last first_crane beyond_crane",
    "staffing": "mode pool",
    "gangs": "pool from capacity",
    "idle": "begin end twice_middle first_crane cranes",
}


def _named(table: str, names: Sequence[str], rows: NDArray[Any]) -> dict[str, NDArray[Any]]:
    columns = np.ascontiguousarray(rows.T, dtype=float)  # as the core reads them
    return {f"{table}.{name}": cells for name, cells in zip(names, columns, strict=True)}


@cache
def _empty(table: str, names: tuple[str, ...]) -> dict[str, NDArray[Any]]:
    return _named(table, names, np.empty((0, len(names))))


class Standing(Enum):
    """Of a lower bound against a plan. ``src/bapcore/model/cost_scale.hpp`` decides it."""

    BELOW = -1
    MEETS = 0
    ABOVE = 1


def standing_of_scores(bound: float, score: float, cancelling: float) -> Standing:
    """For values that need not be multiples of a step, and in which terms of some size cancel."""
    return Standing(_core.compare_bound(bound, score, 0, cancelling))


@dataclass(frozen=True, eq=False)
class Coupling:
    """Mirrors ``src/bapcore/model/coupling.hpp``. The first arrays have an entry for each mode."""

    moored: Ints
    latest_end: Ints
    uses: Ints  # the number of a group of `use_rows`, or -1
    second_due: Ints
    second_rate: Floats
    hold_surcharge: Floats
    use_rows: Ints
    levels: Ints
    bookings: Ints
    links: Ints

    @property
    def reach(self) -> int:
        return int(np.abs(self.use_rows[:, 3:5]).max(initial=0))

    def columns(self) -> dict[str, NDArray[Any]]:
        named = {f"modes.{k}": values for k, values in vars(self).items() if values.ndim == 1}
        for table, names in _COUPLING.items():
            rows = self.use_rows if table == "uses" else getattr(self, table)
            named |= _named(table, names, rows)
        return named | {"reach": np.array([self.reach])}

    def changes(self) -> Ints:
        """The times at which what is fixed changes."""
        levels, fixed_links = self.levels[:, 1], self.links[self.links[:, 0] < 0]
        times = levels[levels > -NEVER], self.bookings[:, 1:3].ravel(), fixed_links[:, 2]
        return np.concatenate(times)

    def times(self) -> Ints:
        """All that a best plan's times may be made of."""
        dues = self.second_due[(self.second_rate > 0) & (self.second_due < NEVER)]
        return np.concatenate(
            [self.changes(), dues, self.use_rows[:, 3:5].ravel(), self.links[:, 2]]
        )

    def in_steps_of(self, step: int) -> "Coupling":
        levels = self.levels.copy()
        levels[levels[:, 1] > -NEVER, 1] //= step
        return replace(
            self,
            latest_end=_limit_in_steps(self.latest_end, step),
            second_due=_limit_in_steps(self.second_due, step),
            second_rate=self.second_rate * step,
            hold_surcharge=self.hold_surcharge * step,
            use_rows=self.use_rows // np.array([1, 1, 1, step, step, 1]),
            levels=levels,
            bookings=self.bookings // np.array([1, step, step, 1]),
            links=self.links // np.array([1, 1, step]),
        )


@dataclass(frozen=True, eq=False)
class MovingCranes:
    """Mirrors ``src/bapcore/model/moving_cranes.hpp``. There is a row of `works` for each mode."""

    interval: int
    phase: int
    works: Floats
    paces: Floats
    spots: Ints
    staffing: Ints
    gangs: Ints
    idle: Ints

    def columns(self) -> dict[str, NDArray[Any]]:
        named = {"crane_interval": np.array([self.interval]), "crane_phase": np.array([self.phase])}
        for table, names in _MOVING.items():
            named |= _named(table, names.split(), getattr(self, table))
        return named

    def slowest(self) -> Ints:
        """For each mode, the longest that its work can take."""
        longest = np.zeros(len(self.works))
        np.maximum.at(longest, self.paces[:, 0].astype(int), 1 / self.paces[:, 2])
        return np.asarray(np.ceil(longest), dtype=np.int64)


def _limit_in_steps(limits: Ints, step: int) -> Ints:
    return np.where(limits < NEVER, limits // step, NEVER)


@dataclass(frozen=True, eq=False)
class Problem:
    """Mirrors ``src/bapcore/model/vessel.hpp``.

    A plan has a row of (start, position, cranes, first crane, hold) for each vessel.
    The arrays of one dimension have an entry for each mode, in order of vessel.
    """

    vessel: Ints
    turn: Ints  # its vessel's place in the order of arrival
    release: Ints
    duration: Ints
    length: Ints
    late_after: Ints
    latest: Ints  # the last start, or NEVER
    entries: Ints  # the number of a calendar, or -1
    exits: Ints
    fee: Floats
    waiting_rate: Floats
    tardiness_rate: Floats
    hold_rate: Floats
    preferred: Ints
    distance_rate: Floats
    gangs: Ints  # a row for each mode, as in `Gang`
    reach: Ints  # the first of its rows of `reaches`, or -1
    reaches: Ints
    stretches: Ints
    periods: Ints
    pauses: Ints  # like the periods, but half-open
    buffer: int
    obstacles: Ints
    coupling: Coupling | None
    moving: MovingCranes | None  # a plan then has its spells as further rows
    makespan_rate: float
    makespan_floor: int
    cost_step: float
    safe: Ints | None = None  # a plan in which no vessel misses; only the limited ones' rows count

    def __len__(self) -> int:
        return int(self.vessel[-1]) + 1 if len(self.vessel) else 0

    def over_modes(self, extreme: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """For each vessel, the least or greatest value of its modes."""
        firsts = np.searchsorted(self.vessel, np.arange(len(self)))
        return extreme.reduceat(values, firsts) if len(self) else values

    @cached_property
    def pinned(self) -> NDArray[np.bool_]:
        """For each vessel, whether it cannot wait at all."""
        latest, release = (
            self.over_modes(np.maximum, self.latest),
            self.over_modes(np.minimum, self.release),
        )
        return np.asarray(latest <= release)

    @cached_property
    def limited(self) -> NDArray[np.bool_]:
        """For each vessel, whether it cannot wait for ever."""
        return np.asarray(self.over_modes(np.maximum, self.latest) < NEVER)

    @cached_property
    def has_limits(self) -> bool:
        return bool((self.latest < NEVER).any() and self.limited.any())

    @cached_property
    def rebates(self) -> float:
        return float(-self.fee[self.fee < 0].sum())

    def standing(self, bound: float, cost: float) -> Standing:
        return Standing(_core.compare_bound(bound, cost, self.cost_step, self.rebates))

    def columns(self) -> dict[str, NDArray[Any]]:
        """All of it, by the names that ``src/bapcore/model/tables.cpp`` reads."""
        named = {f"modes.{name}": values for name, values in self._by_mode().items()}
        for name in ("makespan_rate", "makespan_floor", "cost_step", "buffer"):
            named[name] = np.array([getattr(self, name)], dtype=float)
        for table, rows, names in (
            ("modes", self.gangs, _GANG),
            ("reaches", self.reaches, ("first", "last")),
            ("stretches", self.stretches, _STRETCH),
            ("periods", self.periods, _PERIOD),
            ("pauses", self.pauses - np.array([0, 0, 1]), _PERIOD),
            ("obstacles", self.obstacles, _OBSTACLE),
            ("safe", np.empty((0, len(_BERTH))) if self.safe is None else self.safe, _BERTH),
        ):
            named |= _named(table, names, rows) if len(rows) else _empty(table, names)
        named |= self.moving.columns() if self.moving else {}
        return named | (self.coupling.columns() if self.coupling else {})

    def _by_mode(self) -> dict[str, NDArray[Any]]:
        values = ((name, getattr(self, name)) for name in self.__dataclass_fields__)
        return {k: v for k, v in values if isinstance(v, np.ndarray) and v.ndim == 1}

    def core(self) -> _core.Problem:
        _core.set_assertions(checks_everything())
        return _core.Problem(self.columns())

    def cost(self, plan: Ints) -> float:
        """Infinite unless the plan is valid on the grid, which is stricter than the exact rules."""
        plan = plan[: len(self)]  # moving cranes are left to the checker
        within = (plan >= 0).all() and (plan <= limits.HORIZON).all()
        return self.core().cost(plan) if within else math.inf

    def admits(self, plan: Ints) -> bool:
        return self.cost(plan) < math.inf

    @cached_property
    def cost_in_single_file(self) -> float:
        """What it would cost at most to let vessels without limits moor one at a time."""
        horizon = self.horizon()
        rates = self.waiting_rate + self.tardiness_rate
        if self.coupling:
            rates = rates + self.coupling.second_rate + self.coupling.hold_surcharge
        away = self.distance_rate * self.stretches[:, 2].max(initial=0)
        return float((self.fee + away + rates * horizon).sum() + self.makespan_rate * horizon)

    def horizon(self) -> int:
        """A time by which some best plan has ended: all could go one by one."""
        times = self.release, self.obstacles[:, :2], self.periods[:, 2], self.pauses[:, 2]
        quiet = max(int(values.max(initial=0)) for values in times)
        stays = sum(self.over_modes(np.maximum, self.duration).tolist())
        if coupling := self.coupling:
            quiet = max(quiet, int(coupling.changes().max(initial=0)))
            lags = coupling.links[coupling.links[:, 0] >= 0, 2].clip(0)
            stays += 4 * coupling.reach * len(self) + int(lags.sum())
        if moving := self.moving:
            quiet = max(quiet, moving.gangs[:, 1].max(initial=0), moving.idle[:, 1].max(initial=0))
            stays += int(self.over_modes(np.maximum, moving.slowest()).sum())
            stays += moving.interval * len(self)
        return int(quiet + stays)

    def longest_waits(self, cutoff: float, horizon: int) -> Ints:
        """The longest that each mode can wait before it alone costs more than the cutoff."""
        longest = (np.minimum(self.latest, horizon - self.duration) - self.release).astype(float)
        for rate, free_until, left in (
            (self.waiting_rate, self.release, cutoff - self.fee),
            (self.tardiness_rate, self.late_after, cutoff - self.fee),
            (
                np.full(len(self.fee), self.makespan_rate),
                self.makespan_floor - self.duration,
                cutoff,
            ),
        ):
            paid = np.divide(left, rate, out=np.full(len(rate), np.inf), where=rate > 0)
            longest = np.minimum(longest, free_until - self.release + paid)
        return np.asarray(np.floor(longest + 1e-6), dtype=np.int64)

    def common_step(self) -> int:
        """The largest unit in which all times are whole. No best plan needs a finer one."""
        if self.moving:
            return 1  # work can end at any time
        tardy = self.late_after[self.tardiness_rate > 0]
        times = [
            self.release,
            self.duration,
            tardy,
            self.obstacles[:, :2].ravel(),
            self.periods[:, 1],
        ]
        if len(self.pauses):
            times += [self.pauses[:, 1:].ravel(), np.array([self.buffer])]
        if self.coupling:
            if self.coupling.hold_surcharge.any():
                return 1  # a vessel then starts as late as it can
            times.append(self.coupling.times())
        return math.gcd(int(np.gcd.reduce(np.concatenate(times))), self.makespan_floor) or 1

    def in_steps_of(self, step: int) -> "Problem":
        """The same problem, at the same costs, in a larger unit of time."""
        if step == 1:
            return self
        coarse = self.cost_step * step
        fees = np.concatenate([self.fee, self.distance_rate]) / (self.cost_step or 1)
        fees_fit = not (np.rint(fees) % step).any()
        return replace(
            self,
            release=self.release // step,
            duration=self.duration // step,
            late_after=self.late_after // step,
            latest=_limit_in_steps(self.latest, step),
            waiting_rate=self.waiting_rate * step,
            tardiness_rate=self.tardiness_rate * step,
            hold_rate=self.hold_rate * step,
            periods=self.periods // np.array([1, step, step]),
            pauses=self.pauses // np.array([1, step, step]),
            buffer=self.buffer // step,
            coupling=self.coupling and self.coupling.in_steps_of(step),
            obstacles=self.obstacles // np.array([step, step, 1, 1, 1, 1]),
            makespan_rate=self.makespan_rate * step,
            makespan_floor=self.makespan_floor // step,
            cost_step=coarse if fees_fit else self.cost_step,
            safe=None if self.safe is None else self.safe // time_by(step),
        )

    def restricted_to(self, members: list[int]) -> "Problem":
        """Only these vessels, given in ascending order. Not for a coupled problem."""
        modes = np.flatnonzero(np.isin(self.vessel, members))
        stretches = self.stretches[np.isin(self.stretches[:, 0], modes)]
        stretches[:, 0] = np.searchsorted(modes, stretches[:, 0])
        own = {name: values[modes] for name, values in self._by_mode().items()}
        own["vessel"] = np.searchsorted(members, own["vessel"])
        return replace(self, stretches=stretches, gangs=self.gangs[modes], safe=None, **own)  # type: ignore[arg-type]


def distinct_rows(tables: Sequence[Sequence[Sequence[int]]], width: int) -> tuple[Ints, Ints, Ints]:
    """All rows, and each table's first row and number of them. Many tables are one object."""
    distinct = {id(own): own for own in tables}
    cells = np.fromiter(chain.from_iterable(chain.from_iterable(distinct.values())), np.int64)
    firsts = dict(zip(distinct, accumulate(map(len, distinct.values()), initial=0), strict=False))
    return (
        cells.reshape(-1, width),
        np.array([firsts[id(own)] for own in tables], dtype=np.int64),
        np.array([len(own) for own in tables], dtype=np.int64),
    )


def numbered_rows(tables: Sequence[Sequence[Sequence[int]]], width: int) -> Ints:
    """One after another, each row after the number of its table."""
    if sum(map(len, tables)) <= _FEW_ROWS:
        listed = [(k, *row) for k, own in enumerate(tables) for row in own]
        return np.array(listed, dtype=np.int64).reshape(-1, 1 + width)
    rows, firsts, counts = distinct_rows(tables, width)
    owners = np.repeat(np.arange(len(tables)), counts)
    offsets = firsts - counts.cumsum() + counts
    return np.column_stack([owners, rows[offsets[owners] + np.arange(len(owners))]])


def time_by(factor: int) -> Ints:
    """Scales only the times of a plan."""
    return np.array([factor, 1, 1, 1, factor])


def common_divisor(rates: Floats) -> float:
    """The largest number of which every rate is a multiple, or 0 if they are not that simple."""
    return _common_divisor(frozenset(rates[rates > 0].tolist()))


@lru_cache(maxsize=4)
def _common_divisor(rates: frozenset[float]) -> float:
    divisor = Fraction(0)
    for rate in sorted(rates):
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
