"""How many cranes a plan has in use, over time."""

from collections import Counter
from itertools import accumulate

from bap._model.schedule import Schedule


def cranes_in_use(plan: Schedule, quay: str) -> list[tuple[float, int]]:
    """From each of these ticks on. The last number is 0."""
    changes: Counter[float] = Counter()
    stays = zip(
        plan.quay, plan.start.tolist(), plan.end.tolist(), plan.cranes.tolist(), strict=True
    )
    for own, start, end, cranes in stays:
        if own == quay and cranes:
            changes.update({start: cranes, end: -cranes})
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))
