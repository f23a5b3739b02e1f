"""Puts the free vessels' modes into a `Problem`, with costs counted from the cheapest choices."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from bap._model.instance import Instance
from bap._reduce.coupling import coupling_of
from bap._reduce.layout import Gang, Layout
from bap._reduce.modes import Mode
from bap._reduce.moving_cranes import moving_cranes_of
from bap._reduce.problem import NEVER, Problem, common_divisor, distinct_rows, numbered_rows
from bap._rules.links import holding_up_limited
from bap._values import limits
from bap._values.arrays import Floats, Ints
from bap._values.periods import FOREVER, Calendar, Pauses


def problem_of(
    instance: Instance,
    layout: Layout,
    free: Ints,
    modes: Sequence[Sequence[Mode]],
    obstacles: Ints,
    origin: int,
    buffer: int,
    last_departure: int,
) -> tuple[Problem, Ints, Floats]:
    """Also returns the cheapest mode of each free vessel, and what those cost at their releases.

    That is nothing, but for the costs that only a coupled problem has. Times count from `origin`.
    """
    table, terms = instance.timetable, instance.objective
    flat = [mode for i in free.tolist() for mode in modes[i]]
    vessel = np.repeat(np.arange(len(free)), [len(modes[i]) for i in free.tolist()]).astype(
        np.int64
    )
    owner = free[vessel]
    never = origin + NEVER
    rows = (
        (
            m.release,
            m.handling,
            m.departure(),
            m.footprint.length,
            m.latest if m.is_limited() else never,
        )
        for m in flat
    )
    columns = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 5).T
    release, handling, departure, length, latest = columns

    latest = np.minimum(latest, never)

    # Demurrage is tardiness too. It is the first of its kind, unless the vessel has both.
    weight = table.weight[owner]
    due, lateness = table.due[owner], weight * terms.tardiness
    second_due, second = table.laytime_end[owner], terms.demurrage * table.demurrage[owner] / 24
    is_first = (second > 0) & ((lateness == 0) | np.isinf(due))
    due, lateness = np.where(is_first, second_due, due), np.where(is_first, second, lateness)
    second = second * ~is_first
    last_on_time = due - handling - origin
    can_be_late = last_on_time < limits.HORIZON
    waiting, tardiness = weight * terms.waiting, lateness * can_be_late
    staying = weight * terms.extra_stay * table.stays_vary
    holding = np.minimum(staying, waiting) if instance.is_coupled else staying
    # Each part counts from the vessel's first mode, which keeps the sums small and exact.
    firsts = vessel.searchsorted(np.arange(len(free)))
    late, second_late = (np.maximum(0, release + handling - time) for time in (due, second_due))
    fee = np.zeros(len(flat))
    parts = (waiting, release), (staying, handling), (lateness, late), (second, second_late)
    for rate, amount in parts if len(flat) > len(free) else ():
        fee += rate * (amount - amount[firsts][vessel])
    pull = weight * terms.distance * table.clock.per_unit / instance.places.scale  # for one step
    further, nearest = np.zeros(len(flat)), np.full(len(flat), -1)
    if table.preferences:
        draws = [mode.footprint.draw for mode in flat]
        nearest = np.array(
            [-1 if draw.nearest is None else draw.nearest for draw in draws], np.int64
        )
        distance = np.array([draw.distance for draw in draws], dtype=float)
        further = distance - distance[firsts][vessel]
        fee += pull * further
    pulls = pull[(nearest >= 0) | (further != 0)], np.abs(pull * further)[further % 1 != 0]
    hold = departure - release - handling
    at_release = fee + holding * hold + tardiness * (np.maximum(0, departure - due) - late)
    cheapest = np.lexsort((at_release, vessel))[firsts]

    calendars = _Calendars(origin)
    entries, exits = np.full((2, len(flat)), -1, dtype=np.int64)
    if table.calendars or table.water:
        entries[:] = [calendars.number(mode.entries, 0, None) for mode in flat]
        # Rectangles end a buffer after their vessels leave, and so do the exits and the floor.
        exits[:] = [calendars.number(mode.exits, buffer, mode.pauses) for mode in flat]
    gangs = np.zeros((len(flat), len(Gang._fields)), dtype=np.int64)
    reach, reaches = np.full(len(flat), -1), np.empty((0, 2), dtype=np.int64)
    if table.has_cranes and flat:
        gangs[:] = [mode.footprint.gang for mode in flat]
        reaches, reach, counts = distinct_rows([mode.footprint.reach for mode in flat], 2)
        reach[counts == 0] = -1
    coupling, left_out = None, np.zeros(len(free))
    if instance.is_coupled:
        coupling = replace(
            coupling_of(instance, layout, free, modes, origin, buffer),
            second_due=(np.maximum(second_due, release + handling) + buffer - origin)
            .clip(max=NEVER)
            .astype(np.int64),
            second_rate=second,
            hold_surcharge=staying - holding,
        )
        # A limit that is never reached gives them safe berths too.
        held_up = np.isin(owner, list(holding_up_limited(instance, modes)))
        latest = np.where(held_up, latest.clip(max=never - 1), latest)
        overdue = np.maximum(0, departure - second_due) - second_late
        left_out = ((staying - holding) * hold + second * overdue)[cheapest]
    problem = Problem(
        vessel=vessel,
        turn=table.arrival.argsort(kind="stable").argsort()[owner],
        release=release - origin,
        duration=handling + buffer,
        length=length,
        late_after=np.maximum(
            np.where(can_be_late, last_on_time, 0).astype(np.int64), release - origin
        ),
        latest=latest - origin,
        entries=entries,
        exits=exits,
        fee=fee - at_release[cheapest][vessel],
        waiting_rate=waiting,
        tardiness_rate=tardiness,
        hold_rate=holding * ((exits >= 0) | instance.is_coupled),
        preferred=np.maximum(nearest, 0),
        distance_rate=pull * (nearest >= 0),
        gangs=gangs,
        reach=reach,
        reaches=reaches,
        stretches=numbered_rows([mode.footprint.stretches for mode in flat], 2),
        periods=np.concatenate(calendars.rows),
        pauses=np.concatenate(calendars.pauses),
        buffer=buffer,
        obstacles=obstacles,
        coupling=coupling,
        moving=moving_cranes_of(instance, layout, free, modes, origin)
        if instance.cranes_move
        else None,
        makespan_rate=float(terms.makespan),
        makespan_floor=last_departure + buffer - origin if len(free) else 0,
        cost_step=common_divisor(
            np.concatenate([waiting, tardiness, staying, second, [terms.makespan], *pulls])
        ),
    )
    return problem, cheapest - firsts, left_out


class _Calendars:
    def __init__(self, origin: int) -> None:
        self.origin = origin
        self.rows, self.pauses = [np.empty((0, 3), np.int64)], [np.empty((0, 3), np.int64)]
        self._numbers: dict[tuple[Calendar | None, int, Pauses | None], int] = {}

    def number(self, calendar: Calendar | None, shift: int, pauses: Pauses | None) -> int:
        if calendar is None and pauses is None:
            return -1
        if (key := (calendar, shift, pauses)) not in self._numbers:
            number = self._numbers[key] = len(self._numbers)
            rows = calendar.rows + shift - self.origin if calendar else np.empty((0, 2), np.int64)
            rows = rows[rows[:, 1] >= 0].clip(0)
            # To the core, all is open after the last period.
            rows[:, 1] = np.where(rows[:, 1] < FOREVER / 2, rows[:, 1], rows[:, 0])
            self.rows.append(np.insert(rows if len(rows) else [(0, 0)], 0, number, axis=1))
            if pauses:
                rows = pauses.rows[pauses.rows[:, 1] > self.origin] - self.origin
                self.pauses.append(np.insert(rows.clip(0), 0, number, axis=1))
        return self._numbers[key]
