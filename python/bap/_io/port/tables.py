"""Reads all that an instance has besides its calls."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

from bap._io.calls.call_columns import measuring
from bap._io.calls.history import delays_of
from bap._io.calls.ship_register import Register
from bap._io.cells.cells import Spelling
from bap._io.formats.source import open_source
from bap._io.formats.table import Table
from bap._io.port.finding import TableFinder
from bap._io.port.quay_rows import is_list_of_lengths, places_of
from bap._io.port.settings import Settings, is_a_table
from bap._io.tables.account import doubt
from bap._io.tables.header_rows import find_header
from bap._io.tables.plausibility import LONGEST_MANOEUVRE, doubt_minutes
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import (
    BERTHS,
    DELAYS,
    QUAY,
    REGISTER,
    RULE_TABLES,
    TIDE,
    with_columns,
)
from bap._io.tides.readings import channel_of, tide_of, with_channel
from bap._model.delays import EVENTS, Delays
from bap._model.objective import objective_of
from bap._model.quay import Berth, Section
from bap._model.quays import Quays
from bap._rules.channel import Channel, Leg
from bap._rules.outages import Outage
from bap._rules.pools import Pool
from bap._rules.registry import RULES
from bap._rules.rule import Rule
from bap._rules.tide import Tide
from bap._values.clock import find_zone
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted
from bap._values.values import duration, fold, number


class PortTables(TableFinder):
    quay_is_broken = quay_is_a_berth_list = False

    def duration(self, name: str) -> float | None:
        return None if (value := getattr(self.settings, name)) is None else duration(value, name)

    def arguments(self) -> dict[str, Any]:
        """Those of `Instance` that are settings."""
        found = self.settings.stated(to="instance")
        if "timezone" in found:
            self.spelling = replace(self.spelling, zone=find_zone(found["timezone"]))
        if "objective" in found:
            found["objective"] = objective_of(found["objective"])
        return found

    def doubt_minutes(self) -> None:
        """With clock times, a buffer of 30 in a sheet is unlikely to be in hours."""
        for name in ("buffer", "headway"):
            value = getattr(self.settings, name)
            is_long = isinstance(value, int | float) and value > LONGEST_MANOEUVRE
            if is_long and name in self._sheet_of and getattr(self.given, name) is None:
                units = (
                    Answer(f"it is in {word}", name, f"{value:g}{unit}")
                    for word, unit in (("minutes", "min"), ("hours", "h"))
                )
                doubt(self._sheet_of[name], f"the {name} of {value:g} has no unit; add it", *units)

    def quay(self, known: Any = None) -> Any:
        """The sections and berths. `known` is an example's or a benchmark's own."""
        given, before = self.settings.quay, len(self.problems)
        is_a_length = given is None and self._length is not None
        quay = self._length if is_a_length else self._places(given, QUAY)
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
        for rule in RULES:
            own = getattr(self.settings, rule.name) if rule.read_into_quay else 0
            if rule.read_into_quay and (
                is_a_table(rule.name, own) or (own is None and given is None)
            ):
                table = self._rule_table(own, schema := RULE_TABLES[rule.name])
                if table and table.rows and quay is not None and len(self.problems) == before:
                    with self.problems.at(self.main.name):
                        records = self._records(table, schema, is_saved=self.is_saved(own, schema))
                        quay = rule.read_into_quay(records, Quays(_listed(quay)), _listed(quay))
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

    def rules(
        self, quay: Any, known: Mapping[str, Any] = {}, needs_wall_times: bool = False, **times: Any
    ) -> dict[str, Any]:
        """The arguments of `Instance` that come from the rules' tables.

        An example or a benchmark has its `known` ones where the port states none. `times` is what
        the calls show of how times are written.
        """
        found, is_needed_by_calls = dict(known), False
        for rule in (rule for rule in RULES if rule.read and self.states(rule.name)):
            before = len(self.problems)
            found |= self.rule(rule, quay, **times)
            is_needed_by_calls |= rule.name in ("channel", "pools") and len(self.problems) > before
        found["tide"] = self.tide(known.get("tide"), needs_wall_times, **times)
        if is_needed_by_calls:
            self.problems.raise_if_any()  # else every call would complain of its needs
        with self.problems.at(self.main.name):
            found["channel"] = _channel(found.get("channel"), self.duration("headway"))
        return found

    def rule(self, rule: Rule, quay: Any, **times: Any) -> dict[str, Any]:
        """From its table, or else the objects that are given."""
        given, schema = getattr(self.settings, rule.name), RULE_TABLES[rule.name]
        if (table := self._rule_table(given, schema)) is None:
            if rule.name == "closures" and isinstance(given, list | tuple):
                outages = [own for own in given if isinstance(own, Outage)]
                return {
                    "closures": [c for c in given if not isinstance(c, Outage)],
                    "outages": outages,
                }
            return {} if given is None else {rule.name: given}
        if not table.rows:
            return {rule.name: () if rule.most else None}
        assert rule.read
        records = self._records(table, schema, **times)
        for name, field in schema.fields.items() if self.spelling.period else ():
            if field.kind == "duration":
                doubt_minutes(records.grid, name)
        return rule.read(records, quays_of(quay))

    def pool_names(self) -> list[str]:
        """Before the calls are read, which show how the shifts' dates are written."""
        given = self.settings.pools
        if (table := self._rule_table(given, schema := RULE_TABLES["pools"])) is None:
            listed = given if isinstance(given, Collection) else ()
            return [pool.name for pool in listed if isinstance(pool, Pool)]
        return names_in(table, with_columns(schema, self.settings.columns), "pool")

    def has_tide(self) -> bool:
        return self.settings.tide is not None or self.home_of(TIDE).part(TIDE) is not None

    def with_under_keel(self, quay: Any) -> Any:
        """Without a tide, the margin comes off each depth."""
        margin = channel_of(self.settings.stated(to="tide")).get("under_keel")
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
        given, channel = self.settings.tide, channel_of(self.settings.stated(to="tide"))
        table = self._table(given, TIDE.with_any_number_of_rows(bool(self.settings.where_of_tide)))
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


def quays_of(quay: Any) -> Quays | None:
    """What is wrong with the quay is told when the instance is made."""
    with suppress(InputError):
        return Quays(quay)
    return None


def _channel(channel: Any, headway: float | None) -> Any:
    if isinstance(channel, str | int | float | timedelta):
        channel = Channel([Leg(channel)])  # type: ignore[arg-type]
    if headway is not None and not isinstance(channel, Channel):
        raise InputError("the headway needs a channel; add --channel FILE, or --channel 2h")
    return channel if headway is None else replace(channel, headway=headway)


def _with_cranes(quay: Any, rail: dict[str, Any]) -> list[Any]:
    places = [replace(p, **rail) if isinstance(p, Section | Berth) else p for p in _listed(quay)]
    if not places or not (Quays(places).rails or "cranes" in rail):
        raise InputError("the crane settings need a quay with cranes; give --quay and --cranes N")
    return places


def _listed(quay: Any) -> list[Any]:
    if quay is None or (isinstance(quay, Iterable) and not isinstance(quay, str)):
        return list(quay or ())
    return [quay] if isinstance(quay, Section | Berth) else list(Quays(quay).as_stated())


def names_in(table: Table, schema: Schema, field: str) -> list[str]:
    """A first look at one column. What is wrong with the table is told when it is read."""
    grid, _ = find_header(table, schema)
    places = schema.chosen_places(field, grid.header) if field in schema.chosen else None
    places = places or [k for k, cell in enumerate(grid.header) if schema.field_of(cell) == field]
    cells = grid.cells(places[0]) if places else []
    return list(dict.fromkeys(cell.strip() for cell in cells if isinstance(cell, str)))


def delays_of_port(settings: Settings, timezone: Any, own: Delays | None = None) -> Delays | None:
    """Else the instance's `own`. A typical size replaces the samples of that event."""
    delays: Delays | None = own if settings.delays is None else settings.delays
    sizes = {e: size for e in EVENTS if (size := getattr(settings, f"{e}_delay")) is not None}
    if not isinstance(settings.delays, Delays | None):
        zone = None if timezone is None else find_zone(timezone)
        delays = read_history(settings.delays, settings, replace(settings.spelling, zone=zone))
    if not sizes:
        return delays
    delays, typical = delays or Delays(), Delays.typical(*(sizes.get(event, 0) for event in EVENTS))
    without: dict[str, Any] = dict.fromkeys(sizes, ())
    kinds = {kind: replace(own, **without) for kind, own in dict(delays.by_kind).items()}
    kept = {kind: own for kind, own in kinds.items() if own != Delays()}
    return replace(delays, by_kind=kept, **{event: getattr(typical, event) for event in sizes})


def read_history(given: object, settings: Settings, spelling: Spelling) -> Delays:
    schema = with_columns(DELAYS, settings.columns)
    table = (
        given
        if isinstance(given, Table)
        else open_source(given, schema, spelling.encoding).table(schema)
    )
    return delays_of(table, settings.columns, spelling, settings.skip_repeated_calls)
