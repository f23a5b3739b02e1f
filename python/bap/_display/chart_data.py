"""A scene as the JSON that `web/chart.js` draws; `web/types.d.ts` describes it."""

from bisect import bisect_left
from datetime import datetime
from typing import Any

from bap._display.scene import Band, Scene, section_label
from bap._display.table_pages import sheets_of
from bap._model.outcomes import Spread
from bap._model.plan import Plan


def chart_data(plan: Plan, scene: Scene, risk: Spread | None) -> dict[str, Any]:
    strips = scene.strips
    return {
        "time": _time_axis(scene),
        "first": scene.first,
        "last": scene.last,
        "shown": scene.shown,
        "sheets": sheets_of(plan),
        "bottom": scene.bottom,
        "top": scene.top,
        "quays": [
            {
                "name": band.name,
                "isBerth": band.is_berth,
                "offset": band.offset,
                "sections": _sections(band),
            }
            for band in scene.bands.values()
        ],
        "closures": [*zip(scene.closures, scene.closure_texts, strict=True)],
        "bans": scene.bans,
        "strips": strips.rows,
        "shades": strips.shades,
        "labels": strips.labels,
        "curves": strips.curves,
        "lines": strips.lines,
        "lineKeys": list(strips.keys.items()),
        "marks": list(strips.marks.items()),
        "pauses": scene.pauses,
        "holdLabel": scene.hold_label,
        "vessels": [_vessel(plan, scene, i) for i in range(len(plan.quay))],
        "now": scene.now,
        "ranges": likely_times(risk) if risk else [],
        "kinds": list(scene.kinds.items()),
    }


def likely_times(risk: Spread) -> list[tuple[int, ...]]:
    return [*zip(*risk.starts.tolist(), *risk.ends.tolist(), strict=True)]


def _vessel(plan: Plan, scene: Scene, i: int) -> dict[str, Any]:
    known = {
        "name": plan.instance.vessels[i].name,
        "block": scene.vessels[i],
        "arrival": scene.arrivals[i],
        "colour": scene.colours[i],
        "cranes": scene.cranes[i] or None,
        "held": scene.holds.get(i),
        "late": scene.late.get(i),
        "agreed": scene.agreed.get(i),
        "previous": scene.previous.get(i),
    }
    return {key: value for key, value in known.items() if value is not None}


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
        return (moment.replace(tzinfo=None) - datetime(1970, 1, 1)) // clock.tick - ticks

    week, first = round(7 * 24 * clock.per_unit), int(scene.shown[0])
    leads = [(first, lead(first))]
    for begin in range(first, int(scene.shown[1]) + 1, week) if clock.style.zone else ():
        if lead(begin + week) != leads[-1][1]:
            change = begin + bisect_left(
                range(begin, begin + week), True, key=lambda t: lead(t) != leads[-1][1]
            )
            leads.append((change, lead(change)))
    return {"perUnit": clock.per_unit, "leads": leads}
