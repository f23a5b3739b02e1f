"""An instance as the tables of a saved file."""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, fields, replace
from itertools import zip_longest
from typing import Any

from bap._io.port.cells import Converter
from bap._io.port.documents import INSTANCE_FORMAT
from bap._io.port.grid import Column
from bap._io.port.handling_cells import as_objects
from bap._io.port.laytimes import LAYTIME_FIELDS
from bap._io.port.named_values import as_named_objects, named_values_text
from bap._io.port.own_columns import saved_cell
from bap._io.port.parts import SETTING_NAMES
from bap._io.saved_rows import Rows, grid_of, json_bytes
from bap._io.saved_traffic import spelt_duration, traffic_tables
from bap._io.tables.seal import sealed
from bap._io.tables.source import FORMAT_VERSION
from bap._io.tables.workbook import workbook_bytes
from bap._model import limits
from bap._model.errors import InputError
from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.quay import CRANE_FIELDS, Berth, Section
from bap._model.rail import Rail, with_handling
from bap._model.tide import tidy_tide
from bap._model.vessel import Vessel, has_fixed_stay, is_history, needs_cranes
from bap._model.windows import call_numbers_in

TEMPLATE_COLUMNS = {
    "vessels": ("name", "kind", "arrival", "handling", "length", "draft"),
    "quay": ("quay", "from", "to", "depth", "kinds"),
    "berths": ("berth", "length", "depth", "kinds"),
    "closures": ("quay", "from", "to", "start", "end"),
    "windows": ("start", "end", "direction", "vessels", "kinds", "rule"),
    "tide": ("time", "height"),
    "cranes": ("quay", "crane", "from", "to", "overlap"),
    "bollards": ("quay", "bollard", "position"),
    "channel": ("leg", "time", "one_way"),
    "pools": ("pool", "size", "period", "need", "kinds", "min_length", "start", "end", "berths"),
    "delays": ("kind", "arrival_delay", "handling_delay"),
    "stoppages": ("start", "end", "stops", "direction", "vessels", "kinds", "reason"),
}


def instance_bytes(
    instance: Instance, suffix: str, without: Collection[str] = (), *, is_template: bool = False
) -> bytes:
    """`without` names fields to leave out; one stays where it sets a rule.

    A template is a workbook to edit. It does not say that bap wrote it, so it is read with care.
    """
    objective = asdict(instance.objective)
    if not instance.objective.demurrage:
        del objective["demurrage"]
    if instance.objective.extra_stay == instance.objective.waiting:
        del objective["extra_stay"]
    if instance.objective.distance == Objective.distance:
        del objective["distance"]
    settings = {name: getattr(instance, name) for name in SETTING_NAMES} | _channel(instance)
    for name in ("crane_interval", "time_step"):
        if hours := getattr(instance, name):
            settings[name] = spelt_duration(instance, hours, suffix != ".json")
    if instance.position_step:
        settings["position_step"] = instance.position_step
    if instance.channel:
        settings["headway"] = spelt_duration(instance, instance.channel.headway, suffix != ".json")
    if (move_cost := instance.provenance.move_cost) is not None and "move_cost" not in without:
        settings["move_cost"] = move_cost
    tables = instance_tables(instance, without, in_cells=suffix != ".json", is_template=is_template)
    if suffix == ".json":
        content = {"objective": objective, **settings, **tables}
        return sealed(json_bytes(INSTANCE_FORMAT, FORMAT_VERSION, content))
    if not instance.clock.style.dated:
        settings["dates"] = "numbers"
    else:
        settings["buffer"] = f"{instance.buffer * 60:.9f}".rstrip("0").rstrip(".") + " min"
    if is_template:
        del settings["not_before"]
        objective = {} if instance.objective == Objective() else objective
    else:
        settings = {"version": FORMAT_VERSION} | settings
    sheets = {
        "calls" if name == "vessels" else name: grid_of(rows, TEMPLATE_COLUMNS[name])
        for name, rows in tables.items()
    }
    if is_template and "tide" in sheets:
        sheets["tide"][0][1] += " (m)"
    sheets["settings"] = [["setting", "value"], *map(list, (settings | objective).items())]
    return workbook_bytes(sheets) if is_template else sealed(workbook_bytes(sheets))


def instance_tables(
    instance: Instance,
    without: Collection[str] = (),
    *,
    in_cells: bool = True,
    is_template: bool = False,
) -> dict[str, Rows]:
    """Rows without the values that are not set. `in_cells` is for a sheet, rather than JSON."""
    traffic = instance.traffic
    if call_numbers_in(instance.windows, instance.vessels) or traffic.links or traffic.stoppages:
        without = set(without) - {"call_id"}
    if instance.crane_interval:
        without = set(without) - {"moves_left"}
    if instance.objective.demurrage:
        without = set(without).difference(LAYTIME_FIELDS)
    order = ["name", "kind", *(field.name for field in fields(Vessel) if field.name not in without)]
    # The places keep their order, so a berth that comes before a section is among the sections.
    split = max((k for k, p in enumerate(instance.quay, 1) if isinstance(p, Section)), default=0)
    tide = zip(instance.tide.times, instance.tide.heights, strict=True) if instance.tide else ()
    rails = instance.quays.rails.values()
    sections = [place for place in instance.quay if isinstance(place, Section)]
    tables: dict[str, Rows] = {
        "vessels": [_vessel_row(vessel, order, in_cells, rails) for vessel in instance.vessels],
        "quay": [_place_row(place, in_cells) for place in instance.quay[:split]],
        "berths": [_place_row(place, in_cells) for place in instance.quay[split:]],
        "closures": [
            {"quay": c.quay, "from": c.from_position, "to": c.to_position}
            | {"start": c.start, "end": c.end, "cranes": c.cranes, "first_crane": c.first_crane}
            for c in instance.closures
        ]
        + [
            {"quay": o.quay, "start": o.start, "end": o.end, "first_crane": o.crane}
            for o in instance.outages
        ],
        "cranes": [
            {
                "quay": s.quay,
                "crane": c.name,
                "from": c.from_position,
                "to": c.to_position,
                "overlap": c.overlap or None,
            }
            for s in sections
            for c in s.reach
        ],
        "bollards": [
            {"quay": s.quay, "bollard": name, "position": position}
            for s in sections
            if isinstance(s.bollards, tuple)
            for name, position in s.bollards
        ],
        "windows": [asdict(window) for window in instance.windows],
        "tide": [{"time": time, "height": height} for time, height in tide],
        **traffic_tables(instance, in_cells),
        "delays": _delay_rows(instance),
    }
    for rows in (tables["quay"], tables["berths"]) if in_cells else ():
        _spell_out_no_limit(rows)
    if is_template and any(place.rate for place in instance.quay):
        for row in (row for row in tables["vessels"] if row["cargo"]):
            row["handling"] = None  # in a list, it would go before the berths' rates
    return {
        name: [
            {k: _guarded(v) if in_cells else v for k, v in row.items() if v not in (None, ())}
            for row in rows
        ]
        for name, rows in tables.items()
        if rows or name in ("vessels", "closures")
    }


def _spell_out_no_limit(rows: Rows) -> None:
    """Once the sheet is edited, an empty cell beside filled ones would be a doubt."""
    for field in ("depth", "length"):
        if any(row.get(field) for row in rows):
            for row in (row for row in rows if row.get(field, 0) is None):
                row[field] = "no limit"


def _delay_rows(instance: Instance) -> Rows:
    if (delays := instance.provenance.delays) is None:
        return []
    rows = [
        {"kind": kind, "arrival_delay": arrival, "handling_delay": handling}
        for kind, own in ((None, delays), *dict(delays.by_kind).items())
        for arrival, handling in zip_longest(own.arrival, own.handling)
    ]
    limits.at_most(len(rows), limits.ROWS - 1, "samples of delays to save", "give fewer")
    return rows


def _vessel_row(
    vessel: Vessel, order: list[str], in_cells: bool, rails: Collection[Rail]
) -> dict[str, Any]:
    renamed = "moored", "departed", "arrived", "details"
    row = {key: getattr(vessel, key) for key in order if key not in renamed}
    row["weight"] = None if vessel.weight == 1 else vessel.weight
    row["actual_arrival"] = vessel.arrival if vessel.arrived and "arrived" in order else None
    row["actual_berthing"] = vessel.moored if "moored" in order or is_history(vessel) else None
    row["actual_departure"] = (
        vessel.departed if "departed" in order or has_fixed_stay(vessel) else None
    )
    if pairs := list(dict(vessel.handling_at).items()):
        row["handling_at"] = _handling_cell(pairs) if in_cells else as_objects(pairs)
    for name in ("needs", "after", "leaves_after", "measures"):
        if pairs := list(dict(getattr(vessel, name)).items()):
            row[name] = named_values_text(pairs) if in_cells else as_named_objects(pairs)
    times = dict(vessel.handling_by_cranes).items()
    row["handling_by_cranes"] = "; ".join(f"{count}: {time}" for count, time in times) or None
    row["own_columns"] = saved_cell(vessel) if "details" in order else None
    with suppress(InputError):
        if (
            needs_cranes(vessel)
            and with_handling(vessel, rails) == vessel
            and not vessel.handling_at
            and (row.get("departure"), row["actual_departure"]) == (None, None)
        ):
            row["handling"] = None  # whoever edits the moves would have to edit this too
    return row


def _handling_cell(pairs: list[tuple[Any, float]]) -> str:
    """As a planner would write it, unless that would be read as something else."""

    def spelt(place: Any) -> str:
        return (
            place if isinstance(place, str) else f"{place[0] or ''} {place[1]}-{place[2]}".strip()
        )

    text = "; ".join(f"{spelt(place)}: {time}" for place, time in pairs)
    with suppress(InputError):
        column = Column(0, "", "handling_at", "duration", "")
        if Converter(None, None, None).convert(text, column) == pairs:
            return text
    return json.dumps(as_objects(pairs), ensure_ascii=False)


def _guarded(value: Any) -> Any:
    """A bar separates names, so a name that has one needs quotes."""
    has_bar = isinstance(value, tuple) and any("|" in name or name[0] == "[" for name in value)
    return json.dumps(value, ensure_ascii=False) if has_bar else value


def _place_row(place: Section | Berth, in_cells: bool) -> dict[str, Any]:
    use: dict[str, Any] = {"depth": place.depth, "kinds": place.kinds}
    if pairs := list(dict(place.limits).items()):
        use["limits"] = named_values_text(pairs) if in_cells else as_named_objects(pairs)
    pace: dict[str, Any] = {
        "factor": None if place.factor == 1 else place.factor,
        "rate": place.rate,
    }
    pace |= {name: getattr(place, name) for name in CRANE_FIELDS}
    if isinstance(place, Section):
        pace["bollard_spacing"] = None if isinstance(place.bollards, tuple) else place.bollards
        return (
            {"quay": place.quay, "from": place.from_position, "to": place.to_position} | use | pace
        )
    if place.length is None:  # a row without any figure would be taken for a footnote
        pace["factor"] = place.factor
    hours = {"opens": place.opens, "closes": place.closes}
    return {"berth": place.name, "length": place.length} | use | hours | pace


def _channel(instance: Instance) -> dict[str, Any]:
    if (tide := instance.tide) is None:
        return {}
    usual = tidy_tide(replace(tide, curve=None), instance.clock.style).curve
    curve = {} if tide.curve == usual else {"tide_curve": tide.curve}
    return {"channel_depth": tide.depth, "under_keel": tide.under_keel, **curve}
