"""Where cranes may move: the vessels' footprints, the core's tables, and its plans' spells."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise

import numpy as np

from bap._model.instance import Instance
from bap._model.places import Place
from bap._model.plan import Plan
from bap._model.vessel import Vessel, crane_counts, is_history
from bap._reduce.layout import CraneWork, Footprint, Gang, Layout, Spot
from bap._reduce.modes import Mode
from bap._reduce.problem import NEVER, MovingCranes, numbered_rows
from bap._rules.moving_cranes import Spell, joined
from bap._rules.pools import largest_size
from bap._values.arrays import Ints, snapped
from bap._values.errors import InputError, quoted
from bap._values.recurrence import repeats
from bap._values.values import round_down, round_up

_Idle = tuple[int, int, int, int, int]  # as a row of `MovingCranes.idle`

_Piece = tuple[str, tuple[tuple[int, float], ...], Place]  # quay, handling by cranes, positions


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
        spots.append(work.spots)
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
        spots=numbered_rows(spots, 4),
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


class MovingLayout(Layout):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._instance, table = instance, instance.timetable
        self._known_spots: dict[object, tuple[Spot, ...]] = {}
        self._unfinished = {instance.vessels[i]: i for i in table.unfinished}

    def gang(self, quay: str, cranes: int, first_crane: int | None) -> Gang:
        return Gang()

    def footprints(self, vessel: Vessel) -> list[Footprint]:
        if is_history(vessel):
            return [self._moored(vessel)]
        found = []
        pieces = groupby(self._pieces(vessel), lambda piece: (*piece[:2], piece[2].depth))
        for (quay, times, depth), group in pieces:
            places = [piece[2] for piece in group]
            for run in _unbroken(places):
                if spots := self._spots(vessel, run[0]._replace(last=run[-1].last)):
                    self._require_gangs(quay, times[0][0])
                    work = self._work(vessel, quay, times, spots)
                    first, last = (end - self.offsets[quay] for end in (spots[0][0], spots[-1][1]))
                    fastest = Place(quay, first, last, min(time for _, time in times), depth=depth)
                    found.append(self.footprint(vessel, fastest)._replace(work=work))
        return found

    def _pieces(self, vessel: Vessel) -> Iterator[_Piece]:
        """In order along each quay, with all the numbers of cranes that it can have there."""
        for quay, group in groupby(self.places.of(vessel), lambda place: place.quay):
            places = list(group)
            cuts = sorted({end for place in places for end in (place.first, place.last + 1)})
            for first, beyond in pairwise(cuts):
                if own := [place for place in places if place.first <= first <= place.last]:
                    times = tuple(sorted((place.cranes, place.handling) for place in own))
                    yield quay, times, own[0]._replace(first=first, last=beyond - 1)

    def _spots(self, vessel: Vessel, place: Place) -> tuple[Spot, ...]:
        shape = vessel.length, vessel.position, vessel.first_crane, bool(place.cranes)
        if (known := self._known_spots.get(key := (place[:3], shape))) is None:
            known = self._known_spots[key] = tuple(self._each_spot(vessel, place))
        return known

    def _each_spot(self, vessel: Vessel, place: Place) -> Iterator[Spot]:
        offset, reach = self.offsets[place.quay], self.places.reach(vessel, place.quay)
        firsts, beyonds = [first for first, _ in reach], [last + 1 for _, last in reach]
        cuts = sorted({*firsts, *beyonds}) if place.cranes else []
        for first, last in self.places.spots(vessel, place):
            inner = cuts[bisect_right(cuts, first) : bisect_right(cuts, last)]
            for low, beyond in pairwise([first, *inner, last + 1]):
                cranes = 0, 0
                if place.cranes:
                    before, pin = self.crane_offsets[place.quay], vessel.first_crane
                    there = (
                        bisect_right(firsts, low) if reach else self.quays.rails[place.quay].cranes
                    )
                    cranes = (
                        before + (pin - 1 if pin else bisect_right(beyonds, low)),
                        before + there,
                    )
                yield Spot(low + offset, beyond - 1 + offset, *cranes)

    def _work(
        self,
        vessel: Vessel,
        quay: str,
        times: tuple[tuple[int, float], ...],
        spots: tuple[Spot, ...],
    ) -> CraneWork:
        per_unit = self._instance.clock.per_unit
        ticks = snapped(np.array([time * per_unit for _, time in times])).tolist()
        paces = tuple((q, 1 / own) for (q, _), own in zip(times, ticks, strict=True) if q)
        pools = self._instance.pools
        gangs = tuple(k for k in self.pools_at[quay] if paces and pools[k].period == "cranes")
        is_pinned = bool(paces and vessel.first_crane) and not is_history(vessel)
        return CraneWork(quay, paces, spots, gangs, is_pinned)

    def _require_gangs(self, quay: str, least: int) -> None:
        for pool in (self._instance.pools[k] for k in self.pools_at[quay]):
            usual = max([pool.size, *(s.size for s in pool.shifts if repeats(s.start))])
            if pool.period == "cranes" and least > usual:
                but = " but in some dated shifts" * (least <= largest_size(pool))
                raise InputError(
                    f"needs {least} cranes, and there are {usual} of {quoted(pool.name)}{but}; "
                    "raise that size, or lower its min_cranes"
                )

    def _moored(self, vessel: Vessel) -> Footprint:
        footprint, quay = self.where_it_lies(vessel), self.quays.named(vessel.quay)
        at, low = footprint.stretches[0][0], vessel.position or 0
        if (i := self._unfinished.get(vessel)) is None:
            return footprint._replace(work=self._work(vessel, quay, (), (Spot(at, at, 0, 0),)))
        table, rail = self._instance.timetable, self.quays.rails[quay]
        times = tuple((q, self.places.handling(vessel, quay, low, q)) for q in crane_counts(vessel))
        reach, before = rail.reaching(low, low + vessel.length), self.crane_offsets[quay] - 1
        spot = Spot(at, at, before + reach.start, before + reach.stop)
        since, left = table.unfinished[i]
        worked = round_down(table.working_time(i, quay, table.earliest.item(i), since))
        return footprint._replace(
            handling=worked / table.clock.per_unit + left * min(time for _, time in times),
            work=self._work(vessel, quay, times, (spot,)),
        )


def _unbroken(places: list[Place]) -> Iterator[list[Place]]:
    run = places[:1]
    for before, place in pairwise(places):
        if place.first > before.last + 1:
            yield run
            run = []
        run.append(place)
    yield run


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
