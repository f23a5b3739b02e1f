"""The tables of a web page, which many systems export under the name .xls."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import NamedTuple

from bap._io.formats.sheets import Book, Sheet
from bap._io.formats.table import Merge, Sought, require_few_rows
from bap._values import limits
from bap._values.errors import InputError

_HEAD = 4096


_HTML = re.compile(
    r"<(?:!doctype html|(?:html|head|body|meta|table|div|style|script|h[1-6]|p|br)[\s/>])", re.I
)


_XML = re.compile(r"<\?xml|<!|<[\w:.-]+(?:\s+[\w:.-]+\s*=|\s*>\s*<[\w/!])")


_MOST_WORDS_IN_A_TAG = 100_000


_LONG_TAG = re.compile(rf"<[^<>]{{{_MOST_WORDS_IN_A_TAG},}}+")


_FOOTNOTE_MARK = re.compile(r"[\W\d_]*|\s*[(\[]\w+[)\]]\s*")  # unlike the "th" of 8th


_TABLE_PARTS = {"table", "caption", "thead", "tbody", "tfoot", "tr", "td", "th"}


_ENDED_BY_THE_NEXT = {"p", "li", "dt", "dd", "option"}


_BREAKS = {*_ENDED_BY_THE_NEXT, "br", "hr", "div", "pre", "table", *(f"h{k}" for k in "123456")}


_VOID = {"br", "hr", "img", "input", "meta", "link", "col", "area", "wbr", "source", "base"}


_UNSEEN = {"script", "style", "template", "rt", "rp"}


_STRUCK_OUT = {"s", "del", "strike"}


_MOST_CELLS_OF_LAYOUT, _LONGEST_LAYOUT = 4, 1000


_MOST_REMARKS = 200


_SAVE = "save its table as xlsx or CSV"


_WIDEST_SPAN = 1000  # as in browsers


_TALLEST_SPAN = 65_534


Attributes = dict[str, str | None]


Marks = frozenset[str]  # of one element, as in a selector: its tag, ".class" and "#id"


class Styles:
    """The page's plain rules, and the names that the common style sheets use."""

    def __init__(self, page: str) -> None:
        # By a class or id of the element: all its marks, and those of the elements around it.
        self._rules: dict[str, list[tuple[Marks, list[str]]]] = defaultdict(list)
        self._add(",".join(_USUAL_CLASSES))
        for sheet in _STYLE_SHEET.findall(page):
            depth, selectors = 0, ""
            for before, brace in re.findall(r"([^{}]*+)([{}]|$)", sheet):
                if brace == "{":
                    selectors = "" if depth else before  # a rule within @media may not apply
                elif _HIDING_STYLE.search(before):
                    self._add(selectors.rpartition("*/")[2])
                depth = max(0, depth + (1 if brace == "{" else -1))

    def _add(self, selectors: str) -> None:
        for selector in filter(_PLAIN_SELECTOR.fullmatch, selectors.split(",")):
            *around, last = selector.replace(">", " ").split() or [""]
            own = _MARK.findall(last)
            if own and own[-1][0] in ".#" and len(self._rules[own[-1]]) < _MOST_RULES:
                self._rules[own[-1]].append((frozenset(own), _MARK.findall(" ".join(around))))

    def hide(self, marks: Marks, attributes: Attributes, is_around: Callable[[str], bool]) -> bool:
        if "hidden" in attributes or _HIDING_STYLE.search(attributes.get("style") or ""):
            return True
        rules = (rule for mark in marks for rule in self._rules.get(mark, ()))
        return any(own <= marks and all(map(is_around, around)) for own, around in rules)


_HIDING_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:collapse|hidden)", re.I)


_STYLE_SHEET = re.compile(r"<style[^<>]*+>([^<]*+)", re.I)


_PLAIN_SELECTOR = re.compile(r"[\w.#>\s-]{1,200}")


_MARK = re.compile(r"[.#]?[\w-]+")


_USUAL_CLASSES = ".hidden", ".d-none", ".sr-only", ".visually-hidden", ".sortkey"


_MOST_RULES = 20  # for one class


def parse_markup(text: str, source: str, schema: Sought) -> Book | None:
    """``None`` if the text is neither a web page nor XML."""
    head = text.lstrip()[:_HEAD]
    if head.startswith("MIME-Version:"):
        raise InputError(f"{source}: is a web archive or an email; {_SAVE}")
    if not head.startswith("<"):
        return None
    root = re.search(r"<[A-Za-z][^>]*>?", head)
    is_html = _HTML.match(head) or (root and _HTML.match(root[0]))
    if is_html or (not head.startswith("<?xml") and _HTML.search(head) and "<td" in text.lower()):
        _require_within_limits(text, source, schema)
        return _parse_page(text, source)
    if _XML.match(head):
        raise InputError(
            f"{source}: is XML, which bap does not read; open it in a spreadsheet and save it as "
            "xlsx or CSV"
        )
    return None


def _require_within_limits(text: str, source: str, schema: Sought) -> None:
    limits.at_most(text.count("<"), limits.HTML_TAGS, f"tags in {source}", _SAVE)
    require_few_rows(text.count("<tr") + text.count("<TR"), schema, source)
    for tag in _LONG_TAG.finditer(text):  # an embedded picture is long too, but has no spaces
        words = sum(text.count(space, *tag.span()) for space in " \t\n")
        limits.at_most(words, _MOST_WORDS_IN_A_TAG, f"words in one tag of {source}", _SAVE)


def _parse_page(text: str, source: str) -> Book:
    page = _Page(Book(source), Styles(text))
    try:
        page.feed(text)
    except AssertionError:  # how html.parser refuses a malformed declaration
        raise InputError(f"{source}: is a damaged web page; {_SAVE}") from None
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
    struck_out: list[str] = field(default_factory=list)  # it counts if nothing replaces it
    cell_column: int = 0
    cell_is_hidden: bool = False
    shown_columns: set[int] = field(default_factory=set)
    marks: dict[str, Marks] = field(default_factory=dict)  # of the open group, row and cell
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
        words = "".join(self.texts or ()).split() or " ".join(self.struck_out).split()
        text, self.texts, self.struck_out = " ".join(words), None, []
        if text and not self.in_row:
            self.sheet.title = text[:200]
        elif text:
            self.sheet.put(self.row, self.cell_column, text)
            if not self.cell_is_hidden:
                self.shown_columns.add(self.cell_column)
                self.sheet.hidden_columns.discard(self.cell_column)
            elif self.cell_column not in self.shown_columns:
                self.sheet.hide_columns(self.cell_column, 1)
            if self.row_is_hidden:
                self.sheet.hide(self.row)

    def end_group(self) -> None:
        """No cell reaches beyond its thead, tbody or tfoot."""
        self.end_cell()
        for span in self.spans:
            self.sheet.merge(span._replace(last_row=min(span.last_row, self.row)))
        self.spans, self.taken_until, self.in_row, self.group_is_hidden = [], {}, False, False


class _Element(NamedTuple):
    tag: str
    marks: Marks
    begins_at: int  # among the texts of the cell that it is in


class _Page(HTMLParser):
    """A cell's text is what a browser shows of it, without footnote marks and struck-out values."""

    def __init__(self, book: Book, styles: Styles) -> None:
        super().__init__()
        self.book, self._styles = book, styles
        self.open_tables: list[_OpenTable] = []
        self._elements: list[_Element] = []
        self._open: Counter[str] = Counter()
        self._unseen_from: int | None = None  # the depth of the element that hides the text
        self._line: list[str] = []  # outside the tables

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag in _BREAKS:
            self._break()
        if tag in _TABLE_PARTS:
            self._start_part(tag, attributes)
        elif tag not in _VOID:
            if tag in _ENDED_BY_THE_NEXT and self._elements and self._elements[-1].tag == tag:
                self._pop()
            marks = marks_of(tag, attributes)
            hides = self.open_tables and self._hides(marks, attributes)
            if self._unseen_from is None and (tag in _UNSEEN or hides):
                self._unseen_from = len(self._elements)
            self._push(tag, marks)

    def _hides(self, marks: Marks, attributes: Attributes) -> bool:
        def is_around(mark: str) -> bool:
            parts = self.open_tables[-1].marks.values() if self.open_tables else ()
            return self._open[mark] > 0 or any(mark in own for own in parts)

        return self._styles.hide(marks, attributes, is_around)

    def _push(self, tag: str, marks: Marks) -> None:
        self._elements.append(_Element(tag, marks, len(self._texts())))
        self._open.update(marks)
        what = f"elements within each other in {self.book.source}"
        limits.at_most(len(self._elements), limits.HTML_DEPTH, what, _SAVE)

    def _pop(self) -> str:
        tag, marks, begin = self._elements.pop()
        self._open.subtract(marks)
        if self._unseen_from == len(self._elements):
            self._unseen_from = None
        texts = self._texts()
        if tag == "sup" and _FOOTNOTE_MARK.fullmatch("".join(texts[begin : begin + 20])):
            del texts[begin:]
        elif tag in _STRUCK_OUT and self.open_tables:
            self.open_tables[-1].struck_out += [" ".join(texts[begin:])]
            del texts[begin:]
        return tag

    def _close_cell_contents(self) -> None:
        while self._elements[-1].tag != "table":
            self._pop()

    def _start_part(self, tag: str, attributes: Attributes) -> None:
        marks = marks_of(tag, attributes)
        is_hidden = self._hides(marks, attributes)
        if tag == "table":
            title = f"table {len(self.book.sheets) + 1}"
            self._push(tag, marks)
            self.open_tables.append(_OpenTable(self.book.add_sheet(title, is_hidden)))
        if tag == "table" or not self.open_tables:
            return
        self._close_cell_contents()
        table = self.open_tables[-1]
        table.marks[{"td": "cell", "th": "cell", "tr": "row"}.get(tag, "group")] = marks
        if tag in ("td", "th"):
            rows = _span(attributes.get("rowspan"), _TALLEST_SPAN) or _TALLEST_SPAN
            table.start_cell(rows, _span(attributes.get("colspan"), _WIDEST_SPAN) or 1)
            table.cell_is_hidden = is_hidden
        elif tag == "tr":
            table.start_row(is_hidden)
        else:
            table.end_group()
            table.group_is_hidden = is_hidden
            table.texts = [] if tag == "caption" else None

    def handle_endtag(self, tag: str) -> None:
        if tag in _TABLE_PARTS and self.open_tables:
            self._end_part(tag)
        elif tag not in _TABLE_PARTS:
            # An end tag closes nothing outside its table.
            while self._open[tag] and self._elements[-1].tag != "table" and self._pop() != tag:
                pass
        if tag in _BREAKS:
            self._break()

    def _end_part(self, tag: str) -> None:
        self._close_cell_contents()
        table = self.open_tables[-1]
        if tag in ("td", "th", "caption", "tr"):
            table.end_cell()
            table.in_row &= tag != "tr"
            return
        table.end_group()
        if tag == "table":
            self._pop()
            self._lay_into_cell(self.open_tables.pop().sheet)

    def _lay_into_cell(self, sheet: Sheet) -> None:
        """A very small table within another only arranges the text of a cell."""
        if not self.open_tables or sheet.is_hidden or len(sheet.rows) > _MOST_CELLS_OF_LAYOUT:
            return
        cells = [cell for row in sheet.rows.values() for cell in row if cell]
        if len(cells) <= _MOST_CELLS_OF_LAYOUT:
            self.handle_data(f" {' '.join(cells)} "[:_LONGEST_LAYOUT])
        if len(cells) == 1:
            sheet.rows.clear()

    def _texts(self) -> list[str]:
        if not self.open_tables:
            return self._line
        texts = self.open_tables[-1].texts
        return [] if texts is None else texts

    def _break(self) -> None:
        self.handle_data(" ")
        if not self.open_tables:
            line, self._line = " ".join("".join(self._line).split()), []
            self.book.remarks += [line] * (bool(line) and len(self.book.remarks) < _MOST_REMARKS)

    def handle_data(self, data: str) -> None:
        if self._unseen_from is None:
            self._texts().append(data)


def _span(text: str | None, most: int) -> int:
    digits = re.match(r"\s*(\d{1,9})", text or "")
    return min(most, int(digits[1])) if digits else 1


def marks_of(tag: str, attributes: Attributes) -> Marks:
    classes = (f".{name}" for name in (attributes.get("class") or "").split())
    return frozenset([tag, *classes, f"#{attributes.get('id')}"])
