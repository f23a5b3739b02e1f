import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import cvxpy as cp
import highspy
import numpy as np
import pytest

import bap
import brute_force
from bap._reduce.reduction import reduction_of
from hunt.ports import draw
from support import TABLE_1, random_instance

FIRST_SEED, SEEDS = map(int, os.environ.get("BAP_MODEL_SEEDS", "0 25").split())
TWO_QUAYS = bap.Instance(
    [
        bap.Vessel("2027-03-08 04:00", 6, 150, name="Dune"),
        bap.Vessel("2027-03-08 05:00", 3.5, 90, name="Skua"),
        bap.Vessel("2027-03-08 03:00", 4, 60, start="2027-03-08 03:30", position=5, quay="North"),
    ],
    [bap.Section(0, 200, quay="North"), bap.Berth("Pier", 160)],
    objective=bap.Objective(makespan=0),
    buffer="30min",
)


def solved(problem):
    return problem.solve(solver="HIGHS", mip_rel_gap=0, mip_feasibility_tolerance=1e-9)


def optimum_of_file(path):
    solver = highspy.Highs()
    for option, value in ("output_flag", False), ("mip_rel_gap", 0.0):
        solver.setOptionValue(option, value)
    assert solver.readModel(path) == highspy.HighsStatus.kOk
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_the_model_and_its_files_have_the_optimum_that_the_search_proves(folder, seed):
    port = draw(seed, "tiny")
    try:
        best = bap.solve(instance := bap.Instance(**port), iterations=500)
    except bap.NoPlanError:
        assert brute_force.optimum(port) == math.inf
        return
    if not len(reduction_of(instance).free):
        with pytest.raises(bap.InputError, match="no vessel is left"):
            bap.formulate(instance)
        return
    model = bap.formulate(instance)
    optimum = pytest.approx(best.objective, abs=1e-4)
    assert solved(model.problem) == optimum
    plan = model.plan()
    assert (plan.objective, bap.check(instance, plan)) == (optimum, [])
    for name in "start", "end", "position", "cranes":
        assert getattr(model, name).value == pytest.approx(getattr(plan, name), abs=1e-4), name
    for name in "model.mps", "model.lp":
        bap.write(instance, name)
        assert optimum_of_file(name) == optimum


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_another_solver_reads_the_file(folder, name):
    solver = pytest.importorskip("pyscipopt").Model()
    bap.write(TABLE_1, name)
    solver.hideOutput()
    solver.readProblem(name)
    solver.optimize()
    assert solver.getObjVal() == pytest.approx(15)
    assert {"wait_0", "position_2"} < {variable.name for variable in solver.getVars()}


def test_a_file_is_the_same_each_time(folder):
    for name in "a.lp", "b.lp":
        bap.write(bap.example("container"), name)
    assert Path("a.lp").read_bytes() == Path("b.lp").read_bytes()


def test_a_users_constraints_hold_in_the_plan():
    model = bap.formulate(TWO_QUAYS)
    own = [model.at("Pier")[1] == 1, model.start[1] >= model.time("2027-03-08 06:10")]
    assert solved(cp.Problem(cp.Minimize(model.cost), model.constraints + own)) > 0
    plan = model.plan()
    assert (plan.quay[1], plan.start[1]) == ("Pier", np.datetime64("2027-03-08T06:10"))
    assert plan.objective == pytest.approx(model.cost.value)
    assert model.at("North").value == pytest.approx([1, 0, 1])
    assert (model.end - model.start).value == pytest.approx([6, 3.5, 4])


def test_a_users_cost_decides_the_plan():
    model = bap.formulate(TWO_QUAYS)
    solved(cp.Problem(cp.Minimize(model.cost - model.position[1]), model.constraints))
    assert (model.plan().quay[1], model.plan().position[1]) == ("North", 110)


def test_there_is_no_plan_before_a_solve_or_after_one_that_fails():
    model = bap.formulate(TABLE_1)
    with pytest.raises(bap.NoPlanError, match="solve it first"):
        model.plan()
    solved(model.problem)
    solved(cp.Problem(cp.Minimize(model.cost), [*model.constraints, model.start == 0]))
    with pytest.raises(bap.NoPlanError, match="solve it first"):
        model.plan()


def test_what_has_no_model_is_refused():
    with pytest.raises(bap.InputError, match="no vessel is left"):
        bap.formulate(bap.Instance([], 5))
    with pytest.raises(bap.InputError, match="500"):
        bap.formulate(bap.generate(501))
    with pytest.raises(bap.InputError, match="Pier"):
        bap.formulate(TWO_QUAYS).at("South")


@pytest.mark.skipif(not all(map(shutil.which, ["cbc", "glpsol"])), reason="needs CBC and GLPK")
@pytest.mark.parametrize(("name", "flag"), [("model.lp", "--lp"), ("model.mps", "--freemps")])
@pytest.mark.parametrize("seed", range(6))
def test_cbc_and_glpk_find_the_optimum_in_a_file(folder, name, flag, seed):
    instance = random_instance(seed, vessels=(4, 5), pins=False)
    bap.write(instance, name)
    subprocess.run(["cbc", name, "solve", "solution", "cbc.txt"], check=True, capture_output=True)
    subprocess.run(["glpsol", flag, name, "-o", "glpk.txt"], check=True, capture_output=True)
    found = [
        float(re.search(r"(?:objective value|Objective:.*=) +(\S+)", Path(path).read_text())[1])
        for path in ("cbc.txt", "glpk.txt")
    ]
    assert found == pytest.approx([bap.solve(instance, iterations=500).objective] * 2)


PAIR = bap.Instance(
    [bap.Vessel(10, 4, 10), bap.Vessel(12, 4, 10)], 20, objective=bap.Objective(makespan=0)
)


def best_of(model, cost=0, *rules):
    problem = cp.Problem(cp.Minimize(model.cost + cost), [*model.constraints, *rules])
    problem.solve(solver="HIGHS")
    return problem.value


@pytest.mark.parametrize(("horizon", "starts"), [(None, [30, 32]), (25, [21, 21])])
def test_a_users_cost_may_want_starts_far_beyond_bap_s_own(horizon, starts):
    model = bap.formulate(PAIR, horizon=horizon)
    best_of(model, 5 * cp.sum(cp.pos(np.array([30, 32]) - model.start)))
    assert model.plan().start.tolist() == starts and model.horizon >= max(starts) + 4


def test_a_horizon_that_a_vessel_cannot_keep_is_refused():
    with pytest.raises(bap.InputError, match="vessel 2 cannot leave by the horizon"):
        bap.formulate(PAIR, horizon=15)


def test_a_plan_that_reaches_the_default_horizon_says_so(caplog):
    model = bap.formulate(PAIR)
    best_of(model, -2 * model.start[0])
    assert model.plan().end[0] == model.horizon and "at the horizon" in caplog.text


def test_a_users_cost_may_want_a_needless_hold_or_fewer_cranes():
    terms = bap.Objective(makespan=0, extra_stay=3)
    exits = [bap.Window(10, 11, direction="out")]
    model = bap.formulate(bap.Instance([bap.Vessel(0, 2, 5)], 5, objective=terms, windows=exits))
    assert best_of(model, 5 * model.start[0]) == pytest.approx(3 * 8) == model.plan().objective
    vessel = bap.Vessel(0, None, 5, handling_by_cranes={1: 6, 2: 4})
    model = bap.formulate(bap.Instance([vessel], bap.Berth("Pier", cranes=2)))
    best_of(model, 10 * model.cranes[0])
    assert (model.plan().cranes[0], model.plan().end[0]) == (1, 6)


@pytest.mark.parametrize("first", range(3))
@pytest.mark.parametrize("second", range(3))
def test_the_ordering_variables_order_any_pair(first, second):
    """The third vessel is fixed, and so is no part of the core's model."""
    fixed = bap.Vessel(0, 3, 10, start=20, position=10)
    model = bap.formulate(PAIR.replace(vessels=[*PAIR.vessels, fixed], quay=30, buffer=1))
    rules = model.before[first, second] == 1, model.below[first, second] == 1
    if first == second:
        assert best_of(model, 0, *rules) == math.inf
        return
    best_of(model, 0, *rules)
    plan = model.plan()
    assert plan.end[first] + 1 <= plan.start[second]
    assert plan.position[first] + 10 <= plan.position[second]
