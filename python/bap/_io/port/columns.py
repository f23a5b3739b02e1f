"""Decides which column is which field: the user's word first, then the certain, then the likely."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from bap._io.port.grid import Column, Grid
from bap._io.port.headers import Header, unit_within
from bap._io.port.units import short_unit, suits, usable_units
from bap._io.port.vocabulary import UNKNOWN, plain
from bap._model.errors import Problems, quoted


def match_columns(grid: Grid, units: Mapping[int, str], spare: Collection[str]) -> None:
    """Fills ``grid.columns``. A doubt about one of the `spare` fields only leaves it out."""
    schema = grid.schema
    chosen = _without_actuals(grid)
    found = {name: _chosen(grid, name, units) for name in chosen}
    # A pinned start is the time of berthing too.
    twins = {"start": ("berthing", "actual_berthing"), "berthing": ("start",)}
    taken = {column.place: twins.get(name, ()) for name in found for column in found[name]}
    others: dict[str, list[Column]] = defaultdict(list)
    for place in grid.unused_places():
        column = _recognised(grid, place, units.get(place, ""))
        if column is None or column.field not in taken.get(place, [column.field]):
            continue
        # Whoever names the arrival's column does not want the actual arrival in its stead.
        estimate = column.field.removeprefix("actual_").removesuffix("_date")
        if column.field not in chosen and not ("actual_" in column.field and estimate in chosen):
            others[column.field].append(column)
    found |= {name: [c for c in rivals if c.certain] or rivals for name, rivals in others.items()}

    problems = Problems()
    for name, rivals in found.items():
        if not rivals:
            continue
        column, flag = rivals[0], f"--column {schema.prefix}{name}="
        if doubt := _doubt(rivals, flag, any(name in need for need in schema.needs)):
            if name in chosen or (column.certain and name not in spare):
                problems.append(f"{grid.table.source}{doubt}")
            else:
                (grid.note if name in spare else grid.warn)(f"left out{doubt}")
            continue
        grid.columns[name] = column
    problems.raise_if_any()
    _settle(grid)


def _without_actuals(grid: Grid) -> dict[str, str]:
    """The user's mapping, less "arrival=ATA": that is used anyway, and its gaps can be filled."""
    schema = grid.schema
    return {
        name: header
        for name, header in schema.chosen.items()
        if not (
            schema.field_of(header) == f"actual_{name}"
            and [str(grid.header[k]).strip() for k in schema.chosen_places(name, grid.header)]
            == [header]
        )
    }


def _chosen(grid: Grid, name: str, units: Mapping[int, str]) -> list[Column]:
    schema, columns = grid.schema, []
    kind = schema.fields[name].kind
    for place in schema.chosen_places(name, grid.header):
        header = str(grid.header[place]).strip()
        # "length=ESLORA (ft)" supplies a unit that the header lacks, or that bap cannot read.
        stated = [Header.of(header).unit, Header.of(schema.chosen[name]).unit, units.get(place, "")]
        known, within = schema.certain_field(header)
        stated = [short_unit(u, kind) for u in ([within] * (known == name) + stated) if u]
        unit = next((u for u in stated if suits(u, kind)), stated[0] if stated else "")
        inferred = "" if unit else short_unit(unit_within(header, kind), kind)
        inferred = inferred if suits(inferred, kind) else ""
        columns.append(Column(place, header, name, kind, unit or inferred, True, bool(inferred)))
    return columns


def _recognised(grid: Grid, place: int, unit_beneath: str) -> Column | None:
    cell, columns = grid.header[place], []
    for certain, read in ((True, grid.schema.certain_field), (False, grid.schema.likely_field)):
        name, unit = read(cell)
        if name is not None:
            kind = grid.schema.fields[name].kind
            short = short_unit(unit or unit_beneath, kind)
            column = Column(place, str(cell).strip(), name, kind, short, certain)
            if certain or _holds_figures(grid, column):
                columns.append(column)
    sound = (column for column in columns if suits(column.unit, column.kind))
    return next(sound, columns[0] if columns else None)


def _holds_figures(grid: Grid, column: Column) -> bool:
    """A word may mean two things: "Atraque" is a time in one list, and a place in the next."""
    if column.kind in ("text", "list"):
        return True
    texts = [str(cell) for cell in grid.sample(column.place)]
    texts = [text for text in texts if plain(text) not in UNKNOWN]
    least = 3 if column.kind in ("time", "date") and column.field.endswith("berthing") else 1
    return 3 * sum(sum(map(str.isdigit, text)) >= least for text in texts) >= len(texts)


def _doubt(rivals: list[Column], flag: str, needed: bool) -> str | None:
    column = rivals[0]
    if len(rivals) > 1:
        return (
            f": both {quoted(column.header)} and {quoted(rivals[1].header)} could be the "
            f"{column.field}; remove one, or choose with {flag}HEADER"
        )
    if suits(column.unit, column.kind):
        return None
    return (
        f", column {quoted(column.header)}: bap does not convert the unit {quoted(column.unit)}; "
        f"use {usable_units(column.kind)}, or give the true one as in {flag}'HEADER (unit)'"
        + ("" if needed or column.field == "handling" else f", or leave it out with {flag}")
    )


def _settle(grid: Grid) -> None:
    columns = grid.columns
    for name in [name for name in columns if name.endswith("_date")]:
        timed = name.removesuffix("_date")
        if timed not in columns:
            columns[timed] = replace(columns.pop(name), field=timed, kind="time")
    # A stay that may be in any unit is worth less than a departure.
    stay, departure = columns.get("handling"), columns.get("departure")
    if stay and departure and departure.certain and not (stay.certain or stay.unit):
        del columns["handling"]
