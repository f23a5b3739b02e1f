"""Reads a port's files without solving, and keeps what became of each table."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from bap._io.cells.conventions import converter_for
from bap._io.cells.dates import TimeOfDay
from bap._io.formats.source import Source, open_source
from bap._io.formats.table import HEADER_SEARCH_ROWS
from bap._io.port.reader import Reader, Reading
from bap._io.port.settings import FILES, Settings
from bap._io.port.tables import delays_of_port
from bap._io.suites.formats import benchmark_in, is_benchmark_text
from bap._io.tables.account import accounting, open_grids
from bap._io.tables.captions import unit_text
from bap._io.tables.grid import Column, Grid, some_of
from bap._io.tables.records import records_of
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import BERTHS, CALLS, QUAY, REGISTER, TIDE, with_columns
from bap._io.tables.sheet_roles import ROLES, holds_calls, with_roles
from bap._io.tides.layouts import may_be_a_tide_table
from bap._model.instance import Instance
from bap._model.provenance import Omission
from bap._model.quay import Section
from bap._rules.registry import RULES
from bap._values import limits
from bap._values.clock import time_text
from bap._values.errors import InputError, Problems, quoted
from bap._values.values import figure

HEADINGS = ("Field", "Column", "Unit or zone", "Filled", "Values")
# Of two tables that a file is as like, it is the first here.
_SCHEMAS = {
    "calls": CALLS,
    "tide": TIDE,
    "windows": ROLES["windows"],
    "closures": ROLES["closures"],
}
_SCHEMAS |= {"register": REGISTER, "berths": BERTHS, "quay": QUAY}
_SCHEMAS |= {rule.name: ROLES[rule.name] for rule in RULES if rule.read}


@dataclass
class Inspection:
    settings: Settings  # with the file under the kind of table that it was taken for
    grids: list[Grid] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    instance: Instance | None = None  # if the files make a whole one

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += [p for p in error.problems if p not in self.problems]


def inspect_files(file: str | None, settings: Settings) -> Inspection:
    """The `file` may be any of the port's tables. One that fails does not hide the others."""
    main = Source("the port")
    if file is not None:
        schema = settings.schema_of_calls
        main = open_source(file, schema, settings.encoding, is_benchmark_text)
        if (kind := kind_of(file, main, settings)) != "calls":
            main, settings, file = Source(main.name), replace(settings, **{kind: file}), None  # type: ignore[arg-type]
    if file is None and all(getattr(settings, name) is None for name in FILES):
        raise InputError("give a FILE, --port, or a table such as --tide FILE")
    found = Inspection(settings)
    with found.gathering():
        if benchmark_in(main) is not None:
            found.instance = Reader(settings).read(file)
        else:
            with accounting(settings.accept):
                found.grids = open_grids()
                _read_tables(found, main, has_calls=file is not None)
                with found.gathering():
                    zone = found.instance.timezone if found.instance else settings.timezone
                    delays_of_port(settings, zone)
    found.instance = None if found.problems else found.instance
    found.grids = [grid for grid in found.grids if grid.schema.noun in ("calls", *FILES)]
    for grid in found.grids:
        if not any(column.values for column in grid.columns.values()):  # it lacks a column
            with found.gathering():
                rows = range(min((len(c.cells) for c in grid.all_columns()), default=0))
                records_of(grid, converter_for(grid, settings.spelling, None), rows)
    return found


def kind_of(file: str, source: Source, settings: Settings) -> str:
    if source.text is not None or source.part(CALLS):
        return "calls"
    if settings.sheet is not None or benchmark_in(source) is not None:
        return "calls"
    if any(
        holds_calls(table, settings.columns)
        for table in (source.only, *source.sheets.values())
        if table and len(table.rows) > 1
    ):
        return "calls"
    book = with_roles(source, settings.columns, settings.sheets, tuple(settings.ignore))
    if sum(book.part(schema) is not None for schema in ROLES.values() if book.sheets) > 1:
        return "workbook"
    scores = {}
    for kind, schema in _SCHEMAS.items():
        try:
            schema = with_columns(schema, settings.columns)
            own = source if kind == "calls" else open_source(file, schema, settings.encoding)
            scores[kind] = _likeness(own, schema)
        except InputError:
            continue
        if kind == "calls" and scores[kind][0] and scores[kind][1] > 2:
            break
    return max(scores, key=scores.__getitem__, default="calls")


def _likeness(source: Source, schema: Schema) -> tuple[bool, int]:
    table = source.table(schema)
    rows = [cells for _, cells in table.rows[:HEADER_SEARCH_ROWS]]
    known = max(map(schema.recognised, rows), default=0)
    if schema.titles == CALLS.titles:
        return schema.without_need_for({"length"}).fits(table), known
    if schema.titles == TIDE.titles:
        return schema.fits(table) or any(map(may_be_a_tide_table, rows)), known
    if schema.titles == BERTHS.titles:
        named = {schema.field_of(cell) for cells in rows for cell in cells}
        return "berth" in named and "from" not in named, known
    return schema.fits(table), known


def _read_tables(found: Inspection, main: Source, has_calls: bool) -> None:
    # The tables can be shown before the channel's depth, or any quay, is known.
    settings = found.settings
    if settings.channel_depth is None and settings.tide is not None:
        settings = replace(settings, channel_depth=0)
    reading = Reading(settings, {}, main)
    has_places = any(map(reading.tables.states, ("quay", "berths")))
    is_whole = has_calls and has_places and settings is found.settings
    if not has_places:
        settings = replace(settings, quay=Section(0, limits.QUAY_LENGTH))
    if not reading.tables.has_tide():
        settings = replace(settings, channel_depth=None, tide_curve=None, tide_offset=None)
    reading = Reading(settings, reading.tables.opened, main)
    with reading.closing_the_account():
        _read_each_table(found, reading, is_whole, has_calls)


def _read_each_table(found: Inspection, reading: Reading, is_whole: bool, has_calls: bool) -> None:
    tables = reading.tables
    with found.gathering():
        if is_whole:
            found.instance = reading.port()
            found.omissions += found.instance.provenance.omissions
        elif has_calls:
            found.omissions += reading.calls(tables.arguments())[0].omissions()
        else:
            tables.arguments()
    seen = {grid.schema.titles for grid in found.grids}
    steps: tuple[tuple[set[Any], Callable[[], object]], ...] = (
        ({QUAY.titles, BERTHS.titles}, tables.quay),
        *(({ROLES[r.name].titles}, partial(tables.rule, r, None)) for r in RULES if r.read),
        ({TIDE.titles}, tables.tide),
        ({REGISTER.titles}, tables.register),
    )
    for titles, step in steps:
        if not titles & seen and found.instance is None:
            with found.gathering():
                step()
    with found.gathering():
        tables.problems.raise_if_any()


def column_texts(grid: Grid, column: Column) -> tuple[str, ...]:
    faults = sum(isinstance(value, InputError) for value in column.values)
    values = [v for v in column.values if v not in (None, []) and not isinstance(v, InputError)]
    filled = f"{len(values):,}" if column.values else ""
    described = [_range(column, values) if values else "", f"{faults:,} unreadable" * bool(faults)]
    return (
        column.field,
        column.label,
        unit_text(grid, column),
        filled,
        "; ".join(filter(None, described)),
    )


def _range(column: Column, values: Sequence[Any]) -> str:
    """In metres and hours, whatever the column's unit."""
    if isinstance(values[0], str | list):
        listed = (n for v in values for n in (v if isinstance(v, list) else [v]))
        names = Counter(str(n[0] if isinstance(n, tuple) else n) for n in listed)
        return some_of((quoted(name) for name, _ in names.most_common()), 3)
    if any(isinstance(value, date | TimeOfDay) for value in values):
        texts = sorted(_time_text(value) for value in values if isinstance(value, date | TimeOfDay))
        return " to ".join(dict.fromkeys([texts[0], texts[-1]]))
    figures = [value for value in values if isinstance(value, int | float)]
    unit = {"length": " m", "duration": " h", "rate": " an hour", "money": " a day"}.get(
        column.kind, ""
    )
    return " to ".join(dict.fromkeys(figure(pick(figures)) for pick in (min, max))) + unit


def _time_text(value: date | TimeOfDay) -> str:
    if isinstance(value, TimeOfDay):
        hours, minutes = divmod(value.since_midnight // timedelta(minutes=1), 60)
        return f"{hours:02}:{minutes:02}"
    return time_text(value) if isinstance(value, datetime) else str(value)
