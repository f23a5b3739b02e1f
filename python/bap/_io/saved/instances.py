"""An instance as the tables of a saved file."""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import zip_longest
from typing import Any

from bap._io.calls.own_columns import saved_cell
from bap._io.cells.cells import Converter
from bap._io.cells.handling_cells import as_objects
from bap._io.cells.named_values import NAMED_FIELDS, as_named_objects, named_values_text
from bap._io.formats.seal import sealed
from bap._io.formats.source import FORMAT_VERSION
from bap._io.formats.workbook import workbook_bytes
from bap._io.port.own_settings import INSTANCE_FORMAT
from bap._io.port.settings import names_where
from bap._io.saved.rows import grid_of, json_bytes
from bap._io.tables.grid import Column
from bap._io.tables.schemas import CALLS, RULE_TABLES
from bap._io.tables.sheet_roles import ROLES
from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.quay import Berth, Section
from bap._model.vessel import Vessel, needs_cranes
from bap._rules.cranes import Rail, with_handling
from bap._rules.registry import RULES
from bap._rules.rule import Rows
from bap._rules.tide import tidy_tide
from bap._values import limits
from bap._values.errors import InputError
from bap._values.fields import row_of


def template_of(table: str) -> list[str]:
    """The columns that it always has."""
    return (CALLS if table == "vessels" else ROLES[table]).template.split()


def stated_settings(instance: Instance, is_typed: bool) -> dict[str, Any]:
    """Those that an instance holds. Where they are `is_typed` over, durations have their unit."""
    settings = {name: getattr(instance, name) for name in names_where(to="instance")}
    usual = asdict(Objective(waiting=instance.objective.waiting))
    settings["objective"] = {
        term: value
        for term, value in asdict(instance.objective).items()
        if value != usual[term] or term in ("waiting", "makespan", "tardiness")
    }
    if tide := instance.tide:
        settings |= {"channel_depth": tide.depth, "under_keel": tide.under_keel}
        if tide.curve != tidy_tide(replace(tide, curve=None), instance.clock.style).curve:
            settings["tide_curve"] = tide.curve
    settings["headway"] = instance.channel and instance.channel.headway
    for name in settings.keys() & names_where(kind="duration") if is_typed else ():
        settings[name] = settings[name] and _spelt_duration(instance, settings[name])
    settings["move_cost"] = instance.provenance.move_cost
    return {name: value for name, value in settings.items() if value is not None}


def _spelt_duration(instance: Instance, hours: float) -> Any:
    """With clock times, in minutes if that loses nothing."""
    if not instance.clock.style.dated:
        return hours
    minutes = round(hours * 60)
    return f"{minutes} min" if minutes * (1 / 60) == hours else f"{hours:.15f}".rstrip("0") + "0 h"


def instance_bytes(instance: Instance, suffix: str, *, is_template: bool = False) -> bytes:
    """A template is a workbook to edit. It has no version and no seal, and is read with care."""
    in_cells = suffix != ".json"
    settings = stated_settings(instance, in_cells)
    tables = instance_tables(instance, in_cells=in_cells, is_template=is_template)
    if not in_cells:
        return sealed(json_bytes(INSTANCE_FORMAT, FORMAT_VERSION, settings | tables))
    objective = settings.pop("objective")
    if not instance.clock.style.dated:
        settings["dates"] = "numbers"
    if not is_template:
        settings = {"version": FORMAT_VERSION} | settings
    elif instance.objective == Objective():
        objective = {}
    sheets = {
        "calls" if name == "vessels" else name: grid_of(rows, template_of(name))
        for name, rows in tables.items()
    }
    if is_template and "tide" in sheets:
        sheets["tide"][0][1] += " (m)"
    sheets["settings"] = [["setting", "value"], *map(list, (settings | objective).items())]
    return workbook_bytes(sheets) if is_template else sealed(workbook_bytes(sheets))


def instance_tables(
    instance: Instance, *, in_cells: bool = True, is_template: bool = False
) -> dict[str, Rows]:
    """Rows without the values that are not set. `in_cells` is for a sheet, rather than JSON."""
    # The places keep their order, so a berth that comes before a section is among the sections.
    split = max((k for k, p in enumerate(instance.quay, 1) if isinstance(p, Section)), default=0)
    rails = instance.quays.rails.values()
    tables: dict[str, Rows] = {
        "vessels": [_vessel_row(vessel, in_cells, rails) for vessel in instance.vessels],
        "quay": [_place_row(place, in_cells) for place in instance.quay[:split]],
        "berths": [_place_row(place, in_cells) for place in instance.quay[split:]],
        **{rule.name: rule.rows(instance) for rule in RULES if rule.columns},
        "delays": _delay_rows(instance),
    }
    for rows in (tables["quay"], tables["berths"]) if in_cells else ():
        _spell_out_no_limit(rows)
    for name, schema in RULE_TABLES.items() if in_cells else ():
        for row in tables[name]:
            for key, value in row.items():
                if isinstance(value, bool):
                    row[key] = "yes" if value else "no"
                elif schema.fields[key].kind == "duration" and isinstance(value, int | float):
                    row[key] = _spelt_duration(instance, value)
    if is_template and any(place.rate for place in instance.quay):
        for row in (row for row in tables["vessels"] if row.get("cargo")):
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
            for row in (row for row in rows if field == "depth" or "berth" in row):
                row.setdefault(field, "no limit")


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


def _with_named_values(row: dict[str, Any], in_cells: bool) -> dict[str, Any]:
    for name in row.keys() & NAMED_FIELDS:
        if pairs := list(row[name]):
            row[name] = named_values_text(pairs) if in_cells else as_named_objects(pairs)
    return row


def _vessel_row(vessel: Vessel, in_cells: bool, rails: Collection[Rail]) -> dict[str, Any]:
    row = _with_named_values({"name": None, "kind": None} | row_of(vessel), in_cells)
    row["actual_arrival"] = vessel.arrival if vessel.arrived else None
    if pairs := list(dict(vessel.handling_at).items()):
        row["handling_at"] = _handling_cell(pairs) if in_cells else as_objects(pairs)
    if times := dict(vessel.handling_by_cranes).items():
        row["handling_by_cranes"] = "; ".join(f"{count}: {time}" for count, time in times)
    if vessel.details:
        row["own_columns"] = saved_cell(vessel)
    with suppress(InputError):
        if (
            needs_cranes(vessel)
            and with_handling(vessel, rails) == vessel
            and not vessel.handling_at
            and (vessel.departure, vessel.departed) == (None, None)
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
    row = _with_named_values(row_of(place), in_cells)
    if isinstance(place, Berth) and place.length is None:
        row["factor"] = place.factor  # a row without any figure would be taken for a footnote
    if isinstance(row.get("bollard_spacing"), tuple):
        del row["bollard_spacing"]  # they have a table of their own
    return row
