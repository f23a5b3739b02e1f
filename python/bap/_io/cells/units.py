"""The units that a column or a cell may state, by their short names."""

import re

from bap._io.cells.vocabulary import MEANINGS, UNITS, phrases, squeezed, tokens
from bap._io.cells.zones import zones_in
from bap._values.fields import Kind

METRES_IN = {
    "m": 1.0,
    "ft": 0.3048,
    "cm": 0.01,
    "mm": 0.001,
    "dm": 0.1,
    "km": 1e3,
    "fathom": 1.8288,
}
UNIT_NAMES = {
    "m": "metres", "ft": "feet", "cm": "centimetres", "mm": "millimetres", "dm": "decimetres",
    "km": "kilometres", "fathom": "fathoms", "h": "hours", "min": "minutes",
}  # fmt: skip
HOURS_IN = {"s": 1 / 3600, "min": 1 / 60, "m": 1 / 60, "h": 1.0, "d": 24.0}
ZONE = re.compile(r"utc|(utc|gmt)[+-]\d\d?(:?\d\d)?|[A-Z]\w+/[\w/-]+")

CURRENCY = re.compile(
    r"(?:us|[acrs])?\$|[€£¥₩₹]|(?<![a-z])(?:usd|eur|euros?|dollars?|gbp|jpy|cny|rmb|krw|inr|aud|cad"
    r"|nzd|sgd|hkd|chf|nok|sek|dkk|pln|brl|mxn|zar|aed)(?![a-z])"
)

_CARGO = re.compile(r"m?t|tonnes?|tons?|moves?|boxes|teus?")
_TIME_REMARK = re.compile(r"local|date ?/? ?time|date|time|iso( 8601)?|[dmyhsjat/.: -]{5,}|h+:?mm")
_USABLE = {
    "length": "m, ft, cm or km",
    "duration": "h, min, s or days",
    "number": "no unit",
    "amount": "moves or tonnes",
    "money": "a currency for a day or an hour, such as USD/day",
    "rate": "t/h, t/day or moves/h",
}


def short_unit(text: str, kind: Kind) -> str:
    """The short name of a unit in any language, else the text itself. A rate's is its time's."""
    if kind == "money":  # in any currency, for a day unless it says otherwise
        words = tokens(CURRENCY.sub(" ", text))
        return UNITS.get("".join(words), text) if words else ""
    if kind == "rate" and (words := tokens(text)):
        text = {"tph": "h", "tpd": "d"}.get(words[-1], words[-1])
        return "" if _CARGO.fullmatch(text) else UNITS.get(text, text)
    text = text.removeprefix("in ").removeprefix("en ").removeprefix("em ")
    if kind == "length" and any("datum" in MEANINGS.get(p, ()) for p in phrases(text)):
        return next((UNITS[word] for word in tokens(text) if UNITS.get(word) in METRES_IN), "")
    return UNITS.get(squeezed(text), text)


def suits(unit: str, kind: Kind) -> bool:
    if not unit or kind in ("text", "list"):
        return True
    if kind in ("time", "date"):
        is_remark = ZONE.fullmatch(unit) or _TIME_REMARK.fullmatch(unit)
        return unit in HOURS_IN or bool(is_remark or zones_in(unit, is_labelled=True))
    if kind in ("duration", "rate", "money"):
        return unit in HOURS_IN or bool(re.fullmatch("h+:mm(:ss)?", unit))
    return (
        unit in METRES_IN if kind == "length" else kind == "amount" and bool(_CARGO.fullmatch(unit))
    )


def usable_units(kind: Kind) -> str:
    return _USABLE.get(kind, "UTC, or local time with --timezone")
