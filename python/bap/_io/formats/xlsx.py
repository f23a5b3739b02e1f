"""Reads xlsx and xlsm workbooks in one pass over their XML.

No library gives all that a call list needs; docs/architecture.md has the comparison.
"""

import posixpath
import re
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Any
from zipfile import ZipFile

from bap._io.formats.number_formats import BUILT_IN_FORMATS, MAC_EPOCH, NumberFormat
from bap._io.formats.sheets import Book, Sheet
from bap._io.formats.table import Formula, Merge
from bap._io.formats.xml_parts import Attributes, local, scan
from bap._values import limits
from bap._values.values import hours_in_text

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")


def escaped(text: str) -> str:
    """Text in which nothing passes for an escape such as ``_x000D_``."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # joins pairs


def parse_xlsx(archive: ZipFile, source: str) -> Book:
    path = dict(_relations(archive, "").values()).get("officeDocument", "xl/workbook.xml")
    related = _relations(archive, path)
    parts = dict(related.values())
    book, sheets, is_uncalculated = Book(source), {}, False

    def start(name: str, attributes: Attributes) -> None:
        nonlocal is_uncalculated
        name = local(name)
        if name == "workbookPr" and attributes.get("date1904") in _TRUE:
            book.epoch = MAC_EPOCH
        elif name == "calcPr":
            is_uncalculated = attributes.get("fullCalcOnLoad") in _TRUE
        elif name == "sheet":
            link = next((value for key, value in attributes.items() if local(key) == "id"), "")
            if link and related[link][0] == "worksheet":
                is_hidden = attributes.get("state", "visible") != "visible"
                sheets[related[link][1]] = book.add_sheet(_unescaped(attributes["name"]), is_hidden)

    scan(archive, path, start)
    if not sheets:
        raise ValueError("no sheets")
    present = set(archive.namelist())
    strings, styles = parts.get("sharedStrings", ""), parts.get("styles", "")
    texts = _shared_strings(archive, strings, source) if strings in present else []
    formats = _formats(archive, styles, book) if styles in present else {}
    for part, sheet in sheets.items():
        reader = _SheetReader(sheet, texts, formats, is_uncalculated)
        scan(archive, part, reader.start, reader.end, reader.characters.append)
        reader.mark_unsaved_arrays()
    return book


def _relations(archive: ZipFile, path: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that a part refers to, by its id."""
    folder, file = posixpath.split(path)
    actual = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    found = {}

    def start(name: str, attributes: Attributes) -> None:
        if local(name) == "Relationship":
            target = posixpath.normpath(posixpath.join(folder, attributes["Target"])).lstrip("/")
            kind = posixpath.basename(attributes["Type"])
            found[attributes["Id"]] = (kind, actual.get(target.lower(), target))

    if listing := actual.get(posixpath.join(folder, "_rels", f"{file}.rels").lower()):
        scan(archive, listing, start)
    return found


def _formats(archive: ZipFile, path: str, book: Book) -> dict[str, NumberFormat]:
    """The number format of each cell style, by the style's number."""
    codes = dict(BUILT_IN_FORMATS)
    used: list[int] = []
    within = ""
    before_choices = 0

    def start(name: str, attributes: Attributes) -> None:
        nonlocal within, before_choices
        name = local(name)
        if name in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            within = name
        elif (within, name) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif name == "AlternateContent":
            before_choices = len(used)
        elif name in ("Choice", "Fallback"):  # each replaces the one before it
            del used[before_choices:]
        elif (within, name) == ("cellXfs", "xf"):
            book.count(1)
            used.append(int(attributes.get("numFmtId", 0)))

    scan(archive, path, start)
    parsed = cache(lambda code: NumberFormat(code, book.epoch))
    return {str(k): parsed(codes[number]) for k, number in enumerate(used) if number in codes}


def _shared_strings(archive: ZipFile, path: str, source: str) -> list[str]:
    strings: list[str] = []
    characters: list[str] = []
    runs: list[str] = []

    def end(name: str) -> None:
        name = local(name)
        if name == "t":
            runs.append("".join(characters))
        elif name == "rPh":  # how Japanese text is pronounced, which the cell does not show
            del runs[-1:]
        elif name == "si":
            strings.append(_unescaped("".join(runs)))
            runs.clear()
            if len(strings) > limits.CELLS:
                limits.at_most(len(strings), limits.CELLS, f"cells in {source}", "remove sheets")

    scan(archive, path, lambda *_: characters.clear(), end, characters.append)
    return strings


class _SheetReader:
    def __init__(
        self,
        sheet: Sheet,
        strings: list[str],
        formats: dict[str, NumberFormat],
        is_uncalculated: bool,
    ) -> None:
        # A program that cannot calculate saves a 0, and asks the spreadsheet to do it on opening.
        self._no_value = ("", "0") if is_uncalculated else ("",)
        self.characters: list[str] = []
        self._sheet, self._strings, self._formats = sheet, strings, formats
        self._row, self._column, self._row_is_hidden = 0, -1, False
        self._cell: Attributes = {}
        self._texts: list[str] = []
        self._formula: Attributes | None = None
        self._formula_text = ""
        self._shared_formulas: dict[str, str] = {}
        self._unsaved_arrays: list[tuple[Merge, Formula]] = []

    def start(self, name: str, attributes: Attributes) -> None:
        self.characters.clear()
        if ":" in name:
            name = local(name)
        if name == "c":
            place = attributes.get("r")
            self._column = _column(place.rstrip("0123456789")) if place else self._column + 1
            self._cell, self._texts, self._formula = attributes, [], None
        elif name == "row":
            self._row, self._column = int(float(attributes.get("r", self._row + 1))), -1
            height = float(attributes.get("ht") or 1)
            self._row_is_hidden = attributes.get("hidden") in _TRUE or height == 0
        elif name == "col":
            if attributes.get("hidden") in _TRUE or float(attributes.get("width") or 1) == 0:
                first, last = (int(attributes[end]) for end in ("min", "max"))
                self._sheet.hide_columns(first - 1, last + 1 - first)
        elif name == "f":
            self._formula = attributes
        elif name == "is":  # it replaces a value before it
            self._texts = []
        elif name == "mergeCell":
            self._sheet.merge(_area(attributes["ref"]))

    def end(self, name: str) -> None:
        if ":" in name:
            name = local(name)
        if name == "c":
            self._sheet.put(self._row, self._column, self._value())
        elif name == "v":
            self._texts = ["".join(self.characters)]
        elif name == "t":
            self._texts.append("".join(self.characters))
        elif name == "rPh":
            del self._texts[-1:]
        elif name == "f" and self._formula is not None:
            self._formula_text = "".join(self.characters)
            if group := self._formula.get("si"):  # only the first of a group has the text
                self._formula_text = self._shared_formulas.setdefault(group, self._formula_text)
        elif name == "row" and self._row_is_hidden:
            self._sheet.hide(self._row)

    def _value(self) -> Any:
        kind, text = self._cell.get("t", "n"), "".join(self._texts)
        # A formula whose saved value is "" has the kind "str".
        if self._formula is not None and text in self._no_value and kind != "str":
            return self._unsaved(self._formula)
        if not text:
            return None
        if kind == "n":
            number = int(text) if len(text) < 20 and text.lstrip("-").isdigit() else float(text)
            shown = self._formats.get(self._cell.get("s", "0"))
            return shown.cell(number) if shown else number
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text in _TRUE
        return _from_iso(text) if kind == "d" else _unescaped(text)

    def _unsaved(self, attributes: Attributes) -> Formula:
        formula = Formula(f"={self._formula_text}")
        if attributes.get("t") in ("array", "dataTable") and "ref" in attributes:
            self._unsaved_arrays.append((_area(attributes["ref"]), formula))
        return formula

    def mark_unsaved_arrays(self) -> None:
        """Only the first cell of an array formula is in the file; the rest are not empty either."""
        for area, formula in self._unsaved_arrays:
            rows = range(area.first_row, area.last_row + 1)
            columns = range(area.first_column, area.last_column + 1)
            self._sheet.book.count(len(rows) * len(columns))
            for row in rows:
                for column in columns:
                    self._sheet.put(row, column, formula)


@lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?", letters):
        raise ValueError("no column")
    number = 0
    for letter in letters.strip("$").upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _area(reference: str) -> Merge:
    corners = re.findall(r"([A-Za-z]+)\$?(\d+)", reference[:40])
    rows, columns = [int(row) for _, row in corners], [_column(letters) for letters, _ in corners]
    return Merge(min(rows), max(rows), min(columns), max(columns))


def _from_iso(text: str) -> date | time | timedelta | str:
    """A date in a strict workbook. Its Z is not a zone that the user chose."""
    text = text.removesuffix("Z")
    try:
        if text.startswith("P") and (hours := hours_in_text(text)) is not None:
            return timedelta(seconds=round(hours * 3600))
        if ":" not in text:
            return date.fromisoformat(text)
        if "-" not in text:
            return time.fromisoformat(text)
        return (datetime.fromisoformat(text) + timedelta(seconds=0.5)).replace(microsecond=0)
    except (ValueError, OverflowError):
        return text
