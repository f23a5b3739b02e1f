"""`move`: one vessel goes where a planner puts it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from bap._check.judge import violations
from bap._model.arrays import snapped
from bap._model.links import index_of
from bap._model.rail import Rail
from bap._model.schedule import Schedule, ticks_of, with_ends
from bap._model.spells import Spell, Spells
from bap._model.values import TimeLike, label, number
from bap._model.vessel import crane_counts
from bap._model.violation import Violation
from bap._objects.plan import Plan, plan_with, schedule_of
from bap._objects.result import Result, plan_of

_MOST_RUNS = 30  # that are tried; a vessel is moved while its planner watches


def move(
    plan: Plan | Result,
    vessel: int | str,
    *,
    start: TimeLike | None = None,
    position: float | None = None,
    quay: str | None = None,
) -> Plan:
    """The plan with one vessel at another time or place. It need not be valid; `mend` makes it so.

    The vessel leaves as soon as it can. If its cranes are not free there, it takes others that are.

    Parameters
    ----------
    vessel
        Its 0-based index, its name or its call number.
    start, position, quay
        As for a `Plan`. By default each stays as it is, but the position at a berth is 0.
    """
    own = plan_of(plan)
    schedule = schedule_of(own)
    scenario = schedule.scenario
    i = index_of(scenario.vessels, vessel)
    time = schedule.start.item(i) if start is None else ticks_of(scenario.clock, start, "start")
    quay = schedule.quay[i] if quay is None else scenario.quays.named(label(quay, "quay"))
    low = 0 if quay in scenario.quays.berths else schedule.position.item(i)
    low = low if position is None else number(position, "position", signed=True)
    return plan_with(own.instance, moved(schedule, i, time, low, quay))


def moved(
    plan: Schedule, i: int, start: float, low: float, quay: str, end: float | None = None
) -> Schedule:
    """In ticks. An `end` counts only where departures are part of a plan."""
    starts, lows = plan.start.copy(), plan.position.copy()
    starts[i], lows[i] = start, low
    quays = (*plan.quay[:i], quay, *plan.quay[i + 1 :])
    there = replace(plan, start=snapped(starts), position=lows, quay=quays)
    shift = there.start.item(i) - plan.start.item(i)
    own = plan.spells[i] if plan.spells and _takes_as_long(plan, there, i) else ()
    spells = tuple(Spell(s.start + shift, s.end + shift, *s[2:]) for s in own)
    kept = _with_cranes(there, i, plan.cranes.item(i), plan.first_crane.item(i), spells, end)
    return _with_free_cranes(kept, i, end) if crane_counts(plan.scenario.vessels[i])[0] else kept


def _takes_as_long(old: Schedule, new: Schedule, i: int) -> bool:
    """Whether a vessel's spells still fit its work, at another time or place."""
    table = old.scenario.timetable
    if old.scenario.stoppages and old.start[i] != new.start[i]:
        return False
    first, second = (
        table.ready(own.start, own.position, own.quay, own.cranes)[i] - own.start[i]
        for own in (old, new)
    )
    return bool(np.isclose(first, second))


def faults_of(plan: Schedule, i: int) -> list[Violation]:
    """Those that concern one vessel. Only the vessels that can take part in them are judged."""
    scenario = plan.scenario
    periods = [pool.period for pool in scenario.pools if not isinstance(pool.period, str | None)]
    reach = scenario.buffer + 2 * max([scenario.traffic.passage, *periods])
    reach = (
        reach + (scenario.channel.headway if scenario.channel else 0)
    ) * scenario.clock.per_unit
    near = (plan.start <= plan.end[i] + reach + 1) & (plan.end >= plan.start[i] - reach - 1)
    near[[k for link in scenario.traffic.links if i in link[:2] for k in link[:2]]] = True
    near[i] = True
    return [v for v in violations(plan, among=np.flatnonzero(near).tolist()) if i in v.vessels]


def faults_without(plan: Schedule, i: int, broken: Iterable[Violation]) -> list[Violation]:
    """What is left of a plan's violations wherever one vessel goes."""
    others = sorted({k for violation in broken for k in violation.vessels} - {i})
    return violations(plan, among=others) if others else []


def _with_cranes(
    plan: Schedule, i: int, count: int, first: int, spells: Spells, end: float | None
) -> Schedule:
    counts, firsts = plan.cranes.copy(), plan.first_crane.copy()
    counts[i], firsts[i] = count, first
    all_spells = plan.spells and (*plan.spells[:i], spells, *plan.spells[i + 1 :])
    result = replace(plan, cranes=counts, first_crane=firsts, spells=all_spells)
    if plan.leave is None:
        return result
    ends: list[float | None] = plan.leave.tolist()
    ends[i] = None if end is None else max(end, result.first_end.item(i))
    return with_ends(replace(result, leave=None), ends)


def _with_free_cranes(plan: Schedule, i: int, end: float | None) -> Schedule:
    rules = {fault.rule for fault in faults_of(plan, i)}
    if "cranes" not in rules or ("neighbour" in rules and plan.cranes[i]):  # no cranes would do
        return plan
    first = None
    for run in islice(_runs(plan, i), _MOST_RUNS):
        other = _with_cranes(plan, i, *run, (), end)
        if {fault.rule for fault in faults_of(other, i)} <= rules - {"cranes"}:
            return other
        first = first or other
    return plan if plan.cranes[i] else first or plan


def _runs(plan: Schedule, i: int) -> Iterator[tuple[int, int]]:
    """As many cranes as it has first, and those that would stand nearest if spread evenly."""
    vessel, quays, quay = plan.scenario.vessels[i], plan.scenario.quays, plan.quay[i]
    there, (_, low, high) = quays.rails.get(quay, Rail()).cranes, quays.extents[quay]
    middle = 1 + there * (plan.position.item(i) + vessel.length / 2 - low) / (high - low)
    counts = [vessel.cranes] if vessel.cranes else crane_counts(vessel)[::-1]
    for count in sorted(counts, key=lambda count: count != plan.cranes[i]):
        firsts = sorted(range(1, there - count + 2), key=lambda k: abs(k + count / 2 - middle))
        yield from ((count, first) for first in firsts)
