"""Rows that are one call, as when an export keeps every update of it."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from bap._io.calls.movement_rows import movement_of
from bap._io.cells.cells import Converter
from bap._io.cells.vocabulary import UNKNOWN, UPDATES, phrases
from bap._io.tables.grid import Column, Grid, cell_at
from bap._io.tables.selection import comparable, wall_time
from bap._values.doubts import Answer
from bap._values.errors import InputError

_MOST_DOUBTS = 10


def repeated_calls(grid: Grid, *otherwise: str) -> list[list[int]]:
    """The rows of each call number that is on several; without one, of those alike in some fields.

    A call that comes `after` another of its number is the same ship at its next berth.
    """
    columns, rows = grid.columns, defaultdict(list)
    names = ["call_id"] if "call_id" in columns else otherwise
    if not names or not set(names) <= set(columns):
        return []
    for k, (number, _) in enumerate(grid.rows):
        key = [comparable(columns[name].cells[k]) for name in names]
        is_linked = "after" in columns and comparable(columns["after"].cells[k])
        if all(part.strip("0") and part not in UNKNOWN for part in key) and not (
            is_linked or number in grid.slid
        ):
            way = movement_of(columns["movement"].cells[k]) if "movement" in columns else None
            rows[way, *key].append(number)
    return [numbers for numbers in rows.values() if len(numbers) > 1]


def replaced_rows(grid: Grid, repeats: Collection[list[int]], converter: Converter) -> set[int]:
    """All but each call's last: by a column that says when it was updated, else in the list."""
    places = [k for k in grid.unused_places() if UPDATES & phrases(str(grid.header[k])[:100])]
    rows, replaced = dict(grid.rows) if repeats and len(places) == 1 else {}, set()

    def updated(number: int) -> tuple[Any, int]:
        cell = cell_at(rows[number], places[0])
        return wall_time(converter.convert(cell, Column(0, "", "", "time", ""))), number

    for numbers in repeats:
        last = max(numbers)
        with suppress(InputError, TypeError):  # some cell is no time
            last = max(numbers, key=updated) if rows else last
        replaced |= set(numbers) - {last}
    return replaced


def doubt_repeats(grid: Grid, repeats: list[list[int]], why: str) -> None:
    rest = [number for rows in repeats[_MOST_DOUBTS:] for number in rows]
    for rows in filter(None, [*repeats[:_MOST_DOUBTS], rest]):
        grid.doubt(
            f"seem to be one call, since they have {why}",
            Answer("the last row replaces the others", "skip_repeated_calls", True),
            Answer("each row is a call", "skip_repeated_calls", False),
            rows=rows,
        )
