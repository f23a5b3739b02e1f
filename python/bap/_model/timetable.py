"""Each vessel's times and calendars, on a clock that suits them and rounded to the safe side."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bap._model.places import Places, Preference
from bap._model.traffic import Traffic
from bap._model.vessel import (
    CRANE_NEEDS,
    Vessel,
    crane_counts,
    has_fixed_stay,
    having,
    is_history,
    needs_cranes,
)
from bap._rules.laytime import laytime_end
from bap._rules.moving_cranes import CraneTimes, Unfinished
from bap._rules.pools import Pool, largest_size, sizes_over_time
from bap._rules.registry import RULES
from bap._rules.scope import ByScope, Groups
from bap._rules.stoppages import Interruptions
from bap._rules.tide import WaterLevels
from bap._rules.windows import Window, call_numbers_in, open_periods
from bap._values import limits
from bap._values.arrays import Floats, Ints, rounded_down, rounded_up, snapped
from bap._values.clock import Clock, TimeStyle, finer_step
from bap._values.errors import InputError, Problems
from bap._values.periods import FOREVER, Calendar, Pauses, joined_periods
from bap._values.recurrence import repeats
from bap._values.values import Time, fold, round_up

if TYPE_CHECKING:
    from bap._model.instance import Instance


Direction = Literal["in", "out"]


class Calendars(NamedTuple):
    """When a vessel may moor and leave, and when its work stands still."""

    entries: Calendar | None = None
    exits: Calendar | None = None
    pauses: Pauses | None = None


ALWAYS = Calendars()


class Timetable:
    """`handling` is each vessel's shortest; the dictionaries are by vessel, if it has any."""

    def __init__(
        self,
        vessels: Sequence[Vessel],
        clock: Clock,
        not_before: Time | None,
        places: Places,
        shortest: Sequence[float],
        calendars: dict[tuple[int, str | None], Calendars],
        own_calendars: Collection[str],
        water: WaterLevels | None,
        preferences: dict[int, Preference],
        traffic: Traffic,
        gone: set[int],
        span: tuple[float, float],
    ) -> None:
        """`gone` have a departure that is a fact. Whatever repeats is known within the `span`.

        The `calendars` are by vessel and quay, with ``None`` for all but the `own_calendars`.
        """
        self.clock, self.calendars, self.own_calendars = clock, calendars, own_calendars
        self.water = water
        self.has_exits = any(own.exits for own in calendars.values())
        self.has_pauses = any(own.pauses for own in calendars.values())
        self._vessels, self._places = vessels, places
        self.preferences = preferences
        self.has_cranes = any(needs_cranes(vessels[i]) for i in having(vessels, *CRANE_NEEDS))
        self._by_place = bool(
            self.has_cranes or places.quays.paced or having(vessels, "handling_at")
        )
        self.gone = gone
        self.crane_times: CraneTimes | None = None  # these two only where cranes may move
        self.unfinished: dict[int, Unfinished] = {}
        # With two kinds of lateness, the solvers choose a departure as they do among traffic.
        on_demurrage = [i for i in having(vessels, "demurrage") if vessels[i].demurrage]
        self.has_two_dues = any(vessels[i].due is not None for i in on_demurrage)
        self.stays_vary = (
            self._by_place
            or self.has_exits
            or self.has_pauses
            or traffic.ties_vessels
            or self.has_two_dues
        )
        self.passage = passage = traffic.passage * clock.per_unit
        self.horizon = span[1] if span[0] < span[1] else math.inf
        self.pool_sizes = [_rounded_sizes(pool, clock, span) for pool in traffic.pools]
        self.exact_arrival = clock.all_ticks([vessel.arrival for vessel in vessels])
        # When it could be at its berth: exactly, from which its waiting counts, and on the grid.
        self.at_the_berth = snapped(self.exact_arrival + passage)
        self.arrival = rounded_up(self.exact_arrival + passage)
        self.handling = np.maximum(1, rounded_up(np.array(shortest, float) * clock.per_unit))
        self.weight = np.array([vessel.weight for vessel in vessels], dtype=float)
        self.due, self.laytime_end = np.full((2, len(vessels)), math.inf)
        if with_dues := having(vessels, "due"):
            self.due[with_dues] = rounded_down(clock.all_ticks([vessels[i].due for i in with_dues]))
        self.demurrage = np.zeros(len(vessels))
        for i in on_demurrage:
            self.demurrage[i] = vessels[i].demurrage
            self.laytime_end[i] = laytime_end(vessels[i], clock)
        self.earliest = self.arrival.copy()
        if not_before is not None:
            self.earliest = self.earliest.clip(round_up(clock.ticks(not_before) + passage))
        for i in having(vessels, "start"):
            start: Any = vessels[i].start
            self.earliest[i] = round_up(clock.ticks(start))
            if vessels[i].moored is not None:  # its arrival may have been given at the berth
                self.arrival[i] = min(self.arrival[i], self.earliest[i])
                self.at_the_berth[i] = min(self.at_the_berth[i], self.earliest[i])

    def in_ticks(self, handling: float) -> int:
        return round_up(handling * self.clock.per_unit) or 1

    def work_of(self, index: int, quay: str | None, low: float, cranes: int) -> int:
        """The handling time at a place; the shortest if the place is not known."""
        if quay is None or not self._by_place:
            return int(self.handling.item(index))
        return self.in_ticks(self._places.handling(self._vessels[index], quay, low, cranes))

    def at(self, index: int, quay: str | None) -> Calendars:
        """Without a quay, only by the rules that name none."""
        return self.calendars.get((index, quay if quay in self.own_calendars else None), ALWAYS)

    def departure(self, index: int, quay: str | None, ready: float) -> float:
        exits = self.at(index, quay).exits
        return exits.next_open(ready) if exits else ready

    def end_of(
        self, index: int, start: float, quay: str | None = None, low: float = 0, cranes: int = 0
    ) -> float:
        ready = self.finish(index, quay, start, self.work_of(index, quay, low, cranes))
        return self.departure(index, quay, ready)

    def finish(self, index: int, quay: str | None, start: float, work: float) -> float:
        pauses = self.at(index, quay).pauses
        return pauses.finish(start, work) if pauses else start + work

    def working_time(self, index: int, quay: str, start: float, end: float) -> float:
        pauses = self.at(index, quay).pauses
        return end - start - sum(b - a for a, b in (pauses.within(start, end) if pauses else ()))

    def ready(self, start: Floats, position: Floats, quay: Sequence[str], cranes: Ints) -> Floats:
        """When the work on each vessel ends."""
        if not (self._by_place or self.has_pauses):
            return start + self.handling
        places = enumerate(zip(quay, position.tolist(), cranes.tolist(), strict=True))
        ends = (self.finish(i, at[0], start.item(i), self.work_of(i, *at)) for i, at in places)
        return np.fromiter(ends, float)

    def end(self, ready: Floats, quay: Sequence[str]) -> Floats:
        if not self.has_exits:
            return ready
        return np.fromiter(map(self.departure, range(len(quay)), quay, ready.tolist()), float)


def _rounded_sizes(pool: Pool, clock: Clock, span: tuple[float, float]) -> list[tuple[float, int]]:
    """From each tick on. Beyond the span it is at its largest, which no plan may rely on."""
    times, sizes = np.array(sizes_over_time(pool, clock, *span)).T
    if any(repeats(shift.start) for shift in pool.shifts):
        known = times < span[1]
        times, sizes = np.append(times[known], span[1]), np.append(sizes[known], largest_size(pool))
    ticks = np.where(np.diff(sizes) < 0, rounded_down(times[1:]), rounded_up(times[1:]))
    ticks = np.maximum.accumulate(ticks)
    lasts = np.append(np.diff(ticks) > 0, True)[: len(ticks)]  # of the changes at one tick
    changes = zip(ticks[lasts].tolist(), sizes[1:][lasts].astype(int).tolist(), strict=True)
    return [(-math.inf, int(sizes[0])), *changes]


class Passages:
    """Each vessel's calendars, rounded inward. Vessels that are alike share theirs."""

    def __init__(
        self,
        windows: Sequence[Window],
        water: WaterLevels | None,
        clock: Clock,
        numbers: Collection[str],
        interruptions: Interruptions,
        passage: float,
    ) -> None:
        """`numbers` are the `call_numbers_in` the windows, and the `passage` is in ticks."""
        self._interruptions, self._passage = interruptions, passage
        self._water, self.clock, self._numbers = water, clock, numbers
        self._windows = ByScope(windows)
        self._known: dict[object, Calendar | None] = {}
        self._by_rules: dict[object, list[Calendar]] = {}  # whatever the draft
        self._periods = 0

    def of(self, vessel: Vessel, quay: str | None, direction: Direction) -> Calendar | None:
        """``None`` if nothing restricts it."""
        draft = (
            vessel.draft
            if direction == "in" or vessel.departure_draft is None
            else vessel.departure_draft
        )
        if self._water and draft is None:
            raise InputError("has no draft, but the port has a tide; give its draft")
        number = (
            vessel.call_id
            if self._numbers and fold(vessel.call_id or "") in self._numbers
            else None
        )
        groups = self._windows.groups(vessel.kind, vessel.name, number)
        bans = self._interruptions.groups(vessel)
        by_direction = bool(groups or bans or self._passage)
        key = groups, bans, quay, by_direction and direction, draft if self._water else None
        if key not in self._known:
            calendar = self._known[key] = self._calendar(groups, bans, quay, direction, draft or 0)
            self._periods += len(calendar.rows) if calendar else 0
            limits.at_most(
                self._periods,
                limits.PERIODS,
                "windows over all drafts and vessels",
                "give a shorter period",
            )
        return self._known[key]

    def _calendar(
        self, groups: Groups, bans: Groups, quay: str | None, direction: Direction, draft: float
    ) -> Calendar | None:
        if (key := (groups, bans, quay, direction)) not in self._by_rules:
            exact: list[Any] = open_periods(
                self._windows.periods(groups, quay), direction, self.clock
            )
            if len(banned := joined_periods(self._interruptions.bans(bans, quay, direction))):
                exact.append(np.concatenate([[-FOREVER], banned.ravel(), [FOREVER]]))
            self._by_rules[key] = [self._for_a_passage(own, direction) for own in exact]
        calendars = self._by_rules[key]
        if self._water and (tidal := self._water.afloat(draft, self._water.tide.depth)) is not None:
            calendars = [*calendars, self._for_a_passage(tidal, direction)]
        return reduce(Calendar.__and__, calendars) if calendars else None

    def _for_a_passage(self, periods: ArrayLike, direction: Direction) -> Calendar:
        """The times of mooring or leaving for which all of it falls in them."""
        rows = np.asarray(periods, float).reshape(-1, 2)
        if passage := self._passage:
            rows = joined_periods(rows) + ((passage, 0) if direction == "in" else (0, -passage))
        return Calendar.within(rows)


def make_timetable(
    instance: "Instance", style: TimeStyle, step: float | None, *, may_refine: bool = False
) -> Timetable:
    """Of an instance that has all else."""
    vessels = instance.vessels
    buffer, not_before, crane_interval = (
        instance.buffer,
        instance.not_before,
        instance.crane_interval,
    )
    windows, tide, traffic, places = (
        instance.windows,
        instance.tide,
        instance.traffic,
        instance.places,
    )
    problems, shortest = Problems(), [vessel.handling for vessel in vessels]
    preferences: dict[int, Preference] = {}
    places.refuse_too_many_stretches(vessels)
    durations, preferring = {buffer}, having(vessels, "preferred_position", "preferred_quay")
    for index in sorted({*places.with_several_paces(vessels), *preferring}):
        try:
            handling = _handling_times(vessels[index], places)
            if preference := places.preference(vessels[index]):
                preferences[index] = preference
        except InputError as error:
            problems.note_vessel(index, instance.describe(index), error)
            continue
        shortest[index] = min(handling)
        durations.update(handling)
    problems.raise_if_any()
    durations.update(shortest)

    timed = (vessels[i] for i in having(vessels, "due", "start", "latest_departure"))
    times: list[Time | None] = [vessel.arrival for vessel in vessels]
    times += [time for v in timed for time in (v.due, v.start, v.latest_departure)]
    times += [t for berth in places.quays.berths.values() for t in (berth.opens, berth.closes)]
    of_rules = [time for rule in RULES for time in rule.times(instance)]
    times += [not_before, *(time for time in of_rules if not isinstance(time, str))]
    repeating = [int(time[-2:]) / 60 for time in of_rules if isinstance(time, str)]
    durations.update(repeating, *(rule.durations(instance) for rule in RULES))
    work = sum(shortest) + len(vessels) * (buffer + 2 * traffic.passage)
    lengths = [int(d) if d % 1 == 0 else d for d in durations]
    known: list[Any] = [t for t in times if t is not None]
    clock = Clock.fitting(style, known, lengths, step)
    if may_refine and step is None and not style.dated and clock.per_unit > 1:
        step = finer_step([v.arrival for v in vessels], shortest, max(known, default=0))
        clock = Clock.fitting(style, known, lengths, step)

    span = _span(clock, times, work, len(vessels), traffic) if repeating else (0, 0)
    interruptions = Interruptions(instance.stoppages, clock, span)
    numbers, passage = call_numbers_in(windows, vessels), traffic.passage * clock.per_unit
    water = WaterLevels(tide, clock) if tide else None
    passages = Passages(windows, water, clock, numbers, interruptions, passage)
    # Among other traffic, a moored vessel's departure that is still to come may be put off.
    is_open = (traffic.ties_vessels or crane_interval is not None) and not_before is not None
    gone = {
        index
        for index in having(vessels, "departed")
        if has_fixed_stay(vessel := vessels[index])
        and not (is_open and is_history(vessel) and vessel.departed > not_before)  # type: ignore[operator]
    }
    named = {quay for period in (*windows, *instance.stoppages) for quay in period.berths}  # type: ignore[attr-defined]
    calendars = {}
    for index, vessel in enumerate(vessels if windows or tide or instance.stoppages else ()):
        try:
            for quay in (None, *named):
                own = Calendars(
                    passages.of(vessel, quay, "in"),
                    None if index in gone else passages.of(vessel, quay, "out"),
                    None if has_fixed_stay(vessel) else interruptions.pauses(vessel, quay),
                )
                if own != ALWAYS:
                    calendars[index, quay] = own
        except InputError as error:
            problems.note_vessel(index, instance.describe(index), error)
    problems.raise_if_any()
    table = Timetable(
        vessels,
        clock,
        not_before,
        places,
        shortest,
        calendars,
        named,
        water,
        preferences,
        traffic,
        gone,
        span,
    )
    if crane_interval is not None and table.has_cranes:
        first = table.exact_arrival.min()
        table.crane_times = grid = CraneTimes.of(crane_interval, traffic.pools, clock, first)
        last = max(clock.ticks(time) for time in times if time is not None)
        periods = (last - first + work * clock.per_unit) / grid.interval
        mend = "give a longer crane_interval, or check for a mistyped time"
        limits.at_most(periods, limits.CRANE_PERIODS, "times at which cranes may change", mend)
        now = -math.inf if not_before is None else grid.next_from(clock.ticks(not_before))
        table.unfinished = dict(_unfinished(table, vessels, places, now))
    return table


def _unfinished(
    table: Timetable, vessels: Sequence[Vessel], places: Places, now: float
) -> Iterator[tuple[int, Unfinished]]:
    for i, vessel in enumerate(vessels):
        if not (is_history(vessel) and vessel.cranes) or has_fixed_stay(vessel):
            continue
        start, quay = table.earliest.item(i), places.quays.named(vessel.quay)
        since = int(max(start, now))
        whole = places.handling(vessel, quay, vessel.position or 0, vessel.cranes)
        left = 1 - table.working_time(i, quay, start, since) / (whole * table.clock.per_unit)
        if vessel.moves_left is not None:
            left = vessel.moves_left / (vessel.cargo or 1)
        if left > 1e-6 and quay in places.quays.rails:
            yield i, Unfinished(since, left)


def _span(
    clock: Clock, times: Sequence[Time | None], work: float, calls: int, traffic: Traffic
) -> tuple[float, float]:
    """In ticks, for what repeats: far more than any plan needs. The `work` is in hours."""
    ticks = [clock.ticks(time) for time in times if time is not None] or [0]
    hours = 4 * work + sum(link.gap for link in traffic.links) + 24 * (2 * calls + 28)
    first = min(ticks) - traffic.passage * clock.per_unit
    last = math.ceil(max(ticks) + min(hours, limits.REPEATED_HOURS / 2) * clock.per_unit)
    limits.at_most(
        (last - first) / clock.per_unit,
        limits.REPEATED_HOURS,
        "hours over which stoppages or shifts repeat",
        "check for a mistyped time; plain times must be hours",
    )
    return first, last


def _handling_times(vessel: Vessel, places: Places) -> list[float]:
    """Over all the places that suit it. A pin does not make a slow place its fastest."""
    if places.has_one_pace(vessel):
        return [vessel.handling]
    times = []
    if (vessel.position, vessel.quay, vessel.cranes, vessel.first_crane) != (None,) * 4:
        counts = crane_counts(vessel)
        loose = replace(
            vessel,
            position=None,
            quay=None,
            cranes=None,
            first_crane=None,
            min_cranes=counts[0],
            max_cranes=counts[-1],
        )
        with suppress(InputError):
            times = [place.handling for place in places.of(loose)]
    if is_history(vessel):
        return [
            *times,
            places.handling(
                vessel, places.quays.named(vessel.quay), vessel.position or 0, vessel.cranes or 0
            ),
        ]
    with suppress(InputError):  # that it fits nowhere is told when its modes are made
        times += [place.handling for place in places.of(vessel)]
    return times or [vessel.handling]
