"""Which columns of a call list count, given the rest of the port."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from bap._io.port.berth_choice import CARGO_FIELDS, BerthChoice
from bap._io.port.call_links import drop_idle_link_columns
from bap._io.port.cells import Spelling, as_text
from bap._io.port.crane_calls import drop_crane_columns
from bap._io.port.grid import Column, Grid
from bap._io.port.handling_cells import json_list
from bap._io.port.handling_columns import warn_of_unknown_berths
from bap._io.port.named_values import field_of_named
from bap._io.port.proposals import proposals, require_columns
from bap._io.port.records import (
    lay_out,
    note_unused_columns,
)
from bap._io.port.register import Register
from bap._io.port.schemas import CALLS, STAY_FIELDS, with_columns
from bap._io.port.selection import (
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
    has_tide: bool
    is_saved: bool  # the list is part of an instance that bap wrote, and means what it says
    pools: Collection[str]
    connection_time: float | None
    notice_time: float


def lay_out_calls(
    table: Table,
    settings: Settings,
    port: Surroundings,
    defaults: Collection[str],
    problems: Problems,
) -> Grid:
    supplied = {*defaults, *(port.register.fields if port.register else ())}
    schema = with_columns(CALLS, settings.columns).without_need_for(supplied)
    grid = lay_out(table, schema, port.spelling, port.spare, port.berths.names, port.pools)
    if not grid.header:
        return grid
    _arrive_at_the_berth(grid)
    if "cargo" in port.spare:
        grid.columns.pop("cargo", None)
    if not (port.berths.has_cranes or port.quay_is_broken):
        drop_crane_columns(grid)
    has = {*grid.columns, *defaults}
    by_cargo = ("rate" in has or port.berths.counts_cargo) and has.intersection(CARGO_FIELDS)
    by_place = any(name.startswith("handling") for name in has)
    if port.quay_is_broken and not (by_cargo or by_place or has.intersection(STAY_FIELDS)):
        problems.raise_if_any()  # its rates or names may be what is missing
    require_columns(grid, [*schema.needs, *([] if by_cargo or by_place else [STAY_FIELDS])])
    _decide_on_berths(grid, settings, port)
    warn_of_unknown_berths(grid)
    _drop_idle_traffic_columns(grid, port)
    note_unused_columns(grid, settings.where_of_calls)
    return grid


def _drop_idle_traffic_columns(grid: Grid, port: Surroundings) -> None:
    if port.is_saved:
        return
    drop_idle_link_columns(grid, port.connection_time)
    idle = [] if port.pools else [key for key in grid.columns if field_of_named(key) == "needs"]
    if idle:
        grid.warn("the port has no pools, so the calls' needs are not used; give --pools FILE")
    for key in idle + ["notice", "laytime_start"] * ("demurrage" not in grid.columns):
        grid.columns.pop(key, None)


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
    if flag := proposals(grid, ["arrival"]).get("arrival"):
        grid.warn(f"{text}; if this is right, add {flag}")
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
        grid.warn(f"{quoted(listed.header)} names no berth or quay, and is not used")
        del grid.columns["berths"]
    wished = grid.columns.get("preferred_quay")
    if wished and not port.quay_is_broken and _names_quays(grid, wished, port) is False:
        grid.warn(f"{quoted(wished.header)} names no berth or quay, and is not used")
        del grid.columns["preferred_quay"]
    column = grid.columns.get("berth")
    if column is None or column.certain:
        return
    names_quays = _names_quays(grid, column, port) and "quay" not in grid.columns
    if names_quays and port.quay_is_a_berth_list:
        grid.note(f"{quoted(column.header)} pins each call; --column berth= frees them")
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
