"""Writes a ``port.toml`` that spells out how the tables were read."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import tomlkit

from bap._io.files import as_path
from bap._io.port.account import LISTS
from bap._io.port.grid import Column, Grid
from bap._io.port.headers import Header
from bap._io.port.records import unused_columns
from bap._io.port.schema import places_called
from bap._io.port.settings import KEYS, PORT_FORMAT, PORT_VERSION, Settings, names_a_file
from bap._io.port.units import short_unit
from bap._io.tables.table import Table

_HEAD = """\
# How bap reads this port's files. Correct a header or a unit below, and give this file with --port.
# A unit goes in brackets after the header; an empty header leaves the field out.
"""


def port_file_text(settings: Settings, grids: Iterable[Grid], folder: Path) -> str:
    """Files are named from the `folder` that it is saved in."""
    document = port_document(settings, folder)
    columns: dict[str, str] = {
        key: header for key, header in settings.columns.items() if not header
    }
    remarks = []
    for grid in grids:
        own = (grid.mapping("", field, header) for field, header in _mapping(grid))
        columns |= {answer.key.removeprefix("columns."): answer.value for answer in own}
        if unused := unused_columns(grid):
            remarks.append(f"# Not used in the {grid.schema.noun}: {', '.join(unused)}\n")
    shown = {grid.schema.prefix for grid in grids}
    kept = {
        k: h for k, h in settings.columns.items() if "".join(k.rpartition(".")[:2]) not in shown
    }
    return _HEAD + tomlkit.dumps(document | {"columns": kept | columns}) + "".join(remarks)


def port_document(settings: Settings, folder: Path) -> dict[str, Any]:
    document: dict[str, Any] = {"format": PORT_FORMAT, "version": PORT_VERSION}
    for key in KEYS:
        value = getattr(settings, "from_time" if key == "from" else key, None)
        if value not in (None, (), {}):
            document[key] = _written(key, value, folder)
    return document


def _written(key: str, value: Any, folder: Path) -> Any:
    if key in LISTS:
        return list(map(str, value))
    if isinstance(value, Table):
        (_, header), *rows = value.rows
        pairs = (zip(header, cells, strict=True) for _, cells in rows)
        return [{name: cell for name, cell in row if cell is not None} for row in pairs]
    if names_a_file(key, value):
        try:
            return Path(os.path.relpath(as_path(value), folder)).as_posix()
        except ValueError:  # on another drive
            return as_path(value).absolute().as_posix()
    return value


def _mapping(grid: Grid) -> Iterator[tuple[str, str]]:
    """Without what a header cannot say, which is then found again as it was this time."""
    for field, column in grid.columns.items():
        if field == "weight" and field not in grid.schema.chosen:
            continue  # naming the column would settle a doubt that the user has not seen
        is_named = places_called(column.header, grid.header) == [column.place]
        spec = grid.schema.fields.get(field)
        if spec is None or not is_named or (column.also and spec.takes_least):
            continue
        timed = grid.columns.get(field.removesuffix("_date"), column)
        if timed is not column and timed.header == column.header:
            yield timed.field, _with_unit(column)  # its times of day are in the next column
        elif column.also:
            yield field, "+".join(each.header for each in (column, *column.also))
        else:
            yield field, _with_unit(column)


def _with_unit(column: Column) -> str:
    """A unit that is only assumed, or that the file states each time, is not written down."""
    is_own = short_unit(Header.of(column.header).unit, column.kind) == column.unit
    if not column.unit or is_own or column.unit_source or column.unit_is_inferred or column.piece:
        return column.header
    return f"{column.header} ({column.unit})"
