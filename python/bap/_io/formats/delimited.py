"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from bap._io.formats.table import HEADER_SEARCH_ROWS, Row, Sought, Table, is_empty, require_few_rows
from bap._values import limits
from bap._values.errors import InputError
from bap._values.notes import notes

_SEPARATORS = ",;\t|"
_GAPS = re.compile(r"\t\s*+| \s++"), re.compile(r"\s+")

# A spreadsheet would run these as formulas. A leading apostrophe makes them text.
_FORMULA = re.compile(r"'*[=+\-@]")


def parse_delimited(text: str, source: str, schema: Sought) -> Table:
    """The separator is the one under which a row looks most like the schema's header."""
    text = re.sub(r"(?m)^```\w*[ \t]*(?=\r|\n|\Z)", "", text)
    if declared := re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _plausibility(text[:100_000], mark, schema))
    cells = text.count(separator) + max(text.count("\n"), text.count("\r"))
    limits.at_most(cells, limits.CELLS, f"cells in {source}", "remove columns or split it")
    rows = list(islice(_rows(text, separator, source), int(min(schema.most_rows, cells) + 1)))
    require_few_rows(len(rows), schema, source)
    if lined_up := _without_padding(text, rows, separator, schema):
        notes.info("%s: any run of tabs or spaces is taken to separate two columns", source)
        rows = lined_up
    if "'" in text:
        rows = [(k, [unguarded(cell) for cell in row]) for k, row in rows]
    return Table(source, rows, "." if separator == "," else None, separated=True)


def _without_padding(text: str, rows: list[Row], separator: str, schema: Sought) -> list[Row]:
    """The rows of a table whose columns are lined up with tabs or spaces; none if it is not so."""
    _, known, header = _header_of(rows, schema)
    # A program that separates with one tab gives every row as many, or drops those at its end.
    is_padded = separator == "\t" and any(
        len(cells) > len(header)
        or (1 < len(cells) < len(header) and "" in header[:-1] and all(cells))
        for _, cells in rows[-20:]
    )
    is_one_column = all(len(cells) == 1 for _, cells in rows[-20:-5] or rows)
    if not (is_padded or is_one_column):
        return []
    head = text[:100_000].splitlines()[:HEADER_SEARCH_ROWS]
    for gap in _GAPS:
        first, found, header = _header_of(_split_lines(head, gap), schema)
        if found >= max(1, known + (not is_padded)) and len(header) > 1:
            lined_up = _split_lines(text.splitlines(), gap)
            # An empty cell would move those after it, so only lines of words may differ.
            others = (c for _, c in lined_up[first:] if len(c) != len(header))
            if not any(
                cells[0][0].isdigit() or sum(c[0].isdigit() for c in cells) > 1 for cells in others
            ):
                return lined_up
    return []


def _split_lines(lines: list[str], gap: re.Pattern[str]) -> list[Row]:
    return [(k, gap.split(line.strip())) for k, line in enumerate(lines, 1) if line.strip()]


def _header_of(rows: list[Row], schema: Sought) -> tuple[int, int, list[str]]:
    """Its index, how many columns it names, and its cells."""
    heads = [(k, schema.recognised(c), c) for k, (_, c) in enumerate(rows[:HEADER_SEARCH_ROWS])]
    return max(heads, key=lambda head: head[1], default=(0, 0, []))


def _plausibility(text: str, separator: str, schema: Sought) -> tuple[int, int]:
    try:
        rows = [row for _, row in islice(_rows(text, separator, ""), HEADER_SEARCH_ROWS)]
    except InputError:
        rows = [line.split(separator) for line in text.splitlines()[:HEADER_SEARCH_ROWS]]
    return max(map(schema.recognised, rows), default=0), sum(map(len, rows))


def _rows(text: str, separator: str, source: str) -> Iterator[Row]:
    number = 0
    try:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
        )
        for number, row in enumerate(reader, 1):
            if all(map(is_empty, row)):
                continue
            for cell in row:
                # A quote that is never closed would swallow the rows after it without a trace.
                if ("\n" in cell or "\r" in cell) and any(
                    line.count(separator) >= max(2, len(row) - 1) for line in cell.splitlines()[1:]
                ):
                    raise csv.Error
            yield number, row
    except csv.Error:
        raise InputError(
            f'{source}, near row {max(number, 1)}: a quotation mark (") is not closed, or this '
            "is no "
            "text table; close it, or save the file as CSV or xlsx"
        ) from None


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_text(rows: Sequence[Sequence[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()


def csv_bytes(rows: Sequence[Sequence[Any]]) -> bytes:
    text = csv_text(rows)
    # Without a byte-order mark, Excel garbles every name that is not plain ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
