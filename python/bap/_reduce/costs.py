"""Puts the free vessels' modes into a `Problem`, with costs counted from the cheapest choices."""

from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from bap._model import limits
from bap._model.arrays import Ints
from bap._model.scenario import Scenario
from bap._model.windows import Calendar
from bap._reduce.layout import Gang
from bap._reduce.modes import Mode
from bap._reduce.problem import NEVER, Problem, common_divisor


def problem_of(
    scenario: Scenario,
    free: Ints,
    modes: Sequence[Sequence[Mode]],
    obstacles: Ints,
    origin: int,
    buffer: int,
    last_departure: int,
) -> tuple[Problem, Ints]:
    """Also returns the cheapest mode of each free vessel. Times count from `origin`."""
    table, terms = scenario.timetable, scenario.objective
    flat = [mode for i in free.tolist() for mode in modes[i]]
    vessel = np.repeat(np.arange(len(free)), [len(modes[i]) for i in free.tolist()]).astype(
        np.int64
    )
    owner = free[vessel]
    never = origin + NEVER
    rows = (
        (m.release, m.handling, m.departure(), m.footprint.length, min(m.latest, never))
        for m in flat
    )
    columns = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 5).T
    release, handling, departure, length, latest = columns

    last_on_time = table.due[owner] - handling - origin
    can_be_late = last_on_time < limits.HORIZON
    weight = table.weight[owner]
    waiting, tardiness = weight * terms.waiting, weight * terms.tardiness * can_be_late
    staying = weight * terms.extra_stay * table.stays_vary
    # Each part counts from the vessel's first mode, which keeps the sums small and exact.
    firsts = np.searchsorted(vessel, np.arange(len(free)))
    late = np.maximum(0, release + handling - table.due[owner])
    fee = np.zeros(len(flat))
    for rate, amount in ((waiting, release), (staying, handling), (weight * terms.tardiness, late)):
        fee += rate * (amount - amount[firsts][vessel])
    pull = weight * terms.distance * table.clock.per_unit / scenario.places.scale  # for one step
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
    at_release = (
        fee + staying * hold + tardiness * (np.maximum(0, departure - table.due[owner]) - late)
    )
    cheapest = np.lexsort((at_release, vessel))[firsts]

    calendars = _Calendars(origin)
    entries, exits = np.full((2, len(flat)), -1, dtype=np.int64)
    if table.entries or table.exits:
        entries[:] = [calendars.number(mode.entries, 0) for mode in flat]
        # Rectangles end a buffer after their vessels leave, and so do the exits and the floor.
        exits[:] = [calendars.number(mode.exits, buffer) for mode in flat]
    gangs = np.zeros((len(flat), len(Gang._fields)), dtype=np.int64)
    if table.has_cranes and flat:
        gangs[:] = [mode.footprint.gang for mode in flat]
    problem = Problem(
        vessel=vessel,
        turn=np.argsort(np.argsort(table.arrival, kind="stable"))[owner],
        release=release - origin,
        duration=handling + buffer,
        length=length,
        late_after=np.where(can_be_late, last_on_time, 0).astype(np.int64).clip(release - origin),
        latest=latest - origin,
        entries=entries,
        exits=exits,
        fee=fee - at_release[cheapest][vessel],
        waiting_rate=waiting,
        tardiness_rate=tardiness,
        hold_rate=staying * (exits >= 0),
        preferred=nearest.clip(0),
        distance_rate=pull * (nearest >= 0),
        gangs=gangs,
        stretches=_stretches_of(flat),
        periods=np.array(calendars.rows, dtype=np.int64).reshape(-1, 3),
        obstacles=obstacles,
        makespan_rate=float(terms.makespan),
        makespan_floor=last_departure + buffer - origin if len(free) else 0,
        cost_step=common_divisor(
            np.concatenate([waiting, tardiness, staying, [terms.makespan], *pulls])
        ),
    )
    return problem, cheapest - firsts


def _stretches_of(modes: Sequence[Mode]) -> Ints:
    """Rows of a mode and its first and last position. Many modes share one list of them."""
    lists = [mode.footprint.stretches for mode in modes]
    distinct = {id(own): own for own in lists}
    ends = chain.from_iterable(chain.from_iterable(distinct.values()))
    rows = np.fromiter(ends, np.int64).reshape(-1, 2)
    first_row = dict(
        zip(distinct, accumulate(map(len, distinct.values()), initial=0), strict=False)
    )
    counts = np.array([len(own) for own in lists], dtype=np.int64)
    offsets = np.array([first_row[id(own)] for own in lists], np.int64) - counts.cumsum() + counts
    owners = np.repeat(np.arange(len(lists)), counts)
    return np.column_stack([owners, rows[offsets[owners] + np.arange(len(owners))]])


class _Calendars:
    def __init__(self, origin: int) -> None:
        self.origin = origin
        self.rows: list[tuple[int, int, int]] = []
        self._numbers: dict[tuple[Calendar, int], int] = {}

    def number(self, calendar: Calendar | None, shift: int) -> int:
        if calendar is None:
            return -1
        if (calendar, shift) not in self._numbers:
            number = self._numbers[calendar, shift] = len(self._numbers)
            periods = calendar.shifted(shift - self.origin).periods
            self.rows += [(number, max(0, first), last) for first, last in periods if last >= 0]
        return self._numbers[calendar, shift]
