"""Closures, and vessels whose time and place are both fixed; and the contradictions among them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bap._model.instance import Instance
from bap._model.vessel import is_history
from bap._reduce.layout import Gang, Layout
from bap._reduce.modes import Mode
from bap._values.arrays import Ints
from bap._values.errors import NoPlanError, Problems
from bap._values.values import round_down, round_up

_MOST_CLASHES = 200


class Fixture(NamedTuple):
    """A fixed vessel or a closure, exactly as given: in ticks, and on the common axis."""

    begin: float
    end: float
    low: float
    high: float
    name: str
    is_vessel: bool
    is_given: bool  # a closure or history; nobody can mend a clash between two of these
    cranes: tuple[int, int]  # the first and the one beyond


def obstacles_of(instance: Instance, layout: Layout, fixed: Mapping[int, Mode]) -> Ints:
    """Rows as in `Problem`. A closure is less the margins that the vessels carry."""
    clock = instance.clock
    buffer = instance.buffer * clock.per_unit
    fixtures, boxes = [], []
    for number, closure in enumerate(instance.closures, 1):
        quay = instance.quays.named(closure.quay)
        low, high = layout.span(quay, closure.from_position, closure.to_position)
        cranes = _run_of(layout.gang(quay, closure.cranes or 0, closure.first_crane))
        begin, end = clock.ticks(closure.start), clock.ticks(closure.end)
        fixtures.append(Fixture(begin, end, low, high, f"closure {number}", False, True, cranes))
        boxes.append(
            (
                round_down(begin) + round_up(buffer),
                round_up(end),
                round_down(low) + layout.clearance,
                round_up(high),
                *cranes,
            )
        )
    for i, mode in fixed.items():
        vessel, place = instance.vessels[i], mode.footprint.stretches[0][0]
        cranes = _run_of(mode.footprint.gang)
        boxes.append(
            (
                mode.release,
                mode.departure() + round_up(buffer),
                place,
                place + mode.footprint.length,
                *cranes,
            )
        )
        quay, position = layout.locate(np.array([place]))[0].item(), vessel.position or 0
        begin = clock.ticks(vessel.start)  # type: ignore[arg-type]
        end = begin + mode.footprint.handling * clock.per_unit
        if mode.departure() > mode.release + mode.handling:  # perhaps only through rounding
            end = mode.departure()
        extent = layout.span(quay, position, position + vessel.length)
        fixtures.append(
            Fixture(
                begin,
                end,
                *extent,
                f"pinned {instance.describe(i)}",
                True,
                is_history(vessel),
                cranes,
            )
        )
    _refuse_clashes(fixtures, min(instance.clearance * layout.scale, layout.clearance), buffer)
    return np.array(boxes, dtype=np.int64).reshape(-1, 6)


def leaving_before_the_next(mode: Mode, obstacles: Ints, buffer: int) -> Mode:
    """A moored vessel is excused for what it meets until it is ready, but not for more."""
    low, (first, beyond) = mode.footprint.stretches[0][0], _run_of(mode.footprint.gang)
    begin, _, lowest, highest, crane, beyond_crane = obstacles.T
    meets = (highest > low) & (lowest < low + mode.footprint.length)
    tangles = np.where(lowest > low, crane < beyond, beyond_crane > first)
    meets |= tangles & (crane < beyond_crane) & (first < beyond)
    to_come = meets & (begin - buffer >= mode.departure())
    last = int(begin[to_come].min()) - buffer if to_come.any() else mode.last_departure
    return mode._replace(last_departure=min(last, mode.last_departure))


def _run_of(gang: Gang) -> tuple[int, int]:
    return gang.lowest, gang.lowest + gang.cranes


def _refuse_clashes(fixtures: Sequence[Fixture], clearance: float, buffer: float) -> None:
    if all(fixture.is_given for fixture in fixtures):
        return
    fixtures = sorted(fixtures)
    begin, end, low, high = np.array([fixture[:4] for fixture in fixtures]).T
    is_vessel = np.array([fixture.is_vessel for fixture in fixtures])
    is_given = np.array([fixture.is_given for fixture in fixtures])
    crane, beyond = np.array([fixture.cranes for fixture in fixtures]).T
    problems = Problems()
    for k, first in enumerate(fixtures):
        later = slice(k + 1, int(np.searchsorted(begin, first.end + buffer)))
        both = is_vessel[later] & first.is_vessel
        apart = np.maximum(low[later] - first.high, first.low - high[later])
        close = apart < both * clearance - 1e-6
        tangled = np.where(
            low[later] > first.low, crane[later] < beyond[k], beyond[later] > crane[k]
        )
        tangled &= (crane[later] < beyond[later]) & (crane[k] < beyond[k])
        clash = (close | tangled) & (begin[later] < end[k] + both * buffer - 1e-6)
        for j in np.flatnonzero(clash & ~(is_given[later] & first.is_given)):
            second = fixtures[k + 1 + j]
            overlap = apart[j] < 0 and second.begin < first.end
            fault = "overlap" if overlap else "leave less than the clearance and buffer"
            fault = fault if close[j] else "have cranes that are shared or must pass each other"
            problems.append(f"{first.name} and {second.name} {fault}; move or free one of them")
        if len(problems) > _MOST_CLASHES:
            break
    if problems:
        raise NoPlanError(*problems)
