"""Converts between the user's times and ticks, the whole steps in which the solvers count."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache, cached_property
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.values import Time, duration, figure, named_zone, steps_in_one, time

_MINUTE, _HOUR = timedelta(minutes=1), timedelta(hours=1)
_LONGEST_ZONE_NAME = 100
_MOST_LOST = 0.01  # of all the handling, by rounding it and the arrivals up


def find_zone(name: object) -> tzinfo:
    """The time zone with an IANA name, or with an offset such as ``+01:00``, or like a tzinfo."""
    text = _name_of_tzinfo(name) if isinstance(name, tzinfo) else str(name).strip()
    if text.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if match := re.fullmatch(r"(?:UTC|GMT)?([+-])([01]?\d)(?::?([0-5]\d))?", text.upper()):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(text[:_LONGEST_ZONE_NAME])  # each "/" of a name costs it a recursion
    if known := _zone_names().get(text.lower()):
        return ZoneInfo(known)
    raise InputError(
        f"unknown time zone {quoted(name)}; use a name such as Europe/Madrid or an offset such as "
        "+01:00"
    )


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def name_of_zone(timezone: object) -> str:
    """The name that ``find_zone`` takes for a name or a tzinfo."""
    return _name_of_tzinfo(timezone) if isinstance(timezone, tzinfo) else str(timezone).strip()


def _name_of_tzinfo(zone: tzinfo) -> str:
    """Its label is not asked: a fixed offset may call itself CET, whose clocks change."""
    if named := named_zone(zone):
        return named.key
    this_year = datetime.now(UTC).year
    offsets = {
        datetime(year, month, 15, tzinfo=zone).utcoffset()
        for year in range(this_year - 1, this_year + 3)
        for month in range(1, 13)
    }
    offset = offsets.pop()
    if offsets or offset is None:
        raise InputError(
            f"the time zone {quoted(zone)} has clock changes but no name that bap can find; name "
            "it, as in timezone='Europe/Madrid'"
        )
    return str(timezone(offset))


def zone_name(moment: datetime) -> str:
    """A name that ``find_zone`` takes for the zone of a time that has one."""
    return name_of_zone(moment.tzinfo or UTC)


def in_zone(moment: datetime, zone: tzinfo, what: str) -> datetime:
    """The instant with the zone's offset fixed, so that differences are real across a change."""
    if moment.tzinfo is None:
        early, late = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
        if early.utcoffset() != late.utcoffset():
            shown = f"{what} {moment:%Y-%m-%d %H:%M}"
            if early.timestamp() > late.timestamp():
                raise InputError(f"{shown} does not exist in {zone}: the clocks skip that hour")
            raise InputError(
                f"{shown} happens twice in {zone}; add the offset, as in "
                f"{early.isoformat(timespec='minutes')} or {late.isoformat(timespec='minutes')}"
            )
        moment = early
    local = moment.astimezone(UTC).astimezone(zone)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)


@dataclass(frozen=True)
class TimeStyle:
    """The kind of time that an instance uses throughout."""

    dated: bool
    zone: tzinfo | None
    needs_offsets: bool = False

    def tidy(self, value: object, what: str) -> Time:
        moment = time(value, what)
        if isinstance(moment, datetime) != self.dated:
            wanted = "a date and time" if self.dated else "a plain number"
            raise InputError(f"{what} must be {wanted}, like the first arrival, not {moment}")
        if not isinstance(moment, datetime):
            return moment
        has_offset = moment.tzinfo is not None
        if (has_offset and self.zone is None) or (self.needs_offsets and not has_offset):
            raise InputError(
                f"{what} has {'a' if has_offset else 'no'} UTC offset, unlike the first arrival; "
                "say which zone the times without one are in with --timezone (timezone= in Python)"
            )
        return moment if self.zone is None else in_zone(moment, self.zone, what)

    def period(self, start: object, end: object) -> tuple[Time, Time]:
        first, last = self.tidy(start, "start"), self.tidy(end, "end")
        if last <= first:  # type: ignore[operator]
            raise InputError(f"end ({time_text(last)}) must be after start ({time_text(first)})")
        return first, last


@dataclass(frozen=True)
class Clock:
    """There are ``per_unit`` ticks in an hour from ``origin``, or in one unit of plain numbers."""

    style: TimeStyle
    origin: datetime | None
    per_unit: float

    @classmethod
    def fitting(
        cls, style: TimeStyle, times: list[Time], durations: Iterable[float], step: float | None
    ) -> "Clock":
        """Clock times count in steps from midnight."""
        per_unit = 60 if step is None else steps_in_one(step)
        if style.dated:
            first = min(moment for moment in times if isinstance(moment, datetime))
            midnight = first.replace(hour=0, minute=0, second=0, microsecond=0)
            return cls(style, first - (first - midnight) % (_HOUR / per_unit), per_unit)
        whole = {*map(type, times), *map(type, durations)} <= {int}
        return cls(style, None, 1 if whole and step is None else per_unit)

    @cached_property
    def tick(self) -> timedelta:
        """Of clock times."""
        return _HOUR / self.per_unit

    def ticks(self, moment: Time) -> float:
        if isinstance(moment, datetime):
            assert self.origin is not None
            return (moment - self.origin) / self.tick
        return moment * self.per_unit

    def all_ticks(self, moments: list[Any]) -> NDArray[np.float64]:
        if self.origin is None:
            return np.asarray(np.array(moments, dtype=float) * self.per_unit)
        return np.array([self.ticks(moment) for moment in moments], dtype=float)

    def ticks_from(
        self, other: "Clock", ticks: NDArray[np.float64], what: str
    ) -> NDArray[np.float64]:
        """The same times as another clock's ticks, counted by this one."""

        def own(tick: float) -> float:
            return self.ticks(self.style.tidy(other.time(tick), what))

        if not len(ticks) or (self.style.zone and not other.style.zone):
            return np.array([own(tick) for tick in ticks.tolist()])  # the clocks may change
        return own(0) + ticks * self.per_unit / other.per_unit

    def time(self, ticks: float) -> Time:
        if self.origin is None:
            value = round(float(ticks) / self.per_unit, 9 if self.per_unit <= 60 else 12)
            return int(value) if value.is_integer() else value
        moment = self.origin + timedelta(seconds=round(ticks * 3600 / self.per_unit))
        return in_zone(moment, self.style.zone, "time") if self.style.zone else moment

    def day_of(self, ticks: float) -> int:
        """Counting from a Monday, on the wall clock. Plain numbers are hours."""
        moment = self.time(ticks)
        return moment.toordinal() - 1 if isinstance(moment, datetime) else int(moment // 24)

    def on_day(self, day: int, minute: int) -> float:
        """The ticks of a time on the wall clock.

        One that comes twice counts at its first, and one that is skipped at the change itself.
        """
        if self.origin is None:
            return (day * 24 * 60 + minute) * self.per_unit / 60
        wall = datetime.fromordinal(day + 1) + timedelta(minutes=minute)
        moment = wall.replace(tzinfo=self.style.zone)
        while moment.tzinfo and moment.timestamp() > moment.replace(fold=1).timestamp():
            moment += _MINUTE
        return self.ticks(moment)

    def on_days(self, days: NDArray[np.int64], minute: int) -> NDArray[np.float64]:
        """Likewise."""
        if isinstance(self.style.zone, ZoneInfo):
            return np.array([self.on_day(day, minute) for day in days.tolist()], dtype=float)
        first = days.item(0) if len(days) else self.day_of(0)
        return self.on_day(first, minute) + (days - first) * 24.0 * self.per_unit

    def array(self, ticks: NDArray[np.float64]) -> NDArray[Any]:
        """NumPy has no time zones, so times that have one come out in UTC."""
        if self.origin is None:
            return self.durations(ticks)
        origin = self.origin.astimezone(UTC) if self.style.zone else self.origin
        seconds = np.rint(ticks * 3600 / self.per_unit).astype("timedelta64[s]")
        return np.asarray(np.datetime64(origin.replace(tzinfo=None), "s") + seconds)

    def durations(self, ticks: NDArray[np.float64]) -> NDArray[Any]:
        return whole_if_possible(ticks) if self.per_unit == 1 else ticks / self.per_unit

    def text(self, ticks: float) -> str:
        return time_text(self.time(ticks))

    def short_text(self, ticks: float) -> str:
        """For a table of one plan's times, in which the year and the zone go without saying."""
        moment = self.time(ticks)
        return f"{moment:%d %b %H:%M}" if isinstance(moment, datetime) else figure(moment)

    def duration_text(self, ticks: float) -> str:
        if self.origin is None:
            return figure(ticks / self.per_unit)
        hours, minutes = divmod(round(abs(ticks) * 60 / self.per_unit), 60)
        text = f"{hours:,} h {minutes:02} min" if minutes else f"{hours:,} h"
        return ("-" if ticks < 0 else "") + (text if hours or not minutes else f"{minutes} min")


def tidy_step(value: object, style: TimeStyle) -> float | None:
    if value is None:
        return None
    step = duration(value, "time_step", positive=True)
    seconds = round(3600 * step)
    if style.dated and not (
        seconds and abs(3600 * step - seconds) < 1e-3 and 86_400 % seconds == 0
    ):
        raise InputError(
            f"time_step must be whole seconds that divide a day, as '5min' does, not {value}"
        )
    return seconds / 3600 if style.dated else step


def finer_step(arrivals: list[Any], stays: list[float], last: float) -> float | None:
    """For plain times, a power of ten if sixtieths would lose too much. No time is after `last`."""
    exact, work = np.array([*arrivals, *stays], dtype=float), sum(stays)

    def loss(per_unit: int) -> float:
        return float((np.ceil(exact * per_unit - 1e-6) / per_unit - exact).sum())

    if loss(60) <= _MOST_LOST * work:
        return None
    fitting = [10**k for k in range(2, 10) if (last + work) * 10**k <= limits.HORIZON / 10]
    enough = (own for own in fitting if loss(own) <= _MOST_LOST / 10 * work)
    return 1 / next(enough, fitting[-1]) if fitting else None


def time_text(moment: Time, separator: str = " ") -> str:
    if isinstance(moment, datetime):
        return moment.isoformat(
            separator, "auto" if moment.second or moment.microsecond else "minutes"
        )
    return figure(moment)


def whole_if_possible(values: NDArray[np.float64]) -> NDArray[Any]:
    return values.astype(np.int64) if (values == np.rint(values)).all() else values.copy()


def style_like(moment: Any, zone: tzinfo | None) -> TimeStyle:
    dated = isinstance(moment, date)
    own_zone = dated and zone is None and getattr(moment, "tzinfo", None)
    return TimeStyle(dated, own_zone or zone, needs_offsets=bool(own_zone))
