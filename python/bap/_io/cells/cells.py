"""Converts one cell to a value, in hours and metres."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

import numpy as np

from bap._io.cells.dates import (
    DATE_ORDERS,
    ISO,
    TimeOfDay,
    from_serial,
    from_unix,
    parse_moment,
    parse_time_of_day,
)
from bap._io.cells.handling_cells import (
    handling_by_cranes,
    handling_by_place,
    is_by_place,
    json_list,
)
from bap._io.cells.named_values import NAMED_FIELDS, named_values
from bap._io.cells.numbers import parse_number
from bap._io.cells.units import CURRENCY, HOURS_IN, METRES_IN, ZONE, short_unit, suits
from bap._io.cells.vocabulary import NO_LIMIT, UNITS, UNKNOWN, plain, squeezed
from bap._io.formats.table import WINDOWS_EPOCH, Formatted, Formula, is_empty
from bap._io.tables.grid import Column
from bap._rules.pools import PERIOD_WORDS
from bap._values.clock import find_zone
from bap._values.errors import InputError, quoted
from bap._values.recurrence import Weekly
from bap._values.values import duration, hours_in_text, label, number, signed_duration

DATE_CHOICES = (*DATE_ORDERS, "serial", "unix", "numbers")
DECIMAL_MARKS = {"point": ".", "comma": ","}

_WORD = re.compile(r"[^\W\d_]+")
_FEET_AND_INCHES = re.compile(r"(\d{1,4}) ?(?:'|′|ft) ?-?(?:(\d\d?(?:\.\d+)?) ?(?:\"|''|′′|in)?)?")
_FORE_AND_AFT = re.compile(
    r"(?:f[a-z]*[:.]? ?)?(\d[^/]*?) ?(?:[/-] ?(?:a[a-z]*[:.]? ?)?| a[a-z]*[:.]? ?)(\d[^/]*)"
)
_REMARK_ON_A_DRAFT = re.compile(
    r"^max\.? ?|(?<=[\dmt'\"]) ?\(?(?:e[./]?k\.?|even keel|max\.?|sw)\)?$"
)
_WANTED = {"time": "a number or a date such as 2027-03-08 04:40", "date": "a date"}


@dataclass(frozen=True)
class Spelling:
    """What the user has said about how the files are written."""

    encoding: str | None = None
    dates: str | None = None
    decimal: str | None = None
    zone: tzinfo | None = None  # the port's
    year: int | None = None  # of dates that have none
    ignore: tuple[str, ...] = ()  # columns, sheets and lines that are set aside
    period: tuple[datetime, datetime] | None = None  # of the calls, once they are read

    def __post_init__(self) -> None:
        for name, choices in (("dates", DATE_CHOICES), ("decimal", tuple(DECIMAL_MARKS))):
            if getattr(self, name) not in (None, *choices):
                raise InputError(
                    f"{name} must be one of {', '.join(choices)}, not {quoted(getattr(self, name))}"
                )


@dataclass(frozen=True)
class Converter:
    order: str | None  # one of DATE_ORDERS, or "mixed"
    mark: str | None
    assumed_mark: str | None
    digits: str | None = None  # what bare numbers are as times: "serial", "unix" or "compact"
    epoch: datetime = WINDOWS_EPOCH

    def convert(self, cell: Any, column: Column) -> Any:
        """``None`` if the cell is empty, or says that the value is not known."""
        if is_empty(cell):
            return None
        if isinstance(cell, InputError):
            raise cell
        if isinstance(cell, Weekly):
            return str(cell)
        if column.kind == "text":
            return cell if column.field in ("own_columns", "violations") else as_text(cell)
        if column.kind == "list":
            separator = r"\|" if "|" in str(cell) else "[;,]"
            if (parts := json_list(cell)) is None:
                parts = re.split(separator, as_text(cell) or "")
            return [name for part in parts if part is not None and (name := as_text(part))]
        if isinstance(cell, Formula):
            raise InputError(
                f"{quoted(cell.text)} is a formula without a saved value; open the workbook in a "
                "spreadsheet and save it"
            )
        if column.field in ("handling_at", "handling_by_cranes") or (
            column.field == "handling" and is_by_place(cell)
        ):
            if plain(str(cell)) in UNKNOWN:
                return None
            one_time = replace(column, field="")
            read = handling_by_cranes if column.field == "handling_by_cranes" else handling_by_place
            return read(cell, lambda part: self.convert(part, one_time))
        if column.field in (*NAMED_FIELDS, "spells"):
            if plain(str(cell)) in UNKNOWN:
                return None
            return named_values(cell, lambda part: self.convert(part, replace(column, field="")))
        if column.field == "period" and plain(str(cell)) in PERIOD_WORDS:
            return plain(cell)
        unit = column.unit
        if isinstance(cell, Formatted):
            cell, unit = cell.value, _shown_unit(cell, column) or unit
        if type(cell) is str and len(cell) < 100 and cell.isascii() and cell.isdigit():
            cell = float(cell)
        elif isinstance(cell, str):
            if column.kind == "time" and ISO.fullmatch(cell):
                return _zoned(_from_iso(cell), unit)
            text = plain(cell).strip("\0").replace("−", "-")
            if text in UNKNOWN:
                return None
            if column.field.startswith(("max_", "depth", "length")) and squeezed(text) in NO_LIMIT:
                return None
            if column.kind == "money":
                text = CURRENCY.sub("", text).strip()
            cell, unit = self._parse(text, column, cell)
        if column.kind in ("time", "date"):
            return self._time(cell, unit, column)
        return _quantity(cell, column, unit)

    @staticmethod
    def states_unit(cell: Any, column: Column) -> bool:
        if isinstance(cell, Formatted):
            return bool(_shown_unit(cell, column))
        return isinstance(cell, str) and bool(re.search(r"\d ?(?:[^\W\d_eE]|')", cell))

    def _number(self, text: str) -> float | None:
        return parse_number(text, self.mark, self.assumed_mark)

    def _parse(self, text: str, column: Column, original: str) -> tuple[Any, str]:
        """The value, and its unit: the cell's own, or else the column's."""
        if len(text) < 100:
            if ":" not in text and (value := self._number(text)) is not None:
                return value, column.unit
            if (own := self._with_own_unit(text, column)) is not None:
                return own
        wanted = _WANTED.get(column.kind, "a number")
        raise InputError(f"{quoted(original)} is not {wanted}; correct it")

    def _with_own_unit(self, text: str, column: Column) -> tuple[Any, str] | None:
        if column.kind in ("time", "date"):
            if (moment := parse_moment(text, self.order)) is None and parse_time_of_day(text):
                raise _no_date(text, column)
            return None if moment is None else (moment, column.unit)
        if column.kind == "duration":
            if column.field.endswith("_delay") and text[0] in "+-":
                size = self._with_own_unit(text[1:].strip(), replace(column, field=""))
                return size and (-size[0] if text[0] == "-" else size[0], size[1])
            english = _WORD.sub(lambda word: UNITS.get(word[0], word[0]), text)
            hours = hours_in_text(text) or hours_in_text(english)
            return None if hours is None else (min(hours, 1e9), "h")
        if column.field.endswith("draft") and (bare := _REMARK_ON_A_DRAFT.sub("", text)) != text:
            return self._parse(bare, column, text)
        if column.kind == "length" and (match := _FEET_AND_INCHES.fullmatch(text)):
            return int(match[1]) + float(match[2] or 0) / 12, "ft"
        if column.field in ("draft", "departure_draft") and (
            match := _FORE_AND_AFT.fullmatch(text)
        ):
            fore, aft = (self._parse(part, column, text) for part in match.groups())
            unit = aft[1] if fore[1] == column.unit else fore[1]  # "31/36 ft"
            return max(fore[0], aft[0]), unit
        match = re.fullmatch(r"(.*\d) ?(\D+?)\.?", text)
        if match and suits(
            unit := short_unit(match[2].replace("'", "ft"), column.kind), column.kind
        ):
            value = self._number(match[1])
            return None if value is None else (value, unit)
        return None

    def _time(self, cell: Any, unit: str, column: Column) -> Any:
        if isinstance(cell, TimeOfDay):
            return (
                cell._replace(zone=find_zone(unit))
                if ZONE.fullmatch(unit) and not cell.zone
                else cell
            )
        if isinstance(cell, time):
            raise _no_date(f"{cell:%H:%M}", column)
        if isinstance(cell, date):
            return _zoned(cell, unit)
        if (
            self.digits in ("unix", "compact")
            and isinstance(cell, int | float)
            and 0 <= cell < 1e15
        ):
            moment = from_unix(cell) if self.digits == "unix" else parse_moment(f"{cell:.0f}", None)
            if moment is not None:
                return _zoned(moment, unit)
        value = _scaled(cell, HOURS_IN.get(unit, 1))
        return _zoned(from_serial(value, self.epoch), unit) if self.digits == "serial" else value


def _from_iso(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{quoted(text)} is not a real date and time; correct it") from None


def _no_date(text: str, column: Column) -> InputError:
    if column.field in ("opens", "closes"):
        return InputError(f"{text} has no date; add it, or give daily hours as closures or windows")
    if column.field == "time":
        return InputError(f"{text} has no date; add it, or a column 'date'")
    return InputError(
        f"{text} has no date; add it, or name its column with --column arrival_date=HEADER"
    )


def _zoned(moment: date, unit: str) -> date:
    if not unit or not ZONE.fullmatch(unit) or getattr(moment, "tzinfo", None):
        return moment
    exact = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    return exact.replace(tzinfo=find_zone(unit))


def _shown_unit(cell: Formatted, column: Column) -> str:
    """The unit in a cell's number format. Other text there, such as "approx.", is no matter."""
    unit = "ft" if cell.suffix == "'" else short_unit(plain(cell.suffix), column.kind)
    if unit in (*METRES_IN, *HOURS_IN) and not suits(unit, column.kind):
        raise InputError(f"its format shows the unit {quoted(cell.suffix)}; correct the format")
    return unit if unit in (*METRES_IN, *HOURS_IN) else ""


def _quantity(cell: Any, column: Column, unit: str) -> float:
    if column.kind == "duration" and isinstance(cell, time):
        return cell.hour + cell.minute / 60 + round(cell.second + cell.microsecond / 1e6) / 3600
    if column.kind == "duration" and isinstance(cell, timedelta | np.timedelta64):
        return (signed_duration if column.field.endswith("_delay") else duration)(cell, "the value")
    if isinstance(cell, date | time | timedelta):
        raise InputError(f"{cell} is a date or time, not a number; correct the cell and its format")
    if column.kind == "rate":
        return _scaled(cell, 1 / HOURS_IN.get(unit, 1))
    if column.kind == "money":
        return _scaled(cell, 24 / HOURS_IN.get(unit, 24))
    scales = {"length": METRES_IN, "duration": HOURS_IN}.get(column.kind, {})
    return _scaled(cell, scales.get(unit, 1))


def _scaled(cell: object, scale: float) -> float:
    """Signs are left for the model to judge."""
    value = number(cell, "the value", signed=True)
    return value if scale == 1 else round(value * scale, 12)


def as_text(cell: object) -> str | None:
    if isinstance(cell, Formula):
        cell = cell.text
    if isinstance(cell, Formatted):
        cell = cell.value
    if isinstance(cell, list | dict):
        raise InputError(f"{quoted(cell)} is not text; correct it")
    whole = isinstance(cell, float) and cell.is_integer()
    return label(str(int(cell) if whole else cell), "text")  # type: ignore[call-overload]
