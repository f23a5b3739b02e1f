"""A vessel that has moored stays, even if it can no longer have the cranes that it should."""

from collections.abc import Mapping
from dataclasses import replace

from bap._model.instance import Instance
from bap._model.values import Time
from bap._model.vessel import crane_counts, with_stay
from bap._reduce.reduction import Reduction
from bap._solvers.moving import draft_of, mend

_ITERATIONS = 30  # for each look


def with_cranes_for_the_moored(instance: Instance, likely_ends: Mapping[int, Time]) -> Instance:
    """Such a one first makes do with fewer. Failing that, it leaves at its likely time."""
    while unfinished := instance.timetable.unfinished:
        reduction, vessels = Reduction(instance), list(instance.vessels)
        outcome = mend(reduction.problem.core(), draft_of(reduction, None), _ITERATIONS)
        short = {reduction.free.item(k) for k in outcome.get("short_of_cranes", ())}
        late = {reduction.free.item(k) for k in outcome.get("failure", ({},))[0]}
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
