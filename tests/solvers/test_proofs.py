"""The capacity programme and its packer. A false proof is the worst fault that bap can have."""

import itertools
import math
import random

import pytest

import bap
import brute_force
from bap._reduce.reduction import reduction_of
from support import TABLE_1, exhaustive_optimum, random_instance, random_port

RULES = {
    "dominance": 1,
    "holes": 2,
    "elders": 4,
    "tails": 8,
    "tariffs": 16,
    "memory": 32,
    "mirror": 96,
}
ALL = 127
EACH_AND_ALL = [0, *RULES.values(), ALL]


def prove(instance, rules=ALL, work=1e7, rounds=2):
    """From a poor plan: the bound without positions, that with, and the best plan's score."""
    reduction = reduction_of(instance)
    poor = bap.decode(instance, reversed(range(len(instance.vessels))))
    costs = reduction.problem.core().prove(reduction.contract(poor), rules, work, rounds)
    return [reduction.ideal_score + cost / reduction.instance.clock.per_unit for cost in costs]


def crowded(seed, count, width=9, scale=1, **more):
    """Few shapes, so that every rule has work to do. A `scale` gives finer units."""
    rng = random.Random(seed)
    shapes = [
        (rng.randint(scale, 6 * scale), rng.randint(2, width // 2 + 1))
        for _ in range(count * 2 // 3)
    ]
    weights, deep = rng.choice([[1], [1], [1, 2, 0.5, 0]]), rng.choice([0, 0, 0.3])
    vessels = [
        bap.Vessel(
            arrival,
            *rng.choice(shapes),
            weight=rng.choice(weights),
            draft=10 if rng.random() < deep else 5,
            due=arrival + rng.randint(1, 9 * scale) if rng.random() < 0.3 else None,
        )
        for arrival in (rng.randint(0, count * scale) for _ in range(count))
    ]
    quay = [bap.Section(0, 2, depth=6), bap.Section(2, width)]
    terms = bap.Objective(
        waiting=rng.choice([1, 1, 1, 0]),
        makespan=rng.choice([0, 0, 1, 3]),
        tardiness=rng.choice([0, 0, 2, math.e]),
    )
    closures = [
        bap.Closure(low, low + 2, 3 * scale, 7 * scale)
        for low in rng.sample(range(width - 1), rng.choice([0, 0, 1]))
    ]
    return bap.Instance(vessels, quay, objective=terms, closures=closures, **more)


def capacity_optimum(instance):
    """For one plain quay: every order, each vessel as early as the total length allows."""
    best, width = math.inf, instance.quay[-1].to_position
    for order in itertools.permutations(instance.vessels):
        used, cost = [0] * 99, 0
        for v in order:
            start = next(
                t for t in range(v.arrival, 90) if max(used[t : t + v.handling]) + v.length <= width
            )
            used[start : start + v.handling] = [
                u + v.length for u in used[start : start + v.handling]
            ]
            cost += v.weight * (start - v.arrival)
        best = min(best, cost)
    return best


@pytest.mark.parametrize("seed", range(12))
def test_each_rule_keeps_the_optimum_of_the_relaxation(seed):
    instance = crowded(seed, 6).replace(quay=9, closures=(), objective=bap.Objective(makespan=0))
    optimum = capacity_optimum(instance)
    assert [prove(instance, rules)[0] for rules in EACH_AND_ALL] == pytest.approx(
        [optimum] * len(EACH_AND_ALL)
    )


@pytest.mark.parametrize("seed", range(15))
def test_each_rule_keeps_the_exhaustive_optimum(seed):
    instance = crowded(seed, 5) if seed % 2 else random_instance(seed, vessels=(3, 5), width=8)
    optimum = pytest.approx(exhaustive_optimum(instance))
    for rules in EACH_AND_ALL:
        assert prove(instance, rules)[1:] == [optimum, optimum], rules


@pytest.mark.parametrize("terminal", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_each_rule_keeps_the_exhaustive_optimum_under_every_rule_of_a_port(seed, terminal):
    port = random_port(seed, vessels=(3, 4), terminal=terminal)
    if (optimum := brute_force.optimum(port)) == math.inf:
        with pytest.raises(bap.NoPlanError):
            bap.solve(bap.Instance(**port), iterations=3000)
        return
    for rules in EACH_AND_ALL:
        _, bound, best = prove(bap.Instance(**port), rules)
        assert bound <= optimum + 1e-6 <= best + 2e-6, rules
        assert terminal or bound == pytest.approx(best), rules


@pytest.mark.parametrize("seed", range(40))
def test_no_rule_changes_what_the_others_prove(seed):
    instance = crowded(seed, 10, width=11, scale=[1, 1, 37][seed % 3])
    relaxed, bound, best = prove(instance)
    assert relaxed <= bound + 1e-9 and bound == pytest.approx(best)
    for rule in (1, 2, 4, 8, 16, 32, 64):
        low, own, found = prove(instance, ALL - rule, work=2e5, rounds=1)
        assert low <= relaxed + 1e-6 and own <= best + 1e-6 <= found + 2e-6, rule


@pytest.mark.parametrize("seed", range(25))
def test_a_proof_that_runs_out_of_work_is_still_a_bound(seed):
    instance = crowded(seed, 18, width=13, scale=[1, 20][seed % 2])
    best = bap.solve(instance, iterations=100, threads=1)
    for work in (1, 300, 3000, 30_000):
        _, bound, found = prove(instance, work=work, rounds=3)
        assert bound <= best.objective + 1e-6 and best.lower_bound <= found + 1e-6


@pytest.mark.parametrize("seed", range(1, 3))
def test_the_milp_finds_nothing_below_a_proof(seed):
    instance = crowded(seed + 100, 9, width=12)
    _, bound, best = prove(instance)
    checked = bap.milp(instance, search_bound=False, time_limit=None)
    assert (bound, best) == pytest.approx((checked.objective,) * 2)
    assert checked.proved_by == "HIGHS"


def test_positions_close_the_gap_that_capacity_leaves():
    # Never more than 4 are needed. But the long vessels each take a half, so the fourth and the
    # fifth must lie in different halves at time 2, and in the same at time 3.
    stays = [(0, 1, 2), (0, 2, 2), (1, 2, 1), (1, 3, 1), (2, 2, 1), (3, 2, 2), (4, 1, 2)]
    instance = bap.Instance(
        [bap.Vessel(*stay) for stay in stays], 4, objective=bap.Objective(makespan=0)
    )
    relaxed, bound, best = prove(instance)
    assert relaxed == 0 < bound == best == bap.milp(instance, search_bound=False).objective


def test_the_blocks_of_a_long_plan_add_up_to_a_bound():
    day = crowded(4, 12, width=11).replace(closures=(), objective=bap.Objective(makespan=0))
    days = [
        bap.Vessel(v.arrival + 200 * k, v.handling, v.length, weight=v.weight, draft=v.draft)
        for k in range(12)
        for v in day.vessels
    ]
    result = bap.solve(day.replace(vessels=days), iterations=20_000)
    assert (result.objective, result.status) == (12 * prove(day)[2], "optimal")


def test_threads_change_no_proof():
    instance = bap.generate(45, load=1.0)
    one, two = (bap.solve(instance, iterations=500, threads=threads) for threads in (1, 2))
    assert (one.plan, one.lower_bound) == (two.plan, two.lower_bound)


def test_a_result_says_who_proved_it(cli):
    assert bap.solve(TABLE_1).proved_by == bap.milp(TABLE_1).proved_by == "search"
    assert bap.ga(bap.Instance([bap.Vessel(0, 1, 1)], 1)).proved_by == "inspection"
    assert bap.solve(bap.example("paper-3"), iterations=1).proved_by is None
    bap.write(TABLE_1, "a.json")
    assert (
        "proved by the search's bound; gap 0%), not by"
        in cli("solve", "a.json", "--method", "milp")[1]
    )
    assert "proved by HIGHS" in cli("solve", "a.json", "--method", "milp", "--no-search-bound")[1]
    assert (
        "--no-search-bound is not for --method search"
        in cli("solve", "a.json", "--no-search-bound")[1]
    )
