"""Turns the bytes of a text file into text."""

import codecs
import re

from bap._model.errors import InputError, quoted
from bap._model.notes import notes

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = (
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gbk",
    "cp949",
    "cp850",
    "mac_roman",
)

# Western text in cp1252 has few accented letters in a row, and no signs within words. Text in
# other code pages, read as cp1252, has one or the other.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[^\x00-\x7f\xa0]{3}(?<![äöüÄÖÜß])"
    r"|[^\W\d_][£¥§¨¬¯±¶¸¹¼½¾×÷†‡ˆ‰‹›˜¤¦ƒ‚]|[£¥§¨¬¯±¶¸¹³¼½¾×÷†‡ˆ‰‹›˜¤¦ƒ‚][^\W\d_]|[a-z][ŠŽŒŸ]"
    r"|[ÂÃ][\xa0-\xbf€‚„…†‡‰Š‹ŒŽ‘’“”•–—™š›œžŸ]"
)


def decode_text(data: bytes, source: str, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if not (marked or encoding) and head.count(0) > len(head) / 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    name = marked or encoding or "utf-8"
    try:
        return data.decode(name)
    except LookupError:
        raise InputError(f"unknown encoding {quoted(name)}; use a name such as cp1251") from None
    except UnicodeError as error:
        place = getattr(error, "start", 0)
    line = len(data[: place + 1].splitlines())
    if marked or encoding:
        raise InputError(
            f"{source}, line {line}: not valid {name}; save the file again as UTF-8"
            + ("" if marked else ", or give another --encoding")
        )
    text = data.decode("cp1252", errors="replace")
    if "\ufffd" not in text and not _NOT_WESTERN.search(text):
        notes.info("%s: not UTF-8, so read as Windows-1252; --encoding names another", source)
        return text
    sample = data[max(0, place - 12) : place + 12].replace(b"\r", b" ").replace(b"\n", b" ")
    readings = ", ".join(f"{page} {sample.decode(page, 'ignore')!r}" for page in _CODE_PAGES)
    raise InputError(
        f"{source}, line {line}: not UTF-8; save it as 'CSV UTF-8', or name its code page with "
        f"--encoding (encoding= in Python). The place reads as: {readings}"
    )
