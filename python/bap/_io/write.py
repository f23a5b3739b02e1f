"""From plans and instances to files."""

import json
from collections.abc import Collection, Iterable
from dataclasses import asdict, fields
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from bap._display.pictures import LARGE, PICTURES, picture_bytes
from bap._display.report import report_html
from bap._display.time_space import draw_plan
from bap._io.files import PathLike, as_path, check_output, write_atomically
from bap._io.port.documents import INSTANCE_FORMAT
from bap._io.port.parts import SETTING_NAMES
from bap._io.read_plan import PLAN_FORMAT
from bap._io.tables.delimited import csv_bytes
from bap._io.tables.source import FORMAT_VERSION
from bap._io.tables.workbook import workbook_bytes
from bap._model.clock import time_text
from bap._model.quay import Section
from bap._model.schedule import COLUMNS
from bap._model.vessel import Vessel, is_history
from bap._objects.instance import Instance, provenance_of, scenario_of
from bap._objects.plan import Plan, revision_of, schedule_of
from bap._objects.result import Result, briefing_of, plan_of

PLAN_SUFFIXES = (".csv", ".xlsx", ".json", ".html", *PICTURES)
INSTANCE_SUFFIXES = (".json", ".xlsx")


def write(item: Plan | Result | Instance, path: PathLike) -> None:
    """Save a plan, a result or an instance, in the format that the name ends in.

    The write is atomic, and never replaces a file that the instance was read from.

    Parameters
    ----------
    item, path
        A plan or result goes to ``.csv``, ``.xlsx`` or ``.json`` (for `read_plan`), to an ``.html``
        report, or to a chart as ``.png``, ``.svg`` or ``.pdf``. An instance goes to ``.json`` or
        ``.xlsx`` (for `read`).
    """
    target = as_path(path)
    if isinstance(item, Instance):
        check_output(target, INSTANCE_SUFFIXES, provenance_of(item).paths)
        data = instance_bytes(item, target.suffix.lower())
    else:
        check_output(target, PLAN_SUFFIXES, provenance_of(plan_of(item).instance).paths)
        data = _plan_bytes(item, target)
    write_atomically(target, data)


def _plan_bytes(item: Plan | Result, target: Path) -> bytes:
    plan, suffix = plan_of(item), target.suffix.lower()
    if suffix in PICTURES:
        return picture_bytes(
            partial(draw_plan, schedule_of(plan), revision_of(plan)), LARGE, suffix
        )
    if suffix == ".html":
        return report_html(briefing_of(item)).encode()
    if suffix == ".xlsx":
        return workbook_bytes({"plan": _grid(plan.rows(), COLUMNS)})
    if suffix == ".csv":
        return table_bytes(plan.rows(), COLUMNS)
    quality = (
        {"lower_bound": item.lower_bound, "status": item.status} if isinstance(item, Result) else {}
    )
    return _json_bytes(PLAN_FORMAT, {"objective": plan.objective, **quality, "plan": plan.rows()})


def instance_tables(
    instance: Instance, without: Collection[str] = ()
) -> dict[str, list[dict[str, Any]]]:
    """The vessels, quay and closures as rows, without the values that are not set."""
    order = ["name", "kind", *(field.name for field in fields(Vessel) if field.name not in without)]
    tables: dict[str, list[dict[str, Any]]] = {
        "vessels": [
            {key: getattr(v, key) for key in order if key != "moored"}
            | {"weight": None if v.weight == 1 else v.weight}
            | {"actual_berthing": v.moored if "moored" in order or is_history(v) else None}
            for v in instance.vessels
        ],
        "quay": [
            {
                "quay": s.quay,
                "from": s.from_position,
                "to": s.to_position,
                "depth": s.depth,
                "kinds": s.kinds or None,
            }
            for s in instance.quay
            if isinstance(s, Section)
        ],
        "closures": [
            {
                "quay": c.quay,
                "from": c.from_position,
                "to": c.to_position,
                "start": c.start,
                "end": c.end,
            }
            for c in instance.closures
        ],
    }
    return {
        name: [{k: v for k, v in row.items() if v is not None} for row in rows]
        for name, rows in tables.items()
    }


TEMPLATE_COLUMNS = {
    "vessels": ("name", "kind", "arrival", "handling", "length", "draft"),
    "quay": ("quay", "from", "to", "depth", "kinds"),
    "closures": ("quay", "from", "to", "start", "end"),
}


def instance_bytes(instance: Instance, suffix: str, without: Collection[str] = ()) -> bytes:
    """`without` names fields of the vessels to leave out; `moored` stays where it sets a rule."""
    settings = {name: getattr(instance, name) for name in SETTING_NAMES}
    tables = instance_tables(instance, without)
    if suffix == ".json":
        return _json_bytes(
            INSTANCE_FORMAT, {"objective": asdict(instance.objective), **settings, **tables}
        )
    if not scenario_of(instance).clock.style.dated:
        settings["dates"] = "numbers"
    else:
        settings["buffer"] = f"{instance.buffer * 60:.9f}".rstrip("0").rstrip(".") + " min"
    sheets = {
        "calls" if name == "vessels" else name: _grid(rows, TEMPLATE_COLUMNS[name])
        for name, rows in tables.items()
    }
    sheets["settings"] = [
        ["setting", "value"],
        *map(list, (settings | asdict(instance.objective)).items()),
    ]
    return workbook_bytes(sheets)


def _grid(rows: list[dict[str, Any]], first_columns: Iterable[str]) -> list[list[Any]]:
    def flat(value: Any) -> Any:
        if not isinstance(value, tuple):
            return value
        # With a bar in the cell, commas and semicolons are read as part of the names.
        return "|".join(value) + "|" * (len(value) == 1 and any(mark in value[0] for mark in ",;"))

    header = list(dict.fromkeys([*first_columns, *(key for row in rows for key in row)]))
    return [header, *([flat(row.get(key)) for key in header] for row in rows)]


def table_bytes(rows: list[dict[str, Any]], first_columns: Iterable[str]) -> bytes:
    grid = _grid(rows, first_columns)
    return csv_bytes(
        [[time_text(v, "T") if isinstance(v, datetime) else v for v in row] for row in grid]
    )


def _json_bytes(kind: str, content: dict[str, Any]) -> bytes:
    """One row to a line, which reads and compares well."""
    dump = json.JSONEncoder(
        ensure_ascii=False, default=lambda moment: time_text(moment, "T")
    ).encode
    lines = []
    for key, value in {"format": kind, "version": FORMAT_VERSION, **content}.items():
        rows = value and isinstance(value, list)
        text = "[\n    " + ",\n    ".join(map(dump, value)) + "\n  ]" if rows else dump(value)
        lines.append(f'  "{key}": {text}')
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()
