"""Finds and reads all that an instance has besides its calls."""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from bap._io.port import parts
from bap._io.port.account import Answer, doubt, is_trusted, trust
from bap._io.port.call_columns import measuring
from bap._io.port.crane_rows import with_bollards, with_reach
from bap._io.port.delay_rows import delays_of
from bap._io.port.documents import INSTANCE_FORMAT, settings_of_document
from bap._io.port.plausibility import LONGEST_MANOEUVRE, doubt_minutes
from bap._io.port.quay_rows import is_list_of_lengths, places_of
from bap._io.port.records import Records
from bap._io.port.register import Register
from bap._io.port.schema import Schema
from bap._io.port.schemas import (
    BERTHS,
    BOLLARDS,
    CALLS,
    CHANNEL,
    CLOSURES,
    CRANES,
    DELAYS,
    LATER_TABLES,
    POOLS,
    QUAY,
    REGISTER,
    SETTINGS,
    STOPPAGES,
    TIDE,
    WINDOWS,
    with_columns,
)
from bap._io.port.settings import CHANNEL_NAMES, DURATIONS, Settings, is_a_table, names_a_file
from bap._io.port.sheet_roles import ROLES, with_roles
from bap._io.port.tide_rows import channel_of, tide_of, with_channel
from bap._io.port.traffic_rows import channel_of_rows, names_in, pools_of, stoppages_of
from bap._io.port.window_rows import windows_of
from bap._io.tables.source import Source, open_source
from bap._io.tables.table import Table, is_frame
from bap._model.channel import Channel, Leg
from bap._model.clock import find_zone
from bap._model.cranes import Outage
from bap._model.delays import Delays
from bap._model.errors import InputError, Problems, quoted
from bap._model.objective import objective_of
from bap._model.pools import Pool
from bap._model.quay import Berth, Section
from bap._model.quays import Quays
from bap._model.tide import Tide
from bap._model.values import duration, fold, hours_in_text, number

Opened = dict[tuple[str, ...], Source]


class PortTables:
    """Each comes from where the settings say, else from the port's workbook, else from the main
    file. Problems are gathered.
    """

    def __init__(self, settings: Settings, opened: Opened, main: Source) -> None:
        self.settings, self.opened, self.spelling = settings, opened, settings.spelling
        self.problems = Problems()
        self.quay_is_broken = self.quay_is_a_berth_list = False
        self.main = self._with_roles(main)
        self.homes = [*self._workbook(), self.main]
        self._versions: dict[str, int] = {}  # of the files that bap wrote, by name
        self._admit(main)
        self._sheet_settings: dict[str, tuple[Any, str]] = {}  # each with its sheet
        self._own_channel: dict[str, Any] = {}
        self.durations: dict[str, float] = {}  # those of `DURATIONS` that are set
        self.move_cost = settings.move_cost
        for role, title in settings.sheets.items():
            if not any(role in home.roles for home in self.homes) and main.sheets:
                self.problems.append(
                    f"{main.name}: there is no sheet {quoted(title)} for the {role}"
                )

    def _with_roles(self, source: Source) -> Source:
        return with_roles(source, self.settings.columns, self.settings.sheets, self.settings.ignore)

    def _workbook(self) -> list[Source]:
        """One that is given for the quay or the berths holds the rest of the port too."""
        for name, schema in (("workbook", QUAY), ("quay", QUAY), ("berths", BERTHS)):
            if not isinstance(given := getattr(self.settings, name), str | os.PathLike):
                continue
            if (key := (name,) if name == "workbook" else schema.titles) not in self.opened:
                own = with_columns(schema, self.settings.columns)
                self.opened[key] = open_source(given, own, self.spelling.encoding)
            book = self._with_roles(self.opened[key])
            roles = [role for role, own in ROLES.items() if book.sheets and book.part(own)]
            if name == "workbook" and not roles:
                raise InputError(f"{book.name}: has no sheet of a port, such as 'quay' or 'berths'")
            if name == "workbook" or (
                len(roles) > 1
                and {"quay", "berths"} & set(roles)
                and (name == "quay" or self.settings.quay is None)
            ):
                self.settings = replace(self.settings, **{name: None})  # type: ignore[arg-type]
                return [book]
        return []

    def states(self, role: str) -> bool:
        given = getattr(self.settings, role) is not None
        return given or self.home_of(ROLES[role]).part(ROLES[role]) is not None

    def home_of(self, schema: Schema) -> Source:
        """The quay and the berths come from one file."""
        wanted = (QUAY, BERTHS) if schema.titles in (QUAY.titles, BERTHS.titles) else (schema,)
        return next((home for home in self.homes[:-1] if any(map(home.part, wanted))), self.main)

    @property
    def version(self) -> int:
        return self._versions.get(self.main.name, 1)

    def rules(self, of_the_file: bool = True) -> dict[str, Any]:
        """The arguments of `Instance` that the files themselves set, under those that are given."""
        main, own = self.main, dict[str, Any]()
        for home in reversed(self.homes):
            own |= self._settings_in(home) if of_the_file or home is not main else {}
        self._own_channel = {name: own.pop(name) for name in CHANNEL_NAMES if name in own}
        move_cost = own.pop("move_cost", None)
        self.move_cost = move_cost if self.move_cost is None else self.move_cost
        for name in DURATIONS:
            of_the_port, value = own.pop(name, None), getattr(self.settings, name)
            if (value := of_the_port if value is None else value) is not None:
                with self.problems.at(main.name):
                    self.durations[name] = duration(value, name)
        rules = own | self.settings.rules
        rules |= {k: v for k, v in self.durations.items() if k in ("crane_interval", "time_step")}
        if rules.get("timezone") is not None:
            self.spelling = replace(self.spelling, zone=find_zone(rules["timezone"]))
        if "objective" in rules:
            with self.problems.at(main.name):
                rules["objective"] = objective_of(rules.pop("objective"))
        return rules

    def _settings_in(self, home: Source) -> dict[str, Any]:
        if home.document is not None:
            return settings_of_document(home)
        if (table := home.part(SETTINGS)) is None:
            return {}
        own = parts.settings_of_sheet(self._records(table, SETTINGS), self.problems)
        self._default_dates(own.pop("dates", None))
        if "version" in own:
            self._versions[home.name] = own.pop("version")
            trust(home.name, self._versions[home.name], home.is_sealed)
        self._sheet_settings |= {name: (value, table.source) for name, value in own.items()}
        return own

    def doubt_minutes(self) -> None:
        """With clock times, a buffer of 30 in a sheet is unlikely to be in hours."""
        for name in ("buffer", "headway"):
            value, place = self._sheet_settings.get(name, (None, ""))
            is_long = isinstance(value, int | float) and value > LONGEST_MANOEUVRE
            if is_long and getattr(self.settings, name) is None:
                units = (
                    Answer(f"it is in {word}", name, f"{value:g}{unit}")
                    for word, unit in (("minutes", "min"), ("hours", "h"))
                )
                doubt(place, f"the {name} of {value:g} has no unit; add it", *units)

    def quay(self, known: Any = None) -> Any:
        """The sections and berths. `known` is an example's or a benchmark's own."""
        given, before = self.settings.quay, len(self.problems)
        length = (self.main.document or {}).get("quay")
        if given is None and isinstance(length, int | float) and self.home_of(QUAY) is self.main:
            quay: Any = length
        else:
            quay = self._places(given, QUAY)
        # A quay that is given stands for all the file's places, as it does for those of `Instance`.
        with_berths = given is None or self.settings.berths is not None
        berths = self._places(self.settings.berths, BERTHS) if with_berths else None
        if berths:
            if quay is None and known is not None:
                quay = [place for place in _listed(known) if not isinstance(place, Berth)]
            with self.problems.at(self.main.name):
                quay = [*_listed(quay), *_listed(berths)]
                if len(self.problems) == before:
                    Quays(quay)
            self.quay_is_a_berth_list = True
        quay = known if quay is None else quay
        for schema, add in (
            (CRANES, partial(with_reach, is_saved=self.is_saved(self.settings.cranes, CRANES))),
            (BOLLARDS, partial(with_bollards)),
        ):
            own = getattr(self.settings, schema.noun)
            is_wanted = is_a_table(schema.noun, own) or (own is None and given is None)
            table = self._later_table(own, schema) if is_wanted else None
            if table and table.rows and quay is not None and len(self.problems) == before:
                with self.problems.at(self.main.name):
                    quay = add(_listed(quay), self._records(table, schema), self.problems)
        if len(self.problems) == before:
            with self.problems.at(self.main.name):
                if self.settings.rail:
                    quay = _with_cranes(quay, self.settings.rail)
                if (marks := self.settings.bollards) is not None and not is_a_table(
                    "bollards", marks
                ):
                    quay = [
                        replace(p, bollards=marks) if isinstance(p, Section) else p
                        for p in _listed(quay)
                    ]
        self.quay_is_broken = len(self.problems) > before
        return quay

    def _places(self, given: object, schema: Schema) -> Any:
        if (table := self._table(given, schema)) is None:
            return list(given) if isinstance(given, Iterator) else given
        if given is None and schema is BERTHS and not table.rows:
            return None
        before = len(self.problems)
        records = self._records(table, schema)
        is_own = self.is_trusted(given, schema) or self._is_in_own_keys(given, schema)
        places = places_of(records, self.problems, is_own)
        if len(self.problems) == before and (places or given is not None):
            with self.problems.at(table.source):
                Quays(places)
        self.quay_is_a_berth_list |= is_list_of_lengths(records)
        return places

    def closures(self, quay: Any, **times: Any) -> dict[str, Any]:
        """With the outages. `times` is what the calls show of how times are written."""
        given = self._periods(self.settings.closures, CLOSURES, times)
        found: tuple[Any, Any] = given, ()
        if isinstance(given, Records):
            found = parts.closures_of(given, quays_of(quay), self.problems)
        elif isinstance(given, list | tuple):
            outages = [own for own in given if isinstance(own, Outage)]
            found = [own for own in given if not isinstance(own, Outage)], outages
        return dict(zip(("closures", "outages"), found, strict=True))

    def windows(self, **times: Any) -> Any:
        records = self._periods(self.settings.windows, WINDOWS, times)
        return windows_of(records, self.problems) if isinstance(records, Records) else records

    def channel(self, known: Channel | None = None) -> Any:
        """`known` is an example's or a benchmark's own."""
        given, before = self.settings.channel, len(self.problems)
        if given is None and not isinstance(own := (self.main.document or {}).get("channel"), list):
            given = own if self.is_saved() or hours_in_text(str(own)) else None
        if (table := self._later_table(given, CHANNEL)) is not None:
            given = channel_of_rows(records := self._records(table, CHANNEL), self.problems)
            if self.spelling.period:
                doubt_minutes(records.grid, "time")
        with self.problems.at(self.main.name):
            channel = known if given is None else given
            if isinstance(channel, str | int | float | timedelta):
                channel = Channel([Leg(channel)])  # type: ignore[arg-type]
            if "headway" not in self.durations or len(self.problems) > before:
                return channel
            if not isinstance(channel, Channel):
                raise InputError("the headway needs a channel; add --channel FILE, or --channel 2h")
            return replace(channel, headway=self.durations["headway"])

    def pools(self, **times: Any) -> Any:
        records = self._periods(self.settings.pools, POOLS, times)
        if isinstance(records, Records) and self.spelling.period:
            doubt_minutes(records.grid, "period")
        return pools_of(records, self.problems) if isinstance(records, Records) else records

    def pool_names(self) -> list[str]:
        """Before the calls are read, which show how the shifts' dates are written."""
        given = self.settings.pools
        if (table := self._later_table(given, POOLS)) is None:
            listed = given if isinstance(given, Collection) else ()
            return [pool.name for pool in listed if isinstance(pool, Pool)]
        return names_in(table, with_columns(POOLS, self.settings.columns), "pool")

    def stoppages(self, **times: Any) -> Any:
        records = self._periods(self.settings.stoppages, STOPPAGES, times)
        return stoppages_of(records, self.problems) if isinstance(records, Records) else records

    def _later_table(self, given: object, schema: Schema) -> Table | None:
        """A workbook of someone's own may have a sheet of that name for something else."""
        if isinstance(given, str) and not names_a_file(schema.noun, given):
            return None
        is_own = self.is_saved(given, schema) and self.is_trusted(given, schema)
        is_doubtful = given is None and not is_own
        if is_doubtful and not isinstance((self.main.document or {}).get(schema.noun, []), list):
            return None
        table = self._table(given, schema)
        is_another = (
            table and is_doubtful and not with_columns(schema, self.settings.columns).fits(table)
        )
        is_unnamed = self.main.sheets and schema.noun not in self.settings.sheets
        return None if is_another and (is_unnamed or not (table and table.rows)) else table

    def _periods(self, given: object, schema: Schema, times: dict[str, Any]) -> Any:
        """The records of a table, or else the objects that are given."""
        find = self._later_table if schema in LATER_TABLES else self._table
        if (table := find(given, schema)) is None:
            return () if given is None else list(given) if isinstance(given, Iterator) else given
        return self._records(table, schema, **times) if table.rows else ()

    def _source_of(self, given: object, schema: Schema) -> Source:
        if given is None:
            return self.main if schema is CALLS else self.home_of(schema)
        return self.opened.get(schema.titles) or Source("")

    def is_trusted(self, given: object = None, schema: Schema = CALLS) -> bool:
        return is_trusted(self._source_of(given, schema).name)

    def _is_in_own_keys(self, given: object, schema: Schema) -> bool:
        """Within port.toml, or an instance in JSON."""
        is_in_a_document = given is None and self.home_of(schema).document is not None
        return is_in_a_document or isinstance(given, Table)

    def is_saved(self, given: object = None, schema: Schema = CALLS) -> bool:
        """Whether the table is part of an instance in bap's own format, and means what it says."""
        source = self._source_of(given, schema)
        return "format" in (source.document or {}) or self._versions.get(source.name, 1) > 1

    def has_tide(self) -> bool:
        return self.settings.tide is not None or self.home_of(TIDE).part(TIDE) is not None

    def with_under_keel(self, quay: Any) -> Any:
        """Without a tide, the margin comes off each depth."""
        margin = channel_of(self._own_channel | self.settings.tide_terms).get("under_keel")
        if not margin or quay is None or self.quay_is_broken:
            return quay

        def with_margin(place: Any) -> Any:
            if getattr(place, "depth", None) is None:
                return place
            most = max(round(place.depth - number(margin, "under_keel"), 9), 1e-9)
            return replace(place, limits={"draft": most} | dict(place.limits))

        return list(map(with_margin, _listed(quay)))

    def delays(self) -> Delays | None:
        """Those of the files themselves, unless the settings have others."""
        is_listed = isinstance((self.main.document or {}).get("delays", []), list)
        named = [
            home
            for home in self.homes
            if "delays" in home.roles
            or self._versions.get(home.name, 1) > 3
            or any(fold(title) == "delays" for title in home.sheets)
        ]
        table = (
            next(filter(None, (home.part(DELAYS) for home in named)), None) if is_listed else None
        )
        if self.settings.delays is not None or not (table and table.rows):
            return None
        skips = self.settings.skip_repeated_calls
        return delays_of(
            table, self.settings.columns, self.spelling, skips, self.is_saved(None, DELAYS)
        )

    def tide(
        self, known: Tide | None = None, needs_wall_times: bool = False, **times: Any
    ) -> Tide | None:
        """`known` is an example's own. See `tide_of` for the second."""
        given, own = self.settings.tide, dict(self._own_channel)
        if given is not None:
            own.pop("tide_curve", None)  # it was for the file's own table
        table = self._table(given, TIDE.with_any_number_of_rows(bool(self.settings.where_of_tide)))
        if table is None and given is not None:
            own = {}
        channel = channel_of(own | self.settings.tide_terms)
        if table is None and (given is not None or known is not None):
            return with_channel(known if given is None else given, channel)
        if table is None:
            if channel.keys() - {"under_keel"}:
                self.problems.append(
                    f"{self.main.name}: the channel's depth and the tide's settings need a "
                    "tide table; add --tide FILE (tide= in Python), or a sheet named 'tide'"
                )
            return None
        if known is not None:
            channel = {"depth": known.depth, "under_keel": known.under_keel} | channel
        if "depth" not in channel:
            depth = Answer("ships are to keep to the tide", "channel_depth", "METRES")
            aside = (
                f"; {Answer('not', 'ignore', table.remarks[0])}"
                if given is None and table.remarks
                else ""
            )
            self.problems.append(f"{table.source}: the channel has no depth; {depth}{aside}")
            return None
        before = len(self.problems)
        records = self._records(table, TIDE, where=self.settings.where_of_tide, **times)
        how = {"needs_wall_times": needs_wall_times, "is_saved": self.is_saved(given, TIDE)}
        try:
            if len(self.problems) == before:
                is_own = self._is_in_own_keys(given, TIDE)
                return tide_of(records, channel, **how, is_in_metres=is_own)
        except InputError as error:
            self.problems += error.problems
        return None

    def register(self, quantities: Collection[str] = ()) -> Register | None:
        given = self.settings.register
        table = self._table(given, REGISTER)
        if table is None and given is not None:
            raise InputError(f"register must be a file or a DataFrame, not {quoted(given)}")
        schema = measuring(with_columns(REGISTER, self.settings.columns), quantities)
        return None if table is None else Register(table, schema, self.spelling)

    def _table(self, given: object, schema: Schema) -> Table | None:
        """From where the user says, else from the main file; ``None`` if it is no table."""
        if isinstance(given, Table):
            return given
        if not (isinstance(given, str | os.PathLike) or is_frame(given)):
            return self.home_of(schema).part(schema) if given is None else None
        schema = with_columns(schema, self.settings.columns)
        if schema.titles not in self.opened:
            self.opened[schema.titles] = open_source(given, schema, self.spelling.encoding)
        source = self.opened[schema.titles]
        self._admit(source)
        if schema.titles == QUAY.titles and (berths := source.part(BERTHS)) is not None:
            if source.part(QUAY) is None:
                return berths
            if self.settings.berths is None and source.document is not None:
                both = Answer("they count too", "berths", source.name)
                doubt(berths.source, "is not used", both, even_if_saved=True)
        table = source.table(schema)
        return table if source.part(CALLS) else source.with_remarks(table)

    def _records(self, table: Table, schema: Schema, **known: Any) -> Records:
        schema = with_columns(schema, self.settings.columns)
        return Records(table, schema, self.spelling, self.problems, **known)

    def _admit(self, source: Source) -> None:
        document = source.document or {}
        if {"format", "vessels", "quay"} & set(document):
            version = source.require_format(INSTANCE_FORMAT)
            if "format" in document or version > 1:
                self._versions[source.name] = version
                trust(source.name, version, source.is_sealed)
        if "format" in document:
            self._default_dates("numbers")  # our own files never hold a spreadsheet's day numbers

    def _default_dates(self, dates: str | None) -> None:
        self.spelling = replace(self.spelling, dates=self.spelling.dates or dates)


def quays_of(quay: Any) -> Quays | None:
    """What is wrong with the quay is told when the instance is made."""
    with suppress(InputError):
        return Quays(quay)
    return None


def _with_cranes(quay: Any, rail: dict[str, Any]) -> list[Any]:
    places = [replace(p, **rail) if isinstance(p, Section | Berth) else p for p in _listed(quay)]
    if not places or not (Quays(places).rails or "cranes" in rail):
        raise InputError("the crane settings need a quay with cranes; give --quay and --cranes N")
    return places


def _listed(quay: Any) -> list[Any]:
    if quay is None or (isinstance(quay, Iterable) and not isinstance(quay, str)):
        return list(quay or ())
    return [quay] if isinstance(quay, Section | Berth) else list(Quays(quay).as_stated())
