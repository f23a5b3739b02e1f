"""Makes sections, closures and settings of records."""

from dataclasses import fields
from datetime import date, timedelta
from typing import Any

from bap._io.port.numbers import parse_number
from bap._io.port.records import Records
from bap._model.errors import InputError, Problems, quoted
from bap._model.notes import notes
from bap._model.objective import Objective
from bap._model.quay import DEFAULT_QUAY, Closure, Quays, Section
from bap._model.scenario import Placed
from bap._model.values import fold, number
from bap._model.vessel import Vessel

SETTING_NAMES = ("clearance", "buffer", "timezone", "not_before")
_COEFFICIENTS = tuple(field.name for field in fields(Objective))
_SHEET_SETTINGS = (*SETTING_NAMES, *_COEFFICIENTS, "dates")


def is_berth_list(records: Records) -> bool:
    return bool(records) and not {"from", "to"} & set(records.grid.columns)


def sections_of(records: Records, problems: Problems) -> list[Section]:
    """Each row of a list of berths is a quay of its own, from 0 to its length."""
    sections, berths = [], is_berth_list(records)
    key = "berth" if berths and "berth" in records.grid.columns else "quay"
    any_depth = any("depth" in values for _, values in records)
    any_name = any(key in values for _, values in records)
    for count, (place, values) in enumerate(records, 1):
        if any_depth and "depth" not in values:
            notes.warning("%s: no depth is given, so any draft is taken to fit there", place)
        with problems.at(place):
            if key not in values and any_name:
                raise InputError("the quay has no name, though others do; fill it in")
            name = values.get(key, str(count) if berths and len(records) > 1 else DEFAULT_QUAY)
            low = values.get(
                "from", values["to"] - values.get("length", 0) if "to" in values else 0
            )
            high = values["to"] if "to" in values else low + values["length"]
            kinds = values.get("kinds", ())
            sections.append(Section(low, high, depth=values.get("depth"), kinds=kinds, quay=name))
    return sections


def closures_of(records: Records, quays: Quays | None, problems: Problems) -> Placed[Closure]:
    """A closure without 'from' and 'to' is of its whole quay."""
    closures, places = [], []
    if records and not {"from", "to"} <= set(records.grid.columns):
        records.grid.warn("without 'from' and 'to', each closure reaches to the ends of its quay")
    by_whole_days = any(
        type(values["end"]) is date and values["start"] == values["end"] for _, values in records
    )
    for place, values in records:
        with problems.at(place):
            extent = [values.get("from"), values.get("to")]
            if None in extent and quays is not None:
                _, *whole = quays.extents[quays.named(values.get("quay"))]
                extent = [
                    own if own is not None else end for own, end in zip(extent, whole, strict=True)
                ]
            end = _end_of_closure(place, values["end"], by_whole_days)
            if extent[0] is not None and extent[1] is not None:
                closures.append(
                    Closure(extent[0], extent[1], values["start"], end, quay=values.get("quay"))
                )
                places.append(place)
    return Placed(closures, places)


def _end_of_closure(place: str, end: Any, by_whole_days: bool) -> Any:
    """A day is its first minute, unless a closure from a day to the same shows otherwise."""
    if type(end) is not date or end == date.max:
        return end
    if by_whole_days:
        notes.info("%s: the closure is taken to include the whole of %s", place, end)
        return end + timedelta(days=1)
    notes.warning(
        "%s: the closure ends at 00:00 on %s; to include that day, write '%s 24:00'",
        place,
        end,
        end,
    )
    return end


def settings_of_sheet(records: Records, problems: Problems) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    coefficients: dict[str, Any] = {}
    for place, values in records:
        name, text = fold(values["setting"]).replace(" ", "_"), values.get("value")
        with problems.at(place):
            if name not in _SHEET_SETTINGS:
                raise InputError(
                    f"unknown setting {quoted(name)}; use one of {', '.join(_SHEET_SETTINGS)}"
                )
            if text is not None:
                value = None if name == "timezone" else parse_number(text, None, ".")
                (coefficients if name in _COEFFICIENTS else settings)[name] = (
                    text if value is None else value
                )
    return {**settings, "objective": coefficients} if coefficients else settings


def objective_of(value: object) -> Objective:
    if isinstance(value, Objective):
        return value
    if not isinstance(value, dict) or not set(value) <= set(_COEFFICIENTS):
        raise InputError(
            f"the objective must have only the keys {', '.join(_COEFFICIENTS)}, not {quoted(value)}"
        )
    return Objective(**value)


def quay_spanning(vessels: list[Vessel], source: str) -> Section:
    """A list in which every vessel has its own range needs no other quay."""
    if any(vessel.max_position is None for vessel in vessels):
        raise InputError(
            f"{source}: no quay is given; add --quay with a file or a length (quay= in Python), or "
            "a sheet named 'quay'"
        )
    highs = [number(vessel.max_position, "max_position") for vessel in vessels]
    return Section(
        min((max(0, v.min_position or 0) for v in vessels), default=0), max(highs, default=1)
    )
