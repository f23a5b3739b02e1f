"""Names the contradictions among vessels whose time and place are both fixed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bap._model.errors import NoPlanError, Problems

_MOST_CLASHES = 200


class Fixture(NamedTuple):
    """A fixed vessel or a closure, exactly as given: in ticks, and on the common axis."""

    begin: float
    end: float
    low: float
    high: float
    name: str
    is_vessel: bool
    is_given: bool  # a closure or history; nobody can mend a clash between two of these


def refuse_clashes(fixtures: Sequence[Fixture], clearance: float, buffer: float) -> None:
    if all(fixture.is_given for fixture in fixtures):
        return
    fixtures = sorted(fixtures)
    begin, end, low, high = np.array([fixture[:4] for fixture in fixtures]).T
    is_vessel = np.array([fixture.is_vessel for fixture in fixtures])
    is_given = np.array([fixture.is_given for fixture in fixtures])
    problems = Problems()
    for k, first in enumerate(fixtures):
        later = slice(k + 1, int(np.searchsorted(begin, first.end + buffer)))
        both = is_vessel[later] & first.is_vessel
        apart = np.maximum(low[later] - first.high, first.low - high[later])
        clash = (apart < both * clearance - 1e-6) & (begin[later] < end[k] + both * buffer - 1e-6)
        for j in np.flatnonzero(clash & ~(is_given[later] & first.is_given)):
            second = fixtures[k + 1 + j]
            overlap = apart[j] < 0 and second.begin < first.end
            fault = "overlap" if overlap else "leave less than the clearance and buffer"
            problems.append(f"{first.name} and {second.name} {fault}; move or free one of them")
        if len(problems) > _MOST_CLASHES:
            break
    if problems:
        raise NoPlanError(*problems)
