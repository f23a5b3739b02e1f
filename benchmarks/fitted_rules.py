"""Rules that are fitted tightly round a plan, which so stays valid and shows what is within reach.

Times are minutes. Each new rule of a port gets a function here.
"""

import random
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import bap

Fit = Callable[[bap.Plan, random.Random], bap.Instance]

DAY, TUG_JOB, REPAIR = 1440, 45, 360


def _with_fields(plan: bap.Plan, fields: dict[int, dict[str, object]]) -> bap.Instance:
    vessels = enumerate(plan.instance.vessels)
    return plan.instance.replace(vessels=[replace(v, **fields.get(i, {})) for i, v in vessels])


def _some(plan: bap.Plan, share: float, rng: random.Random) -> list[int]:
    return rng.sample(range(len(plan.start)), round(share * len(plan.start)))


def links(plan: bap.Plan, rng: random.Random) -> bap.Instance:
    """One call in ten waits for another, with at most two hours to spare."""
    fields: dict[int, dict[str, object]] = {}
    for i in _some(plan, 0.1, rng):
        gaps = plan.start[i] - plan.end
        if earlier := np.flatnonzero((gaps >= 0) & (gaps <= DAY)).tolist():
            k = rng.choice(earlier)
            fields[i] = {"after": {plan.instance.vessels[k].name: max(0, int(gaps[k]) - 120)}}
    return _with_fields(plan, fields)


def tugs(plan: bap.Plan, _: random.Random) -> bap.Instance:
    """As many as are ever at work together."""
    begins = np.sort(np.concatenate([plan.start - TUG_JOB, plan.end]))
    at_work = np.arange(1, len(begins) + 1) - np.searchsorted(begins, begins - TUG_JOB, "right")
    pool = bap.Pool("tugs", int(at_work.max()), period=TUG_JOB, needs=1)
    return plan.instance.replace(pools=[pool])


def deadlines(plan: bap.Plan, rng: random.Random) -> bap.Instance:
    late = {i: int(plan.end[i]) + rng.randint(1, 120) for i in _some(plan, 1 / 3, rng)}
    return _with_fields(plan, {i: {"latest_departure": time} for i, time in late.items()})


def pins(plan: bap.Plan, rng: random.Random) -> bap.Instance:
    return _with_fields(plan, {i: {"start": int(plan.start[i])} for i in _some(plan, 0.5, rng)})


def _works(plan: bap.Plan, crane: int) -> np.ndarray:
    return (plan.first_crane <= crane) & (crane < plan.first_crane + plan.cranes)


def outages(plan: bap.Plan, rng: random.Random) -> bap.Instance:
    """Three, each of which begins as its crane leaves a vessel."""
    idle = [
        bap.Outage(crane, time, time + REPAIR)
        for crane in range(1, plan.instance.quay[0].cranes + 1)
        for own in [_works(plan, crane)]
        for time in plan.end[own].tolist()
        if not (own & (plan.start < time + REPAIR) & (plan.end > time)).any()
    ]
    return plan.instance.replace(outages=rng.sample(idle, 3))


def reach(plan: bap.Plan, _: random.Random) -> bap.Instance:
    """No crane gets further than the middle of the furthest vessel that it works."""
    (quay,) = plan.instance.quay
    middles = plan.position + np.array([vessel.length for vessel in plan.instance.vessels]) / 2
    worked = [middles[_works(plan, crane)] for crane in range(1, quay.cranes + 1)]
    lows = np.minimum.accumulate([own.min(initial=quay.to_position) for own in worked[::-1]])[::-1]
    highs = np.maximum.accumulate([own.max(initial=0) for own in worked])
    cranes = [bap.Crane(min(ends) - 1, max(ends) + 1) for ends in zip(lows, highs, strict=True)]
    return plan.instance.replace(quay=replace(quay, reach=cranes))


FOR_ANY_PORT: tuple[Fit, ...] = links, tugs, deadlines, pins
FOR_CRANES: tuple[Fit, ...] = outages, reach
