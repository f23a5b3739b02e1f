"""What the text of a header says: its words, their meaning and its unit."""

import re
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from bap._io.cells.units import METRES_IN, suits
from bap._io.cells.vocabulary import (
    CAMEL_HUMP,
    ESTIMATES,
    FILLERS,
    MEANINGS,
    UNITS,
    UNRELATED,
    phrases,
    plain,
    squeezed,
    tokens,
)
from bap._values.fields import Kind
from bap._values.values import HOURS_IN as ENGLISH_TIME_UNITS
from bap._values.values import fold

# The words that are a unit when they end a header, as in "LOA ft".
UNIT_WORDS = {
    *METRES_IN, "metre", "metres", "meter", "meters", "mtr", "mtrs", "berths", "feet", "foot",
    *ENGLISH_TIME_UNITS, "utc", "gmt", "lt", "local", "t", "kg", "tonnes", "tons",
}  # fmt: skip

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST_HEADER, _LONGEST_LINE = 200, 1000


class Header(NamedTuple):
    """A header to the letter, but for case, spacing and punctuation."""

    words: str
    unit: str

    @classmethod
    def of(cls, cell: object) -> "Header":
        text = fold(cell)[:_LONGEST_HEADER] if isinstance(cell, str) else ""
        units = _BRACKETS.findall(text)
        words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text))
        if len(words) > 1 and words[-1] in UNIT_WORDS:
            units.append(words.pop())
            if words[-1] == "in" and len(words) > 1:
                words.pop()
        return cls("".join(words), " ".join(unit.strip(" .") for unit in units))


class Sense(NamedTuple):
    """A header all of whose words are in the vocabulary."""

    meanings: frozenset[str]
    unit: str
    is_estimate: bool = False


def sense_of(cell: object) -> Sense | None:
    return _sense(cell) if isinstance(cell, str) and len(cell) <= _LONGEST_HEADER else None


@lru_cache(maxsize=4096)
def _sense(text: str) -> Sense | None:
    text = plain(CAMEL_HUMP.sub(" ", text))
    sense = _sense_of_words(tokens(_BRACKETS.sub(" ", text)))
    for inside in _BRACKETS.findall(text):
        if sense is None:
            break
        remark = suits(inside, "time") or squeezed(inside) in UNITS
        more = None if remark else _sense_of_words(tokens(inside))
        meanings, unit, is_estimate = more or Sense(frozenset(), inside.strip(" ."))
        unit = f"{sense.unit} {unit}".strip()
        sense = Sense(sense.meanings | meanings, unit, sense.is_estimate or is_estimate)
    return sense


def _sense_of_words(words: list[str]) -> Sense | None:
    pieces = _pieces(words)
    if pieces is None:
        return None
    meanings: set[str] = set()
    units = []
    for place, piece in enumerate(pieces, 1):
        # "Min stay" has no unit, but "Minutes alongside" has.
        is_unit = piece in UNITS and piece not in MEANINGS
        if is_unit and (place == len(pieces) or len(piece) > 3 or UNITS[piece] == "utc"):
            units.append(piece)
        elif piece in MEANINGS and not _is_filler(piece, place, len(pieces)):
            meanings |= MEANINGS[piece]
        elif piece not in FILLERS:
            return None
    return Sense(frozenset(meanings), " ".join(units), not ESTIMATES.isdisjoint(pieces))


def _is_filler(word: str, place: int, count: int) -> bool:
    if word == "no":  # a number in "Call No" and "Nº escala", but not in "Tempo no cais"
        return 1 < place < count
    return count > 1 and word in FILLERS


def _pieces(words: list[str]) -> list[str] | None:
    """The fewest known words that spell these. Compounds and Asian scripts have no spaces."""
    text, edges = "".join(words), {0, *accumulate(map(len, words))}
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(text) + 1):
        for begin in list(best):
            piece = text[begin:end]
            if not (piece in MEANINGS or piece in FILLERS or piece in UNITS):
                continue
            # Short Latin words turn up inside others by chance; a plural's "s" is no unit.
            glued_unit = end == len(text) and piece in ("m", "ft", "lt", "hr")
            distinct = len(piece) > 2 or not piece.isascii() or {begin, end} <= edges or glued_unit
            if distinct and (end not in best or len(best[begin]) + 1 < len(best[end])):
                best[end] = [*best[begin], piece]
    return best.get(len(text))


def meanings_within(text: str) -> set[str]:
    """Of the words that are known, whatever others there are."""
    return {m for phrase in phrases(text[:_LONGEST_LINE]) for m in MEANINGS.get(phrase, ())}


def is_unrelated(header: str) -> bool:
    """Such as "Cargo cut-off" or "Next port ETA"."""
    return not UNRELATED.isdisjoint(phrases(header[:_LONGEST_HEADER]))


def unit_within(header: str, kind: Kind) -> str:
    """The unit among the words of any header, as in "berthStayMinutes" or "DAYS ALONGSIDE"."""
    if (sense := sense_of(header)) and sense.unit:
        return sense.unit
    words = tokens(CAMEL_HUMP.sub(" ", header[:_LONGEST_HEADER]))
    candidates = [*words[1:][-1:], *(word for word in words if len(word) > 3 or word == "utc")]
    candidates += [u for u in UNITS if (len(u) > 3 or u == "utc") and "".join(words).endswith(u)]
    for word in candidates:
        # "Day" and "hora" are units of a stay, but in a time's header they only say what it is.
        says_what = kind in ("time", "date") and word in MEANINGS
        if word in UNITS and suits(UNITS[word], kind) and not says_what:
            return word
    return ""
