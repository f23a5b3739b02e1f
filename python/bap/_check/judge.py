"""Finds the rules that a plan breaks."""

from collections.abc import Iterator, Sequence
from itertools import islice

from bap._check.crane_use import faults_of_crane_use
from bap._check.exact import Exact
from bap._check.hours import faults_of_hours, faults_of_starts
from bap._check.places import (
    faults_of_closures,
    faults_of_neighbours,
    faults_of_places,
    faults_of_water,
)
from bap._check.traffic import Call, faults_of_traffic
from bap._model.plan import Plan
from bap._model.violation import Violation

_MOST_VIOLATIONS = 1000


def violations(
    plan: Plan,
    indices: Sequence[int] = (),
    *,
    among: Sequence[int] | None = None,
    excusing_history: bool = True,
) -> list[Violation]:
    """`indices` numbers the vessels, if they are only some of the user's.

    With `among`, only those vessels are judged, as if the others were not there.
    """
    if among is not None or indices or not excusing_history:
        return _violations(plan, indices, among, excusing_history)
    # A plan never changes, and several steps of one call may ask about it.
    if "_violations" not in vars(plan):
        vars(plan)["_violations"] = _violations(plan, (), None, True)
    return list(vars(plan)["_violations"])


def is_valid(plan: Plan) -> bool:
    """It looks no further than the first violation."""
    if "_violations" not in vars(plan):
        if next(_each_violation(plan, (), None, True), None):
            return False
        vars(plan)["_violations"] = []
    return not vars(plan)["_violations"]


def _violations(
    plan: Plan, indices: Sequence[int], among: Sequence[int] | None, excusing_history: bool
) -> list[Violation]:
    found = _each_violation(plan, indices, among, excusing_history)
    listed = list(islice(found, _MOST_VIOLATIONS + 1))
    if len(listed) > _MOST_VIOLATIONS:
        listed[-1] = Violation(
            "more", (), f"there are more violations than these {_MOST_VIOLATIONS}"
        )
    return listed


def _each_violation(
    plan: Plan, indices: Sequence[int], among: Sequence[int] | None, excusing_history: bool
) -> Iterator[Violation]:
    members = range(len(plan.quay)) if among is None else among
    exact = Exact(plan, members, indices or members)
    if excusing_history:
        exact.excuse_history()
    for faults in (
        faults_of_starts,
        faults_of_hours,
        faults_of_places,
        faults_of_water,
        faults_of_closures,
        faults_of_neighbours,
        faults_of_crane_use,
        _faults_of_traffic,
    ):
        yield from faults(exact)


def _faults_of_traffic(plan: Exact) -> Iterator[Violation]:
    if not plan.instance.traffic.ties_vessels:
        return iter(())
    calls = [
        Call(
            plan.members[i],
            plan.indices[i],
            vessel,
            plan.name(i),
            plan.folded[plan.quay[i]],
            plan.start.item(i),
            plan.first_departure(i) if plan.excused[i] else plan.first_end.item(i),
            plan.end.item(i),
            plan.excused.item(i),
            plan.excusing and plan.gates.has_left(vessel),
            list(plan.all_spells(i)),
        )
        for i, vessel in enumerate(plan.vessels)
    ]
    return faults_of_traffic(plan.instance, calls)
