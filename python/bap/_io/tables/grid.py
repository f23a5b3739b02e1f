"""A table whose header has been found, seen as columns."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any, NamedTuple

from bap._io.cells.units import UNIT_NAMES
from bap._io.cells.vocabulary import plain
from bap._io.formats.table import Row, Table, is_empty
from bap._io.tables.account import doubt
from bap._io.tables.schema import Schema
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted
from bap._values.fields import Kind
from bap._values.notes import notes

_SAMPLE = 200


@dataclass
class Column:
    place: int
    header: str
    field: str
    kind: Kind
    unit: str  # by its short name
    certain: bool = True  # named to the letter, or by the user
    unit_is_inferred: bool = False  # from words that are not set apart as a unit
    unit_source: str = ""  # the words that gave the unit, if the header did not
    also: list["Column"] = dataclasses.field(default_factory=list)  # added, or the least is taken
    piece: tuple[int, int] | None = None  # which of how many values in each cell
    cells: list[Any] = dataclasses.field(default_factory=list)
    values: list[Any] = dataclasses.field(default_factory=list)  # of the rows that were read

    @property
    def label(self) -> str:
        """For messages."""
        return " and ".join(quoted(column.header) for column in (self, *self.also))


class Record(NamedTuple):
    number: int  # of its row
    values: dict[str, Any]  # without the empty cells
    faults: dict[str, InputError]  # of the cells that cannot be read


class FaultOf(InputError):
    """The fault of another field's cell, which leaves this one without a value."""

    field: str
    error: InputError

    def __init__(self, field: str, error: InputError) -> None:
        super().__init__(*error.problems)
        self.field, self.error = field, error
        if isinstance(error, FaultOf):
            self.field, self.error = error.field, error.error


@dataclass
class Grid:
    table: Table
    schema: Schema
    header: list[Any]
    rows: list[Row]  # those beneath the header
    columns: dict[str, Column] = dataclasses.field(default_factory=dict)
    zone: tzinfo | None = None  # the port's
    remarks: list[str] = dataclasses.field(default_factory=list)  # above and beside the table
    # By row: why its cells may be in the wrong columns; and its text, if it is only a remark.
    slid: dict[int, str] = dataclasses.field(default_factory=dict)
    text_lines: dict[int, str] = dataclasses.field(default_factory=dict)
    # The columns that are no field, yet accounted for: set aside, chosen by, or asked about.
    settled: set[int] = dataclasses.field(default_factory=set)
    ignore: tuple[str, ...] = ()  # as the user gave it
    lacks: set[str] = dataclasses.field(default_factory=set)  # fields, which it has asked for
    is_whole: bool = False  # it has all the columns that it needs

    def all_columns(self) -> list[Column]:
        return [each for column in self.columns.values() for each in (column, *column.also)]

    def cells(self, place: int) -> list[Any]:
        return [cells[place] if place < len(cells) else None for _, cells in self.rows]

    def sample(self, place: int) -> list[Any]:
        """Some filled cells, from all over the column."""
        rows = self.rows[:: 1 + len(self.rows) // _SAMPLE]
        return [cell for _, cells in rows if not is_empty(cell := cell_at(cells, place))]

    def unused_places(self) -> list[int]:
        used = {column.place for column in self.all_columns()}
        return [place for place in range(len(self.header)) if place not in used]

    def ignores(self, line: str) -> bool:
        """A line of text is set aside by its first words."""
        return any(f"{plain(line)} ".startswith(f"{plain(name)} ") for name in self.ignore)

    def free_places(self) -> list[int]:
        """Those that may still become a field."""
        return [place for place in self.unused_places() if place not in self.settled]

    def place(self, number: int) -> str:
        return f"{self.table.source}, {self.table.row_word} {number}"

    def name_rows(self, numbers: Sequence[int]) -> str:
        return f"{self.rows_word(len(numbers))} {some_of(map(str, numbers), 10)}"

    def rows_word(self, count: int) -> str:
        word = self.table.row_word
        return word if count == 1 else "entries" if word == "entry" else f"{word}s"

    def note(self, text: str) -> None:
        notes.info("%s: %s", self.table.source, text)

    def warn(self, text: str, numbers: Sequence[int] = ()) -> None:
        where = f", {self.name_rows(numbers)}" if numbers else ""
        notes.warning("%s%s: %s", self.table.source, where, text)

    def doubt(self, question: str, *answers: Answer, rows: Sequence[int] = ()) -> None:
        doubt(self.table.source + f", {self.name_rows(rows)}" * bool(rows), question, *answers)

    def mapping(self, meaning: str, field: str, header: object, unit: str = "") -> Answer:
        """An empty header leaves the field out."""
        is_own = field in self.schema.quantities and not self.schema.prefix
        key = f"columns.{'measures.' if is_own else self.schema.prefix}{field}"
        return Answer(meaning, key, str(header).strip() + f" ({unit})" * bool(unit))

    def in_units(self, column: Column, *units: str) -> list[Answer]:
        named = ((UNIT_NAMES.get(unit, unit), unit) for unit in units)
        return [
            self.mapping(f"it is in {name}", column.field, column.header, u) for name, u in named
        ]

    def ignoring(self, place: int) -> Answer:
        name = self.schema.prefix + " ".join(
            str(self.header[place] or f"column {place + 1}").split()
        )
        return Answer("it does not matter", "ignore", name)

    def drop(self, field: str, question: str) -> None:
        """Of a column that cannot be used as it stands."""
        column = self.columns.pop(field)
        self.settled.add(column.place)
        self.doubt(f"{column.label} {question}", self.ignoring(column.place))

    def flag(self, field: str, header: object, unit: str = "") -> str:
        """The option that maps a column, ready to be pasted."""
        return self.mapping("", field, header, unit).flag

    def label_of(self, field: str) -> str:
        return self.columns[field].label if field in self.columns else f"the {field}"

    def list_headers(self) -> str:
        return some_of((quoted(cell) for cell in self.header if not is_empty(cell)), 60)


def cell_at(cells: list[Any], place: int) -> Any:
    return cells[place] if place < len(cells) else None


def some_of(words: Iterable[str], most: int) -> str:
    listed = list(words)
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" * (len(listed) > most))
