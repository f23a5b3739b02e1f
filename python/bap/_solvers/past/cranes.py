"""Finds the likeliest cranes for moored vessels, where the last plan's cannot be right."""

from collections.abc import Iterable

from bap._model.rail import Rail, run_text
from bap._model.revision import WARNING
from bap._solvers.past.facts import Facts, Place
from bap._solvers.past.ledger import Ledger, Stay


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
