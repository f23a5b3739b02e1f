"""Periods that happen once, or again every day or week: "20:00" to "06:00"."""

import re
from datetime import time
from typing import Any, NamedTuple

import numpy as np

from bap._values.arrays import Floats
from bap._values.clock import Clock, TimeStyle, time_text
from bap._values.errors import InputError, quoted
from bap._values.values import fold

DAY = 24 * 60
_WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_WEEKLY = re.compile(r"(?:([a-z][a-z ,.-]{1,80}?) ?)?(\d\d?):([0-5]\d)(?::00)?")


class Weekly(NamedTuple):
    """A time of day on some days of the week. Monday is 0."""

    days: frozenset[int]
    minute: int

    def __str__(self) -> str:
        days = ",".join(_WEEKDAYS[day][:3].title() for day in sorted(self.days))
        return f"{days} " * (len(self.days) < 7) + f"{self.minute // 60:02}:{self.minute % 60:02}"


def weekly(value: object) -> Weekly | None:
    """Of "06:00", "Sun 06:00", "Mon-Fri 06:00" or "Sat,Sun 06:00"; ``None`` for anything else."""
    text = f"{value:%H:%M}" if isinstance(value, time) else value
    if not isinstance(text, str) or not (match := _WEEKLY.fullmatch(fold(text))):
        return None
    minute = 60 * int(match[2]) + int(match[3])
    days = weekdays(match[1] or "daily")
    return Weekly(days, minute) if days and minute <= DAY else None


def weekdays(text: str) -> frozenset[int] | None:
    def number(word: str) -> int | None:
        word = word.strip(" .").removesuffix("s") if len(word) > 5 else word.strip(" .")
        found = (k for k, name in enumerate(_WEEKDAYS) if len(word) > 1 and name.startswith(word))
        return next(found, None)

    if fold(text) in ("daily", "every day"):
        return frozenset(range(7))
    days: set[int] = set()
    for part in re.split("[,;]", fold(text)):
        first, *others = map(number, part.split("-"))
        last = others[0] if others else first
        if first is None or last is None or len(others) > 1:
            return None
        days.update((first + k) % 7 for k in range((last - first) % 7 + 1))
    return frozenset(days)


def tidy_period(start: Any, end: Any, style: TimeStyle) -> tuple[Any, Any]:
    """Two times, or the two texts of a period that repeats."""
    begins, ends = weekly(start), weekly(end)
    if begins and ends:
        return str(begins), str(ends)
    if begins or ends:
        raise InputError(
            f"has a date in only one of {quoted(str(start))} and {quoted(str(end))}; give one in "
            "both, or in neither if it repeats"
        )
    return style.period(start, end)


def repeats(start: object) -> bool:
    """Of a tidy period."""
    return isinstance(start, str)


def period_text(start: Any, end: Any) -> str:
    return f"{start} to {end}" if repeats(start) else f"{time_text(start)} to {time_text(end)}"


def occurrences(start: Any, end: Any, clock: Clock, first: float, last: float) -> Floats:
    """Rows in ticks. Of a period that repeats, at least those that reach between two times.

    Each lasts until the first `end` after its `start`.
    """
    begins, ends = weekly(start), weekly(end)
    if begins is None or ends is None:
        return np.array([(clock.ticks(start), clock.ticks(end))], dtype=float)
    days_on = [
        next(
            k
            for k in range(-1, 9)
            if (day + k) % 7 in ends.days and k * DAY + ends.minute > begins.minute
        )
        for day in range(7)
    ]
    days = np.arange(clock.day_of(first) - 9, clock.day_of(last) + 2)
    days = days[np.isin(days % 7, list(begins.days))]
    until = days + np.array(days_on)[days % 7]
    return np.column_stack([clock.on_days(days, begins.minute), clock.on_days(until, ends.minute)])
