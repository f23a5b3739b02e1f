"""The false proofs that release 1.1 gave, and what bap does when it catches itself in a fault."""

import logging
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bap
from bap import _core
from bap._reduce.problem import Standing
from bap._reduce.reduction import reduction_of
from bap._solvers.milp.process import Answer, Worker
from hunt.trial import Trial
from support import TABLE_1

TWELVE = [(23, 3, 9), (24, 6, 9), (7, 3, 7), (7, 4, 6), (23, 7, 6), (4, 5, 4), (18, 8, 4)]
TWELVE += [(18, 7, 9), (7, 12, 12), (21, 2, 12), (15, 2, 8), (24, 7, 6)]


def after_a_hold(tardiness):
    return bap.Instance(
        [bap.Vessel(0, 5, 4, name="Held", due=6), *(bap.Vessel(*call) for call in TWELVE)],
        24,
        windows=[bap.Window(8, 500, direction="out", vessels=["Held"])],
        objective=bap.Objective(makespan=0, tardiness=tardiness),
    )


@pytest.mark.parametrize("tardiness", [0.1, 0.7, math.pi / 31, math.e / 7])
@pytest.mark.parametrize("seed", range(3))
def test_a_hold_with_a_fractional_rate(tardiness, seed):
    result = bap.solve(after_a_hold(tardiness), iterations=1000, seed=seed)
    assert (result.objective, result.status) == (pytest.approx(22 + 2 * tardiness), "optimal")


def test_the_packer_copes_with_a_cost_that_rounds_below_zero():
    instance = after_a_hold(0.1)
    reduction = reduction_of(instance)
    problem, poor = reduction.problem, bap.decode(instance, range(13))
    assert -1e-12 < problem.fee[0] + 1 * 3 + 0.1 * 2 < 0
    _, bound, best = problem.core().prove(reduction.contract(poor), 127, 1e6, 2, in_steps=False)
    assert [reduction.score(bound), reduction.score(best)] == pytest.approx([22.2, 22.2])


def test_a_vessel_that_made_way_for_a_later_one_may_move_back():
    large = {"handling": 4.5072222222222225, "length": 17, "min_cranes": 3, "max_cranes": 5}
    vessels = [
        bap.Vessel(0.5, **large, preferred_position=17),
        bap.Vessel(0, 8.25, 12),
        bap.Vessel(1, **large, preferred_position=71, start=4, cranes=3),
        bap.Vessel(0.75, **large),
        bap.Vessel(1, 1.25, 7, min_cranes=2, max_cranes=4, preferred_position=56, start=7),
    ]
    quay = [bap.Section(0, 46, factor=0.8, cranes=7, crane_loss=0), bap.Section(46, 76)]
    hours = (0, 1.25), (5.75, 10.75), (14.5, 18.75), (20, 24.75)
    instance = bap.Instance(
        vessels,
        quay,
        windows=[bap.Window(*period, direction="out") for period in hours],
        clearance=3,
        objective=bap.Objective(makespan=0),
    )
    result = bap.solve(instance, iterations=1000)
    assert (result.objective, result.status) == (pytest.approx(24.476667), "optimal")


def test_escaping_a_dear_hold_does_not_pay_for_a_miss():
    vessels = [bap.Vessel(0, 9, 5), bap.Vessel(1, 1, 5, start=1, name="Held")]
    instance = bap.Instance(
        vessels,
        5,
        windows=[bap.Window(10, 99, direction="out", vessels="Held")],
        objective=bap.Objective(waiting=0, makespan=0, extra_stay=50),
    )
    result = bap.solve(instance, iterations=50)
    assert (result.plan.start.tolist(), result.objective) == ([10, 1], 400)
    assert Trial(7213, "small").run().faults == []


def test_a_budget_ends_a_run_at_named_berths():
    instance = bap.read(Path(__file__).with_name("twelve-calls.json"))
    result = bap.solve(instance, iterations=500, seed=830079, progress=lambda p: p.iterations < 0)
    assert 500 <= result.iterations <= 520


def test_a_budget_of_nothing_buys_no_sweep():
    assert len(bap.solve(bap.generate(400), iterations=0).history) == 1


def test_a_gap_of_one_step_in_a_huge_cost_is_a_gap():
    vessels = [bap.Vessel(0, 5, 9, weight=10**11), bap.Vessel(0, 5, 9, weight=10**11 + 1)]
    instance = bap.Instance(vessels, 9, objective=bap.Objective(makespan=0))
    result = bap.solve(instance, initial=bap.decode(instance, [0, 1]))
    assert (result.objective, result.status) == (5 * 10**11, "optimal")


def test_a_fee_of_one_step_is_not_lost_in_a_huge_unit_of_time():
    vessels = [bap.Vessel(0, 10**8, 5, preferred_position=0)] * 2
    instance = bap.Instance(vessels, 10, objective=bap.Objective(makespan=0, distance=1))
    assert reduction_of(instance).problem.cost_step == 1
    result = bap.solve(instance)
    assert (result.objective, result.lower_bound) == (5, 5)


@pytest.mark.parametrize(
    ("bound", "cost", "step", "rebates", "standing"),
    [
        (1e13 - 1, 1e13, 1, 0, Standing.BELOW),
        (1e13 + 1, 1e13, 1, 0, Standing.ABOVE),
        (0.1 + 0.2, 0.3, 0.1, 0, Standing.MEETS),
        (0, -2e-16, 0, 3, Standing.MEETS),
        (0, 0, 0, 0, Standing.MEETS),
        (math.pi * (1 - 1e-9), math.pi, 0, 0, Standing.BELOW),
        (math.pi * (1 + 1e-9), math.pi, 0, 0, Standing.ABOVE),
        (math.inf, 5, 1, 0, Standing.ABOVE),
        (5, math.inf, 1, 0, Standing.BELOW),
    ],
)
def test_how_a_bound_stands_to_a_cost(bound, cost, step, rebates, standing):
    assert Standing(_core.compare_bound(bound, cost, step, rebates)) is standing


def tamper(monkeypatch, **changes):
    search = _core.Problem.search
    monkeypatch.setattr(_core.Problem, "search", lambda *a, **k: search(*a, **k) | changes)


SEARCHES = {
    "solve": lambda: bap.solve(TABLE_1),
    "milp": lambda: bap.milp(TABLE_1),
    "replan": lambda: bap.replan(TABLE_1, bap.Plan(TABLE_1, [0, 9, 20], [0, 0, 0]), now=0),
}


@pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)
@pytest.mark.parametrize("fault", [{"bound": 99.0}, {"contradicted": True}, {"cost": 0.0}], ids=str)
def test_a_fault_in_the_bound_costs_a_user_only_the_claim(search, fault, monkeypatch, caplog):
    tamper(monkeypatch, **fault)
    with pytest.raises(RuntimeError, match="this is a fault in bap"):
        search()
    monkeypatch.delenv("BAP_STRICT")
    with caplog.at_level(logging.WARNING, "bap"):
        result = search()
    assert (result.status, result.proved_by, result.lower_bound) == ("feasible", None, 0)
    assert bap.check(TABLE_1, result) == [] and result.objective == 15
    assert [record.message for record in caplog.records] == [result.notes[-1][len("Warning: ") :]]
    assert "may not be optimal" in " ".join(str(result).split())


def test_a_contradicted_bound_proves_no_initial_plan(monkeypatch):
    best = bap.solve(TABLE_1)
    tamper(monkeypatch, contradicted=True, failure=())
    monkeypatch.delenv("BAP_STRICT")
    result = bap.solve(TABLE_1, initial=best)
    assert (result.status, result.objective, result.lower_bound) == ("feasible", 15, 0)


def test_the_core_notices_a_false_bound_that_another_quays_gap_would_hide(monkeypatch):
    # The fluid bound takes a vessel's modes to share their waiting rate.
    calls = [bap.Vessel(0, 5, 9, quay="A", handling_at={("A", 0, 1): 6})] * 3
    calls += [replace(v, quay="B") for v in bap.generate(60, quay=1500, load=2).vessels]
    instance = bap.Instance(calls, [bap.Section(0, 10, quay="A"), bap.Section(0, 1500, quay="B")])
    problem = reduction_of(instance).problem
    rates = problem.waiting_rate.copy()
    rates[[1, 3, 5]] = 0
    found = replace(problem, waiting_rate=rates).core().search(0, 1, 5, [], False, math.inf, None)
    assert found["contradicted"] and found["bound"] < found["cost"]


def test_a_false_bound_from_the_milps_solver_is_noticed(monkeypatch):
    tamper(monkeypatch, plan=np.outer([0, 9, 20], [1, 0, 0, 0, 0]), cost=30.0)
    best = np.array([[0, 0, 0, 0, 0], [6, 0, 0, 0, 0], [6, 12, 0, 0, 0]])
    monkeypatch.setattr(Worker, "ask", lambda *_: Answer(best, 5))
    with pytest.raises(RuntimeError, match="a lower bound was above a valid plan"):
        bap.milp(TABLE_1, search_bound=False)


def test_a_plan_that_a_wrong_reduction_allows_is_not_returned(monkeypatch):
    monkeypatch.delenv("BAP_STRICT")
    instance = TABLE_1.replace(clearance=1)
    monkeypatch.setattr(reduction_of(instance), "problem", reduction_of(TABLE_1).problem)
    with pytest.raises(RuntimeError, match=r"not valid .*where the clearance is 1"):
        bap.solve(instance)


@pytest.mark.parametrize("method", ["decode", "ga"])
def test_the_core_lets_no_invalid_plan_out(method, monkeypatch):
    """Two pinned vessels are given "safe" berths that overlap."""
    monkeypatch.delenv("BAP_STRICT")
    instance = bap.Instance([bap.Vessel(0, 5, 5, start=0)] * 2 + [bap.Vessel(0, 5, 5)], 10)
    problem = reduction_of(instance).problem
    wrong = replace(problem, length=problem.length + 1, safe=np.zeros((3, 5), dtype=np.int64))
    monkeypatch.setattr(reduction_of(instance), "problem", wrong)
    with pytest.raises(RuntimeError, match="the plan that was found is not valid; this is a fault"):
        bap.ga(instance, evaluations=1) if method == "ga" else bap.decode(instance, range(3))


def test_pins_that_clash_only_once_rounded_give_no_plan(solver, monkeypatch):
    monkeypatch.delenv("BAP_STRICT")
    pins = {"2027-03-08 00:00:20": "9:59:40", "2027-03-08 10:00": "1:00"}
    vessels = [bap.Vessel(t, stay, 90, start=t, position=0) for t, stay in pins.items()]
    instance = bap.Instance(vessels, 100)
    assert bap.check(instance, bap.Plan(instance, pins, [0, 0])) == []
    with pytest.raises(bap.NoPlanError, match="rounded up to the grid, vessel 1 and vessel 2 over"):
        solver(instance)


def test_values_off_the_grid_never_give_an_invalid_plan():
    """Times in sixths of a tick and lengths in quarters, packed so that rounding matters."""
    rng, plans = random.Random(0), 0

    def time(low, high):
        return rng.randint(6 * low, 6 * high) / 360

    for _ in range(400):
        vessels = [
            bap.Vessel(
                arrival,
                time(1, 3),
                rng.randint(32, 64) / 4,
                start=rng.choice([None, arrival, arrival]),
                position=rng.choice([None, 0, 8.25, 16.5]),
            )
            for arrival in (time(0, 6) for _ in range(3))
        ]
        closure = bap.Closure(10.5, 12, time(3, 5), time(6, 8))
        try:
            instance = bap.Instance(vessels, 40, closures=[closure], buffer=time(0, 1))
            result = bap.solve(instance, iterations=3, threads=1)
        except bap.NoPlanError:
            continue
        assert bap.check(instance, result) == []
        plans += 1
    assert plans > 50


def test_the_cores_assertions_are_on_in_these_tests():
    problem = replace(reduction_of(TABLE_1).problem, cost_step=0.3)
    with pytest.raises(RuntimeError, match="assertion failed in bap's core"):
        problem.cost(np.zeros((3, 4), dtype=np.int64))


def test_a_plan_that_beats_the_grid_is_kept_without_a_claim():
    instance = bap.Instance([bap.Vessel(0, 5, 40.5)] * 2, 81)
    tight = bap.Plan(instance, [0, 0], [0, 40.5])
    result = bap.solve(instance, initial=tight)
    assert (result.plan, result.status, result.lower_bound) == (tight, "feasible", 0)
    assert "tighter than the solvers' grid" in result.notes[0]
