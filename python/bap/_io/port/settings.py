"""A port's settings. Each is declared here, once.

The arguments of `read`, the flags, port.toml, a workbook's settings, the keys of JSON and the
board's form all follow from that.
"""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, tzinfo
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from bap._io.cells.cells import DATE_CHOICES, DECIMAL_MARKS, Spelling
from bap._io.cells.numbers import parse_number
from bap._io.files import PathLike
from bap._io.formats.table import Table, is_frame
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import CALLS, TIDE, with_columns
from bap._io.tables.selection import Condition, conditions_of
from bap._io.tables.sheet_roles import checked_roles
from bap._io.tides.readings import channel_of
from bap._model.objective import objective_of
from bap._model.quay import Section
from bap._values.clock import find_zone
from bap._values.errors import InputError, quoted
from bap._values.fields import declarations_of, declares
from bap._values.values import (
    DurationLike,
    TimeLike,
    duration,
    fold,
    hours_in_text,
    labels,
    number,
    whole_number,
)

SettingKind = Literal[
    "file", "table", "length", "duration", "number", "whole", "text", "time", "switch", "names",
    "pairs", "terms", "conditions",
]  # fmt: skip


class Setting(NamedTuple):
    kind: SettingKind  # a table is a file, or its rows
    example: str  # as in port.toml
    help: str
    group: Literal["port", "reading", "rows", "delays"] = "port"
    instead: SettingKind | None = None  # a figure that may stand in place of a table or a time
    to: Literal["instance", "tide", "cranes", None] = None  # whose argument it is
    choices: tuple[str, ...] = ()
    key: str = ""  # in files, if not its name
    flag: str = ""  # if not that key


def _table(name: str, help: str, example: str = "", **more: Any) -> Setting:
    return Setting("table", example or f'"{name}.csv"', help, **more)


_Length = float | str | None
_Duration = DurationLike | None


@dataclass(frozen=True, kw_only=True)
@declares
class Stated:
    """``None`` is what nobody has set. A table may also be a DataFrame, or bap's own objects."""

    # fmt: off
    port: PathLike | None = None
    workbook: Annotated[PathLike | None, Setting(
        "file", '"port.xlsx"', "the port's tables and settings, a sheet each")] = None
    quay: Annotated[Any, _table(
        "quay", "the quay's sections, a list of berths, or a length", instead="length")] = None
    berths: Annotated[Any, _table("berths", "named berths, alone or beside the quay")] = None
    closures: Annotated[Any, _table(
        "closures", "stretches that are closed, and cranes that are out, for a period")] = None
    clearance: Annotated[_Length, Setting(
        "length", "15", "the least distance between neighbours", to="instance")] = None
    buffer: Annotated[_Duration, Setting(
        "duration", '"30min"', "the least time between vessels at one place", to="instance")] = None
    timezone: Annotated[str | tzinfo | None, Setting(
        "text", '"Europe/Madrid"', "the zone of the clock times", to="instance")] = None
    not_before: Annotated[TimeLike | None, Setting(
        "time", "2027-03-08T06:00:00", "no vessel starts sooner, unless it is pinned",
        instead="number", to="instance")] = None
    objective: Annotated[Any, Setting(
        "terms", "{ waiting = 1, makespan = 0 }",
        "what to minimise. Terms that are left out keep their defaults: waiting=1, makespan=1, "
        "tardiness=0, distance=0.01, demurrage=0, and extra_stay as waiting. Without any, lateness "
        "and demurrage are priced too", to="instance")] = None
    move_cost: Annotated[_Duration, Setting(
        "duration", '"2h"',
        "the waiting that a replan must save to change a vessel's time or berth (default: 1h)",
    )] = None

    windows: Annotated[Any, _table("windows", "periods in which vessels may moor or leave")] = None
    tide: Annotated[Any, _table(
        "tide", "times and heights: high and low waters, or a series")] = None
    channel_depth: Annotated[_Length, Setting(
        "length", "13.5", "the channel's depth at a tide of 0, which a tide table needs", to="tide",
    )] = None
    under_keel: Annotated[_Length, Setting(
        "length", "1", "the water to keep beneath a vessel (default: 0)", to="tide")] = None
    tide_curve: Annotated[str | None, Setting(
        "text", '"linear"', "the curve between the tide table's entries", to="tide",
        choices=("cosine", "linear"))] = None
    tide_offset: Annotated[_Length, Setting(
        "length", "-1.2", "what to add to the tide's heights, to count from the depths' datum",
        to="tide")] = None

    channel: Annotated[Any, _table(
        "channel", "the channel's legs, or the time from the sea, such as 2h", instead="duration",
    )] = None
    headway: Annotated[_Duration, Setting(
        "duration", '"15min"', "the least time between vessels that sail it the same way")] = None
    pools: Annotated[Any, _table("pools", "pilots, tugs and the like, with their shifts")] = None
    stoppages: Annotated[Any, _table(
        "stoppages", "periods without movements or without cargo work")] = None
    connection_time: Annotated[_Duration, Setting(
        "duration", '"6h"', "the time for links between calls that state none")] = None
    notice_time: Annotated[_Duration, Setting(
        "duration", '"6h"', "the time from the NOR, or else the arrival, until the laytime starts",
    )] = None

    cranes: Annotated[Any, _table(
        "cranes", "the number of rail cranes of each quay, or their names and reach", "8",
        instead="whole", to="cranes")] = None
    crane_rate: Annotated[float | None, Setting(
        "number", "28", "the moves that one crane does in an hour", to="cranes")] = None
    crane_loss: Annotated[float | None, Setting(
        "number", "0.1", "how much less each further crane adds (default: 0.1)", to="cranes",
    )] = None
    crane_interval: Annotated[_Duration, Setting(
        "duration", '"1h"', "how often a vessel's cranes may change", to="instance")] = None
    bollards: Annotated[Any, _table(
        "bollards", "the bollards' spacing, or their names and positions", "25", instead="length",
    )] = None
    time_step: Annotated[_Duration, Setting(
        "duration", '"5min"', "the step of the plan's times (default: a minute)", to="instance",
    )] = None
    position_step: Annotated[float | None, Setting(
        "number", "0.5", "the step of the plan's positions (default: 1)", to="instance")] = None

    delays: Annotated[Any, _table(
        "history", "past calls with ETA and ATA (and ETD and ATD), or samples", group="delays",
    )] = None
    arrival_delay: Annotated[_Duration, Setting(
        "duration", '"6h"', "the typical size of an ETA's error, in place of samples", "delays",
    )] = None
    handling_delay: Annotated[_Duration, Setting(
        "duration", '"1h"', "the typical size of a handling time's error", "delays")] = None

    columns: Annotated[Mapping[str, str], Setting(
        "pairs", '{ length = "ESLORA" }',
        'the header of a field: length=ESLORA, quay.depth=CALADO, or with a unit "handling=Stay '
        '(min)". An empty header leaves the field out', "reading", flag="column",
    )] = field(default_factory=dict)
    sheet: Annotated[str | None, Setting(
        "text", '"Calls"', "the sheet with the calls", "reading")] = None
    sheets: Annotated[Mapping[str, str], Setting(
        "pairs", '{ closures = "Works" }', "the sheet with another table: closures=Works",
        "reading", flag="sheet")] = field(default_factory=dict)
    case: Annotated[str | int | None, Setting(
        "text", '"T6R1-1"', "the instance to take from a benchmark file with several", "reading",
    )] = None
    year: Annotated[int | None, Setting(
        "whole", "2027", "the year of dates that have none", "reading")] = None
    dates: Annotated[str | None, Setting(
        "text", '"dmy"', "how to read dates such as 03/04/2027, or 46454.19", "reading",
        choices=DATE_CHOICES)] = None
    decimal: Annotated[str | None, Setting(
        "text", '"comma"', "the decimal mark in numbers such as 1,250", "reading",
        choices=tuple(DECIMAL_MARKS))] = None
    encoding: Annotated[str | None, Setting(
        "text", '"cp1251"', "the code page of text files, where bap's guess is wrong", "reading",
    )] = None
    ignore: Annotated[Iterable[str], Setting(
        "names", '["berths.Fender load"]',
        "a sheet, column or line to set aside; the message about a doubt has its name", "reading",
    )] = ()
    accept: Annotated[Iterable[str], Setting(
        "names", '["long-stays"]',
        "an unusual value that is right; the message about a doubt has its name", "reading")] = ()

    where: Annotated[Any, Setting(
        "conditions", '["Terminal=North", "Status!=Sailed"]',
        "take only the rows with COLUMN=VALUE, or with != all others. tide.COLUMN=VALUE is for the "
        "rows of the tide table", "rows")] = None
    from_time: Annotated[TimeLike | None, Setting(
        "time", "2027-03-08", "take the calls that are in port from then on", "rows", key="from",
    )] = None
    until: Annotated[TimeLike | None, Setting(
        "time", "2027-03-14", "take those that come before then; a day counts whole", "rows",
    )] = None
    skip_bad_rows: Annotated[bool | None, Setting(
        "switch", "true", "leave out and list the calls that cannot be read or fit nowhere", "rows",
    )] = None
    skip_hidden_rows: Annotated[bool | None, Setting(
        "switch", "true", "leave out the calls that a sheet hides", "rows")] = None
    skip_repeated_calls: Annotated[bool | None, Setting(
        "switch", "true", "of the rows with one call number, take only the last", "rows")] = None
    defaults: Annotated[Mapping[str, Any], Setting(
        "pairs", '{ handling = "12h" }',
        "a value for empty cells: handling=12h, draft=11, or rate=100 moves or tonnes an hour",
        "rows", flag="default")] = field(default_factory=dict)
    register: Annotated[Any, Setting(
        "file", '"ships.csv"', "ships' lengths, drafts and kinds, by IMO number or name", "rows",
    )] = None
    # fmt: on


DECLARED: dict[str, Setting] = {
    name: own._replace(key=own.key or name, flag=own.flag or (own.key or name).replace("_", "-"))
    for name, own in declarations_of(Stated).items()
}
_BY_SPELLING = {
    spelt.replace("-", "_"): name
    for name, own in DECLARED.items()
    for spelt in (name, own.key, own.flag)
} | {"sheet": "sheet", "bans": "stoppages"}


def names_where(**wanted: object) -> tuple[str, ...]:
    return tuple(
        name
        for name, own in DECLARED.items()
        if all(getattr(own, k) == v for k, v in wanted.items())
    )


FILES = tuple(name for name, own in DECLARED.items() if own.kind in ("file", "table"))
# The durations that every run checks. Only a replan looks at the move cost.
TYPED = tuple(
    n for n in names_where(kind="duration") + names_where(instead="duration") if n != "move_cost"
)
_SWITCHES = {"true": True, "yes": True, "false": False, "no": False}


def setting_called(spelt: str) -> str:
    """A flag's spelling will do too. What is no setting comes back folded."""
    key = re.sub("[- ]", "_", fold(spelt))
    return _BY_SPELLING.get(key, key)


def known_keys(unknown: str) -> str:
    """The mend for a key that is none."""
    keys = [own.key for own in DECLARED.values()]
    near = get_close_matches(unknown, keys, 1)
    return f"is it '{near[0]}'?" if near else f"use only {', '.join(keys)}"


def names_a_file(name: str, value: object) -> bool:
    """Rather than give a figure in its place."""
    if name not in FILES or not isinstance(value, str):
        return name in FILES and isinstance(value, os.PathLike)
    if (instead := DECLARED[name].instead) == "duration":
        return hours_in_text(value) is None
    return name == "quay" or not (instead and re.fullmatch(r"[\d.,]+ ?m?", value.strip()))


def is_a_table(name: str, value: object) -> bool:
    return isinstance(value, Table) or is_frame(value) or names_a_file(name, value)


def number_or_text(text: str) -> Any:
    if re.fullmatch(r"\d{1,3},\d{3}", text):
        raise InputError(f"{quoted(text)} can be read in two ways; write it without the comma")
    value = parse_number(fold(text), None, ".")
    return text if value is None else value


def pairs_in(texts: Iterable[str], usage: str) -> dict[str, str]:
    parts = [text.partition("=") for text in texts]
    for text in (key for key, sign, _ in parts if not sign):
        raise InputError(f"{quoted(text)} lacks an '='; write {usage}")
    return {key.strip(): value.strip() for key, _, value in parts}


def value_of_text(name: str, text: str | bool | list[str]) -> Any:
    """Of a flag, a cell or a form. Several values are a list, or have semicolons between them."""
    own = DECLARED[name]
    if isinstance(text, bool):
        return text
    if (kind := own.instead or own.kind) in ("names", "conditions", "pairs"):
        parts = (
            text if isinstance(text, list) else [p.strip() for p in text.split(";") if p.strip()]
        )
        usage = f"--{own.flag} " + re.sub(r'[{}" ]', "", own.example)
        return pairs_in(parts, usage) if kind == "pairs" else parts
    assert isinstance(text, str)
    if kind == "terms":
        terms = pairs_in(re.split("[,;]", text), "--objective waiting=1,makespan=0")
        return {term: number_or_text(value) for term, value in terms.items()}
    if kind == "switch":
        if fold(text) not in _SWITCHES:
            raise InputError(f"{own.key} must be yes or no, not {quoted(text)}")
        return _SWITCHES[fold(text)]
    if kind not in ("length", "duration", "number", "whole"):
        return text
    value = number_or_text(text.removesuffix("m").strip() if kind == "length" else text)
    return text if isinstance(value, str) else int(value) if value % 1 == 0 else value


def text_of_value(value: Any) -> str:
    """The reverse, but empty for a file or a table."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key}={own}" for key, own in value.items())
    if isinstance(value, tuple):
        return "; ".join(map(str, value))
    is_shown = isinstance(value, str | int | float | date)
    return str(value).lower() if isinstance(value, bool) else str(value) * is_shown


@dataclass(frozen=True, kw_only=True)
class Settings(Stated):
    # The durations that need a unit with clock times: whoever types 30 means no hours.
    typed: Collection[str] = ()
    has_delays: bool = True  # else not even a saved instance's count
    file: Path | None = None  # the port.toml

    def __post_init__(self) -> None:
        for name, own in DECLARED.items():
            value = getattr(self, name)
            if own.kind == "pairs" and not isinstance(
                value := {} if value is None else value, Mapping
            ):
                raise InputError(f"{name} must be a dictionary, not {quoted(value)}")
            if own.kind == "names":
                value = labels(value, f"name in {name}")
            object.__setattr__(self, name, list(value) if isinstance(value, Iterator) else value)
        object.__setattr__(self, "sheets", checked_roles(self.sheets))
        object.__setattr__(self, "where", conditions_of(() if self.where is None else self.where))
        if self.year is not None:
            whole_number(self.year, "the year", 1900, 2999)

    def checked(self) -> "Settings":
        """For those of a file, since later a bad value would be blamed on the calls or a flag."""
        Spelling(self.encoding, self.dates, self.decimal)
        with_columns(CALLS, self.columns)
        if self.objective is not None:
            objective_of(self.objective)
        if self.timezone is not None:
            find_zone(self.timezone)
        if self.clearance is not None:
            number(self.clearance, "clearance")
        for name, value in self.stated(kind="duration").items():
            if name in TYPED:
                duration(value, name)
        Section(0, 1, **{name: v for name, v in self.rail.items() if not isinstance(v, str)})
        channel_of(self.stated(to="tide"))
        return self

    def stated(self, **wanted: object) -> dict[str, Any]:
        """Those that are set, of the settings that are declared so."""
        values = ((name, getattr(self, name)) for name in names_where(**wanted))
        return {name: value for name, value in values if value is not None}

    def over(self, other: "Settings") -> "Settings":
        """These settings, and the others where these say nothing."""
        changes = self.stated()
        for name in names_where(kind="pairs"):
            changes[name] = {**getattr(other, name), **changes[name]}
        for name in names_where(kind="names"):
            changes[name] = (*getattr(other, name), *changes[name])
        # A value that is asked for replaces the others' conditions on that column.
        replaced = {fold(condition.column) for condition in self.where if condition.wanted}
        changes["where"] = (
            *(c for c in other.where if fold(c.column) not in replaced),
            *self.where,
        )
        if self.quay is not None:
            changes["berths"] = self.berths  # a quay stands for all the port's places
        if self.delays is not None or not self.has_delays:  # likewise
            changes |= {name: getattr(self, name) for name in names_where(group="delays")}
        typed = [n for n in TYPED if n in (other if getattr(self, n) is None else self).typed]
        file = self.file or other.file
        return replace(other, **changes, typed=typed, has_delays=self.has_delays, file=file)

    @property
    def spelling(self) -> Spelling:
        return Spelling(
            self.encoding, self.dates, self.decimal, year=self.year, ignore=tuple(self.ignore)
        )

    @property
    def rail(self) -> dict[str, Any]:
        return {k: v for k, v in self.stated(to="cranes").items() if not is_a_table(k, v)}

    @property
    def where_of_calls(self) -> list[Condition]:
        return [c for c in self.where if not fold(c.column).startswith(TIDE.prefix)]

    @property
    def where_of_tide(self) -> list[Condition]:
        own = (c for c in self.where if c not in self.where_of_calls)
        return [c._replace(column=c.column.partition(".")[2]) for c in own]

    @property
    def chooses_rows(self) -> bool:
        return bool(self.where_of_calls) or self.from_time is not None or self.until is not None

    @property
    def schema_of_calls(self) -> Schema:
        skips = self.skip_bad_rows or self.skip_hidden_rows or self.skip_repeated_calls
        chooses = self.chooses_rows or skips or self.sheet is not None
        return with_columns(CALLS, self.columns).with_any_number_of_rows(bool(chooses))
