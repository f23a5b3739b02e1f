"""When and where each vessel of a scenario moors."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bap._model.arrays import Floats, Ints, snapped
from bap._model.clock import Clock, whole_if_possible
from bap._model.errors import InputError, Problems, quoted
from bap._model.scenario import Scenario
from bap._model.spells import Spell, Spells, spells_text
from bap._model.values import TimeLike, label, number
from bap._model.vessel import crane_count, describe, has_fixed_stay

COLUMNS = ("call", "name", "quay", "start", "end", "from", "to", "waiting", "arrival")
_IDENTIFIERS = ("imo", "call_id")  # further columns, where some vessel has one


@dataclass(frozen=True, eq=False)
class Schedule:
    """The inside of a `Plan`, with times in the scenario's ticks. It need not be valid."""

    scenario: Scenario
    start: Floats
    position: Floats
    quay: tuple[str, ...]
    cranes: Ints
    first_crane: Ints  # counts from 1; 0 without cranes
    leave: Floats | None = None  # the departures, unless each is as soon as can be
    spells: tuple[Spells, ...] | None = None  # empty for a vessel that keeps its first cranes

    def with_spells(self, spells: Sequence[Spells]) -> "Schedule":
        """Each vessel's `cranes` are those of its first spell, if it is given any."""
        runs = np.array([self.cranes, self.first_crane])
        for i, own in enumerate(spells):
            runs[:, i] = own[0][2:] if own else runs[:, i]
        # Where cranes are fixed, one spell says no more than that.
        kept = tuple(own if len(own) > 1 or self.scenario.cranes_move else () for own in spells)
        return replace(
            self, cranes=runs[0], first_crane=runs[1], spells=kept if any(kept) else None
        )

    def with_berths_of(self, other: "Schedule", indices: Collection[int]) -> "Schedule":
        """These vessels lie as in another schedule of the same scenario."""
        taken = np.isin(np.arange(len(self.quay)), list(indices))
        sources = [other if own else self for own in taken.tolist()]
        spells = tuple(own.spells[i] if own.spells else () for i, own in enumerate(sources))
        has_ends = self.leave is not None or other.leave is not None
        return Schedule(
            self.scenario,
            np.where(taken, other.start, self.start),
            np.where(taken, other.position, self.position),
            tuple(own.quay[i] for i, own in enumerate(sources)),
            np.where(taken, other.cranes, self.cranes),
            np.where(taken, other.first_crane, self.first_crane),
            np.where(taken, other.end, self.end) if has_ends else None,
            spells if any(spells) else None,
        )

    def spells_of(self, index: int) -> Spells:
        """Fixed cranes stay until the vessel leaves, and others until its work is done."""
        if self.spells and self.spells[index]:
            return self.spells[index]
        end = (self.ready if self.scenario.cranes_move else self.end).item(index)
        run = self.cranes.item(index), self.first_crane.item(index)
        return (Spell(self.start.item(index), end, *run),) if run[0] else ()

    @cached_property
    def ready(self) -> Floats:
        """When the work ends. A vessel holds its berth from then until it can leave."""
        ready = self.scenario.timetable.ready(self.start, self.position, self.quay, self.cranes)
        for i, own in enumerate(self.spells or ()):
            if own and not has_fixed_stay(self.scenario.vessels[i]):
                ready[i] = own[-1].end
        return ready

    @cached_property
    def end(self) -> Floats:
        return self.first_end if self.leave is None else self.leave

    @cached_property
    def first_end(self) -> Floats:
        """If no other vessel were in the way."""
        return self.scenario.timetable.end(self.ready, self.quay)

    @property
    def demurrage(self) -> Floats:
        table = self.scenario.timetable
        days = np.maximum(0, self.end - table.laytime_end) / table.clock.per_unit / 24
        return np.asarray(table.demurrage * days)

    @property
    def extra_stay(self) -> Floats:
        """A stay that is only not rounded up to the grid is no gain."""
        extra = self.end - self.start - self.scenario.timetable.handling
        return np.where((extra > -1) & (extra < 0), 0, extra)

    @property
    def tardiness(self) -> Floats:
        return np.asarray(np.maximum(0, self.end - self.scenario.timetable.due))

    @property
    def waiting(self) -> Floats:
        return self.start - self.scenario.timetable.at_the_berth

    @cached_property
    def distance(self) -> Floats:
        """From the preferred positions."""
        scale, distance = self.scenario.places.scale, np.zeros(len(self.quay))
        for i, preference in self.scenario.timetable.preferences.items():
            distance[i] = preference.distance(self.quay[i], self.position.item(i) * scale) / scale
        return distance

    @cached_property
    def score(self) -> float:
        """The objective in the user's unit of time."""
        table, terms = self.scenario.timetable, self.scenario.objective

        def weighted(times: Floats) -> float:
            return math.fsum((table.weight * times).tolist())

        zero = 0.0
        if table.clock.style.dated and len(self.start):
            zero = table.exact_arrival.min()
        makespan = float(self.end.max() - zero) if len(self.start) else 0.0
        ticks = (
            terms.waiting * weighted(self.waiting)
            + terms.makespan * makespan
            + terms.tardiness * weighted(self.tardiness)
        )
        if table.stays_vary:
            ticks += terms.extra_stay * weighted(self.extra_stay)
        away = terms.distance * weighted(self.distance) if table.preferences else 0
        money = terms.demurrage * math.fsum(self.demurrage.tolist()) if terms.demurrage else 0
        return ticks / table.clock.per_unit + away + money

    def same_berths(self, other: "Schedule") -> bool:
        return (
            np.array_equal(self.start, other.start)
            and np.array_equal(self.position, other.position)
            and self.quay == other.quay
            and (
                (self.leave is None and other.leave is None) or np.array_equal(self.end, other.end)
            )
            and np.array_equal(self.cranes, other.cranes)
            and np.array_equal(self.first_crane, other.first_crane)
            and (
                not (self.spells or other.spells)
                or all(self.spells_of(i) == other.spells_of(i) for i in range(len(self.quay)))
            )
        )

    def on(self, scenario: Scenario) -> "Schedule":
        """The same berths, for another scenario with as many vessels."""
        if scenario is self.scenario:
            return self
        starts = map(self.scenario.clock.time, self.start.tolist())
        return make_schedule(
            scenario,
            starts,
            self.position.tolist(),
            self.quay,
            self.cranes.tolist(),
            self.first_crane.tolist(),
            None if self.leave is None else map(self.scenario.clock.time, self.leave.tolist()),
            self.spells and [timed(own, self.scenario.clock) for own in self.spells],
        )

    def rows(self) -> list[dict[str, Any]]:
        clock = self.scenario.clock
        positions, waits = whole_if_possible(self.position), clock.durations(self.waiting)
        columns = (array.tolist() for array in (self.start, self.end, positions, waits))
        vessels, rows = self.scenario.vessels, []
        known = [key for key in _IDENTIFIERS if any(getattr(vessel, key) for vessel in vessels)]
        has_windows = any(vessel.window_start is not None for vessel in vessels)
        has_dues = np.isfinite(self.scenario.timetable.due).any()
        costs = self.demurrage.tolist() if self.scenario.timetable.demurrage.any() else None
        lateness = clock.durations(self.tardiness).tolist()
        for i, (start, end, low, waiting) in enumerate(zip(*columns, strict=True)):
            vessel = vessels[i]
            period = clock.time(start), clock.time(end)
            extent = low, round(low + vessel.length, 6)
            who = i + 1, vessel.name, self.quay[i]
            values = *who, *period, *extent, round(waiting, 6), vessel.arrival
            rows.append(dict(zip(COLUMNS, values, strict=True)))
            if self.scenario.timetable.has_cranes:
                rows[-1].update(
                    cranes=self.cranes.item(i), first_crane=self.first_crane.item(i) or None
                )
            if self.spells:
                rows[-1].update(spells=spells_text(self.spells_of(i), clock) or None)
            if bollards := self.scenario.quays.bollards:
                own = bollards.get(self.quay[i])
                rows[-1].update(bollards=own and own.text(*extent))
            if has_windows:
                rows[-1].update(window_start=vessel.window_start)
            if has_dues:
                late = None if vessel.due is None else round(lateness[i], 6)
                rows[-1].update(due=vessel.due, late=late)
            if costs:
                rows[-1].update(demurrage=round(costs[i], 2))
            rows[-1].update((key, getattr(vessel, key)) for key in known)
        return rows


def make_schedule(
    scenario: Scenario,
    start: Iterable[TimeLike],
    position: Iterable[float],
    quay: Iterable[str | None] | None,
    cranes: Iterable[int | None] | None,
    first_crane: Iterable[int | None] | None,
    end: Iterable[TimeLike | None] | None = None,
    spells: Iterable[Any] | None = None,
) -> Schedule:
    """From values in the user's units."""
    count = len(scenario.vessels)
    starts, positions = _one_each(start, "start", count), _one_each(position, "position", count)
    quays, counts, firsts, ends, runs = (
        list[Any]([None] * count) if values is None else _one_each(values, what, count)
        for values, what in (
            (quay, "quay"),
            (cranes, "cranes"),
            (first_crane, "first_crane"),
            (end, "end"),
            (spells, "crane_spells"),
        )
    )
    gangs = np.zeros((2, count), dtype=np.int64)
    clock, problems = scenario.clock, Problems()
    for i, vessel in enumerate(scenario.vessels):
        try:
            starts[i] = ticks_of(clock, starts[i], "start")
            ends[i] = None if ends[i] is None else ticks_of(clock, ends[i], "end")
            # A negative position is a violation to report, not a value to refuse.
            positions[i] = number(positions[i], "position", signed=True)
            quays[i] = scenario.quays.named(label(quays[i], "quay"))
            runs[i] = _spells_in_ticks(clock, () if runs[i] is None else runs[i])
            if counts[i] is not None and (working := crane_count(counts[i], "cranes")):
                gangs[:, i] = (
                    working,
                    crane_count(0 if firsts[i] is None else firsts[i], "first_crane"),
                )
        except InputError as error:
            problems.note(describe(vessel, i), error)
    problems.raise_if_any()
    ticks = snapped(np.array(starts, dtype=float))
    schedule = Schedule(scenario, ticks, np.array(positions, dtype=float), tuple(quays), *gangs)
    return with_ends(schedule if spells is None else schedule.with_spells(runs), ends)


def timed(spells: Spells, clock: Clock) -> list[tuple[Any, Any, int, int]]:
    return [(clock.time(start), clock.time(end), *run) for start, end, *run in spells]  # type: ignore[misc]


def _spells_in_ticks(clock: Clock, given: Any) -> Spells:
    try:
        rows = [(start, end, count, first) for start, end, count, first in given]
    except (TypeError, ValueError):
        raise InputError(
            f"its spells must be a list of (start, end, cranes, first_crane), not {quoted(given)}"
        ) from None
    spells = []
    for start, end, count, first in rows:
        times = [ticks_of(clock, start, "a spell's start"), ticks_of(clock, end, "a spell's end")]
        if times[1] <= times[0]:
            raise InputError("a spell of its cranes must end after it starts")
        run = crane_count(count, "cranes"), crane_count(first, "first_crane")
        begins, ends = snapped(np.array(times, dtype=float)).tolist()
        spells.append(Spell(begins, ends, *run))
    return tuple(spells)


def with_ends(schedule: Schedule, ends: Sequence[float | None]) -> Schedule:
    """A vessel that has none leaves as soon as it can."""
    if all(end is None for end in ends):
        return schedule
    given = snapped(np.array(ends, dtype=float))
    return replace(schedule, leave=np.where(np.isnan(given), schedule.first_end, given))


def ticks_of(clock: Clock, moment: TimeLike, what: str) -> float:
    if isinstance(moment, np.datetime64) and clock.style.zone:
        moment = f"{moment.astype('datetime64[us]')}Z"
    return clock.ticks(clock.style.tidy(moment, what))


def _one_each(values: Iterable[Any], what: str, count: int) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(
            f"{what} must be a list with one value for each vessel, not {quoted(values)}"
        )
    listed = list(values)
    if len(listed) != count:
        raise InputError(f"{what} has {len(listed)} values for {count} vessels; give one for each")
    return listed
