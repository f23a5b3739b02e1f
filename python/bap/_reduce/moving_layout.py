"""The footprints of vessels where cranes may move: without cranes, and as short as they can be."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from bap._model.arrays import snapped
from bap._model.errors import InputError, quoted
from bap._model.instance import Instance
from bap._model.places import Place
from bap._model.pools import largest_size
from bap._model.recurrence import repeats
from bap._model.values import round_down
from bap._model.vessel import Vessel, crane_counts, is_history
from bap._reduce.layout import CraneWork, Footprint, Gang, Layout, Spot

_Piece = tuple[str, tuple[tuple[int, float], ...], Place]  # quay, handling by cranes, positions


class MovingLayout(Layout):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._instance, table = instance, instance.timetable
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
                spots = [spot for place in run for spot in self._spots(vessel, place)]
                if spots:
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

    def _spots(self, vessel: Vessel, place: Place) -> Iterator[Spot]:
        offset, cranes = self.offsets[place.quay], (0, 0)
        if place.cranes:
            before = self.crane_offsets[place.quay] - 1
            cranes = before + (vessel.first_crane or place.reach.start), before + place.reach.stop
        for first, last in self.places.spots(vessel, place):
            yield Spot(first + offset, last + offset, *cranes)

    def _work(
        self, vessel: Vessel, quay: str, times: tuple[tuple[int, float], ...], spots: list[Spot]
    ) -> CraneWork:
        per_unit = self._instance.clock.per_unit
        ticks = snapped(np.array([time * per_unit for _, time in times])).tolist()
        paces = tuple((q, 1 / own) for (q, _), own in zip(times, ticks, strict=True) if q)
        pools = self._instance.pools
        gangs = tuple(k for k in self.pools_at[quay] if paces and pools[k].period == "cranes")
        is_pinned = bool(paces and vessel.first_crane) and not is_history(vessel)
        return CraneWork(quay, paces, tuple(spots), gangs, is_pinned)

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
            return footprint._replace(work=self._work(vessel, quay, (), [Spot(at, at, 0, 0)]))
        table, rail = self._instance.timetable, self.quays.rails[quay]
        times = tuple((q, self.places.handling(vessel, quay, low, q)) for q in crane_counts(vessel))
        reach, before = rail.reaching(low, low + vessel.length), self.crane_offsets[quay] - 1
        spot = Spot(at, at, before + reach.start, before + reach.stop)
        since, left = table.unfinished[i]
        worked = round_down(table.working_time(i, quay, table.earliest.item(i), since))
        return footprint._replace(
            handling=worked / table.clock.per_unit + left * min(time for _, time in times),
            work=self._work(vessel, quay, times, [spot]),
        )


def _unbroken(places: list[Place]) -> Iterator[list[Place]]:
    run = places[:1]
    for before, place in pairwise(places):
        if place.first > before.last + 1:
            yield run
            run = []
        run.append(place)
    yield run
