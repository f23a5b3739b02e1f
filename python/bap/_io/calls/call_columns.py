"""Which columns of a call list count, given the rest of the port."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from bap._io.calls.call_links import doubt_idle_link_columns
from bap._io.calls.handling_columns import AT, WITH, doubt_unknown_berths
from bap._io.calls.ship_register import Register
from bap._io.cells.cells import Spelling, as_text
from bap._io.cells.handling_cells import json_list
from bap._io.cells.named_values import field_of_named
from bap._io.formats.table import Table
from bap._io.port.settings import Settings
from bap._io.tables.account import open_grids
from bap._io.tables.grid import Column, Grid, some_of
from bap._io.tables.proposals import proposals, require_columns
from bap._io.tables.quantities import with_quantity
from bap._io.tables.records import lay_out, note_unused_columns
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import CALLS, CRANE_COLUMNS, STAY_FIELDS, with_columns
from bap._io.tables.selection import cancelled_rows, comparable, place_of
from bap._model.quay import DEFAULT_QUAY
from bap._model.quays import Quays
from bap._model.tidy_vessel import at_timed_places
from bap._model.vessel import Vessel, crane_counts
from bap._values import limits
from bap._values.doubts import Answer
from bap._values.errors import Problems, quoted
from bap._values.values import fold

CARGO_FIELDS = ("cargo", "moves", "tonnes")


_COUNTS = ("cranes", "min_cranes", "max_cranes")


class BerthChoice:
    def __init__(self, quays: Quays | None) -> None:
        self.names = list(quays.sections) if quays else []
        self._folded = set(map(fold, self.names))
        rates = [section.rate for section in quays.all_sections()] if quays else []
        self.kinds = {fold(k) for s in (quays.all_sections() if quays else ()) for k in s.kinds}
        self.slowest_rate = min(filter(None, rates), default=None)
        self.has_cranes = bool(quays and quays.rails)
        self.has_crane_rates = bool(quays and any(rail.rate for rail in quays.rails.values()))
        self.counts_cargo = bool(self.slowest_rate or self.has_crane_rates)
        self.quantities = [
            q for q in (quays.limits if quays else ()) if q not in ("length", "draft")
        ]

    @staticmethod
    def ways_to_ignore(quantity: str) -> list[Answer]:
        """The columns that state a limit."""
        return [
            grid.ignoring(column.place)._replace(meaning="the limit does not matter")
            for grid in open_grids()
            for field, column in grid.columns.items()
            if "limits" in grid.schema.fields and grid.schema.quantities.get(field) == quantity
        ]

    def knows(self, name: str) -> bool:
        return fold(name) in self._folded

    def listed_in(self, text: str) -> list[str]:
        """The names in a cell; one that holds a separator itself is not split."""
        parts = [text] if self.knows(text) else re.split(r"\|" if "|" in text else "[;,]", text)
        return [part.strip() for part in parts if part.strip()]

    def take_berth(self, values: dict[str, Any]) -> None:
        """One berth is a pin, and several are a choice."""
        names = self.listed_in(values.get("berth", ""))
        if len(names) == 1:
            values.setdefault("quay", names[0])
        elif names:
            values.setdefault("berths", names)


@dataclass(frozen=True)
class Surroundings:
    """What the rest of the port means for the reading of its calls."""

    spelling: Spelling
    register: Register | None
    spare: Collection[str]  # the fields that make no difference to a plan here
    berths: BerthChoice
    quay_is_a_berth_list: bool
    quay_is_broken: bool
    needs_drafts: bool
    is_saved: bool  # the list is part of an instance that bap wrote, and means what it says
    is_trusted: bool  # bap saved it, in any version, and it is not known to be edited
    pools: Collection[str]
    connection_time: float
    notice_time: float


def measuring(schema: Schema, quantities: Collection[str]) -> Schema:
    for quantity in quantities:
        if quantity not in schema.quantities.values():
            schema = with_quantity(schema, quantity)
    return schema


def lay_out_calls(
    table: Table,
    settings: Settings,
    port: Surroundings,
    defaults: Collection[str],
    problems: Problems,
) -> Grid:
    supplied = {*defaults, *(port.register.fields if port.register else ())}
    schema = with_columns(CALLS, settings.columns).without_need_for(supplied)
    schema = measuring(schema, port.berths.quantities)
    grid = lay_out(table, schema, port.spelling, port.spare, port.berths.names, port.pools)
    if not grid.header:
        return grid
    _arrive_at_the_berth(grid)
    if "cargo" in port.spare:
        grid.columns.pop("cargo", None)
    if "kind" not in (*grid.columns, *schema.chosen, *supplied):
        _find_the_kinds(grid, port.berths.kinds)
    if not (port.berths.has_cranes or port.quay_is_broken):
        drop_crane_columns(grid)
    has = {*grid.columns, *defaults}
    by_cargo = ("rate" in has or port.berths.counts_cargo) and has.intersection(CARGO_FIELDS)
    by_place = any(name.startswith(("handling", "movement")) for name in has)
    if port.quay_is_broken and not (by_cargo or by_place or has.intersection(STAY_FIELDS)):
        problems.raise_if_any()  # its rates or names may be what is missing
    require_columns(grid, [*schema.needs, *([] if by_cargo or by_place else [STAY_FIELDS])])
    _decide_on_berths(grid, settings, port)
    doubt_unknown_berths(grid)
    _drop_idle_traffic_columns(grid, port)
    _doubt_missing_measures(grid, port, supplied)
    _doubt_several_ports(grid, settings)
    note_unused_columns(grid, settings.where_of_calls)
    return grid


def _find_the_kinds(grid: Grid, kinds: set[str]) -> None:
    """A column such as "Cargo" that speaks in the words of the places' kinds."""

    def has_kinds(place: int) -> bool:
        cells = grid.sample(place)
        return 2 * sum(comparable(cell) in kinds for cell in cells) > len(cells)

    if kinds and len(found := list(filter(has_kinds, grid.free_places()))) == 1:
        header = str(grid.header[found[0]] or "")
        grid.columns["kind"] = Column(
            found[0], header, "kind", "text", "", cells=grid.cells(found[0])
        )
        grid.note(f"the kind is {quoted(header)}, since that has the kinds that the places accept")


def _drop_idle_traffic_columns(grid: Grid, port: Surroundings) -> None:
    if port.is_saved:
        return
    doubt_idle_link_columns(grid)
    idle = [] if port.pools else [key for key in grid.columns if field_of_named(key) == "needs"]
    if idle:
        grid.note("the port has no pools, so the calls' needs are not used; give --pools FILE")
    for key in idle + ["notice", "laytime_start"] * ("demurrage" not in grid.columns):
        grid.columns.pop(key, None)


def _doubt_missing_measures(grid: Grid, port: Surroundings, supplied: Collection[str]) -> None:
    if any(field_of_named(name) == "measures" for name in grid.columns) or port.is_saved:
        return
    for field, quantity in grid.schema.quantities.items():
        if quantity in port.berths.quantities and field not in (*grid.columns, *supplied):
            grid.doubt(
                f"the port limits the {quantity}, but no column has it",
                grid.mapping("one does", field, "HEADER"),
                Answer("one figure will do for all", f"defaults.{field}", "NUMBER"),
                *port.berths.ways_to_ignore(quantity),
            )
            grid.lacks.add(field)


def _doubt_several_ports(grid: Grid, settings: Settings) -> None:
    column = grid.columns.get("port")
    if column and all(place_of(grid, c) != column.place for c in settings.where_of_calls):
        cancelled = cancelled_rows(grid)
        cells = zip(grid.rows, column.cells, strict=True)
        ports = sorted({comparable(c, str) for (k, _), c in cells if k not in cancelled} - {""})
        if len(ports) > 1:
            choices = (Answer(f"yours is {p}", "where", f"port={p}") for p in ports[:5])
            grid.doubt(f"has the calls of several ports: {some_of(ports, 30)}", *choices)


def _arrive_at_the_berth(grid: Grid) -> None:
    """A list that has no arrivals is planned from its times of berthing."""
    columns = grid.columns
    berthings = [columns[name] for name in ("berthing", "actual_berthing") if name in columns]
    if not berthings or {"arrival", "actual_arrival"} & {*columns, *grid.schema.chosen}:
        return
    for name in [name for name in columns if "berthing" in name]:
        field = name.replace("berthing", "arrival")
        source = columns[name] if name.startswith("actual") else columns.pop(name)
        columns[field] = replace(source, field=field)
    headers = " or ".join(column.label for column in berthings)
    text = f"there is no column for the arrival, so each call is planned from {headers}"
    if likely := proposals(grid, ["arrival"]).get("arrival"):
        own = grid.mapping("there is none", "arrival", berthings[0].header)
        grid.doubt("no column is known to be the arrival", likely, own)
    else:
        grid.note(text)


def _decide_on_berths(grid: Grid, settings: Settings, port: Surroundings) -> None:
    """A column of berths pins the calls to a list of berths. Beside a long quay it may not."""
    pin = grid.columns.get("quay")
    choosing = {place_of(grid, c) for c in settings.where_of_calls if c.wanted}
    if pin and pin.place in choosing and port.berths.names == [DEFAULT_QUAY]:
        del grid.columns["quay"]  # the one quay, which has no name, is the chosen one
    listed = grid.columns.get("berths")
    if listed and not port.quay_is_a_berth_list and _names_quays(grid, listed, port) is False:
        grid.drop("berths", "names no berth or quay")
    wished = grid.columns.get("preferred_quay")
    if wished and not port.quay_is_broken and _names_quays(grid, wished, port) is False:
        grid.drop("preferred_quay", "names no berth or quay")
    column = grid.columns.get("berth")
    if column is None or column.certain:
        return
    names_quays = _names_quays(grid, column, port) and "quay" not in grid.columns
    if names_quays and port.quay_is_a_berth_list:
        grid.note(f"{quoted(column.header)} pins each call; --column berth= frees them")
        return
    if (
        port.quay_is_a_berth_list
        and not port.quay_is_broken
        and "quay" not in grid.columns
        and _names_quays(grid, column, port) is False
    ):
        grid.drop("berth", "names none of the port's berths")
        return
    del grid.columns["berth"]
    if names_quays:
        grid.note(f"to keep each call at its quay, give {grid.flag('quay', column.header)}")


def _names_quays(grid: Grid, column: Column, port: Surroundings) -> bool | None:
    """``None`` if its cells are empty."""
    names: list[object] = []
    for cell in grid.sample(column.place):
        if not isinstance(cell, dict):
            names += json_list(cell) or port.berths.listed_in(
                str(cell if isinstance(cell, list) else as_text(cell))
            )
    return any(port.berths.knows(str(name)) for name in names) if names else None


def gather_handling(values: dict[str, Any]) -> None:
    """Joins the times by place from all their columns."""
    pairs = list(values.pop("handling_at", ()))
    if isinstance(values.get("handling"), list):
        pairs += values.pop("handling")
    pairs += [(key.removeprefix(AT), time) for key, time in values.items() if key.startswith(AT)]
    if pairs:
        values["handling_at"] = pairs


def keep_to_timed_places(values: dict[str, Any]) -> None:
    """A call that has no general handling time can use only the berths that it has one for."""
    values |= at_timed_places(values["handling_at"], values.get("quay"), values.get("berths", ()))


def drop_crane_columns(grid: Grid) -> None:
    """For a port that has none."""
    names = [
        name
        for name in grid.columns
        if name in (*CRANE_COLUMNS, "moves_left") or name.startswith(WITH)
    ]
    if headers := ", ".join(quoted(grid.columns.pop(name).header) for name in names):
        grid.note(f"{headers} would count with --cranes N, or a column 'cranes' for the quay")


def gather_crane_times(values: dict[str, Any]) -> None:
    pairs = [(int(key.removeprefix(WITH)), t) for key, t in values.items() if key.startswith(WITH)]
    if pairs:
        values["handling_by_cranes"] = [*values.get("handling_by_cranes", ()), *pairs]


def wants_cranes(values: dict[str, Any]) -> bool:
    return any(values.get(name) for name in (*_COUNTS, "handling_by_cranes"))


def keep_to_its_stay(values: dict[str, Any]) -> None:
    """A moored vessel's own times say how long it takes, with however many cranes."""
    given: dict[str, Any] = {name: int(values[name]) for name in _COUNTS if name in values}
    if all(0 <= count <= limits.CRANES for count in given.values()):
        vessel = Vessel(0, 1, 1, handling_by_cranes=values.get("handling_by_cranes", ()), **given)
        values["handling_by_cranes"] = dict.fromkeys(crane_counts(vessel), values["handling"])
