"""Turns a table into records of values: the steps from cells to values, in their order."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, TypeVar

from bap._io.calls.handling_columns import claim_crane_columns, claim_handling_columns
from bap._io.calls.movement_rows import claim_movements
from bap._io.cells.cells import Converter, Spelling
from bap._io.cells.conventions import converter_for
from bap._io.cells.dates import TimeOfDay
from bap._io.cells.named_values import claim_named_columns
from bap._io.cells.vocabulary import lookup, plain, squeezed
from bap._io.formats.table import Table, is_empty
from bap._io.tables.account import doubt, open_grids
from bap._io.tables.captions import heed_statements, with_offsets
from bap._io.tables.columns import match_columns
from bap._io.tables.decorations import clear_clutter
from bap._io.tables.grid import Column, FaultOf, Grid, Record, some_of
from bap._io.tables.header_rows import find_header
from bap._io.tables.proposals import require_columns
from bap._io.tables.quantities import with_quantities
from bap._io.tables.repeating_rows import mark_repeating_periods
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import PLAN, TIDE
from bap._io.tables.selection import Condition, place_of, rows_where
from bap._io.tables.shared_cells import piece_of, split_shared_columns
from bap._io.tables.slid_rows import Shapes
from bap._io.tables.split_times import adopt_neighbouring_times, date_the_times, mark_times_of_day
from bap._io.tables.years import add_years
from bap._io.tides.layouts import unfold_tide_table
from bap._values.doubts import Answer
from bap._values.errors import Ambiguous, InputError, Placed, Problems, quoted
from bap._values.fields import arguments_in, fields_of
from bap._values.notes import notes
from bap._values.values import switch

T = TypeVar("T")
EMPTY = "is empty; fill it in, or remove the row"
_DISPENSABLE = frozenset({"cranes"})  # tables often describe them in words


def lay_out(
    table: Table,
    schema: Schema,
    spelling: Spelling,
    spare: Collection[str] = (),
    berths: Iterable[str] = (),
    pools: Iterable[str] = (),
) -> Grid:
    """Finds the columns and their cells. The `spare` fields are of no use this time."""
    grid, units = find_header(table, schema)
    if not grid.header:
        return grid  # an empty JSON list has no keys to look at
    grid.zone, grid.ignore = spelling.zone, spelling.ignore
    open_grids().append(grid)
    if schema.titles == TIDE.titles:
        units = unfold_tide_table(grid, units, spelling)
    ignored = set(map(plain, spelling.ignore))
    for place in range(len(grid.header)) if ignored else ():
        name = plain(grid.ignoring(place).value)
        if {name, name.removeprefix(schema.prefix), f"{schema.noun}.{name}"} & ignored:
            grid.settled.add(place)
    if "limits" in schema.fields or schema.quantities:
        grid.schema = with_quantities(grid.schema, [grid.header[k] for k in grid.free_places()])
    claim_movements(grid)
    claim_handling_columns(grid, units, berths)
    claim_crane_columns(grid, units)
    claim_named_columns(grid, pools)
    match_columns(grid, units, spare)
    split_shared_columns(grid)
    adopt_neighbouring_times(grid)
    clear_clutter(grid)
    heed_statements(grid)
    for column in grid.all_columns():
        column.cells = grid.cells(column.place)
        if column.kind == "time":
            column.cells = with_offsets(column.cells, grid.zone)
        if column.piece:
            column.cells = [piece_of(cell, *column.piece) for cell in column.cells]
    if spelling.dates != "numbers":
        add_years(grid, spelling)
    mark_repeating_periods(grid, spelling.period)
    mark_times_of_day(grid, digits_are_plain=spelling.dates == "numbers")
    return grid


def unused_columns(grid: Grid, used: Collection[int] = ()) -> list[str]:
    return [
        f"column {place + 1}, which has no header" if is_empty(header) else quoted(header)
        for place in grid.unused_places()
        if place not in used and (not is_empty(header := grid.header[place]) or grid.sample(place))
    ]


def note_unused_columns(grid: Grid, where: Sequence[Condition]) -> None:
    grid.settled.update(chosen_by := [place_of(grid, condition) for condition in where])
    if names := unused_columns(grid, chosen_by):
        grid.note(f"columns not used: {some_of(names, 30)}")


def records_of(
    grid: Grid, converter: Converter, indices: Sequence[int], dated: bool | None = None
) -> list[Record]:
    """The rows with these indices. `dated` says whether times are clock times, if that is known."""
    records = [Record(grid.rows[index][0], {}, {}) for index in indices]
    for name, column in grid.columns.items():
        column.values = list(_converted(column, converter, indices))
        for other in column.also:
            combine = min if grid.schema.fields[name].takes_least else sum
            pairs = zip(column.values, _converted(other, converter, indices), strict=True)
            column.values = [_combined(pair, combine) for pair in pairs]
        for record, value in zip(records, column.values, strict=True):
            if isinstance(value, InputError):
                record.faults[name] = value
            elif value is not None:
                record.values[name] = value
    _mark_slid_rows(grid, records, indices)
    times = [name for name, column in grid.columns.items() if column.kind == "time"]
    times.sort(key=list(grid.schema.fields).index)
    if any(TimeOfDay in map(type, grid.columns[name].cells) for name in times):
        date_the_times(grid, records, times)
    if times and (dated or (dated is None and is_dated(records, times[:2]))):
        _refuse_bare_numbers(records, times)
    return records


def _combined(pair: tuple[Any, Any], combine: Callable[[list[Any]], Any]) -> Any:
    given = [value for value in pair if value is not None]
    faults = [value for value in given if isinstance(value, InputError)]
    return faults[0] if faults else combine(given) if given else None


def _mark_slid_rows(grid: Grid, records: list[Record], indices: Sequence[int]) -> None:
    """An unreadable cell may be forgiven, but not if the others stand in the wrong columns."""
    faulty = [index for index, record in zip(indices, records, strict=True) if record.faults]
    shapes = Shapes(grid) if faulty and grid.table.row_word == "row" else None
    for number, cells in (grid.rows[index] for index in faulty):
        if shapes and number not in grid.slid and (why := shapes.slide_in(cells, 2)):
            grid.slid[number] = why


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
        isinstance(r.values[name], date)
        for r in records
        for name in names
        if not isinstance(r.values.get(name, ""), str)  # a time that repeats goes with either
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


def with_way_out(fault: InputError, grid: Grid, field: str) -> InputError:
    """For a cell in a column that a plan can do without."""
    if isinstance(fault, Ambiguous | FaultOf) or field not in grid.columns:
        return fault
    way_out = grid.ignoring(grid.columns[field].place)._replace(
        meaning="the column does not matter"
    )
    return InputError(f"{fault}; or {way_out}")


class Complaints:
    """Words the faults of a table's cells. A doubt that one option settles is told once."""

    def __init__(self, grid: Grid, problems: Problems) -> None:
        self.grid, self.problems = grid, problems
        self._doubts: set[str] = set()

    def about(self, number: int, faults: dict[str, InputError]) -> list[str]:
        """The row's own problems. Doubts about the whole table go straight to `problems`."""
        place, found = self.grid.place(number), Problems()
        if number in self.grid.slid:
            return [f"{place}: {self.grid.slid[number]}"]
        by_cell = [
            (fault.field, fault.error) if isinstance(fault, FaultOf) else (name, fault)
            for name, fault in faults.items()
        ]
        for name, error in dict(by_cell).items():
            column = self.grid.columns.get(name)
            where = f"{place}, column {column.label}" if column else place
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
        where: Sequence[Condition] = (),
        is_saved: bool = False,
    ) -> None:
        super().__init__()
        self.problems, self.is_saved = problems, is_saved  # by bap, with every value spelt out
        self.grid = grid = lay_out(table, schema, spelling, _DISPENSABLE)
        self.numbers: list[int] = []  # of the sound rows
        self.empty: list[int] = []  # the rows that are passed over
        if not grid.header:
            return
        require_columns(grid, schema.needs)
        note_unused_columns(grid, where)
        hidden = [number for number, _ in grid.rows if number in table.hidden]
        if hidden and schema.titles not in (TIDE.titles, PLAN.titles):
            grid.doubt(
                "is hidden, and may be out of date; delete or unhide it",
                Answer("it counts", "accept", f"hidden-{schema.noun}"),
                rows=hidden,
            )
        converter, complaints = (
            converter_for(grid, spelling, usual_order),
            Complaints(grid, problems),
        )
        needed = {next(name for name in need if name in grid.columns) for need in schema.needs}
        for number, values, faults in records_of(grid, converter, rows_where(grid, where), dated):
            for name in _DISPENSABLE.intersection(faults):
                faults[name] = with_way_out(faults[name], grid, name)
            if schema.may_be_empty in needed.difference(values, faults) and number not in grid.slid:
                self.empty.append(number)
                continue
            if values.keys().isdisjoint(schema.enough):
                faults |= {name: InputError(EMPTY) for name in sorted(needed - {*values, *faults})}
            if faults or number in grid.slid:
                problems += complaints.about(number, faults)
            else:
                self.append((grid.place(number), values))
                self.numbers.append(number)

    def each(self, make: Callable[[str, dict[str, Any]], T]) -> Placed[T]:
        """What is made of each row's place and values. Its faults go to the problems."""
        made, places = [], []
        for place, values in self:
            with self.problems.at(place):
                made.append(make(place, values))
                places.append(place)
        return Placed(made, places)

    def arguments(self, values: dict[str, Any], cls: type) -> dict[str, Any]:
        """Those of a declared class that a row has, with its words as bap spells them."""
        given = arguments_in(values, cls)
        for name, field in fields_of(cls).items():
            if field.words and name in given:
                word = self._word(given[name], field.column or name, lookup(field.words))
                given[name] = word == "yes" if field.tidy is switch else word
        return given

    def _word(self, text: str, column: str, words: Mapping[str, str]) -> str:
        if (meaning := words.get(squeezed(text))) is None:
            *some, last = dict.fromkeys(words.values())
            raise InputError(
                f"{quoted(text)} in column {self.grid.label_of(column)} is no "
                f"{'direction' if column == 'direction' else 'known word'}; use "
                f"{', '.join(some)} or {last}"
            )
        return meaning

    def period(self, noun: str, place: str, values: dict[str, Any]) -> dict[str, Any]:
        """A row's start and end. A last day without a time counts whole."""
        for name in (name for name in ("start", "end") if name not in values):
            raise InputError(f"the {noun} has no {name}; fill it in")
        if type(end := values["end"]) is date and end != date.max:
            notes.info("%s: the %s is taken to include the whole of %s", place, noun, end)
            end += timedelta(days=1)
        return {"start": values["start"], "end": end}

    def doubt(self, place: str, question: str, *answers: Answer) -> None:
        doubt(place, question, *answers)
