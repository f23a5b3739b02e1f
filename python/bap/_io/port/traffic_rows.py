"""Makes a channel, pools and stoppages of records."""

from collections import defaultdict
from typing import Any

from bap._io.port.header_rows import find_header
from bap._io.port.parts import end_of_period
from bap._io.port.records import Records
from bap._io.port.schema import Schema
from bap._io.port.vocabulary import DIRECTIONS, ONE_WAY, STOPS
from bap._io.port.window_rows import word_in
from bap._io.tables.table import Table
from bap._model.channel import Channel, Leg
from bap._model.errors import InputError, Problems, quoted
from bap._model.instance import Placed
from bap._model.pools import Need, Pool, Shift
from bap._model.stoppages import Stoppage
from bap._model.values import fold

_Rows = list[tuple[str, dict[str, Any]]]


def channel_of_rows(records: Records, problems: Problems) -> Channel | None:
    legs = []
    if records and "one_way" not in records.grid.columns:
        records.grid.note("there is no column 'one_way', so vessels may meet on every leg")
    for place, values in records:
        with problems.at(place):
            way = word_in(records, values, "one_way", ONE_WAY, "no")
            legs.append(Leg(values["time"], one_way=way == "yes", name=values.get("leg")))
    with problems.at(records.grid.table.source):
        return Channel(legs) if legs else None
    return None


def stoppages_of(records: Records, problems: Problems) -> Placed[Stoppage]:
    stoppages, places = [], []
    for place, values in records:
        with problems.at(place):
            stoppages.append(
                Stoppage(
                    *_period("stoppage", place, values),
                    stops=word_in(records, values, "stops", STOPS, "both"),
                    direction=word_in(records, values, "direction", DIRECTIONS, "both"),
                    **{
                        key: values[key]
                        for key in ("vessels", "kinds", "reason", "berths")
                        if key in values
                    },
                )
            )
            places.append(place)
    return Placed(stoppages, places)


def _period(noun: str, place: str, values: dict[str, Any]) -> tuple[Any, Any]:
    for name in (name for name in ("start", "end") if name not in values):
        raise InputError(f"the {noun} has no {name}; fill it in")
    return values["start"], end_of_period(noun, place, values["end"])


def names_in(table: Table, schema: Schema, field: str) -> list[str]:
    """A first look at one column. What is wrong with the table is told when it is read."""
    grid, _ = find_header(table, schema)
    places = schema.chosen_places(field, grid.header) if field in schema.chosen else None
    places = places or [k for k, cell in enumerate(grid.header) if schema.field_of(cell) == field]
    cells = grid.cells(places[0]) if places else []
    return list(dict.fromkeys(cell.strip() for cell in cells if isinstance(cell, str)))


def pools_of(records: Records, problems: Problems) -> Placed[Pool]:
    """A pool has as many rows as it needs for its shifts and its default needs."""
    rows_of: dict[str, _Rows] = defaultdict(list)
    for place, values in records:
        rows_of[fold(values["pool"])].append((place, values))
    pools, places = [], []
    has_bad_rows = len(records) < len(records.grid.rows)  # one of them may hold the size
    for rows in rows_of.values():
        stated: dict[str, Any] = {"shifts": [], "needs": []}
        before = len(problems)
        for place, values in rows:
            with problems.at(place):
                _add_row(stated, place, values)
        place, name = rows[0][0], rows[0][1]["pool"]
        with problems.at(place):
            if len(problems) > before or ("size" not in stated and has_bad_rows):
                continue
            if "size" not in stated:
                raise InputError(f"{quoted(name)} has no size; give it in a row without times")
            pools.append(Pool(name, **stated))
            places.append(place)
    return Placed(pools, places)


def _add_row(stated: dict[str, Any], place: str, row: dict[str, Any]) -> None:
    is_shift, whom = "start" in row or "end" in row, {"kinds", "min_length"} & set(row)
    if is_shift:
        if "size" not in row or "need" in row:
            raise InputError("a row with times is a shift; give it a size, and no need")
        stated["shifts"].append(Shift(*_period("shift", place, row), row["size"]))
    if "need" in row:
        stated["needs"].append(Need(row["need"], **{key: row[key] for key in whom}))
    elif whom:
        raise InputError("has kinds or a min_length, but no need; say how many such a ship needs")
    for key in ("period", "berths", *["size"] * (not is_shift)):
        if key in row and stated.setdefault(key, row[key]) != row[key]:
            raise InputError(f"{quoted(row['pool'])} has another {key} above; keep one of them")
