"""Dates and times as people write them.

General-purpose parsers guess between day and month, and fill in what is missing. This one must
refuse instead, so it knows a fixed set of spellings.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from bap._io.cells.vocabulary import AM, IN_DATES, MONTHS, PM, WEEKDAYS, plain
from bap._values.clock import find_zone
from bap._values.errors import Ambiguous, InputError, quoted

DATE_ORDERS = ("dmy", "mdy", "ymd")
ISO = re.compile(r"\d{4}-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d(?::\d\d)?", re.ASCII)


def _any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=lambda word: (-len(word), word))))


_PART = r"(\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th|er|o)?"
_DATE = rf"{_PART}(\. ?|[-/ ]|年 ?|년 ?){_PART}(?:\.?[-/ ]|[.,] ?|月 ?|월 ?)(\d{{1,4}})[.日일号]?"
_TIME = (
    r"(?:(\d\d?)[:.h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(\d\d)(\d\d)|(\d\d?)(?= ?[aph]))"
    r" ?(?:([ap])\.? ?m\.?|hrs?|h)?"
)
_OFFSET = r"(?:utc|gmt)?(?:\+|-(?=0?\d(?::?\d\d)?$|1[0-2]))\d\d?(?::?\d\d)?"
# A dash after the date comes before the time of day, and only one after that is an offset.
_MOMENT = re.compile(
    rf"{_DATE}(?:(?:t|,? (?:/ )?| ?[-–] ?|_|(?<=[日일号])){_TIME})?"
    rf" ?\(?(z|utc|gmt|(?(5)|(?(9)|(?(11)|(?!-)))){_OFFSET}|lt|local)?\)?",
    re.ASCII,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _-]?(\d\d):?(\d\d):?(\d\d)?(\D.*)?)?")
_DAY_NAME = _any_of(WEEKDAYS)
_WEEKDAY = re.compile(rf"({_DAY_NAME})\.?,? (?=\S)")
_TIME_AT_THE_END = re.compile(r"(?<=\d) \d\d?:\d\d(:\d\d)?$")
_USUAL = re.compile(r"(\d\w*[-/.]\w+[-/.]\d+) ([01]?\d|2[0-3]):([0-5]\d)(?::00)?", re.ASCII)
_NUMBERED_DATE = re.compile(r"\d+([-/.]\d+[-/.]|[ -][a-z])")
# Each pair takes one habit of some language out of a date.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (rf" ?\((?:[^\x00-\x7f]{{1,3}}|{_DAY_NAME})\)", ""),
        (rf"(?<=[\d日일]) ?(?:{_DAY_NAME})(?= \S*[:時时点시午]|$)", ""),
        (rf"(?:^| )(?:{_any_of(IN_DATES)})\.?(?= |$)", ""),
        (
            r"(\d\d?) ?[時时点點시] ?(\d\d?) ?[分분]?(?: ?\d\d? ?[秒초])?",
            lambda m: f" {m[1]}:{m[2]:0>2}",
        ),
        (r"(\d\d?) ?[時时点點시]", r" \1:00"),
        (r"(?<=\d)u(?=\d\d\b)", ":"),
        (rf" ?(?:{_any_of(AM)}) *([\d:]+)", r" \1 am"),
        (rf" ?(?:{_any_of(PM)}) *([\d:]+)", r" \1 pm"),
        (r"^ +|(?<= ) +", ""),
    )
]


class TimeOfDay(NamedTuple):
    since_midnight: timedelta
    zone: tzinfo | None

    def on(self, day: date) -> datetime:
        zone = self.zone or getattr(day, "tzinfo", None)
        return datetime(day.year, day.month, day.day, tzinfo=zone) + self.since_midnight


def _match(text: str) -> re.Match[str] | None:
    # "Mar" is a month, and in Spanish also a Tuesday.
    day = _WEEKDAY.match(text)
    if day and (day[1] not in MONTHS or _NUMBERED_DATE.match(text, day.end())):
        text = text[day.end() :]
    if match := _MOMENT.fullmatch(text):
        return match
    if compact := _COMPACT.fullmatch(text):
        day_text = "{}-{}-{}".format(*compact.groups())
        hour = " {}:{}:{}".format(*compact.groups("00")[3:]) if compact[4] else ""
        return _MOMENT.fullmatch(day_text + hour + (compact[7] or ""))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return _MOMENT.fullmatch(text)


def date_order(texts: Iterable[str]) -> str | None:
    """The order that the dates which can be read only one way agree on."""
    orders = set()
    # The times of one day all say the same, so one of them is enough.
    for text in {_TIME_AT_THE_END.sub("", text) for text in texts}:
        match = _match(text)
        if match and match[1].isdigit() and match[3].isdigit() and len(match[1]) < 3:
            first, second = int(match[1]), int(match[3])
            if second <= 12 < first <= 31 and (len(match[4]) == 4 or match[2] != "-"):
                orders.add("dmy")
            if first <= 12 < second <= 31:
                orders.add("mdy")
    return orders.pop() if len(orders) == 1 else "mixed" if orders else None


def has_time_of_day(text: str) -> bool:
    match = _match(plain(text[:100]))
    return bool(match and any(int(digits or 0) for digits in match.group(5, 6, 9, 10, 11)))


def parse_moment(text: str, order: str | None) -> date | None:
    """`text` is `plain`. A ``datetime``, unless it names only a day; ``None`` if it is no date."""
    # A long list has many times on each day, so the day is worth remembering.
    if (usual := _USUAL.fullmatch(text)) and type(day := _day(usual[1], order)) is date:
        return datetime(day.year, day.month, day.day, int(usual[2]), int(usual[3]))
    return _parse(text, order)


@lru_cache(maxsize=4096)
def _day(text: str, order: str | None) -> date | None:
    with suppress(InputError):  # the whole text then gets its own message
        return _parse(text, order)
    return None


def _parse(text: str, order: str | None) -> date | None:
    match = _match(text)
    if not match:
        return None
    year, month, day = _date_parts(match, order)
    hour, minute = int(match[5] or match[9] or match[11] or 0), int(match[6] or match[10] or 0)
    if (match[12] and 1 <= hour <= 12) or (match[12] == "p" and hour == 0):
        hour = hour % 12 + (12 if match[12] == "p" else 0)
    second, microsecond = int(match[7] or 0), int((match[8] or "").ljust(6, "0")[:6])
    zone = None if match[13] in (None, "lt", "local") else find_zone(match[13])
    try:
        if not (match[5] or match[9] or match[11] or zone):
            return date(year, month, day)
        if (hour, minute, second) == (24, 0, 0):
            return datetime(year, month, day, tzinfo=zone) + timedelta(days=1)
        return datetime(year, month, day, hour, minute, second, microsecond, zone)
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not a real date and time; correct it") from None


def parse_time_of_day(text: str) -> TimeOfDay | None:
    """Also "06:00+1" and "06:00 (+1)", which are the next day's."""
    later = re.fullmatch(r"(.*\d) ?\(?\+(\d)d?\)?", text)
    moment = parse_moment(f"2000-01-01 {later[1] if later else text}", None)
    if not isinstance(moment, datetime) or not re.search(r"\d", text.split("+")[0]):
        return None
    since_midnight = moment.replace(tzinfo=None) - datetime(2000, 1, 1)
    return TimeOfDay(since_midnight + timedelta(int(later[2]) if later else 0), moment.tzinfo)


def _date_parts(match: re.Match[str], order: str | None) -> tuple[int, int, int]:
    first, second, third = match[1], match[3], match[4]
    if len(first) == 4 and first.isdigit():
        order = "ymd"
    elif not first.isdigit():
        order = "mdy"
    elif not second.isdigit():
        order = "ymd" if order == "ymd" and len(third) < 3 else "dmy"
    elif match[2][0] in "年년":
        order = "ymd"
    elif order is None and (match[2].startswith(".") or (first == second and len(third) == 4)):
        order = "dmy"  # nobody writes the month first with dots
    if order not in DATE_ORDERS:
        doubt = (
            "the dates mix day-first and month-first; mend them, or"
            if order
            else "a date such as this can be read in two ways;"
        )
        raise Ambiguous(
            f"{quoted(match[0])}: {doubt} give the order with --dates dmy, mdy or ymd (dates= in "
            "Python)"
        )
    parts = dict(zip(order, (first, second, third), strict=True))
    if not (parts["y"].isdigit() and len(parts["y"]) in (2, 4) and parts["d"].isdigit()):
        return 0, 0, 0
    month = int(parts["m"]) if parts["m"].isdigit() else MONTHS.get(parts["m"], 0)
    return int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0), month, int(parts["d"])


def from_serial(days: float, epoch: datetime) -> datetime:
    """A spreadsheet's day number, to the nearest minute because exports cut its decimals."""
    if not 61 <= days < 400_000:
        raise InputError(f"{days:g} is not a spreadsheet date; correct it, or drop --dates serial")
    return epoch + timedelta(minutes=round(days * 1440))


def from_unix(count: float) -> datetime:
    """Seconds since 1970, or milliseconds if there are too many for that."""
    seconds = count / 1000 if count > 1e11 else count
    if not 1e8 <= seconds < 1e10:
        raise InputError(f"{count:g} is not a Unix time; correct it, or drop --dates unix")
    return datetime.fromtimestamp(round(seconds), UTC)
