"""Converts the cells of one table to values, in hours and metres."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from bap._io.port.dates import DATE_ORDERS, from_serial, parse_moment
from bap._io.port.headers import METRES_IN, Kind
from bap._io.port.numbers import parse_number
from bap._model.errors import InputError, quoted
from bap._model.values import HOURS_IN, duration, fold, hours_in_text, label, number

DATE_CHOICES = (*DATE_ORDERS, "serial", "numbers")
DECIMAL_MARKS = {"point": ".", "comma": ","}

_UNIVERSAL = ("utc", "gmt", "z")
_TIME_REMARK = re.compile(
    r"|utc|gmt|z|lt|local( time)?|date ?/? ?time|date|time|iso( 8601)?|[dmyhs/.: t-]{5,}"
)


@dataclass(frozen=True)
class Spelling:
    """What the user has said about how the files are written."""

    encoding: str | None = None
    dates: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("dates", DATE_CHOICES), ("decimal", tuple(DECIMAL_MARKS))):
            if getattr(self, name) not in (None, *choices):
                raise InputError(
                    f"{name} must be one of {', '.join(choices)}, not {quoted(getattr(self, name))}"
                )


class Column(NamedTuple):
    place: int
    header: str
    kind: Kind
    unit: str

    def check_unit(self) -> None:
        if self.kind in ("text", "list") or not self.unit:
            return
        known = {"length": METRES_IN, "number": {}}.get(self.kind, HOURS_IN)
        remark = _TIME_REMARK.fullmatch(self.unit) if self.kind in ("time", "date") else None
        if (
            self.unit in known
            or remark
            or (self.kind == "duration" and re.fullmatch("h+:mm(:ss)?", self.unit))
        ):
            return
        usable = {"length": "m, ft, cm or km", "duration": "h, min, s or days", "number": "no unit"}
        raise InputError(
            f"bap does not convert the unit {quoted(self.unit)}; use "
            f"{usable.get(self.kind, 'UTC, or local time with --timezone')}"
        )


@dataclass(frozen=True)
class Converter:
    dates: str | None
    mark: str | None
    assumed_mark: str | None

    def convert(self, cell: Any, column: Column) -> Any:
        if column.kind == "text":
            return _text(cell)
        if column.kind == "list":
            parts = (
                cell
                if isinstance(cell, list)
                else re.split(r"\|" if "|" in str(cell) else "[;,]", _text(cell) or "")
            )
            return [name for part in parts if (name := _text(part))]
        if isinstance(cell, str):
            cell = self._parse(fold(cell).strip("\0").replace("−", "-"), column, cell)
        if column.kind in ("time", "date"):
            return self._time(cell, column)
        if column.kind == "duration" and isinstance(cell, time):
            return cell.hour + cell.minute / 60 + round(cell.second + cell.microsecond / 1e6) / 3600
        if column.kind == "duration" and isinstance(cell, timedelta | np.timedelta64):
            return duration(cell, "the value")
        scale = (METRES_IN if column.kind == "length" else HOURS_IN).get(column.unit, 1)
        return _scaled(cell, scale)

    def _parse(self, text: str, column: Column, original: str) -> Any:
        if len(text) < 100:
            if (value := parse_number(text, self.mark, self.assumed_mark)) is not None:
                return value
            if (own := self._with_own_unit(text, column)) is not None:
                return own
        wanted = {"time": "a number or a date such as 2027-03-08 04:40", "date": "a date"}
        raise InputError(
            f"{quoted(original)} is not {wanted.get(column.kind, 'a number')}; correct it"
        )

    def _with_own_unit(self, text: str, column: Column) -> Any:
        if column.kind in ("time", "date"):
            return parse_moment(
                text, self.dates if self.dates not in ("serial", "numbers") else None
            )
        if column.kind == "duration" and (hours := hours_in_text(text)) is not None:
            return timedelta(hours=min(hours, 1e9))
        match = re.fullmatch(r"(.*\d) ?([a-z]+)\.?", text)
        if column.kind == "length" and match and match[2] in METRES_IN:
            value = parse_number(match[1], self.mark, self.assumed_mark)
            return value and value * METRES_IN[match[2]] / METRES_IN.get(column.unit, 1)
        return None

    def _time(self, cell: Any, column: Column) -> Any:
        if isinstance(cell, time):
            raise InputError(f"{cell:%H:%M} has no date; add it")
        if not isinstance(cell, date):
            value = _scaled(cell, HOURS_IN.get(column.unit, 1))
            if self.dates != "serial":
                return value
            cell = from_serial(value)
        moment = cell if type(cell) is datetime else datetime.fromisoformat(cell.isoformat())
        return (
            moment.replace(tzinfo=UTC)
            if column.unit in _UNIVERSAL and not moment.tzinfo
            else moment
        )


def _scaled(cell: object, scale: float) -> float:
    """Signs are left for the model to judge."""
    value = number(cell, "the value", signed=True)
    return value if scale == 1 else round(value * scale, 12)


def _text(cell: object) -> str | None:
    if isinstance(cell, list | dict):
        raise InputError(f"{quoted(cell)} is not text; correct it")
    whole = isinstance(cell, float) and cell.is_integer()
    return label(str(int(cell) if whole else cell), "text")  # type: ignore[call-overload]
