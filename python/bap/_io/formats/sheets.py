"""Gathers the cells of a workbook or web page as they are read, within the limit on cells."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from bap._io.formats.table import WINDOWS_EPOCH, Merge, Table, is_empty
from bap._values import limits


class Locked(Exception):
    """The workbook needs a password."""


@dataclass
class Book:
    source: str
    epoch: datetime = WINDOWS_EPOCH
    sheets: list["Sheet"] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # the text of a page outside its tables
    _cells: int = 0

    def add_sheet(self, title: str, is_hidden: bool = False) -> "Sheet":
        self.count(100)  # about what a sheet costs
        self.sheets.append(Sheet(self, title, is_hidden))
        return self.sheets[-1]

    def count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > limits.CELLS:
            self.require_room(0)

    def require_room(self, cells: int) -> None:
        mend = "remove sheets, columns, or stray cells far from the table"
        limits.at_most(self._cells + cells, limits.CELLS, f"cells in {self.source}", mend)

    def tables(self) -> dict[str, Table]:
        tables: dict[str, Table] = {}
        for number, sheet in enumerate(self.sheets, 1):
            if sheet.title in tables:
                sheet.title += f" ({number})"
            tables[sheet.title] = sheet.table()
        return tables


@dataclass
class Sheet:
    """Rows count from 1 and columns from 0. Empty rows take no room."""

    book: Book
    title: str
    is_hidden: bool
    rows: dict[int, list[Any]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    _merged: list[Merge] = field(default_factory=list)

    def put(self, row: int, column: int, cell: object) -> None:
        if is_empty(cell):
            return
        cells = self.rows.setdefault(row, [])
        missing = column + 1 - len(cells)
        if missing > 0:
            self.book.count(missing)
            cells += [None] * missing
        cells[column] = cell

    def hide(self, row: int) -> None:
        if row in self.rows:
            self.hidden_rows.add(row)

    def hide_columns(self, first: int, count: int) -> None:
        columns = range(first, min(first + count, limits.COLUMNS))
        self.book.count(len(columns) // 100)
        self.hidden_columns.update(columns)

    def merge(self, merge: Merge) -> None:
        self.book.count(1)
        self._merged.append(merge)

    def table(self) -> Table:
        last_row = max(self.rows, default=0)
        # A merge may reach to the sheet's last row, far beyond the table.
        merged = [
            merge._replace(last_row=min(merge.last_row, last_row))
            for merge in self._merged
            if merge.first_row <= last_row
        ]
        for merge in merged:
            self._clear_covered_cells(merge)
        return Table(
            f"{self.book.source}, sheet '{self.title}'",
            sorted(row for row in self.rows.items() if not all(map(is_empty, row[1]))),
            hidden=frozenset(self.hidden_rows),
            hidden_columns=frozenset(self.hidden_columns),
            merged=tuple(sorted(merged)),
            epoch=self.book.epoch,
            remarks=(self.title, *self.book.remarks),
        )

    def _clear_covered_cells(self, merge: Merge) -> None:
        """A spreadsheet may keep values under a merge, where nobody sees them."""
        self.book.count(max(0, merge.last_row - merge.first_row))
        for row in range(merge.first_row, merge.last_row + 1):
            cells = self.rows.get(row, [])
            first = merge.first_column + (row == merge.first_row)
            covered = max(0, min(merge.last_column + 1, len(cells)) - first)
            self.book.count(covered // 100)  # or overlapping merges could take hours
            cells[first : first + covered] = [None] * covered
