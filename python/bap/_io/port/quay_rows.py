"""Makes sections and named berths of records."""

from collections import defaultdict
from typing import Any

from bap._io.port.records import Records
from bap._io.port.schemas import BERTHS
from bap._model.errors import InputError, Problems
from bap._model.notes import notes
from bap._model.quay import DEFAULT_QUAY, USE_FIELDS, Berth, Section
from bap._model.values import fold

_HOURS = ("opens", "closes")


def is_list_of_lengths(records: Records) -> bool:
    return bool(records) and not {"from", "to"} & set(records.grid.columns)


def places_of(records: Records, problems: Problems) -> list[Section | Berth]:
    """A row that names a berth, and has no positions along a quay, is a berth."""
    places: list[Section | Berth] = []
    columns = set(records.grid.columns)
    only_berths = records.grid.schema.titles == BERTHS.titles
    by_lengths = is_list_of_lengths(records)
    key = "berth" if "berth" in columns and (by_lengths or only_berths) else "quay"
    _drop_cranes_by_section(records)
    filled = {name for _, values in records for name in values}
    for count, (place, values) in enumerate(records, 1):
        if "depth" in filled and "depth" not in values:
            notes.warning("%s: no depth is given, so any draft is taken to fit there", place)
        with problems.at(place):
            if only_berths or ("berth" in values and not {"from", "to"} & set(values)):
                places.append(berth := _berth(values))
                if berth.length is None and filled & {"length", "to"}:
                    notes.warning("%s: no length is given, so any vessel fits there", place)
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


def _drop_cranes_by_section(records: Records) -> None:
    """Such a column may say how many stand in each section, which is no rule that bap has."""
    counts = defaultdict(set)
    for _, values in records:
        if "cranes" in values and {"from", "to"} & set(values):
            counts[fold(values.get("quay", ""))].add(values["cranes"])
    if any(len(own) > 1 for own in counts.values()):
        records.grid.warn(
            "the cranes are not used, since the sections of a quay differ; give the whole quay's "
            "number"
        )
        for _, values in records:
            values.pop("cranes", None)


def _berth(values: dict[str, Any]) -> Berth:
    length = values.get("length")
    if length is None and {"from", "to"} <= set(values):
        length = round(values["to"] - values["from"], 9)
    given = {name: values[name] for name in (*USE_FIELDS, *_HOURS) if name in values}
    return Berth(values.get("berth") or values["quay"], length, **given)


def _section(values: dict[str, Any], quay: str) -> Section:
    if any(name in values for name in _HOURS):
        raise InputError(
            "only a named berth opens and closes; list it under 'berth', or use a closure"
        )
    if "length" not in values and not {"from", "to"} <= set(values):
        raise InputError("needs both 'from' and 'to', or a length; fill them in")
    low = values.get("from", values["to"] - values.get("length", 0) if "to" in values else 0)
    high = values["to"] if "to" in values else low + values["length"]
    return Section(
        low, high, quay=quay, **{name: values[name] for name in USE_FIELDS if name in values}
    )
