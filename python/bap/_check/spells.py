"""The rules on a vessel's spells of cranes: its work, their reach and order, and outages."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from bap._check.cranes import broken_crane_pins, faults_of_cranes, tangle
from bap._check.exact import Exact
from bap._check.stoppages import TOLERANCE
from bap._model.vessel import has_fixed_stay, needs_cranes
from bap._model.violation import Violation
from bap._rules.cranes import run_text
from bap._rules.moving_cranes import Spell
from bap._values.clock import time_text
from bap._values.values import fold, position_text

_WORK_TOLERANCE = 1e-7  # a share of the work


class _Run(NamedTuple):
    """Cranes at a vessel or in a closure."""

    spell: Spell
    low: float
    high: float
    name: str
    is_fact: bool
    is_spelt: bool  # else the rules for fixed cranes have judged it
    vessels: tuple[int, ...] = ()


def faults_of_spells(plan: Exact) -> Iterator[Violation]:
    instance = plan.instance
    if not (plan.spelt or instance.outages or any(r.reach for r in instance.quays.rails.values())):
        return
    outages: dict[str, list[Any]] = defaultdict(list)
    for outage in instance.outages:
        outages[fold(outage.quay or "")].append(outage)
    for i in range(len(plan.vessels)):
        faults = _faults_of_own(plan, i) if i in plan.spelt else iter(())
        for fault in (*faults, *_faults_of_service(plan, i, outages[plan.folded[plan.quay[i]]])):
            yield plan.fault("cranes", i, fault)
    if plan.spelt:
        yield from _tangles(plan)


def _faults_of_own(plan: Exact, i: int) -> Iterator[str]:
    vessel, text, spells = plan.vessels[i], plan.clock.text, plan.open_spells(i)
    there = plan.work.stated(plan.folded[plan.quay[i]], "cranes") or 0
    if plan.excused[i] and not spells and _is_done(plan, i):
        return
    for spell in spells or [Spell(plan.start.item(i), 0, 0, 0)]:
        own = spell.cranes, spell.first_crane
        pins = set(broken_crane_pins(vessel, *own)) if plan.excused[i] else set()
        for fault in faults_of_cranes(vessel, *own, plan.quay[i], there):
            if fault not in pins:
                yield fault + f", from {text(spell.start)}" * (len(spells) > 1)
    if not spells:
        return
    if abs(spells[0].start - plan.open_from(i)) > TOLERANCE:
        yield f"has cranes from {text(spells[0].start)}, not from {text(plan.open_from(i))}"
    for before, spell in pairwise(spells):
        if abs(before.end - spell.start) > TOLERANCE:
            yield f"has one spell until {text(before.end)}, and the next from {text(spell.start)}"
        elif before[2:] != spell[2:] and not _may_change(plan, i, spell.start):
            why = "which is off the" if plan.instance.cranes_move else "and there is no"
            yield f"changes its cranes at {text(spell.start)}, {why} crane_interval"
    is_timed = needs_cranes(vessel) and not has_fixed_stay(vessel)
    if is_timed and (left := _share_left(plan, i, spells)) > _WORK_TOLERANCE:
        end = text(spells[-1].end)
        yield f"has {100 * left:.2g}% of its work left when its cranes stop at {end}"


def _is_done(plan: Exact, i: int) -> bool:
    """Whether a moored vessel needs no more cranes than those that are facts."""
    since = plan.open_from(i)
    return since == math.inf or _share_left(plan, i, []) <= 10 * _WORK_TOLERANCE


def _may_change(plan: Exact, i: int, time: float) -> bool:
    """At the interval, or when a crane fails or comes back."""
    instance = plan.instance
    if instance.cranes_move and abs(plan.next_change(time) - time) < TOLERANCE:
        return True
    periods: list[Any] = [*instance.outages, *(c for c in instance.closures if c.cranes)]
    own = (p for p in periods if fold(p.quay or "") == plan.folded[plan.quay[i]])
    return any(abs(plan.clock.ticks(t) - time) < 1 for p in own for t in (p.start, p.end))


def _share_left(plan: Exact, i: int, spells: list[Spell]) -> float:
    vessel, clock = plan.vessels[i], plan.clock

    def done(start: float, end: float, cranes: int) -> float:
        whole = plan.work.time(vessel, plan.quay[i], plan.low.item(i), cranes) * clock.per_unit
        paused = plan.gates.stoppages.paused(vessel, plan.quay[i], start, end)
        return (end - start - paused) / whole if cranes else 0

    left = 1.0
    if vessel.moves_left is not None and plan.excused[i]:
        left = vessel.moves_left / (vessel.cargo or 1)
    elif vessel.moves_left is not None:
        return 0  # nothing says when they were counted
    elif plan.excused[i]:
        left -= done(plan.start.item(i), plan.open_from(i), vessel.cranes or 0)
    return left - sum(done(*spell[:3]) for spell in spells)


def _faults_of_service(plan: Exact, i: int, outages: list[Any]) -> Iterator[str]:
    reach = plan.work.reach(plan.folded[plan.quay[i]])
    low, high, ticks = plan.low.item(i), plan.high.item(i), plan.clock.ticks
    used: dict[int, None] = {}
    for start, end, count, first in plan.open_spells(i):
        used |= dict.fromkeys(range(first, first + count))
        for out in outages:
            meets = max(start, ticks(out.start)) < min(end, ticks(out.end)) - TOLERANCE
            if plan.excused[i] and i not in plan.spelt:  # unless it was out already
                meets &= ticks(out.start) > start - TOLERANCE
            if meets and first <= out.crane < first + count:
                yield (
                    f"has {run_text(count, first)}, but crane {out.crane} is out of service from "
                    f"{time_text(out.start)} to {time_text(out.end)}"
                )
    for number, crane in enumerate(reach, 1):
        within = min(high - crane.from_position, crane.to_position - low)
        is_chosen = i in plan.spelt or not plan.excused[i]
        if (
            number in used
            and is_chosen
            and (within < crane.overlap - TOLERANCE or within < TOLERANCE)
        ):
            much = f"{position_text(crane.overlap)} of it" if crane.overlap else "it"
            yield (
                f"has crane {crane.name or number}, which does not reach {much}: the crane works "
                f"from {position_text(crane.from_position)} to {position_text(crane.to_position)}"
            )


def _tangles(plan: Exact) -> Iterator[Violation]:
    runs: dict[str, list[_Run]] = defaultdict(list)
    for i, quay in enumerate(plan.quay):
        extent = plan.low.item(i), plan.high.item(i)
        for spell, is_fact in plan.all_spells(i):
            runs[quay].append(_Run(spell, *extent, plan.name(i), is_fact, i in plan.spelt, (i,)))
    for closure in plan.instance.closures:
        if closure.cranes and closure.first_crane:
            period = plan.clock.ticks(closure.start), plan.clock.ticks(closure.end)
            spell = Spell(*period, closure.cranes, closure.first_crane)
            name = f"the closure from {time_text(closure.start)}"
            extent = closure.from_position, closure.to_position
            runs[closure.quay or ""].append(_Run(spell, *extent, name, True, False))
    for quay, own in runs.items():
        active: list[_Run] = []
        for run in sorted(run for run in own if run.spell.cranes and run.spell.first_crane):
            active = [other for other in active if other.spell.end > run.spell.start + TOLERANCE]
            for other in active:
                if (run.is_spelt or other.is_spelt) and (fault := _tangle(run, other)):
                    message = f"{fault} on {quay} at {plan.clock.text(run.spell.start)}"
                    yield plan.violation("cranes", message, *other.vessels, *run.vessels)
            active.append(run)


def _tangle(one: _Run, other: _Run) -> str | None:
    """Two that lie on top of each other, as facts may, can have their cranes in either order."""
    if (one.is_fact and other.is_fact) or one.name == other.name:
        return None
    overlap = max(one.low, other.low) < min(one.high, other.high) - TOLERANCE
    lower, upper = sorted((one, other), key=lambda r: r.spell.first_crane if overlap else r.low)
    if lower.spell.first_crane + lower.spell.cranes <= upper.spell.first_crane:
        return None
    return f"{lower.name} and {upper.name} {tangle(lower.spell[2:], upper.spell[2:])}"
