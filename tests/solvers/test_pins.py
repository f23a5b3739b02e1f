"""Starts that are pinned while the positions stay open."""

import random
from dataclasses import replace

import pytest

import bap
from bap import Instance, Vessel
from bap._reduce.reduction import Reduction, reduction_of
from support import SOLVERS, exhaustive_optimum, random_instance


def pinned(plan, share, seed=0):
    draw = random.Random(seed).random
    starts = [row["start"] if draw() < share else None for row in plan.rows()]
    vessels = [replace(v, start=t) for v, t in zip(plan.instance.vessels, starts, strict=True)]
    return plan.instance.replace(vessels=vessels)


@pytest.fixture
def without_a_glance(monkeypatch):
    """As if the pins were too hard to settle while the instance is made."""
    monkeypatch.setattr(Reduction, "_with_safe_berths", lambda self, problem: problem)


def test_half_the_starts_of_a_good_plan_cost_little():
    plan = bap.solve(bap.generate(150, load=0.65), iterations=300).plan
    result = bap.solve(instance := pinned(plan, 0.5), iterations=600)
    assert bap.check(instance, result) == []
    assert result.objective < 1.03 * plan.objective


def test_further_sweeps_among_pins_do_not_depend_on_the_threads():
    plan = bap.solve(bap.generate(90, load=0.9), iterations=100).plan
    instance = pinned(plan, 0.5)
    one, two = (bap.solve(instance, iterations=800, threads=n) for n in (1, 2))
    assert bap.check(instance, one) == []
    assert one.plan.rows() == two.plan.rows()


def test_a_tight_week_of_pins_is_an_instance_and_gets_a_plan():
    weeks = (bap.generate(60, load=0.9, seed=seed) for seed in range(1, 20))
    plans = (bap.solve(week, iterations=300).plan for week in weeks)
    plan = next(each for each in plans if reduction_of(pinned(each, 1)).problem.safe is None)
    instance = pinned(plan, 1)
    assert bap.check(instance, plan) == []
    result = bap.solve(instance, iterations=20_000)
    assert (bap.check(instance, result), result.status) == ([], "optimal")
    assert bap.solve(instance, time_limit=0, initial=plan).objective == plan.objective
    with pytest.raises(
        bap.NoPlanError, match=r"in the time given.*misses its pinned start by"
    ) as error:
        bap.solve(instance, iterations=0)
    assert not error.value.proved


@pytest.mark.parametrize("seed", range(40))
def test_the_solvers_settle_the_pins_themselves(seed, without_a_glance):
    free = random_instance(seed, vessels=(3, 5), width=6, pins=False)
    instance = pinned(bap.ga(free, evaluations=1).plan, 0.6, seed)
    result = bap.solve(instance, iterations=200)
    assert (result.objective, result.status) == (
        pytest.approx(exhaustive_optimum(instance)),
        "optimal",
    )
    assert bap.check(instance, SOLVERS[list(SOLVERS)[seed % 4]](instance)) == []


def test_a_contradiction_that_a_solver_finds_is_proved_and_named(solver, without_a_glance):
    vessels = [Vessel(0, 9, 1, start=0), Vessel(0, 5, 6, start=0), Vessel(0, 5, 6, start=4)]
    with pytest.raises(
        bap.NoPlanError, match=r"no room for vessel 2, vessel 3|there is no plan.*by 1$"
    ) as error:
        solver(Instance(vessels, 10))
    assert error.value.proved
