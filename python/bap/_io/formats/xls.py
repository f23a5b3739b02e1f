"""Reads the .xls workbooks of Excel 97 to 2003."""

import io
import re
from functools import cache
from typing import Any

from bap._io.formats.number_formats import BUILT_IN_FORMATS, MAC_EPOCH, NumberFormat
from bap._io.formats.sheets import Book, Locked
from bap._io.formats.table import WINDOWS_EPOCH, Merge

_CONTAINER = b"\xd0\xcf\x11\xe0"
# Many web exports write the records without their container.
_FIRST_RECORD = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")


def is_xls(data: bytes) -> bool:
    return data.startswith(_CONTAINER) or bool(_FIRST_RECORD.match(data))


def parse_xls(data: bytes, source: str) -> Book:
    import xlrd

    workbook = _open(data)
    book = Book(source, MAC_EPOCH if workbook.datemode else WINDOWS_EPOCH)

    @cache
    def number_format(style: int) -> NumberFormat:
        key = workbook.xf_list[style].format_key if style < len(workbook.xf_list) else 0
        own = getattr(workbook.format_map.get(key), "format_str", None)
        return NumberFormat(own or BUILT_IN_FORMATS.get(key, ""), book.epoch)

    def value_of(cell: Any) -> Any:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            number = float(cell.value)
            return number_format(cell.xf_index).cell(int(number) if number.is_integer() else number)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for index in range(workbook.nsheets):
        stored = workbook.sheet_by_index(index)
        sheet = book.add_sheet(stored.name, bool(stored.visibility))
        for row in range(stored.nrows):
            for column, value in enumerate(stored.row_values(row)):
                if value != "":
                    sheet.put(row + 1, column, value_of(stored.cell(row, column)))
        for row, looks in stored.rowinfo_map.items():
            if looks.hidden or (looks.height == 0 and not looks.has_default_height):
                sheet.hide(row + 1)
        for column, looks in stored.colinfo_map.items():
            if looks.hidden or looks.width == 0:
                sheet.hide_columns(column, 1)
        for top, below, left, beyond in stored.merged_cells:
            sheet.merge(Merge(top + 1, below, left, beyond - 1))
        workbook.unload_sheet(index)
    return book


def _open(data: bytes) -> Any:
    import xlrd

    log = io.StringIO()  # xlrd would print its remarks
    if data.startswith(_CONTAINER):
        _look_into(xlrd.compdoc.CompDoc(data, logfile=log))
    try:
        return xlrd.open_workbook(
            file_contents=data, logfile=log, formatting_info=True, on_demand=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Locked from None
        raise


def _look_into(container: Any) -> None:
    for entry in container.dirlist:
        if entry.name == "EncryptedPackage":
            raise Locked
        is_short = entry.tot_size < container.min_size_std_stream
        if is_short and entry.name.lower() in ("workbook", "book"):
            _require_end(container.SSAT, entry.first_SID)


def _require_end(next_sector: list[int], sector: int) -> None:
    """xlrd would follow a damaged chain of short sectors round and round."""
    for _ in range(len(next_sector) + 1):
        if sector < 0:
            return
        sector = next_sector[sector]
    raise ValueError("the sectors form a loop")
