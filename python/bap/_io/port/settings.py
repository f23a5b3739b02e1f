"""A port's standing settings: the options of `read`, and ``port.toml``, which keeps them."""

import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from bap._io.files import as_path, read_bytes
from bap._io.port.cells import Spelling
from bap._io.port.numbers import parse_number
from bap._io.port.schema import Schema
from bap._io.port.schemas import CALLS, TIDE, with_columns
from bap._io.port.selection import Condition, conditions_of
from bap._io.port.sheet_roles import checked_roles
from bap._io.port.tide_rows import channel_of
from bap._io.tables.nesting import table_of_records
from bap._io.tables.table import Table, is_frame
from bap._io.tables.text import decode_text
from bap._model import limits
from bap._model.clock import find_zone
from bap._model.errors import InputError, Problems, quoted
from bap._model.objective import objective_of
from bap._model.quay import CRANE_FIELDS, Section
from bap._model.values import duration, fold, hours_in_text, labels, number, whole_number

PORT_FORMAT, PORT_VERSION = "bap-port", 1
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
RULES = ("objective", "clearance", "buffer", "timezone", "position_step")
CHANNEL_NAMES = ("channel_depth", "under_keel", "tide_curve", "tide_offset")
FILES = (
    "workbook",
    "quay",
    "berths",
    "closures",
    "windows",
    "tide",
    "channel",
    "pools",
    "stoppages",
    "register",
    "cranes",
    "bollards",
    "delays",
)
DURATIONS = ("headway", "connection_time", "notice_time", "crane_interval", "time_step")
DELAY_SIZES = ("arrival_delay", "handling_delay")
TYPED = ("buffer", "channel", *DURATIONS, *DELAY_SIZES)


def names_a_file(key: str, value: object) -> bool:
    """A channel may be given by its sailing time instead, and cranes and bollards by a number."""
    if key == "channel" and isinstance(value, str):
        return hours_in_text(value) is None
    if key in ("cranes", "bollards") and isinstance(value, str):
        return not re.fullmatch(r"[\d.,]+ ?m?", value.strip())
    return key in FILES and isinstance(value, str | os.PathLike)


def is_a_table(key: str, value: object) -> bool:
    return isinstance(value, Table) or is_frame(value) or names_a_file(key, value)


@dataclass(frozen=True)
class Settings:
    """``None`` is what nobody has set."""

    workbook: Any = None  # with the whole port, for a call list that has none
    quay: Any = None
    berths: Any = None
    closures: Any = None
    windows: Any = None
    tide: Any = None
    channel_depth: float | str | None = None
    under_keel: float | str | None = None
    tide_curve: str | None = None
    tide_offset: float | str | None = None
    channel: Any = None
    headway: Any = None
    pools: Any = None
    stoppages: Any = None
    connection_time: Any = None
    notice_time: Any = None
    cranes: Any = None
    crane_rate: Any = None
    crane_loss: Any = None
    crane_interval: Any = None
    time_step: Any = None
    position_step: Any = None
    bollards: Any = None
    register: Any = None
    delays: Any = None
    arrival_delay: Any = None
    handling_delay: Any = None
    objective: Any = None  # an Objective, or some of its terms
    clearance: Any = None
    buffer: Any = None
    timezone: Any = None
    move_cost: float | str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    sheets: Mapping[str, str] = field(default_factory=dict)  # of the other tables
    ignore: tuple[str, ...] = ()
    accept: tuple[str, ...] = ()
    year: int | None = None
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    where: tuple[Condition, ...] = ()  # for the calls; a column that begins "tide." is the tide's
    from_time: Any = None
    until: Any = None
    skip_bad_rows: bool | None = None
    skip_hidden_rows: bool | None = None
    skip_repeated_calls: bool | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)
    # The durations that need a unit with clock times: whoever types 30 means no hours.
    typed: Collection[str] = ()
    has_delays: bool = True  # else not even a saved instance's count
    file: Path | None = None

    def __post_init__(self) -> None:
        for name, value in (("columns", "header"), ("defaults", "value"), ("sheets", "sheet")):
            if not isinstance(given := getattr(self, name), Mapping):
                raise InputError(
                    f"{name} must be a dictionary of field and {value}, not {quoted(given)}"
                )
        object.__setattr__(self, "sheets", checked_roles(self.sheets))
        for name in ("ignore", "accept"):
            object.__setattr__(self, name, labels(getattr(self, name), f"name in {name}"))
        if self.year is not None:
            whole_number(self.year, "the year", 1900, 2999)

    @property
    def spelling(self) -> Spelling:
        return Spelling(self.encoding, self.dates, self.decimal, year=self.year, ignore=self.ignore)

    @property
    def rules(self) -> dict[str, Any]:
        return {name: value for name in RULES if (value := getattr(self, name)) is not None}

    @property
    def tide_terms(self) -> dict[str, Any]:
        return {name: value for name in CHANNEL_NAMES if (value := getattr(self, name)) is not None}

    @property
    def rail(self) -> dict[str, Any]:
        stated = {
            name: value for name in CRANE_FIELDS if (value := getattr(self, name)) is not None
        }
        return {name: value for name, value in stated.items() if not is_a_table(name, value)}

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

    def over_port(self, path: object) -> "Settings":
        """These settings, and those of a port's file where these say nothing."""
        if path is None:
            return self
        if as_path(path).suffix.lower() in _WORKBOOKS:
            return replace(self, workbook=self.workbook or path)
        port = _read_port(as_path(path))
        changes = {
            f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) is not None
        }
        for name in ("columns", "defaults", "objective", "sheets"):
            if isinstance(changes.get(name), Mapping):
                changes[name] = {**(getattr(port, name) or {}), **changes[name]}
        changes |= {name: (*getattr(port, name), *changes[name]) for name in ("ignore", "accept")}
        # A value that is asked for replaces the port's conditions on that column.
        replaced = {fold(condition.column) for condition in self.where if condition.wanted}
        changes["where"] = (*(c for c in port.where if fold(c.column) not in replaced), *self.where)
        if self.quay is not None:
            changes["berths"] = self.berths  # a quay stands for all the port's places
        if self.delays is not None:
            changes |= {name: getattr(self, name) for name in DELAY_SIZES}  # likewise
        changes["typed"] = [n for n in TYPED if n in self.typed or getattr(self, n) is None]
        return replace(port, **changes)


_NUMBER, _TEXT, _TABLE = (int, float), (str,), (dict,)
# For each key: its types, and how it is written.
KEYS: dict[str, tuple[tuple[type, ...], str]] = {
    "format": (_TEXT, f'"{PORT_FORMAT}"'),
    "version": ((int,), str(PORT_VERSION)),
    "workbook": (_TEXT, '"port.xlsx"'),
    "quay": ((*_TEXT, *_NUMBER, list), '"quay.csv"'),
    "closures": ((*_TEXT, list), '"closures.csv"'),
    "berths": ((*_TEXT, list), '"berths.csv"'),
    "windows": ((*_TEXT, list), '"windows.csv"'),
    "tide": ((*_TEXT, list), '"tide.csv"'),
    "channel_depth": ((*_TEXT, *_NUMBER), "13.5"),
    "under_keel": ((*_TEXT, *_NUMBER), "1"),
    "tide_curve": (_TEXT, '"linear"'),
    "tide_offset": ((*_TEXT, *_NUMBER), "-1.2"),
    "channel": ((*_TEXT, list), '"channel.csv"'),
    "headway": ((*_TEXT, *_NUMBER), '"15min"'),
    "pools": ((*_TEXT, list), '"pools.csv"'),
    "stoppages": ((*_TEXT, list), '"stoppages.csv"'),
    "connection_time": ((*_TEXT, *_NUMBER), '"6h"'),
    "notice_time": ((*_TEXT, *_NUMBER), '"6h"'),
    "cranes": ((int, *_TEXT, list), "8"),
    "crane_interval": ((*_TEXT, *_NUMBER), '"1h"'),
    "time_step": ((*_TEXT, *_NUMBER), '"5min"'),
    "position_step": (_NUMBER, "0.5"),
    "bollards": ((*_TEXT, *_NUMBER, list), "25"),
    "crane_rate": (_NUMBER, "28"),
    "crane_loss": (_NUMBER, "0.1"),
    "register": (_TEXT, '"ships.csv"'),
    "delays": ((*_TEXT, list), '"history.csv"'),
    "arrival_delay": ((*_TEXT, *_NUMBER), '"6h"'),
    "handling_delay": ((*_TEXT, *_NUMBER), '"1h"'),
    "objective": (_TABLE, "{ waiting = 1, makespan = 0 }"),
    "clearance": ((*_TEXT, *_NUMBER), "15"),
    "buffer": ((*_TEXT, *_NUMBER), '"30min"'),
    "timezone": (_TEXT, '"Europe/Madrid"'),
    "move_cost": ((*_TEXT, *_NUMBER), '"2h"'),
    "columns": (_TABLE, '{ length = "ESLORA" }'),
    "sheet": (_TEXT, '"Calls"'),
    "sheets": (_TABLE, '{ closures = "Works" }'),
    "ignore": ((*_TEXT, list), '["berths.Crane load"]'),
    "accept": ((*_TEXT, list), '["long-stays"]'),
    "year": ((int,), "2027"),
    "dates": (_TEXT, '"dmy"'),
    "decimal": (_TEXT, '"comma"'),
    "encoding": (_TEXT, '"cp1251"'),
    "where": ((*_TEXT, list, *_TABLE), '["Terminal=North"]'),
    "from": ((*_TEXT, *_NUMBER, date), "2027-03-08"),
    "until": ((*_TEXT, *_NUMBER, date), "2027-03-14"),
    "skip_bad_rows": ((bool,), "true"),
    "skip_hidden_rows": ((bool,), "true"),
    "skip_repeated_calls": ((bool,), "true"),
    "defaults": (_TABLE, '{ handling = "12h" }'),
}
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_DEEP_KEY = re.compile(rf"(?:\.[ \t\xa0]*+(?:{_KEY_PART})[ \t\xa0]*+){{{limits.TOML_DEPTH}}}")
_AS_THE_FLAGS = {
    "column": "columns",
    "default": "defaults",
    "from_time": "from",
    "bans": "stoppages",
}


def port_text(path: Path) -> str:
    data = read_bytes(path, limits.PORT_FILE_BYTES)
    text = decode_text(data, str(path), None)
    if _DEEP_KEY.search(text):  # tomllib takes time and memory by the square of its length
        raise InputError(
            f"{path}: a key has more parts than the limit of {limits.TOML_DEPTH}; shorten it"
        )
    return text


def _read_port(path: Path) -> Settings:
    text = port_text(path)
    try:
        document = tomllib.loads(re.sub("\r\n?", "\n", text).replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid TOML: {error}; put text in double quotes, and write / in paths"
        ) from None
    limits.at_most(len(document), 2 * len(KEYS), f"keys in {path}", "is it a port's file?")
    problems, given = Problems(), {}
    for spelt, value in document.items():
        key = key_of(spelt)
        with problems.at(str(path)):
            if key in given:
                raise InputError(f"the key {quoted(key)} appears twice; remove one")
            given[key] = _setting(key, value, path)
    problems.raise_if_any()
    if (given.pop("format", PORT_FORMAT), given.pop("version", PORT_VERSION)) != (
        PORT_FORMAT,
        PORT_VERSION,
    ):
        raise InputError(
            f"{path}: this bap reads the format '{PORT_FORMAT}' in version {PORT_VERSION}; correct "
            "the file, or upgrade bap"
        )
    with problems.at(str(path)):
        settings = Settings(from_time=given.pop("from", None), **given, typed=TYPED, file=path)
        _require_sound_values(settings)
    problems.raise_if_any()
    return settings


def _require_sound_values(settings: Settings) -> None:
    """Here, since later a bad one would be blamed on the call list or on a flag."""
    Spelling(settings.encoding, settings.dates, settings.decimal)
    with_columns(CALLS, settings.columns)
    if settings.objective is not None:
        objective_of(settings.objective)
    if settings.timezone is not None:
        find_zone(settings.timezone)
    if settings.clearance is not None:
        number(settings.clearance, "clearance")
    for name in ("buffer", *DURATIONS, *DELAY_SIZES):
        if (value := getattr(settings, name)) is not None:
            duration(value, name)
    Section(0, 1, **{name: v for name, v in settings.rail.items() if not isinstance(v, str)})
    channel_of(settings.tide_terms)


def key_of(spelt: str) -> str:
    key = re.sub("[- ]", "_", fold(spelt))
    return _AS_THE_FLAGS.get(key, key)


def _setting(key: str, value: Any, path: Path) -> Any:
    if key not in KEYS:
        near = get_close_matches(key, KEYS, 1)
        mend = f"is it '{near[0]}'?" if near else f"use only {', '.join(KEYS)}"
        raise InputError(f"the key {quoted(key)} is not known; {mend}")
    types, example = KEYS[key]
    if not isinstance(value, types) or (isinstance(value, bool) and bool not in types):
        raise InputError(f"{key} cannot be {quoted(value)}; write it like {key} = {example}")
    if key == "where":
        return conditions_of(value)
    if key in ("ignore", "accept"):
        return value
    if key == "columns" and isinstance(value, dict):
        return _dotted(value)
    if isinstance(value, list):
        if not all(isinstance(row, dict) for row in value):
            raise InputError(f"{key} must be the name of a file, or [[{key}]] tables")
        return table_of_records(f"{path}, '{key}'", value)
    if key in ("quay", "clearance", "bollards") and isinstance(value, str):
        length = parse_number(fold(value).removesuffix("m").strip(), None, ".")
        if length is not None:
            return length
    if key in FILES and isinstance(value, str) and re.search("[\b\t\n\f\r]", value):
        raise InputError(f"{key} has a \\ that TOML reads as an escape; write / in paths")
    # Files are named from the folder of the port's file, wherever the command is run.
    return path.parent / as_path(value) if names_a_file(key, value) else value


def _dotted(table: dict[str, Any]) -> dict[str, str]:
    """TOML makes a table of ``quay.depth = "CALADO"``."""
    flat: dict[str, str] = {}
    for key, value in table.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{key}.{name}".rstrip("."): str(header) for name, header in inner.items()}
    return flat
