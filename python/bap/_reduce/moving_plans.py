"""Between schedules and the core's plans where cranes move. Spells follow the vessels' rows."""

from collections.abc import Sequence

import numpy as np

from bap._model.arrays import Ints
from bap._model.plan import Plan
from bap._model.spells import Spell, joined
from bap._reduce.layout import Layout
from bap._reduce.modes import Mode


def first_ends(modes: Sequence[Sequence[Mode]], starts: Ints, places: Ints) -> Ints:
    """With each vessel's fastest cranes at its place on the axis, from which its hold counts."""

    def first_end(own: Sequence[Mode], start: int, place: int) -> int:
        there = (
            m for m in own if m.footprint.stretches[0][0] <= place <= m.footprint.stretches[0][1]
        )
        return next(there, own[0])._replace(release=start).departure()

    return np.array(list(map(first_end, modes, starts.tolist(), places.tolist())), dtype=np.int64)


def with_spells(plan: Plan, layout: Layout, rows: Ints) -> Plan:
    """The rows are (start, vessel, cranes, first crane, end), in ticks and by the user's calls."""
    instance = plan.instance
    spells: list[list[Spell]] = [[] for _ in instance.vessels]
    for i, (since, _) in instance.timetable.unfinished.items():
        vessel = instance.vessels[i]
        spells[i].append(
            Spell(plan.start_ticks.item(i), since, vessel.cranes or 0, vessel.first_crane or 0)
        )
    for start, i, count, first, end in rows.tolist():
        spells[i].append(Spell(start, end, count, first - layout.crane_offsets[plan.quay[i]] + 1))
    return plan.with_spells(list(map(joined, spells)))


def spell_rows(plan: Plan, layout: Layout, free: Ints, origin: int) -> Ints:
    """The reverse, for the core."""
    rows = [
        (start - origin, k, count, first - 1 + layout.crane_offsets[plan.quay[i]], end - origin)
        for k, i in enumerate(free.tolist())
        if plan.quay[i] in layout.crane_offsets
        for start, end, count, first in plan.spells_of(i)
    ]
    return np.asarray(np.ceil(np.array(rows, dtype=float).reshape(-1, 5) - 1e-6), dtype=np.int64)
