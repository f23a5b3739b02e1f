"""The rules on which cranes a vessel has, beside those of the others."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bap._check.cranes import faults_of_cranes, tangle
from bap._check.exact import Exact
from bap._check.passage import TOLERANCE
from bap._check.spells import faults_of_spells
from bap._model.violation import Violation
from bap._values.clock import time_text
from bap._values.values import fold


def faults_of_crane_use(plan: Exact) -> Iterator[Violation]:
    if not (plan.instance.timetable.has_cranes or plan.count.any()):
        return
    there = {quay: plan.work.stated(folded, "cranes") or 0 for quay, folded in plan.folded.items()}
    for i, vessel in plan.judged():
        faults = faults_of_cranes(vessel, *plan.run(i), plan.quay[i], there[plan.quay[i]])
        yield from (plan.fault("cranes", i, fault) for fault in faults if i not in plan.spelt)
    yield from faults_of_spells(plan)
    numbered = (plan.first > 0) & ~plan.at_a_berth
    numbered[list(plan.spelt)] = False
    yield from _tangled_vessels(plan, numbered)
    yield from _tangled_closures(plan, numbered)


def _tangled_vessels(plan: Exact, numbered: NDArray[np.bool_]) -> Iterator[Violation]:
    for early, late in plan.contemporaries(plan.instance.buffer * plan.clock.per_unit):
        rising = plan.low[early] <= plan.low[late]
        lower, upper = np.where(rising, early, late), np.where(rising, late, early)
        wrong = (
            (plan.first[lower] + plan.count[lower] > plan.first[upper])
            & numbered[early]
            & numbered[late]
            & (plan.quay_number[early] == plan.quay_number[late])
            & ~(plan.excused[early] & plan.excused[late] & ~plan.came_in_hold(early, late))
        )
        for a, b, i, j in zip(
            *(each[wrong].tolist() for each in (lower, upper, early, late)), strict=True
        ):
            soon = ", within the buffer" * bool(plan.start[j] > plan.end[i] - TOLERANCE)
            message = (
                f"{plan.name(a)} and {plan.name(b)} {tangle(plan.run(a), plan.run(b))} on "
                f"{plan.quay[a]} at {plan.clock.text(plan.start[j])}{soon}"
            )
            yield plan.violation("cranes", message, a, b)


def _tangled_closures(plan: Exact, numbered: NDArray[np.bool_]) -> Iterator[Violation]:
    for closure in plan.instance.closures:
        if not (closure.cranes and closure.first_crane):
            continue
        idle = closure.cranes, closure.first_crane
        during = (
            numbered
            & (~plan.excused | (plan.first_end < plan.clock.ticks(closure.start) + TOLERANCE))
            & (plan.quay_number == plan.numbers[fold(closure.quay or "")])
            & (plan.start < plan.clock.ticks(closure.end) - TOLERANCE)
            & (plan.end > plan.clock.ticks(closure.start) + TOLERANCE)
        )
        for i in np.flatnonzero(during).tolist():
            lower, upper = (
                (plan.run(i), idle) if plan.low[i] < closure.from_position else (idle, plan.run(i))
            )
            if sum(lower) > upper[1]:
                yield plan.fault(
                    "cranes",
                    i,
                    f"and the closure of {closure.quay} from "
                    f"{time_text(closure.start)} {tangle(lower, upper)}",
                )
