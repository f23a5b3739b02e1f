"""Ties the calls of a list together, given that some of its rows are not planned."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from bap._io.cells.cells import as_text
from bap._io.cells.handling_cells import Pairs
from bap._io.cells.named_values import named_values
from bap._io.tables.grid import Grid, some_of
from bap._model.vessel import Vessel
from bap._rules.links import CallIndex
from bap._values.errors import InputError, quoted
from bap._values.values import bare_ship_name

Links = Mapping[str, Pairs]  # of one row, by field


def names_of_rows(grid: Grid) -> set[str]:
    """The names and call numbers, also of the rows that are left out."""
    columns = (grid.columns[name] for name in ("name", "call_id") if name in grid.columns)
    cells = (cell for column in columns for cell in column.cells if cell is not None)
    return {
        bare_ship_name(as_text(cell) or "") for cell in cells if not isinstance(cell, list | dict)
    }


def doubt_idle_link_columns(grid: Grid) -> None:
    """A list may have used these headers for something else."""
    for key, column in list(grid.columns.items()):
        if (
            key in ("after", "leaves_after")
            and key not in grid.schema.chosen
            and "name" in grid.columns
        ):
            try:
                cells = grid.sample(column.place)
                named = {
                    bare_ship_name(n) for cell in cells for n, _ in named_values(cell, lambda _: 0)
                }
            except InputError:
                continue
            if named and named.isdisjoint(names_of_rows(grid)):
                grid.drop(key, "names no call of the list")


def with_links(
    calls: Mapping[int, Vessel], links: Mapping[int, Links], grid: Grid, connection_time: float
) -> list[Vessel]:
    """Both are by row. A link that states no time has the `connection_time`."""
    vessels = list(calls.values())
    if not links:
        return vessels
    index, listed = CallIndex(vessels), names_of_rows(grid)
    own: dict[int, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    dropped = defaultdict(list)
    for i, number in enumerate(calls):
        for field, pairs in links.get(number, {}).items():
            for name, stated in pairs:
                gap, others = connection_time if stated is None else stated, index.others(name, i)
                bare = bare_ship_name(name)
                is_left_out = bare in listed and bare != bare_ship_name(vessels[i].name or "")
                if not others and (is_left_out or field == "connects_to"):
                    dropped[name].append(number)
                    continue
                waits = i
                if field == "connects_to":
                    waits, name = _turned(index, vessels, i, name, grid.place(number))
                gaps = own[waits]["after" if field == "after" else "leaves_after"]
                gaps[name] = max(gap, gaps.get(name, gap))
    if told := [f"{quoted(name)} ({grid.name_rows(rows)})" for name, rows in dropped.items()]:
        grid.note(f"links to calls that are not planned are not kept: {some_of(told, 20)}")
    return [replace(v, **own[i]) if i in own else v for i, v in enumerate(vessels)]  # type: ignore[arg-type]


def _turned(
    index: CallIndex, vessels: list[Vessel], feeder: int, name: str, place: str
) -> tuple[int, str]:
    """The call that a feeder connects to, and the name by which that call knows the feeder."""
    try:
        waits = index.find(name, feeder)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    for own in (vessels[feeder].call_id, vessels[feeder].name):
        if own and index.others(own, waits) == [feeder]:
            return waits, own
    raise InputError(
        f"{place}: connects to {quoted(name)}, but has no name of its own; give it a call number"
    )
