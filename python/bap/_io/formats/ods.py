"""Reads OpenDocument spreadsheets.

A cell holds both its value and the text that it shows, so the number formats need not be read.
"""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any
from zipfile import ZipFile

from bap._io.formats.number_formats import NumberFormat, number_as_shown
from bap._io.formats.sheets import Book, Locked, Sheet
from bap._io.formats.table import Formula, Merge, Sought, require_few_rows
from bap._io.formats.xml_parts import Attributes, scan
from bap._values import limits
from bap._values.values import hours_in_text

_CELLS = ("table:table-cell", "table:covered-table-cell")
_BESIDE_THE_CELLS = ("draw:", "office:annotation", "table:shapes", "table:tracked-changes")
_BREAKS = {"text:tab": "\t", "text:line-break": "\n"}
_FIRST_YEAR_OF_DATES = 1903  # an earlier date is a duration whose format shows days


def parse_ods(archive: ZipFile, source: str, schema: Sought) -> Book:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Locked
    content = _Content(Book(source), schema)
    scan(archive, "content.xml", content.start, content.end, content.text, namespaces=True)
    return content.book


@lru_cache(maxsize=1024)
def _usual_name(name: str) -> str:
    """With the standard's prefix, whichever the file has chosen for that namespace."""
    match = re.fullmatch(r".*:xmlns:(\w+):1\.0 (.*)", name)
    return f"{'draw' if match[1] == 'drawing' else match[1]}:{match[2]}" if match else name


class _Content:
    def __init__(self, book: Book, schema: Sought) -> None:
        self.book, self._schema = book, schema
        self._sheet: Sheet | None = None
        self._row, self._column = 1, 0
        self._row_attributes: Attributes = {}
        self._cell: Attributes = {}
        self._paragraphs: list[list[str]] = []
        self._in_paragraph = False
        self._depth_in_drawing = 0
        self._style = ""
        self._hiding_styles: set[str] = set()
        self._characters = 0
        self._set_epoch(book.epoch)

    def _set_epoch(self, epoch: datetime) -> None:
        self.book.epoch = epoch
        self._clock, self._date = NumberFormat("h:mm", epoch), NumberFormat("yyyy-mm-dd", epoch)

    def start(self, name: str, attributes: Attributes) -> None:
        name, attributes = _usual_name(name), {_usual_name(k): v for k, v in attributes.items()}
        if self._depth_in_drawing or name.startswith(_BESIDE_THE_CELLS):
            self._depth_in_drawing += 1
        elif name in _CELLS:
            self._cell, self._paragraphs, self._in_paragraph = attributes, [], False
        elif name in ("text:p", "text:h"):
            self._paragraphs.append([])
            self._in_paragraph = True
        elif name == "text:s":
            self._count_characters(spaces := _times(attributes, "text:c"))
            self.text(" " * spaces)
        elif name in _BREAKS:
            self.text(_BREAKS[name])
        elif name == "table:table-row":
            self._row_attributes, self._column = attributes, 0
        elif name == "table:table-column" and self._sheet is not None:
            count = _times(attributes, "table:number-columns-repeated")
            if attributes.get("table:visibility", "visible") != "visible":
                self._sheet.hide_columns(self._column, count)
            self._column += count
        elif name == "table:table" and "table:name" in attributes:
            is_hidden = attributes.get("table:style-name") in self._hiding_styles
            self._sheet, self._row = self.book.add_sheet(attributes["table:name"], is_hidden), 1
            self._column = 0
        elif name == "table:null-date" and "table:date-value" in attributes:
            self._set_epoch(datetime.fromisoformat(attributes["table:date-value"][:10]))
        elif name == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self._hiding_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._depth_in_drawing:
            self._paragraphs[-1].append(text)

    def end(self, name: str) -> None:
        name = _usual_name(name)
        if self._depth_in_drawing:
            self._depth_in_drawing -= 1
        elif name in ("text:p", "text:h"):
            self._in_paragraph = False
        elif name in _CELLS and self._sheet is not None:
            self._end_cell(self._sheet, self._cell)
        elif name == "table:table-row":
            self._row += _times(self._row_attributes, "table:number-rows-repeated")
        elif name == "table:table":
            self._sheet = None

    def _end_cell(self, sheet: Sheet, cell: Attributes) -> None:
        first = self._column
        self._column += _times(cell, "table:number-columns-repeated")
        down = _times(cell, "table:number-rows-spanned") - 1
        across = _times(cell, "table:number-columns-spanned") - 1
        value = self._value(cell)
        if value is None and not (down or across):
            return
        height = _times(self._row_attributes, "table:number-rows-repeated")
        if (copies := height * (self._column - first)) > 1:
            self.book.require_room(copies)
            require_few_rows(height, self._schema, self.book.source)
            self._count_characters(len(str(value)) * copies)
        for row in range(self._row, self._row + height):
            for column in range(first, self._column):
                sheet.put(row, column, value)
                if down or across:
                    sheet.merge(Merge(row, row + down, column, column + across))
            if self._row_attributes.get("table:visibility", "visible") != "visible":
                sheet.hide(row)

    def _value(self, cell: Attributes) -> Any:
        kind, shown = cell.get("office:value-type"), "\n".join(map("".join, self._paragraphs))
        if kind is None and not self._paragraphs and "table:formula" in cell:
            return Formula(cell["table:formula"].removeprefix("of:"))
        if cell.get("calcext:value-type") == "error":
            return shown
        if kind in ("float", "percentage", "currency"):
            return number_as_shown(float(cell["office:value"]), shown)
        if kind == "boolean":
            return cell["office:boolean-value"].lower() == "true"
        if kind == "time":
            return self._duration(cell["office:time-value"])
        if kind == "date":
            return self._moment(cell["office:date-value"], shown)
        return cell.get("office:string-value") or shown or None

    def _duration(self, text: str) -> Any:
        hours = hours_in_text(text.removeprefix("-"))
        return text if hours is None else self._clock.cell(hours / (-24 if text[0] == "-" else 24))

    def _moment(self, text: str, shown: str) -> Any:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            return text
        if moment.tzinfo is not None:
            return moment
        has_time = ":" in shown or moment.year < _FIRST_YEAR_OF_DATES
        days = (moment - self.book.epoch) / timedelta(days=1)
        return (self._clock if has_time else self._date).cell(days)

    def _count_characters(self, count: int) -> None:
        self._characters += count
        what = f"unpacked bytes in {self.book.source}"
        limits.at_most(self._characters, limits.UNPACKED_BYTES, what, "remove repeated text")


def _times(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes[name])) if name in attributes else 1
