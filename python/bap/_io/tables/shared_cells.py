"""Columns that hold two values in each cell, under a header such as "Length / Draft"."""

import re
from typing import Any

from bap._io.cells.units import short_unit, suits
from bap._io.formats.table import is_empty
from bap._io.tables.grid import Column, Grid
from bap._io.tables.headers import Header
from bap._values.errors import InputError, quoted

_IN_HEADERS = re.compile(r"[/×]| x ")
_IN_CELLS = re.compile(r" ?[/×x|] ?(?=[\d-])|(?<=[\dm]) +(?=\d)")
_LONGEST = 100


def split_shared_columns(grid: Grid) -> None:
    """Each part of such a header that names a length gets its part of the cells."""
    for place, header in enumerate(grid.header):
        is_short = isinstance(header, str) and len(header) <= _LONGEST
        if not (is_short and _IN_HEADERS.search(header)) or place in grid.settled:
            continue
        names = _IN_HEADERS.split(header)
        cells = grid.sample(place) if len(names) < 5 else []
        if 2 * sum(len(_pieces(cell)) == len(names) for cell in cells) <= len(cells):
            continue
        fields = [grid.schema.field_of(name) for name in names]
        for index, (name, field) in enumerate(zip(names, fields, strict=True)):
            if field is None or fields.count(field) > 1 or not _is_free(grid, field, place):
                continue
            unit = short_unit(Header.of(name).unit or Header.of(names[-1]).unit, "length")
            unit = grid.columns[field].unit if field in grid.columns else unit
            if grid.schema.fields[field].kind == "length" and suits(unit, "length"):
                piece = index, len(names)
                grid.columns[field] = Column(place, header, field, "length", unit, piece=piece)


def _is_free(grid: Grid, field: str, place: int) -> bool:
    if field in grid.columns:
        return grid.columns[field].place == place
    return field not in grid.schema.chosen


def _pieces(cell: object) -> list[str]:
    is_short_text = isinstance(cell, str) and len(cell) < _LONGEST
    return _IN_CELLS.split(" ".join(str(cell).split())) if is_short_text else []


def piece_of(cell: Any, index: int, count: int) -> Any:
    if is_empty(cell):
        return None
    if len(pieces := _pieces(cell)) != count:
        return InputError(
            f"{quoted(cell)} must hold {count} values, as its header says; correct it"
        )
    return pieces[index]
