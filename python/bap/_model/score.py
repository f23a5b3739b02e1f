"""A plan's score, by term and by vessel."""

import math
from typing import TYPE_CHECKING

import numpy as np

from bap._model.objective import TERMS
from bap._values.arrays import Floats

if TYPE_CHECKING:
    from bap._model.instance import Instance
    from bap._model.plan import Plan

_TIMES = "waiting", "makespan", "tardiness", "extra_stay"  # the terms that count ticks


def makespan_zero(instance: "Instance") -> float:
    """The tick from which the makespan counts."""
    table = instance.timetable
    return float(table.exact_arrival.min()) if table.clock.style.dated and instance.vessels else 0.0


def _amounts(plan: "Plan") -> dict[str, Floats]:
    """For each vessel, of the terms that count; all but the makespan."""
    table, terms = plan.instance.timetable, plan.instance.objective
    amounts = {"waiting": table.weight * plan.waiting_ticks}
    if terms.tardiness:
        amounts["tardiness"] = table.weight * plan.tardiness_ticks
    if table.stays_vary:
        amounts["extra_stay"] = table.weight * plan.extra_stay_ticks
    if table.preferences:
        amounts["distance"] = table.weight * plan.distance
    if terms.demurrage:
        amounts["demurrage"] = plan.demurrage
    return amounts


def _costs(plan: "Plan") -> dict[str, float]:
    totals = {name: math.fsum(own.tolist()) for name, own in _amounts(plan).items()}
    if plan.quay:
        totals["makespan"] = float(plan.end_ticks.max()) - makespan_zero(plan.instance)
    return {name: getattr(plan.instance.objective, name) * totals.get(name, 0.0) for name in TERMS}


def score_of(plan: "Plan") -> float:
    costs = _costs(plan)
    ticks: float = sum(costs.pop(name) for name in _TIMES)
    return sum(costs.values(), ticks / plan.instance.clock.per_unit)


def breakdown_of(plan: "Plan") -> dict[str, float]:
    per_unit = plan.instance.clock.per_unit
    return {name: own / per_unit if name in _TIMES else own for name, own in _costs(plan).items()}


def ticks_by_vessel(plan: "Plan") -> Floats:
    """What each adds to the score, without the makespan, and counted in ticks."""
    terms, per_unit = plan.instance.objective, plan.instance.clock.per_unit
    costs = np.zeros(len(plan.quay))
    for name, amounts in _amounts(plan).items():
        costs += getattr(terms, name) * amounts * (1 if name in _TIMES else per_unit)
    return costs
