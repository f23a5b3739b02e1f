"""Streams the XML files inside a zipped workbook."""

import re
from collections.abc import Callable, Iterator
from typing import NoReturn
from xml.parsers import expat
from zipfile import ZipFile

from bap._io.formats.table import Sought, require_few_rows
from bap._values import limits
from bap._values.errors import InputError

Attributes = dict[str, str]

_CHUNK = 2**22
_HOLDS_CELLS = re.compile(r"worksheets|sharedstrings|styles|^content\.xml", re.I)
_ENDS_OF_FILLED_ROWS = b"</c></row>", b"</table:table-cell></table:table-row>"
_CELLS_A_MERGE = 10  # about what it costs
_SHRINK = "remove sheets or columns, or save it as CSV"


def require_within_limits(archive: ZipFile, source: str, schema: Sought) -> None:
    """Counts bytes, which is a hundred times faster than finding out by parsing."""
    size = sum(entry.file_size for entry in archive.infolist())
    limits.at_most(size, limits.UNPACKED_BYTES, f"unpacked bytes in {source}", _SHRINK)
    tags = cells = 0
    for path in filter(_HOLDS_CELLS.search, archive.namelist()):
        rows = 0
        for chunk in _chunks(archive, path) if path.lower().endswith(".xml") else ():
            if len(chunk) == _CHUNK and b"<" not in chunk:
                raise InputError(f"{source}: has a cell of over {_CHUNK // 10**6} MB; shorten it")
            tags += chunk.count(b"<")
            cells += sum(map(chunk.count, (b"</v>", b"</is>", b" office:value-type=")))
            cells += _CELLS_A_MERGE * chunk.count(b"<mergeCell ")
            rows += sum(map(chunk.count, _ENDS_OF_FILLED_ROWS))
            require_few_rows(rows, schema, source)
            limits.at_most(tags, limits.XML_TAGS, f"XML tags in {source}", _SHRINK)
            limits.at_most(cells, limits.CELLS, f"cells in {source}", _SHRINK)


class TooDeep(Exception):
    """The elements are nested beyond the limit."""


def scan(
    archive: ZipFile,
    path: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] = lambda _: None,
    text: Callable[[str], None] | None = None,
    *,
    namespaces: bool = False,
) -> None:
    """Names keep their prefixes, as in ``x:row``. With `namespaces`, they are ``URI row``."""
    depth = 0

    def enter(name: str, attributes: Attributes) -> None:
        nonlocal depth
        if (depth := depth + 1) > limits.XML_DEPTH:
            raise TooDeep
        start(name, attributes)

    def leave(name: str) -> None:
        nonlocal depth
        depth -= 1
        end(name)

    parser = expat.ParserCreate(namespace_separator=" " if namespaces else None)
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.CharacterDataHandler = text
    for chunk in _chunks(archive, path):
        parser.Parse(chunk)
    parser.Parse(b"", True)


def _chunks(archive: ZipFile, path: str) -> Iterator[bytes]:
    with archive.open(path) as file:
        while chunk := file.read(_CHUNK):
            yield chunk


def _refuse_doctype(*_: object) -> NoReturn:
    raise ValueError("no workbook defines entities, and they can expand without bound")


def local(name: str) -> str:
    return name.rpartition(":")[2]
