"""Quay cranes and preferred positions: Correcher, Perea and Alvarez-Valdes (2024)."""

import math
import re

from bap._io.suites.benchmark import Benchmark, Line, lines_of
from bap._model.objective import Objective
from bap._model.quay import Section
from bap._model.vessel import Vessel
from bap._values import limits
from bap._values.errors import InputError, Placed

_FOUR_COUNTS = re.compile(r"\s*\d+(?:[ \t]+\d+){3}[ \t]*(?:[\r\n]\s*(?:\d|C[ \t]+\d|\Z)|\Z)")
_FIRST_STAY = 9  # its place in a vessel's line


def is_cranes(text: str) -> bool:
    return bool(_FOUR_COUNTS.match(text))


def read_cranes(text: str, name: str) -> Benchmark:
    head, *lines = lines_of(text, name)
    length = head.how_many("sections of quay", limits.QUAY_LENGTH)
    cranes, count = (
        head.how_many("cranes", limits.CRANES, 2),
        head.how_many("vessels", limits.VESSELS, 3),
    )
    if lines and lines[0].words[0] == "C":
        raise InputError(
            f"{lines[0].place}: gives the cranes' speed and set-up time, which bap does not plan "
            "for; remove the line to plan without them"
        )
    if len(lines) != count:
        raise InputError(
            f"{head.place}: says {count} vessels, but {len(lines)} lines follow; correct the "
            "count, or fetch the file again"
        )
    costs = max((_costs(line) for line in lines), key=sum)
    distance, waiting, tardiness = costs
    objective = Objective(
        waiting=waiting, tardiness=tardiness, distance=distance, makespan=0, extra_stay=0
    )
    return Benchmark(
        Placed([_vessel(line, costs) for line in lines], [line.place for line in lines]),
        [Section(0, length, cranes=cranes)],
        objective,
        {objective: ("cost", 0)},
    )


def _costs(line: Line) -> list[float]:
    return line.numbers("a vessel", _FIRST_STAY + 1, surplus=True)[3:6]


def _vessel(line: Line, costs: list[float]) -> Vessel:
    least, most = (line.how_many("cranes", limits.CRANES, index) for index in (7, 8))
    if least > most:
        raise InputError(f"{line.place}: its least cranes are more than its most; correct one")
    values = line.numbers(f"a vessel with {least} to {most} cranes", _FIRST_STAY + most - least + 1)
    (length, arrival, due), preferred, stays = values[:3], values[6], values[_FIRST_STAY:]
    weight = sum(_costs(line)) / sum(costs) if any(costs) else 1
    if not all(map(math.isclose, _costs(line), (weight * cost for cost in costs))):
        raise InputError(
            f"{line.place}: its three costs are not in the same proportion as the other vessels', "
            "which one weight for each vessel cannot express; correct them"
        )
    # The file counts positions from 1, and is due by the last period of the stay.
    return Vessel(
        arrival,
        stays[-1],
        length,
        weight=weight,
        due=due + 1,
        preferred_position=preferred - 1,
        handling_by_cranes=dict(enumerate(stays, least)),
    )
