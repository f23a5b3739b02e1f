"""xlsx workbooks."""

import io
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from bap._io.tables.table import Table, is_empty
from bap._model import limits
from bap._model.clock import time_text
from bap._model.errors import InputError


def parse_workbook(data: bytes, source: str) -> dict[str, Table]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styling that it does not keep
            size = sum(entry.file_size for entry in archive.infolist())
            limits.at_most(
                size,
                limits.UNPACKED_BYTES,
                f"unpacked bytes in {source}",
                "remove sheets, or save as CSV",
            )
            sheets, formulas = _cells(data, source, values=False)
            if formulas:
                _fill_in_values(sheets, formulas, _cells(data, source, values=True)[0])
    except InputError:
        raise
    except Exception as error:  # openpyxl lets all kinds of error through for a damaged file
        raise InputError(
            f"{source}: not a readable xlsx workbook ({type(error).__name__}); open it in a "
            "spreadsheet and save it again as xlsx or CSV"
        ) from None
    return {
        name: Table(
            f"{source}, sheet '{name}'",
            [row for row in rows.items() if not all(map(is_empty, row[1]))],
        )
        for name, rows in sheets.items()
    }


_Sheets = dict[str, dict[int, list[Any]]]


def _cells(data: bytes, source: str, values: bool) -> tuple[_Sheets, list[tuple[str, int, int]]]:
    import openpyxl

    sheets: _Sheets = {}
    formulas, count = [], 0
    for sheet in openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=values
    ).worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        rows = sheets[sheet.title] = {}
        for number, row in enumerate(sheet.iter_rows(), 1):
            count += len(row) + 1
            limits.at_most(count, limits.CELLS, f"cells in {source}", "remove sheets or columns")
            formulas += [(sheet.title, number, k) for k, c in enumerate(row) if c.data_type == "f"]
            if row:
                rows[number] = [_value(cell) for cell in row]
    return sheets, formulas


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, datetime):  # stored as a fraction of a day, so a little off
        return (value + timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, timedelta):
        return timedelta(seconds=round(value.total_seconds()))
    return "" if value is None and cell.data_type == "str" else value


def _fill_in_values(sheets: _Sheets, formulas: list[tuple[str, int, int]], values: _Sheets) -> None:
    """A formula never calculated stays as its text, which no column of numbers takes."""
    for name, number, column in formulas:
        if (value := values[name][number][column]) is not None:
            sheets[name][number][column] = value


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """The first row of each sheet is its header."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, bold: bool) -> Any:
        if isinstance(value, datetime) and (value.tzinfo or value.microsecond):
            value = time_text(value, "T")  # a spreadsheet's dates cannot hold these
        result = WriteOnlyCell(sheet, value)
        if isinstance(value, str):
            result.data_type = "s"  # never a formula
        elif isinstance(value, datetime):
            result.number_format = "yyyy-mm-dd hh:mm"
        if bold:
            result.font = Font(bold=True)
        return result

    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for k, column in enumerate(zip(*rows[:200], strict=True), 1):
            longest = max(len(str(value or "")) for value in column)
            sheet.column_dimensions[get_column_letter(k)].width = min(40, max(9, longest + 2))
        for number, row in enumerate(rows):
            sheet.append([cell(sheet, value, number == 0) for value in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
