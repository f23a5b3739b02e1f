"""The tables that tell the core what moving cranes have to do, and what is in their way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from bap._model.arrays import Ints
from bap._model.instance import Instance
from bap._model.values import round_down, round_up
from bap._model.vessel import is_history
from bap._reduce.layout import Layout
from bap._reduce.modes import Mode
from bap._reduce.problem import NEVER, MovingCranes

_Idle = tuple[int, int, int, int, int]  # as a row of `MovingCranes.idle`


def moving_cranes_of(
    instance: Instance, layout: Layout, free: Ints, modes: Sequence[Sequence[Mode]], origin: int
) -> MovingCranes:
    table, works, paces, spots, staffing = instance.timetable, [], [], [], []
    assert table.crane_times is not None
    gangs = [number for number, pool in enumerate(instance.pools) if pool.period == "cranes"]
    flat = ((i, mode.footprint.work) for i in free.tolist() for mode in modes[i])
    for m, (i, work) in enumerate(flat):
        assert work is not None
        since, left = table.unfinished.get(i, (origin, 1))
        _, low, high = instance.quays.extents[work.quay]
        first = layout.crane_offsets.get(work.quay, 0)
        count = instance.quays.rails[work.quay].cranes if work.paces else 1
        length = round(instance.vessels[i].length * layout.scale)
        if work.quay in instance.quays.berths:
            length = layout.berth_width
        ends = layout.span(work.quay, low, high)
        works.append(
            (length, work.is_pinned, since - origin, left, *ends, first, first + count - 1)
        )
        paces += [(m, *row) for row in work.paces]
        spots += [(m, *spot) for spot in work.spots]
        staffing += [(m, gangs.index(pool)) for pool in work.gangs]
    at_vessels = list(_at_fixed_vessels(instance, layout, modes))
    idle = [row for row, _ in at_vessels] + list(_out_of_service(instance, layout))
    levels = [
        (k, max(-NEVER, time - origin), size)
        for k, number in enumerate(gangs)
        for time, size in _gangs_left(
            table.pool_sizes[number], [row for row, pools in at_vessels if number in pools]
        )
    ]
    return MovingCranes(
        interval=table.crane_times.interval,
        phase=(origin - table.crane_times.first) % table.crane_times.interval,
        works=np.array(works, dtype=float).reshape(-1, 8),
        paces=np.array(paces, dtype=float).reshape(-1, 3),
        spots=np.array(spots, dtype=np.int64).reshape(-1, 5),
        staffing=np.array(staffing, dtype=np.int64).reshape(-1, 2),
        gangs=np.array(levels, dtype=np.int64).reshape(-1, 3),
        idle=np.array(idle, dtype=np.int64).reshape(-1, 5) - np.array([origin, origin, 0, 0, 0]),
    )


def _standing(
    layout: Layout, quay: str, low: float, high: float, *run: int
) -> tuple[int, int, int]:
    """Cranes that are gone since count as none."""
    count, first = run
    there = layout.quays.rails[quay].cranes
    first_crane = layout.crane_offsets[quay] + min(first, there) - 1
    return round(sum(layout.span(quay, low, high))), first_crane, min(count, there + 1 - first)


def _at_fixed_vessels(
    instance: Instance, layout: Layout, modes: Sequence[Sequence[Mode]]
) -> Iterator[tuple[_Idle, tuple[int, ...]]]:
    """The cranes that moored vessels keep for now, and the pools that count there."""
    table = instance.timetable
    for i, vessel in enumerate(instance.vessels):
        if not (is_history(vessel) and vessel.cranes and vessel.first_crane):
            continue
        mode, quay, low = modes[i][0], instance.quays.named(vessel.quay), vessel.position or 0
        end = table.finish(i, quay, mode.release, mode.handling)
        end = table.unfinished[i].since if i in table.unfinished else round_up(end)
        if vessel.moves_left != 0 and quay in layout.crane_offsets:
            run = _standing(
                layout, quay, low, low + vessel.length, vessel.cranes, vessel.first_crane
            )
            if run[2] > 0 and mode.release < end:
                yield (mode.release, end, *run), mode.footprint.pools


def _out_of_service(instance: Instance, layout: Layout) -> Iterator[_Idle]:
    ticks = instance.clock.ticks
    for c in instance.closures:
        if c.cranes and c.first_crane:
            run = _standing(
                layout, c.quay or "", c.from_position, c.to_position, c.cranes, c.first_crane
            )
            yield round_down(ticks(c.start)), round_up(ticks(c.end)), *run
    for out in instance.outages:
        crane = layout.crane_offsets[out.quay or ""] + int(out.crane) - 1
        yield round_down(ticks(out.start)), round_up(ticks(out.end)), -NEVER, crane, 1


def _gangs_left(sizes: list[tuple[float, int]], taken: list[_Idle]) -> Iterator[tuple[float, int]]:
    changes, before = Counter[float](), 0
    for time, size in sizes:
        changes[time] += size - before
        before = size
    for begin, end, _, _, count in taken:
        changes.update({begin: -count, end: count})
    times = sorted(changes)
    return zip(times, (max(0, n) for n in accumulate(map(changes.__getitem__, times))), strict=True)
