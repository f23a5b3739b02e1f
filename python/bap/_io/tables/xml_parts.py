"""Streams the XML files inside a zipped workbook."""

from collections.abc import Callable
from typing import NoReturn
from xml.parsers import expat
from zipfile import ZipFile

Attributes = dict[str, str]

_CHUNK = 2**22


def scan(
    archive: ZipFile,
    path: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Names keep their prefixes, as in ``x:row``."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    with archive.open(path) as file:
        while chunk := file.read(_CHUNK):
            parser.Parse(chunk)
    parser.Parse(b"", True)


def _refuse_doctype(*_: object) -> NoReturn:
    raise ValueError("no workbook defines entities, and they can expand without bound")


def local(name: str) -> str:
    return name.rpartition(":")[2]
