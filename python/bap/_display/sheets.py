"""Cuts a long plan into periods, each of which can be read on a sheet of A4."""

import math
from itertools import pairwise

import numpy as np

from bap._model.plan import Plan

Period = tuple[float, float]  # in ticks

_STAYS_ACROSS = 16  # a usual stay is then wide enough for a name
_MOST_SHEETS = 40


def sheets_of(plan: Plan) -> list[Period]:
    """None if the plan fits on one, or would need too many. Empty periods are skipped."""
    if not len(plan.start_ticks):
        return []
    first, last = (
        min(plan.instance.timetable.arrival.min(), plan.start_ticks.min()),
        plan.end_ticks.max(),
    )
    count = math.ceil(
        (last - first) / (_STAYS_ACROSS * np.median(plan.end_ticks - plan.start_ticks))
    )
    if not 1 < count <= _MOST_SHEETS:
        return []
    periods = pairwise(np.linspace(first, last, count + 1).tolist())
    return [(a, b) for a, b in periods if ((plan.start_ticks < b) & (plan.end_ticks > a)).any()]
