"""The opening for evenly spaced bollards."""

from dataclasses import replace

import pytest

import bap
from bap._check.judge import violations
from bap._solvers.run import Run
from bap._solvers.search.warm_start import Options, open_with_a_simpler_problem


def with_bollards(instance, spacing, **changes):
    return instance.replace(quay=[replace(instance.quay[0], bollards=spacing)], **changes)


@pytest.mark.parametrize("seed", range(8))
def test_the_padded_plan_is_valid_beside_closures_and_preferred_positions(seed):
    plain = bap.generate(25, quay=900, seed=seed)
    vessels = [
        replace(vessel, preferred_position=37 * k % 500 if seed % 2 else None)
        for k, vessel in enumerate(plain.vessels)
    ]
    closure = bap.Closure(113 + seed, 207 + seed, vessels[0].arrival, vessels[-1].arrival)
    instance = with_bollards(plain, 30, vessels=vessels, closures=[closure], clearance=seed)
    schedule, _ = open_with_a_simpler_problem(
        Run("search", instance, None, None), Options(10, 0, 1, ())
    )
    assert list(violations(schedule)) == []


def test_the_padding_gives_no_bound():
    """The first vessel fits below the closure only as long as it is."""
    vessels = [bap.Vessel(0, 5, 110), bap.Vessel(0, 5, 100)]
    instance = bap.Instance(
        vessels,
        bap.Section(0, 300, bollards=100),
        closures=[bap.Closure(115, 200, 0, 99)],
        objective=bap.Objective(makespan=0),
    )
    result = bap.solve(instance, iterations=20)
    assert (result.objective, result.plan.position.tolist()) == (0, [0, 200])
