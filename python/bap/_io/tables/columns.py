"""Decides which column is which field: the user's word first, then the certain, then the likely."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from bap._io.cells.units import short_unit, suits, usable_units
from bap._io.cells.vocabulary import OTHER_DATUMS, UNKNOWN, UPDATES, phrases, plain, squeezed
from bap._io.tables.grid import Column, Grid
from bap._io.tables.headers import Header, is_unrelated, meanings_within, sense_of, unit_within
from bap._io.tables.schema import without_last_brackets
from bap._io.tables.schemas import CALLS
from bap._io.tables.slid_rows import holds_dates
from bap._values.errors import Problems, quoted
from bap._values.fields import WAYS
from bap._values.values import fold

_EVENTS = ("arrival", "berthing", "departure")
_BY_INNER_KEY = {*_EVENTS, *(f"actual_{e}" for e in _EVENTS), "length", "draft", "time", "height"}


def match_columns(grid: Grid, units: Mapping[int, str], spare: Collection[str]) -> None:
    """Fills ``grid.columns``. A doubt about one of the `spare` fields only leaves it out."""
    schema = grid.schema
    chosen = _without_actuals(grid)
    found = {name: _chosen(grid, name, units) for name in chosen}
    # A pinned start is the time of berthing too.
    twins = {"start": ("berthing", "actual_berthing"), "berthing": ("start",)}
    taken = {column.place: twins.get(name, ()) for name in found for column in found[name]}
    others: dict[str, list[Column]] = defaultdict(list)
    for place in grid.free_places():
        column = _recognised(grid, place, grid.header[place], units.get(place, ""))
        if column is None or column.field not in taken.get(place, [column.field]):
            continue
        # Whoever names the arrival's column does not want the actual arrival in its stead.
        estimate = column.field.removeprefix("actual_").removesuffix("_date")
        if column.field not in chosen and not ("actual_" in column.field and estimate in chosen):
            others[column.field].append(column)
        else:
            grid.settled.add(place)  # the user has named another column for its field, or none
    _add_inner_keys(grid, others, chosen)
    _tell_actuals_from_estimates(others, chosen)
    found |= {name: _contenders(grid, rivals) for name, rivals in others.items()}

    problems = Problems()
    for name, rivals in found.items():
        if not rivals:
            continue
        column, flag = rivals[0], f"--column {schema.prefix}{name}="
        if doubt := _doubt(rivals, flag, any(name in need for need in schema.needs)):
            if name in chosen or (column.certain and name not in spare):
                problems.append(f"{grid.table.source}{doubt}")
            elif name in spare:
                grid.note(f"left out{doubt}")
            else:
                rights = (grid.mapping(f"it is {c.label}", name, c.header) for c in rivals)
                none = grid.mapping("it does not matter", name, "")
                grid.doubt(doubt.lstrip(":, ").partition(";")[0], *rights, none)
            grid.settled.update(rival.place for rival in rivals)
            continue
        grid.columns[name] = column
        if column.header in grid.table.inner_keys and not schema.field_of(column.header):
            grid.note(f"{quoted(column.header)} is taken as the {name}, by its last key")
    problems.raise_if_any()
    _settle(grid)
    _doubt_a_part_of_the_work(grid)


def _doubt_a_part_of_the_work(grid: Grid) -> None:
    """Such as "Load" alone, beside a "20' discharge" that is not known."""

    def is_a_part(header: object) -> bool:
        return isinstance(header, str) and not meanings_within(header).isdisjoint(WAYS)

    for column in grid.columns.values():
        if column.kind != "amount" or column.certain or not is_a_part(column.header):
            continue
        others = (replace(column, place=k, header=grid.header[k]) for k in grid.free_places())
        if more := [c for c in others if is_a_part(c.header) and _holds_figures(grid, c)]:
            total = "+".join(c.header for c in (column, *column.also, *more))
            grid.doubt(
                f"the {column.field} are in {column.label}, but {more[0].label} may be work too",
                grid.mapping("it is", column.field, total),
                *(grid.ignoring(other.place) for other in more),
            )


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
    kind, wanted = schema.fields[name].kind, schema.chosen[name]
    for place in schema.chosen_places(name, grid.header):
        header = str(grid.header[place]).strip()
        # "length=ESLORA (ft)" supplies a unit that the header lacks, or that bap cannot read.
        bare = without_last_brackets(wanted)
        added = Header.of(wanted.removeprefix(bare)).unit if fold(bare) == fold(header) else ""
        known, within = schema.certain_field(header)
        stated = [within * (known == name), Header.of(header).unit, Header.of(wanted).unit]
        stated = [added] if added else [*stated, units.get(place, "")]
        stated = [short_unit(unit, kind) for unit in stated if unit]
        unit = next((u for u in stated if suits(u, kind)), stated[0] if stated else "")
        if not (added or suits(unit, kind)):
            if not ((remark := sense_of(unit)) and not remark.unit):
                grid.note(
                    f"{quoted(unit)} in {quoted(header)} is not taken as a unit; if the column has "
                    f"one, add it, as in {grid.flag(name, header, 'UNIT')}"
                )
            unit = ""
        inferred = "" if unit else short_unit(unit_within(header, kind), kind)
        inferred = inferred if suits(inferred, kind) else ""
        columns.append(Column(place, header, name, kind, unit or inferred, True, bool(inferred)))
    return _as_one(columns) if schema.summed_places(name, grid.header) else columns


def _recognised(grid: Grid, place: int, words: object, unit_beneath: str) -> Column | None:
    header, columns = str(grid.header[place]).strip(), []
    for certain, read in ((True, grid.schema.certain_field), (False, grid.schema.likely_field)):
        name, unit = read(words)
        if name is not None:
            kind = grid.schema.fields[name].kind
            short = short_unit(unit or unit_beneath, kind)
            column = Column(place, header, name, kind, short, certain)
            if certain or _holds_figures(grid, column):
                columns.append(column)
    sound = (column for column in columns if suits(column.unit, column.kind))
    return next(sound, columns[0] if columns else None)


def _add_inner_keys(grid: Grid, found: dict[str, list[Column]], chosen: Collection[str]) -> None:
    """A figure in a nested object goes by its own key, if no other column has its field."""
    taken = {*found, *chosen, *(f"actual_{name}" for name in chosen)}
    used = {column.place for rivals in found.values() for column in rivals}
    used.update(k for name in chosen for k in grid.schema.chosen_places(name, grid.header))
    for place in grid.free_places() if grid.table.inner_keys else ():
        header = grid.header[place]
        if place in used or header not in grid.table.inner_keys or is_unrelated(header):
            continue
        column = _recognised(grid, place, grid.table.inner_keys[header], "")
        if column and column.field not in taken and column.field in _BY_INNER_KEY:
            found[column.field].append(column)


def _tell_actuals_from_estimates(found: dict[str, list[Column]], chosen: Collection[str]) -> None:
    """Beside "Expected arrival", a plain "Arrival" is the actual one."""
    for name, rivals in list(found.items()):
        actual = f"actual_{name}"
        if len(rivals) != 2 or actual in found or actual in chosen or actual not in CALLS.fields:
            continue
        senses = [sense_of(column.header) for column in rivals]
        plain_ones = [c for c, s in zip(rivals, senses, strict=True) if s and not s.is_estimate]
        if len(plain_ones) == 1 and all(senses):
            rivals.remove(plain_ones[0])
            found[actual] = [replace(plain_ones[0], field=actual, certain=False)]


def _contenders(grid: Grid, rivals: list[Column]) -> list[Column]:
    """Those among which there is a real doubt."""
    if len(rivals) < 2:
        return rivals
    name = rivals[0].field
    # "ataTimestamp" beside "ata" says when that was reported.
    events = [column for column in rivals if UPDATES.isdisjoint(phrases(column.header))]
    if 0 < len(events) < len(rivals):
        return _contenders(grid, events)
    others = set(map(squeezed, OTHER_DATUMS))
    on_the_chart = [column for column in rivals if others.isdisjoint(phrases(column.header))]
    if 0 < len(on_the_chart) < len(rivals):
        return _contenders(grid, on_the_chart)
    if grid.schema.fields[name].takes_least and all(suits(c.unit, c.kind) for c in rivals):
        (column,) = _as_one(rivals)
        grid.note(f"the {name} is the least of {column.label}")
        return [column]
    if rivals[0].kind == "amount":
        ways = [meanings_within(column.header).intersection(WAYS) for column in rivals]
        if totals := [column for column, own in zip(rivals, ways, strict=True) if not own]:
            return totals
        if len(set[str]().union(*ways)) == len(rivals):
            return _as_one(rivals)
    return [column for column in rivals if column.certain] or rivals


def _as_one(columns: list[Column]) -> list[Column]:
    return [replace(columns[0], also=columns[1:])]


def _holds_figures(grid: Grid, column: Column) -> bool:
    """A word may mean two things: "Atraque" is a time in one list, and a place in the next."""
    if column.kind in ("text", "list"):
        return True
    texts = [str(cell) for cell in grid.sample(column.place)]
    texts = [text for text in texts if plain(text) not in UNKNOWN]
    may_be_a_place = meanings_within(column.header) & {"berthing", "berth", "roads"}
    is_berthing = column.field.endswith("berthing")
    least = 3 if column.kind in ("time", "date") and (is_berthing or may_be_a_place) else 1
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
        f"use {usable_units(column.kind)}, or give the true one as in {flag}'HEADER (unit)', or if "
        f"that is no unit, {flag}HEADER"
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
    # The period of a closure, where it has no other.
    if "from" in grid.schema.fields and "end" in grid.schema.fields:
        for position, time in (("from", "start"), ("to", "end")):
            if (
                position in columns
                and time not in columns
                and holds_dates(grid, columns[position].place)
            ):
                columns[time] = replace(columns.pop(position), field=time, kind="time")
