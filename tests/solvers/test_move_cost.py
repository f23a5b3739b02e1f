"""A replan weighs what a move gains against its price."""

import itertools
import math
import random
from dataclasses import replace

import pytest

import bap
from bap import Instance, Plan, Vessel
from support import berths, is_free, places, score


@pytest.mark.parametrize(("price", "starts"), [(0, [3, 1]), (3.9, [3, 1]), (4.1, [1, 11])])
def test_two_vessels_change_places_only_if_that_pays(price, starts):
    instance = Instance([Vessel(1, 10, 5), Vessel(1, 2, 5)], 5)
    result = bap.replan(
        instance, Plan(instance, [1, 11], [0, 0]), now=0, move_cost=price, iterations=50
    )
    assert result.plan.start.tolist() == starts
    assert (result.lower_bound, result.status) == (
        15,
        "optimal" if starts == [3, 1] else "feasible",
    )


def test_a_vessel_that_is_late_anyway_still_keeps_its_place():
    before = Instance([Vessel(1, 4, 5), Vessel(1, 9, 5, weight=0)], 10)
    after = before.replace(vessels=[Vessel(2, 4, 5), before.vessels[1]])
    plan = bap.replan(after, Plan(before, [1, 1], [5, 0]), now=0, move_cost=1, iterations=50).plan
    assert berths(plan) == [(2, "Quay", 5), (1, "Quay", 0)]


@pytest.mark.parametrize("seed", range(40))
def test_the_score_with_moves_is_the_least(seed):
    draw = random.Random(seed).randint
    vessels = [Vessel(draw(1, 4), draw(1, 4), draw(2, 4), weight=draw(1, 3)) for _ in range(4)]
    before = Instance(vessels[:3], 5)
    previous, price = berths(bap.decode(before, [2, 0, 1])), draw(1, 6)
    after = before.replace(vessels=[replace(vessels[0], handling=draw(1, 5)), *vessels[1:]])

    def total(moored):
        moves = sum(tuple(berth) != old for (_, *berth), old in zip(moored, previous, strict=False))
        return score(after, moored) + price * moves

    def least(moored, limit):
        if total(moored) >= limit or len(moored) == 4:
            return min(limit, total(moored))
        vessel = after.vessels[len(moored)]
        for start, place in itertools.product(range(vessel.arrival, 22), places(after, vessel)):
            if is_free(after, vessel, start, *place, moored):
                limit = least([*moored, (vessel, start, *place)], limit)
        return limit

    plan = bap.replan(
        after, bap.decode(before, [2, 0, 1]), now=0, move_cost=price, iterations=100
    ).plan
    assert bap.check(after, plan) == []
    assert total(
        [(v, *berth) for v, berth in zip(after.vessels, berths(plan), strict=True)]
    ) == least([], math.inf)


def test_a_price_keeps_a_long_plan_from_churning():
    instance = bap.generate(80)
    previous = bap.solve(instance, iterations=10).plan
    free, priced = (
        bap.replan(instance, previous, now=0, move_cost=m, iterations=300) for m in (0, 240)
    )
    assert len(priced.changes) < len(free.changes) / 2
    assert priced.objective + 240 * len(priced.changes) <= previous.objective
