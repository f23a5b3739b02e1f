"""A port of nothing but named berths has methods and a bound of its own."""

import math
import random
from dataclasses import replace

import pytest

import bap
from brute_force import stays


def berth_port(seed, count):
    draw = random.Random(seed)
    alike = seed % 3 == 0
    names = "ABC"[: draw.choice([2, 3])]
    quay = [bap.Berth(name, opens=None if alike else draw.choice([None, 3])) for name in names]
    vessels = [
        bap.Vessel(
            draw.randrange(10),
            draw.randint(2, 8),
            1,
            name=str(k),
            draft=1,
            weight=draw.choice([1, 1, 2, 3.5]),
            due=draw.choice([None, 15]),
            handling_at={} if alike else {draw.choice(names): draw.randint(1, 9)},
            berths=() if alike or draw.random() < 0.8 else [draw.choice(names)],
            latest_departure=draw.choice([None, None, None, 14, 22]),
        )
        for k in range(count)
    ]
    tides = [bap.Window(t, t + 2, direction="out") for t in range(0, 200, 6)]
    return {
        "vessels": vessels,
        "quay": quay,
        "objective": bap.Objective(waiting=1, makespan=0, tardiness=draw.choice([0, 2])),
        "closures": [bap.Closure(0, 1, 8, 11, quay="A")] if seed % 5 == 1 else [],
        "clearance": 0,
        "buffer": draw.choice([0, 1]),
        "not_before": None,
        "windows": tides if seed % 4 == 2 else [],
        "tide": None,
    }


def costs_of_queues(options, buffer):
    """The least cost of each set of vessels at one berth, from their stays there."""
    soonest = [
        [next((stay for stay in own if stay.start >= time), None) for time in range(250)]
        for own in options
    ]
    costs_by_free_time = [{} for _ in range(1 << len(options))]
    costs_by_free_time[0][0] = 0
    for served, costs in enumerate(costs_by_free_time):
        for k, own in enumerate(soonest):
            for free, cost in () if served >> k & 1 else costs.items():
                if stay := own[free]:
                    more, end = costs_by_free_time[served | 1 << k], stay.end + buffer
                    more[end] = min(more.get(end, math.inf), cost + stay.cost)
    return [min(costs.values(), default=math.inf) for costs in costs_by_free_time]


def optimum(port):
    options = [sorted(stays(port, v), key=lambda stay: stay.start) for v in port["vessels"]]
    least = [0] + [math.inf] * ((1 << len(options)) - 1)
    for berth in port["quay"]:
        here = [[stay for stay in own if stay.quay == berth.name] for own in options]
        queue = costs_of_queues(here, port["buffer"])
        least = [
            min(
                queue[part] + least[served ^ part]
                for part in range(served + 1)
                if part | served == served
            )
            for served in range(len(least))
        ]
    return least[-1]


@pytest.mark.parametrize("seed", range(40))
def test_berths_get_the_optimum_and_no_bound_above_it(seed):
    port = berth_port(seed, 8)
    best = optimum(port)
    if best == math.inf:
        with pytest.raises(bap.NoPlanError) as caught:
            bap.solve(bap.Instance(**port), iterations=2000)
        assert caught.value.proved
        return
    instance = bap.Instance(**port)
    for iterations in (5, 20, 2000):
        result = bap.solve(instance, iterations=iterations, seed=seed)
        assert bap.check(instance, result) == []
        assert result.lower_bound <= best + 1e-6
    assert (result.objective, result.status) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize("seed", range(8))
def test_dives_mending_and_restarts_keep_every_rule_in_a_crowded_port(seed):
    port = berth_port(seed, 36)
    port["vessels"] = [
        replace(v, latest_departure=v.latest_departure and 4 * v.latest_departure)
        for v in port["vessels"]
    ]
    port["objective"] = bap.Objective(waiting=1, makespan=seed % 2, tardiness=1)
    instance = bap.Instance(**port)
    early, late = (bap.solve(instance, iterations=n, seed=seed) for n in (30, 150))
    assert bap.check(instance, early) == bap.check(instance, late) == []
    assert max(early.lower_bound, late.lower_bound) <= min(early.objective, late.objective)
    assert bap.solve(instance, iterations=150, seed=seed, threads=1).plan.rows() == late.plan.rows()


def long_queues(count):
    draw = random.Random(count)
    names = "ABCDEF"
    vessels = [
        bap.Vessel(
            draw.randrange(2 * count),
            40,
            1,
            handling_at={name: draw.randint(10, 35) for name in names},
        )
        for _ in range(count)
    ]
    quay = [bap.Berth(name) for name in names]
    return bap.Instance(vessels, quay, objective=bap.Objective(waiting=1, makespan=0))


def test_long_queues_end_near_the_bound():
    instance = long_queues(80)
    result = bap.solve(instance, iterations=600)
    assert bap.check(instance, result) == []
    assert 0.97 * result.objective < result.lower_bound <= result.objective


def test_threads_change_no_plan_at_berths():
    instance = long_queues(50)
    one, two = (bap.solve(instance, iterations=200, threads=n) for n in (1, 2))
    assert (one.plan.rows(), one.lower_bound) == (two.plan.rows(), two.lower_bound)


@pytest.mark.parametrize(("latest", "possible"), [(141, True), (140, False)])
def test_vessels_that_must_take_turns_are_counted_not_permuted(latest, possible):
    # Fourteen stays of 10 from time 1 on, no two of which fit side by side.
    vessels = [bap.Vessel(1, 10, 51 + k, latest_departure=latest) for k in range(14)]
    instance = bap.Instance(vessels, 100)
    if possible:
        assert bap.check(instance, bap.solve(instance, iterations=100)) == []
        return
    for seed in range(3):  # which subsets are tried first is a matter of chance
        with pytest.raises(bap.NoPlanError) as caught:
            bap.solve(instance, iterations=6000, seed=seed, disable=["lagrangian"])
        assert caught.value.proved
