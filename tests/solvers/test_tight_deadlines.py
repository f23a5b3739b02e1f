"""Where no greedy plan keeps the deadlines, the GA's plans rest on one from the search."""

import random
from dataclasses import replace

import pytest

import bap


def tight(seed):
    """The deadlines are those of a plan in a jumbled order."""
    draw = random.Random(seed)
    count = draw.choice([8, 12, 20, 30, 40, 70, 140])
    load, length = draw.choice([0.8, 1]), draw.choice([900, 1500, 2500])
    calls = bap.generate(count, load=load, seed=seed, quay=length).vessels
    vessels = [bap.Vessel(v.arrival // 60, v.handling // 60, v.length // 10) for v in calls]
    quay = width = length // 10
    if seed % 5 == 1:
        quay = [bap.Berth(f"B{k}", 40, factor=1 + k % 3 / 4) for k in range(width // 22)]
    if seed % 5 == 2:
        quay = bap.Section(0, width, cranes=width // 12)
        vessels = [
            replace(v, min_cranes=1, max_cranes=3, preferred_position=draw.randrange(width - 40))
            for v in vessels
        ]
    if seed % 5 == 3:
        quay = [bap.Section(0, width // 2, quay=name) for name in "AB"]
        vessels = [replace(v, quay=draw.choice("AB")) for v in vessels]
    instance = bap.Instance(vessels, quay, objective=bap.Objective(makespan=draw.choice([0, 1])))
    order = sorted(range(count), key=lambda k: vessels[k].arrival + draw.random() * 25)
    share = draw.choice([0.3, 0.6, 1])
    return instance.replace(
        vessels=[
            replace(v, latest_departure=float(end) + draw.choice([0, 1, 3]))
            if draw.random() < share
            else v
            for v, end in zip(vessels, bap.decode(instance, order).end, strict=True)
        ]
    )


def plan_of(seed, **options):
    return bap.ga(tight(seed), evaluations=2, population=4, **options).plan


@pytest.mark.parametrize("seed", [11, 44, 78, 93, 97, 99, 108, 142, 233, 293, 961, 1236])
def test_a_seed_gives_one_valid_plan_for_any_number_of_threads(seed):
    plan = plan_of(seed, threads=1)
    assert (bap.check(plan.instance, plan), plan) == ([], plan_of(seed, threads=2))


def test_a_time_limit_that_is_not_reached_changes_nothing():
    assert plan_of(10, time_limit=100) == plan_of(10)
