"""Makes sections and named berths of records."""

from collections import defaultdict
from typing import Any

from bap._io.port.grid import some_of
from bap._io.port.headers import meanings_within
from bap._io.port.plausibility import look_over_places
from bap._io.port.proposals import proposals
from bap._io.port.records import Records, unused_columns
from bap._io.port.schemas import BERTHS
from bap._io.port.vocabulary import tokens
from bap._model.errors import InputError, Problems, quoted
from bap._model.notes import notes
from bap._model.quay import DEFAULT_QUAY, USE_FIELDS, Berth, Section
from bap._model.values import fold

_HOURS = ("opens", "closes")
_ADMITTED = {"length": "any length", "depth": "any draft", "kinds": "any kind"}
_LIMITS = tuple(_ADMITTED)


def is_list_of_lengths(records: Records) -> bool:
    return bool(records) and not {"from", "to"} & set(records.grid.columns)


def places_of(records: Records, problems: Problems, is_saved: bool) -> list[Section | Berth]:
    """A row that names a berth, and has no positions along a quay, is a berth."""
    places: list[Section | Berth] = []
    columns = set(records.grid.columns)
    only_berths = records.grid.schema.titles == BERTHS.titles
    by_lengths = is_list_of_lengths(records)
    key = "berth" if "berth" in columns and (by_lengths or only_berths) else "quay"
    _drop_cranes_by_section(records)
    filled = {name for _, values in records for name in values}
    has_berths = only_berths or key == "berth"
    if records and (unused_columns(records.grid) or not is_saved):
        _say_what_is_admitted(records, filled, has_berths)
    for _, values in records:
        _keep_to_the_longest_vessel(values, has_berths)
    if rows := [k for k, (_, v) in zip(records.numbers, records, strict=True) if "max_length" in v]:
        records.grid.warn(
            f"{records.grid.columns['max_length'].label} is not kept, since any vessel may use a "
            "quay that is long enough; list named berths, or give the calls their usable berths",
            rows,
        )
    for count, (place, values) in enumerate(records, 1):
        if "depth" in filled and "depth" not in values:
            notes.warning("%s: no depth is given, so any draft is taken to fit there", place)
        with problems.at(place):
            if only_berths or ("berth" in values and not {"from", "to"} & set(values)):
                places.append(berth := _berth(values))
                if berth.length is None and filled & {"length", "max_length", "to"}:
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
    if not is_saved and len(places) == len(records):
        look_over_places(places, records.grid, records.numbers)
    return places


def _say_what_is_admitted(records: Records, filled: set[str], has_berths: bool) -> None:
    """A limit may be in a column whose header is not known."""
    grid, unused = records.grid, unused_columns(records.grid)
    has_length = not has_berths or filled & {"max_length", "to"}
    lacking = [
        name
        for name in _LIMITS[bool(has_length) :]
        if name not in filled and grid.schema.chosen.get(name) != ""
    ]
    if lacking and (unused or "length" in lacking):
        likely = proposals(grid, lacking)
        flags = " or ".join(likely.get(name) or grid.flag(name, "HEADER") for name in lacking)
        admitted = " and ".join(_ADMITTED[name] for name in lacking)
        mend = (
            f"if the limit is in {some_of(unused, 10)}, give {flags}" if unused else "add a column"
        )
        grid.warn(
            f"without a column for the {' or '.join(lacking)}, every "
            f"{'berth' if has_berths else 'section'} admits a vessel of {admitted}; {mend}, or "
            f"confirm with {' '.join(grid.flag(name, '') for name in lacking)}"
        )
    for place in grid.unused_places():
        header = str(grid.header[place])
        meant = meanings_within(header)
        name = (
            "depth" if meant & {"depth", "draft"} else "max_length" if "length" in meant else None
        )
        is_told = {name, "length" * (name == "max_length")} & {*lacking, *grid.schema.chosen}
        if name and not is_told and "unit" not in meant and "air" not in tokens(header):
            grid.warn(
                f"{quoted(header)} is not used; if it is the limit that counts, give "
                f"{grid.flag(name, header)}"
            )


def _keep_to_the_longest_vessel(values: dict[str, Any], is_berth: bool) -> None:
    """Leaves the `max_length` where it is a limit that the place cannot have."""
    if (most := values.pop("max_length", None)) is None:
        return
    own = values["to"] - values["from"] if {"from", "to"} <= set(values) else values.get("length")
    if own is None or is_berth:
        values["length"] = most if own is None else min(own, most)
    elif most < own:
        values["max_length"] = most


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
        low,
        high,
        quay=quay,
        bollards=values.get("bollard_spacing"),
        **{name: values[name] for name in USE_FIELDS if name in values},
    )
