"""A call's handling time from its times of arrival, berthing and departure."""

import math
from collections.abc import Callable, Collection
from datetime import tzinfo
from typing import Any

from bap._io.tables.grid import FaultOf, Grid, Record
from bap._values.clock import style_like
from bap._values.doubts import Answer
from bap._values.errors import InputError

ENDS = ("actual_departure", "departure")
_MOST_HOURS_EARLY = 120
_UNIX_YEAR = 1970
_SAYS_NO_MORE = "the departure says no more than the handling time"  # a key of the values

Tell = Callable[[str, int], None]  # a text, and the row that it is about
Ask = Callable[[str, int, Answer], None]


def among(present: Collection[str], *names: str) -> list[str]:
    return [name for name in names if name in present]


def hours_between(
    begin: Any, end: Any, zone: tzinfo | None, names: tuple[str, str] = ("the ETA", "the ETD")
) -> float:
    style = style_like(begin, zone)
    stay: Any = style.tidy(end, names[1]) - style.tidy(begin, names[0])  # type: ignore[operator]
    return float(stay.total_seconds() / 3600 if style.dated else round(stay, 12))


class Stays:
    def __init__(self, grid: Grid, zone: tzinfo | None, note: Tell, ask: Ask) -> None:
        self.grid, self.zone, self._note, self._ask = grid, zone, note, ask

    def take_from_the_times(self, record: Record) -> None:
        """From the berthing if it is known: the wait before it is no work."""
        number, values, faults = record
        end = among(values, *ENDS)[0]
        berthings = among(values, "actual_berthing", "start", "berthing")
        try:
            if berthings == ["berthing"] and self._is_stale(record, end):
                berthings = []
            begins = berthings or among(values, "actual_arrival", "arrival")
            # An estimate that events have overtaken still says how long the work takes.
            for begin in begins:
                if (hours := self.hours_between(values[begin], values[end])) > 0:
                    values["handling"] = hours
                    if (begin, end) != ("arrival", "departure") or "handling" in self.grid.columns:
                        span = f"{self.grid.label_of(begin)} to {self.grid.label_of(end)}"
                        self._note(f"the handling time is from {span}", number)
                    values[_SAYS_NO_MORE] = begin != "actual_berthing"
                    return
            if begins:
                raise InputError(
                    f"the ETD is not after the {'ETB' if berthings else 'ETA'}; correct one of them"
                )
        except InputError as error:
            faults["handling"] = FaultOf(end, error)

    def _is_stale(self, record: Record, end: str) -> bool:
        """Whether the ETB is before the arrival, and so was not updated with the other times."""
        number, values, _ = record

        def is_after(first: str, second: str) -> bool:
            return self.hours_between(values[second], values[first]) > 0

        arrivals = among(values, "actual_arrival", "arrival")
        if not arrivals or not is_after(arrivals[0], "berthing"):
            return False
        # If the ship was only late, and the estimates agree, none of them need have been updated.
        agree = end == "departure" and not is_after(arrivals[-1], "berthing")
        is_stale = is_after(end, arrivals[0]) and not agree
        early = f"{self.grid.label_of('berthing')} is before {self.grid.label_of(arrivals[0])}"
        if is_stale:
            answer = Answer("the stay counts from the arrival", "accept", "early-berthing")
            self._ask(f"{early}, so the length of the stay is in doubt; correct it", number, answer)
        else:
            self._note(f"{early}; the stay is counted from the ETB all the same", number)
        return is_stale

    def keep_the_departures(self, record: Record) -> None:
        """For a replan. One that is not after the vessel came cannot be right."""
        number, values, faults = record
        if values.get(_SAYS_NO_MORE):
            values.pop("departure", None)
        came = among(values, "actual_berthing", "start", "actual_arrival")
        for name in among(values, *ENDS):
            try:
                early = self.hours_between(values[name], values.get("arrival", values[name]))
                stays = [self.hours_between(values[begin], values[name]) for begin in came]
                # Exports write 1970-01-01 or the like for a time that is not known.
                stays = stays or [_MOST_HOURS_EARLY - early]
            except InputError as error:
                faults[name] = error
                stays = [0]
            if min(stays) <= 0:
                is_a_placeholder = getattr(values.pop(name), "year", math.inf) <= _UNIX_YEAR
                if name == "actual_departure" and not (name in faults or is_a_placeholder):
                    text = f"{self.grid.label_of(name)} is not after the vessel came; correct it"
                    self._ask(text, number, Answer("it has not left", "accept", "early-departure"))
        if "actual_departure" in values:
            values["departed"] = values["actual_departure"]

    def hours_between(self, begin: Any, end: Any) -> float:
        return hours_between(begin, end, self.zone)
