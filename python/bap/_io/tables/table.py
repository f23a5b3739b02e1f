"""Rows of cells, whatever kind of file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from bap._model import limits

HEADER_SEARCH_ROWS = 50

Row = tuple[int, list[Any]]


@dataclass(frozen=True)
class Table:
    source: str  # how messages name it
    rows: list[Row]  # the rows that are not empty, each with the number that the user sees
    decimal: str | None = None  # the decimal mark, where the format settles it
    row_word: str = "row"
    headed: bool = False  # the first row is known to be the header


def is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(" \t\r\n\xa0\0"))


def table_of_records(source: str, records: list[dict[str, Any]]) -> Table:
    header = list(dict.fromkeys(key for record in records for key in record))
    limits.at_most(len(header) * len(records), limits.CELLS, f"cells in {source}", "remove keys")
    rows = [(k, [record.get(key) for key in header]) for k, record in enumerate(records, 1)]
    return Table(source, [(0, header), *rows], ".", "item", headed=True)


def table_of_frame(frame: Any, what: str) -> Table:
    """A pandas DataFrame, read without importing pandas. Rows count from 0, as in ``iloc``."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).values.tolist()
    rows = [(k, row) for k, row in enumerate(cells) if not all(map(is_empty, row))]
    return Table(f"the {what} DataFrame", [(-1, list(frame.columns)), *rows], ".", headed=True)


def is_frame(value: object) -> bool:
    return all(hasattr(value, name) for name in ("columns", "index", "notna"))


class Sought(Protocol):
    """The kind of table that a file is opened for."""

    @property
    def titles(self) -> tuple[str, ...]:
        """The names of a sheet or JSON key that holds one."""

    def recognised(self, cells: Sequence[object]) -> int:
        """How many of its columns a row names."""

    def fits(self, table: Table) -> bool:
        """Whether a table has all the columns that it needs."""
