"""Berths, tides, windows, handling by place, latest departures and cranes, all mixed."""

import math
import random
import re
from functools import partial

import numpy as np
import pytest

import bap
import brute_force
from bap._reduce.reduction import reduction_of
from bap._solvers.milp import worker
from bap._solvers.milp.process import Request
from support import random_port


@pytest.fixture(params=[False, True], ids=["port", "terminal"])
def draw(request):
    return partial(random_port, terminal=request.param)


def solved(port, iterations=3000):
    """``None`` if it is proved that there is no plan."""
    try:
        return bap.solve(bap.Instance(**port), iterations=iterations, threads=1)
    except bap.NoPlanError as error:
        if not error.proved:
            raise
        return None


def assert_sound_at_any_budget(instance, best):
    for iterations in (0, 1, 5, 30):
        try:
            result = bap.solve(instance, iterations=iterations, threads=1, seed=iterations)
        except bap.NoPlanError as error:
            assert not error.proved
            assert "though there may be one" in str(error)
            continue
        assert bap.check(instance, result) == []
        assert result.lower_bound <= best.objective + 1e-6
        assert best.lower_bound <= result.objective + 1e-6


@pytest.mark.parametrize("seed", range(100))
def test_the_search_proves_the_exhaustive_optimum_or_that_there_is_none(draw, seed):
    port = draw(seed, vessels=(2, 4))
    optimum = brute_force.optimum(port)
    if optimum == math.inf:
        with pytest.raises(bap.NoPlanError, match=r"vessel \d 'V\d'") as caught:
            bap.solve(bap.Instance(**port), iterations=3000, threads=1)
        assert caught.value.proved
        assert re.search(r"misses .* by \d|no window|pinned", str(caught.value))
        return
    result = solved(port)
    assert (result.objective, result.status) == (pytest.approx(optimum), "optimal")
    assert bap.check(result.plan.instance, result) == []
    assert_sound_at_any_budget(result.plan.instance, result)


@pytest.mark.parametrize("seed", range(40))
def test_the_checker_agrees_with_the_brute_force_on_any_plan(draw, seed):
    port, rng = draw(seed, vessels=(1, 3)), random.Random(seed)
    if (result := solved(port)) is None:
        assert brute_force.optimum(port) == math.inf
        return
    instance, plan = result.plan.instance, result.plan
    allowed = [
        {(s.start, s.quay, s.low, s.cranes, s.first_crane): s for s in brute_force.stays(port, v)}
        for v in port["vessels"]
    ]
    names = [getattr(place, "name", "Q") for place in port["quay"]]
    for _ in range(25):
        berths = list(
            zip(
                map(round, plan.start),
                plan.quay,
                plan.position,
                plan.cranes,
                plan.first_crane,
                strict=True,
            )
        )
        k = rng.randrange(len(berths))
        if plan.cranes.any() and rng.random() < 0.5:
            berths[k] = (*berths[k][:3], rng.choice([berths[k][3] or 1, 2]), rng.randint(1, 4))
        else:
            berths[k] = (
                rng.randint(0, 16),
                rng.choice(names),
                rng.choice([0, 0, 1, 2]),
                *berths[k][3:],
            )
        stays = [own.get(berth) for own, berth in zip(allowed, berths, strict=True)]
        valid = all(stays) and not any(
            brute_force.clash(port, one, other)
            for k, one in enumerate(stays)
            for other in stays[:k]
        )
        start, quay, low, cranes, first = zip(*berths, strict=True)
        changed = bap.Plan(instance, start, low, quay=quay, cranes=cranes, first_crane=first)
        assert (bap.check(instance, changed) == []) == valid
        assert not valid or changed.end.tolist() == [stay.end for stay in stays]


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_exceeds_a_longer_runs_plan(draw, seed):
    port = draw(seed, vessels=(7, 14))
    try:
        best = bap.solve(bap.Instance(**port), iterations=150, threads=1)
    except bap.NoPlanError as error:
        assert "vessel" in str(error)
        return
    assert_sound_at_any_budget(best.plan.instance, best)


@pytest.mark.parametrize("seed", range(40))
def test_no_method_gives_an_invalid_plan(draw, seed, folder):
    port = draw(seed, vessels=(2, 5), planner=seed % 3 > 0)
    if (best := solved(port, 300)) is None:
        with pytest.raises(bap.NoPlanError):
            bap.decode(bap.Instance(**port), range(len(port["vessels"])))
        return
    instance, count = best.plan.instance, len(port["vessels"])
    plans = [
        best.plan,
        bap.decode(instance, random.Random(seed).sample(range(count), count)),
        bap.ga(instance, evaluations=4, threads=1).plan,
    ]
    now = sorted(row["start"] for row in best.plan.rows())[count // 2]
    for plan in plans[:2]:
        plans.append(
            bap.replan(instance, plan, now=now, move_cost=seed % 2, iterations=100, threads=1).plan
        )
    for plan in plans:
        assert bap.check(instance, plan) == []
    assert min(plan.objective for plan in plans[:3]) >= best.lower_bound - 1e-6
    bap.write(plans[1], "plan.csv")
    assert bap.check(instance, "plan.csv") == []


@pytest.mark.parametrize("seed", [*range(50), 364])
def test_the_milp_has_the_exhaustive_optimum_and_nothing_below(draw, seed):
    port = draw(seed, vessels=(2, 4))
    if (optimum := brute_force.optimum(port)) == math.inf:
        assert solved(port) is None
        return
    instance = bap.Instance(**port)
    reduction = reduction_of(instance)
    problem, ticks = reduction.problem, reduction.instance.clock.per_unit
    least = (optimum - reduction.ideal_score) * ticks
    if not len(problem):
        assert least == pytest.approx(0)
        return
    answer = worker._answer(Request(problem, least + 9 * ticks, 1, "HIGHS", np.inf))
    plan = reduction.expand(answer.plan).on(instance)
    assert bap.check(instance, plan) == []
    assert (plan.objective, answer.bound) == pytest.approx((optimum, least), abs=1e-3)
    # With an incumbent that is one step worse, it must find the optimum and not prove that one.
    cutoff = least + (problem.cost_step / 2 or 1e-4 * (1 + least))
    assert worker._answer(Request(problem, cutoff, 1, "HIGHS", np.inf)).bound <= least + 1e-5
    if least > 0.1:
        assert worker._answer(Request(problem, least - 0.05, 1, "HIGHS", np.inf)).bound == math.inf


def test_milp_and_batches_on_a_tidal_port_with_berths(draw):
    ports = (draw(seed, vessels=(4, 4)) for seed in range(1000))
    port = next(
        p
        for p in ports
        if p["tide"] and len(p["quay"]) > 2 and solved(p) and solved(p).plan.waiting.sum() > 6
    )
    instance, optimum = bap.Instance(**port), pytest.approx(brute_force.optimum(port))
    results = [bap.milp(instance, search_bound=False), *bap.solve_many([instance], iterations=3000)]
    for result in results:
        assert (result.objective, result.status) == (optimum, "optimal")
        assert bap.check(instance, result) == []
