"""The rows of a plan that was made elsewhere."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from bap._model.instance import Instance
from bap._model.plan import Plan, timed
from bap._rules.moving_cranes import Spell, Spells
from bap._values.arrays import snapped
from bap._values.clock import Clock


class Berthing(NamedTuple):
    """One row of a plan, with times in an instance's ticks."""

    place: str
    name: str
    quay: str | None
    start: float
    low: float
    end: float | None = None
    high: float | None = None
    arrival: float | None = None
    imo: str | None = None
    call_id: str | None = None
    cranes: int = 0
    first_crane: int = 0
    spells: Spells = ()
    is_unlisted: bool = False  # it is in port, though the plan's list lacks it


def berthings_of(
    plan: Plan, instance: Instance, among: Sequence[int] | None = None
) -> list[Berthing]:
    """A plan's rows, or those of some vessels, in the ticks of another instance."""
    vessels, own = plan.instance.vessels, plan.instance.clock
    starts, ends, arrivals = (
        instance.clock.ticks_from(own, ticks, "the previous plan's start").tolist()
        for ticks in (plan.start_ticks, plan.end_ticks, plan.instance.timetable.exact_arrival)
    )
    gangs = zip(plan.cranes.tolist(), plan.first_crane.tolist(), strict=True)
    columns = zip(
        vessels,
        plan.quay,
        starts,
        plan.low.tolist(),
        ends,
        arrivals,
        gangs,
        strict=True,
    )
    rows = list(enumerate(columns, 1))
    return [
        Berthing(
            f"call {k}",
            v.name or "",
            quay,
            start,
            low,
            end,
            low + v.length,
            eta,
            v.imo,
            v.call_id,
            gang[0],
            gang[1],
            shifted(plan.spells[k - 1], own, instance.clock) if plan.spells else (),
        )
        for k, (v, quay, start, low, end, eta, gang) in (
            rows if among is None else map(rows.__getitem__, among)
        )
    ]


def shifted(spells: Spells, old: Clock, new: Clock) -> Spells:
    ticks = new.ticks_from(
        old, np.array([t for spell in spells for t in spell[:2]], float), "spell"
    )
    times = snapped(ticks).reshape(-1, 2).tolist()
    return tuple(Spell(a, b, *spell[2:]) for (a, b), spell in zip(times, spells, strict=True))


def plan_of_berthings(instance: Instance, rows: Collection[Berthing]) -> Plan:
    starts = [instance.clock.time(row.start) for row in rows]
    return Plan(
        instance,
        starts,
        [row.low for row in rows],
        quay=[row.quay for row in rows],
        cranes=[row.cranes for row in rows],
        first_crane=[row.first_crane for row in rows],
        end=[None if row.end is None else instance.clock.time(row.end) for row in rows]
        if instance.is_coupled
        else None,
        crane_spells=[timed(row.spells, instance.clock) for row in rows],
    )


def on_this_clock(rows: dict[int, Berthing], old: Clock, new: Clock) -> dict[int, Berthing]:
    """A fractional or an earlier time gives an instance other ticks."""
    if (old.origin, old.per_unit) == (new.origin, new.per_unit):
        return rows
    zero, one = new.ticks_from(old, np.array([0.0, 1.0]), "start").tolist()

    def moved(ticks: float) -> float:
        return float(zero + ticks * (one - zero))

    return {
        i: row._replace(
            start=moved(row.start),
            end=None if row.end is None else moved(row.end),
            arrival=None if row.arrival is None else moved(row.arrival),
            spells=shifted(row.spells, old, new),
        )
        for i, row in rows.items()
    }
