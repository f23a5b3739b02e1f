"""The rules on where a vessel lies: its place, the closures, and its neighbours."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice

import numpy as np

from bap._check.exact import Exact
from bap._check.passage import TOLERANCE
from bap._model.quay import Berth, Section
from bap._model.vessel import Vessel
from bap._model.violation import Violation
from bap._values.clock import time_text
from bap._values.values import figure, fold, position_text


def faults_of_places(plan: Exact) -> Iterator[Violation]:
    for i, vessel in plan.judged():
        quay, low, high = plan.quay[i], float(plan.low[i]), float(plan.high[i])
        for fault in _faults_of_place(plan, vessel, quay, low, high):
            extent = f" {position_text(low)} to {position_text(high)}"
            yield plan.fault(
                "place", i, f"lies at {quay}{extent * (not plan.at_a_berth[i])}, {fault}"
            )


def faults_of_water(plan: Exact) -> Iterator[Violation]:
    """A vessel floats at its berth, with the under-keel margin, from its start to its end."""
    if (water := plan.gates.water) is None:
        return
    for i, since in (*((i, plan.start.item(i)) for i, _ in plan.judged()), *plan.held()):
        vessel = plan.vessels[i]
        under = plan.work.under(vessel, plan.folded[plan.quay[i]], plan.low.item(i))
        depths = [p.depth for p in under if p.depth is not None and "draft" not in dict(p.limits)]
        draft = max(vessel.draft or 0, vessel.departure_draft or 0)
        if not depths or draft > min(depths):  # which is a fault of its place
            continue
        then, height = (water.least_height(since, end) for end in (since, plan.end.item(i)))
        there, at_first = (min(depths) + (water.lowest if h is None else h) for h in (height, then))
        needed = draft + water.tide.under_keel - TOLERANCE
        if there < needed and not (plan.excused[i] and at_first < needed):
            yield plan.fault(
                "tide",
                i,
                f"has only {figure(there)} of water at {plan.quay[i]} "
                f"{'beyond the tide table' if height is None else 'at low water'}, and its draft "
                f"of {figure(draft)} needs {figure(draft + water.tide.under_keel)}",
            )


def _faults_of_place(
    plan: Exact, vessel: Vessel, quay: str, low: float, high: float
) -> Iterator[str]:
    yield from plan.broken_pins(vessel, quay, low)
    if vessel.min_position is not None and low < vessel.min_position - TOLERANCE:
        yield f"below its min_position {position_text(vessel.min_position)}"
    if vessel.max_position is not None and high > vessel.max_position + TOLERANCE:
        yield f"beyond its max_position {position_text(vessel.max_position)}"
    if vessel.berths and plan.folded[quay] not in map(fold, vessel.berths):
        yield f"but can only use {', '.join(vessel.berths)}"
    if plan.berths and (berth := plan.berths.get(plan.folded[quay])):
        if abs(low) > TOLERANCE:
            yield f"at position {position_text(low)}, but a berth has only position 0"
        if berth.length is not None and vessel.length > berth.length + TOLERANCE:
            yield (
                f"which takes a length of {position_text(berth.length)}, and its length is "
                f"{position_text(vessel.length)}"
            )
        yield from _faults_of_use(vessel, berth, "which is")
        return
    half_a_step = 0.5 / plan.instance.places.scale + TOLERANCE
    if vessel.position is None and not plan.work.is_at_a_bollard(
        plan.folded[quay], low, half_a_step
    ):
        yield "with its low end at no bollard"
    covered = 0.0
    sections = plan.sections[plan.folded[quay]]
    for section in islice(sections, bisect_right(sections, low, key=lambda s: s.to_position), None):
        if section.from_position >= high:
            break
        shared = min(high, section.to_position) - max(low, section.from_position)
        covered += max(0, shared)
        if shared > TOLERANCE:
            yield from _faults_of_use(vessel, section, "partly in a section")
    if covered < high - low - TOLERANCE:
        yield "which is not all on the quay"


def _faults_of_use(vessel: Vessel, place: Section | Berth, lead: str) -> Iterator[str]:
    if place.kinds and fold(vessel.kind or "") not in map(fold, place.kinds):
        yield f"{lead} for {', '.join(place.kinds)} only"
    if place.depth is not None:
        draft = max(vessel.draft or 0, vessel.departure_draft or 0)
        if draft > place.depth:
            which = "draft" if draft == vessel.draft else "departure draft"
            yield f"where the depth is {figure(place.depth)} and its {which} {figure(draft)}"
    if place.limits:
        deepest = max(vessel.draft or 0, vessel.departure_draft or 0)
        own = {**dict(vessel.measures), "length": vessel.length, "draft": deepest}
        for quantity, most in dict(place.limits).items():
            if own.get(quantity, math.inf) > most:
                has = figure(own[quantity]) if quantity in own else "not known"
                yield f"where the limit on the {quantity} is {figure(most)}, and its own is {has}"


def faults_of_closures(plan: Exact) -> Iterator[Violation]:
    closures, ticks = plan.instance.closures, plan.clock.ticks
    if not closures:
        return
    order = plan.order[(~plan.excused | (plan.end > plan.first_end))[plan.order]]
    begins = [ticks(closure.start) + TOLERANCE for closure in closures]
    ends = [ticks(closure.end) - TOLERANCE for closure in closures]
    firsts = np.searchsorted(np.maximum.accumulate(plan.end[order]), begins).tolist()
    lasts = np.searchsorted(plan.start[order], ends).tolist()
    table = np.column_stack(
        [order, *(a[order] for a in (plan.quay_number, plan.end, plan.low, plan.high))]
    )
    for closure, begin, first, last in zip(closures, begins, firsts, lasts, strict=True):
        if first >= last:
            continue
        index, quay, end, low, high = table[first:last].T
        inside = (end > begin) & (quay == plan.numbers[fold(closure.quay or "")])
        own = index.astype(int)
        inside &= ~plan.excused[own] | (plan.first_end[own] < begin)
        if fold(closure.quay or "") not in plan.berths:
            inside &= low < closure.to_position - TOLERANCE
            inside &= high > closure.from_position + TOLERANCE
        for i in sorted(index[inside].astype(int).tolist()):
            yield plan.fault(
                "closure",
                i,
                f"lies in {closure.quay} "
                f"{position_text(closure.from_position)} to "
                f"{position_text(closure.to_position)}, which is closed from "
                f"{time_text(closure.start)} to {time_text(closure.end)}",
            )


def faults_of_neighbours(plan: Exact) -> Iterator[Violation]:
    buffer = plan.instance.buffer * plan.clock.per_unit
    for first, second in plan.contemporaries(buffer):
        gap = np.maximum(plan.low[second] - plan.high[first], plan.low[first] - plan.high[second])
        gap[plan.at_a_berth[first]] = -math.inf  # any vessel fills a berth
        close = (
            (gap < plan.instance.clearance - TOLERANCE)
            & (plan.quay_number[first] == plan.quay_number[second])
            & ~(plan.excused[first] & plan.excused[second] & ~plan.came_in_hold(first, second))
        )
        for m in close.nonzero()[0].tolist():
            pair = int(first[m]), int(second[m])
            yield plan.violation("neighbour", _conflict(plan, *pair, float(gap[m]), buffer), *pair)


def _conflict(plan: Exact, first: int, second: int, gap: float, buffer: float) -> str:
    pair = f"{plan.name(first)} and {plan.name(second)}"
    where = f"on {plan.quay[first]} at {plan.clock.text(plan.start[second])}"
    pause = plan.start[second] - plan.end[first]
    spacing = (
        f"{position_text(gap)} apart where the clearance is "
        f"{position_text(plan.instance.clearance)}"
    )
    timing = (
        f"{plan.clock.duration_text(pause)} apart where the buffer is "
        f"{plan.clock.duration_text(buffer)}"
    )
    if plan.start[second] > plan.ready[first] - TOLERANCE and plan.end[first] > plan.ready[first]:
        where += f"; the first cannot leave until {plan.clock.text(plan.end[first])}"
    if pause < -TOLERANCE:
        return f"{pair} overlap {where}" if gap < -TOLERANCE else f"{pair} lie {spacing}, {where}"
    both = "" if gap < -TOLERANCE else f", and lie {spacing}"
    return f"{pair} follow each other {timing}{both}, {where}"
