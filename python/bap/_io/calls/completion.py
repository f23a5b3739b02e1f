"""Makes a vessel of a call's record, filling its gaps from what else is known."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import fields
from datetime import date, tzinfo
from functools import cached_property, partial
from typing import Any

from bap._io.calls.call_columns import (
    CARGO_FIELDS,
    Surroundings,
    gather_crane_times,
    gather_handling,
    keep_to_its_stay,
    keep_to_timed_places,
    wants_cranes,
)
from bap._io.calls.call_links import Links
from bap._io.calls.handling_columns import AT, WITH
from bap._io.calls.stays import ENDS, Stays, among
from bap._io.cells.cells import Converter
from bap._io.cells.handling_cells import is_by_place
from bap._io.cells.named_values import (
    LINK_FIELDS,
    NAMED_FIELDS,
    field_of_named,
    gather_named_values,
)
from bap._io.cells.vocabulary import UNKNOWN, plain
from bap._io.tables.grid import Column, FaultOf, Grid, Record
from bap._io.tables.records import EMPTY, with_way_out
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import CRANE_COLUMNS
from bap._io.tables.selection import status_of
from bap._model.vessel import Vessel
from bap._rules.laytime import Laytimes
from bap._values.clock import TimeStyle
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted
from bap._values.values import imo_number

_VESSEL_FIELDS = frozenset(field.name for field in fields(Vessel))
_DISPENSABLE = ("berthing", "cranes", "preferred_position", "moves_left", *ENDS)
_WITH_DEFAULTS = (
    "handling", "length", "draft", "kind", "weight", "moves", "tonnes", "rate", "quay",
    "min_position", "max_position", "cranes", "min_cranes", "max_cranes",
)  # fmt: skip


_ANY_SIZE = 1e-6


class NoStay(FaultOf):
    """Nothing in the row gives a handling time."""


def defaults_of(given: Mapping[str, Any], mark: str | None, schema: Schema) -> dict[str, Any]:
    defaults, known = {}, (*_WITH_DEFAULTS, *schema.quantities)
    for key, value in given.items():
        name = schema.field_called(str(key))
        if name is None or name not in known:
            raise InputError(
                f"--default: {quoted(key)} can have no default; use one of {', '.join(known)}"
            )
        kind = schema.fields[name].kind
        try:
            defaults[name] = Converter(None, mark, ".").convert(
                value, Column(0, "", name, kind, "")
            )
        except InputError as error:
            raise InputError(f"--default {key}: {error}") from None
        if defaults[name] is None or (
            name in ("handling", "length", "rate") and defaults[name] <= 0
        ):
            raise InputError(f"--default {key}: give a value, and for a number one above 0")
    return defaults


class Completer:
    """Each step mends one kind of gap, and `report` tells of each once, with its rows."""

    def __init__(self, grid: Grid, defaults: Mapping[str, Any], port: Surroundings) -> None:
        self.grid, self.defaults, self.register = grid, defaults, port.register
        self.spare, self.berths = spare, berths = port.spare, port.berths
        zone = port.spelling.zone
        self.stays = Stays(grid, zone, self._note, self._ask)
        laytimes = Laytimes(port.notice_time, zone, "demurrage" not in spare, self._note)
        self.links: dict[int, Links] = {}  # by row
        self._notes: dict[str, list[int]] = defaultdict(list)
        self._doubts: dict[tuple[str, Answer], list[int]] = defaultdict(list)
        self._is_saved, self._by_default_rate = port.is_saved, set[int]()
        self.at_slowest_rate: set[int] = (
            set()
        )  # the rows that have no time for a place without a rate
        self.by_rate: set[int] = set()  # the rows whose stay is their cargo over their rate
        columns = set(grid.columns)
        by_place = any(name.startswith((AT, "handling_at")) for name in columns) or (
            "handling" in columns and any(map(is_by_place, grid.columns["handling"].cells))
        )
        steps: tuple[tuple[Callable[[Record], None], object], ...] = (
            (self._take_deeper_end, {"fore_draft", "aft_draft"} & columns),
            (self._look_up_the_ship, port.register),
            (self._fill_in_defaults, defaults),
            (self._take_the_measures, grid.schema.quantities),
            (lambda record: berths.take_berth(record.values), "berth" in columns),
            (lambda record: gather_handling(record.values), by_place),
            (lambda record: gather_crane_times(record.values), berths.has_cranes),
            (self._take_the_cargo, berths.counts_cargo),
            (self._prefer_a_stated_stay, berths.slowest_rate and not port.is_saved),
            (self._work_out_the_stay, True),
            (self._keep_its_own_rate, "rate" in columns.union(defaults)),
            (self._weigh_the_cranes, berths.has_cranes),
            (self._keep_the_moves_left, "moves_left" in columns and not port.is_saved),
            (self._require_a_draft, port.needs_drafts and not port.is_trusted),
            (self.stays.keep_the_departures, columns.intersection(ENDS)),
            (self._read_the_status, "status" in columns),
            (self._prefer_what_happened, {"actual_arrival", "actual_berthing"} & columns),
            (
                laytimes.take,
                {"laytime", "demurrage"} & columns and ("notice" in columns or not port.is_saved),
            ),
            (self._take_needs_and_links, set(map(field_of_named, columns)) & {*NAMED_FIELDS}),
            (partial(self._doubt_the_window, zone), "window_start" in columns),
            (self._tidy_imo_number, "imo" in columns),
            (self._tidy_call_number, "call_id" in columns),
        )
        self._steps = [step for step, applies in steps if applies]

    def vessel(self, record: Record) -> Vessel | None:
        """``None`` if faults are left in the record."""
        _, values, faults = record
        for step in self._steps:
            step(record)
        if faults:
            self._forgive_what_is_not_needed(record)
        for name in ("arrival", "length"):
            if name not in values and name not in faults:
                header = name if name in self.grid.columns else f"actual_{name}"
                faults[header] = InputError(self._missing(name, header))
        if faults:
            return None
        if not values.keys() <= _VESSEL_FIELDS:
            values = {name: value for name, value in values.items() if name in _VESSEL_FIELDS}
        return Vessel(**values)

    def report(self) -> None:
        for text, numbers in self._notes.items():
            self.grid.note(f"{text} ({self.grid.name_rows(numbers)})")
        for (text, answer), numbers in self._doubts.items():
            self.grid.doubt(text, answer, rows=numbers)

    def _note(self, text: str, number: int) -> None:
        self._notes[text].append(number)

    def _ask(self, text: str, number: int, answer: Answer) -> None:
        self._doubts[text, answer].append(number)

    @cached_property
    def _rate_text(self) -> str:
        if (column := self.grid.columns.get("rate")) is None:
            return "the default rate, for an hour"
        if any(Converter.states_unit(cell, column) for cell in column.cells[:20]):
            return column.label
        return f"{column.label}, a rate for {'a day' if column.unit == 'd' else 'an hour'}"

    def _missing(self, name: str, header: str) -> str:
        if name == "arrival":
            return EMPTY
        lack = "is empty" if header in self.grid.columns else "has no length"
        unknown = ", and the register does not have it" if self.register else ""
        return f"{lack}{unknown}; fill it in, or give --default length=METRES"

    def _take_deeper_end(self, record: Record) -> None:
        _, values, faults = record
        ends = ("fore_draft", "aft_draft")
        if not values.get("draft") and any(end in values or end in faults for end in ends):
            if fault := next((faults.pop(end) for end in ends if end in faults), None):
                faults.setdefault("draft", fault)
            else:
                values["draft"] = max(values.get(end, 0) for end in ends)

    def _look_up_the_ship(self, record: Record) -> None:
        """Exports write 0 for a length or draft that is not known."""
        number, values, faults = record
        assert self.register is not None
        for name in sorted(self.register.fields):
            if values.get(name) or name in faults:
                continue
            try:
                if (value := self.register.look_up(values, name)) is not None:
                    values[name] = value
                    self._note(f"the {name} is from the register", number)
            except InputError as error:
                faults[name] = error

    def _fill_in_defaults(self, record: Record) -> None:
        number, values, faults = record
        for name, value in self.defaults.items():
            is_a_size = name in ("length", "draft", *self.grid.schema.quantities)
            unknown = name not in values or (is_a_size and not values[name])
            if unknown and name not in faults and name != "handling":
                values[name] = value
                if name == "rate":
                    self._by_default_rate.add(number)
                else:
                    self._note(f"the {name} is the default", number)

    def _take_the_measures(self, record: Record) -> None:
        _, values, faults = record
        for field, quantity in self.grid.schema.quantities.items():
            if field in faults:
                faults["measures"] = FaultOf(field, faults.pop(field))
            # One that the whole list lacks has been asked for, and no call need complain of it.
            elif value := values.get(field) or _ANY_SIZE * (field in self.grid.lacks):
                values["measures"] = [*values.get("measures", ()), (quantity, value)]

    def _prefer_a_stated_stay(self, record: Record) -> None:
        """To a berth's rate. Cranes still go by the moves, since their number is to be planned."""
        number, values, faults = record
        is_by_cranes = self.berths.has_crane_rates and wants_cranes(values)
        if "cargo" in values and not is_by_cranes:
            if among({*values, *faults}, "handling", *ENDS):
                del values["cargo"]
                self._note("the stay that the list states counts, and not the berth's rate", number)
            else:
                self._note("at a place with a rate, the handling time is the cargo over it", number)

    def _keep_its_own_rate(self, record: Record) -> None:
        """It limits the cargo work only where the port has a rate too. A default limits nothing."""
        number, values, faults = record
        if "rate" in faults and "cargo" in values:
            faults["cargo"] = FaultOf("rate", faults.pop("rate"))
        faults.pop("rate", None)
        if (
            not (self._is_saved or (values.get("rate") and "cargo" in values))
            or number in self._by_default_rate
        ):
            values.pop("rate", None)

    def _take_the_cargo(self, record: Record) -> None:
        _, values, faults = record
        source = next((name for name in CARGO_FIELDS if values.get(name) or name in faults), None)
        if source is None:
            values.pop("cargo", None)
        elif source in faults:
            faults["cargo"] = FaultOf(source, faults.pop(source))
        else:
            values["cargo"] = values[source]

    def _weigh_the_cranes(self, record: Record) -> None:
        number, values, _ = record
        if not wants_cranes(values):
            is_bulk = "moves" not in values and self.berths.slowest_rate
            is_open = not (self._is_saved or is_bulk or among(values, "cranes", "max_cranes"))
            if is_open and ("cargo" in values or "moves" in values) and self.berths.has_crane_rates:
                self._ask(
                    "has cargo for the cranes, but no max_cranes; give it, or 0 if it needs none",
                    number,
                    Answer("each such call takes up to four", "defaults.max_cranes", 4),
                )
        elif (
            values.get("handling")
            and "actual_berthing" in values
            and among(values, *ENDS)
            and not among(self.grid.columns, "handling")
        ):
            keep_to_its_stay(values)
            self._note("a moored vessel stays until its departure, whatever its cranes", number)
        elif (
            "cargo" in values and self.berths.has_crane_rates and "handling_by_cranes" not in values
        ):
            self._note("the handling time follows from the moves and the crane rate", number)

    def _keep_the_moves_left(self, record: Record) -> None:
        _, values, faults = record
        if "moves_left" in values and not 0 <= values["moves_left"] <= values.get("cargo", -1):
            faults["moves_left"] = InputError("is no part of the call's moves; correct it")

    def _cranes_give_the_stay(self, values: dict[str, Any]) -> bool:
        by_rate = "cargo" in values and self.berths.has_crane_rates and wants_cranes(values)
        return by_rate or bool(values.get("handling_by_cranes"))

    def _require_a_draft(self, record: Record) -> None:
        """Exports write 0 for a draft that is not known, and it would pass any depth and tide."""
        number, values, faults = record
        if values.get("draft") == 0:
            faults["draft"] = InputError(
                "is 0, which would pass at any tide and depth; give the draft, or "
                f"{Answer('one will do for all such calls', 'defaults.draft', 'METRES')}"
            )
        if values.get("departure_draft") == 0:
            del values["departure_draft"]
            self._note("the departure draft is 0, so the draft on arrival counts instead", number)

    def _read_the_status(self, record: Record) -> None:
        if status := status_of(record.values.pop("status", "")):
            record.values["status"] = status
        record.faults.pop("status", None)

    def _work_out_the_stay(self, record: Record) -> None:
        """The handling time, else the departure, else the cargo and its rate, else the default."""
        number, values, faults = record
        if "handling" in values or "handling" in faults:
            return
        ends = among(values, *ENDS)
        if self._cranes_give_the_stay(values) and not (ends and "actual_berthing" in values):
            values["handling"] = None
            return
        cargo = next((name for name in ("moves", "tonnes", "cargo") if values.get(name)), None)
        if ends:
            self.stays.take_from_the_times(record)
        elif broken := among(faults, "departure", "actual_departure"):
            faults["handling"] = FaultOf(broken[0], faults.pop(broken[0]))
        elif cargo and values.get("rate", 0) > 0:
            values["handling"] = values[cargo] / values["rate"]
            self.by_rate.add(number)
            self._note(
                f"the handling time is {self.grid.label_of(cargo)} over {self._rate_text}", number
            )
        elif broken := among(faults, "moves", "tonnes", "rate"):
            faults["handling"] = FaultOf(broken[0], faults.pop(broken[0]))
        elif "handling" in self.defaults:
            values["handling"] = self.defaults["handling"]
            self._note("the handling time is the default", number)
        elif "cargo" in values and (rate := self.berths.slowest_rate):
            values["handling"] = round(values["cargo"] / rate, 9)
            self.at_slowest_rate.add(number)
        elif any(
            name.startswith((AT, WITH, "handling_at", "handling_by", "cargo", *CRANE_COLUMNS))
            for name in faults
        ):
            return
        elif "handling_at" in values:
            self._keep_to_timed_places(record)
        elif "laytime" in values:
            values["handling"] = values["laytime"]
            self._ask(
                f"only {self.grid.label_of('laytime')} gives a stay, but that is an allowance and "
                "not the work; give the ETD, or the cargo and its rate",
                number,
                Answer("the work takes so long", "accept", "laytime-as-stay"),
            )
        else:
            sources = ("rate",) * bool(cargo) + (
                "departure",
                "handling",
                "actual_departure",
                "moves",
                "tonnes",
                "cargo",
                "laytime",
                *(name for name in self.grid.columns if name.startswith("handling")),
            )
            source = next((name for name in sources if name in self.grid.columns), "handling")
            lack = InputError(
                f"is {'0' if values.get(source) == 0 else 'empty'}; give the handling time or the "
                "ETD, or --default handling=12h"
            )
            if "movement" in values:
                lack = InputError("has no departure after it; add that, or --default handling=12h")
                source = "movement"
            elif cargo and self.berths.has_crane_rates:
                lack = InputError(
                    "gives a handling time only with cranes; add max_cranes, or --default "
                    "max_cranes=4"
                )
                source = cargo
            faults["handling"] = NoStay(source, lack)

    def _keep_to_timed_places(self, record: Record) -> None:
        try:
            keep_to_timed_places(record.values)
        except InputError as error:
            record.faults["handling"] = error
            return
        if len(record.values["berths"]) < len(self.berths.names):
            self._note("a call uses only the berths that it has a time for", record.number)

    def _prefer_what_happened(self, record: Record) -> None:
        number, values, faults = record
        if "actual_arrival" in values:
            values["arrival"], values["arrived"] = values["actual_arrival"], True
            faults.pop("arrival", None)
            if "arrival" in self.grid.columns:
                self._note(f"the arrival is {self.grid.label_of('actual_arrival')}", number)
        elif "actual_arrival" in faults and "arrival" not in values:
            faults.setdefault("arrival", FaultOf("actual_arrival", faults.pop("actual_arrival")))
        if "actual_berthing" in values:
            values["moored"] = values["actual_berthing"]

    def _take_needs_and_links(self, record: Record) -> None:
        number, values, faults = record
        gather_named_values(values)
        if links := {name: values.pop(name) for name in among(values, *LINK_FIELDS)}:
            self.links[number] = links
        for field, example in (("needs", "tugs: 2"), ("measures", "beam: 32")):
            for name in (name for name, figure in values.get(field, ()) if figure is None):
                faults[field] = InputError(
                    f"{quoted(name)} has no number; write it like '{example}'"
                )

    def _doubt_the_window(self, zone: tzinfo | None, record: Record) -> None:
        """It is only drawn, so one that does not go with the arrival must not stop the plan."""
        _, values, faults = record
        arrival = values.get("arrival")
        own = getattr(arrival, "tzinfo", None)
        style = TimeStyle(
            isinstance(arrival, date), zone or own, needs_offsets=bool(own and not zone)
        )
        try:
            if "window_start" in values:
                style.tidy(values["window_start"], "window_start")
        except InputError as error:
            faults["window_start"] = error
            del values["window_start"]

    def _tidy_imo_number(self, record: Record) -> None:
        """Barges and the like have none, and lists then put anything there."""
        record.values["imo"] = imo_number(record.values.get("imo"))
        record.faults.pop("imo", None)

    def _tidy_call_number(self, record: Record) -> None:
        if plain(record.values.get("call_id", "")) in UNKNOWN:
            record.values.pop("call_id", None)

    def _forgive_what_is_not_needed(self, record: Record) -> None:
        """A cell that cannot be read is passed over only if it could make no difference."""
        number, values, faults = record
        for name in list(faults):
            column = self.grid.columns.get(name)
            is_timed = column is not None and column.kind in ("time", "date")
            is_idle = not (
                is_timed
                or name in _VESSEL_FIELDS
                or name.startswith((AT, WITH, "movement", *NAMED_FIELDS))
            )
            is_overtaken = (
                name.startswith(("arrival", "berthing", "departure"))
                and not name.endswith("draft")
                and (f"actual_{name.removesuffix('_date')}" in values)
            )
            if name in self.spare or is_idle or is_overtaken:
                del faults[name]
                if column:
                    self._note(f"{column.label} cannot be read, and is done without", number)
            elif name.startswith(("actual_", *_DISPENSABLE)) and not name.endswith("draft"):
                faults[name] = with_way_out(faults[name], self.grid, name)
