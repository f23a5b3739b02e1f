"""Which columns of a call list count, given the rest of the port."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from bap._io.port.account import Answer
from bap._io.port.berth_choice import CARGO_FIELDS, BerthChoice
from bap._io.port.call_links import doubt_idle_link_columns
from bap._io.port.cells import Spelling, as_text
from bap._io.port.crane_calls import drop_crane_columns
from bap._io.port.grid import Column, Grid, some_of
from bap._io.port.handling_cells import json_list
from bap._io.port.handling_columns import doubt_unknown_berths
from bap._io.port.named_values import field_of_named
from bap._io.port.proposals import proposals, require_columns
from bap._io.port.quantities import with_quantity
from bap._io.port.records import (
    lay_out,
    note_unused_columns,
)
from bap._io.port.register import Register
from bap._io.port.schema import Schema
from bap._io.port.schemas import CALLS, STAY_FIELDS, with_columns
from bap._io.port.selection import (
    cancelled_rows,
    comparable,
    place_of,
)
from bap._io.port.settings import Settings
from bap._io.tables.table import Table
from bap._model.errors import Problems, quoted
from bap._model.quay import DEFAULT_QUAY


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
    is_trusted: bool  # likewise, but perhaps in format version 1, which could state far less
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
