"""Notices rows whose cells have slid sideways, as after a stray or a missing separator."""

import re
from collections import Counter
from datetime import date, time, timedelta
from typing import Any

from bap._io.cells.vocabulary import UNKNOWN, plain
from bap._io.formats.table import is_empty
from bap._io.tables.grid import Grid
from bap._values.doubts import Answer
from bap._values.errors import quoted

_SHAPES = {
    "a number": re.compile(r"[-+]?\d[\d.,' ]*(?<!\.\d\d\.\d{4})(?<!\.\d\d\.\d\d)"),
    "a time of day": re.compile(r"\d\d?:\d\d\b.{0,9}"),
    "a date": re.compile(r".{0,10}\d[-/. ]\w+[-/. ]\d\d.{0,24}"),
}
_WIDEST = 200


def _shape(cell: Any) -> str | None:
    if is_empty(cell) or (isinstance(cell, str) and plain(cell[:99]) in UNKNOWN):
        return None
    if isinstance(cell, str):
        text = cell.strip()[:99]
        return next((name for name, shape in _SHAPES.items() if shape.fullmatch(text)), "text")
    if isinstance(cell, time | timedelta):
        return "a time of day"
    return "a date" if isinstance(cell, date) else "a number"


def usual_shape(grid: Grid, place: int) -> str | None:
    """``None`` if the column is empty."""
    shapes = Counter(filter(None, map(_shape, grid.sample(place))))
    return shapes.most_common(1)[0][0] if shapes else None


def holds_dates(grid: Grid, place: int) -> bool:
    return usual_shape(grid, place) == "a date"


class Shapes:
    """What each column usually holds."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._usual: list[set[str | None]] = []
        kinds = {column.place: column.kind for column in grid.all_columns()}
        for place in range(min(_WIDEST, len(grid.header))):
            counts = Counter(filter(None, map(_shape, grid.sample(place))))
            usual = {shape for shape, count in counts.items() if 2 * count > counts.total()}
            if kinds.get(place) == "date":
                usual = usual - {"a time of day", "text"} or {"a date"}
            elif kinds.get(place) in ("length", "amount", "rate", "number"):
                usual = usual or {"a number"}
            self._usual.append({None, *(usual or [*_SHAPES, "text"])})

    def _misfits(self, shapes: list[str | None]) -> list[int]:
        pairs = enumerate(zip(shapes, self._usual, strict=False))
        beyond = [k for k in range(len(self._usual), len(shapes)) if shapes[k]]
        return [place for place, (shape, usual) in pairs if shape not in usual] + beyond

    def slide_in(self, cells: list[Any], least_gain: int) -> str | None:
        """Why the row would fit its columns better with one cell fewer or more, if it would."""
        shapes = list(map(_shape, cells[:_WIDEST]))
        misfits = self._misfits(shapes)
        if len(misfits) < least_gain or misfits[0] >= len(self._usual):
            return None
        first = misfits[0]
        # A cell that is dropped does not thereby fit, unless the row has one too many.
        dropped = len(cells) <= len(self.grid.header)
        fewer = len(self._misfits(shapes[:first] + shapes[first + 1 :])) + dropped
        more = len(self._misfits([*shapes[:first], None, *shapes[first:]]))
        earlier = len(self._misfits([*shapes[: max(0, first - 1)], None, *shapes[first - 1 :]]))
        if len(misfits) - min(fewer, more, earlier if first else more) < least_gain:
            return None
        return (
            f"its cells seem to have slid by a column, as {quoted(self.grid.header[first])} holds "
            f"{quoted(cells[first])}; put them back, with quotes round any that has the separator"
        )


def mark_rows_of_odd_length(grid: Grid) -> None:
    """In a text file whose other rows are as long as the header."""
    width = len(grid.header)
    odd = [row for row in grid.rows if len(row[1]) != width] if grid.table.separated else []
    if not odd or 2 * len(odd) > len(grid.rows):
        return
    shapes, doubted = Shapes(grid), []
    for number, cells in odd:
        if number in grid.slid:
            continue
        # Many programs leave out the empty cells at the end of a row.
        if why := shapes.slide_in(cells, 1 if len(cells) > width else 2):
            grid.slid[number] = why
        elif len(cells) > width and all(map(is_empty, cells[width:])):
            doubted += [number] * (not is_empty(cells[width - 1]))
    if doubted:
        grid.doubt(
            "has more separators than the header, so a value may have slid by a column",
            Answer("all are in their places", "accept", "extra-separators"),
            rows=doubted,
        )
