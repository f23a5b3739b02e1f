"""The rules on when a vessel moors and leaves."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

from bap._check.exact import Exact
from bap._check.passage import TOLERANCE, draft_for
from bap._model.vessel import Vessel
from bap._model.violation import Violation
from bap._rules.stoppages import stoppage_text
from bap._values.clock import time_text
from bap._values.values import Time, figure, position_text

_Fault = tuple[str, ...]  # the rule, the end of a sentence, and perhaps its subject


def faults_of_starts(plan: Exact) -> Iterator[Violation]:
    not_before, starts = plan.instance.not_before, plan.start.tolist()
    passage, present = plan.gates.passage, plan.instance.present
    for i, vessel in plan.judged():
        start, faults = starts[i], {}
        if start < plan.clock.ticks(vessel.arrival) - TOLERANCE:
            faults["arrival"] = f"before it arrives at {time_text(vessel.arrival)}"
        elif start < plan.clock.ticks(vessel.arrival) + passage - TOLERANCE and (
            None in (vessel.moored, vessel.start)
        ):
            there = plan.clock.text(plan.clock.ticks(vessel.arrival) + passage)
            faults["arrival"] = f"but cannot be through the channel before {there}"
        if vessel.start is not None:
            if not plan.meets_pinned_start(vessel, start):
                faults["pin"] = f"but is pinned to {time_text(vessel.start)}"
        elif present is not None and _is_in_port_by(vessel, present):
            if vessel.moored is not None and not _is_at(plan, start, vessel.moored):
                faults["fact"] = f"but has moored at {time_text(vessel.moored)}"
            elif (gone := vessel.departed) is not None and gone <= present:  # type: ignore[operator]
                if not _is_at(plan, end := plan.end.item(i), gone):
                    leaving = f"and leaves at {plan.clock.text(end)}"
                    faults["fact"] = f"{leaving}, but has departed at {time_text(gone)}"
            elif start > plan.clock.ticks(present) + 1 and not_before is not None:
                faults["fact"] = f"but has moored by {time_text(present)}, as its status says"
        elif not_before is not None and start - passage < plan.clock.ticks(not_before) - TOLERANCE:
            what = "enter the channel" if passage else "start"
            faults["not_before"] = f"but nothing may {what} before {time_text(not_before)}"
        for rule, fault in faults.items():
            yield plan.fault(rule, i, f"starts at {plan.clock.text(start)}, {fault}")


def _is_in_port_by(vessel: Vessel, present: Any) -> bool:
    if vessel.moored is not None:
        return bool(vessel.moored <= present)
    return vessel.departed is not None or vessel.status in ("alongside", "left")


def _is_at(plan: Exact, ticks: float, moment: Time) -> bool:
    return -TOLERANCE <= ticks - plan.clock.ticks(moment) < 1


def faults_of_hours(plan: Exact) -> Iterator[Violation]:
    """Windows, the tide, the berths' hours and latest departures."""
    limited = plan.gates.exist or plan.berths
    for i, vessel in plan.judged():
        if limited or vessel.latest_departure is not None:
            for rule, *fault in chain(_faults_of_mooring(plan, i), _faults_of_leaving(plan, i)):
                yield plan.fault(rule, i, *fault)
    for i, first in plan.held():
        yield from (
            plan.fault(rule, i, *more) for rule, *more in _faults_of_leaving(plan, i, first)
        )
    for i in range(len(plan.vessels) if plan.ends_are_given else 0):
        for rule, words, *subject in _faults_of_given_end(plan, i):
            yield plan.fault(
                rule, i, f"leaves at {plan.clock.text(plan.end[i])}, {words}", *subject
            )


def _faults_of_given_end(plan: Exact, i: int) -> Iterator[_Fault]:
    vessel, end, ready = plan.vessels[i], plan.end.item(i), plan.ready.item(i)
    if plan.gates.has_left(vessel):
        if not -TOLERANCE <= end - ready < 1:
            yield "stay", f"but has departed at {time_text(vessel.departed or 0)}"
    elif end < ready - TOLERANCE:
        yield "stay", f"but its work lasts until {plan.clock.text(ready)}"
    elif not plan.stranded[i] and (
        not plan.excused[i] or end > plan.first_departure(i) + TOLERANCE or end < plan.first_end[i]
    ):
        yield from _faults_of_passage(plan, i, "out", end)


def _faults_of_mooring(plan: Exact, i: int) -> Iterator[_Fault]:
    start, text = plan.start.item(i), plan.clock.text
    berth = plan.berths.get(plan.folded[plan.quay[i]])
    if berth and berth.opens is not None and start < plan.clock.ticks(berth.opens) - TOLERANCE:
        yield (
            "hours",
            f"starts at {text(start)}, before {berth.name} opens at {time_text(berth.opens)}",
        )
    for rule, fault, *subject in _faults_of_passage(plan, i, "in", start):
        yield rule, f"starts at {text(start)}, {fault}", *subject


def _faults_of_passage(plan: Exact, i: int, way: str, time: float) -> Iterator[_Fault]:
    gates, text, vessel, quay = plan.gates, plan.clock.text, plan.vessels[i], plan.quay[i]
    if not gates.exist:
        return
    begin, end = gates.passage_of(way, time)
    passing = f"with its passage from {text(begin)} to {text(end)} " * (end > begin)
    for rule, first_from in gates.given(vessel, quay, way).items():
        if (opens := first_from(time - TOLERANCE)) > time + TOLERANCE:
            then = "the next opens" if end == begin else "its next chance is"
            then = "none follows" if opens == math.inf else f"{then} at {text(opens)}"
            windows, purpose = (
                f"{rule} windows".lstrip(),
                "mooring" if way == "in" else "leaving",
            )
            yield "window", f"{passing}outside its {windows} for {purpose}; {then}", rule
    tide, water = gates.tide(vessel, way), gates.water
    if tide and water and tide(time - TOLERANCE) > time + TOLERANCE:
        draft, height = draft_for(vessel, way), water.least_height(begin, end)
        falls = "falls to" if end > begin else "is"
        state = "is not in the table" if height is None else f"{falls} {position_text(height)}"
        yield (
            "tide",
            (
                f"{passing}when the tide {state} and its draft of {figure(draft)} needs "
                f"{position_text(water.height_for(draft))}"
            ),
        )
    if ban := gates.stoppages.first_met(vessel, quay, way, begin, end):
        yield "ban", f"{passing}in {stoppage_text(ban.of)}", ban.of.reason or ""


def _faults_of_leaving(plan: Exact, i: int, since: float = -math.inf) -> Iterator[_Fault]:
    """Of the limits that are not over before `since`."""
    end, ready, clock = plan.end.item(i), plan.ready.item(i), plan.clock
    if plan.stranded[i] and not plan.excused[i]:
        yield (
            "window",
            f"is ready at {clock.text(ready)}, and has no window for leaving from then on",
        )
    limits = {"its latest departure": plan.vessels[i].latest_departure}
    if berth := plan.berths.get(plan.folded[plan.quay[i]]):
        limits[f"the closing of {berth.name}"] = berth.closes
    for rule, limit in limits.items():
        if limit is None or clock.ticks(limit) < since - TOLERANCE:
            continue
        if (late := end - clock.ticks(limit)) > TOLERANCE:
            held = f" (the first window after its work ends at {clock.text(ready)})"
            yield (
                "hours",
                (
                    f"leaves at {clock.text(end)}{held * (end > ready)}, "
                    f"{clock.duration_text(late)} after {rule} at {time_text(limit)}"
                ),
            )
