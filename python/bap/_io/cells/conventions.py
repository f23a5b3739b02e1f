"""Works out how a table writes its numbers and dates, from all its cells together."""

import re
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from bap._io.cells.cells import DECIMAL_MARKS, Converter, Spelling
from bap._io.cells.dates import DATE_ORDERS, ISO, TimeOfDay, date_order, parse_moment
from bap._io.cells.numbers import decimal_mark, parse_number
from bap._io.cells.units import HOURS_IN
from bap._io.cells.vocabulary import plain
from bap._io.formats.table import Formatted, is_empty
from bap._io.tables.grid import Column, Grid
from bap._io.tables.headers import Header
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted

_DAY_NUMBERS = 40_000, 55_000  # the years 2009 to 2050
_UNIX_SECONDS = 1e9, 2.6e9  # 2001 to 2052
_SHORTEST_STAY_IN_SECONDS = 600
_SHORT_DATE = re.compile(r"\d\d([-/.])\d\d?\1\d\d(?!\d)")
_MONTHS_APART = timedelta(days=300)


def converter_for(grid: Grid, spelling: Spelling, usual_order: str | None) -> Converter:
    """`usual_order` is that of the port's other files, for a table that does not show its own."""
    times = _texts(grid, "time", "date")
    numbers = _texts(grid, "number", "amount", "rate", "money", "length", "duration")
    numbers += [text for text in times if re.fullmatch(r"\d+[.,]\d+", text)]
    mark = DECIMAL_MARKS.get(spelling.decimal or "") or decimal_mark(numbers)
    order = spelling.dates if spelling.dates in DATE_ORDERS else None
    digits = None if order else spelling.dates
    arrivals = _plain_arrivals(grid, mark)
    if digits is None and arrivals:
        digits = _meaning_of_digits(grid, arrivals)
    if arrivals and digits in (None, "numbers"):
        _keep_plain_times_in_one_unit(grid)
    _refuse_half_stated_units(grid, digits)
    if not (order := order or _order_in_headers(grid)):
        order = date_order(times) or usual_order
        _doubt_the_year(grid, times, order)
    return Converter(order, mark, grid.table.decimal, digits, grid.table.epoch)


def _texts(grid: Grid, *kinds: str) -> list[str]:
    columns = [column for column in grid.all_columns() if column.kind in kinds]
    found = {cell for column in columns for cell in column.cells if isinstance(cell, str)}
    telling = (text for text in found if len(text) < 100 and not text.isdigit())
    return [plain(text) for text in telling if not ISO.fullmatch(text)]


def _doubt_the_year(grid: Grid, times: list[str], order: str | None) -> None:
    """27/03/08 and 27/03/09 are more likely two days in a row than a year apart."""
    short = {match[0] for text in times if (match := _SHORT_DATE.match(text))}

    def span(order: str | None) -> timedelta:
        days = [day for text in short if (day := parse_moment(text, order))]
        return max(days) - min(days) if days else timedelta()

    with suppress(InputError):  # in one of the orders they are no dates
        if order != "ymd" and span(order) > max(_MONTHS_APART, 2 * span("ymd")):
            grid.doubt(
                f"dates such as {quoted(min(short))} lie closer together if the year comes first",
                Answer("it does", "dates", "ymd"),
                Answer("it comes last", "dates", order or "dmy"),
            )


def _order_in_headers(grid: Grid) -> str | None:
    for column in grid.columns.values():
        # A zone that the file states has taken the place of the unit.
        unit = Header.of(column.header).unit if column.unit_source else column.unit
        if column.kind in ("time", "date") and re.match(r"dd?\Wmm?\Wy|mm?\Wdd?\Wy", unit):
            return "dmy" if unit[0] == "d" else "mdy"
    return None


def _arrival_column(grid: Grid) -> Column | None:
    columns = grid.columns
    timed = columns.get("arrival") or columns.get("actual_arrival")
    if timed and TimeOfDay in map(type, timed.cells):
        return columns.get(f"{timed.field}_date") or columns.get("date")
    return timed


def _figure(cell: Any, mark: str | None) -> float | None:
    if type(cell) is str and cell.isascii() and cell.isdigit() and len(cell) < 100:
        return float(cell)
    cell = cell.value if isinstance(cell, Formatted) else cell
    value = parse_number(plain(cell[:99]), mark or ".") if isinstance(cell, str) else cell
    return value if isinstance(value, int | float) else None


def _plain_arrivals(grid: Grid, mark: str | None) -> list[float]:
    """The arrivals, if most are bare numbers."""
    column = _arrival_column(grid)
    cells = [cell for cell in column.cells if not is_empty(cell)] if column else []
    some = cells[:: 1 + len(cells) // 200]
    if 2 * sum(_figure(cell, mark) is not None for cell in some) <= len(some):
        return []
    return [value for cell in cells if (value := _figure(cell, mark)) is not None]


def _meaning_of_digits(grid: Grid, values: list[float]) -> str | None:
    """Numbers may be plain times, or dates in disguise. A real doubt is asked about."""
    column = _arrival_column(grid)
    assert column is not None
    if column.unit in HOURS_IN:
        return None
    where, least, most = f"column {quoted(column.header)}", min(values), max(values)

    def ask(what: str, choice: str) -> InputError:
        return InputError(
            f"{grid.table.source}, {where}: {values[0]:.15g} may be {what} or a plain time; say "
            f"which with --dates {choice} or --dates numbers (dates= in Python)"
        )

    if _DAY_NUMBERS[0] <= least and most < _DAY_NUMBERS[1]:
        if any(value % 1 for value in values) or Header.of(column.header).words != "arrival":
            raise ask("a spreadsheet's day number", "serial")
    elif least > 1e7 and 10 * sum(map(_is_compact_date, values)) > 9 * len(values):
        grid.note(f"{where} is read as dates, year first; for plain times, give --dates numbers")
        return "compact"
    elif any(_UNIX_SECONDS[0] <= least / k and most / k < _UNIX_SECONDS[1] for k in (1, 1000)):
        if not _stays_may_be_seconds(grid) or most > 1e12:
            raise ask("a Unix time", "unix")
        grid.doubt(
            f"{where} looks like Unix time",
            Answer("it is", "dates", "unix"),
            Answer("all times are plain numbers", "dates", "numbers"),
        )
    elif all(_is_padded_clock(cell) for cell in column.cells if not is_empty(cell)):
        grid.doubt(
            f"{where} looks like times of day, but has no dates",
            grid.mapping("another column has them", "arrival_date", "HEADER"),
            Answer("they are plain numbers", "dates", "numbers"),
        )
    return None


def _is_compact_date(value: float) -> bool:
    try:
        whole = value % 1 == 0 and value < 1e14
        return whole and isinstance(parse_moment(f"{value:.0f}", None), date)
    except InputError:
        return False


def _is_padded_clock(cell: Any) -> bool:
    text = f"{cell.value:0{cell.digits}.0f}" if isinstance(cell, Formatted) else cell
    return isinstance(text, str) and bool(re.fullmatch(r"([01]\d|2[0-4])[0-5]\d", text.strip()))


def _stays_may_be_seconds(grid: Grid) -> bool:
    if (column := grid.columns.get("handling")) is None:
        return "departure" in grid.columns
    stays = [_figure(cell, None) or 0 for cell in column.cells]
    return not column.unit and max(stays) >= _SHORTEST_STAY_IN_SECONDS


def _timed_columns(grid: Grid) -> list[Column]:
    return [column for column in grid.columns.values() if column.kind in ("time", "duration")]


def _keep_plain_times_in_one_unit(grid: Grid) -> None:
    """Plain times may be in any unit, so one that is only hinted at converts nothing by itself."""
    timed = _timed_columns(grid)
    if any(column.unit in HOURS_IN and not column.unit_is_inferred for column in timed):
        return
    hints = {column.unit for column in timed if column.unit in HOURS_IN}
    if len(hints) > 1:
        return
    for column in timed:
        hints |= {c.suffix for c in column.cells if isinstance(c, Formatted) and c.suffix}
        column.cells = [c.value if isinstance(c, Formatted) else c for c in column.cells]
        column.unit = "" if column.unit_is_inferred else column.unit
    if hints:
        grid.doubt(
            f"only some times hint at their unit ({' or '.join(sorted(hints))}); give each header "
            "its own, as in (min)",
            Answer("all are in one unit", "accept", "one-unit"),
        )


def _refuse_half_stated_units(grid: Grid, digits: str | None) -> None:
    """Plain times are converted to hours, which goes wrong if only some state their unit."""
    timed = _timed_columns(grid)
    stated = next((c for c in timed if HOURS_IN.get(c.unit, 1) != 1), None)
    for column in timed if stated else ():
        if column.unit in HOURS_IN or not (column.certain or column.field == "arrival"):
            continue
        if column.kind == "time" and digits in ("serial", "unix", "compact"):
            continue
        cells = [cell for cell in column.cells if not is_empty(cell)]
        if stated and 2 * sum(_figure(cell, None) is not None for cell in cells) > len(cells):
            raise InputError(
                f"{grid.table.source}: column {quoted(stated.header)} has a unit but "
                f"{quoted(column.header)} has none; add it to that header, as in (min) or (h)"
            )
