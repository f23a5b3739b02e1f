"""When a moored vessel leaves: by what the list says of it, and else by its handling time."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.revision import WARNING
from bap._model.vessel import has_fixed_stay
from bap._solvers.replan.ledger import TOLERANCE
from bap._values.values import Time

_LEAST_OVERSTAY = 0.1  # of its handling


class Departure(NamedTuple):
    time: float
    remark: str = ""


class Departures:
    def __init__(
        self,
        instance: Instance,
        rows: Mapping[int, Berthing],
        started: Mapping[int, Time],
        now: float,
    ) -> None:
        self.instance, self.rows, self.started, self.now = instance, rows, started, now
        self.clock = instance.clock

    def actual(self, i: int) -> float | None:
        departed = self.instance.vessels[i].departed
        ticks = None if departed is None else self.clock.ticks(departed)
        return ticks if ticks is not None and ticks <= self.now + TOLERANCE else None

    def of(self, i: int, quay: str | None, begin: float, by_handling: float) -> Departure:
        """For a vessel that moored at `begin`, and by its handling would leave at `by_handling`."""
        vessel, text = self.instance.vessels[i], self.clock.text
        if has_fixed_stay(vessel):
            return Departure(by_handling)
        if (actual := self.actual(i)) is not None and actual > begin:
            return Departure(actual)
        end, remark = self._expected(i, quay, begin, by_handling)
        if vessel.status == "left" and begin < self.now < end:
            return Departure(self.now, f"{vessel.name}: has left, by its status; give its ATD")
        if end > self.now + TOLERANCE or not self._is_still_there(i, begin, end):
            return Departure(end, remark)
        # Nothing says for how long, and the longer it is overdue the longer it is likely to stay.
        stay = by_handling - begin
        until = self.instance.timetable.departure(
            i, quay, self.now + min(stay, max(_LEAST_OVERSTAY * stay, self.now - end))
        )
        why = "is listed as alongside" if vessel.status == "alongside" else "has no ATD"
        return Departure(
            until,
            f"{WARNING}{vessel.name}: {why}, though it should have left at {text(end)}; it is "
            f"taken to be there until {text(until)}, so give its ETD or ATD",
        )

    def _expected(self, i: int, quay: str | None, begin: float, by_handling: float) -> Departure:
        vessel, text = self.instance.vessels[i], self.clock.text
        stated = vessel.departure if vessel.departed is None else vessel.departed
        if stated is None or (etd := self.clock.ticks(stated)) <= begin:
            return Departure(by_handling)
        end = self.instance.timetable.departure(i, quay, etd)
        is_there = i in self.started or vessel.status == "alongside"
        if end > by_handling + TOLERANCE and (is_there or end > self.now):
            return Departure(end, f"{vessel.name}: stays until {text(end)}, by its ETD")
        if end >= by_handling - TOLERANCE or not is_there:
            return Departure(by_handling)
        # An ETD that leaves time for the work from an earlier start may not have been updated.
        row = self.rows.get(i)
        hoped = [self.clock.ticks(t) for t in (vessel.arrival, vessel.berthing) if t is not None]
        hoped += [begin, *([] if row is None or row.arrival is None else [row.arrival])]
        gave_the_handling = abs(etd - begin - vessel.handling * self.clock.per_unit) < 1
        if gave_the_handling or etd - min(hoped) < by_handling - begin - TOLERANCE:
            return Departure(end, f"{vessel.name}: leaves at {text(end)}, by its ETD")
        return Departure(
            by_handling,
            f"{WARNING}{vessel.name}: its ETD, {text(etd)}, leaves too little time since it "
            f"moored, so it is taken to stay until {text(by_handling)}; correct its ETD or handling"
            * (by_handling > self.now),
        )

    def _is_still_there(self, i: int, begin: float, end: float) -> bool:
        vessel = self.instance.vessels[i]
        if vessel.status in ("alongside", "left"):
            return vessel.status == "alongside"
        # A list that records departures would have this one's, unless it was forgotten long ago.
        is_recent = self.now - end < end - begin
        return (
            vessel.moored is not None
            and is_recent
            and self._records_departures
            and not self._is_succeeded(i, begin)
        )

    @cached_property
    def _records_departures(self) -> bool:
        return any(v.departed is not None and not has_fixed_stay(v) for v in self.instance.vessels)

    @cached_property
    def _latest_first(self) -> list[tuple[float, int]]:
        starts = ((self.clock.ticks(time), i) for i, time in self.started.items() if i in self.rows)
        return sorted(starts, reverse=True)

    def _is_succeeded(self, i: int, begin: float) -> bool:
        """Whether a vessel that was planned at its place is known to have moored since."""
        own, vessels = self.rows.get(i), self.instance.vessels
        for start, k in self._latest_first:
            if own is None or start <= begin + TOLERANCE:
                break
            other = self.rows[k]
            meets = (
                other.low < own.low + vessels[i].length and own.low < other.low + vessels[k].length
            )
            if k != i and other.quay == own.quay and meets:
                return True
        return False
