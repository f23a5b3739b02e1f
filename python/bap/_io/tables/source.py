"""Opens a file by what it holds, whatever its name says."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

from bap._io.files import as_path, read_bytes
from bap._io.tables.delimited import parse_delimited
from bap._io.tables.table import Sought, Table, is_frame, table_of_frame, table_of_records
from bap._io.tables.text import decode_text
from bap._io.tables.workbook import parse_workbook
from bap._model.errors import InputError, quoted
from bap._model.values import fold

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Source:
    """One table, the sheets of a workbook, or a JSON object."""

    name: str
    only: Table | None = None
    sheets: dict[str, Table] = field(default_factory=dict)
    document: dict[str, Any] | None = None

    def part(self, schema: Sought) -> Table | None:
        """The sheet or key that is named for the schema, if any."""
        for title, table in self.sheets.items():
            if fold(title) in schema.titles:
                return table
        for key, value in (self.document or {}).items():
            if key in schema.titles and value is not None:
                return _records(f"{self.name}, '{key}'", value)
        return None

    def table(self, schema: Sought, sheet: str | None = None) -> Table:
        """The table that the caller needs from this source."""
        listed = ", ".join(map(repr, self.sheets)) or "none"
        if sheet is not None:
            for title, table in self.sheets.items():
                if fold(title) == fold(sheet):
                    return table
            raise InputError(
                f"{self.name}: there is no sheet {quoted(sheet)}; its sheets are {listed}"
            )
        if found := self.only or self.part(schema):
            return found
        if self.document is not None:
            raise InputError(f"{self.name}: the key '{schema.titles[0]}' is missing; add it")
        filled = [table for table in self.sheets.values() if table.rows]
        likely = filled if len(filled) == 1 else [t for t in filled if schema.fits(t)]
        if len(likely) != 1:
            raise InputError(
                f"{self.name}: cannot tell which sheet holds the {schema.titles[0]} (its sheets "
                "are "
                f"{listed}); name that sheet '{schema.titles[0]}', or for calls use --sheet"
            )
        return likely[0]

    def require_format(self, expected: str) -> None:
        document = self.document or {}
        if document.get("format", expected) != expected:
            raise InputError(
                f"{self.name}: its format is {quoted(document['format'])}, where a '{expected}' "
                "file is needed"
            )
        if document.get("version", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(
                f"{self.name}: format version {quoted(document['version'])} is not known to this "
                f"bap, which reads version {FORMAT_VERSION}; upgrade bap"
            )


def open_source(given: object, schema: Sought, encoding: str | None) -> Source:
    if is_frame(given):
        table = table_of_frame(given, schema.titles[0])
        return Source(table.source, table)
    path = as_path(given)
    name, data = str(path), read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return Source(name, sheets=parse_workbook(data, name))
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x89PNG", b"\x1f\x8b")):
        raise InputError(
            f"{name}: an old .xls, a locked workbook or no table at all; save it as xlsx or CSV"
        )
    text = decode_text(data, name, encoding)
    if not text.strip():
        raise InputError(f"{name}: the file is empty; export it again")
    if path.suffix.lower() != ".json" and not re.match(r'\s*(\{\s*"|\[\s*\{)', text):
        return Source(name, parse_delimited(text, name, schema))
    value = parse_json(text, name)
    return (
        Source(name, document=value)
        if isinstance(value, dict)
        else Source(name, _records(name, value))
    )


def parse_json(text: str, name: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if fold(key) in found:
                raise InputError(f"{name}: the key {quoted(key)} appears twice; remove one")
            found[fold(key)] = value
        return found

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{name}: the JSON is nested too deeply or has a huge number") from None


def _records(source: str, value: object) -> Table:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise InputError(
            f"{source}: must be a list of objects, one for each row, not {quoted(value)}"
        )
    return table_of_records(source, value)
