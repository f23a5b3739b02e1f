"""Sorts the calls by what the list itself says of them, beside what the last plan said."""

import math
from typing import NamedTuple

from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.vessel import is_history, needs_cranes
from bap._rules.cranes import most_cranes
from bap._solvers.replan.crane_work import Course, CraneWork, run_from
from bap._solvers.replan.departures import Departure, Departures
from bap._solvers.replan.ledger import TOLERANCE, Standing, Stay
from bap._values.values import Time, round_up

_FINEST_STEPS = 60  # to a unit of time


class Place(NamedTuple):
    quay: str
    low: float


class Facts:
    """The rows' quays are spelt as the instance spells them, if it has them."""

    def __init__(
        self,
        instance: Instance,
        rows: dict[int, Berthing],
        unlisted: list[Berthing],
        time: Time,
        rows_are_guesses: bool = False,
    ) -> None:
        self.instance, self.rows, self.unlisted, self.time = instance, rows, unlisted, time
        self.now = now = instance.clock.ticks(time)
        self.crane_work = CraneWork(instance, rows, now)
        self.rows_are_guesses = rows_are_guesses  # there is no last plan; see `likely_berths`
        self.started: dict[int, Time] = {}  # the list says when
        self.due: list[int] = []  # only the last plan says that they have moored
        self.pinned_ahead: dict[int, float] = {}  # to a start after now, in ticks
        self.premature: list[int] = []  # their actual berthing is after now
        self.untimed: set[int] = set()  # the list says that they have moored, but not when
        self.not_yet: list[int] = []  # should have moored, but the list says that they have not
        self.under_way: set[int] = set()  # those of the due that are still in the channel
        self.departures = Departures(instance, rows, self.started, now)
        for i in range(len(instance.vessels)):
            self._sort(i)

    def _sort(self, i: int) -> None:
        vessel, row, clock = self.instance.vessels[i], self.rows.get(i), self.instance.clock
        present = self.now + TOLERANCE
        if vessel.moored is not None:
            if clock.ticks(vessel.moored) <= present:
                self.started[i] = vessel.moored
                return
            self.premature.append(i)
        has_moored = vessel.status in ("alongside", "left") or self.departures.actual(i) is not None
        is_outside = vessel.status in ("expected", "waiting") and not has_moored
        pin = None if vessel.start is None else clock.ticks(vessel.start)
        if vessel.start is not None and pin is not None and (pin <= present or is_history(vessel)):
            if is_outside and pin < self.now - TOLERANCE and vessel.moored is None:
                self.not_yet.append(i)
            else:
                self.started[i] = vessel.start
        elif has_moored and vessel.moored is None:
            self.untimed.add(i)
            if (
                row
                and pin is None
                and max(row.start, clock.ticks(vessel.arrival)) <= self.last_mooring(i)
            ):
                self.due.append(i)
            else:
                self.started[i] = clock.time(self.likely_mooring(i))
        elif pin is not None:
            self.pinned_ahead[i] = pin
        elif row and row.start <= present and vessel.moored is None:
            (self.not_yet if is_outside else self.due).append(i)
        elif row and vessel.moored is None and not is_outside and self._is_under_way(i, row):
            self.under_way.add(i)
            self.due.append(i)

    def _is_under_way(self, i: int, row: Berthing) -> bool:
        """Whether it was to enter the channel by now, and was there to do so."""
        table = self.instance.timetable
        entered = row.start - table.passage
        return bool(table.exact_arrival.item(i) - TOLERANCE <= entered < self.now - TOLERANCE)

    def _gone_by(self, i: int) -> float | None:
        actual = self.departures.actual(i)
        return self.now if actual is None and self.instance.vessels[i].status == "left" else actual

    def last_mooring(self, i: int) -> float:
        """No later start is assumed. One that has left needed half its handling time at least."""
        if i in self.under_way:
            return self.rows[i].start + TOLERANCE  # it cannot wait in the channel
        gone = self._gone_by(i)
        work = 0 if gone is None else self.instance.timetable.handling.item(i) / 2
        return float((self.now if gone is None else gone) - work + TOLERANCE)

    def likely_mooring(self, i: int) -> float:
        """Of an `untimed` vessel that did not moor as planned; if it is there, just now."""
        table = self.instance.timetable
        if (gone := self._gone_by(i)) is None:
            return self.now
        start, arrival = gone - table.handling.item(i), table.exact_arrival.item(i)
        start = max(start, arrival) if arrival < gone else start
        return float(start if self.instance.clock.style.dated else max(0, start))

    def course(self, stay: Stay) -> Course | None:
        """Of the work on a vessel whose cranes change, or whose moves left are known."""
        run = stay.cranes, stay.first_crane
        return self.crane_work.course(stay.vessel, stay.begin, stay.quay, stay.low, run)

    def departure(
        self, i: int, begin: float, place: Place | None, run: tuple[int, int]
    ) -> Departure:
        table, course = (
            self.instance.timetable,
            place and self.crane_work.course(i, begin, *place, run),
        )
        quay, low = place or (None, 0)
        end = table.end_of(i, begin, quay, low, run[0])
        end = table.departure(i, quay, course.spells[-1].end) if course else end
        believed = self.departures.of(i, quay, begin, end)
        if course and course.is_news and believed.time <= end and self._gone_by(i) is None:
            why = (
                "its moves left"
                if self.instance.vessels[i].moves_left is not None
                else "the loss of a crane"
            )
            name = self.instance.vessels[i].name
            believed = Departure(
                end, f"{name}: its remaining work is timed by {why}" * (end > self.now)
            )
        if self.instance.is_coupled and self._gone_by(i) is None:
            believed = believed._replace(time=self._after_its_hold(i, believed.time))
        return (
            believed
            if believed.time == end
            else believed._replace(time=self.on_the_grid(believed.time))
        )

    def _after_its_hold(self, i: int, end: float) -> float:
        """One that was to stay on for other traffic has done so, and may be there still."""
        planned = self.rows[i].end if i in self.rows else None
        if planned is None or not end < planned or end > self.now + TOLERANCE:
            return end
        if planned <= self.now + TOLERANCE:
            return planned
        return min(planned, math.floor(self.now + TOLERANCE) + 1)

    def closures(self) -> list[Stay]:
        ticks, stays = self.instance.clock.ticks, []
        for closure in self.instance.closures:
            whole = closure.quay in self.instance.quays.berths  # all stays there begin at 0
            extent = 0 if whole else closure.from_position, closure.to_position
            period = ticks(closure.start), ticks(closure.end)
            stays.append(Stay(Standing.CLOSURE, "a closure", closure.quay or "", *period, *extent))
            stays[-1].cranes, stays[-1].first_crane = closure.cranes or 0, closure.first_crane or 0
        return stays

    def claim(self, i: int, place: Place) -> Stay:
        stay = self.stay(Standing.CLAIM, i, self.pinned_ahead[i], place)
        stay.begin = self.pinned_ahead[i]  # pins are compared with each other to the second
        return stay

    def stay(self, standing: Standing, i: int, start: float, place: Place) -> Stay:
        vessel, row = self.instance.vessels[i], self.rows.get(i)
        if row and (row.quay != place.quay or abs(row.low - place.low) > TOLERANCE):
            row = None
        begin = self.on_the_grid(start)
        gang = self._gang(i, place.quay, row) if needs_cranes(vessel) else (0, 0)
        if standing is Standing.CLAIM:
            end = self.instance.timetable.end_of(i, begin, *place, gang[0])
        else:
            end = self.departure(i, begin, place, gang).time
        extent = place.low, place.low + vessel.length
        stay = Stay(standing, vessel.name or "", place.quay, begin, end, *extent, i, row, *gang)
        stay.has_left = self.departures.actual(i) is not None
        return stay

    def _gang(self, i: int, quay: str, row: Berthing | None) -> tuple[int, int]:
        """Its number of cranes by the list, else by the last plan; and the first, if known."""
        vessel, planned = self.instance.vessels[i], self.rows.get(i)
        if planned and planned.spells:
            count, first = run_from(planned.spells, self.now)
            planned = planned._replace(cranes=count, first_crane=first)
            row = row and planned
        possible = self.instance.places.crane_counts(vessel, quay) or [most_cranes(vessel)]
        count = planned.cranes if planned and (row or planned.cranes in possible) else 0
        count = vessel.cranes or count or possible[-1]
        return count, vessel.first_crane or (row.first_crane if row and row.cranes == count else 0)

    def first_mooring(self, i: int, time: float, quay: str | None) -> float:
        """When a vessel that is behind its plan can come in."""
        berth = self.instance.quays.berths.get(quay or "")
        if berth and berth.opens is not None:
            time = max(time, self.instance.clock.ticks(berth.opens))
        entries = self.instance.timetable.at(i, quay).entries
        return entries.next_open(time) if entries else time

    def is_closed(self, quay: str, time: float) -> bool:
        """Whether it is a berth outside its hours."""
        berth, ticks = self.instance.quays.berths.get(quay), self.instance.clock.ticks
        return berth is not None and (
            (berth.opens is not None and time + TOLERANCE < ticks(berth.opens))
            or (berth.closes is not None and time + TOLERANCE >= ticks(berth.closes))
        )

    def on_the_grid(self, ticks: float) -> float:
        """Where a start that is pinned to this time will lie in the new plan."""
        is_whole = self.instance.clock.per_unit == 1 and self.instance.time_step is None
        steps = _FINEST_STEPS if is_whole else 1
        return round_up(ticks * steps) / steps

    def listed_place(self, i: int) -> Place | None:
        """Where the list puts it, if that leaves no choice."""
        vessel, berths = self.instance.vessels[i], self.instance.quays.berths
        if (position := vessel.position) is None:
            quay = None if vessel.quay is None else self.instance.quays.named(vessel.quay)
            return Place(quay, 0) if quay in berths else None
        quays = self._quays_for(i, position)
        return Place(quays[0], position) if len(quays) == 1 else None

    def planned_place(self, i: int) -> Place | None:
        """Where the last plan put it, as far as that agrees with the pins and is still there."""
        vessel, row, quays = self.instance.vessels[i], self.rows.get(i), self.instance.quays
        if row is None or row.quay is None or row.quay not in quays.extents:
            return None
        if vessel.position is not None:
            agrees = row.quay in self._quays_for(i, vessel.position)
            return Place(row.quay, vessel.position) if agrees else None
        if row.low < 0 or (vessel.quay is not None and quays.named(vessel.quay) != row.quay):
            return None
        return Place(row.quay, 0 if row.quay in quays.berths else row.low)

    def _quays_for(self, i: int, position: float) -> list[str]:
        vessel, quays = self.instance.vessels[i], self.instance.quays
        if vessel.quay is not None or len(quays.extents) == 1:
            return [quays.named(vessel.quay)]
        return [
            quay
            for quay, low, high in quays.spans_for(vessel)
            if low - TOLERANCE <= position <= high - vessel.length + TOLERANCE
            and not (position and quay in quays.berths)
        ]
