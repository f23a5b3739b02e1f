"""The rules between vessels beyond the quay: the channel, the pools and the links."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from bap._check.stoppages import TOLERANCE, Spells
from bap._model.instance import Instance
from bap._model.vessel import Vessel
from bap._model.violation import Violation
from bap._rules.channel import Channel, leg_name
from bap._rules.moving_cranes import Spell
from bap._rules.pools import Pool
from bap._values.values import fold

_MOST_NAMED = 10


class Call(NamedTuple):
    """A vessel in a plan, in ticks. What has happened is no fault, but others must allow for it."""

    number: int  # among the instance's vessels
    listed: int  # among the user's
    vessel: Vessel
    name: str
    quay: str  # folded
    start: float
    first_end: float
    end: float
    has_moored: bool
    has_left: bool
    spells: Sequence[tuple[Spell, bool]]  # each with whether it is a fact


class _Job(NamedTuple):
    begin: float
    end: float
    is_fact: bool
    name: str
    listed: int
    units: int


def faults_of_traffic(instance: Instance, calls: Sequence[Call]) -> Iterator[Violation]:
    if instance.channel:
        yield from _headways(instance, instance.channel, calls)
        yield from _meetings(instance, instance.channel, calls)
    for pool in instance.pools:
        yield from _shortages(instance, pool, calls)
    yield from _links(instance, calls)


def _headways(instance: Instance, channel: Channel, calls: Sequence[Call]) -> Iterator[Violation]:
    clock = instance.clock
    headway = channel.headway * clock.per_unit
    for verb, moves in (
        ("moor", [(call.start, call.has_moored, call.name, call.listed) for call in calls]),
        ("leave", [(call.end, call.has_left, call.name, call.listed) for call in calls]),
    ):
        for (time, was, first, i), (then, is_fact, second, j) in pairwise(sorted(moves)):
            if then - time < headway - TOLERANCE and not (was and is_fact):
                yield Violation(
                    "channel",
                    (i, j),
                    f"{first} and {second} {verb} {clock.duration_text(then - time)} apart where "
                    f"the headway is {clock.duration_text(headway)}, at {clock.text(then)}",
                )


def _meetings(instance: Instance, channel: Channel, calls: Sequence[Call]) -> Iterator[Violation]:
    times = [leg.time * instance.clock.per_unit for leg in channel.legs]
    leaving = sorted(calls, key=lambda call: call.end)
    ends = [call.end for call in leaving]
    for k in (k for k, leg in enumerate(channel.legs) if leg.one_way):
        inner = sum(times[k + 1 :])  # from the leg to the berths
        for call in calls:
            enters = call.start - inner - times[k]
            for j in range(bisect_right(ends, enters - inner - times[k] + TOLERANCE), len(ends)):
                other = leaving[j]
                if other.end + inner >= enters + times[k] - TOLERANCE:
                    break
                if not (call.has_moored and other.has_left):
                    when = instance.clock.text((enters + other.end + inner + times[k]) / 2)
                    yield Violation(
                        "channel",
                        (call.listed, other.listed),
                        f"{call.name}, coming in, meets {other.name} in {leg_name(channel, k)} at "
                        f"{when}, which is one-way",
                    )


def _need(vessel: Vessel, pool: Pool) -> int:
    for name, units in dict(vessel.needs).items():
        if fold(name) == fold(pool.name):
            return units
    for_its_kind = (
        n for n in pool.needs if fold(vessel.kind or "") in map(fold, n.kinds) or not n.kinds
    )
    return max((need.units for need in for_its_kind if need.min_length <= vessel.length), default=0)


def _jobs(instance: Instance, pool: Pool, calls: Sequence[Call]) -> Iterator[_Job]:
    legs = instance.channel.legs if instance.channel else ()
    berths = set(map(fold, pool.berths))
    for call in calls:
        units, who = _need(call.vessel, pool), (call.name, call.listed)
        if berths and call.quay not in berths:
            continue
        if pool.period == "cranes":
            yield from (_Job(*s[:2], fact, *who, s.cranes) for s, fact in call.spells if s.cranes)
        elif not units:
            continue
        elif pool.period == "stay":
            ready = call.end if call.has_left else min(call.first_end, call.end)
            yield _Job(call.start, ready, call.has_moored, *who, units)
            yield _Job(ready, call.end, False, *who, units)
        else:
            period = (pool.period or sum(leg.time for leg in legs)) * instance.clock.per_unit
            yield _Job(call.start - period, call.start, call.has_moored, *who, units)
            is_fact = call.has_left and (call.has_moored or not berths)
            yield _Job(call.end, call.end + period, is_fact, *who, units)


def _shortages(instance: Instance, pool: Pool, calls: Sequence[Call]) -> Iterator[Violation]:
    """One for each set of vessels. The load only exceeds the size from when either changes."""
    jobs = sorted(job for job in _jobs(instance, pool, calls) if job.end > job.begin + TOLERANCE)
    shifts = Spells(pool.shifts, instance.clock)
    moments = {job.begin for job in jobs}
    smallest = min([pool.size, *(shift.size for shift in pool.shifts)])
    if jobs:
        during = shifts.meeting(jobs[0].begin, max(job.end for job in jobs))
        moments.update(edge for spell in during for edge in spell[:2])
    active: list[_Job] = []
    begun, told = 0, ""
    for time in sorted(moments):
        just_after = time + 2 * TOLERANCE
        while begun < len(jobs) and jobs[begun].begin < just_after:
            active.append(jobs[begun])
            begun += 1
        active = [job for job in active if job.end > just_after]
        if (load := sum(job.units for job in active)) <= smallest:
            continue
        spells = shifts.meeting(time, time + 3 * TOLERANCE)
        size = min((spell.of.size for spell in spells), default=pool.size)
        if load <= size or all(job.is_fact for job in active):
            continue
        names = " and ".join(sorted(job.name for job in active)[:_MOST_NAMED])
        if names != told:
            verb = "need" if len(active) > 1 else "needs"
            when = instance.clock.text(time)
            message = f"{names} {verb} {load} of {pool.name} at {when}, and there are {size}"
            yield Violation(
                "pool", tuple(sorted({job.listed for job in active})), message, pool.name
            )
        told = names


def _links(instance: Instance, calls: Sequence[Call]) -> Iterator[Violation]:
    clock, known = instance.clock, {call.number: call for call in calls}
    for link in instance.traffic.links:
        first, second = known.get(link.first), known.get(link.second)
        if first is None or second is None or (link.leaves and second.has_left):
            continue
        if second.has_moored and not link.leaves:  # only a hold of the first can still be undone
            is_kept = first.first_end + link.gap * clock.per_unit < second.start + TOLERANCE
            if first.has_left or not (first.has_moored and is_kept):
                continue
        verb, time = ("leaves", second.end) if link.leaves else ("moors", second.start)
        if time < first.end + (gap := link.gap * clock.per_unit) - TOLERANCE:
            yield Violation(
                "link",
                (first.listed, second.listed),
                f"{second.name} {verb} at {clock.text(time)}, but must wait until "
                f"{clock.duration_text(gap)} after {first.name} leaves at {clock.text(first.end)}",
            )
