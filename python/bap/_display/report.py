"""One self-contained HTML page: a chart to explore, the plan, and its key figures."""

import json
import re
from collections.abc import Iterable
from datetime import datetime
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from bap._display.chart_data import chart_data
from bap._display.plan_table import FIGURES, moment_text, plan_columns, with_short_times
from bap._display.risk_text import RISK_NOTE, risk_columns
from bap._display.scene import Scene
from bap._display.summary import Briefing, invalidity, key_figures
from bap._model.movements import MOVEMENT_COLUMNS, has_movement_list, movement_rows
from bap._model.outcomes import Spread
from bap._model.plan import Plan
from bap._model.revision import Revision
from bap._values.clock import time_text

_MOVEMENT_HEADINGS = {key: key.title() for key in MOVEMENT_COLUMNS} | {"name": "Vessel"}
_MODULES = ("svg", "axes", "marks", "legend", "chart", "navigation", "report")  # imported first


def report_html(briefing: Briefing) -> str:
    plan, revision, violations = briefing.plan, briefing.revision, briefing.violations
    scene, columns = Scene(plan, revision), plan_columns(plan, revision)
    numeric = ", ".join(f":nth-child({k})" for k, name in enumerate(columns, 1) if name in FIGURES)
    lists = briefing.lists() | {"Warnings on the files that were read": briefing.reading_warnings}
    headings = "".join(f"<th>{escape(heading)}</th>" for heading in columns)
    alert = _list(invalidity(violations), map(str, violations))
    style = _asset("chart.css") + _asset("report.css")
    return Template(_asset("report.html")).substitute(
        style=f"{style}#plan tr > :is({numeric}) {{ text-align: right; }}",
        # A page that is one file has nowhere to import from.
        script=re.sub(r"(?m)^import .*\n", "", "".join(_asset(f"{name}.js") for name in _MODULES)),
        title=escape("Berth plan" + f" for {briefing.audience}" * (briefing.audience is not None)),
        period=escape(period_text(scene)),
        figures="".join(
            f"<div><dt>{escape(name)}</dt><dd>{escape(text)}</dd></div>"
            for name, text in key_figures(briefing)
        ),
        alert=f'<section id="invalid">{alert}</section>' * bool(violations),
        lists="".join(_list(heading, lines) for heading, lines in lists.items() if lines),
        plan=_table("plan", headings, "\n".join(_rows(plan, columns, revision))),
        risk=_risk_table(briefing.risk) if briefing.risk else "",
        movements=_movement_list(plan) if has_movement_list(plan.instance) else "",
        # With every "<" escaped, no name can end the script element.
        data=json.dumps(chart_data(plan, scene, briefing.risk)).replace("<", "\\u003c"),
    )


def period_text(scene: Scene) -> str:
    ends = [scene.clock.time(ticks) for ticks in (scene.first, scene.last)]
    texts = (f"{end:%a %d %b %Y}" if isinstance(end, datetime) else time_text(end) for end in ends)
    zone = f" ({scene.clock.style.zone})" if scene.clock.style.zone else ""
    return " to ".join(dict.fromkeys(texts)) + zone if scene.vessels else ""


def _asset(name: str) -> str:
    return files("bap._display").joinpath("web", name).read_text("utf-8")


def _list(heading: str, lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(with_short_times(line))}</li>" for line in lines)
    return f"<h2>{heading}</h2><ul>{items}</ul>"


def _rows(plan: Plan, columns: dict[str, list[str]], revision: Revision | None) -> list[str]:
    changed = {*revision.moved, *revision.new} if revision else set()
    lines = []
    for i in plan.start_ticks.argsort(kind="stable").tolist():
        mark = ' class="changed"' * (i in changed)
        lines.append(f'<tr id="call-{i}"{mark}>{_cells(columns, i)}</tr>')
    return lines


def _cells(columns: dict[str, list[str]], index: int) -> str:
    return "".join(f"<td>{escape(cells[index])}</td>" for cells in columns.values())


def _risk_table(risk: Spread) -> str:
    columns = {name: cells for name, cells in risk_columns(risk).items() if any(cells)}
    headings = "".join(f"<th>{heading}</th>" for heading in columns)
    order = risk.plan.start_ticks.argsort(kind="stable").tolist()
    lines = "\n".join(f'<tr id="risk-{i}">{_cells(columns, i)}</tr>' for i in order)
    return f'<h2>Risk</h2><p class="note">{RISK_NOTE}</p>{_table("risk", headings, lines)}'


def _movement_list(plan: Plan) -> str:
    def text(key: str, value: Any) -> str:
        is_time = key in ("begins", "ends") or isinstance(value, datetime | float)
        return escape(moment_text(value) if is_time else str(value or ""))

    rows = movement_rows(plan)
    keys = [key for row in rows[:1] for key in row if key != "call"]
    headings = "".join(f"<th>{escape(_MOVEMENT_HEADINGS.get(key, key))}</th>" for key in keys)
    lines = "\n".join(
        f"<tr>{''.join(f'<td>{text(key, row[key])}</td>' for key in keys)}</tr>" for row in rows
    )
    return f"<h2>Movements</h2>{_table('movements', headings, lines)}"


def _table(name: str, headings: str, lines: str) -> str:
    inside = f"<thead><tr>{headings}</tr></thead><tbody>{lines}</tbody>"
    return f'<div class="wide"><table id="{name}">{inside}</table></div>'
