"""One self-contained HTML page: key figures, a chart to explore, and the plan."""

import json
from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime, timedelta
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from bap._display.figures import money_text
from bap._display.risk_text import RISK_NOTE, risk_columns
from bap._display.scene import Band, Scene, section_label
from bap._display.sheets import sheets_of
from bap._display.summary import Briefing, invalidity, key_figures
from bap._model.clock import time_text
from bap._model.movements import MOVEMENT_COLUMNS, has_movement_list, movement_rows
from bap._model.rail import Rail
from bap._model.revision import Revision
from bap._model.schedule import Schedule
from bap._model.spread import Spread
from bap._model.values import position_text

_TIMES = {"Arrives": "arrival", "Moors": "start", "Leaves": "end"}
_FIGURES = ("From", "To", "Waits", "Held", "Late", "Off preferred", "Demurrage")
_MOVEMENT_HEADINGS = {key: key.title() for key in MOVEMENT_COLUMNS} | {"name": "Vessel"}
_NEWS = "Since the last plan"


def report_html(briefing: Briefing, violations: Sequence[str]) -> str:
    plan, revision = briefing.plan, briefing.revision
    scene, figures = Scene(plan, revision), key_figures(briefing)
    columns = _columns(plan, scene, revision)
    numeric = ", ".join(f":nth-child({k})" for k, name in enumerate(columns, 1) if name in _FIGURES)
    period = f"{scene.clock.text(scene.first)} to {scene.clock.text(scene.last)}"
    lists = briefing.lists() | {"Warnings on the files that were read": briefing.reading_warnings}
    assets = {
        name: files("bap._display").joinpath(f"report.{name}").read_text("utf-8")
        for name in ("html", "css", "js")
    }
    return Template(assets["html"]).substitute(
        style=f"{assets['css']}#plan tr > :is({numeric}) {{ text-align: right; }}",
        script=assets["js"],
        period=escape(period if scene.vessels else ""),
        figures="".join(
            f"<div><dt>{escape(name)}</dt><dd>{escape(text)}</dd></div>" for name, text in figures
        ),
        alert=f'<section id="invalid">{_list(invalidity(violations), violations)}</section>'
        * bool(violations),
        lists="".join(_list(heading, lines) for heading, lines in lists.items() if lines),
        headings="".join(f"<th>{heading}</th>" for heading in columns),
        rows="\n".join(_rows(plan, columns, revision)),
        risk=_risk_table(briefing.risk) if briefing.risk else "",
        movements=_movement_list(plan) if has_movement_list(plan.scenario) else "",
        # With every "<" escaped, no name can end the script element.
        data=json.dumps(_chart_data(plan, scene, briefing.risk)).replace("<", "\\u003c"),
    )


def _list(heading: str, lines: Sequence[str]) -> str:
    return f"<h2>{heading}</h2><ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def _columns(plan: Schedule, scene: Scene, revision: Revision | None) -> dict[str, list[str]]:
    """By heading, without those that would tell nothing."""
    scenario, rows = plan.scenario, plan.rows()
    lasting, berths = scenario.clock.duration_text, scenario.quays.berths
    columns = {
        "Vessel": [row["name"] for row in rows],
        "Kind": [vessel.kind or "" for vessel in scenario.vessels],
        "Quay": list(plan.quay) if len(scene.bands) > 1 else [],
        **{
            key.title(): ["" if row["quay"] in berths else position_text(row[key]) for row in rows]
            for key in ("from", "to")
        },
        "Bollards": [row.get("bollards") or "" for row in rows],
        "Cranes": [_cranes(plan, i) for i in range(len(rows))],
        **{heading: [time_text(row[key]) for row in rows] for heading, key in _TIMES.items()},
        "Waits": [lasting(ticks) if ticks else "" for ticks in plan.waiting.tolist()],
        "Held": [lasting(ticks) if ticks else "" for ticks in (plan.end - plan.ready).tolist()],
        "Due": ["" if v.due is None else time_text(v.due) for v in scenario.vessels],
        "Late": [lasting(ticks) if ticks else "" for ticks in plan.tardiness.tolist()],
        "Off preferred": [position_text(far) if far else "" for far in plan.distance.tolist()],
        "Demurrage": [money_text(cost) if cost else "" for cost in plan.demurrage.tolist()],
    }
    if revision is not None:
        columns[_NEWS] = [_news(plan, revision, i, end) for i, end in enumerate(plan.end.tolist())]
    always = ("Vessel", *_TIMES, "Waits", _NEWS)
    return {name: cells for name, cells in columns.items() if name in always or any(cells)}


def _cranes(plan: Schedule, index: int) -> str:
    """Each run, and from when."""
    rail, clock = plan.scenario.quays.rails.get(plan.quay[index], Rail()), plan.scenario.clock
    parts: list[str] = []
    for start, _, count, first in plan.spells_of(index):
        ends = dict.fromkeys(
            map(rail.name, (first, first + count - 1)) if first else [str(count or "none")]
        )
        moment = clock.time(start)
        when = f"{moment:%a %H:%M}" if isinstance(moment, datetime) else time_text(moment)
        parts.append("-".join(ends) + f" from {when}" * bool(parts))
    return "; ".join(parts)


def _rows(plan: Schedule, columns: dict[str, list[str]], revision: Revision | None) -> list[str]:
    changed = {*revision.moved, *revision.new} if revision else set()
    lines = []
    for i in plan.start.argsort(kind="stable").tolist():
        mark = ' class="changed"' * (i in changed)
        lines.append(f'<tr id="call-{i}"{mark}>{_cells(columns, i)}</tr>')
    return lines


def _cells(columns: dict[str, list[str]], index: int) -> str:
    return "".join(f"<td>{escape(cells[index])}</td>" for cells in columns.values())


def _risk_table(risk: Spread) -> str:
    columns = {name: cells for name, cells in risk_columns(risk).items() if any(cells)}
    headings = "".join(f"<th>{heading}</th>" for heading in columns)
    order = risk.plan.start.argsort(kind="stable").tolist()
    lines = "\n".join(f'<tr id="risk-{i}">{_cells(columns, i)}</tr>' for i in order)
    table = f"<thead><tr>{headings}</tr></thead><tbody>{lines}</tbody>"
    return f'<h2>Risk</h2><p class="note">{RISK_NOTE}</p><table id="risk">{table}</table>'


def _movement_list(plan: Schedule) -> str:
    def text(key: str, value: Any) -> str:
        is_time = key in ("begins", "ends") or isinstance(value, datetime | float)
        return escape(time_text(value) if is_time else str(value or ""))

    rows = movement_rows(plan)
    keys = [key for row in rows[:1] for key in row if key != "call"]
    headings = "".join(f"<th>{escape(_MOVEMENT_HEADINGS.get(key, key))}</th>" for key in keys)
    lines = "\n".join(
        f"<tr>{''.join(f'<td>{text(key, row[key])}</td>' for key in keys)}</tr>" for row in rows
    )
    table = f"<thead><tr>{headings}</tr></thead><tbody>{lines}</tbody>"
    return f'<h2>Movements</h2><table id="movements">{table}</table>'


def _news(plan: Schedule, revision: Revision, i: int, end: float) -> str:
    news = ["new"] * (i in revision.new)
    if i in revision.moored:
        news.append("alongside" if end > revision.now else "left")
    if (row := revision.moved.get(i)) is not None:
        place = plan.scenario.quays.place_text(row.quay or "", row.low)
        berth = f"{plan.scenario.clock.text(row.start)} at {place}"
        if row.end is not None and end - row.end > max(0, plan.start[i] - row.start):
            berth += f" until {plan.scenario.clock.text(row.end)}"
        news.append(f"{'planned for' if i in revision.moored else 'moved from'} {berth}")
    return "; ".join(news)


def _chart_data(plan: Schedule, scene: Scene, risk: Spread | None) -> dict[str, Any]:
    return {
        "time": _time_axis(scene),
        "first": scene.first,
        "last": scene.last,
        "sheets": sheets_of(plan),
        "bottom": scene.bottom,
        "top": scene.top,
        "quays": [
            {
                "name": band.name if len(scene.bands) > 1 or band.is_berth else "",
                "isBerth": band.is_berth,
                "offset": band.offset,
                "sections": _sections(band),
            }
            for band in scene.bands.values()
        ],
        "closures": [
            [*block, text] for block, text in zip(scene.closures, scene.closure_texts, strict=True)
        ],
        "strips": scene.strips.rows,
        "shades": [[*block, text, colour] for block, text, colour in scene.strips.shades],
        "labels": [[*block, name] for block, name in scene.strips.labels],
        "curves": scene.strips.curves,
        "lines": scene.strips.lines,
        "lineKeys": list(scene.strips.keys.items()),
        "marks": list(scene.strips.marks.items()),
        "pauses": scene.pauses,
        "cranes": scene.cranes if any(scene.cranes) else [],
        "holds": {i: block.start for i, block in scene.holds.items()},
        "late": {i: [block.start, text] for i, (block, text) in scene.late.items()},
        "holdLabel": scene.hold_label if scene.holds else None,
        "vessels": [
            [*block, arrival, colour, vessel.name]
            for block, arrival, colour, vessel in zip(
                scene.vessels, scene.arrivals, scene.colours, plan.scenario.vessels, strict=True
            )
        ],
        "previous": [[*block, i] for i, block in scene.previous.items()],
        "now": scene.now,
        "ranges": [*zip(*risk.starts.tolist(), *risk.ends.tolist(), strict=True)] if risk else [],
        "kinds": list(scene.kinds.items()),
    }


def _sections(band: Band) -> list[tuple[float, float, str]]:
    if band.is_berth:
        return [(band.low, band.high, section_label(band.sections[0]))]
    return [(s.from_position, s.to_position, section_label(s)) for s in band.sections]


def _time_axis(scene: Scene) -> dict[str, Any]:
    """For clock times: how far the wall clock is ahead of the ticks, from which tick on."""
    clock = scene.clock
    if clock.origin is None:
        return {"perUnit": clock.per_unit}

    def lead(ticks: int) -> int:
        moment = clock.time(ticks)
        assert isinstance(moment, datetime)
        return (moment.replace(tzinfo=None) - datetime(1970, 1, 1)) // timedelta(minutes=1) - ticks

    week, first = 7 * 1440, int(scene.first)
    leads = [(first, lead(first))]
    for begin in range(first, int(scene.last) + 1, week) if clock.style.zone else ():
        if lead(begin + week) != leads[-1][1]:
            change = begin + bisect_left(
                range(begin, begin + week), True, key=lambda t: lead(t) != leads[-1][1]
            )
            leads.append((change, lead(change)))
    return {"leads": leads}
