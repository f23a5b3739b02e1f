"""When and where each vessel moors."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from bap._model.instance import Instance, checked_instance
from bap._model.movements import movement_rows
from bap._model.score import breakdown_of, score_of
from bap._model.vessel import describe, has_fixed_stay
from bap._rules.moving_cranes import Spell, Spells, spells_text
from bap._values.arrays import Floats, Ints, read_only, snapped
from bap._values.clock import Clock, whole_if_possible
from bap._values.errors import InputError, Problems, quoted
from bap._values.values import TimeLike, crane_count, label, number

if TYPE_CHECKING:
    from bap._model.revision import Revision


COLUMNS = ("call", "name", "quay", "start", "end", "from", "to", "waiting", "arrival")
_STATE = (
    "instance", "start_ticks", "low", "quay", "cranes", "first_crane", "leave_ticks", "spells",
    "revision",
)  # fmt: skip
_IDENTIFIERS = ("imo", "call_id")  # further columns, where some vessel has one


class Plan:
    """A start and a position for every vessel of an instance. Immutable; `check` judges it.

    Parameters
    ----------
    instance
        The problem that it is for.
    start, position
        One value for each vessel, in the instance's order and units. A ``numpy.datetime64`` is in
        UTC if the instance has a time zone.
    quay
        One name for each vessel; needed only if there are several quays.
    cranes, first_crane
        For each vessel, how many cranes it has and the lowest of them; 0 if it has none.
    end
        When each vessel leaves, like `start`. By default, or for ``None``, as soon as its work is
        done and its windows allow. It may have to stay on for a channel, a pool or a link.
    crane_spells
        In place of `cranes` and `first_crane`, where they change: for each vessel, a list of
        (start, end, cranes, first_crane) from its mooring until its work is done.
    """

    instance: Instance
    quay: tuple[str, ...]
    cranes: Ints  # when it moors
    first_crane: Ints  # counts from 1; 0 without cranes
    # The solvers' view, with times in the instance's ticks.
    start_ticks: Floats
    low: Floats  # the positions
    leave_ticks: Floats | None  # the departures, unless each is as soon as can be
    spells: tuple[Spells, ...] | None  # empty for a vessel that keeps its first cranes
    revision: "Revision | None"  # how it differs from the plan before, if a replan made it

    def __init__(
        self,
        instance: Instance,
        start: Iterable[TimeLike],
        position: Iterable[float],
        *,
        quay: Iterable[str | None] | None = None,
        cranes: Iterable[int | None] | None = None,
        first_crane: Iterable[int | None] | None = None,
        end: Iterable[TimeLike | None] | None = None,
        crane_spells: Iterable[Iterable[Any] | None] | None = None,
    ) -> None:
        checked_instance(instance)
        count = len(instance.vessels)
        starts, positions = _one_each(start, "start", count), _one_each(position, "position", count)
        quays, counts, firsts, ends, runs = (
            list[Any]([None] * count) if values is None else _one_each(values, what, count)
            for values, what in (
                (quay, "quay"),
                (cranes, "cranes"),
                (first_crane, "first_crane"),
                (end, "end"),
                (crane_spells, "crane_spells"),
            )
        )
        gangs = np.zeros((2, count), dtype=np.int64)
        clock, problems = instance.clock, Problems()
        for i, vessel in enumerate(instance.vessels):
            try:
                starts[i] = ticks_of(clock, starts[i], "start")
                ends[i] = None if ends[i] is None else ticks_of(clock, ends[i], "end")
                # A negative position is a violation to report, not a value to refuse.
                positions[i] = number(positions[i], "position", signed=True)
                quays[i] = instance.quays.named(label(quays[i], "quay"))
                runs[i] = _spells_in_ticks(clock, () if runs[i] is None else runs[i])
                if counts[i] is not None and (working := crane_count(counts[i], "cranes")):
                    gangs[:, i] = (
                        working,
                        crane_count(0 if firsts[i] is None else firsts[i], "first_crane"),
                    )
            except InputError as error:
                problems.note(describe(vessel, i), error)
        problems.raise_if_any()
        ticks, lows = snapped(np.array(starts, dtype=float)), np.array(positions, dtype=float)
        plan = Plan.in_ticks(instance, ticks, lows, tuple(quays), *gangs)
        plan = with_ends(plan if crane_spells is None else plan.with_spells(runs), ends)
        self.__setstate__(plan.__getstate__())

    @staticmethod
    def in_ticks(*values: Any) -> "Plan":
        """Unchecked, from the first of the `_STATE`."""
        plan = Plan.__new__(Plan)
        plan.__setstate__(dict(zip_longest(_STATE, values)))
        return plan

    def altered(self, **changes: Any) -> "Plan":
        """Unchecked, with some of the `_STATE` changed."""
        return Plan.in_ticks(*(self.__getstate__() | {"revision": None} | changes).values())

    @cached_property
    def start(self) -> NDArray[Any]:
        """When each vessel moors: numbers, or ``datetime64`` (UTC if there is a time zone)."""
        return read_only(self.instance.clock.array(self.start_ticks))

    @cached_property
    def end(self) -> NDArray[Any]:
        """When each vessel leaves, like `start`."""
        return read_only(self.instance.clock.array(self.end_ticks))

    @cached_property
    def position(self) -> NDArray[Any]:
        """The position of each vessel's low end along its quay."""
        return read_only(whole_if_possible(self.low))

    @cached_property
    def crane_spells(self) -> tuple[tuple[tuple[Any, Any, int, int], ...], ...]:
        """Each vessel's (start, end, cranes, first_crane), in order and with times like `start`."""
        clock = self.instance.clock

        def timed(spell: Spell) -> tuple[Any, Any, int, int]:
            times = clock.array(np.array(spell[:2], dtype=float))
            start, end = times if clock.style.dated else times.tolist()
            return start, end, spell.cranes, spell.first_crane

        return tuple(tuple(map(timed, self.spells_of(i))) for i in range(len(self.quay)))

    @cached_property
    def waiting(self) -> NDArray[Any]:
        """Each vessel's start less its arrival and its passage; in hours with clock times."""
        return read_only(self.instance.clock.durations(self.waiting_ticks))

    def with_spells(self, spells: Sequence[Spells]) -> "Plan":
        """Each vessel's `cranes` are those of its first spell, if it is given any."""
        runs = np.array([self.cranes, self.first_crane])
        for i, own in enumerate(spells):
            runs[:, i] = own[0][2:] if own else runs[:, i]
        # Where cranes are fixed, one spell says no more than that.
        kept = tuple(own if len(own) > 1 or self.instance.cranes_move else () for own in spells)
        return self.altered(cranes=runs[0], first_crane=runs[1], spells=kept if any(kept) else None)

    def with_berths_of(self, other: "Plan", indices: Collection[int]) -> "Plan":
        """These vessels lie as in another plan of the same instance."""
        taken = np.isin(np.arange(len(self.quay)), list(indices))
        sources = [other if own else self for own in taken.tolist()]
        spells = tuple(own.spells[i] if own.spells else () for i, own in enumerate(sources))
        has_ends = self.leave_ticks is not None or other.leave_ticks is not None
        return Plan.in_ticks(
            self.instance,
            np.where(taken, other.start_ticks, self.start_ticks),
            np.where(taken, other.low, self.low),
            tuple(own.quay[i] for i, own in enumerate(sources)),
            np.where(taken, other.cranes, self.cranes),
            np.where(taken, other.first_crane, self.first_crane),
            np.where(taken, other.end_ticks, self.end_ticks) if has_ends else None,
            spells if any(spells) else None,
        )

    def spells_of(self, index: int) -> Spells:
        """Fixed cranes stay until the vessel leaves, and others until its work is done."""
        if self.spells and self.spells[index]:
            return self.spells[index]
        end = (self.ready_ticks if self.instance.cranes_move else self.end_ticks).item(index)
        run = self.cranes.item(index), self.first_crane.item(index)
        return (Spell(self.start_ticks.item(index), end, *run),) if run[0] else ()

    @cached_property
    def ready_ticks(self) -> Floats:
        """When the work ends. A vessel holds its berth from then until it can leave."""
        ready = self.instance.timetable.ready(self.start_ticks, self.low, self.quay, self.cranes)
        for i, own in enumerate(self.spells or ()):
            if own and not has_fixed_stay(self.instance.vessels[i]):
                ready[i] = own[-1].end
        return ready

    @cached_property
    def end_ticks(self) -> Floats:
        return self.first_end_ticks if self.leave_ticks is None else self.leave_ticks

    @cached_property
    def first_end_ticks(self) -> Floats:
        """If no other vessel were in the way."""
        return self.instance.timetable.end(self.ready_ticks, self.quay)

    @cached_property
    def demurrage(self) -> Floats:
        """The money that each vessel is owed for leaving after its laytime."""
        table = self.instance.timetable
        days = np.maximum(0, self.end_ticks - table.laytime_end) / table.clock.per_unit / 24
        return read_only(table.demurrage * days)

    @property
    def extra_stay_ticks(self) -> Floats:
        """A stay that is only not rounded up to the grid is no gain."""
        extra = self.end_ticks - self.start_ticks - self.instance.timetable.handling
        return np.where((extra > -1) & (extra < 0), 0, extra)

    @property
    def tardiness_ticks(self) -> Floats:
        return np.asarray(np.maximum(0, self.end_ticks - self.instance.timetable.due))

    @property
    def waiting_ticks(self) -> Floats:
        return self.start_ticks - self.instance.timetable.at_the_berth

    @cached_property
    def distance(self) -> Floats:
        """From the preferred positions."""
        scale, distance = self.instance.places.scale, np.zeros(len(self.quay))
        for i, preference in self.instance.timetable.preferences.items():
            distance[i] = preference.distance(self.quay[i], self.low.item(i) * scale) / scale
        return distance

    @cached_property
    def objective(self) -> float:
        """The plan's score under its instance's objective; in hours with clock times."""
        return score_of(self)

    @property
    def breakdown(self) -> dict[str, float]:
        """What each term of the `Objective` adds to the score, by its name."""
        return breakdown_of(self)

    def same_berths(self, other: "Plan") -> bool:
        return (
            np.array_equal(self.start_ticks, other.start_ticks)
            and np.array_equal(self.low, other.low)
            and self.quay == other.quay
            and (
                (self.leave_ticks is None and other.leave_ticks is None)
                or np.array_equal(self.end_ticks, other.end_ticks)
            )
            and np.array_equal(self.cranes, other.cranes)
            and np.array_equal(self.first_crane, other.first_crane)
            and (
                not (self.spells or other.spells)
                or all(self.spells_of(i) == other.spells_of(i) for i in range(len(self.quay)))
            )
        )

    def on(self, instance: Instance, revision: "Revision | None" = None) -> "Plan":
        """The same berths, for another instance with as many vessels."""
        if instance is self.instance and revision is self.revision:
            return self
        plan, clock = self, self.instance.clock
        if instance.prepared is self.instance.prepared:
            pass
        elif (
            instance.clock == clock
            and instance.places is self.instance.places
            and (len(instance.vessels) == len(self.quay))
        ):
            plan = self.altered(instance=instance)  # of a revised instance
        else:
            plan = Plan(
                instance,
                map(clock.time, self.start_ticks.tolist()),
                self.low.tolist(),
                quay=self.quay,
                cranes=self.cranes.tolist(),
                first_crane=self.first_crane.tolist(),
                end=None
                if self.leave_ticks is None
                else map(clock.time, self.leave_ticks.tolist()),
                crane_spells=self.spells and [timed(own, clock) for own in self.spells],
            )
        twin = Plan.__new__(Plan)
        vars(twin).update(vars(plan), instance=instance, revision=revision)
        return twin

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each vessel, with the columns of a written plan and local times."""
        clock = self.instance.clock
        positions, waits = whole_if_possible(self.low), clock.durations(self.waiting_ticks)
        columns = (array.tolist() for array in (self.start_ticks, self.end_ticks, positions, waits))
        vessels, rows = self.instance.vessels, []
        known = [key for key in _IDENTIFIERS if any(getattr(vessel, key) for vessel in vessels)]
        has_windows = any(vessel.window_start is not None for vessel in vessels)
        has_dues = np.isfinite(self.instance.timetable.due).any()
        costs = self.demurrage.tolist() if self.instance.timetable.demurrage.any() else None
        lateness = clock.durations(self.tardiness_ticks).tolist()
        for i, (start, end, low, waiting) in enumerate(zip(*columns, strict=True)):
            vessel = vessels[i]
            period = clock.time(start), clock.time(end)
            extent = low, round(low + vessel.length, 6)
            who = i + 1, vessel.name, self.quay[i]
            values = *who, *period, *extent, round(waiting, 6), vessel.arrival
            rows.append(dict(zip(COLUMNS, values, strict=True)))
            if self.instance.timetable.has_cranes:
                rows[-1].update(
                    cranes=self.cranes.item(i), first_crane=self.first_crane.item(i) or None
                )
            if self.spells:
                rows[-1].update(spells=spells_text(self.spells_of(i), clock) or None)
            if bollards := self.instance.quays.bollards:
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

    def movements(self) -> list[dict[str, Any]]:
        """One dictionary for each passage in or out, in order of time, with its pilots and tugs."""
        return movement_rows(self)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(
            "a Plan is immutable; make a new one with bap.Plan(instance, start, position)"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _STATE}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            vars(self)[name] = read_only(value.view()) if isinstance(value, np.ndarray) else value

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return self.same_berths(other) and self.instance == other.instance

    def __hash__(self) -> int:
        return hash((tuple(self.start_ticks.tolist()), self.quay))

    def __repr__(self) -> str:
        return f"<bap.Plan: {len(self.quay)} vessels, objective {self.objective:.10g}>"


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


def with_ends(plan: Plan, ends: Sequence[float | None]) -> Plan:
    """A vessel that has none leaves as soon as it can."""
    if all(end is None for end in ends):
        return plan
    given = snapped(np.array(ends, dtype=float))
    return plan.altered(leave_ticks=np.where(np.isnan(given), plan.first_end_ticks, given))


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
