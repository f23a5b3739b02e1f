"""Writes xlsx workbooks."""

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from bap._io.formats.xlsx import escaped
from bap._values import limits
from bap._values.clock import time_text


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """The first row of each sheet is its header."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.utils.exceptions import WorkbookAlreadySaved

    def cell(sheet: Any, value: Any, bold: bool) -> Any:
        if isinstance(value, datetime) and (value.tzinfo or value.microsecond):
            value = time_text(value, "T")  # a spreadsheet's dates cannot hold these
        result = WriteOnlyCell(sheet, escaped(value) if isinstance(value, str) else value)
        if isinstance(value, str):
            result.data_type = "s"  # never a formula
        elif isinstance(value, datetime):
            result.number_format = "yyyy-mm-dd hh:mm"
        if bold:
            result.font = Font(bold=True)
        return result

    for name, rows in sheets.items():
        _require_room(name, rows)
    book = openpyxl.Workbook(write_only=True)

    def fill(sheet: Any, rows: Sequence[Sequence[Any]]) -> None:
        sheet.freeze_panes = "A2"
        for k, column in enumerate(zip(*rows[:200], strict=True), 1):
            longest = max(len(str(value or "")) for value in column)
            sheet.column_dimensions[get_column_letter(k)].width = min(40, max(9, longest + 2))
        for number, row in enumerate(rows):
            sheet.append([cell(sheet, value, number == 0) for value in row])

    out = io.BytesIO()
    try:
        for name, rows in sheets.items():
            fill(book.create_sheet(name), rows)
            book[name].close()
        book.save(out)
    except OSError:
        # Each sheet goes through a temporary file. Left open, it would fail again when collected.
        for sheet in book:
            with suppress(OSError, StopIteration, WorkbookAlreadySaved):
                sheet.close()
        raise
    return out.getvalue()


def _require_room(sheet: str, rows: Sequence[Sequence[Any]]) -> None:
    """openpyxl would cut a longer cell without a word."""
    for number, row in enumerate(rows, 1):
        for header, cell in zip(rows[0], row, strict=False):
            if isinstance(cell, str) and len(cell) > limits.CELL_TEXT // 7:  # an escape has seven
                what = f"characters in the sheet {sheet!r}, row {number}, column {header!r}"
                limits.at_most(len(escaped(cell)), limits.CELL_TEXT, what, "save it as JSON")
