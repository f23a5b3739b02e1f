"""How a replan's schedule differs from the plan before it."""

from collections.abc import Mapping
from dataclasses import dataclass

from bap._model.berthing import Berthing

WARNING = "Warning: "  # begins those of a result's notes that are no mere assumption


@dataclass(frozen=True)
class Revision:
    """Vessels go by their index, and times are in the schedule's ticks."""

    now: float
    moved: Mapping[int, Berthing]  # with their previous berths
    new: frozenset[int]
    moored: frozenset[int]  # by now; they may have left again
