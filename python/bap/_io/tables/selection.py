"""Chooses the rows of a call list: by any column's value, by period, and by their status."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

from bap._io.cells.cells import as_text
from bap._io.cells.dates import DATE_ORDERS, parse_moment
from bap._io.cells.numbers import parse_number
from bap._io.cells.vocabulary import CANCELLED, STATUSES, YES, phrases, plain, squeezed, tokens
from bap._io.formats.table import is_empty
from bap._io.tables.grid import Grid, Record, some_of
from bap._io.tables.headers import Header
from bap._values import values
from bap._values.clock import time_text
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted

_DOUBTS = {"not", "no", "non", "nicht", "niet", "nao", "request", "requested", "pending"}


class Condition(NamedTuple):
    column: str
    value: str
    wanted: bool

    def __str__(self) -> str:
        return f"{self.column}{'=' if self.wanted else '!='}{self.value}"


def conditions_of(where: object) -> tuple[Condition, ...]:
    """From texts such as "Terminal=North", or a dictionary of columns and values."""
    if isinstance(where, Mapping):
        return tuple(
            Condition(str(column), comparable(value, str), True)
            for column, given in where.items()
            for value in (given if isinstance(given, list | tuple | set) else [given])
        )
    conditions: list[Condition] = []
    for text in where if isinstance(where, Iterable) and not isinstance(where, str) else [where]:
        if isinstance(text, Condition):
            conditions.append(text)
            continue
        match = (
            re.fullmatch(r"([^=]*?[^=\s])\s*(!=|==?)(.*)", text, re.S)
            if isinstance(text, str)
            else None
        )
        if not match or match[1].endswith(("<", ">", "!")):
            raise InputError(
                f"--where {quoted(text)}: write COLUMN=VALUE or COLUMN!=VALUE, as in Terminal=North"
            )
        conditions.append(Condition(match[1].strip(), match[3].strip(), match[2] != "!="))
    return tuple(conditions)


def comparable(cell: Any, tidy: Any = plain) -> str:
    with suppress(InputError):
        return "" if is_empty(cell) else str(tidy(as_text(cell) or ""))
    return str(cell)


def place_of(grid: Grid, condition: Condition) -> int:
    """A column goes by its header, or by the field that it is."""
    name, header = condition.column, grid.header
    places = [k for k, cell in enumerate(header) if comparable(cell) == plain(name)]
    words = Header.of(name).words
    places = places or [k for k, cell in enumerate(header) if words == Header.of(cell).words != ""]
    if not places and (column := grid.columns.get(grid.schema.field_called(name) or "")):
        return column.place
    if len(places) != 1:
        raise InputError(
            f"{grid.table.source}: --where {condition}: there is "
            f"{'more than one' if places else 'no'} column {quoted(name)} among "
            f"{grid.list_headers()}; name one"
        )
    return places[0]


def rows_where(grid: Grid, conditions: Sequence[Condition]) -> list[int]:
    """Values for one column are alternatives; all the columns must agree."""
    by_place = defaultdict(list)
    for condition in conditions:
        by_place[place_of(grid, condition)].append(condition)
    indices = list(range(len(grid.rows)))
    for place, own in by_place.items():
        cells = [comparable(cell) for cell in grid.cells(place)]
        present = set(cells)
        sought: dict[bool, set[str]] = {True: set(), False: set()}
        for condition in own:
            value = plain(condition.value)
            listed = {value} if value in present else set(re.split(r" ?[,|] ?", value))
            sought[condition.wanted] |= listed
            if absent := sorted(listed - present):
                _tell_of_absence(grid, condition, absent, present - listed)
        wanted, unwanted = sought[True] or present, sought[False]
        # A row whose cells have slipped cannot be judged, so it stays to be reported.
        indices = [
            k
            for k in indices
            if (cells[k] in wanted and cells[k] not in unwanted) or grid.rows[k][0] in grid.slid
        ]
    return indices


def _tell_of_absence(grid: Grid, condition: Condition, absent: list[str], others: set[str]) -> None:
    text = f"--where {condition}: no row has that value; the column has "
    text += some_of(map(quoted, sorted(others)), 20)
    if any(len(value) > 3 and get_close_matches(value, others, 1, 0.8) for value in absent):
        grid.doubt(f"{text}; check the spelling", Answer("it is right", "accept", str(condition)))
    else:
        grid.note(text)


def wall_time(moment: Any, zone: tzinfo | None = None) -> Any:
    """A plain number or a bare ``datetime``, so that all the times of a list can be compared."""
    if type(moment) is date:
        return datetime.combine(moment, time())
    if getattr(moment, "tzinfo", None) is None:
        return moment
    with suppress(OverflowError):
        moment = moment.astimezone(zone) if zone else moment
    return moment.replace(tzinfo=None)


@lru_cache(maxsize=256)
def status_of(text: str) -> str | None:
    """As `Vessel.status` has it; ``None`` if the words are not known, or say two things."""
    if status := STATUSES.get(squeezed(text)):
        return status
    # "Expected to sail" is not expected to come.
    found = {STATUSES.get(phrase) for phrase in phrases(text[:60])} - {None}
    is_clear = len(found) == 1 and found != {"expected"} and _DOUBTS.isdisjoint(tokens(text))
    return found.pop() if is_clear else None


def says_cancelled(cell: object) -> bool:
    if not isinstance(cell, str) or len(cell) > 60:
        return False
    words = tokens(cell)
    # A cancellation that is only asked for, or denied, is none.
    return not CANCELLED.isdisjoint(words) and _DOUBTS.isdisjoint(words) and "?" not in cell


def cancelled_rows(grid: Grid) -> set[int]:
    """Those that say so in the status column, or in place of a time."""
    found = set()
    for name, column in grid.columns.items():
        if name not in ("status", "cancelled") and column.kind not in ("time", "date", "duration"):
            continue
        texts = {cell for cell in column.cells if isinstance(cell, str) and not cell[:1].isdigit()}
        marks = set(filter(says_cancelled, texts))
        for (number, _), cell in (
            zip(grid.rows, column.cells, strict=True) if marks or name == "cancelled" else ()
        ):
            if (isinstance(cell, str) and cell in marks) or (
                name == "cancelled" and comparable(cell) in YES
            ):
                found.add(number)
    return found


class Period:
    """The calls that arrive from one time until another. A bare last day counts whole."""

    def __init__(self, begin: Any, end: Any, order: str | None, zone: tzinfo | None) -> None:
        self.begin, self.end = _bound(begin, "--from", order), _bound(end, "--until", order)
        if self.end is not None and type(self.end) is date:
            self.end += timedelta(days=1)
        self.zone = zone or next(
            (t.tzinfo for t in (self.begin, self.end) if getattr(t, "tzinfo", None)), None
        )
        self.begin, self.end = wall_time(self.begin, self.zone), wall_time(self.end, self.zone)

    def __bool__(self) -> bool:
        return self.begin is not None or self.end is not None

    def __str__(self) -> str:
        before = [] if self.begin is None else [f"before {time_text(self.begin)}"]
        after = [] if self.end is None else [f"from {time_text(self.end)} on"]
        return " or ".join(before + after)

    def require_like(self, dated: bool) -> None:
        for flag, bound in (("--from", self.begin), ("--until", self.end)):
            if bound is not None and isinstance(bound, date) != dated:
                wanted = "a date such as 2027-03-08" if dated else "a plain number"
                raise InputError(f"{flag} must be {wanted}, like the arrivals")
        if self.begin is not None and self.end is not None and self.end <= self.begin:
            raise InputError("--until must be after --from; correct one of them")

    def _times(self, record: Record, *names: str) -> list[Any]:
        dated = isinstance(self.end if self.begin is None else self.begin, date)
        found = (wall_time(record.values.get(name), self.zone) for name in names)
        return [t for t in found if t is not None and isinstance(t, date) == dated]

    def holds(self, record: Record) -> bool:
        """Without an arrival, the row's other times may still show that it is of another week."""
        arrivals = self._times(record, "actual_arrival", "arrival")
        times = arrivals or self._times(
            record, "berthing", "actual_departure", "departure", "arrival_date", "date"
        )
        if not times:
            return True
        leeway = timedelta(days=14) if isinstance(times[0], date) and not arrivals else None
        too_late = self.end is not None and times[0] >= (self.end + leeway if leeway else self.end)
        return not (too_late or (self.begin is not None and times[0] < self.begin))

    def finds_in_port(self, record: Record) -> bool:
        """Whether a call that came before the period has not left when it begins."""
        arrivals = self._times(record, "actual_arrival", "arrival")
        if self.begin is None or not arrivals or arrivals[0] >= self.begin:
            return False
        if left := self._times(record, "actual_departure"):
            return bool(left[0] > self.begin)
        if (status := status_of(record.values.get("status", ""))) in (
            "left",
            "alongside",
            "waiting",
        ):
            return status != "left"
        since = (
            self.begin
            - (self._times(record, "actual_berthing", "start", "berthing") or arrivals)[0]
        )
        hours = since / timedelta(hours=1) if isinstance(since, timedelta) else since
        stay = record.values.get("handling")
        is_working = isinstance(stay, int | float) and stay > hours
        return is_working or any(time > self.begin for time in self._times(record, "departure"))


def _bound(given: Any, flag: str, order: str | None) -> Any:
    if given is None or type(given) is date:
        return given
    if isinstance(given, str):
        text = plain(given)
        given = parse_number(text, ".") if re.fullmatch(r"\d{1,7}([.]\d+)?", text) else given
        with_order = order if order in DATE_ORDERS else None
        if isinstance(given, str) and (moment := parse_moment(text, with_order)) is not None:
            values.time(moment, flag)
            return moment
        if isinstance(given, str) and (value := parse_number(text, ".")) is not None:
            given = value
    return values.time(given, flag)
