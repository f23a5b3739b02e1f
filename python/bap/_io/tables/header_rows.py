"""Finds a table's header, which may have a title above it, two rows, or a row of units."""

import re
from collections import Counter
from typing import Any

from bap._io.cells.units import short_unit, suits
from bap._io.cells.vocabulary import MEANINGS, UNITS, squeezed
from bap._io.formats.table import HEADER_SEARCH_ROWS, Table, is_empty, line_of
from bap._io.tables.grid import Grid, cell_at
from bap._io.tables.headers import UNIT_WORDS, Header, sense_of, unit_within
from bap._io.tables.schema import Schema
from bap._values import limits
from bap._values.errors import InputError
from bap._values.values import fold

_UNIT_CELL = re.compile(r"[(\[]?([^\d()\[\]]{1,20})[)\]]?")
_NAMED_BY_PANDAS = re.compile(r"Unnamed: \d+|column_\d+|_duplicated_\d+")


def find_header(table: Table, schema: Schema) -> tuple[Grid, dict[int, str]]:
    """The grid, and the units from a row of their own."""
    rows = table.rows
    if not rows:
        raise InputError(f"{table.source}: there are no rows; export it again")
    width = max(len(cells) for _, cells in rows)
    limits.at_most(width, limits.COLUMNS, f"columns in {table.source}", "give each call a row")
    if table.headed:
        named = [None if _NAMED_BY_PANDAS.fullmatch(str(cell)) else cell for cell in rows[0][1]]
        return Grid(table, schema, named, rows[1:]), {}
    scores = [
        (schema.recognised(cells), min(3, sum(not is_empty(cell) for cell in cells)))
        for _, cells in rows[:HEADER_SEARCH_ROWS]
    ]
    first = last = scores.index(max(scores))
    header = list(rows[first][1])
    below = rows[last + 1][1] if last + 1 < len(rows) else None
    units = None if below is None else _units(below)
    if units is not None:
        last += 1
    elif below is not None and _continues(header, below, schema):
        header, last = _joined(header, below, schema), last + 1
    elif first > 0 and _groups(rows[first - 1][1], header, schema):
        header, first = _joined(rows[first - 1][1], header, schema), first - 1
    # A printed list repeats its header on every page.
    repeats = [_trimmed(cells) for _, cells in rows[first : last + 1]]
    body = rows[last + 1 :]
    for repeat in repeats:
        body = [row for row in body if row[1][: len(repeat)] != repeat]
    titles = [line_of(cells) for _, cells in rows[:first]]
    return Grid(table, schema, header, body, remarks=titles), units or {}


def _trimmed(cells: list[Any]) -> list[Any]:
    return cells[: 1 + max(k for k, cell in enumerate(cells) if not is_empty(cell))]


def _units(cells: list[Any]) -> dict[int, str] | None:
    """The unit under each header, if this is a row of units."""
    units = {}
    for index, cell in enumerate(cells):
        if is_empty(cell) or cell in ("-", "[-]", "(-)"):
            continue
        if not (isinstance(cell, str) and (match := _UNIT_CELL.fullmatch(fold(cell)))):
            return None
        units[index] = match[1]
    words = set(map(squeezed, units.values()))
    only_units = words & (UNIT_WORDS | set(UNITS)) and not words & (set(MEANINGS) - UNIT_WORDS)
    return units if not units or only_units else None


def _continues(header: list[Any], below: list[Any], schema: Schema) -> bool:
    """Whether the row beneath the header has only words, and such as headers have."""
    filled = [cell for cell in below if not is_empty(cell)]
    if not all(isinstance(cell, str) for cell in filled) or any(c[:1].isdigit() for c in filled):
        return False
    telling = [cell for cell in filled if sense_of(cell) or schema.field_of(cell)]
    joined = _joined(header, below, schema)
    return len(telling) > 1 and schema.recognised(joined) >= schema.recognised(header)


def _groups(above: list[Any], header: list[Any], schema: Schema) -> bool:
    """Whether the row above the header adds a field or a unit to it, as no title does."""

    def says(cells: list[Any]) -> tuple[int, int]:
        units = sum(bool(schema.field_of(cell) and Header.of(cell).unit) for cell in cells)
        return schema.recognised(cells), units

    is_title = sum(not is_empty(cell) for cell in above) == 1 and not is_empty(above[0])
    # A title may have been cut at its commas.
    is_title |= any(str(cell).count("(") != str(cell).count(")") for cell in above)
    is_title |= (
        len(parts := _trimmed(above)) < len(header)
        and not any(map(is_empty, parts))
        and not (sense_of(parts[0]) or schema.field_of(parts[0]))
    )
    return not is_title and says(_joined(above, header, schema)) > says(header)


def _joined(upper: list[Any], lower: list[Any], schema: Schema) -> list[Any]:
    """One header for each column. An upper cell holds for the lower ones up to the next."""
    groups: list[str] = []
    for place in range(max(len(upper), len(lower))):
        top, bottom = cell_at(upper, place), cell_at(lower, place)
        within = is_empty(top) and not is_empty(bottom) and place > 0
        spans = within and not is_empty(cell_at(lower, place - 1))
        groups.append(groups[-1] if spans else "" if is_empty(top) else str(top).strip())
    own = ["" if is_empty(c) else str(c).strip() for c in lower] + [""] * (len(groups) - len(lower))
    sizes, twins = Counter(groups), Counter(own)
    header = []
    for group, name in zip(groups, own, strict=True):
        both = group if name == group else f"{group} {name}".strip()
        if schema.field_of(both) or not (group and name):
            header.append(both)
        elif twins[name] == 1 and (field := schema.field_of(name)):
            kind = schema.fields[field].kind
            unit = Header.of(group).unit or unit_within(group, kind)
            lends = unit and not Header.of(name).unit and suits(short_unit(unit, kind), kind)
            header.append(f"{name} ({unit})" if lends else name)
        else:
            header.append(group if sizes[group] == 1 and schema.field_of(group) else both)
    return header
