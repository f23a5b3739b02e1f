import numpy as np
import pytest

import bap
from bap._reduce.reduction import reduction_of
from bap._solvers.milp import worker
from bap._solvers.milp.process import Answer, Request, Worker
from support import TABLE_1, random_instance


@pytest.mark.parametrize(("name", "optimum"), [("paper-1", 98), ("paper-2", 36)])
def test_the_solver_alone_proves_the_papers_optima(name, optimum):
    result = bap.milp(bap.example(name), search_bound=False, time_limit=600)
    assert (result.objective, result.lower_bound, result.status) == (optimum, optimum, "optimal")


@pytest.mark.parametrize("seed", range(40))
def test_the_model_has_the_optimum_that_the_search_proves(seed):
    instance = random_instance(seed, vessels=(3, 6), planner=seed % 4 == 0)
    reduction = reduction_of(instance)
    problem = reduction.problem
    if not len(problem):
        return
    best = bap.solve(instance, iterations=500)
    least = problem.cost(reduction.contract(best.plan))
    loose = problem.cost(reduction.contract(reduction.first_come_first_served)) + 1
    answer = worker._answer(Request(problem, loose, 1, "HIGHS", np.inf))
    assert bap.check(instance, reduction.expand(answer.plan).on(instance)) == []
    assert (
        problem.cost(answer.plan) == pytest.approx(least) == pytest.approx(answer.bound, abs=1e-4)
    )


def test_it_verifies_a_plan_or_returns_a_better_one():
    optimal = bap.Plan(TABLE_1, [0, 6, 6], [3, 8, 0])
    result = bap.milp(TABLE_1, initial=optimal, search_bound=False, solver="scipy")
    assert (result.plan, result.status) == (optimal, "optimal")
    assert bap.milp(TABLE_1, initial=bap.Plan(TABLE_1, [0, 9, 20], [0, 0, 0])).objective == 15


def test_the_solvers_better_plan_is_taken(monkeypatch):
    """With no time for it, the search leaves the solver something to find."""
    monkeypatch.setattr("bap._solvers.milp.solve._search_seconds", lambda limit: 0)
    vessels = [bap.Vessel(*v) for v in [(1, 2, 1), (3, 2, 2), (3, 3, 1), (3, 5, 3), (5, 3, 2)]]
    result = bap.milp(bap.Instance(vessels, 5))
    assert (result.objective, result.status) == (13, "optimal")
    assert result.history[0] > 13


def test_a_timeout_returns_the_fallback_and_claims_nothing():
    instance = bap.example("paper-3")
    result = bap.milp(instance, time_limit=3)
    assert bap.check(instance, result) == []
    assert result.status == "feasible"
    assert 0 < result.lower_bound < 1136


def test_zeros_from_a_solver_without_an_incumbent_are_no_plan(monkeypatch):
    def zeros(self, request, give_up):
        return Answer(np.outer(request.problem.release, [1, 0, 0, 0, 0]), 0)

    monkeypatch.setattr(Worker, "ask", zeros)
    result = bap.milp(TABLE_1, search_bound=False)
    assert (result.objective, result.status) == (15, "feasible")


def test_an_unknown_solver_is_refused_with_the_installed_ones():
    with pytest.raises(bap.InputError, match=r"'nope' is not an installed.*HIGHS"):
        bap.milp(TABLE_1, solver="nope")
