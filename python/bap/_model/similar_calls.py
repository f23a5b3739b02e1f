"""Calls for a long period that are like those of a short list."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from bap._model.instance import Instance
from bap._model.vessel import Vessel, crane_counts
from bap._values import limits
from bap._values.errors import InputError
from bap._values.fields import fields_of

_UNSET = {  # what holds for one call alone
    own.name: own.default
    for own in fields(Vessel)
    if fields_of(Vessel)[own.name].role in ("pin", "fact", "link") or own.name == "call_id"
}
_TIMES = [name for name, f in fields_of(Vessel).items() if f.kind == "time" and name not in _UNSET]


def mean_interval(instance: Instance, period: float) -> float:
    """Between two arrivals of the list, in the unit of its handling times."""
    arrivals = instance.timetable.exact_arrival / instance.clock.per_unit
    if len(arrivals) < 2 or not np.ptp(arrivals):
        raise InputError(
            "a period is generated at the list's rate of arrivals; give two calls at different "
            "times"
        )
    interval = float(np.ptp(arrivals)) / (len(arrivals) - 1)
    limits.at_most(
        period / interval, limits.GENERATED_CALLS, "calls in the period", "choose a shorter one"
    )
    return interval


def calls_like(
    vessels: Sequence[Vessel], period: float, interval: float, rng: np.random.Generator
) -> list[Vessel]:
    """Copies of listed calls, which come as a Poisson process from the first listed arrival on."""
    count = max(1, rng.poisson(period / interval))
    offsets, models = np.sort(rng.uniform(0, period, count)), rng.integers(len(vessels), size=count)
    first: Any = min(vessel.arrival for vessel in vessels)
    is_whole = all(isinstance(vessel.arrival, int) for vessel in vessels)
    calls = []
    for offset, model in zip(offsets.tolist(), models.tolist(), strict=True):
        vessel = vessels[model]
        if isinstance(first, datetime):
            arrival: Any = first + timedelta(minutes=math.floor(60 * offset))
        else:
            arrival = first + (math.floor(offset) if is_whole else math.floor(60 * offset) / 60)
        times = {
            name: time + (arrival - vessel.arrival)
            for name in _TIMES
            if (time := getattr(vessel, name)) is not None
        }
        counts = crane_counts(vessel)  # which a pinned number may be all that states
        times |= {"min_cranes": counts[0], "max_cranes": counts[-1]} if vessel.cranes else {}
        calls.append(replace(vessel, **{**times, "arrival": arrival, **_UNSET}))
    return calls
