"""``bap inspect``."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from bap._cli import options as shared
from bap._io.files import as_path, check_output, write_atomically
from bap._io.port.inspection import HEADINGS, column_texts, inspect_files
from bap._io.port.port_file import port_file_text
from bap._io.tables.grid import Grid, some_of
from bap._io.tables.records import unused_columns
from bap._values.errors import InputError, quoted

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
    count = len(grid.rows)
    yield f"{grid.table.source}: the {grid.schema.noun}, {count:,} {grid.rows_word(count)}"
    columns = sorted(grid.columns.values(), key=lambda column: column.place)
    rows = [HEADINGS, *(column_texts(grid, column) for column in columns)]
    widths = [max(len(row[k]) for row in rows) for k in range(len(HEADINGS))]
    for row in rows if columns else ():
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    if unused := unused_columns(grid):
        yield f"  Not used: {some_of(unused, 60)}"
    if skipped := [*grid.remarks, *grid.text_lines.values()]:
        yield f"  Text around the table: {some_of(map(quoted, skipped), 5)}"
