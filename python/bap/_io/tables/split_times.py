"""Finds the times of day that stand apart from their dates."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

from bap._io.cells.dates import TimeOfDay, has_time_of_day, parse_time_of_day
from bap._io.cells.units import short_unit
from bap._io.cells.vocabulary import UNKNOWN, plain
from bap._io.formats.table import Formatted, is_empty
from bap._io.tables.grid import Column, FaultOf, Grid
from bap._io.tables.headers import Header, sense_of
from bap._values.errors import InputError, quoted

_DAY = timedelta(days=1)
_IF_SERIAL = ", or if the number beside it is a spreadsheet's day, give --dates serial"
# The times that a time follows, the nearest first. Any other follows its table's first.
_FOLLOWS = {
    "berthing": ("arrival", "actual_arrival"),
    "actual_berthing": ("actual_arrival", "arrival"),
    "departure": ("berthing", "arrival", "actual_berthing", "actual_arrival"),
    "actual_departure": ("actual_berthing", "actual_arrival", "berthing", "arrival"),
}


def adopt_neighbouring_times(grid: Grid) -> None:
    """A column of bare dates takes the times in the next, if that is called "Time" or nothing."""
    for name, column in list(grid.columns.items()):
        place = column.place + 1
        if column.kind != "time" or f"{name}_date" in grid.columns:
            continue
        if place in grid.settled or any(other.place == place for other in grid.columns.values()):
            continue
        header = grid.header[place] if place < len(grid.header) else None
        # pandas and polars number a header that comes twice.
        sense = sense_of(re.sub(r"(\.|_duplicated_)\d+$", "", str(header)))
        if not (is_empty(header) or (sense and sense.meanings == {"time"})):
            continue
        cells = [cell for cell in grid.sample(place) if plain(str(cell)) not in UNKNOWN]
        digits = not is_empty(header) or any(map(_is_padded, cells))
        times = sum(isinstance(time_of_day(cell, digits), TimeOfDay) for cell in cells)
        if 2 * times > len(cells) and all(map(_is_bare_date, grid.sample(column.place))):
            unit = short_unit(Header.of(header).unit, "time") or column.unit
            grid.columns[f"{name}_date"] = replace(column, field=f"{name}_date", kind="date")
            grid.columns[name] = replace(column, place=place, unit=unit)
            grid.header += [None] * (place + 1 - len(grid.header))
            grid.note(f"column {place + 1} is taken as the time of day of {quoted(column.header)}")


def mark_times_of_day(grid: Grid, digits_are_plain: bool) -> None:
    """Turns such cells into `TimeOfDay`, where their row has a date for them."""
    columns, first = grid.columns, grid.schema.first_time
    if (
        f"{first}_date" not in columns
        and f"actual_{first}_date" in columns
        and first not in columns
    ):
        first = f"actual_{first}"
    timed = [column for column in columns.values() if column.kind == "time"]
    if "date" in columns and not any(_needs_a_date(grid, column) for column in timed):
        if not digits_are_plain and any(_may_be_hhmm(grid, column) for column in timed):
            grid.note(
                "digits such as 0700 are read as times of day, with the date beside them; "
                "for plain times, give --dates numbers"
            )
        else:
            grid.settled.add(columns.pop("date").place)
    shared = "date" in columns or f"{first}_date" in columns
    for column in timed:
        # Digits alone may be a plain time, unless there is a date for them.
        digits = shared or f"{column.field}_date" in columns
        if digits or (column.field != first and _needs_a_date(grid, column)):
            hhmm = digits and any(map(_is_hhmm, grid.sample(column.place)))
            known: dict[str, Any] = {}
            for index, cell in enumerate(column.cells):
                if not isinstance(cell, str):
                    column.cells[index] = time_of_day(cell, hhmm)
                else:
                    if cell not in known:
                        known[cell] = time_of_day(cell, hhmm)
                    column.cells[index] = known[cell]


def _needs_a_date(grid: Grid, column: Column) -> bool:
    if f"{column.field}_date" in grid.columns:
        return False
    cells = grid.sample(column.place)
    return any(not is_figure(c) and isinstance(time_of_day(c, False), TimeOfDay) for c in cells)


def _may_be_hhmm(grid: Grid, column: Column) -> bool:
    figures = [cell for cell in grid.sample(column.place) if is_figure(cell)]
    times = sum(isinstance(time_of_day(cell, True), TimeOfDay) for cell in figures)
    mostly = times == len(figures) or (any(map(_is_padded, figures)) and 2 * times > len(figures))
    return f"{column.field}_date" not in grid.columns and any(map(_is_hhmm, figures)) and mostly


def is_figure(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(re.fullmatch(r"\s*\d+([.,]\d+)?\s*", cell))
    return isinstance(cell, int | float | Formatted)


def _is_padded(cell: object) -> bool:
    if isinstance(cell, Formatted):
        return cell.digits == 4
    return isinstance(cell, str) and bool(re.fullmatch(r"0\d{3}", cell.strip()))


def _is_hhmm(cell: object) -> bool:
    """Unlike 7, which may be 07:00 or 00:07."""
    return _is_padded(cell) or bool(re.fullmatch(r"\d{3,4}(\.0)?", str(cell).strip()))


def _is_bare_date(cell: object) -> bool:
    if isinstance(cell, datetime):
        return cell.time() == time()
    return isinstance(cell, date) or (isinstance(cell, str) and not has_time_of_day(cell))


def time_of_day(cell: Any, hhmm: bool) -> Any:
    """The cell itself if it is none."""
    value = cell.value if isinstance(cell, Formatted) else cell
    if isinstance(value, time):
        return TimeOfDay(datetime.combine(date.min, value, None) - datetime.min, value.tzinfo)
    if isinstance(value, timedelta) and timedelta() <= value <= _DAY:
        return TimeOfDay(value, None)
    if isinstance(value, float) and 0 < value < 1:  # a spreadsheet's time that lost its format
        return TimeOfDay(timedelta(minutes=round(value * 1440)), None)
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        value = f"{value:.0f}"
    if not isinstance(value, str) or len(value) > 40:
        return cell
    text = plain(value)
    if text.isdigit():
        text = text.zfill(4) if hhmm else ""
    try:
        return parse_time_of_day(text) or cell
    except InputError:
        return cell


def date_the_times(
    grid: Grid,
    records: Iterable[tuple[int, dict[str, Any], dict[str, InputError]]],
    times: list[str],
) -> None:
    """A time of day is on the day beside it, else as soon as can be after the time it follows."""
    columns, overnight = grid.columns, []
    places = [column.place for column in columns.values()]
    for number, values, faults in records:
        for name in times:
            if not isinstance(hour := values.get(name), TimeOfDay):
                continue
            source = f"{name}_date" if f"{name}_date" in columns else "date"
            own_day = (
                source != "date" and source in values and places.count(columns[source].place) == 1
            )
            earlier = (
                values.get(other) for other in _FOLLOWS.get(name, times[:1]) if other != name
            )
            previous = None if own_day else next((t for t in earlier if isinstance(t, date)), None)
            day = previous or values.get(source)
            if source in faults or not isinstance(day, date):
                del values[name]
                faults[name] = (
                    FaultOf(source, faults[source])
                    if source in faults
                    else InputError("has a time but no date; add it" + _IF_SERIAL * bool(day))
                )
                continue
            values[name] = moment = hour.on(day)
            if isinstance(previous, datetime) and previous.year < 9999:
                behind = (previous.replace(tzinfo=None) - moment.replace(tzinfo=None)) / _DAY
                # A ship may come before its estimate.
                days = (
                    round(behind) if name == "actual_arrival" and behind > -1 else int(behind > 0)
                )
                values[name] += timedelta(days)
                overnight += [number] * bool(days)
    if overnight:
        rows = grid.name_rows(list(dict.fromkeys(overnight)))
        grid.note(f"a time without a date of its own is taken to be across midnight in {rows}")
