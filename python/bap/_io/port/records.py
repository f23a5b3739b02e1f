"""Turns a table into records of values: the steps from cells to values, in their order."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from bap._io.port.cells import Converter, Spelling
from bap._io.port.clutter import clear_clutter
from bap._io.port.columns import match_columns
from bap._io.port.conventions import converter_for
from bap._io.port.dates import TimeOfDay
from bap._io.port.grid import Column, FaultOf, Grid, some_of
from bap._io.port.handling_columns import claim_crane_columns, claim_handling_columns
from bap._io.port.header_rows import find_header
from bap._io.port.proposals import require_columns
from bap._io.port.schemas import Schema
from bap._io.port.split_times import adopt_neighbouring_times, date_the_times, mark_times_of_day
from bap._io.tables.table import Table, is_empty
from bap._model.errors import Ambiguous, InputError, Problems, quoted

EMPTY = "is empty; fill it in, or remove the row"
OVERFULL = (
    "has more cells than the header; put quotes round values that contain the separator, or give "
    "every column a header"
)
_DISPENSABLE = frozenset({"cranes"})  # tables often describe them in words


class Record(NamedTuple):
    number: int  # of its row
    values: dict[str, Any]  # without the empty cells
    faults: dict[str, InputError]  # of the cells that cannot be read


def lay_out(
    table: Table,
    schema: Schema,
    spelling: Spelling,
    spare: Collection[str] = (),
    berths: Iterable[str] = (),
) -> Grid:
    """Finds the columns and their cells. The `spare` fields are of no use this time."""
    grid, units = find_header(table, schema)
    if not grid.header:
        return grid  # an empty JSON list has no keys to look at
    claim_handling_columns(grid, units, berths)
    claim_crane_columns(grid, units)
    match_columns(grid, units, spare)
    adopt_neighbouring_times(grid)
    clear_clutter(grid)
    for column in grid.columns.values():
        column.cells = grid.cells(column.place)
    mark_times_of_day(grid, digits_are_plain=spelling.dates == "numbers")
    return grid


def note_unused_columns(grid: Grid, used: Collection[int] = ()) -> None:
    names = [
        f"column {place + 1}, which has no header" if is_empty(header) else quoted(header)
        for place in grid.unused_places()
        if place not in used and (not is_empty(header := grid.header[place]) or grid.sample(place))
    ]
    if names:
        grid.note(f"columns not used: {some_of(names, 30)}")


def records_of(
    grid: Grid, converter: Converter, indices: Sequence[int], dated: bool | None = None
) -> list[Record]:
    """The rows with these indices. `dated` says whether times are clock times, if that is known."""
    records = [Record(grid.rows[index][0], {}, {}) for index in indices]
    for name, column in grid.columns.items():
        converted = _converted(column, converter, indices)
        for record, value in zip(records, converted, strict=True):
            if isinstance(value, InputError):
                record.faults[name] = value
            elif value is not None:
                record.values[name] = value
    times = [name for name, column in grid.columns.items() if column.kind == "time"]
    times.sort(key=list(grid.schema.fields).index)
    if any(TimeOfDay in map(type, grid.columns[name].cells) for name in times):
        date_the_times(grid, records, times)
    if times and (dated or (dated is None and is_dated(records, times[:2]))):
        _refuse_bare_numbers(records, times)
    return records


def _converted(column: Column, converter: Converter, indices: Sequence[int]) -> Iterator[Any]:
    known: dict[str | int, Any] = {}  # most columns have few different values
    for index in indices:
        cell = column.cells[index]
        # Other types have equal values that are read differently, such as 1 and True.
        is_key = type(cell) is str or type(cell) is int
        if is_key and cell in known:
            yield known[cell]
            continue
        try:
            value = converter.convert(cell, column)
        except InputError as error:
            value = error.with_traceback(None)
        if is_key:
            known[cell] = value
        yield value


def is_dated(records: Iterable[Record], names: Sequence[str]) -> bool:
    """Whether most of these times are clock times."""
    votes = [
        isinstance(r.values[name], date) for r in records for name in names if name in r.values
    ]
    return 2 * sum(votes) >= max(1, len(votes))


def _refuse_bare_numbers(records: list[Record], times: list[str]) -> None:
    for _, values, faults in records:
        for name in times:
            if isinstance(values.get(name), (int, float)):
                faults[name] = InputError(
                    f"{values.pop(name):.15g} must be a date and time, like the other times; "
                    "correct it, or if it is a spreadsheet's day number give --dates serial"
                )


class Complaints:
    """Words the faults of a table's cells. A doubt that one option settles is told once."""

    def __init__(self, grid: Grid, problems: Problems) -> None:
        self.grid, self.problems = grid, problems
        self._doubts: set[str] = set()

    def about(self, number: int, faults: dict[str, InputError]) -> list[str]:
        """The row's own problems. Doubts about the whole table go straight to `problems`."""
        place, found = self.grid.place(number), Problems()
        if number in self.grid.overfull:
            return [f"{place}: {OVERFULL}"]
        by_cell = [
            (fault.field, fault.error) if isinstance(fault, FaultOf) else (name, fault)
            for name, fault in faults.items()
        ]
        for name, error in dict(by_cell).items():
            column = self.grid.columns.get(name)
            where = f"{place}, column {quoted(column.header)}" if column else place
            if not isinstance(error, Ambiguous):
                found.note(where, error)
            elif column and column.kind not in self._doubts:
                self._doubts.add(column.kind)
                self.problems.note(where, error)
        return found


class Records(list[tuple[str, dict[str, Any]]]):
    """The place and values of each sound row. The bad rows go to `problems`."""

    def __init__(
        self,
        table: Table,
        schema: Schema,
        spelling: Spelling,
        problems: Problems,
        *,
        usual_order: str | None = None,
        dated: bool | None = None,
    ) -> None:
        super().__init__()
        self.grid = grid = lay_out(table, schema, spelling, _DISPENSABLE)
        if not grid.header:
            return
        require_columns(grid, schema.needs)
        note_unused_columns(grid)
        converter, complaints = (
            converter_for(grid, spelling, usual_order),
            Complaints(grid, problems),
        )
        needed = {next(name for name in need if name in grid.columns) for need in schema.needs}
        for number, values, faults in records_of(grid, converter, range(len(grid.rows)), dated):
            for name in _DISPENSABLE.intersection(faults):
                del faults[name]
                grid.warn(
                    f"{quoted(grid.columns[name].header)} is no number, and is done without",
                    [number],
                )
            if schema.enough not in values:
                faults |= {name: InputError(EMPTY) for name in sorted(needed - {*values, *faults})}
            if faults or number in grid.overfull:
                problems += complaints.about(number, faults)
            else:
                self.append((grid.place(number), values))
