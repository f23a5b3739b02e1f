"""Tells files that are not text by their first bytes, and reads the workbooks among them."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from bap._io.formats.ods import parse_ods
from bap._io.formats.sheets import Book, Locked
from bap._io.formats.table import Sought
from bap._io.formats.xls import is_xls, parse_xls
from bap._io.formats.xlsx import parse_xlsx
from bap._io.formats.xml_parts import TooDeep, require_within_limits
from bap._values import limits
from bap._values.errors import InputError

_ASK = "get the list as xlsx or CSV from whoever made it"
_UNPACK = "unpack it and name the table inside"
_SAVE = "open it and save it as xlsx or CSV"
_COPY = "copy its table into a spreadsheet and save it as xlsx or CSV"

_REFUSED_BY_START = {
    rb"%PDF": f"a PDF, whose tables cannot be read reliably; {_ASK}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|\0...ftyp(?:hei|avif|mif1)": (
        f"a picture, not a table; {_ASK}"
    ),
    rb"\x1f\x8b": f"a gzip archive; {_UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|PK\x05\x06": f"an archive; {_UNPACK}",
    rb"PAR1\x15|ARROW1\0": "a Parquet or Arrow file; save it as CSV, or pass it as a DataFrame",
    rb"\{\\rtf": f"a text document; {_COPY}",
}
_REFUSED_BY_PART = {
    "xl/workbook.bin": f"a binary Excel workbook (.xlsb); {_SAVE}",
    "word/document.xml": f"a Word document; {_COPY}",
    "ppt/presentation.xml": f"a presentation; {_COPY}",
    "Index/Document.iwa": "an Apple Numbers or Pages file; export it as xlsx or CSV",
}


def parse_binary(data: bytes, source: str, schema: Sought) -> Book | None:
    """``None`` if the file may be text."""
    if data.startswith(b"PK\x03\x04"):
        limits.at_most(data.count(b"PK\x01\x02"), limits.ZIP_PARTS, f"parts of {source}", _SAVE)
        with _reading(source, "xlsx workbook"), ZipFile(io.BytesIO(data)) as archive:
            return _parse_zip(archive, source, schema)
    if is_xls(data):
        with _reading(source, ".xls workbook"):
            return parse_xls(data, source)
    for start, refusal in _REFUSED_BY_START.items():
        if re.match(start, data, re.S):
            raise InputError(f"{source}: is {refusal}")
    return None


def _parse_zip(archive: ZipFile, source: str, schema: Sought) -> Book:
    require_within_limits(archive, source, schema)
    names = set(archive.namelist())
    for part, refusal in _REFUSED_BY_PART.items():
        if part in names:
            raise InputError(f"{source}: is {refusal}")
    if {"mimetype", "META-INF/manifest.xml"} <= names:
        if b"spreadsheet" not in archive.read("mimetype"):
            raise InputError(f"{source}: is an OpenDocument file but no spreadsheet; {_COPY}")
        with _reading(source, "OpenDocument spreadsheet"):
            return parse_ods(archive, source, schema)
    if names.isdisjoint(("[Content_Types].xml", "xl/workbook.xml")):
        raise InputError(f"{source}: is a zip archive, not a workbook; {_UNPACK}")
    return parse_xlsx(archive, source)


@contextmanager
def _reading(source: str, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Locked:
        raise InputError(
            f"{source}: is locked with a password; open it and save it as xlsx without one"
        ) from None
    except TooDeep:
        raise InputError(
            f"{source}: its XML is nested deeper than the limit of {limits.XML_DEPTH}; {_SAVE}"
        ) from None
    except Exception:  # a damaged file can raise anything
        raise InputError(
            f"{source}: not a readable {kind}: it is damaged, cut short or of another kind; {_SAVE}"
        ) from None
