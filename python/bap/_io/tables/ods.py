"""Reads OpenDocument spreadsheets.

calamine gives the values. A pass over the XML comes first, for what calamine does not tell and to
keep from it a sheet so large that it would abort the process for lack of memory.
"""

import io
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from zipfile import ZipFile

from bap._io.tables.number_formats import NumberFormat
from bap._io.tables.ods_styles import OdsStyles
from bap._io.tables.sheets import Book, Locked, Sheet
from bap._io.tables.table import Formula, Merge
from bap._io.tables.xml_parts import Attributes, scan
from bap._model import limits
from bap._model.values import hours_in_text

_CELLS = ("table:table-cell", "table:covered-table-cell")
_USUAL_FORMATS = {"date": "yyyy-mm-dd", "time": "h:mm"}
_MOST_COLUMNS = 2**14
_DAY = timedelta(days=1)


class _Stored(NamedTuple):
    """Stands in a sheet for a value that calamine is yet to give."""

    shown: NumberFormat


def parse_ods(data: bytes, archive: ZipFile, source: str) -> Book:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Locked
    book, styles = Book(source), OdsStyles()
    if "styles.xml" in archive.namelist():
        scan(archive, "styles.xml", styles.start, styles.end, styles.text)
    layout = _Layout(book, styles)
    scan(archive, "content.xml", layout.start, layout.end, layout.text)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    hidden = {s.name for s in workbook.sheets_metadata if s.visible != SheetVisibleEnum.Visible}
    for sheet in book.sheets:
        sheet.is_hidden = sheet.title in hidden
        values = workbook.get_sheet_by_name(sheet.title).to_python(skip_empty_area=False)
        for row, cells in sheet.rows.items():
            for column, cell in enumerate(cells):
                if isinstance(cell, _Stored):
                    value = values[row - 1][column]
                    number = _number(value, book.epoch)
                    cells[column] = value if number is None else cell.shown.cell(number)
    return book


def _number(value: object, epoch: datetime) -> float | None:
    """The number behind a value, with dates in days as in any other workbook."""
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return (moment - epoch) / _DAY
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return int(value) if float(value).is_integer() else value


class _Layout:
    def __init__(self, book: Book, styles: OdsStyles) -> None:
        self._book, self._styles = book, styles
        self._sheet: Sheet | None = None
        self._row, self._column = 1, 0
        self._row_attributes: Attributes = {}
        self._column_styles: list[str] = []
        self._cell: Attributes | None = None
        self._texts: list[str] = []
        self._formats: dict[tuple[str, str], _Stored] = {}
        self._characters = 0
        self._area = 0  # of the sheets before this one
        self._width = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if name in _CELLS:
            self._cell, self._texts = attributes, []
        elif name == "text:s":
            spaces = _times(attributes, "text:c")
            self._count_characters(spaces)
            self._texts.append(" " * spaces)
        elif name == "table:table-row":
            self._row_attributes, self._column = attributes, 0
        elif name == "table:table-column":
            room = _MOST_COLUMNS - len(self._column_styles)
            count = min(room, _times(attributes, "table:number-columns-repeated"))
            self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        elif name == "table:table" and "table:name" in attributes:
            self._sheet = self._book.add_sheet(attributes["table:name"])
            self._row, self._width, self._column_styles = 1, 0, []
        elif name == "table:null-date":
            self._book.epoch = datetime.fromisoformat(
                attributes.get("table:date-value", "1899-12-30")[:10]
            )
        elif self._sheet is None:
            self._styles.start(name, attributes)

    def text(self, text: str) -> None:
        if self._cell is None:
            self._styles.text(text)
        else:
            self._texts.append(text)

    def end(self, name: str) -> None:
        if self._sheet is None:
            self._styles.end(name)
        elif name in _CELLS and self._cell is not None:
            self._end_cell(self._sheet, self._cell)
            self._cell = None
        elif name == "office:annotation":
            self._texts = []
        elif name == "table:table-row":
            self._row += _times(self._row_attributes, "table:number-rows-repeated")
        elif name == "table:table":
            self._area += max(self._sheet.rows, default=0) * self._width
            self._sheet = None

    def _end_cell(self, sheet: Sheet, cell: Attributes) -> None:
        first = self._column
        self._column += _times(cell, "table:number-columns-repeated")
        down = _times(cell, "table:number-rows-spanned") - 1
        across = _times(cell, "table:number-columns-spanned") - 1
        has_content = "office:value-type" in cell or "table:formula" in cell or self._texts
        if not (has_content or down or across):
            return
        count = _times(self._row_attributes, "table:number-rows-repeated")
        rows, columns = range(self._row, self._row + count), range(first, self._column)
        self._require_room(rows[-1], self._column)
        length = sum(map(len, self._texts)) + len(cell.get("office:string-value", ""))
        self._count_characters((length + len(cell.get("table:formula", ""))) * count * len(columns))
        for column in columns:
            value = self._value(cell, column)
            for row in rows:
                sheet.put(row, column, value)
                if down or across:
                    sheet.merge(Merge(row, row + down, column, column + across))
                if self._row_attributes.get("table:visibility", "visible") != "visible":
                    sheet.hide(row)

    def _value(self, cell: Attributes, column: int) -> Any:
        kind = cell.get("office:value-type")
        if kind is None or cell.get("calcext:value-type") == "error":
            formula = cell.get("table:formula", "").removeprefix("of:")
            return "".join(self._texts).strip() or (Formula(formula) if formula else None)
        if kind == "string" and not self._texts and not cell.get("office:string-value"):
            return None
        style = cell.get("table:style-name") or "".join(self._column_styles[column : column + 1])
        style = style or self._row_attributes.get("table:default-cell-style-name", "")
        if (kind, style) not in self._formats:
            code = self._styles.code(style) or _USUAL_FORMATS.get(kind, "")
            self._formats[kind, style] = _Stored(NumberFormat(code, self._book.epoch))
        stored = self._formats[kind, style]
        # calamine gives no durations of a day or more.
        return _duration(cell["office:time-value"], stored.shown) if kind == "time" else stored

    def _require_room(self, rows: int, columns: int) -> None:
        self._width = max(self._width, columns)
        area = self._area + rows * self._width
        if area > limits.CELLS:
            mend = "remove stray cells far from the table, or save it as xlsx"
            limits.at_most(area, limits.CELLS, f"cells in {self._book.source}", mend)

    def _count_characters(self, count: int) -> None:
        self._characters += count
        if self._characters > limits.UNPACKED_BYTES:
            what = f"unpacked bytes in {self._book.source}"
            limits.at_most(self._characters, limits.UNPACKED_BYTES, what, "remove repeated text")


def _duration(text: str, shown: NumberFormat) -> Any:
    hours = hours_in_text(text.removeprefix("-"))
    return text if hours is None else shown.cell(hours / (-24 if text.startswith("-") else 24))


def _times(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes[name])) if name in attributes else 1
