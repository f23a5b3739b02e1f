"""Finds the likeliest cranes for moored vessels, where the last plan's cannot be right."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bap._model.instance import Instance
from bap._model.revision import WARNING
from bap._model.vessel import crane_counts, with_stay
from bap._reduce.reduction import reduction_of
from bap._rules.cranes import Rail, run_text
from bap._solvers.replan.facts import Facts, Place
from bap._solvers.replan.ledger import Ledger, Stay
from bap._solvers.search.moving_cranes import mend
from bap._values.values import Time

_ITERATIONS = 30  # for each look


def number_cranes(
    facts: Facts, ledger: Ledger, stays: Iterable[Stay], remarks: dict[int, str]
) -> None:
    """Of two that are tangled, the later takes others if any are free; else it is a warning."""
    instance = facts.instance
    for stay in sorted((s for s in stays if s.cranes), key=lambda s: s.begin, reverse=True):
        if instance.vessels[stay.vessel].first_crane or (stay.first_crane and facts.course(stay)):
            continue
        others, planned = ledger.with_cranes_during(stay), stay.first_crane
        if planned and not any(map(stay.is_tangled_with, others)):
            continue
        there = instance.quays.rails.get(stay.quay, Rail()).cranes
        lowest = max((o.first_crane + o.cranes for o in others if o.low < stay.low), default=1)
        highest = (
            min((o.first_crane for o in others if o.low >= stay.low), default=there + 1)
            - stay.cranes
        )
        if planned and lowest > highest:
            continue
        _, low, high = instance.quays.extents[stay.quay]
        middle = ((stay.low + stay.high) / 2 - low) / (high - low)
        wish = planned or round(middle * there - stay.cranes / 2) + 1
        stay.first_crane = max(1, min(max(wish, lowest), highest))
        place, run = Place(stay.quay, stay.low), (stay.cranes, stay.first_crane)
        stay.end = facts.departure(stay.vessel, stay.begin, place, run).time  # one may be out
        if stay.end > facts.now and stay.quay not in instance.quays.berths:
            guess = run_text(stay.cranes, stay.first_crane)
            remarks.setdefault(
                stay.vessel, f"{WARNING}{stay.name}: taken to have {guess}; give its first_crane"
            )


def with_cranes_for_the_moored(instance: Instance, likely_ends: Mapping[int, Time]) -> Instance:
    """Such a one first makes do with fewer. Failing that, it leaves at its likely time."""
    while unfinished := instance.timetable.unfinished:
        reduction, vessels = reduction_of(instance), list(instance.vessels)
        outcome = mend(reduction.problem.core(), reduction.draft_of(None), _ITERATIONS)
        lateness, _, _, lacking = outcome.get("failure", ({}, False, [], []))
        short, late = ({reduction.free.item(k) for k in own} for own in (lacking, lateness))
        if not (stuck := (short | late).intersection(unfinished)):
            break
        for i in stuck:
            fewer = replace(vessels[i], min_cranes=1, max_cranes=crane_counts(vessels[i])[-1])
            if i in short and crane_counts(fewer) != crane_counts(vessels[i]):
                vessels[i] = fewer
            else:
                vessels[i] = with_stay(vessels[i], vessels[i].start, likely_ends[i])
        instance = instance.revised(vessels=vessels)
    return instance
