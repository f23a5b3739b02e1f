"""``bap inspect``."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from bap._cli import options as shared
from bap._io.files import as_path, check_output, write_atomically
from bap._io.inspection import inspect_files
from bap._io.port.dates import TimeOfDay
from bap._io.port.grid import Column, Grid, some_of
from bap._io.port.port_file import port_file_text
from bap._io.port.records import unused_columns
from bap._io.port.statements import unit_text
from bap._model.clock import time_text
from bap._model.errors import InputError, quoted
from bap._model.values import figure

_HEADINGS = ("Field", "Column", "Unit or zone", "Filled", "Values")
_MOST_LISTED = 20


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="the call list, or any other of the port's tables"
    )
    shared.add_port(parser)
    shared.add_delays(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a new port.toml with these settings and columns"
    )
    parser.set_defaults(run=_inspect)


def _inspect(options: Namespace) -> int:
    target = None if options.output is None else as_path(options.output)
    if target is not None:
        check_output(target, (".toml",))
        if target.exists():
            raise InputError(
                f"{target}: exists already and may hold your own settings; name another"
            )
    found = inspect_files(options.file, shared.settings_of(options))
    for grid in found.grids:
        print(*_described(grid), "", sep="\n")
    for omission in found.omissions:
        print(f"Left out: {omission}", *omission.details[:_MOST_LISTED], sep="\n  ")
    if found.instance is not None:
        print(f"The files make an instance of {len(found.instance.vessels):,} calls.")
    if target is not None:
        text = port_file_text(found.settings, found.grids, target.parent)
        write_atomically(target, text.encode(errors="replace"))
        print(f"Saved {target}")
    found.problems.raise_if_any()
    return 0


def _described(grid: Grid) -> Iterator[str]:
    count, word = len(grid.rows), grid.table.row_word
    yield f"{grid.table.source}: the {grid.schema.noun}, {count:,} {word}{'s' * (count != 1)}"
    columns = sorted(grid.columns.values(), key=lambda column: column.place)
    rows = [_HEADINGS, *(_row(grid, column) for column in columns)]
    widths = [max(len(row[k]) for row in rows) for k in range(len(_HEADINGS))]
    for row in rows if columns else ():
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    if unused := unused_columns(grid):
        yield f"  Not used: {some_of(unused, 60)}"
    if skipped := [*grid.remarks, *grid.text_lines.values()]:
        yield f"  Text around the table: {some_of(map(quoted, skipped), 5)}"


def _row(grid: Grid, column: Column) -> tuple[str, ...]:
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
