"""Turns the channel, the pools and the links into the core's resources and links.

Times count from the problem's origin. An end is that of a rectangle, a buffer after the departure.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from bap._model.arrays import Ints
from bap._model.instance import Instance
from bap._model.links import in_order_of_links
from bap._model.pools import manoeuvre_time
from bap._model.stoppages import Pauses
from bap._model.values import round_down, round_up
from bap._model.vessel import is_history
from bap._reduce.layout import Footprint, Layout
from bap._reduce.modes import Mode
from bap._reduce.problem import NEVER, Coupling

_START, _END, _STAY = range(3)


class Use(NamedTuple):
    """As in ``src/bapcore/model/coupling.hpp``."""

    resource: int
    anchor: int
    begin: int
    end: int
    amount: int

    def booking(self, start: int, end: int) -> tuple[int, int, int, int]:
        begins, ends = (end if self.anchor == _END else start), (end if self.anchor else start)
        return self.resource, begins + self.begin, ends + self.end, self.amount


class Resources:
    """The pools come first, in their order. A crane that is ever out of service is one too.

    Periods are rounded outward."""

    def __init__(self, instance: Instance, layout: Layout, origin: int, buffer: int) -> None:
        self._instance, self._buffer = instance, buffer
        self.levels: list[tuple[int, int, int, int]] = []
        self._in_channel: list[Use] = []
        for number, sizes in enumerate(instance.timetable.pool_sizes):
            times = [-NEVER, *(max(1 - NEVER, time - origin) for time, _ in sizes[1:])]
            self.levels += [
                (number, int(t), size, 0) for t, (_, size) in zip(times, sizes, strict=True)
            ]
        self._count = len(instance.traffic.pools)
        self._out_cranes = {crane: self._add(len(instance.vessels)) for crane in layout.out_cranes}
        for crane, resource in self._out_cranes.items():
            own = (
                o
                for o in instance.outages
                if layout.crane_offsets[o.quay or ""] + int(o.crane) - 1 == crane
            )
            ticks = instance.clock.ticks
            for begin, end in Pauses((ticks(o.start), ticks(o.end)) for o in own).periods:
                self.levels += [
                    (resource, begin - origin, 0, 0),
                    (resource, end - origin, len(instance.vessels), 0),
                ]
        if channel := instance.traffic.channel:
            per_unit = instance.clock.per_unit
            headway = round_up(channel.headway * per_unit)
            if headway:
                self._in_channel += [
                    Use(self._add(1), _START, -headway, 0, 1),
                    Use(self._add(1), _END, -buffer, headway - buffer, 1),
                ]
            legs = channel.legs[::-1]
            marks = accumulate((leg.time * per_unit for leg in legs), initial=0)
            for leg, (near, far) in zip(legs, pairwise(marks), strict=True):
                if leg.one_way and leg.time:
                    length = round_up(far) - round_down(near)
                    most = math.ceil(length / headway) if headway else len(instance.vessels)
                    self._in_channel += self._both_ways(self._add(most, True), near, far, 1, -1)

    def _add(self, capacity: int, one_way: bool = False) -> int:
        self.levels.append((self._count, -NEVER, capacity, one_way))
        self._count += 1
        return self._count - 1

    def _both_ways(self, resource: int, near: float, far: float, come: int, go: int) -> list[Use]:
        """For the part of each passage that is between `near` and `far` from the berth."""
        near, far = round_down(near), round_up(far)
        return [
            Use(resource, _START, -far, -near, come),
            Use(resource, _END, near - self._buffer, far - self._buffer, go),
        ]

    def uses(self, index: int, footprint: Footprint) -> list[Use]:
        traffic, uses, gang = self._instance.traffic, list(self._in_channel), footprint.gang
        has_moored = is_history(self._instance.vessels[index])
        for crane, resource in self._out_cranes.items():
            if gang.lowest <= crane < gang.lowest + gang.cranes and not has_moored:
                uses.append(Use(resource, _STAY, 0, -self._buffer, 1))
        for number in footprint.pools:
            pool, need = traffic.pools[number], traffic.needs[index][number]
            need = gang.cranes if pool.period == "cranes" else need
            if need and isinstance(pool.period, str):
                uses.append(Use(number, _STAY, 0, -self._buffer, need))
            elif need and (period := manoeuvre_time(pool, traffic.channel)):
                uses += self._both_ways(
                    number, 0, period * self._instance.clock.per_unit, need, need
                )
        return uses


def coupling_of(
    instance: Instance,
    layout: Layout,
    free: Ints,
    modes: Sequence[Sequence[Mode]],
    origin: int,
    buffer: int,
) -> Coupling:
    """Without its costs. What has happened is booked already, and only the rest is a use."""
    resources, table = Resources(instance, layout, origin, buffer), instance.timetable
    slots = {i: k for k, i in enumerate(free.tolist())}
    groups: dict[tuple[Use, ...], int] = {}
    numbers, bookings = [], []
    by_place = {number for number, pool in enumerate(instance.pools) if pool.berths}
    for i, own in enumerate(modes):
        for mode in own:
            uses = resources.uses(i, mode.footprint)
            start, end = mode.release - origin, mode.departure() + buffer - origin
            is_fact = [is_history(instance.vessels[i]), i in table.gone]
            is_fact.append(is_fact[_START] and (is_fact[_END] or not instance.traffic.is_uncertain))
            # A pool for some berths goes by the place, which is a fact only once it has moored.
            past = [
                use
                for use in uses
                if is_fact[use.anchor] and (is_fact[_START] or use.resource not in by_place)
            ]
            if mode is own[0]:
                bookings += [use.booking(start, end) for use in past]
            to_come = [use for use in uses if use not in past]
            if is_fact[_STAY] and not is_fact[_END]:
                held = end - buffer - start
                to_come += [use._replace(begin=held) for use in uses if use.anchor == _STAY]
            if i in slots:
                numbers.append(groups.setdefault(tuple(to_come), len(groups)) if to_come else -1)
    rows = [(number, *use) for uses, number in groups.items() for use in uses if uses]
    flat = [(i, mode) for i in slots for mode in modes[i]]
    ends = (min(NEVER, mode.last_departure + buffer - origin) for _, mode in flat)
    zeros = np.zeros(len(flat))
    return Coupling(
        moored=np.array([is_history(instance.vessels[i]) for i, _ in flat], dtype=np.int64),
        latest_end=np.array(list(ends), dtype=np.int64),
        uses=np.array(numbers, dtype=np.int64),
        second_due=zeros.astype(np.int64),
        second_rate=zeros,
        hold_surcharge=zeros,
        use_rows=_table(rows, 6),
        levels=_table(resources.levels, 4),
        bookings=_table(bookings, 4),
        links=_table(list(_links(instance, slots, modes, origin, buffer)), 3),
    )


def _links(
    instance: Instance,
    slots: Mapping[int, int],
    modes: Sequence[Sequence[Mode]],
    origin: int,
    buffer: int,
) -> Iterator[tuple[int, int, int]]:
    """None leads to an event that has happened."""
    for first, second, leaves, gap in instance.traffic.links:
        if second in instance.timetable.gone if leaves else is_history(instance.vessels[second]):
            continue
        event = 2 * slots[second] + leaves
        lag = round_up(gap * instance.clock.per_unit) - buffer * (not leaves)
        if first in slots:
            yield slots[first], event, lag
        else:
            yield -1, event, modes[first][0].departure() + buffer - origin + lag


def holding_up_limited(instance: Instance, modes: Sequence[Sequence[Mode]]) -> set[int]:
    """The vessels that one which cannot wait for ever is linked to, directly or not."""
    waits_for: dict[int, list[int]] = {}
    for link in instance.traffic.links:
        waits_for.setdefault(link.second, []).append(link.first)
    found: set[int] = set()
    for i in reversed(in_order_of_links(instance.traffic.links)):
        if i in found or all(mode.is_limited() for mode in modes[i]):
            found.update(waits_for.get(i, ()))
    return found


def _table(rows: Sequence[Sequence[int]], columns: int) -> Ints:
    return np.array(rows, dtype=np.int64).reshape(-1, columns)
