"""Takes the last plan to have come true so far, wherever the facts leave room for that.

The facts are entered in a ledger first. Then time runs from the first planned start until now, and
each vessel moors at its planned place as soon as it is there and the place is free. Last, the
vessels that have started but have no place yet get the likeliest one.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from heapq import heapify, heappop, heappush

import numpy as np

from bap._model.berthing import Berthing
from bap._model.revision import WARNING
from bap._rules.cranes import Rail
from bap._solvers.replan.facts import Facts, Place
from bap._solvers.replan.ledger import (
    TOLERANCE,
    Ledger,
    Standing,
    Stay,
    cannot_have_moored,
    lies_elsewhere,
)
from bap._solvers.replan.moored_cranes import number_cranes
from bap._values.arrays import Floats
from bap._values.clock import time_text
from bap._values.values import round_down, round_up

_PATIENCE = 6  # tries for a berth, after which a vessel takes its turn at the back of the queue
_NOW = {"its berth was": "its berth is", "its cranes were": "its cranes are"}


_YIELDING = (Standing.ASSUMED, Standing.UNLISTED)


def likely_pasts(facts: Facts) -> Iterator["Past"]:
    """The likeliest first. Each further one assumes less, to leave room for the pinned starts."""
    places = {i: facts.listed_place(i) for i in facts.pinned_ahead}
    claims = [facts.claim(i, place) for i, place in places.items() if place]
    past = _past_with(facts, claims)
    yield past
    assumed = [s for s in (*past.stays.values(), *past.held) if s.standing is not Standing.FACT]
    last = max((stay.end + past.ledger.buffer for stay in assumed), default=facts.now)
    unplaced = sorted(
        (start, i) for i, start in facts.pinned_ahead.items() if start < last and not places[i]
    )
    if not unplaced:
        return
    needed = []
    for start, i in unplaced:
        needed.append(facts.claim(i, least_taken_place(facts, past.ledger, i, start)))
        past.ledger.add(needed[-1])
    yield _past_with(facts, claims + needed)
    anywhere = [s for start, i in unplaced for s in stretches(facts, i, start, Standing.CLAIM)]
    yield _past_with(facts, claims + anywhere, last_resort=True)


def _past_with(facts: Facts, claims: list[Stay], last_resort: bool = False) -> "Past":
    past = Past(facts, claims, {}, last_resort)
    # A vessel that has started lies somewhere, so those that are only assumed must make room.
    return Past(facts, claims, past.crowded, last_resort) if past.crowded else past


class Past:
    """One account of the time until now.

    The `insisted` places count as facts. As a `last_resort`, the solver places a vessel that has
    started and cannot keep clear of the claims.
    """

    def __init__(
        self, facts: Facts, claims: list[Stay], insisted: dict[int, Place], last_resort: bool
    ) -> None:
        self.facts, self.now, self.clock = facts, facts.now, facts.instance.clock
        self.ledger = Ledger(facts.instance, [*facts.closures(), *claims])
        self.stays: dict[int, Stay] = {}  # of the vessels that have moored
        self.held: list[Stay] = []  # by vessels that are no longer listed
        self.never_came: list[Berthing] = []  # unlisted, and their berths were taken
        self.crowded: dict[int, Place] = {}  # these have started, and assumptions left no room
        self.remarks: dict[int, str] = {}  # on the vessels that did not keep to the last plan
        self._placeless: dict[int, float] = {}  # with their starts
        self._queue_ends: dict[str, Floats] = {}  # for each metre of a quay
        self._enter_the_started(insisted)
        self._let_time_run()
        self._place_the_rest(last_resort)
        for i in facts.rows.keys() & self.stays.keys() if facts.rows_are_guesses else ():
            if not facts.listed_place(i):
                self._remark_on_guess(self.stays[i])
        number_cranes(facts, self.ledger, self.stays.values(), self.remarks)

    def _enter(self, stay: Stay) -> None:
        self.stays[stay.vessel] = stay
        self.ledger.add(stay)

    def _enter_the_started(self, insisted: dict[int, Place]) -> None:
        facts, others = self.facts, []
        starts = {i: facts.likely_mooring(i) for i in insisted if i in facts.untimed}
        starts |= {i: self.clock.ticks(time) for i, time in facts.started.items()}
        for i, start in starts.items():
            if place := facts.listed_place(i) or insisted.get(i):
                self._enter(facts.stay(Standing.FACT, i, start, place))
                if i in insisted:
                    self._remark_on_guess(self.stays[i])
            else:
                others.append((start, i))
        for start, i in sorted(others):
            place = facts.planned_place(i)
            stay = facts.stay(Standing.STARTED, i, start, place) if place else None
            if stay is None or self._is_misplaced(stay):
                self._placeless[i] = start
            else:
                self._enter(stay)

    def _is_misplaced(self, stay: Stay) -> bool:
        moored = self.facts.instance.vessels[stay.vessel].moored is not None
        still_free = not moored and stay.begin >= self.now - TOLERANCE  # pinned to this very time
        others = self.ledger.in_the_way(stay)
        return any(still_free or lies_elsewhere(stay, other, self.now) for other in others)

    def _let_time_run(self) -> None:
        """Where two could moor at once, the one that was planned first does."""
        turns = [
            (stay.begin, planned, number, 0, stay, why)
            for number, (planned, stay, why) in enumerate([*self._due(), *self._unlisted()])
        ]
        heapify(turns)
        while turns:
            _, planned, number, tries, stay, why = heappop(turns)
            near = self.ledger.in_the_way(stay)
            obstacles = [other for other in near if cannot_have_moored(stay, other, self.now)]
            if stay.standing is Standing.UNLISTED:
                self._hold(stay, obstacles)
                continue
            taken = "its berth was" if obstacles else "its cranes were"
            obstacles = obstacles or self._holding_its_cranes(stay)
            if not obstacles:
                self._moor(stay, near, why)
                continue
            last = max(obstacles, key=self._free_after)
            free = self._free_after(last)
            if tries >= _PATIENCE:
                free = self._queue_up(stay, free)
            why = f"{taken} taken by {last.name} until {self.clock.text(last.end)}"
            free, why = self._once_it_can_enter(stay.vessel, free, stay.quay, why)
            later = self.facts.stay(stay.standing, stay.vessel, free, Place(stay.quay, stay.low))
            if self.facts.is_closed(stay.quay, later.begin):
                self._reopen(stay.vessel, f"{why}, and then is closed")
            elif later.begin <= self.facts.last_mooring(stay.vessel):
                heappush(turns, (later.begin, planned, number, tries + 1, later, why))
            elif all(other.standing is Standing.CLAIM for other in obstacles):
                self._reopen(stay.vessel, f"{last.name} is pinned and needs its berth", WARNING)
            elif last.end <= self.now < self.facts.first_mooring(stay.vessel, self.now, stay.quay):
                self._reopen(stay.vessel, why)
            else:
                self._reopen(stay.vessel, why.replace(taken, _NOW[taken], 1))

    def _holding_its_cranes(self, stay: Stay) -> list[Stay]:
        others = self.ledger.with_cranes_during(stay) if stay.first_crane else []
        if self.facts.instance.cranes_move:
            return []  # it would have got some
        return [
            o for o in others if stay.is_tangled_with(o) and cannot_have_moored(stay, o, self.now)
        ]

    def _once_it_can_enter(
        self, i: int, time: float, quay: str | None, why: str
    ) -> tuple[float, str]:
        if (start := self.facts.first_mooring(i, time, quay)) > time + TOLERANCE:
            why += f"{', and ' * bool(why)}it cannot enter before {self.clock.text(start)}"
        return start, why

    def _due(self) -> Iterator[tuple[float, Stay, str]]:
        """The planned start and the earliest stay of each that can have moored, and why so late."""
        facts, instance = self.facts, self.facts.instance
        earliest = instance.timetable.earliest.tolist()
        arrivals = (instance.timetable.exact_arrival + instance.timetable.passage).tolist()
        opening = None if instance.not_before is None else self.clock.ticks(instance.not_before)
        for i in (i for i in facts.due if i not in self.stays):
            start = planned = facts.rows[i].start
            why = ""
            if opening is not None and opening > max(planned + TOLERANCE, arrivals[i]):
                start, why = earliest[i], f"nothing may start before {self.clock.text(opening)}"
            elif arrivals[i] > planned + TOLERANCE:
                start, why = earliest[i], f"its arrival is {time_text(instance.vessels[i].arrival)}"
            place = facts.listed_place(i) or facts.planned_place(i)
            if start <= self.now + TOLERANCE and (
                why or (place and facts.is_closed(place.quay, start))
            ):
                start, why = self._once_it_can_enter(i, start, place.quay if place else None, why)
            if start > facts.last_mooring(i):
                self._reopen(i, why)
            elif place and facts.is_closed(place.quay, start):
                self._reopen(i, "its berth is closed")
            elif place:
                yield planned, facts.stay(Standing.ASSUMED, i, start, place), why
            elif instance.timetable.end_of(i, start) + self.ledger.buffer <= self.now:
                self._placeless[i] = start  # it has been served, wherever that was
            else:
                self._reopen(i, "the list rules out its planned berth", WARNING)

    def _unlisted(self) -> Iterator[tuple[float, Stay, str]]:
        extents = self.facts.instance.quays.extents
        for row in self.facts.unlisted:
            if row.end is None or row.high is None or (quay := extents.get(row.quay or "")) is None:
                continue
            low, high = max(row.low, quay.low), min(row.high, quay.high)
            if low < high and row.start < self.now < row.end + self.ledger.buffer:
                box = quay.quay, row.start, row.end, low, high
                stay = Stay(Standing.UNLISTED, row.name, *box, row=row)
                there = self.facts.instance.quays.rails.get(quay.quay, Rail()).cranes
                if 0 < row.first_crane <= there + 1 - row.cranes:
                    stay.cranes, stay.first_crane = row.cranes, row.first_crane
                yield row.start, stay, ""

    def _hold(self, stay: Stay, obstacles: list[Stay]) -> None:
        if not obstacles:
            self.held.append(stay)
            self.ledger.add(stay)
        elif stay.row and any(other.begin <= stay.begin for other in obstacles):
            self.never_came.append(stay.row)

    def _moor(self, stay: Stay, near: list[Stay], why: str) -> None:
        for other in near:
            if other.standing is Standing.STARTED and lies_elsewhere(other, stay, self.now):
                self.ledger.remove(self.stays.pop(other.vessel))
                self._placeless[other.vessel] = other.begin
        self._enter(stay)
        if why:
            when = self.clock.text(stay.begin)
            self.remarks[stay.vessel] = f"{stay.name}: taken to have moored at {when}, as {why}"

    def _reopen(self, i: int, why: str, prefix: str = "") -> None:
        if i in self.facts.untimed:  # it has moored all the same
            self._placeless[i] = self.facts.likely_mooring(i)
            return
        name, planned = self.facts.instance.vessels[i].name, self.facts.rows[i].start
        if i in self.facts.under_way:
            self.remarks[i] = (
                f"{WARNING}{name}: was to be under way and moor at {self.clock.text(planned)}, but "
                f"{why}; it is planned anew, from the anchorage"
            )
            return
        self.remarks[i] = (
            f"{prefix}{name}: taken not to have moored at {self.clock.text(planned)}, as {why}; "
            "it is planned anew"
        )

    def _free_after(self, other: Stay) -> float:
        return other.end + self.ledger.margins(other)[0]

    def _queue_up(self, stay: Stay, free: float) -> float:
        """Without turns, all of a long queue would try again at every departure."""
        _, first, last = self.facts.instance.quays.extents[stay.quay]
        if stay.quay not in self._queue_ends:
            self._queue_ends[stay.quay] = np.full(round_up(last - first), -np.inf)
        low, high = max(0, round_down(stay.low - first)), max(0, round_up(stay.high - first))
        ends = self._queue_ends[stay.quay][low:high]
        turn = float(ends.max(initial=free))
        start = self.facts.first_mooring(stay.vessel, turn, stay.quay)
        end = self.facts.instance.timetable.end_of(
            stay.vessel, start, stay.quay, stay.low, stay.cranes
        )
        ends[:] = end + self.ledger.buffer
        return turn

    def _place_the_rest(self, last_resort: bool) -> None:
        facts = self.facts
        for i, start in sorted(self._placeless.items(), key=lambda item: item[::-1]):
            place = least_taken_place(facts, self.ledger, i, start)
            standing = Standing.STARTED if i in facts.started else Standing.ASSUMED
            stay = facts.stay(standing, i, start, place)
            others = {other.standing for other in self.ledger.in_the_way(stay)}
            if last_resort and Standing.CLAIM in others and i not in facts.untimed:
                self.remarks[i] = (
                    f"{WARNING}{stay.name}: has moored, but its berth is chosen anew to leave room "
                    "for the pinned vessels; give its position"
                )
                continue
            if (i in facts.started or i in facts.untimed) and others & {
                Standing.ASSUMED,
                Standing.UNLISTED,
            }:
                self.crowded[i] = place
            self._enter(stay)
            self._remark_on_guess(stay)

    def _remark_on_guess(self, stay: Stay) -> None:
        if stay.row is not None and not self.facts.rows_are_guesses:
            return
        planned = not self.facts.rows_are_guesses and self.facts.planned_place(stay.vessel)
        why = "its planned berth was taken" if planned else "its berth is not known"
        guess = f"{self.facts.instance.quays.place_text(stay.quay, stay.low)}, as {why}"
        wanted = "berth" if stay.quay in self.facts.instance.quays.berths else "position"
        wanted += " and its cranes" * bool(stay.cranes and self.facts.rows_are_guesses)
        self.remarks[stay.vessel] = (
            f"{WARNING}{stay.name}: taken to lie at {guess}; give its {wanted}"
            if stay.end > self.now
            else f"{stay.name}: taken to have lain at {guess}"
        )


def stretches(facts: Facts, i: int, start: float, standing: Standing) -> Iterator[Stay]:
    """All the quay that the vessel might take up, for the time of its stay."""
    vessel = facts.instance.vessels[i]
    for quay, low, high in facts.instance.quays.spans_for(vessel):
        if vessel.position is not None:
            low, high = max(low, vessel.position), min(high, vessel.position + vessel.length)
        if quay in facts.instance.quays.berths:
            low, high = 0, min(high, vessel.length) if low == 0 else 0
        if high - low >= vessel.length - TOLERANCE:
            yield replace(facts.stay(standing, i, start, Place(quay, low)), high=high)


def least_taken_place(facts: Facts, ledger: Ledger, i: int, start: float) -> Place:
    """By preference: clear of the claims, free, near its planned place, clear of the facts."""
    wish, length = facts.planned_place(i), facts.instance.vessels[i].length
    spans = list(stretches(facts, i, start, Standing.ASSUMED))
    if wish is not None:
        spans.sort(key=lambda span: span.quay != wish.quay)
        spans.insert(0, facts.stay(Standing.ASSUMED, i, start, wish))  # even if it suits no more
    options, scale = [], facts.instance.places.scale
    for span in spans:
        others = ledger.in_the_way(span)
        claimed = _Barred(ledger, [o for o in others if o.standing is Standing.CLAIM], length)
        known = _Barred(ledger, [o for o in others if o.standing not in _YIELDING], length)
        taken = _Barred(ledger, others, length)
        first, last = span.low, max(span.low, span.high - length)
        edges: list[float] = [
            *(round_down(edge * scale) / scale for edge in (last, *taken.lows)),
            *(round_up(edge * scale) / scale for edge in (first, *taken.highs)),
        ]
        for low in [low for low in edges if first <= low <= last + TOLERANCE] or [first]:
            far = abs(low - wish.low) if wish and wish.quay == span.quay else math.inf
            blocked = taken.count(low) > 0 or facts.is_closed(span.quay, start)
            rank = claimed.count(low) > 0, blocked, far, known.count(low)
            options.append((*rank, taken.count(low), low, span.quay))
        if not min(options)[1] and (wish is None or wish.quay != span.quay):
            break
    *_, low, quay = min(options)
    return Place(quay, low)


class _Barred:
    """For each of some stays, the open range in which a vessel's low end would clash with it."""

    def __init__(self, ledger: Ledger, others: list[Stay], length: float) -> None:
        self.lows = sorted(o.low - ledger.margins(o)[1] - length for o in others)
        self.highs = sorted(o.high + ledger.margins(o)[1] for o in others)

    def count(self, low: float) -> int:
        return bisect_left(self.lows, low - TOLERANCE) - bisect_right(self.highs, low + TOLERANCE)
