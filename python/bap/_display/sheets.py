"""Cuts a long plan into periods, each of which can be read on a sheet of A4."""

import math
from itertools import pairwise

import numpy as np

from bap._model.schedule import Schedule

Period = tuple[float, float]  # in ticks

_STAYS_ACROSS = 16  # a usual stay is then wide enough for a name
_MOST_SHEETS = 40


def sheets_of(plan: Schedule) -> list[Period]:
    """None if the plan fits on one, or would need too many. Empty periods are skipped."""
    if not len(plan.start):
        return []
    first, last = min(plan.scenario.timetable.arrival.min(), plan.start.min()), plan.end.max()
    count = math.ceil((last - first) / (_STAYS_ACROSS * np.median(plan.end - plan.start)))
    if not 1 < count <= _MOST_SHEETS:
        return []
    periods = pairwise(np.linspace(first, last, count + 1).tolist())
    return [(a, b) for a, b in periods if ((plan.start < b) & (plan.end > a)).any()]
