"""Brings the layouts that tide offices publish to one reading a row."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, time, timedelta
from typing import Any, NamedTuple

from bap._io.cells.cells import Spelling
from bap._io.cells.units import METRES_IN, short_unit
from bap._io.cells.vocabulary import DATE_PARTS, MONTHS, UNKNOWN, WATERS, phrases, plain, squeezed
from bap._io.formats.table import is_empty, line_of
from bap._io.tables.grid import Grid, cell_at, some_of
from bap._io.tables.headers import Header
from bap._io.tables.selection import comparable
from bap._io.tables.years import stated_year
from bap._values import limits
from bap._values.errors import InputError, quoted

_CLOCK = re.compile(r"(?:.{6,20}[ t])?\d\d?[:h]\d\d\b.{0,12}|[0-2]?\d[0-5]\d")
_FIGURE = re.compile(r"[-+−]?\d*[.,]?\d+ ?[a-z']{0,6}")
_READING = re.compile(
    r"(?:[a-z]{1,4}:? )?(\d\d?[:h]\d\d(?: ?[ap]m)?)[ /(,;]+([-+−]?\d+(?:[.,]\d+)? ?[a-z]{0,6})\)?"
)
_FIGURE_FIRST = re.compile(r"\W{0,3}\d|.*\d:\d\d.{0,12}$")
_HOUR = re.compile(r"h?(\d\d?)(?:[:h]?00)? ?h?")
_LEAST_HOURS, _WIDEST = 12, 200


class _Reading(NamedTuple):
    """The columns of one time and its height."""

    time: int | str  # or the time itself, where that is the header
    height: int
    water: int | str | None  # likewise


def unfold_tide_table(grid: Grid, units: dict[int, str], spelling: Spelling) -> dict[int, str]:
    """Changes the grid, and returns the units from their own row by their new places."""
    if len(grid.header) > _WIDEST:
        return units
    _set_words_aside(grid)
    _join_date_parts(grid, spelling)
    fields = [grid.schema.field_of(header) for header in grid.header]
    days = _chosen_place(grid, "time_date") or [k for k, f in enumerate(fields) if f == "time_date"]
    day = next((k for k in days if _mostly(grid, k, _has_digit)), None)
    if day is not None:
        _fill_down(grid, day)
    units = _split_readings(grid, units)
    readings = _by_hour(grid) or _side_by_side(grid, day)
    return _unfold(grid, day, readings, units) if len(readings) > 1 else units


def may_be_a_tide_table(header: list[Any]) -> bool:
    """Whether a row may head one in a layout that has no column for the height."""
    hours = sum(bool(_HOUR.fullmatch(comparable(cell))) for cell in header[:_WIDEST])
    return hours >= _LEAST_HOURS or {"high", "low"} <= set(map(_water_in, header[:_WIDEST]))


def _has_digit(cell: Any) -> bool:
    return bool(re.search(r"\d", comparable(cell)))


def _is_clock(cell: Any) -> bool:
    return isinstance(cell, time | timedelta | date) or bool(_CLOCK.fullmatch(comparable(cell)))


def _is_figure(cell: Any) -> bool:
    return bool(_FIGURE.fullmatch(comparable(cell)))


def _is_count(cell: Any) -> bool:
    return bool(re.fullmatch("[0-9]{1,4}", comparable(cell)))


def _mostly(grid: Grid, place: int, test: Callable[[Any], object], or_empty: bool = False) -> bool:
    cells = [cell for cell in grid.sample(place) if comparable(cell) not in UNKNOWN]
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells) if cells else or_empty


def _is_reading(cells: list[Any]) -> bool:
    """Unlike a footnote or a heading."""
    return sum(map(_has_digit, cells)) > 1


def _set_words_aside(grid: Grid) -> None:
    """A row such as "Units,feet" says something of the table."""
    for number, cells in grid.rows if not grid.table.headed else ():
        if all(
            isinstance(cell, str | None) and not _FIGURE_FIRST.match(cell or "") for cell in cells
        ):
            grid.text_lines[number] = line_of(cells)
    grid.rows = [row for row in grid.rows if row[0] not in grid.text_lines]


def _chosen_place(grid: Grid, field: str) -> list[int]:
    return grid.schema.chosen_places(field, grid.header)[:1] if field in grid.schema.chosen else []


def _choose(grid: Grid, **places: int) -> None:
    own = {field: str(grid.header[place]).strip() for field, place in places.items()}
    grid.schema = replace(grid.schema, chosen=own | dict(grid.schema.chosen))


def _date_parts(grid: Grid) -> dict[str, int]:
    found: dict[str, int] = {}
    for place, header in enumerate(grid.header):
        part = DATE_PARTS.get(squeezed(Header.of(header).words))
        part = "minute" if part == "month" and "hour" in found else part  # both are "mm"
        if part and _mostly(
            grid, place, lambda cell: _is_count(cell) or comparable(cell) in MONTHS
        ):
            found.setdefault(part, place)
    if "hour" in found and any(len(comparable(cell)) > 2 for cell in grid.sample(found["hour"])):
        del found["hour"]  # it has the minutes too
    needs = {"year": "day month", "month": "day", "day": "month", "minute": "hour"}
    return {
        part: k for part, k in found.items() if found.keys() >= set(needs.get(part, "").split())
    }


def _join_date_parts(grid: Grid, spelling: Spelling) -> None:
    """Into the columns of the day and the hour."""
    parts = _date_parts(grid)
    if "day" not in parts and "time_date" not in map(grid.schema.field_of, grid.header):
        return  # hours without a date are plain times
    last = {}
    if "day" in parts and "year" not in parts:
        listed = map(comparable, grid.sample(parts["month"]))
        months = {int(cell) if _is_count(cell) else MONTHS.get(cell, 0) for cell in listed} - {0}
        last["year"] = str(stated_year(grid, spelling, months))
    for index, (number, given) in enumerate(grid.rows if parts else ()):
        if not _is_reading(given):
            continue
        cells = given + [None] * (len(grid.header) - len(given))
        now = last | {part: text for part, k in parts.items() if (text := comparable(cells[k]))}
        if "day" in parts:
            month = str(MONTHS.get(now.get("month", ""), now.get("month", ""))).zfill(2)
            if "year" not in parts and (last.get("month"), month) == ("12", "01"):
                now["year"] = str(int(now["year"]) + 1)
            year = f"20{now['year']}" if len(now.get("year", "")) == 2 else now.get("year", "")
            cells[parts["day"]] = f"{year}-{month}-{now.get('day', '').zfill(2)}"
            last = {"year": year, "month": month, "day": now.get("day", "")}
        if "hour" in now:
            minute = now.get("minute", "" if "minute" in parts else "0")
            cells[parts["hour"]] = f"{now['hour']}:{minute and minute.zfill(2)}"
        for part in parts.keys() - {"day", "hour"}:
            cells[parts[part]] = None
        grid.rows[index] = number, cells
    for part in parts.keys() - {"day", "hour"}:
        grid.header[parts[part]] = None
    _choose(
        grid, **{f: parts[p] for f, p in (("time_date", "day"), ("time", "hour")) if p in parts}
    )


def _fill_down(grid: Grid, day: int) -> None:
    """A printed table has the date only beside the day's first reading."""
    blank = [k for k, (_, cells) in enumerate(grid.rows) if is_empty(cell_at(cells, day))]
    if 4 * len(blank) < len(grid.rows):
        return
    for index in blank:
        number, cells = grid.rows[index]
        above = cell_at(grid.rows[index - 1][1], day) if index else None
        if _is_reading(cells) and _has_digit(above) and day < len(cells):
            grid.rows[index] = number, [*cells[:day], above, *cells[day + 1 :]]


def _split_readings(grid: Grid, units: dict[int, str]) -> dict[int, str]:
    """Cells such as "03:10 4.9 m" become two."""

    def halves(cell: Any) -> list[Any]:
        match = _READING.fullmatch(comparable(cell))
        return list(match.groups()) if match else [cell, cell]

    for place in reversed(range(len(grid.header))):
        if _mostly(grid, place, lambda cell: _READING.fullmatch(comparable(cell))):
            header = str(grid.header[place] or "")
            unit = short_unit(Header.of(header).unit or units.get(place, ""), "length")
            water = _water_in(header) or ""
            names = [f"{water} time".strip(), "height" + f" ({unit})" * (unit in METRES_IN)]
            grid.header[place : place + 1] = names
            grid.remarks.append(header)
            grid.rows = [
                (number, [*cells[:place], *halves(cell_at(cells, place)), *cells[place + 1 :]])
                for number, cells in grid.rows
            ]
            units = {k + (k > place): unit for k, unit in units.items() if k != place}
    return units


def _by_hour(grid: Grid) -> list[_Reading]:
    hours = {
        k: int(m[1]) for k, h in enumerate(grid.header) if (m := _HOUR.fullmatch(comparable(h)))
    }
    is_a_day = len(set(hours.values())) == len(hours) >= _LEAST_HOURS and max(hours.values()) <= 24
    return [_Reading(f"{hour}:00", place, None) for place, hour in hours.items() if is_a_day]


def _water_in(header: object) -> str | None:
    words = re.sub(r"\(.*?\)|\d+", " ", str(header or ""))
    found = {WATERS[phrase] for phrase in phrases(words) if phrase in WATERS}
    return found.pop() if len(found) == 1 else None


def _may_be(grid: Grid, place: int, field: str) -> bool:
    """Whether the header says nothing else, apart from which water of the day it is."""
    text = re.sub(r"_duplicated_|\d+(?:st|nd|rd|th)?", " ", str(grid.header[place] or ""))
    words = re.findall(r"[^\W\d_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", text))
    rest = " ".join(word for word in words if squeezed(word) not in (*WATERS, "water", "tide"))
    is_unit = field == "height" and _unit_in(rest)
    return bool(not rest or is_unit) or grid.schema.field_of(rest) == field


def _unit_in(header: object) -> str:
    """Of one that has only a unit, perhaps before the short name of a datum, as in "m TAW"."""
    match = re.fullmatch(r"(\w+) \+?[A-Z]{2,5}", text := str(header or "").strip())
    unit = short_unit(plain(match[1] if match else text), "length")
    return unit if unit in METRES_IN else ""


def _side_by_side(grid: Grid, day: int | None) -> list[_Reading]:
    readings: list[_Reading] = []
    for place in range(len(grid.header) - 1):
        is_free = place != day and not (readings and readings[-1].height == place)
        if (
            is_free
            and _may_be(grid, place, "time")
            and _may_be(grid, place + 1, "height")
            and _mostly(grid, place, _is_clock, or_empty=bool(readings))
            and _mostly(grid, place + 1, _is_figure, or_empty=bool(readings))
        ):
            water = _water_in(grid.header[place]) or _water_in(grid.header[place + 1])
            readings.append(_Reading(place, place + 1, water))
    for side in (-1, 2):
        marks = [int(reading.time) + side for reading in readings]
        if marks and all(
            _mostly(grid, k, lambda cell: squeezed(comparable(cell)) in WATERS, k != marks[0])
            for k in marks
        ):
            readings = [r._replace(water=k) for r, k in zip(readings, marks, strict=True)]
    # Several stations side by side have several rows a day.
    days = [str(cell) for cell in grid.sample(day)] if day is not None else []
    is_by_day = days and len(set(days)) == len(days)
    is_by_water = {reading.water for reading in readings} == {"high", "low"}
    return readings if is_by_day or is_by_water or _has_stations(grid) else []


def _has_stations(grid: Grid) -> bool:
    return "station" in map(grid.schema.field_of, grid.header) or "station" in grid.schema.chosen


def _unfold(
    grid: Grid, day: int | None, readings: list[_Reading], units: dict[int, str]
) -> dict[int, str]:
    """The columns before the first reading hold for the whole row."""
    source, first = grid.table.source, readings[0]
    count = len(grid.rows) * len(readings)
    limits.at_most(count, 2 * limits.TIDE_ENTRIES, f"readings in {source}", "give a shorter period")
    used = {place for reading in readings for place in reading if isinstance(place, int)}
    shared = [k for k in range(len(grid.header)) if k < min(used) or k == day]
    own_units = [_one_unit(grid, [reading[k] for reading in readings], units) for k in (0, 1)]
    if left := [h for k, h in enumerate(grid.header) if k not in {*used, *shared} and h]:
        grid.note(f"columns not used: {some_of(map(quoted, left), 30)}")

    def value(cells: list[Any], place: int | str | None) -> Any:
        return cell_at(cells, place) if isinstance(place, int) else place

    rows = []
    for number, cells in grid.rows:
        if not _is_reading(cells):
            grid.remarks.append(line_of(cells))
            continue
        lead = [cell_at(cells, k) for k in shared]
        for reading in readings:
            own = [value(cells, place) for place in reading]
            if any(
                comparable(c) not in ("", *UNKNOWN) for c in own[isinstance(reading.time, str) : 2]
            ):
                rows.append((number, lead + own))
    names = ["time", "height"]
    if isinstance(first.time, int):
        names = [
            grid.header[k] or name
            for k, name in zip((first.time, first.height), names, strict=True)
        ]
    grid.header, grid.rows = [*(grid.header[k] for k in shared), *names, "high/low"], rows
    _choose(grid, time=len(shared), height=len(shared) + 1)
    return {len(shared) + k: unit for k, unit in enumerate(own_units) if unit}


def _one_unit(grid: Grid, places: list[Any], units: dict[int, str]) -> str:
    stated = {
        Header.of(grid.header[place]).unit or _unit_in(grid.header[place]) or units.get(place, "")
        for place in places
        if isinstance(place, int)
    } - {""}
    if len(stated) > 1:
        raise InputError(
            f"{grid.table.source}: its columns differ in their unit or zone "
            f"({some_of(sorted(stated), 5)}); remove those of one kind"
        )
    return min(stated, default="")
