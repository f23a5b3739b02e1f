"""Turns the channel, the pools and the links into the core's resources and links.

Times count from the problem's origin. An end is that of a rectangle, a buffer after the departure.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bap._model.instance import Instance
from bap._model.vessel import is_history
from bap._reduce.layout import Footprint, Layout
from bap._reduce.modes import Mode
from bap._reduce.problem import NEVER, Coupling
from bap._rules.links import link_rows
from bap._rules.registry import RULES
from bap._values.arrays import Ints
from bap._values.values import round_down, round_up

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
    """What the rules book. The pools have the first numbers. Periods are rounded outward."""

    def __init__(self, instance: Instance, layout: Layout, origin: int, buffer: int) -> None:
        self.layout, self._origin, self._buffer = layout, origin, buffer
        self.levels: list[tuple[int, int, int, int]] = []
        # Each gives what a vessel uses with a footprint.
        self.users: list[Callable[[int, Footprint], Iterable[Use]]] = []
        self._count = len(instance.pools)
        for rule in RULES:
            rule.book(instance, self)
        self.levels.sort(key=lambda level: level[0])

    def add(self, capacity: int, one_way: bool = False) -> int:
        """In a one-way resource, amounts of opposite signs exclude each other."""
        self.levels.append((self._count, -NEVER, capacity, one_way))
        self._count += 1
        return self._count - 1

    def set_level(self, resource: int, tick: float, capacity: int) -> None:
        """From then on."""
        time = -NEVER if tick == -math.inf else max(1 - NEVER, int(tick) - self._origin)
        self.levels.append((resource, time, capacity, 0))

    def coming(self, resource: int, near: float, far: float, amount: int) -> Use:
        """While a vessel is between so many ticks from its berth, like the next."""
        return Use(resource, _START, -round_up(far), -round_down(near), amount)

    def going(self, resource: int, near: float, far: float, amount: int) -> Use:
        begin, end = round_down(near) - self._buffer, round_up(far) - self._buffer
        return Use(resource, _END, begin, end, amount)

    def alongside(self, resource: int, amount: int) -> Use:
        return Use(resource, _STAY, 0, -self._buffer, amount)

    def uses(self, index: int, footprint: Footprint) -> list[Use]:
        return [use for uses in self.users for use in uses(index, footprint)]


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
        links=_table(list(link_rows(instance, slots, modes, origin, buffer)), 3),
    )


def _table(rows: Sequence[Sequence[int]], columns: int) -> Ints:
    return np.array(rows, dtype=np.int64).reshape(-1, columns)
