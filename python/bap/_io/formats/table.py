"""Rows of cells, whatever kind of file they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, Protocol

from bap._values.errors import InputError

HEADER_SEARCH_ROWS = 50

WINDOWS_EPOCH = datetime(1899, 12, 30)

Row = tuple[int, list[Any]]


@dataclass(frozen=True)
class Formatted:
    """A number whose cell shows more than its digits."""

    value: float
    suffix: str = ""  # the format's own text, such as "ft"
    digits: int = 0  # the least number of whole digits, if the format pads with zeros


@dataclass(frozen=True)
class Formula:
    """A formula that was saved without its value."""

    text: str


class Merge(NamedTuple):
    """Merged cells. Rows are numbered as the user sees them, and columns from 0."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass(frozen=True)
class Table:
    source: str  # how messages name it
    rows: list[Row]  # the rows that are not empty, each with the number that the user sees
    decimal: str | None = None  # the decimal mark, where the format settles it
    row_word: str = "row"
    headed: bool = False  # the first row is known to be the header
    separated: bool = False  # it was text, in which a stray separator moves cells sideways
    hidden: frozenset[int] = frozenset()  # the numbers of rows that are hidden or filtered out
    hidden_columns: frozenset[int] = frozenset()
    merged: tuple[Merge, ...] = ()  # only the first cell of each has the value
    epoch: datetime = WINDOWS_EPOCH  # day 0 of its day numbers
    remarks: tuple[str, ...] = ()  # what the file says outside the table, a line each
    inner_keys: Mapping[str, str] = field(default_factory=dict)  # the last key of a nested column


def is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(" \t\r\n\xa0\0"))


def require_few_rows(count: int, sought: "Sought", source: str) -> None:
    if count > sought.most_rows:
        raise InputError(
            f"{source}: has more rows than the limit of {sought.most_rows:,.0f}; split it, or "
            "choose among them with --where, --from, --until or --sheet"
        )


def line_of(cells: Sequence[object]) -> str:
    return " ".join(" ".join(str(cell) for cell in cells if not is_empty(cell)).split())


def is_frame(value: object) -> bool:
    """Whether it is a frame of pandas or polars. Asking a lazy one for its columns is costly."""
    marks = (("columns", "index", "notna"), ("columns", "with_columns", "lazy"))
    return any(all(hasattr(type(value), name) for name in names) for names in marks)


class Sought(Protocol):
    """The kind of table that a file is opened for."""

    @property
    def titles(self) -> tuple[str, ...]:
        """The names of a sheet or JSON key that holds one."""

    @property
    def most_rows(self) -> float:
        """Of any one table in the file."""

    def recognised(self, cells: Sequence[object]) -> int:
        """How many of its columns a row names."""

    def leads(self, cells: Sequence[object]) -> bool:
        """Whether a row names the column that it needs most, such as the arrival."""

    def fits(self, table: Table) -> bool:
        """Whether a table has all the columns that it needs."""
