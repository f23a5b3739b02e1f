"""Finds the columns that hold the handling time at one berth, or with some cranes."""

import re
from collections.abc import Iterable, Mapping

from bap._io.cells.units import short_unit, suits, usable_units
from bap._io.cells.vocabulary import squeezed
from bap._io.tables.grid import Column, Grid
from bap._values.errors import InputError, quoted

AT = "handling at "  # such a column's field is this and the berth's name
WITH = "handling with "  # and this and a number of cranes
_CRANES = re.compile(
    r"(?:by[\W_]*cranes[\W_]*(\d\d?)|(?:with\W*)?(\d\d?)[\W_]*(?:cranes?|qcs?))\b", re.I
)
_LONGEST_HEADER = 200


def claim_handling_columns(grid: Grid, units: Mapping[int, str], berths: Iterable[str]) -> None:
    """Before all other columns are matched: with a berth D, "Handling D" is not in days."""
    names = sorted(berths, key=len, reverse=True)
    schema = grid.schema
    chosen = {place for name in schema.chosen for place in schema.chosen_places(name, grid.header)}
    for place, header in enumerate(grid.header if len(names) > 1 else ()):
        if (
            not isinstance(header, str)
            or len(header) > _LONGEST_HEADER
            or place in chosen | grid.settled
        ):
            continue
        for name in names:
            if (unit := _unit_if_handling_at(grid, header, name)) is None:
                continue
            where = f"{grid.table.source}, column {quoted(header.strip())}"
            unit = short_unit(unit or units.get(place, ""), "duration")
            if not suits(unit, "duration"):
                raise InputError(f"{where}: its unit must be {usable_units('duration')}")
            if AT + name in grid.columns:
                raise InputError(f"{where}: {quoted(name)} has another column too; remove one")
            grid.columns[AT + name] = Column(place, header.strip(), AT + name, "duration", unit)
            break


def claim_crane_columns(grid: Grid, units: Mapping[int, str]) -> None:
    """Such as "Handling 2 cranes"."""
    for place in grid.free_places() if "handling_by_cranes" in grid.schema.fields else ():
        header = str(grid.header[place]).strip()
        if len(header) > _LONGEST_HEADER or not (match := _CRANES.search(header)):
            continue
        field, unit = grid.schema.certain_field(header.replace(match[0], " "))
        unit, name = (
            short_unit(unit or units.get(place, ""), "duration"),
            f"{WITH}{int(match[1] or match[2])}",
        )
        if field == "handling" and suits(unit, "duration"):
            if name in grid.columns:
                raise InputError(
                    f"{grid.table.source}, column {quoted(header)}: another is for as many cranes; "
                    f"remove one"
                )
            grid.columns[name] = Column(place, header, name, "duration", unit)


def _unit_if_handling_at(grid: Grid, header: str, name: str) -> str | None:
    if squeezed(name) not in squeezed(header) or squeezed(header) == "handlingat":
        return None
    # A header that has a meaning as it stands keeps it, but for a berth's own capital letter.
    meant = grid.schema.field_of(header) is not None
    if meant and not (len(name) <= 2 and not name.islower()):
        return None
    spelt = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W\d_]+|\d+", name)))
    pattern = rf"(?<![A-Za-z0-9]){spelt}(?![A-Za-z0-9])"
    rest, found = re.subn(pattern, " ", header, count=1, flags=0 if meant else re.IGNORECASE)
    rest = re.sub(r"[(\[]\s*[)\]]", " ", rest)
    for field, unit in (grid.schema.certain_field(rest), grid.schema.likely_field(rest)):
        if spelt and found and field in ("handling", "handling_at"):
            return unit
    return None


def doubt_unknown_berths(grid: Grid) -> None:
    """Of the columns that begin as those for a berth do, but name none."""
    stems = {
        squeezed(column.header.split()[0])
        for field, column in grid.columns.items()
        if field.startswith(AT)
    }
    for place in grid.free_places():
        header = grid.header[place]
        text = squeezed(header) if isinstance(header, str) else ""
        if text.startswith(("handlingat", *filter(None, stems))):
            question = f"{quoted(header)} names no berth or quay; check its spelling"
            grid.doubt(question, grid.ignoring(place))
