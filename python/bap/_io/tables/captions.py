"""The unit, zone and datum that a file states outside its headers, and what follows from them."""

import re
from collections.abc import Callable, Iterator
from datetime import date, tzinfo
from functools import cache
from typing import Any, NamedTuple

from bap._io.cells.cells import Converter
from bap._io.cells.dates import TimeOfDay
from bap._io.cells.units import HOURS_IN, METRES_IN, UNIT_NAMES, ZONE
from bap._io.cells.vocabulary import (
    CAMEL_HUMP,
    CHART_DATUMS,
    OTHER_DATUMS,
    QUANTITIES,
    UNITS,
    phrases,
    plain,
    squeezed,
    tokens,
)
from bap._io.cells.zones import LOCAL, agreed_zone, zones_in
from bap._io.tables.grid import Column, Grid
from bap._io.tables.headers import Header, meanings_within
from bap._io.tables.schemas import TIDE
from bap._io.tables.split_times import is_figure
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted
from bap._values.fields import Kind

_MOST_LINES, _LONGEST_LINE = 300, 1000
_MOST_COLUMNS = 200
_SAMPLE = 50
_DAILY = {word for word, unit in UNITS.items() if unit == "d" and len(word) > 2} - {
    "day",
    "days",
    "daily",
}
_DAILY |= {"aday", "dailyrate", "dailyrates"}
_USUAL_UNITS: dict[Kind, str] = {"length": "m", "duration": "h", "rate": "h"}
_VERTICAL = {"draft", "depth", "height"}
_MEASURED = {*_VERTICAL, *QUANTITIES.values(), "length", "stay", "time", "laytime", "rate"}
_EVERYTHING = {"all", "dimensions", "measurements", "figures", "unit", "units"}
_OF_ALL = re.compile(r"(?:^|\(|\b(?:berths|quays|calls|list|particulars|vessels|ships) )in \w+\)?$")
_IN_A_UNIT = re.compile(r"(?:\b[ie][nm] |[(\[:=] ?)([^\W\d_]+)")
_ENDS_IN_A_ZONE = re.compile(r"(.{0,30}\d:\d\d(?: ?[AP]M)?) ([A-Z]{2,3}T|MES?Z)")
_TIME_UNITS = {"s": "second", "min": "minute", "m": "minute", "d": "day"}
IN_THE_CELLS = "each cell's own unit"
_SYSTEMS = {"english": "ft", "imperial": "ft", "metric": "m"}
_NO_UNITS = ("berths", "foot", "pe", "pie", "km")  # these are more often other words
_DATUM = re.compile(
    rf"\b({'|'.join(map(re.escape, sorted(CHART_DATUMS | OTHER_DATUMS, key=len, reverse=True)))})\b"
)


class Statement(NamedTuple):
    values: set[str]
    line: str  # the first that says so


def heed_statements(grid: Grid) -> None:
    """Gives columns the unit and zone that are stated, unless there is a doubt which are meant."""
    lines = _lines(grid)
    has_plain_times = any(
        column.kind == "time" and all(map(is_figure, grid.sample(column.place)))
        for column in grid.columns.values()
        if column.field == "arrival"
    )
    for column in grid.all_columns():
        if column.field == "height":
            _heed_unit_of_heights(grid, column, _stated(lines, _units_in, "unit"))
        elif (
            not column.unit
            and column.kind in _USUAL_UNITS
            and not (column.kind == "duration" and has_plain_times)
        ):
            _heed_units(grid, column, lines)
    is_tide = grid.schema.titles == TIDE.titles
    around = _stated(lines, lambda line, about: _zones_in(line, about, is_tide), "zone")
    for column in grid.columns.values():
        if column.kind in ("time", "date") and column.unit not in HOURS_IN:
            is_a_zone = UNITS.get(squeezed(column.header)) == "utc"
            own = zones_in(column.unit or column.header * is_a_zone, is_labelled=True)
            if stated := Statement(own, column.header) if own else around:
                _heed_zones(grid, column, stated, is_tide)


def with_offsets(cells: list[Any], port: tzinfo | None) -> list[Any]:
    """Times such as "04:40 EDT" get the offset that this has in the port's zone."""

    @cache
    def offset(word: str) -> str:
        zone = agreed_zone(zones_in(word, is_labelled=True), port) if port else None
        return zone if zone and zone != LOCAL else word

    def spelt_out(cell: Any) -> Any:
        match = isinstance(cell, str) and _ENDS_IN_A_ZONE.fullmatch(cell)
        return f"{match[1]} {offset(match[2])}" if match else cell

    is_wanted = any(isinstance(c, str) and _ENDS_IN_A_ZONE.fullmatch(c) for c in cells[:_SAMPLE])
    return list(map(spelt_out, cells)) if is_wanted else cells


def datums_of(grid: Grid) -> Statement | None:
    headers = [column.header for column in grid.all_columns() if column.kind == "length"]
    return _stated(headers, _datums_in, "datum") or _stated(_lines(grid), _datums_in, "datum")


def unit_text(grid: Grid, column: Column) -> str:
    """The unit or zone that a column is read in."""
    says = f" (the file says {quoted(column.unit_source)})" * bool(column.unit_source)
    if column.kind == "length":
        if any(Converter.states_unit(cell, column) for cell in column.cells[:_SAMPLE]):
            return IN_THE_CELLS
        names = (UNIT_NAMES.get(each.unit or "m", each.unit) for each in (column, *column.also))
        return " and ".join(dict.fromkeys(names)) + says
    if column.kind == "money":
        return f"per {_TIME_UNITS.get(column.unit or 'd', 'hour')}"
    if column.kind in ("duration", "rate"):
        name = _TIME_UNITS.get(column.unit, "hour")
        return f"per {name}" if column.kind == "rate" else f"{name}s"
    if column.kind != "time":
        return ""
    some = [value for value in column.values[:_SAMPLE] if isinstance(value, date | TimeOfDay)]
    if ZONE.fullmatch(column.unit):
        return (column.unit if "/" in column.unit else column.unit.upper()) + says
    if any(getattr(value, "tzinfo", None) or getattr(value, "zone", None) for value in some):
        return "each cell's own zone"
    if column.values and not some:
        return "plain numbers" * any(isinstance(value, int | float) for value in column.values)
    return f"{grid.zone or 'the time of the port'}{says}"


def _lines(grid: Grid) -> list[str]:
    """Titles, footnotes and the like, and the columns that say the same in every row."""
    lines = [*grid.remarks, *grid.table.remarks, *grid.text_lines.values()]
    lines = [line for line in dict.fromkeys(lines) if not grid.ignores(line)][:_MOST_LINES]
    for place in grid.free_places()[:_MOST_COLUMNS]:
        texts = sorted({str(cell).strip() for cell in grid.sample(place)})
        header = str(grid.header[place] or "")
        if 0 < len(texts) <= 2 and (
            _topics(header) & {"unit", "zone", "datum"}
            or all(len(text) > 1 and squeezed(text) in UNITS for text in texts)
        ):
            lines.append(f"{header}: {' and '.join(texts)}")
    return [line[:_LONGEST_LINE] for line in lines]


def _topics(line: str) -> set[str]:
    """The meanings of its words. "Datum" must be its label: a name of one is no topic."""
    return (meanings_within(line) - {"datum"}) | (
        {"datum"} & set(plain(line).split(":")[0].split())
    )


def _stated(
    lines: list[str], read: Callable[[str, set[str]], set[str]], topic: str
) -> Statement | None:
    """Lines that name the topic, as in "Units: feet", overrule those that only mention a value."""
    found = []
    for line in lines:
        about = _topics(line)
        if values := read(line, about):
            found.append((topic in about, values, line))
    best = [entry for entry in found if entry[0]] or found
    return Statement({v for _, values, _ in best for v in values}, best[0][2]) if best else None


def _units_in(line: str, about: set[str]) -> set[str]:
    text, found = plain(CAMEL_HUMP.sub(" ", line)), set()
    # After a number, a unit belongs to that number.
    for figure, lead, word in re.findall(r"(\d[ -]?)?((?:[(\[:=]|\b[ie][nm]) ?)?([^\W\d_]+)", text):
        unit = UNITS.get(word) or (_SYSTEMS.get(word) if "unit" in about else None)
        is_marked = lead or "unit" in about or (len(word) > 1 and word != "mm")
        if unit in METRES_IN and (lead or not figure) and is_marked and word not in _NO_UNITS:
            found.add(str(unit))
    return found - {"mm"} if re.search(r"[hd]\W?mm|mm\W?[dy]", text) else found


def _zones_in(line: str, about: set[str], is_tide: bool) -> set[str]:
    is_labelled = {"zone", "time"} <= about or ("zone" in about and bool(re.search("[:=]", line)))
    is_labelled &= not re.search(r"\bzone\b", plain(line)) or "time" in about
    if not (is_tide or is_labelled or "time" in about):
        return set()
    found = zones_in(line, is_labelled, is_about_times="time" in about)
    return found or ({line} if is_labelled else set())


def _datums_in(line: str, about: set[str]) -> set[str]:
    found = set(_DATUM.findall(plain(line).replace("_", " ")))
    # "Lat" is a latitude too, and two letters may be anything.
    is_meant = about & {"datum", "height"}
    return {datum for datum in found if len(datum) > 3 or is_meant or datum in ("msl", "nap")}


def _heed_unit_of_heights(grid: Grid, column: Column, stated: Statement | None) -> None:
    chosen = grid.schema.chosen.get(column.field, "")
    if (
        not stated
        or column.unit in stated.values
        or (chosen != column.header and Header.of(chosen).unit)
        # Of two columns of heights, the statement may be about the other.
        or (column.unit and stated.values & {UNITS.get(Header.of(h).unit) for h in grid.header})
    ):
        return
    if column.unit or len(stated.values) > 1:
        grid.doubt(
            f"the file says {quoted(stated.line)}, which leaves the unit of {column.label} open",
            *grid.in_units(column, *sorted({*stated.values, column.unit} - {""})),
        )
    column.unit, column.unit_source = column.unit or min(stated.values), stated.line


def _clauses(lines: list[str], kind: Kind) -> Iterator[tuple[set[str], str, str]]:
    """What each is about, its unit and its line. "Lengths, drafts in feet; depths in m" has two."""
    for line in lines:
        about: set[str] = set()
        for clause in re.split(r"[,;]|\. |(?<=feet) and |(?<=res) and |(?<=ers) and ", line):
            about |= _topics(clause) | {QUANTITIES[p] for p in phrases(clause) if p in QUANTITIES}
            is_general = _EVERYTHING.intersection(tokens(clause)) or _OF_ALL.search(plain(clause))
            about |= {"all"} if is_general else set()
            if kind == "length":
                units = _units_in(clause, about)
            elif kind == "rate":
                units = {"d"} if _DAILY & phrases(clause) and "demurrage" not in about else set()
            else:
                words = (
                    _IN_A_UNIT.findall(plain(clause)) if about & {"stay", "time", "laytime"} else []
                )
                units = {UNITS[w] for w in words if len(w) > 2 and UNITS.get(w) in HOURS_IN} - {"m"}
            yield from ((about, unit, line) for unit in units)
            about = set() if units else about


def _heed_units(grid: Grid, column: Column, lines: list[str]) -> None:
    usual, clauses = _USUAL_UNITS[column.kind], list(_clauses(lines, column.kind))
    own = meanings_within(f"{column.header} {column.field.replace('_', ' ')}") & _MEASURED
    own |= {
        grid.schema.quantities.get(column.field, ""),
        column.kind if column.kind == "rate" else "",
    }
    named = [c for c in clauses if c[0] & own or (column.kind == "rate" and "tonnes" in c[0])]
    named = named or [c for c in clauses if "all" in c[0] and not c[0] & _MEASURED]
    if len({unit for _, unit, _ in named}) == 1:
        _, column.unit, column.unit_source = named[0]
        return
    # What is said of depths is not said of lengths, but "lengths" may mean all distances.
    apart = {"laytime"} | (set() if own & _VERTICAL else _VERTICAL | {"air draft"})
    open_ones = [c for c in clauses if not (c[0] & _MEASURED and c[0] & _MEASURED <= apart)]
    if column.kind == "rate":
        open_ones = [c for c in open_ones if "all" in c[0] or not c[0] - {"date"}]
    if others := [c for c in named or open_ones if c[1] != usual]:
        _, unit, line = others[0]
        units = (
            (f"t/{'day' if unit == 'd' else unit}", "t/h")
            if column.kind == "rate"
            else (unit, usual)
        )
        question = f"the file says {quoted(line)}, which may or may not hold for {column.label}"
        grid.doubt(question, *grid.in_units(column, *units))


def _heed_zones(grid: Grid, column: Column, stated: Statement, is_tide: bool) -> None:
    port, in_header = grid.zone, stated.line == column.header
    if column.kind == "date" and not in_header:
        return
    is_binding = is_tide or in_header
    zone = agreed_zone(stated.values, port)
    says = f"the file says {quoted(stated.line)}"
    is_for_certain = any(name.startswith("utc") for name in stated.values) and is_binding
    if zone and (port or is_for_certain or zone == LOCAL):
        column.unit = zone
        column.unit_source = stated.line * (not in_header)
        if column.unit_source and not is_binding and zone != LOCAL:
            grid.note(f"{quoted(column.header)} is read in {zone.upper()}, since {says}")
        return
    flags = " or ".join(grid.flag(column.field, column.header, z) for z in ("UTC+1", "local"))
    if is_binding and (port or is_for_certain):
        raise InputError(
            f"{grid.table.source}: {says}, from which bap cannot tell the zone of "
            f"{quoted(column.header)}; give it, as in {flags}"
        )
    if in_header and not is_tide:
        raise InputError(f"{grid.table.source}: {says}; name the port's zone with --timezone")
    if port or grid.schema.prefix:  # the calls' own zone is the plan's, unless another is given
        grid.doubt(
            f"{says}, from which bap cannot tell how {column.label} differs from the port's time",
            grid.mapping("it does not", column.field, column.header, "local"),
            grid.mapping("it is in a zone such as this", column.field, column.header, "UTC+1")
            if port
            else Answer("the calls are in a zone such as this", "timezone", "Europe/Madrid"),
        )
