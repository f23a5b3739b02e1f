"""`move`: one vessel goes where a planner puts it."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice

import numpy as np

from bap._check.judge import violations
from bap._model.plan import Plan, ticks_of, with_ends
from bap._model.vessel import crane_counts
from bap._model.violation import Violation
from bap._results.result import Result, plan_of
from bap._rules.cranes import Rail
from bap._rules.links import index_of
from bap._rules.moving_cranes import Spell, Spells
from bap._values.arrays import snapped
from bap._values.values import TimeLike, label, number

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
    instance = own.instance
    i = index_of(instance.vessels, vessel)
    time = own.start_ticks.item(i) if start is None else ticks_of(instance.clock, start, "start")
    quay = own.quay[i] if quay is None else instance.quays.named(label(quay, "quay"))
    low = 0 if quay in instance.quays.berths else own.low.item(i)
    low = low if position is None else number(position, "position", signed=True)
    return moved(own, i, time, low, quay)


def moved(
    plan: Plan, i: int, start: float, low: float, quay: str, end: float | None = None
) -> Plan:
    """In ticks. An `end` counts only where departures are part of a plan."""
    starts, lows = plan.start_ticks.copy(), plan.low.copy()
    starts[i], lows[i] = start, low
    quays = (*plan.quay[:i], quay, *plan.quay[i + 1 :])
    there = plan.altered(start_ticks=snapped(starts), low=lows, quay=quays)
    shift = there.start_ticks.item(i) - plan.start_ticks.item(i)
    own = plan.spells[i] if plan.spells and _takes_as_long(plan, there, i) else ()
    spells = tuple(Spell(s.start + shift, s.end + shift, *s[2:]) for s in own)
    kept = _with_cranes(there, i, plan.cranes.item(i), plan.first_crane.item(i), spells, end)
    return _with_free_cranes(kept, i, end) if crane_counts(plan.instance.vessels[i])[0] else kept


def _takes_as_long(old: Plan, new: Plan, i: int) -> bool:
    """Whether a vessel's spells still fit its work, at another time or place."""
    table = old.instance.timetable
    if old.instance.stoppages and old.start_ticks[i] != new.start_ticks[i]:
        return False
    first, second = (
        table.ready(own.start_ticks, own.low, own.quay, own.cranes)[i] - own.start_ticks[i]
        for own in (old, new)
    )
    return bool(np.isclose(first, second))


def faults_of(plan: Plan, i: int) -> list[Violation]:
    """Those that concern one vessel."""
    return faults_near(plan, [i])


def faults_near(plan: Plan, vessels: Collection[int]) -> list[Violation]:
    """Those that concern these vessels. Only the others that can take part in them are judged."""
    instance, own = plan.instance, set(vessels)
    periods = [pool.period for pool in instance.pools if not isinstance(pool.period, str | None)]
    reach = instance.buffer + 2 * max([instance.traffic.passage, *periods])
    reach += instance.channel.headway if instance.channel else 0
    reach = reach * instance.clock.per_unit + 1
    near = np.zeros(len(plan.quay), dtype=bool)
    for i in own:
        near |= (plan.start_ticks <= plan.end_ticks[i] + reach) & (
            plan.end_ticks >= plan.start_ticks[i] - reach
        )
    near[[k for link in instance.traffic.links if own & {*link[:2]} for k in link[:2]]] = True
    near[list(own)] = True
    found = violations(plan, among=np.flatnonzero(near).tolist())
    return [fault for fault in found if own.intersection(fault.vessels)]


def faults_without(plan: Plan, i: int, broken: Iterable[Violation]) -> list[Violation]:
    """What is left of a plan's violations wherever one vessel goes."""
    others = sorted({k for violation in broken for k in violation.vessels} - {i})
    return violations(plan, among=others) if others else []


def _with_cranes(
    plan: Plan, i: int, count: int, first: int, spells: Spells, end: float | None
) -> Plan:
    counts, firsts = plan.cranes.copy(), plan.first_crane.copy()
    counts[i], firsts[i] = count, first
    all_spells = plan.spells and (*plan.spells[:i], spells, *plan.spells[i + 1 :])
    result = plan.altered(cranes=counts, first_crane=firsts, spells=all_spells)
    if plan.leave_ticks is None:
        return result
    ends: list[float | None] = plan.leave_ticks.tolist()
    ends[i] = None if end is None else max(end, result.first_end_ticks.item(i))
    return with_ends(result.altered(leave_ticks=None), ends)


def _with_free_cranes(plan: Plan, i: int, end: float | None) -> Plan:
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


def _runs(plan: Plan, i: int) -> Iterator[tuple[int, int]]:
    """As many cranes as it has first, and those that would stand nearest if spread evenly."""
    vessel, quays, quay = plan.instance.vessels[i], plan.instance.quays, plan.quay[i]
    there, (_, low, high) = quays.rails.get(quay, Rail()).cranes, quays.extents[quay]
    middle = 1 + there * (plan.low.item(i) + vessel.length / 2 - low) / (high - low)
    counts = [vessel.cranes] if vessel.cranes else crane_counts(vessel)[::-1]
    for count in sorted(counts, key=lambda count: count != plan.cranes[i]):
        firsts = sorted(range(1, there - count + 2), key=lambda k: abs(k + count / 2 - middle))
        yield from ((count, first) for first in firsts)
