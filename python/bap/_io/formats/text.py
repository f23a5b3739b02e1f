"""Turns the bytes of a text file into text."""

import codecs

import webencodings
from chardetng_py import EncodingDetector

from bap._values.errors import InputError, quoted
from bap._values.notes import notes

_SAMPLE = 10**6  # bytes; the detector takes a second for six of these


def decode_text(data: bytes, source: str, encoding: str | None) -> str:
    """A byte-order mark goes before the `encoding`, and that before the detector's guess."""
    detector = EncodingDetector()
    detector.feed(b"" if encoding else data[:_SAMPLE], last=len(data) <= _SAMPLE)
    name = encoding or detector.guess(tld=None, allow_utf8=True)
    try:
        codec = webencodings.lookup(name) or webencodings.Encoding(name, codecs.lookup(name))
        text, used = webencodings.decode(data, codec, "strict")
    except UnicodeError as error:
        line = len(data[: getattr(error, "start", 0) + 1].splitlines())
        raise InputError(
            f"{source}, line {line}: not valid {getattr(error, 'encoding', name)}; save the file "
            "again as UTF-8, or name its code page with --encoding (encoding= in Python)"
        ) from None
    except (LookupError, TypeError, ValueError, AssertionError):
        # The last three come of a codec that is not for text.
        raise InputError(f"unknown encoding {quoted(name)}; use a name such as cp1251") from None
    if "\0" in text[:2]:
        raise InputError(f"{source}: is not text in {used.name}; save the file again as UTF-8")
    if not (encoding or used.name.startswith("utf")):
        notes.info("%s: not UTF-8, so read as %s; --encoding names another", source, used.name)
    return str(text)
