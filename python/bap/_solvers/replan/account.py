"""Tells what a replan assumed, what clashes in the past, and who is no longer listed."""

from collections.abc import Iterator
from typing import Any

from bap._check.judge import violations
from bap._check.stays import with_listed_stays
from bap._model.berthing import berthings_of, shifted
from bap._model.plan import Plan
from bap._model.revision import WARNING
from bap._model.unlisted import plan_rows
from bap._solvers.replan.assumptions import Past
from bap._solvers.replan.facts import Place
from bap._solvers.replan.ledger import Standing
from bap._solvers.verify import invalid_plan
from bap._values.clock import time_text
from bap._values.values import bare_ship_name, fold

_MOST_NAMED = 10


def assumptions(past: Past) -> Iterator[str]:
    facts, vessels = past.facts, past.facts.instance.vessels
    stays = [stay for i, stay in sorted(past.stays.items()) if i not in past.remarks]
    stays = [stay for stay in stays if stay.vessel not in facts.untimed]
    under_way = [stay for stay in stays if stay.vessel in facts.under_way]
    stays = [stay for stay in stays if stay.vessel not in facts.under_way]
    assumed = [stay for stay in stays if stay.standing is Standing.ASSUMED]
    started = [stay for stay in stays if stay.standing is Standing.STARTED]
    for what, group in (
        ("moored as planned and left", [s for s in assumed if s.end <= past.now]),
        ("moored as planned, and to be alongside", [s for s in assumed if s.end > past.now]),
        ("moored at the planned berth, and to be there", [s for s in started if s.end > past.now]),
        ("entered the channel as planned", under_way),
    ):
        if group:
            more = f" and {len(group) - _MOST_NAMED:,} more" * (len(group) > _MOST_NAMED)
            yield f"Taken to have {what}: {', '.join(s.name for s in group[:_MOST_NAMED])}{more}"
    yield from (remark for _, remark in sorted(past.remarks.items()))
    for i, stay in sorted(past.stays.items()):
        if i in facts.untimed:
            when = past.clock.text(stay.begin)
            yield f"{stay.name}: has no ATB, so it is taken to have moored at {when}"
        if remark := facts.departure(
            i, stay.begin, Place(stay.quay, stay.low), (stay.cranes, stay.first_crane)
        ).remark:
            yield remark
    for i in facts.not_yet:
        state = "waiting" if vessels[i].status == "waiting" else "still expected"
        yield f"{vessels[i].name}: is listed as {state}, and so has not moored; it is planned anew"
    for i, row in facts.rows.items():
        name = vessels[i].name or ""
        if name != row.name and bare_ship_name(name) != bare_ship_name(row.name):
            yield f"{name}: taken by its number to be the last plan's {row.name}"
    for name, _, end in unlisted_exits(past) if facts.instance.traffic.ties_vessels else ():
        yield (
            f"{WARNING}{name}: is no longer listed, so no headway, pool or link allows for it; "
            f"keep it in the list until {past.clock.text(end)}"
        )
    for i in facts.premature:
        when = time_text(vessels[i].moored or 0)
        yield f"{WARNING}{vessels[i].name}: its actual berthing, {when}, is after now; correct it"


def unlisted_exits(past: Past) -> Iterator[tuple[str, float, float]]:
    """The name and the passage of each ship that is no longer listed, but has yet to get out."""
    passage, never_came = past.facts.instance.timetable.passage, set(past.never_came)
    for row in past.facts.unlisted:
        if (
            row.end is not None
            and row.start < past.now < row.end + passage
            and row not in never_came
        ):
            yield row.name, row.end, row.end + passage


def in_port_unlisted(past: Past) -> tuple[dict[str, Any], ...]:
    passage, held = past.facts.instance.timetable.passage, {stay.row for stay in past.held}
    rows = past.facts.unlisted
    leaving = {
        row for row in rows if row.end is not None and row.end <= past.now < row.end + passage
    }
    return plan_rows((row for row in rows if row in held or row in leaving), past.clock)


def clashes(past: Past, plan: Plan) -> list[str]:
    """Judges the plan by the user's own instance, and names what the facts have forced."""
    listed, current = past.facts.instance, plan.instance
    forced = {*past.stays, *past.facts.started, *past.facts.not_yet, *current.timetable.gone}
    extended = {fold(name) for w in current.windows[len(listed.windows) :] for name in w.vessels}
    for i, (old, new) in enumerate(zip(listed.vessels, current.vessels, strict=True)):
        names = {fold(old.name or ""), fold(old.call_id or "")}
        if old.latest_departure != new.latest_departure or names & extended:
            forced.add(i)  # its limits were lifted
    if vessels := with_listed_stays(listed, dict(enumerate(berthings_of(plan, listed)))):
        listed = listed.revised(vessels=vessels)
    start = listed.clock.ticks_from(plan.instance.clock, plan.start_ticks, "start")
    leave = plan.leave_ticks
    if leave is not None:
        leave = listed.clock.ticks_from(plan.instance.clock, plan.end_ticks, "end")
    spells = plan.spells and tuple(
        shifted(own, plan.instance.clock, listed.clock) for own in plan.spells
    )
    as_listed = plan.altered(instance=listed, start_ticks=start, leave_ticks=leave, spells=spells)
    broken = violations(as_listed, excusing_history=False)
    for fault in (own for own in broken if own.vessels and forced.isdisjoint(own.vessels)):
        raise invalid_plan(fault)
    return [f"{WARNING}{fault}" for fault in broken]


def farewells(past: Past) -> Iterator[str]:
    alongside = {stay.row: stay.end for stay in past.held if stay.end > past.now}
    never_came = set(past.never_came)
    for row in past.facts.unlisted:
        if row.start >= past.now or row in never_came:
            yield f"{row.name}: cancelled"
        elif row in alongside:
            yield (
                f"{row.name}: no longer listed but still alongside; its berth stays taken until "
                f"{past.clock.text(alongside[row])}"
            )
        else:
            yield f"{row.name}: no longer listed; taken to have left"
