"""The seal on a saved instance, which any edit breaks.

It is a hash of the file, and no secret: it tells what bap wrote from what was typed over it.
"""

import hashlib
import io
import re
from zipfile import ZipFile

_BLANK = b"0" * 16
_SEAL = re.compile(rb'"seal": "([0-9a-f]{16})"\s*}?\s*\Z')


def _hash(data: bytes) -> bytes:
    """Without white space, since version control may change the ends of lines."""
    return hashlib.sha256(b"".join(data.split())).hexdigest()[: len(_BLANK)].encode()


def sealed(data: bytes) -> bytes:
    """A JSON object gets a last key. A workbook's archive gets a comment, which is last too."""
    entry = b'"seal": "' + _BLANK + b'"'
    if data.startswith(b"{"):
        data = data.removesuffix(b"\n}\n") + b",\n  " + entry + b"\n}\n"
    else:
        with ZipFile(out := io.BytesIO(data), "a") as archive:
            archive.comment = entry
        data = out.getvalue()
    content, _, rest = data.rpartition(_BLANK)
    return content + _hash(content) + rest


def is_sealed(data: bytes) -> bool:
    found = _SEAL.search(data, max(0, len(data) - 100))
    return found is not None and found[1] == _hash(data[: found.start(1)])
