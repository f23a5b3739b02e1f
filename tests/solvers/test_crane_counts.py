"""`terminal-doll`, where vessels have many numbers of cranes and the cranes run out."""

import math
import random

import pytest

import bap
from bap._reduce.reduction import reduction_of
from hunt.trial import ALL_RULES


def short_of_cranes(seed):
    draw = random.Random(seed).randint
    vessels = []
    for _ in range(6):
        work, length, arrival = draw(6, 18), draw(2, 6), draw(0, 14)
        vessels.append(
            bap.Vessel(
                arrival,
                None,
                length,
                handling_by_cranes={q: math.ceil(work / q) for q in range(1, draw(2, 4) + 1)},
                preferred_position=draw(0, 12 - length),
                due=arrival + draw(2, 16),
                weight=draw(1, 3),
            )
        )
    objective = bap.Objective(makespan=0, tardiness=2, extra_stay=draw(0, 1) / 4, distance=1)
    return bap.Instance(vessels, bap.Section(0, 12, cranes=draw(4, 6)), objective=objective)


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_it_has_the_optimum_of_the_search_that_tries_every_mode(first):
    for seed in range(first, first + 100):
        reduction = reduction_of(short_of_cranes(seed))
        core, poor = reduction.problem.core(), reduction.contract(reduction.first_come_first_served)
        own, other = (
            core.prove(poor, ALL_RULES, work=1e7, rounds=1, method=method)
            for method in ("terminal-doll", "russian-doll")
        )
        assert own[1] == own[2] == other[1] == other[2], seed
