"""Numbers as people write them."""

import re
from collections.abc import Iterable

from bap._values.errors import Ambiguous, quoted

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that the numbers which can be read only one way agree on."""
    marks: set[str] = set()
    for text in texts:
        if not _AMBIGUOUS.fullmatch(text) and (match := re.fullmatch(r"[^:]*\d([.,])\d+", text)):
            marks.update(match[1] if text.count(match[1]) == 1 else "")
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None, assumed: str | None = None) -> float | None:
    """`mark` is the table's decimal mark if known; `assumed` is the one that its format implies."""
    if text.isdigit() and text.isascii():
        return float(text)
    if match := _AMBIGUOUS.fullmatch(text):
        if mark is None and match[1] != assumed:
            raise Ambiguous(
                f"{quoted(text)} may have a decimal mark or a thousands separator; say which "
                "with --decimal point or --decimal comma (decimal= in Python)"
            )
        if match[1] != (mark or assumed):
            text = text.replace(match[1], "")
    elif (match := _GROUPED.fullmatch(text)) and (
        match[2] or match[1] not in ".," or text.count(match[1]) > 1
    ):
        text = text.replace(match[1], "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None
