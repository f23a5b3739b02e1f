"""The planner's own columns, such as the agent: from a call list, and into a plan's file."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from bap._io.formats.table import Formatted, Formula, Table, is_empty
from bap._io.tables.grid import Grid, cell_at
from bap._io.tables.schemas import PLAN
from bap._model.plan import COLUMNS
from bap._model.vessel import Vessel, detail_columns
from bap._values.clock import time_text


def details_by_row(grid: Grid, numbers: Collection[int]) -> dict[int, dict[str, str]]:
    """From the visible columns that bap has no use for, and the one of a saved instance."""
    places: dict[str, int] = {}
    for place in grid.unused_places():
        if not (is_empty(header := grid.header[place]) or place in grid.table.hidden_columns):
            places[_unlike(cell_text(header), places)] = place
    saved = grid.columns.get("own_columns")
    saved = None if saved and saved.place in grid.table.hidden_columns else saved
    return {
        number: dict(_saved_pairs(cell_at(cells, saved.place)) if saved else ())
        | {header: cell_text(cell_at(cells, place)) for header, place in places.items()}
        for number, cells in (grid.rows if places or saved else ())
        if number in numbers
    }


def cell_text(cell: object) -> str:
    cell = cell.text if isinstance(cell, Formula) else cell
    cell = cell.value if isinstance(cell, Formatted) else cell
    if isinstance(cell, datetime):
        return time_text(cell)
    text = "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return text.strip()


def _saved_pairs(cell: object) -> Iterator[tuple[str, str]]:
    with suppress(ValueError, RecursionError):
        if isinstance(cell, str) and isinstance(pairs := json.loads(cell), dict):
            yield from ((cell_text(header), cell_text(text)) for header, text in pairs.items())
            return
    yield "own_columns", cell_text(cell)


def saved_cell(vessel: Vessel) -> str | None:
    """All in one, since a column by its own name might be read as a field of another port."""
    return json.dumps(dict(vessel.details), ensure_ascii=False) if vessel.details else None


def _unlike(header: str, others: Collection[str]) -> str:
    name, copy = header, 1
    while name in others:
        name = f"{header} {(copy := copy + 1)}"
    return name


def with_own_columns(rows: list[dict[str, Any]], vessels: Sequence[Vessel]) -> list[dict[str, Any]]:
    """A plan's rows. A heading such as "Position" is changed, or it would be read as the plan's."""
    columns: dict[str, list[str]] = {}
    for header, texts in detail_columns(vessels).items():
        if PLAN.certain_field(header)[0]:
            header = "Listed " + " ".join(re.findall(r"\w+", header))
        columns[_unlike(header, columns)] = texts
    return [
        row | {header: texts[i] or None for header, texts in columns.items()}
        for i, row in enumerate(rows)
    ]


def without_own_columns(table: Table) -> Table:
    """In a plan that bap wrote, they say nothing of the plan, whatever their words suggest."""
    header = table.rows[0][1] if table.rows else []
    if tuple(header[: len(COLUMNS)]) != COLUMNS:
        return table
    own = {k for k, cell in enumerate(header) if cell and not PLAN.certain_field(cell)[0]}
    if not own:
        return table
    rows = [(n, [cell for k, cell in enumerate(cells) if k not in own]) for n, cells in table.rows]
    return replace(table, rows=rows)
