"""Opens a file by what it holds, whatever its name says."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

from bap._io.files import as_path, read_bytes
from bap._io.formats.binary import parse_binary
from bap._io.formats.dcsa import calls_of_schedules, is_schedule
from bap._io.formats.delimited import parse_delimited
from bap._io.formats.frames import table_of_frame
from bap._io.formats.json_text import (
    lines_beside_lists,
    parse_json,
    rows_if_flat,
    table_of_list,
    wrapped_table,
)
from bap._io.formats.nesting import table_of_records
from bap._io.formats.seal import is_sealed
from bap._io.formats.sheets import Book
from bap._io.formats.table import (
    HEADER_SEARCH_ROWS,
    Sought,
    Table,
    is_frame,
    line_of,
    require_few_rows,
)
from bap._io.formats.text import decode_text
from bap._io.formats.web_page import parse_markup
from bap._values.errors import InputError, quoted
from bap._values.values import fold

__all__ = ["FORMAT_VERSION", "Source", "known_version", "open_source", "parse_json"]

FORMAT_VERSION = 4  # the newest
_MOST_REMARKS, _MOST_NAMED = 60, 8


@dataclass(frozen=True)
class Source:
    """One table, the sheets of a workbook, or a JSON object."""

    name: str
    only: Table | None = None
    sheets: dict[str, Table] = field(default_factory=dict)
    document: dict[str, Any] | None = None
    hidden_sheets: frozenset[str] = frozenset()
    spellings: dict[str, str] = field(default_factory=dict)  # of the document's folded keys
    items: list[Any] | None = None  # the JSON list that `only` was made of
    text: str | None = None  # of a file that is no table
    is_a_page: bool = False  # its sheets are the tables of a web page
    roles: dict[str, str] = field(default_factory=dict)  # each sheet's, by its table's first title
    is_sealed: bool = False  # bap saved it, and nobody has edited it

    def part(self, schema: Sought) -> Table | None:
        """The sheet or key that is named or taken for the schema, if any."""
        if schema.titles[0] in self.roles:
            return self.sheets[self.roles[schema.titles[0]]]
        for title, table in self.sheets.items():
            if fold(title) in schema.titles and title not in self.roles.values():
                return table
        document = self.document or {}
        for key, value in document.items():
            if key in schema.titles and value is not None:
                may_wrap = isinstance(value, dict) and "format" not in document
                inner = may_wrap and wrapped_table(self.name, {key: value}, schema, self.spellings)
                return inner or table_of_list(
                    f"{self.name}, '{key}'", value, self.spellings, schema
                )
        return None

    def wrapped_table(self, schema: Sought) -> Table | None:
        """The list of objects that another system's JSON wraps, if it is clear which."""
        return wrapped_table(self.name, self.document or {}, schema, self.spellings)

    def table(self, schema: Sought, sheet: str | None = None) -> Table:
        """The table that the caller needs from this source."""
        if sheet is not None:
            for title, table in self.sheets.items():
                if fold(title) == fold(sheet):
                    return table
            raise InputError(
                f"{self.name}: there is no sheet {quoted(sheet)}; its sheets are {self._titles()}"
            )
        if found := self.only or self.part(schema):
            return found
        if self.document is None:
            return self._sheet_by_looks(schema)
        if "format" not in self.document and (found := self.wrapped_table(schema)):
            return found
        raise InputError(f"{self.name}: the key '{schema.titles[0]}' is missing; add it")

    def with_remarks(self, table: Table) -> Table:
        """For a file that is all about one table: its other keys and small sheets describe that."""
        small = [t for t in self.sheets.values() if t is not table and len(t.rows) <= _MOST_REMARKS]
        rows = (line_of(cells) for sheet in small for _, cells in sheet.rows)
        lines = islice(chain(lines_beside_lists(self.document), rows), _MOST_REMARKS)
        return replace(table, remarks=(*table.remarks, *lines))

    def _titles(self) -> str:
        """The largest, since a web page may have hundreds."""

        def described(title: str) -> str:
            rows = self.sheets[title].rows
            head = max((cells for _, cells in rows[:5]), key=len, default=[])
            return f"{title!r} with {len(rows):,} rows, headed {quoted(line_of(head))}"

        largest = sorted(self.sheets, key=lambda title: -len(self.sheets[title].rows))
        more = f"; and {len(largest) - _MOST_NAMED} more" * (len(largest) > _MOST_NAMED)
        return "; ".join(map(described, largest[:_MOST_NAMED])) + more or "none"

    def _sheet_by_looks(self, schema: Sought) -> Table:
        filled = [title for title, table in self.sheets.items() if table.rows]
        if not filled:
            raise InputError(f"{self.name}: its sheets are all empty; export it again")
        fitting = filled if len(filled) == 1 else [t for t in filled if schema.fits(self.sheets[t])]
        fitting = fitting or [
            title
            for title in filled
            if any(schema.leads(cells) for _, cells in self.sheets[title].rows[:HEADER_SEARCH_ROWS])
        ]
        # A page that scrolls under its header has that again, as a table without rows.
        fitting = [title for title in fitting if len(self.sheets[title].rows) > 1] or fitting
        free = [title for title in filled if title not in self.roles.values()]
        likely = self._visible(fitting) or fitting or self._visible(free)
        if len(likely) != 1:
            raise InputError(
                f"{self.name}: cannot tell which sheet holds the {schema.titles[0]} (its sheets "
                f"are {self._titles()}); name that sheet '{schema.titles[0]}', or for calls use "
                "--sheet"
            )
        if likely[0] in self.hidden_sheets:
            raise InputError(
                f"{self.sheets[likely[0]].source}: is hidden, and may be out of date, but no "
                f"visible sheet looks like the {schema.titles[0]}; unhide it, or for calls give "
                f'--sheet "{likely[0]}" (in port.toml: sheet = "{likely[0]}")'
            )
        return self.sheets[likely[0]]

    def _visible(self, titles: list[str]) -> list[str]:
        return [title for title in titles if title not in self.hidden_sheets]

    def require_format(self, expected: str) -> int:
        """Returns the version."""
        document = self.document or {}
        if document.get("format", expected) != expected:
            raise InputError(
                f"{self.name}: its format is {quoted(document['format'])}, where a '{expected}' "
                "file is needed"
            )
        return known_version(document.get("version", 1), self.name)


def known_version(version: object, place: str) -> int:
    number = re.fullmatch(r"\s*(\d{1,9})(?:\.0+)?\s*", str(version))
    if not number or int(number[1]) < 1:
        raise InputError(
            f"{place}: the version must be a whole number from 1, not {quoted(version)}; "
            f'write "version": {FORMAT_VERSION}'
        )
    if int(number[1]) > FORMAT_VERSION:
        raise InputError(
            f"{place}: format version {number[1]} is not known to this bap, which reads "
            f"versions up to {FORMAT_VERSION}; upgrade bap"
        )
    return int(number[1])


def open_source(
    given: object,
    schema: Sought,
    encoding: str | None,
    is_no_table: Callable[[str], bool] = lambda _: False,
) -> Source:
    if is_frame(given):
        table = table_of_frame(given, schema.titles[0])
        return Source(table.source, table)
    path = as_path(given)
    name, data = str(path), read_bytes(path)
    if book := parse_binary(data, name, schema):
        return replace(_source_of_book(book), is_sealed=is_sealed(data))
    text = decode_text(data, name, encoding)
    if not text.strip():
        raise InputError(f"{name}: the file is empty; export it again")
    if is_no_table(text):
        return Source(name, text=text)
    if book := parse_markup(text, name, schema):
        return replace(_source_of_book(book), is_a_page=True)
    if path.suffix.lower() != ".json" and not re.match(r'\s*(\{\s*"|\[\s*\{)', text):
        return Source(name, parse_delimited(text, name, schema))
    require_few_rows(rows_if_flat(text), schema, name)
    spellings: dict[str, str] = {}
    value = parse_json(text, name, spellings)
    if is_schedule(services := [value] if isinstance(value, dict) else value):
        calls = list(calls_of_schedules(services, name))
        return Source(name, table_of_records(name, calls, None, schema))
    if isinstance(value, dict) and path.suffix.lower() not in (".jsonl", ".ndjson"):
        return Source(name, document=value, spellings=spellings, is_sealed=is_sealed(data))
    items = [value] if isinstance(value, dict) else value
    return Source(name, table_of_list(name, items, spellings, schema), items=items)


def _source_of_book(book: Book) -> Source:
    hidden = frozenset(sheet.title for sheet in book.sheets if sheet.is_hidden)
    return Source(book.source, sheets=book.tables(), hidden_sheets=hidden)
