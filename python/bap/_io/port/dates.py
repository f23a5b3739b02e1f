"""Dates and times as people write them.

General-purpose parsers guess between day and month, and fill in what is missing. This one must
refuse instead, so it knows a fixed set of spellings.
"""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from bap._model.clock import find_zone
from bap._model.errors import Ambiguous, InputError, quoted

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {name[:size]: k for k, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_MOMENT = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    rf"{_PART}(\. ?|[-/ ]|年 ?|년 ?){_PART}(?:[.,] ?|[-/ ]|月 ?|월 ?)(\d{{1,4}})[.日일]?"
    r"(?:(?:t|,? (?:at |- |/ )?)"
    r"(?:(\d\d?)[:.h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(\d\d)(\d\d)|(\d\d?)(?= ?[ap]))"
    r" ?(?:([ap])\.?m\.?|hrs?|h)?)?"
    r" ?(z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|lt|local)?",
    re.ASCII,
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def date_order(texts: Iterable[str]) -> str | None:
    """The order that the dates which can be read only one way agree on."""
    orders = set()
    for text in texts:
        match = _MOMENT.fullmatch(text)
        if match and match[1].isdigit() and match[3].isdigit() and len(match[1]) < 3:
            if int(match[1]) > 12 and (len(match[4]) == 4 or match[2] != "-"):
                orders.add("dmy")
            if int(match[3]) > 12:
                orders.add("mdy")
    return orders.pop() if len(orders) == 1 else "mixed" if orders else None


def parse_moment(text: str, order: str | None) -> datetime | None:
    """`text` is folded to lower case. ``None`` if it is no date at all."""
    match = _MOMENT.fullmatch(text)
    if not match:
        compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)[t ](\d\d):?(\d\d):?(\d\d)?(.*)", text)
        spelt = compact and "{}-{}-{} {}:{}:{}".format(*compact.groups("00")[:6]) + compact[7]
        return parse_moment(spelt, order) if spelt else None
    year, month, day = _date_parts(match, order)
    hour, minute = int(match[5] or match[9] or match[11] or 0), int(match[6] or match[10] or 0)
    if match[12] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if match[12] == "p" else 0)
    second, microsecond = int(match[7] or 0), int((match[8] or "").ljust(6, "0")[:6])
    zone = None if match[13] in (None, "lt", "local") else find_zone(match[13])
    try:
        if (hour, minute, second) == (24, 0, 0):
            return datetime(year, month, day, tzinfo=zone) + timedelta(days=1)
        return datetime(year, month, day, hour, minute, second, microsecond, zone)
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not a real date and time; correct it") from None


def _date_parts(match: re.Match[str], order: str | None) -> tuple[int, int, int]:
    first, second, third = match[1], match[3], match[4]
    if len(first) == 4 and first.isdigit():
        order = "ymd"
    elif not first.isdigit():
        order = "mdy"
    elif not second.isdigit():
        order = "ymd" if order == "ymd" and len(third) < 3 else "dmy"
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
    month = int(parts["m"]) if parts["m"].isdigit() else _MONTHS.get(parts["m"], 0)
    return int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0), month, int(parts["d"])


def from_serial(days: float) -> datetime:
    """A spreadsheet's day number, to the nearest minute because exports cut its decimals."""
    if not 61 <= days < 400_000:
        raise InputError(f"{days:g} is not a spreadsheet date; correct it, or drop --dates serial")
    return _SPREADSHEET_EPOCH + timedelta(minutes=round(days * 1440))
