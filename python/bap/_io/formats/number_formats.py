"""What a spreadsheet's number means, going by the format in which its cell shows it."""

import math
import operator
import re
import unicodedata
from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any, Literal, NamedTuple

from bap._io.formats.table import WINDOWS_EPOCH, Formatted

MAC_EPOCH = datetime(1904, 1, 1)

# Formats that a workbook uses by number without spelling them out. Only their kind matters.
BUILT_IN_FORMATS = {
    **dict.fromkeys([14, 15, 16, 17, *range(27, 32), 34, 35, 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([71, 72, 73, 74, 81], "yyyy-mm-dd"),
    **dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80], "h:mm"),
    **dict.fromkeys([22, 77], "yyyy-mm-dd h:mm"),
    **dict.fromkeys([46, 79], "[h]:mm"),
}

_LONGEST_CODE = 1000
_DAY = 86_400
_FULL_DATE = 1000  # days; no stay is as long, and no date as early
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|am/pm|a/p|e[+-]\d+|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?)\]")
_SHOWN = re.compile(r"(\D*)(\d(?:.{0,30}\d)?)(\D*)", re.ASCII)
_COMPARE: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_CURRENCY = re.compile(
    r"(?:eur|usd|gbp|chf|jpy|cny|rmb|krw|brl|aud|cad|sgd|hkd|inr|dkk|sek|nok|pln"
    r"|kr|zł|kč|lei|fr|rp|rs|руб|р|円|元|원)"
)


class _Section(NamedTuple):
    """The part of a format that serves one range of values."""

    kind: Literal["number", "date", "clock", "elapsed"] = "number"
    shows_time: bool = False
    suffix: str = ""
    digits: int = 0


class NumberFormat:
    def __init__(self, code: str, epoch: datetime = WINDOWS_EPOCH) -> None:
        self._epoch = epoch
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code[:_LONGEST_CODE]):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        parts = [part for part in parts[:3] if "@" not in part] or [[]]
        *self._conditional, self._otherwise = map(_section, parts)
        usual = [(">" if len(parts) == 3 else ">=", 0.0), ("<", 0.0)]
        self._conditions = [_condition(p) or u for p, u in zip(parts[:-1], usual, strict=False)]

    def cell(self, value: float) -> Any:
        if not math.isfinite(value):
            return "#NUM!"
        section = self._section_for(value) if self._conditional else self._otherwise
        if section.kind != "number":
            try:
                return self._moment(value, section)
            except OverflowError:
                return "#VALUE!"
        if section.suffix or section.digits:
            return Formatted(value, section.suffix, section.digits)
        return value

    def _section_for(self, value: float) -> _Section:
        for (sign, bound), section in zip(self._conditions, self._conditional, strict=True):
            if _COMPARE[sign](value, bound):
                return section
        return self._otherwise

    def _moment(self, days: float, section: _Section) -> Any:
        seconds = round(days * _DAY)  # a fraction of a day is a little off
        if section.kind != "elapsed" and 0 <= seconds < _DAY:
            return time(seconds // 3600, seconds // 60 % 60, seconds % 60)
        if section.kind == "elapsed" or (section.kind == "clock" and days < _FULL_DATE):
            return timedelta(seconds=seconds)
        if self._epoch == WINDOWS_EPOCH and 0 < days < 60:
            seconds += _DAY  # Excel counts a 29 February 1900
        moment = self._epoch + timedelta(seconds=seconds)
        return moment if section.shows_time or seconds % _DAY else moment.date()


def number_as_shown(value: float, shown: str) -> Any:
    """Like `NumberFormat.cell`, from the text that a format has made of the number."""
    if not math.isfinite(value):
        return "#NUM!"
    value = int(value) if value.is_integer() else value
    if not (match := _SHOWN.fullmatch(shown[:_LONGEST_CODE])):
        return value
    before, figure, after = match.groups()
    if not (before or after or figure[0] == "0"):
        return value
    digits = re.sub(r"\D", "", figure)
    decimals = next(
        (k for k in range(len(digits)) if abs(abs(value) * 10.0**k - int(digits)) <= 0.51), None
    )
    if decimals is None:
        return value  # its text is about a scaled number
    zeros = len(digits) - decimals if digits[0] == "0" and len(digits) - decimals > 1 else 0
    suffix = _text([after]) or _text([before])
    return Formatted(value, suffix, zeros) if suffix or zeros else value


def _condition(tokens: list[str]) -> tuple[str, float] | None:
    matches = filter(None, map(_CONDITION.fullmatch, tokens))
    return next(((match[1], float(match[2])) for match in matches), None)


def _section(tokens: list[str]) -> _Section:
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token, re.I) for token in tokens):
        return _Section("elapsed")
    tokens = [token for token in tokens if token[0] not in "[_*"]  # colours, locales and padding
    codes = "".join(token for token in tokens if token[0] not in '"\\').lower()
    codes = re.sub(r"(?<=s)[.,]0+|am/pm|a/p", "", codes)
    if re.search(r"[0#?]|general", codes) or not re.search("[ymdhs]|aaa", codes):
        return _number_section(tokens, codes)
    shows_time = "h" in codes or "s" in codes
    minutes = r"h[^a-z]*mm?(?!m)|(?<!m)mm?[^a-z]*s"
    # Days without a month, as in d "days" h:mm, may be a length of time.
    shows_date = re.search("[yem]|ddd|aaa", re.sub(minutes, "", codes))
    return _Section("date" if shows_date else "clock", shows_time)


def _number_section(tokens: list[str], codes: str) -> _Section:
    places = [k for k, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general")]
    if not places or re.search(r"%|e[+-]|[0#?],+(?![,0#?])", codes):
        return _Section()  # its text is about a scaled number, not about the value
    first, last = places[0], places[-1]
    zeros = codes.partition(".")[0].count("0")
    before, within, after = map(_text, (tokens[:first], tokens[first:last], tokens[last + 1 :]))
    # The "h" of 00"h"00 parts the digits, and is not their unit.
    return _Section(suffix="" if within else after or before, digits=zeros if zeros > 1 else 0)


def _text(tokens: list[str]) -> str:
    """The words that these tokens show, unless they are only punctuation or a currency."""
    text = "".join(token[1:] if token[:1] == "\\" else token.strip('"') for token in tokens)
    text = text.strip(" \xa0\u202f()[]-+.,:")
    is_money = _CURRENCY.fullmatch(text.lower()) or "Sc" in map(unicodedata.category, text)
    return text if not is_money and re.search(r"[^\W\d_]|['\u2019\u2032]", text) else ""
