"""Makes vessels, sections, closures and settings of records."""

from dataclasses import fields
from datetime import datetime
from typing import Any

from bap._io.port.numbers import parse_number
from bap._io.port.records import Records
from bap._model.clock import TimeStyle, find_zone
from bap._model.errors import InputError, Problems, quoted
from bap._model.notes import notes
from bap._model.objective import Objective
from bap._model.quay import DEFAULT_QUAY, Closure, Section
from bap._model.scenario import Placed
from bap._model.values import fold, number
from bap._model.vessel import Vessel

SETTING_NAMES = ("clearance", "buffer", "timezone", "not_before")
_COEFFICIENTS = tuple(field.name for field in fields(Objective))
_SHEET_SETTINGS = (*SETTING_NAMES, *_COEFFICIENTS, "dates")


def vessels_of(records: Records, timezone: object, problems: Problems) -> Placed[Vessel]:
    columns, source = records.columns, records.table.source
    if columns and not {"handling", "departure"} & set(columns):
        raise InputError(
            f"{source}: there is no column for the handling time or the ETD; add one, or map one "
            "with --column handling=HEADER (columns= in Python)"
        )
    if {"handling", "departure"} <= set(columns):
        notes.info("%s: the ETD counts only where the handling time is empty", source)
    vessels, places = [], []
    for place, values in records:
        try:
            departure = values.pop("departure", None)
            if "handling" not in values:
                values["handling"] = _stay(values["arrival"], departure, timezone)
        except InputError as error:
            header = (columns.get("departure") or columns["handling"]).header
            problems.note(f"{place}, column {quoted(header)}", error)
            continue
        vessels.append(Vessel(**values))
        places.append(place)
    return Placed(vessels, places)


def _stay(arrival: Any, departure: Any, timezone: object) -> float:
    if departure is None:
        raise InputError("is empty; give the handling time or the ETD")
    dated = isinstance(arrival, datetime)
    zone = None if timezone is None else find_zone(timezone)
    own_zone = dated and zone is None and arrival.tzinfo
    style = TimeStyle(dated, own_zone or zone, needs_offsets=bool(own_zone))
    stay = style.tidy(departure, "the ETD") - style.tidy(arrival, "the ETA")  # type: ignore[operator]
    hours: float = stay.total_seconds() / 3600 if dated else round(stay, 12)  # type: ignore[union-attr,arg-type]
    if hours <= 0:
        raise InputError("the ETD is not after the ETA; correct one of them")
    return hours


def sections_of(records: Records, problems: Problems) -> list[Section]:
    sections = []
    any_depth = any("depth" in values for _, values in records)
    any_name = any("quay" in values for _, values in records)
    for place, values in records:
        if any_depth and "depth" not in values:
            notes.warning("%s: no depth is given, so any draft is taken to fit there", place)
        with problems.at(place):
            if "quay" not in values and any_name:
                raise InputError("the quay has no name, though others do; fill it in")
            sections.append(
                Section(
                    values["from"],
                    values["to"],
                    depth=values.get("depth"),
                    kinds=values.get("kinds", ()),
                    quay=values.get("quay", DEFAULT_QUAY),
                )
            )
    return sections


def closures_of(records: Records, problems: Problems) -> Placed[Closure]:
    closures, places = [], []
    for place, values in records:
        with problems.at(place):
            closures.append(
                Closure(
                    values["from"],
                    values["to"],
                    values["start"],
                    values["end"],
                    quay=values.get("quay"),
                )
            )
            places.append(place)
    return Placed(closures, places)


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
