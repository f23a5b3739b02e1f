"""Cuts the starts of a mode into runs over which its departure and its cost are linear."""

from collections.abc import Iterator
from typing import NamedTuple

from bap._model.arrays import Ints
from bap._reduce.problem import Problem


class Piece(NamedTuple):
    mode: int
    first: int
    last: int
    stay: int  # from the first start
    held: bool  # then all its starts have one departure
    cost: float  # of the first start
    slope: float


def pieces_of(problem: Problem, mode: int, last_start: int, cutoff: float) -> Iterator[Piece]:
    """Those whose first start costs at most the cutoff."""
    release, duration = problem.release.item(mode), problem.duration.item(mode)
    late_after = problem.late_after.item(mode)
    waiting, holding = problem.waiting_rate.item(mode), problem.hold_rate.item(mode)
    tardiness = problem.tardiness_rate.item(mode)
    for begin, end in _open(problem, problem.entries.item(mode), release, last_start):
        for first, last, hold in _by_departure(problem, mode, begin, end):
            runs = [(first, last)]
            if tardiness and not hold and first < late_after < last:
                runs = [(first, late_after - 1), (late_after, last)]
            for start, until in runs:
                cost = problem.fee.item(mode) + waiting * (start - release) + holding * hold
                cost += tardiness * max(0, start + hold - late_after)
                if cost > cutoff + 1e-9 * abs(cutoff):
                    return  # no later start is cheaper
                slope = waiting + (-holding if hold else tardiness * (start >= late_after))
                yield Piece(mode, start, until, duration + hold, hold > 0, cost, slope)


def _by_departure(
    problem: Problem, mode: int, first: int, last: int
) -> Iterator[tuple[int, int, int]]:
    """Runs of starts that all leave at once or all wait for one window, with the first's hold."""
    duration, exits = problem.duration.item(mode), problem.exits.item(mode)
    if exits < 0:
        yield first, last, 0
        return
    periods = _periods(problem, exits) - duration
    for opens, closes in periods[periods[:, 1] >= first].tolist():
        if first < opens:
            yield first, min(last, opens - 1), opens - first
        if opens <= last:
            yield max(first, opens), min(last, closes), 0
        if (first := closes + 1) > last:
            return


def _open(problem: Problem, calendar: int, first: int, last: int) -> list[tuple[int, int]]:
    periods = [[first, last]] if calendar < 0 else _periods(problem, calendar).tolist()
    cut = ((max(first, opens), min(last, closes)) for opens, closes in periods)
    return [(opens, closes) for opens, closes in cut if opens <= closes]


def _periods(problem: Problem, calendar: int) -> Ints:
    return problem.periods[problem.periods[:, 0] == calendar, 1:]
