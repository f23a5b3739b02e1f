"""How many cranes a plan has in use, over time."""

from collections import Counter
from itertools import accumulate

from bap._model.plan import Plan
from bap._model.rail import run_text


def cranes_in_use(plan: Plan, quay: str) -> list[tuple[float, int]]:
    """From each of these ticks on. The last number is 0."""
    changes: Counter[float] = Counter()
    for i in (i for i, own in enumerate(plan.quay) if own == quay):
        for start, end, cranes, _ in plan.spells_of(i):
            changes.update({start: cranes, end: -cranes})
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))


def cranes_text(plan: Plan, index: int) -> str:
    """A vessel's run of cranes, or how many it has if that changes."""
    spells = plan.spells_of(index)
    if len(spells) < 2:
        return run_text(*spells[0][2:]) if spells else ""
    counts = sorted({spell.cranes for spell in spells})
    return " to ".join(dict.fromkeys(map(str, (counts[0], counts[-1])))) + " cranes"
