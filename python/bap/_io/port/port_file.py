"""``port.toml``: reading it, writing one, and editing one without losing its comments."""

import os
import re
import textwrap
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from bap._io.cells.units import short_unit
from bap._io.files import as_path, read_bytes
from bap._io.formats.nesting import table_of_records
from bap._io.formats.table import Table
from bap._io.formats.text import decode_text
from bap._io.port.settings import (
    DECLARED,
    FILES,
    TYPED,
    SettingKind,
    Settings,
    known_keys,
    names_a_file,
    setting_called,
    value_of_text,
)
from bap._io.tables.grid import Column, Grid
from bap._io.tables.headers import Header
from bap._io.tables.records import unused_columns
from bap._io.tables.schema import places_called
from bap._values import limits
from bap._values.doubts import LISTS
from bap._values.errors import InputError, Problems, quoted

_TEMPLATE_HEAD = """\
# A port's standing settings: bap solve today.xlsx --port port.toml
# Each key is a flag too, which overrides it. Files are named from this folder."""
_HEAD = """\
# How bap reads this port's files. Correct a header or a unit below, and give this file with --port.
# A unit goes in brackets after the header; an empty header leaves the field out.
"""

_FIGURE = (str, int, float)
_TYPES: dict[SettingKind | None, tuple[type, ...]] = {
    "file": (str,), "table": (str, list), "length": _FIGURE, "duration": _FIGURE,
    "number": (int, float), "whole": (int,), "text": (str,), "time": (*_FIGURE, date),
    "switch": (bool,), "names": (str, list), "pairs": (dict,), "terms": (dict,),
    "conditions": (str, list, dict), None: (),
}  # fmt: skip
PORT_FORMAT, PORT_VERSION = "bap-port", 1
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_DEEP_KEY = re.compile(rf"(?:\.[ \t\xa0]*+(?:{_KEY_PART})[ \t\xa0]*+){{{limits.TOML_DEPTH}}}")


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
    for name, value in settings.stated().items():
        if value not in ((), {}):
            document[DECLARED[name].key] = _written(name, value, folder)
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


def edited_port_text(text: str, changes: Mapping[str, Any]) -> str:
    """A key is like ``buffer`` or ``columns.quay.depth``, and ``None`` removes it."""
    if not changes:
        return text
    try:
        document = tomlkit.parse(text.replace("\xa0", " "))
        for key, value in changes.items():
            name, _, inner = key.partition(".")
            name = next((spelt for spelt in document if setting_called(spelt) == name), name)
            if not inner:
                _set(document, name, value)
                continue
            table = document.setdefault(name, tomlkit.table())
            group, _, field = inner.partition(".")
            is_nested = field and isinstance(table.get(group), dict)
            _set(*((table[group], field) if is_nested else (table, inner)), value)
    except (TOMLKitError, AttributeError, RecursionError) as error:
        raise InputError(f"port.toml: cannot be changed ({error}); correct the file") from None
    return tomlkit.dumps(document)


def _set(table: Any, key: str, value: Any) -> None:
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value


def port_text(path: Path) -> str:
    data = read_bytes(path, limits.PORT_FILE_BYTES)
    text = decode_text(data, str(path), None)
    if _DEEP_KEY.search(text):  # tomllib takes time and memory by the square of its length
        raise InputError(
            f"{path}: a key has more parts than the limit of {limits.TOML_DEPTH}; shorten it"
        )
    return text


def with_port(settings: Settings) -> Settings:
    """With those of its `port` where they say nothing. Terms of the objective add up."""
    if (path := settings.port) is None:
        return settings
    if as_path(path).suffix.lower() in _WORKBOOKS:
        return replace(settings, port=None, workbook=settings.workbook or path)
    port = _read_port(as_path(path))
    if isinstance(settings.objective, Mapping):
        settings = replace(settings, objective={**(port.objective or {}), **settings.objective})
    return settings.over(port)


def _read_port(path: Path) -> Settings:
    text = port_text(path)
    try:
        document = tomllib.loads(re.sub("\r\n?", "\n", text).replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid TOML: {error}; put text in double quotes, and write / in paths"
        ) from None
    limits.at_most(len(document), 2 * len(DECLARED), f"keys in {path}", "is it a port's file?")
    problems, given = Problems(), {}
    for spelt, value in document.items():
        key = setting_called(spelt)
        with problems.at(str(path)):
            if key in given:
                raise InputError(f"the key {quoted(key)} appears twice; remove one")
            given[key] = _setting(key, value, path)
    problems.raise_if_any()
    if (given.pop("format", PORT_FORMAT), given.pop("version", PORT_VERSION)) != (
        PORT_FORMAT,
        PORT_VERSION,
    ):
        raise InputError(
            f"{path}: this bap reads the format '{PORT_FORMAT}' in version {PORT_VERSION}; correct "
            "the file, or upgrade bap"
        )
    with problems.at(str(path)):
        settings = Settings(**given, typed=TYPED, file=path).checked()
    problems.raise_if_any()
    return settings


def _setting(key: str, value: Any, path: Path) -> Any:
    if key in ("format", "version"):
        return value
    if (own := DECLARED.get(key)) is None:
        raise InputError(f"the key {quoted(key)} is not known; {known_keys(key)}")
    types = (*_TYPES[own.kind], *_TYPES[own.instead])
    if not isinstance(value, types) or (isinstance(value, bool) and bool not in types):
        raise InputError(
            f"{own.key} cannot be {quoted(value)}; write it like {own.key} = {own.example}"
        )
    if own.kind in ("names", "conditions"):
        return value
    if key == "columns" and isinstance(value, dict):
        return _dotted(value)
    if isinstance(value, list):
        if not all(isinstance(row, dict) for row in value):
            raise InputError(f"{key} must be the name of a file, or [[{key}]] tables")
        return table_of_records(f"{path}, '{key}'", value)
    if isinstance(value, str) and "length" in (own.kind, own.instead):
        value = value_of_text(key, value)
    if key in FILES and isinstance(value, str) and re.search("[\b\t\n\f\r]", value):
        raise InputError(f"{key} has a \\ that TOML reads as an escape; write / in paths")
    # Files are named from the folder of the port's file, wherever the command is run.
    return path.parent / as_path(value) if names_a_file(key, value) else value


def _dotted(table: dict[str, Any]) -> dict[str, str]:
    """TOML makes a table of ``quay.depth = "CALADO"``."""
    flat: dict[str, str] = {}
    for key, value in table.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{key}.{name}".rstrip("."): str(header) for name, header in inner.items()}
    return flat


def port_template(values: Mapping[str, Any]) -> str:
    """Every setting with its help. Those without a value are comments, with an example."""
    lines = [_TEMPLATE_HEAD, f"version = {PORT_VERSION}"]
    for name, own in DECLARED.items():
        told = textwrap.wrap(f"{own.help[0].upper()}{own.help[1:]}.", 98)
        value = tomlkit.item(values[name]) if name in values else None
        if isinstance(values.get(name), Mapping):
            (value := tomlkit.inline_table()).update(values[name])
        line = (
            f"# {own.key} = {own.example}" if value is None else f"{own.key} = {value.as_string()}"
        )
        lines += ["", *(f"# {part}" for part in told), line]
    return "\n".join(lines) + "\n"
