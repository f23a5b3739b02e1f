"""Rows that share a call number, as when an export keeps every update of a call."""

from collections import defaultdict
from collections.abc import Collection

from bap._io.port.grid import Grid
from bap._io.port.selection import comparable
from bap._io.port.vocabulary import UNKNOWN
from bap._model.errors import quoted

_MOST_WARNINGS = 10
_MEND = "if the last row replaces the others, give --skip-repeated-calls"


def repeated_calls(grid: Grid) -> dict[str, list[int]]:
    """The rows of each call number that is on several."""
    if (column := grid.columns.get("call_id")) is None:
        return {}
    rows, spelt = defaultdict(list), dict[str, str]()
    for (number, _), cell in zip(grid.rows, column.cells, strict=True):
        key = comparable(cell)
        if key.strip("0") and key not in UNKNOWN and number not in grid.slid:
            rows[spelt.setdefault(key, comparable(cell, str))].append(number)
    return {call: numbers for call, numbers in rows.items() if len(numbers) > 1}


def warn_of_repeats(grid: Grid, repeats: dict[str, list[int]], planned: Collection[int]) -> None:
    """A row that is planned may have been replaced by one that is cancelled, or not chosen."""
    doubted = [
        (call, rows) for call, rows in repeats.items() if any(k in planned for k in rows[:-1])
    ]
    for call, rows in doubted[:_MOST_WARNINGS]:
        grid.warn(f"have the same call number, {quoted(call)}; {_MEND}", rows)
    if more := [number for _, rows in doubted[_MOST_WARNINGS:] for number in rows]:
        grid.warn(f"repeat a call number too; {_MEND}", more)
