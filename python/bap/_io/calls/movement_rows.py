"""A pilots' list, which has a row for each movement, as calls."""

from dataclasses import replace
from typing import Any

from bap._io.cells.vocabulary import MOVEMENTS, squeezed
from bap._io.formats.table import is_empty
from bap._io.tables.grid import Grid, Record, cell_at
from bap._io.tables.headers import meanings_within
from bap._io.tables.selection import comparable, wall_time
from bap._values.doubts import Answer
from bap._values.errors import InputError
from bap._values.values import bare_ship_name, imo_number

_TIMES = (
    "actual_arrival",
    "arrival",
    "actual_berthing",
    "berthing",
    "actual_departure",
    "departure",
)
_STAYS = {"handling", "moves", "tonnes", "cargo", "laytime"}


def movement_of(cell: Any) -> str | None:
    return MOVEMENTS.get(squeezed(comparable(cell)[:40]))


def claim_movements(grid: Grid) -> None:
    """Takes a column that says "in" or "out", if the rows are not whole calls."""
    schema = grid.schema
    if "movement" not in schema.fields or "movement" in schema.chosen:
        return
    fields = [schema.field_of(header) for header in grid.header]
    for name in schema.chosen:
        for k in schema.chosen_places(name, grid.header):
            fields[k] = name
    place = next((k for k in grid.free_places() if _says_which_way(grid, k)), None)
    if place is None or _are_whole_calls(grid, fields, place):
        return
    chosen = {"movement": str(grid.header[place]).strip()}
    if set(fields).isdisjoint(_TIMES):
        for meaning in ("time", "date"):
            own = [str(h).strip() for h in grid.header if meaning in meanings_within(str(h))]
            if len(own) == 1:
                chosen.setdefault("arrival", own[0])
    grid.schema = replace(schema, chosen=chosen | dict(schema.chosen))


def _says_which_way(grid: Grid, place: int) -> bool:
    if not all(isinstance(cell_at(cells, place), str | None) for _, cells in grid.rows[:3]):
        return False
    ways = [movement_of(cell) for cell in grid.sample(place)]
    is_named = squeezed(comparable(grid.header[place])) in ("movement", "move", "movementtype")
    has_both = {"in", "out"} <= set(ways)
    return bool(ways) and 5 * ways.count(None) <= len(ways) and (is_named or has_both)


def _are_whole_calls(grid: Grid, fields: list[str | None], place: int) -> bool:
    def is_filled(cells: list[Any], *names: str) -> bool:
        return any(not is_empty(cell_at(cells, k)) for k, f in enumerate(fields) if f in names)

    if any(is_filled(c, *_TIMES[:4]) and is_filled(c, *_TIMES[4:]) for _, c in grid.rows):
        return True
    if _STAYS.isdisjoint(fields):
        return False
    if "name" not in fields:
        return True
    ships = {
        way: {
            comparable(cell_at(c, fields.index("name")))
            for _, c in grid.rows
            if movement_of(cell_at(c, place)) == way
        }
        for way in ("in", "out")
    }
    return ships["in"].isdisjoint(ships["out"])


def paired(grid: Grid, records: list[Record]) -> list[Record]:
    """Each arrival gets its ship's next departure. A ship that only leaves is in port already."""
    if "handling" in grid.columns:
        grid.drop("handling", "may be the time of a movement, and not the stay")
    timed, calls = [], []
    for record in records:
        _, values, faults = record
        values.pop("handling", None)
        field = next((name for name in _TIMES if name in values), None)
        if (way := movement_of(values.get("movement"))) not in ("in", "out"):
            header, cell = grid.columns["movement"].header, values.get("movement", "")
            without = Answer("such rows do not matter", "where", f"{header}!={cell}")
            faults["movement"] = InputError(f"is neither an arrival nor a departure; {without}")
        elif not (values.get("name") or values.get("imo")):
            faults["movement"] = InputError("names no ship; give its name or its IMO number")
        if field is None or "movement" in faults or record.number in grid.slid:
            values.setdefault("handling", 1)  # so that only its true fault is told
            calls.append(record)
        else:
            timed.append((wall_time(values[field], grid.zone), way == "in", field, record))
    timed.sort(key=lambda entry: entry[:2])
    in_port: dict[str, Record] = {}
    seen = set()
    for _, is_arrival, field, record in timed:
        values = record.values
        ship = imo_number(values.get("imo")) or bare_ship_name(values.get("name", ""))
        if is_arrival:
            calls.append(record)
            in_port[ship] = record
        elif call := in_port.pop(ship, None):
            call.values["departure"] = values[field]
            call.faults.update(record.faults)
            if values.get("draft"):
                call.values.setdefault("departure_draft", values["draft"])
        elif ship in seen:
            record.faults["arrival"] = InputError(
                "leaves again without having come; add its arrival"
            )
            calls.append(record)
        elif wall_time(values[field], grid.zone) > timed[0][0]:
            first = timed[0][3].values[timed[0][2]]
            values |= {"departure": values.pop(field), "arrival": first, "actual_berthing": first}
            grid.note(f"row {record.number} only leaves, and so is in port from the list's start")
            calls.append(record)
        seen.add(ship)
    return sorted(calls, key=lambda record: record.number)
