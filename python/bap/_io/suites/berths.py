"""Discrete berths: Cordeau et al. (2005), Lalla-Ruiz et al. (2012) and Kramer et al. (2019)."""

import re
from typing import NamedTuple

from bap._io.suites.benchmark import TIME_IN_PORT, Benchmark, Line, lines_of
from bap._model.quay import Berth
from bap._model.vessel import Vessel
from bap._values import limits
from bap._values.errors import InputError, Placed, Problems

_COUNTS_THEN_NUMBERS = re.compile(r"\s*\d+(?:[ \t]+\d+)?[ \t]*(?:[\r\n]\s*(?:\d+(?:\s|\Z)|\Z)|\Z)")
_FORBIDDEN = (0, 99999)  # Cordeau's mark, and the others'


class _Columns(NamedTuple):
    handling: list[list[float]]  # for each vessel, at each berth
    arrivals: list[float]
    deadlines: list[float]
    weights: list[float]
    hours: list[list[float]]  # each berth's opening and closing
    places: list[str]  # of the vessels' own lines, if they have any


def is_berths(text: str) -> bool:
    return bool(_COUNTS_THEN_NUMBERS.match(text))


def read_berths(text: str, name: str) -> Benchmark:
    lines = lines_of(text, name)
    columns = _by_berth(lines) if len(lines[0].words) == 2 else _by_vessel(lines)
    berths = [
        Berth(str(k), opens=opens, closes=closes)
        for k, (opens, closes) in enumerate(columns.hours, 1)
    ]
    vessels, problems = [], Problems()
    for j, row in enumerate(columns.handling):
        times = {str(k): time for k, time in enumerate(row, 1) if time not in _FORBIDDEN}
        if not times:
            place = columns.places[j] if columns.places else name
            problems.append(f"{place}: vessel {j + 1} is forbidden at every berth; allow one")
            continue
        shortest = min(times.values())
        vessels.append(
            Vessel(
                columns.arrivals[j],
                shortest,
                1,
                weight=columns.weights[j],
                berths=tuple(times) if len(times) < len(berths) else (),
                handling_at={berth: time for berth, time in times.items() if time != shortest},
                latest_departure=columns.deadlines[j],
            )
        )
    problems.raise_if_any()
    literature = ("total time in port", sum(v.weight * v.handling for v in vessels))
    return Benchmark(
        Placed(vessels, columns.places), berths, TIME_IN_PORT, {TIME_IN_PORT: literature}
    )


def _by_berth(lines: list[Line]) -> _Columns:
    """Cordeau's layout."""
    n, m = (
        lines[0].how_many("vessels", limits.VESSELS),
        lines[0].how_many("berths", limits.SECTIONS, 1),
    )
    _require_lines(lines, 2 * m + 3, n, m)
    rows = [line.numbers("a berth's handling times", n) for line in lines[1 : m + 1]]
    hours = [line.numbers("a berth's opening and closing", 2) for line in lines[m + 1 : -2]]
    arrivals, deadlines = (
        lines[-2].numbers("the arrivals", n),
        lines[-1].numbers("the deadlines", n),
    )
    handling = [list(times) for times in zip(*rows, strict=True)]
    return _Columns(handling, arrivals, deadlines, [1] * n, hours, [])


def _by_vessel(lines: list[Line]) -> _Columns:
    """Lalla-Ruiz's layout, whose last two lines may be too long; Kramer's adds the weights."""
    n = lines[0].how_many("vessels", limits.VESSELS)
    if len(lines) < 2 or len(lines[1].words) != 1:
        raise InputError(
            f"{lines[:2][-1].place}: the number of berths must follow, on its own line"
        )
    m = lines[1].how_many("berths", limits.SECTIONS)
    _require_lines(lines, n + 6, n, m)
    arrivals, openings = lines[2].numbers("the arrivals", n), lines[3].numbers("the openings", m)
    handling = [line.numbers("a vessel's handling times", m) for line in lines[4:-2]]
    closings = lines[-2].numbers("the closings", m, surplus=True)
    deadlines = lines[-1].numbers("the deadlines", n, surplus=True)
    more = lines[-1].numbers("the weights", len(lines[-1].words))[n:]
    if set(more) <= set(deadlines):  # a surplus repeats the deadlines
        more = [1] * n
    elif len(more) != n:
        raise InputError(
            f"{lines[-1].place}: has {len(more)} values after the deadlines, but needs {n} for "
            "the weights; correct the line"
        )
    hours = [list(pair) for pair in zip(openings, closings, strict=True)]
    return _Columns(handling, arrivals, deadlines, more, hours, [ln.place for ln in lines[4:-2]])


def _require_lines(lines: list[Line], needed: int, vessels: int, berths: int) -> None:
    if len(lines) != needed:
        raise InputError(
            f"{lines[: needed + 1][-1].place}: a benchmark of {vessels} vessels and {berths} "
            f"berths has {needed} lines of numbers, but this has {len(lines)}; correct the counts "
            "at the top, or fetch the file again"
        )
