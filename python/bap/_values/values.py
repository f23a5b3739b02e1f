"""Checks and tidies single values: numbers, names, durations and times."""

import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, SupportsFloat, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np

from bap._values import limits
from bap._values.errors import InputError, quoted

Time: TypeAlias = float | datetime
TimeLike: TypeAlias = Time | date | np.datetime64 | str
DurationLike: TypeAlias = float | timedelta | np.timedelta64 | str

HOURS_IN = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1 / 3600),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 1 / 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 1.0),
    **dict.fromkeys(["d", "day", "days"], 24.0),
}
_AMOUNT_AND_UNIT = re.compile(r"(\d{1,12}(?:[.,]\d{1,20})?) ?([a-z]+),? ?")
_DAYS_AND_CLOCK = re.compile(
    r"(?:(\d{1,6})(?: ?d(?:ays?)?,? ?|\.(?=\d\d:\d\d:)))?"
    r"(\d{1,6})[:h]([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?"
)
_ISO_DURATION = re.compile(
    "p(?:#w)?(?:#d)?(?:t(?=.)(?:#h)?(?:#m)?(?:#s)?)?".replace("#", r"(\d{1,12}(?:[.,]\d{1,20})?)")
)
_IMO_NUMBER = re.compile(r"(?:imo ?(?:no|nr|number)?[ .:#-]*)?([1-9][0-9]{6})(?:\.0+)?")
_SHIP_PREFIX = re.compile(r"^(?:m(?:[/.] ?)?[vtsnf]|s(?:[/.] ?)?s|[rfs]/v|m/y)(?:\. ?| )(?=\S)")
_NOT_TEXT = re.compile("\x1b\\[[0-9;]*m|[\x00-\x1f\x7f-\xa0\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_NARROW_FLOATS = (np.float32, np.float16)
_YEARS = range(1900, 3000)

# Decimal fractions are inexact in binary: 0.1 h must be 6 minutes, not 7.
NOISE = 1e-6


def round_up(value: float) -> int:
    return math.ceil(value - NOISE)


def round_down(value: float) -> int:
    return math.floor(value + NOISE)


def plain_float(value: SupportsFloat) -> float:
    """A narrow float becomes its shortest decimal: 10.1, not 10.100000381."""
    if isinstance(value, _NARROW_FLOATS):
        return float(np.format_float_scientific(value, unique=True))
    return float(value)


def number(value: object, what: str, *, positive: bool = False, signed: bool = False) -> float:
    """A finite number, not negative unless `signed`; an ``int`` if it is whole."""
    if (type(value) is int or type(value) is float) and 0 < value <= limits.NUMBER:
        return value if value % 1 or type(value) is int else int(value)
    if type(value) not in (int, float) and (
        isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal)
    ):
        raise InputError(f"{what} must be a number, not {quoted(value)}")
    try:
        result = plain_float(value)  # type: ignore[arg-type]
    except (OverflowError, ValueError):
        result = math.inf
    if not abs(result) <= limits.NUMBER:
        raise InputError(f"{what} must be a number up to {limits.NUMBER:,}, not {quoted(value)}")
    if (result < 0 and not signed) or (positive and result == 0):
        raise InputError(
            f"{what} must be {'more than 0' if positive else '0 or more'}, not {value}"
        )
    return int(result) if result.is_integer() else result


def whole_number(value: object, what: str, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            f"{what} must be a whole number from {least} to {most:,}, not {quoted(value)}"
        )
    return int(value)


def units(value: object, what: str) -> int:
    count = number(value, what)
    if count % 1 or count > limits.UNITS:
        raise InputError(
            f"{what} must be a whole number up to {limits.UNITS:,}, not {quoted(value)}"
        )
    return int(count)


def switch(value: object, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be True or False, not {quoted(value)}")
    return bool(value)


def label(value: object, what: str, longest: int = 1000) -> str | None:
    """A name on one line and without control characters; ``None`` if there is none."""
    if value is None:
        return None
    if not isinstance(value, str | Integral):
        raise InputError(f"{what} must be text, not {quoted(value)}")
    text = unicodedata.normalize("NFC", _NOT_TEXT.sub(" ", str(value))).strip()
    limits.at_most(len(text), longest, f"characters in the {what}", "shorten it")
    return text or None


def fold(name: str) -> str:
    """The form in which names are compared: case, width and spacing make no difference."""
    if name.isascii():
        return " ".join(name.lower().split())
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("’", "'").split())


def hours_in_text(text: str) -> float | None:
    """The hours in a duration that shows its unit: ``30min``, ``1d 4h``, ``7:45``, ``PT8H``."""
    text = fold(text)
    if match := _DAYS_AND_CLOCK.fullmatch(text):
        days, hours, minutes, seconds = map(float, match.groups("0"))
        return days * 24 + hours + minutes / 60 + seconds / 3600
    if (match := _ISO_DURATION.fullmatch(text)) and match.lastindex:
        weeks, days, hours, minutes, seconds = (
            float(amount.replace(",", ".")) for amount in match.groups("0")
        )
        return (weeks * 7 + days) * 24 + hours + minutes / 60 + seconds / 3600
    parts = _AMOUNT_AND_UNIT.findall(text)
    if not parts or _AMOUNT_AND_UNIT.sub("", text) or any(u not in HOURS_IN for _, u in parts):
        return None
    if any(re.fullmatch(r"[1-9]\d{0,2},\d{3}", amount) for amount, _ in parts):
        return None  # 1,200 min may be 20 hours or just over a minute
    return sum(float(amount.replace(",", ".")) * HOURS_IN[unit] for amount, unit in parts)


def duration(value: object, what: str, *, positive: bool = False) -> float:
    """A number as it is; anything that has a unit, in hours."""
    if type(value) in (int, float):
        return number(value, what, positive=positive)
    if isinstance(value, np.timedelta64):
        try:
            value = float(value / np.timedelta64(1, "h"))
        except TypeError:
            raise InputError(f"{what} must be in days or a smaller unit, not {value}") from None
    elif isinstance(value, timedelta):
        value = value.total_seconds() / 3600
    elif isinstance(value, str):
        hours = hours_in_text(value)
        if hours is None:
            raise InputError(
                f"{what} must be a number or a duration such as '30min', not {quoted(value)}"
            )
        value = hours
    return number(value, what, positive=positive)


def steps_in_one(step: float) -> float:
    """A whole number if it is one but for noise, as with 0.001 or five minutes in an hour."""
    count = 1 / step
    return round(count) if count >= 1 and abs(count - round(count)) < 1e-6 * count else count


def signed_duration(value: Any, what: str) -> float:
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        return (
            -duration(text[1:], what) if text[:1] == "-" else duration(text.removeprefix("+"), what)
        )
    if isinstance(value, timedelta | np.timedelta64):
        return -duration(-value, what) if value < 0 * value else duration(value, what)
    return number(value, what, signed=True)


def time(value: object, what: str) -> Time:
    """A plain number or a ``datetime``."""
    if type(value) in (int, float):
        return number(value, what)
    if type(value) is datetime and value.year in _YEARS:
        return plain_datetime(value)
    if isinstance(value, np.datetime64):
        value = str(value.astype("datetime64[us]"))
    if not isinstance(value, str | date):
        return number(value, what)
    try:
        # Going through text also turns dates and pandas timestamps into plain datetimes.
        moment = datetime.fromisoformat(value if isinstance(value, str) else value.isoformat())
    except ValueError:
        raise InputError(
            f"{what} must be a number or a time such as '2027-03-08 04:40', not {quoted(value)}"
        ) from None
    if moment.year not in _YEARS:
        raise InputError(f"{what} must be in the years 1900 to 2999, not {moment.year}")
    return plain_datetime(value) if isinstance(value, datetime) else moment


def plain_datetime(moment: datetime) -> datetime:
    """The same instant as a ``datetime`` proper, and in a ``ZoneInfo`` if its zone has a name."""
    zone = moment.tzinfo
    if type(moment) is not datetime:
        moment = datetime.combine(moment.date(), moment.timetz())
    if zone is None or isinstance(zone, ZoneInfo | timezone):
        return moment
    named = named_zone(zone)
    return moment if named is None else moment.astimezone(named)


def named_zone(zone: tzinfo) -> ZoneInfo | None:
    """The IANA zone behind one of zoneinfo, pytz or dateutil."""
    for attribute in ("key", "zone", "_filename"):
        name = getattr(zone, attribute, None)
        if isinstance(name, str) and (found := _zone_at(name)):
            return found
    return None


@lru_cache(maxsize=64)
def _zone_at(name_or_path: str) -> ZoneInfo | None:
    if os.path.isabs(name_or_path) and "zoneinfo" not in name_or_path:
        name_or_path = os.path.realpath(name_or_path)  # /etc/localtime is a link
    try:
        return ZoneInfo(name_or_path.replace(os.sep, "/").rpartition("zoneinfo/")[2])
    except (KeyError, ValueError, OSError):
        return None


def figure(value: float) -> str:
    """A number for people: at most two decimals, and none that are zero."""
    return f"{round(value, 2) + 0:,.2f}".rstrip("0").rstrip(".")


def position_text(value: float) -> str:
    """Like `figure`, with as many decimals as the finest grid of positions has."""
    return f"{round(value, 4) + 0:,.4f}".rstrip("0").rstrip(".")


def imo_number(text: object) -> str | None:
    """The seven digits of an IMO ship number, however a cell holds them."""
    if not isinstance(text, str | Real | Decimal):
        return None
    match = _IMO_NUMBER.fullmatch(fold(str(text)))
    return match[1] if match else None


def bare_ship_name(name: str) -> str:
    """A folded name without a prefix such as ``M/V``."""
    return _SHIP_PREFIX.sub("", fold(name))


def labels(given: object, what: str) -> tuple[str, ...]:
    """One name or several, in a standard order."""
    listed = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return tuple(sorted(name for name in {label(value, what) for value in listed} if name))


def pairs(given: Any, demand: str) -> list[tuple[Any, Any]]:
    try:
        return [(key, own) for key, own in (given.items() if isinstance(given, Mapping) else given)]
    except (TypeError, ValueError):
        raise InputError(f"{demand}, not {quoted(given)}") from None


def by_name(
    given: Any, what: str, convert: Callable[[Any, str], float], noun: str
) -> tuple[tuple[str, float], ...]:
    named = [
        (label(name, f"a name in {what}") or "", convert(value, f"{quoted(name)} in {what}"))
        for name, value in pairs(given, f"{what} must be a dictionary of name and {noun}")
    ]
    if len({fold(name) for name, _ in named} - {""}) < len(named):
        raise InputError(f"{what} has one name twice, or an empty one; remove it")
    return tuple(sorted(named))


def quantities(given: Any, what: str) -> tuple[tuple[str, float], ...]:
    """Figures by their folded names, such as a beam and a deadweight."""
    named = by_name(given, what, lambda value, it: number(value, it, positive=True), "number")
    return tuple(sorted((fold(name.replace("_", " ")), value) for name, value in named))


def crane_count(value: object, what: str, positive: bool = False) -> int:
    count = number(value, what, positive=positive)
    if count % 1 or count > limits.CRANES:
        raise InputError(
            f"{what} must be a whole number up to {limits.CRANES}, not {quoted(value)}"
        )
    return int(count)
