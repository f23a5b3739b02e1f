"""The tables of a web page, which many systems export under the name .xls."""

import codecs
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from bap._io.tables.sheets import Book, Sheet
from bap._io.tables.table import Merge
from bap._model.errors import InputError

_HEAD = 4096
_HTML = re.compile(
    r"<(?:!doctype html|(?:html|head|body|meta|table|div|style|script|h[1-6]|p|br)[\s/>])", re.I
)
_XML = re.compile(r"<\?xml|<!|<[\w:.-]+(?:\s+[\w:.-]+\s*=|\s*>\s*<[\w/!])")
_CHARSET = re.compile(rb"""(?:charset|encoding) *= *["']?([\w-]+)""", re.I)
_HIDING_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:collapse|hidden)", re.I)
_BREAKS = ("br", "p", "div", "li")
_WIDEST_SPAN = 1000  # as in browsers
_TALLEST_SPAN = 65_534


def declared_encoding(data: bytes) -> str | None:
    """The code page that markup names for itself. Pages that say UTF-8 or Latin-1 often err."""
    head = data[:_HEAD].lstrip()
    if not head.startswith(b"<") or not (match := _CHARSET.search(head)):
        return None
    try:
        name = codecs.lookup(match[1].decode()).name
    except LookupError:
        return None
    if name.startswith(("utf", "ascii")) or name in ("iso8859-1", "cp1252"):
        return None
    return {"gb2312": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}.get(name, name)


def parse_markup(text: str, source: str) -> Book | None:
    """``None`` if the text is neither a web page nor XML."""
    head = text.lstrip()[:_HEAD]
    if head.startswith("MIME-Version:"):
        raise InputError(f"{source}: is a web archive or an email; save its table as xlsx or CSV")
    if not head.startswith("<"):
        return None
    root = re.search(r"<[A-Za-z][^>]*>?", head)
    is_html = _HTML.match(head) or (root and _HTML.match(root[0]))
    if is_html or (not head.startswith("<?xml") and _HTML.search(head) and "<td" in text.lower()):
        return _parse_page(text, source)
    if _XML.match(head):
        raise InputError(
            f"{source}: is XML, which bap does not read; open it in a spreadsheet and save it as "
            "xlsx or CSV"
        )
    return None


def _parse_page(text: str, source: str) -> Book:
    page = _Page(Book(source))
    try:
        page.feed(text)
    except AssertionError:  # how html.parser refuses a malformed declaration
        raise InputError(
            f"{source}: is a damaged web page; save its table as xlsx or CSV"
        ) from None
    if any(table.sheet.rows for table in page.open_tables):
        if not re.search(r"</(?:body|html)", text[-_HEAD:], re.I):
            raise InputError(f"{source}: the web page ends within a table; download it again")
        for table in page.open_tables:
            table.end_group()
    if not any(sheet.rows for sheet in page.book.sheets):
        raise InputError(
            f"{source}: is a web page without a table, perhaps a login or error page; download "
            "the list itself as xlsx or CSV"
        )
    return page.book


@dataclass
class _OpenTable:
    sheet: Sheet
    row: int = 0
    column: int = 0
    in_row: bool = False
    row_is_hidden: bool = False
    group_is_hidden: bool = False
    texts: list[str] | None = None  # of the cell or caption that is open
    cell_column: int = 0
    taken_until: dict[int, int] = field(default_factory=dict)  # a row for each spanned column
    spans: list[Merge] = field(default_factory=list)

    def start_row(self, is_hidden: bool) -> None:
        self.end_cell()
        self.row, self.column, self.in_row = self.row + 1, 0, True
        self.row_is_hidden = is_hidden or self.group_is_hidden

    def start_cell(self, rows: int, columns: int) -> None:
        self.end_cell()
        if not self.in_row:
            self.start_row(False)
        while self.taken_until.get(self.column, 0) >= self.row:
            self.sheet.book.count(1)
            self.column += 1
        self.cell_column, self.texts = self.column, []
        self.column += columns
        if rows > 1 or columns > 1:
            self.sheet.book.count(columns)
            last = self.row + rows - 1
            self.spans.append(Merge(self.row, last, self.cell_column, self.column - 1))
            self.taken_until.update(dict.fromkeys(range(self.cell_column, self.column), last))

    def end_cell(self) -> None:
        text, self.texts = " ".join("".join(self.texts or ()).split()), None
        if text and not self.in_row:
            self.sheet.title = text[:80]
        elif text:
            self.sheet.put(self.row, self.cell_column, text)
            if self.row_is_hidden:
                self.sheet.hide(self.row)

    def end_group(self) -> None:
        """No cell reaches beyond its thead, tbody or tfoot."""
        self.end_cell()
        for span in self.spans:
            self.sheet.merge(span._replace(last_row=min(span.last_row, self.row)))
        self.spans, self.taken_until, self.in_row, self.group_is_hidden = [], {}, False, False


class _Page(HTMLParser):
    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book
        self.open_tables: list[_OpenTable] = []
        self._in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        self._in_code = tag in ("script", "style")
        if tag == "table":
            title = f"table {len(self.book.sheets) + 1}"
            self.open_tables.append(_OpenTable(self.book.add_sheet(title, _hides(attributes))))
        if not self.open_tables:
            return
        table = self.open_tables[-1]
        if tag in ("td", "th"):
            rows = _span(attributes.get("rowspan"), _TALLEST_SPAN) or _TALLEST_SPAN
            table.start_cell(rows, _span(attributes.get("colspan"), _WIDEST_SPAN) or 1)
        elif tag == "tr":
            table.start_row(_hides(attributes))
        elif tag in ("thead", "tbody", "tfoot"):
            table.end_group()
            table.group_is_hidden = _hides(attributes)
        elif tag == "caption":
            table.end_group()
            table.texts = []
        elif tag in _BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._in_code = False
        if not self.open_tables:
            return
        table = self.open_tables[-1]
        if tag in ("td", "th", "caption", "tr"):
            table.end_cell()
            table.in_row &= tag != "tr"
        elif tag in ("thead", "tbody", "tfoot"):
            table.end_group()
        elif tag == "table":
            self.open_tables.pop().end_group()
        elif tag in _BREAKS:
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        texts = self.open_tables[-1].texts if self.open_tables else None
        if texts is not None and not self._in_code:
            texts.append(data)


def _hides(attributes: dict[str, str | None]) -> bool:
    return "hidden" in attributes or bool(_HIDING_STYLE.search(attributes.get("style") or ""))


def _span(text: str | None, most: int) -> int:
    digits = re.match(r"\s*(\d{1,9})", text or "")
    return min(most, int(digits[1])) if digits else 1
