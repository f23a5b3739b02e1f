"""Where no greedy plan keeps the deadlines, the GA's plans rest on a search that is frozen."""

import platform
import random
import zlib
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


def checksum(seed, **options):
    plan = bap.ga(tight(seed), evaluations=2, population=4, **options).plan
    columns = plan.start.tolist(), plan.position.tolist(), plan.quay, plan.first_crane.tolist()
    return zlib.crc32(repr(columns).encode())


# As release 1.1 gives them; never change one. Between them they take sweeps, beams, dives,
# ruin and recreate, and every bound that finds plans.
RELEASED = {
    11: 4244216922,
    44: 1104775143,
    78: 1518604892,
    93: 2396263551,
    97: 3511954223,
    99: 1838579397,
    108: 293392810,
    142: 1480272492,
    233: 530047498,
    293: 1807092153,
    961: 893998947,
    1236: 1883751654,
}


@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"),
    reason="that search uses the platform's logarithms and sorting",
)
@pytest.mark.parametrize("seed", RELEASED)
def test_a_seed_gives_the_released_plan(seed):
    assert checksum(seed, threads=1 + seed % 2) == RELEASED[seed]


def test_a_time_limit_that_is_not_reached_changes_nothing():
    assert checksum(10, time_limit=100) == checksum(10)
