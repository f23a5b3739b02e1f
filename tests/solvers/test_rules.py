"""Every solver honours every rule."""

import pytest

import bap
from bap import Closure, Instance, Section, Vessel
from support import berths, random_instance


def test_no_vessels_is_a_valid_instance(solver):
    plan = solver(Instance([], 10))
    assert (plan.objective, plan.start.tolist(), plan.rows()) == (0, [], [])


def test_a_vessel_spans_adjacent_sections_but_never_two_quays(solver):
    quay = [Section(0, 6, quay="A"), Section(6, 9, quay="B"), Section(9, 13, quay="B")]
    assert berths(solver(Instance([Vessel(0, 1, 7)], quay))) == [(0, "B", 6)]


def test_clearance_is_between_neighbours_only(solver):
    pair = [Vessel(0, 5, 4)] * 2
    assert sorted(solver(Instance(pair, 10, clearance=2)).position) == [0, 6]
    assert sorted(solver(Instance(pair, 10, clearance=3, buffer=2)).start) == [0, 7]


@pytest.mark.parametrize("margin", [0, 1, 5])
def test_margins_do_not_apply_to_a_closure_however_thin(solver, margin):
    rules = {"closures": [Closure(4, 5, 3, 4)], "clearance": margin, "buffer": margin}
    for vessel, start in [(Vessel(0, 9, 4), 0), (Vessel(0, 3, 9), 0), (Vessel(0, 4, 5), 4)]:
        assert solver(Instance([vessel], 9, **rules)).start.tolist() == [start]


def test_a_pinned_start_holds_even_where_lowest_first_cannot_place_it(solver):
    vessels = [
        Vessel(0, 2, 1, start=0),
        Vessel(0, 9, 1, start=0),
        Vessel(2, 2, 2, start=2),
        Vessel(0, 1, 3),
    ]
    plan = solver(Instance(vessels, 3))
    assert plan.start.tolist() == [0, 0, 2, 9]
    assert plan.position[1] != 1


def test_weights_due_times_and_coefficients_are_scored(solver):
    vessels = [Vessel(0, 4, 5, weight=3, due=2, start=1), Vessel(1, 2, 5, weight=2, due=6)]
    objective = bap.Objective(waiting=2, makespan=0.5, tardiness=10)
    plan = solver(Instance(vessels, 5, objective=objective))
    assert plan.objective == 2 * (3 * 1 + 2 * 4) + 0.5 * 7 + 10 * (3 * 3 + 2 * 1)


@pytest.mark.parametrize("planner", [False, True])
def test_every_plan_passes_the_checker_under_any_mix_of_rules(solver, planner):
    for seed in range(100):
        instance = random_instance(seed, planner=planner)
        assert bap.check(instance, solver(instance)) == [], seed


@pytest.mark.parametrize("seed", range(12))
def test_long_plans_pass_the_checker_under_any_mix_of_rules(seed):
    instance = random_instance(seed, vessels=(40, 400), width=24, planner=seed % 2)
    result = bap.solve(instance, iterations=120)
    assert bap.check(instance, result) == []
    assert result.lower_bound <= result.objective == result.history[-1]
