"""Gives their year to dates that have none."""

import re
from contextlib import suppress
from datetime import date
from pathlib import PurePath
from typing import Any

from bap._io.cells.cells import Spelling
from bap._io.cells.dates import DATE_ORDERS, date_order, parse_moment
from bap._io.cells.vocabulary import MONTHS, WEEKDAYS, plain, tokens
from bap._io.tables.grid import Column, Grid
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted

_YEAR = re.compile(r"(?<![\d.])(?:\d\d?\.\d\d?\.)?(20\d\d)(?!\d)")
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_YEARLESS = re.compile(
    rf"(?:(?P<weekday>[a-z]+)\.?,? )??(?P<day>\d\d?(?P<mark>[-/.])\d\d?|\d\d?[月월] ?\d\d?[日일]"
    rf"|{_DAY}[-/. ]*(?P<month>[a-z]{{3,10}})|(?P<leading>[a-z]{{3,10}})\.?[- ]?{_DAY})(?P<dot>\.)?"
    r"(?:,? (?P<time>\d\d?[:.h]\d\d.*|\d\d? ?[ap]\.?m.*|(?P<digits>\d{4})(?: ?[a-z]+)?))?"
)
_LEAP_YEAR = 2000
_EARLY, _LATE = range(1, 5), range(9, 13)  # the months on both sides of a new year


def stated_year(grid: Grid, spelling: Spelling, months: set[int]) -> int:
    """Of the table's first date. The `months` are those of its dates."""
    crosses = _crosses_a_new_year(months)
    if spelling.year is not None:
        return spelling.year
    for lines in ([*grid.remarks, *grid.table.remarks], [PurePath(grid.table.source).name]):
        years = {int(year) for line in lines for year in _YEAR.findall(line)}
        named = {MONTHS[word] for line in lines for word in tokens(line) if word in MONTHS}
        if crosses and len(years) == 1 and not (named and named <= {*_LATE}):
            # "January 2027" may begin with a ship of December. With no month, it may be either.
            years = {min(years) - 1} if named and named.intersection(_EARLY) else set()
        if years and max(years) - min(years) <= crosses:
            grid.note(f"the year is taken to be {min(years)}, from the title or the file's name")
            return min(years)
    if spelling.period is not None and len(months) < 7:
        first, near = (
            min(months.intersection(_LATE) if crosses else months or {1}),
            spelling.period[0],
        )
        return near.year + round((near.month - first) / 12)
    raise InputError(
        f"{grid.table.source}: the dates have no year, and no title settles it; "
        f"{Answer('the first is of this year', 'year', date.today().year)}"
    )


def _crosses_a_new_year(months: set[int]) -> bool:
    return months <= {*_EARLY, *_LATE} and not (months <= {*_EARLY} or months <= {*_LATE})


def add_years(grid: Grid, spelling: Spelling) -> None:
    columns = [column for column in grid.all_columns() if column.kind in ("time", "date")]
    found = {text: match for column in columns for text, match in _yearless(column).items()}
    if not found:
        return
    texts = {text: _dated(match, _LEAP_YEAR) for text, match in found.items()}
    order = spelling.dates if spelling.dates in DATE_ORDERS else date_order(texts.values())
    months = dict.fromkeys(texts, 0)
    for text, dated in texts.items():
        with suppress(InputError):  # it is told when the cell is read
            months[text] = getattr(parse_moment(dated, order), "month", 0)
    known = set(months.values()) - {0}
    try:
        year = stated_year(grid, spelling, known)
    except InputError as error:
        raise InputError(
            str(error).replace("the dates", f"dates such as {quoted(min(found))}")
        ) from None
    later = _EARLY if _crosses_a_new_year(known) else ()
    spelt: dict[Any, str] = {t: _dated(m, year + (months[t] in later)) for t, m in found.items()}
    for column in columns:
        column.cells = [
            spelt.get(cell, cell) if type(cell) is str else cell for cell in column.cells
        ]


def _yearless(column: Column) -> dict[str, re.Match[str]]:
    texts = {c for c in column.cells if type(c) is str and len(c) < 40 and not c[:4].isdigit()}
    found = {
        text: m for text in texts if (m := _YEARLESS.fullmatch(plain(text))) and _is_date(m, column)
    }
    # In "28 May 2030", the digits are a year unless some other cell shows that they are times.
    are_times = any(m["digits"] and (m["mark"] or m["digits"][:2] != "20") for m in found.values())
    return {text: match for text, match in found.items() if are_times or not match["digits"]}


def _is_date(match: re.Match[str], column: Column) -> bool:
    month = match["month"] or match["leading"]
    is_figure = match["mark"] == "." and not (
        match["dot"] or match["time"] or column.kind == "date"
    )
    return (
        not is_figure and match["weekday"] in (None, *WEEKDAYS) and (not month or month in MONTHS)
    )


def _dated(match: re.Match[str], year: int) -> str:
    if month := match["month"] or match["leading"]:
        day = f"{year}-{MONTHS[month]}-{re.sub('[^0-9]', '', match['day'])}"
    else:
        day = f"{match['day']}{match['mark']}{year}" if match["mark"] else f"{year}年{match['day']}"
    return f"{day} {match['time'] or ''}".strip()
