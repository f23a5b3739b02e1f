"""Makes closures and settings of records."""

from datetime import date, timedelta
from typing import Any

from bap._io.port.account import Answer, doubt
from bap._io.port.numbers import parse_number
from bap._io.port.records import Records
from bap._io.port.settings import CHANNEL_NAMES, DURATIONS
from bap._io.tables.source import known_version
from bap._model.cranes import Outage
from bap._model.errors import InputError, Problems, quoted
from bap._model.instance import Placed
from bap._model.notes import notes
from bap._model.objective import TERMS
from bap._model.quay import Closure, Section
from bap._model.quays import Quays
from bap._model.values import fold, number
from bap._model.vessel import Vessel, crane_count

SETTING_NAMES = ("clearance", "buffer", "timezone", "not_before")
_SHEET_SETTINGS = (
    *SETTING_NAMES,
    *CHANNEL_NAMES,
    *DURATIONS,
    *TERMS,
    "move_cost",
    "position_step",
    "dates",
    "version",
)


def closures_of(
    records: Records, quays: Quays | None, problems: Problems
) -> tuple[Placed[Closure], Placed[Outage]]:
    """A row without 'from' and 'to' closes its whole quay, unless it names cranes."""
    closures, outages, places, outage_places = [], list[Outage](), [], list[str]()
    for place, values in records:
        with problems.at(place):
            for name in (name for name in ("start", "end") if name not in values):
                raise InputError(f"the closure has no {name}; fill it in")
            period = values["start"], end_of_period("closure", place, values["end"])
            if "crane" in values or _is_outage(values):
                cranes = _cranes_out(values)
                outages += [Outage(crane, *period, quay=values.get("quay")) for crane in cranes]
                outage_places += [place] * len(cranes)
            if not _is_outage(values) and (closure := _closure(place, values, period, quays)):
                closures.append(closure)
                places.append(place)
    return Placed(closures, places), Placed(outages, outage_places)


def _is_outage(values: dict[str, Any]) -> bool:
    return bool({"crane", "first_crane"} & set(values)) and not {"from", "to"} & set(values)


def _cranes_out(values: dict[str, Any]) -> list[int | str]:
    if "crane" in values:
        return [values["crane"]]
    first = crane_count(values["first_crane"], "first_crane", positive=True)
    return [*range(first, first + crane_count(values.get("cranes", 1), "cranes", positive=True))]


def _closure(
    place: str, values: dict[str, Any], period: tuple[Any, Any], quays: Quays | None
) -> Closure | None:
    extent = [values.get("from"), values.get("to")]
    if None in extent and quays is not None:
        _, *whole = quays.extents[quays.named(values.get("quay"))]
        extent = [end if own is None else own for own, end in zip(extent, whole, strict=True)]
    if extent[0] is None or extent[1] is None:
        return None
    if values.get("cranes") and "first_crane" not in values:
        if quays and quays.rails:
            answer = Answer("no crane stands idle there", "columns.closures.cranes", "")
            doubt(place, "does not say which cranes it takes; give its first_crane", answer)
        del values["cranes"]
    more = {name: values.get(name) for name in ("quay", "cranes", "first_crane")}
    return Closure(extent[0], extent[1], period[0], period[1], **more)


def end_of_period(noun: str, place: str, end: Any) -> Any:
    """A last day without a time counts whole."""
    if type(end) is not date or end == date.max:
        return end
    notes.info("%s: the %s is taken to include the whole of %s", place, noun, end)
    return end + timedelta(days=1)


def settings_of_sheet(records: Records, problems: Problems) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    coefficients: dict[str, Any] = {}
    for place, values in records:
        name, text = (
            fold(values["setting"]).replace(" ", "_").replace("-", "_"),
            values.get("value"),
        )
        if name == "version":
            settings[name] = known_version(text, place)
            continue
        with problems.at(place):
            if name not in _SHEET_SETTINGS:
                raise InputError(
                    f"unknown setting {quoted(name)}; use one of {', '.join(_SHEET_SETTINGS)}"
                )
            if text is not None:
                value = None if name == "timezone" else parse_number(text, None, ".")
                (coefficients if name in TERMS else settings)[name] = (
                    text if value is None else value
                )
    # Workbooks of format version 1 do not state it, but no others have both these rows.
    if {"not_before", "tardiness"} <= {values["setting"] for _, values in records}:
        settings.setdefault("version", 1)
    return {**settings, "objective": coefficients} if coefficients else settings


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
