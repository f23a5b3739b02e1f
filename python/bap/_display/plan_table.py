"""A plan as a table of texts, for the report and the board."""

import re
from datetime import datetime

from bap._display.figures import money_text
from bap._model.plan import Plan
from bap._model.revision import Revision
from bap._model.vessel import detail_columns
from bap._rules.cranes import Rail
from bap._values.clock import time_text
from bap._values.values import Time, position_text

FIGURES = ("From", "To", "Waits", "Held", "Late", "Off preferred", "Demurrage")
_NEWS = "Since the last plan"
_STAMP = re.compile(r"\b\d{4}-\d\d-\d\d \d\d:\d\d\b(?::\d\d)?(?:[+-]\d\d:\d\d)?")


def moment_text(moment: Time | None) -> str:
    """On the port's wall clock. The title of the page has the year and the zone."""
    if isinstance(moment, datetime):
        return f"{moment:%a %d %b %H:%M}"
    return "" if moment is None else time_text(moment)


def with_short_times(text: str) -> str:
    """A message with its times as in the table."""

    def short(stamp: re.Match[str]) -> str:
        try:
            return moment_text(datetime.fromisoformat(stamp[0]))
        except ValueError:  # part of a name
            return stamp[0]

    return _STAMP.sub(short, text)


def plan_columns(plan: Plan, revision: Revision | None) -> dict[str, list[str]]:
    """By heading, without those that would tell nothing."""
    instance, rows = plan.instance, plan.rows()
    lasting, berths = instance.clock.duration_text, instance.quays.berths
    columns = {  # a phone shows the first three
        "Vessel": [row["name"] for row in rows],
        "Moors": [moment_text(row["start"]) for row in rows],
        "Leaves": [moment_text(row["end"]) for row in rows],
        "Quay": list(plan.quay) if len(instance.quays.extents) > 1 else [],
        **{
            key.title(): ["" if row["quay"] in berths else position_text(row[key]) for row in rows]
            for key in ("from", "to")
        },
        "Bollards": [row.get("bollards") or "" for row in rows],
        "Cranes": [_cranes(plan, i) for i in range(len(rows))],
        "Kind": [vessel.kind or "" for vessel in instance.vessels],
    }
    later = {
        "Arrives": [moment_text(row["arrival"]) for row in rows],
        "Waits": [
            lasting(ticks) if abs(ticks) >= 1 else "" for ticks in plan.waiting_ticks.tolist()
        ],
        "Held": [
            lasting(ticks) if ticks else ""
            for ticks in (plan.end_ticks - plan.ready_ticks).tolist()
        ],
        "Window opens": [moment_text(vessel.window_start) for vessel in instance.vessels],
        "Due": [moment_text(vessel.due) for vessel in instance.vessels],
        "Late": [lasting(ticks) if ticks else "" for ticks in plan.tardiness_ticks.tolist()],
        "Off preferred": [position_text(far) if far else "" for far in plan.distance.tolist()],
        "Demurrage": [money_text(cost) if cost else "" for cost in plan.demurrage.tolist()],
    }
    for heading, texts in detail_columns(instance.vessels).items():
        columns[heading + " (listed)" * (heading in (*columns, *later, _NEWS))] = texts
    columns |= later
    if revision is not None:
        columns[_NEWS] = [
            _news(plan, revision, i, end) for i, end in enumerate(plan.end_ticks.tolist())
        ]
    always = ("Vessel", "Moors", "Leaves", "Arrives", "Waits", _NEWS)
    return {name: cells for name, cells in columns.items() if name in always or any(cells)}


def _cranes(plan: Plan, index: int) -> str:
    """Each run, and from when."""
    rail, clock = plan.instance.quays.rails.get(plan.quay[index], Rail()), plan.instance.clock
    parts: list[str] = []
    for start, _, count, first in plan.spells_of(index):
        ends = dict.fromkeys(
            map(rail.name, (first, first + count - 1)) if first else [str(count or "none")]
        )
        moment = clock.time(start)
        when = f"{moment:%a %H:%M}" if isinstance(moment, datetime) else time_text(moment)
        parts.append("-".join(ends) + f" from {when}" * bool(parts))
    return "; ".join(parts)


def _news(plan: Plan, revision: Revision, i: int, end: float) -> str:
    news = ["new"] * (i in revision.new)
    if i in revision.moored and revision.now is not None:
        news.append("alongside" if end > revision.now else "left")
    if (row := revision.moved.get(i)) is not None:
        place = plan.instance.quays.place_text(row.quay or "", row.low)
        berth = f"{moment_text(plan.instance.clock.time(row.start))} at {place}"
        if row.end is not None and end - row.end > max(0, plan.start_ticks[i] - row.start):
            berth += f" until {moment_text(plan.instance.clock.time(row.end))}"
        news.append(f"{'planned for' if i in revision.moored else 'moved from'} {berth}")
    return "; ".join(news)
