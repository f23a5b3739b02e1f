"""Looks the calls and the places over as a planner would, and doubts what is legal but unlikely."""

import statistics
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from bap._io.calls.call_links import Links
from bap._io.cells.cells import Converter
from bap._io.cells.vocabulary import UNKNOWN, plain
from bap._io.tables.account import open_grids
from bap._io.tables.grid import Column, Grid
from bap._io.tables.selection import wall_time
from bap._io.tables.slid_rows import usual_shape
from bap._io.tables.split_times import is_figure
from bap._model.instance import Instance
from bap._model.vessel import Vessel
from bap._values.doubts import Answer
from bap._values.values import bare_ship_name, figure

# In metres, for a ship and for a place. More is likely in feet.
_LARGEST_OF_SHIPS = {
    "length": 490, "beam": 80, "draft": 26, "fore_draft": 26, "aft_draft": 26,
    "departure_draft": 26,
}  # fmt: skip
_LARGEST_OF_BERTHS = {
    "length": 980,
    "max_length": 980,
    "depth": 28,
    "max_draft": 28,
    "max_beam": 90,
}
_LARGE_SHIP = 100
# In hours.
_LONGEST_STAY, _A_MONTH_TOO_LONG = 14 * 24, 25 * 24
_SHORT_TYPICAL_STAY = 2
_NO_STAY, _SHORTEST_STAY, _SHORT_WORK_ON_CARGO = 0.25, 1, 5  # of a large ship
LONGEST_MANOEUVRE = 14  # 15 and more are usual numbers of minutes
_HEAVIEST_PRIORITY = 1000
_LONGEST_LULL = timedelta(days=120)

Calls = Mapping[int, Vessel]  # by row, with the values as they were read


def listed_twice(grid: Grid, calls: Calls, links: Mapping[int, Links]) -> list[list[int]]:
    """Pairs of rows with one ship at one time, unless it shifts from one berth to the next."""
    ships = defaultdict(list)
    for row, vessel in calls.items():
        name = vessel.imo or plain(bare_ship_name(vessel.name or ""))
        if name and name not in UNKNOWN and "after" not in links.get(row, ()):
            ships[name].append((wall_time(vessel.arrival, grid.zone), row))

    def overlap(first: tuple[Any, int], second: tuple[Any, int]) -> bool:
        apart = second[0] - first[0]
        hours = apart / timedelta(hours=1) if isinstance(apart, timedelta) else apart
        return bool(hours < (calls[first[1]].handling or 1))

    pairs = (pair for own in ships.values() for pair in pairwise(sorted(own)))
    return [sorted(row for _, row in pair) for pair in pairs if overlap(*pair)]


def look_over(grid: Grid, calls: Calls, by_rate: Collection[int]) -> None:
    """For clock times, since plain ones go with any units. Some rows' stays are `by_rate`."""
    _doubt_sizes(grid, _LARGEST_OF_SHIPS, calls)
    _doubt_stays(grid, calls)
    if rate := grid.columns.get("rate"):
        _doubt_rate(
            grid, rate, [calls[row].handling for row in by_rate if _is_large(calls.get(row))]
        )
    _doubt_dates(grid, calls)
    weight = grid.columns.get("weight")
    heavy = [row for row, vessel in calls.items() if vessel.weight > _HEAVIEST_PRIORITY]
    if weight and heavy and "weight" not in grid.schema.chosen:
        grid.doubt(
            f"{weight.label} looks like a tonnage, but a weight is a priority",
            grid.mapping("it is a tonnage", "weight", ""),
            grid.mapping("it is a priority", "weight", weight.header),
            rows=heavy,
        )


def look_over_port(instance: Instance, calls: Grid, at_slowest_rate: Mapping[int, int]) -> None:
    """What shows only beside the port. The mapping has the rows of some vessels, by index."""
    sections, hours = instance.quays.sections, instance.timetable.handling / instance.clock.per_unit
    for grid in open_grids() if instance.clock.style.dated else ():
        if grid is not calls and (rate := grid.columns.get("rate")):
            working = zip(instance.vessels, hours.tolist(), strict=True)
            _doubt_rate(grid, rate, [stay for v, stay in working if v.cargo and _is_large(v)])
    unrated = {name for name, own in sections.items() if not all(s.rate for s in own)}
    if rows := [
        row
        for i, row in (at_slowest_rate.items() if unrated else ())
        if any(span.quay in unrated for span in instance.quays.spans_for(instance.vessels[i]))
    ]:
        calls.doubt(
            "has only a cargo, but may lie at a place without a rate; give that its rate, or the "
            "call a handling time",
            Answer("such places are as slow as the slowest", "accept", "slowest-rate"),
            rows=rows,
        )


def look_over_places(grid: Grid, has_berths: bool) -> None:
    """Figures in feet would admit every ship. A quay may be of any length."""
    largest = {f: most for f, most in _LARGEST_OF_BERTHS.items() if has_berths or f != "length"}
    if _doubt_sizes(grid, largest):
        for column in grid.all_columns():
            is_open = column.kind == "length" and _bare_values(grid, column)
            if is_open and max(_bare_values(grid, column).values()) <= largest.get(
                column.field, 1e9
            ):
                grid.doubt(
                    f"{column.label} may then be in feet too", *grid.in_units(column, "ft", "m")
                )


def doubt_minutes(grid: Grid, field: str) -> None:
    """Of the time that a leg or a manoeuvre takes."""
    column = grid.columns.get(field)
    if column and (
        long := [r for r, h in _bare_values(grid, column).items() if h > LONGEST_MANOEUVRE]
    ):
        grid.doubt(
            f"{column.label} is long for hours", *grid.in_units(column, "min", "h"), rows=long
        )


def _is_large(vessel: Vessel | None) -> bool:
    return vessel is not None and vessel.length >= _LARGE_SHIP


def _bare_values(
    grid: Grid, column: Column, rows: Collection[int] | None = None
) -> dict[int, float]:
    """By row, the figures for which nothing states a unit."""
    if column.unit:
        return {}
    converter, found = Converter(None, None, "."), {}
    for (row, _), cell in zip(grid.rows, column.cells, strict=True):
        if (
            (rows is None or row in rows)
            and is_figure(cell)
            and not converter.states_unit(cell, column)
        ):
            found[row] = float(str(getattr(cell, "value", cell)).replace(",", "."))
    return found


def _doubt_sizes(
    grid: Grid, largest: Mapping[str, float], rows: Collection[int] | None = None
) -> bool:
    is_doubted = False
    for field, most in largest.items():
        column = grid.columns.get(field)
        if not column or not any(isinstance(v, int | float) and v > most for v in column.values):
            continue
        if odd := {row: v for row, v in _bare_values(grid, column, rows).items() if v > most}:
            question = f"{column.label} has {figure(max(odd.values()))}, which is much for metres"
            grid.doubt(question, *grid.in_units(column, "ft", "m"), rows=list(odd))
            is_doubted = True
    return is_doubted


def _doubt_stays(grid: Grid, calls: Calls) -> None:
    column = grid.columns.get("handling")
    bare = _bare_values(grid, column, calls) if column else {}
    hours = [calls[row].handling for row in bare]
    if column and bare:
        short = [
            row for row in bare if calls[row].handling < _SHORTEST_STAY and _is_large(calls[row])
        ]
        large = [calls[row].handling for row in bare if _is_large(calls[row])]
        are_few_hours = (
            len(large) > 2
            and max(large) < 2 * _SHORT_TYPICAL_STAY
            and statistics.median(large) < _SHORT_TYPICAL_STAY
        )
        if long := [row for row in bare if calls[row].handling > _LONGEST_STAY]:
            grid.doubt(
                f"{column.label} has {figure(max(hours))}, which is long for hours",
                *grid.in_units(column, "min", "h"),
                grid.mapping("it is moves or tonnes, for a rate", "moves", column.header),
                rows=long,
            )
        elif short or are_few_hours:
            question = f"{column.label} has {figure(min(hours))}, which is short for hours"
            grid.doubt(question, *grid.in_units(column, "days", "h"), rows=short)
    if {"departure", "actual_departure"} & set(grid.columns):
        cells = zip(grid.rows, column.cells, strict=True) if column else ()
        stated = {row for (row, _), cell in cells if cell}
        _doubt_spans(grid, {r: v for r, v in calls.items() if r not in stated and not v.cargo})


def _doubt_spans(grid: Grid, calls: Calls) -> None:
    """Between two dates, such a stay comes of a mistyped month or day."""
    stays = {row: vessel.handling for row, vessel in calls.items() if vessel.handling}
    long = [row for row, stay in stays.items() if stay > _A_MONTH_TOO_LONG]
    short = [row for row, stay in stays.items() if stay < _NO_STAY and _is_large(calls[row])]
    for rows, key, factor, unit in ((long, "long", 1 / 24, "days"), (short, "short", 60, "min")):
        if rows:
            grid.doubt(
                f"a stay of {figure(stays[rows[0]] * factor)} {unit} is unusual; check its dates",
                Answer("they are right", "accept", f"{key}-stays"),
                rows=rows,
            )


def _doubt_rate(grid: Grid, rate: Column, stays: list[float]) -> None:
    """Mostly it is for a day, under a header that does not say so."""
    if stays and statistics.median(stays) < _SHORT_WORK_ON_CARGO and _bare_values(grid, rate):
        least = figure(min(stays))
        question = f"as a rate for an hour, {rate.label} gives large ships as little as {least} h"
        grid.doubt(question, *grid.in_units(rate, "t/day", "t/h"))


def _doubt_dates(grid: Grid, calls: Calls) -> None:
    arrivals = sorted((wall_time(vessel.arrival), row) for row, vessel in calls.items())
    # A mistyped year, or a swapped day and month, puts a few calls far from the rest.
    lulls = [later[0] - earlier[0] for earlier, later in pairwise(arrivals)]
    if lulls and max(lulls) > _LONGEST_LULL:
        cut = lulls.index(max(lulls)) + 1
        grid.doubt(
            f"the arrival is {max(lulls).days} days from those of the other calls; correct the "
            "date, or choose a period with --from and --until",
            Answer("it is right", "accept", "far-dates"),
            rows=sorted(row for _, row in min(arrivals[:cut], arrivals[cut:], key=len)),
        )
    column = grid.columns.get("arrival")
    if column and all(isinstance(t, datetime) and t.time() == time() for t, _ in arrivals):
        for place in grid.free_places():
            if usual_shape(grid, place) == "a time of day":
                grid.doubt(
                    f"every call arrives at midnight, and {grid.header[place]!r} has times of day",
                    grid.mapping("they are the arrivals'", "arrival", grid.header[place]),
                    grid.mapping("so, with that", "arrival_date", column.header),
                    grid.ignoring(place),
                )
