"""Makes sections and named berths of records."""

from collections import defaultdict
from typing import Any

from bap._io.cells.vocabulary import NO_LIMIT, squeezed
from bap._io.tables.account import doubt
from bap._io.tables.plausibility import look_over_places
from bap._io.tables.records import Records
from bap._io.tables.schemas import BERTHS
from bap._io.tables.selection import comparable
from bap._model.quay import DEFAULT_QUAY, Berth, Section
from bap._model.vessel import Vessel
from bap._values.doubts import Answer
from bap._values.errors import InputError, Problems, quoted
from bap._values.fields import arguments_in
from bap._values.values import fold, number

_HOURS = ("opens", "closes")
_DASHES = ("", "-", "--", "–", "—", "n/a", "na", "none")


def is_list_of_lengths(records: Records) -> bool:
    return bool(records) and not {"from", "to"} & set(records.grid.columns)


def places_of(records: Records, problems: Problems, is_own: bool) -> list[Section | Berth]:
    """A row that names a berth, and has no positions along a quay, is a berth.

    A table that `is_own`, in bap's keys, means what it says: metres, and no limit without one.
    """
    places: list[Section | Berth] = []
    columns = set(records.grid.columns)
    only_berths = records.grid.schema.titles == BERTHS.titles
    by_lengths = is_list_of_lengths(records)
    key = "berth" if "berth" in columns and (by_lengths or only_berths) else "quay"
    _doubt_cranes_by_section(records)
    filled = {name for _, values in records for name in values}
    has_berths = only_berths or key == "berth"
    _doubt_missing_limits(records, has_berths, is_own)
    if not is_own:
        look_over_places(records.grid, has_berths)
    for count, (place, values) in enumerate(records, 1):
        with problems.at(place):
            _gather_limits(records, values)
            if only_berths or ("berth" in values and not {"from", "to"} & set(values)):
                places.append(_berth(values))
            elif key in filled and key not in values:
                raise InputError(f"the {key} has no name, though others do; fill it in")
            else:
                unnamed = str(count) if by_lengths and len(records) > 1 else DEFAULT_QUAY
                places.append(_section(values, values.get(key, unnamed)))
    if not only_berths and by_lengths and "berth" in filled:
        records.grid.note(
            "each berth takes one vessel at a time; for quays that vessels share, head the column "
            "'quay'"
        )
    return places


def _doubt_missing_limits(records: Records, has_berths: bool, is_own: bool) -> None:
    """A cell such as TBC is no limit to plan by. Nor is a blank among the depths or lengths."""
    grid = records.grid
    index = {row: k for k, (row, _) in enumerate(grid.rows)}
    groups = [("depth", "max_draft"), ("length", "max_length", "to")[: 3 * has_berths]]
    groups += [
        (field,)
        for field in ("max_length", *grid.schema.quantities)
        if not any(field in g for g in groups)
    ]
    for group in groups:
        columns = [grid.columns[field] for field in group if field in grid.columns]
        is_usual = not is_own and len(group) > 1 and any(v.keys() & group for _, v in records)
        for row, (place, values) in zip(records.numbers, records if columns else (), strict=False):
            cells = [comparable(column.cells[index[row]]) for column in columns]
            if values.keys() & group or any(squeezed(cell) in NO_LIMIT for cell in cells):
                continue
            if is_usual or any(cell not in _DASHES for cell in cells):
                name = values.get("berth") or values.get("quay") or f"row {row}"
                shown = quoted(max(cells).upper()) if any(cells) else "empty"
                doubt(
                    place,
                    f"{columns[0].label} is {shown}; fill it in, or write 'no limit'",
                    Answer("any vessel fits", "accept", f"{name} {group[0].replace('_', ' ')}"),
                    even_if_saved=True,
                )


def _gather_limits(records: Records, values: dict[str, Any]) -> None:
    limits = dict(values.get("limits", ()))
    for name in (name for name, most in limits.items() if most is None):
        raise InputError(f"the limit {quoted(name)} has no number; write it like 'beam: 26'")
    limits |= {
        q: values[field] for field, q in records.grid.schema.quantities.items() if field in values
    }
    if "max_length" in values:
        is_berth = "berth" in values and not {"from", "to"} & set(values)
        is_berth |= records.grid.schema.titles == BERTHS.titles
        most, own = values.pop("max_length"), values.get("length")
        own = values["to"] - values["from"] if {"from", "to"} <= set(values) else own
        if own is None or is_berth:
            values["length"] = min(most, own or most)
        else:
            limits["length"] = most
    values["limits"] = limits


def _doubt_cranes_by_section(records: Records) -> None:
    """Such a column may say how many stand in each section, which is no rule that bap has."""
    counts = defaultdict(set)
    for _, values in records:
        if "cranes" in values and {"from", "to"} & set(values):
            counts[fold(values.get("quay", ""))].add(values["cranes"])
    if any(len(own) > 1 for own in counts.values()):
        records.grid.drop(
            "cranes", "differs between the sections of a quay; give the whole quay's number"
        )
        for _, values in records:
            values.pop("cranes", None)


def _berth(values: dict[str, Any]) -> Berth:
    length = values.get("length")
    if length is None and {"from", "to"} <= set(values):
        length = round(values["to"] - values["from"], 9)
    name = values.get("berth") or values["quay"]
    return Berth(**arguments_in(values | {"berth": name, "length": length}, Berth))


def _section(values: dict[str, Any], quay: str) -> Section:
    if any(name in values for name in _HOURS):
        raise InputError(
            "only a named berth opens and closes; list it under 'berth', or use a closure"
        )
    if "length" not in values and not {"from", "to"} <= set(values):
        raise InputError("needs both 'from' and 'to', or a length; fill them in")
    low = values.get("from", values["to"] - values.get("length", 0) if "to" in values else 0)
    high = values["to"] if "to" in values else low + values["length"]
    return Section(**arguments_in(values | {"from": low, "to": high, "quay": quay}, Section))


def quay_spanning(vessels: list[Vessel], source: str) -> Section:
    """A list in which every vessel has its own range needs no other quay."""
    if any(vessel.max_position is None for vessel in vessels):
        raise InputError(
            f"{source}: no quay is given; add --quay with a file or a length (quay= in Python), or "
            "a sheet named 'quay' or 'berths'"
        )
    highs = [number(vessel.max_position, "max_position") for vessel in vessels]
    return Section(
        min((max(0, v.min_position or 0) for v in vessels), default=0), max(highs, default=1)
    )
