import math
import pickle
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import bap
from support import TABLE_1, exhaustive_optimum, random_instance

ENDLESS = {
    "search": (bap.solve, {"time_limit": 600}),
    "ga": (bap.ga, {"evaluations": 10**9}),
    "milp": (bap.milp, {"time_limit": 600}),
}


@pytest.mark.parametrize(("name", "optimum"), [("paper-1", 98), ("paper-2", 36)])
def test_the_papers_optima_are_found_and_proved(name, optimum):
    result = bap.solve(bap.example(name), time_limit=600)
    assert (result.objective, result.lower_bound, result.gap, result.status) == (
        optimum,
        optimum,
        0,
        "optimal",
    )


def test_example_3_beats_the_paper_and_has_a_bound():
    result = bap.solve(bap.example("paper-3"), iterations=300)
    assert 870 < result.lower_bound < 1136 <= result.objective < 1160
    assert result.status == "feasible"


def test_it_reaches_an_optimum_that_no_order_of_algorithm_1_gives():
    vessels = [bap.Vessel(*v) for v in [(1, 2, 1), (3, 2, 2), (3, 3, 1), (3, 5, 3), (5, 3, 2)]]
    instance = bap.Instance(vessels, 5)
    assert (bap.solve(instance, iterations=50).objective, bap.ga(instance).objective) == (13, 14)


@pytest.mark.parametrize("seed", range(36))
def test_it_agrees_with_exhaustive_search(seed):
    instance = random_instance(seed, vessels=(2, 5), width=6)
    result = bap.solve(instance, iterations=200)
    assert result.objective == pytest.approx(exhaustive_optimum(instance))
    assert result.status == "optimal"


def test_no_bound_exceeds_a_plan_and_no_optimal_is_false():
    """Small budgets leave the relaxations, not the proof, to give the bound."""
    open_gaps = 0
    for seed in range(120):
        instance = random_instance(seed, vessels=(7, 16), planner=seed % 3 == 0)
        best = bap.solve(instance, iterations=60, seed=1)
        for iterations in (0, 3, 12):
            result = bap.solve(instance, iterations=iterations)
            assert result.lower_bound <= best.objective + 1e-9, seed
            assert best.lower_bound <= result.objective + 1e-9, seed
            open_gaps += result.status == "feasible"
    assert open_gaps > 50


@pytest.mark.parametrize("vessels", [40, 700])
def test_a_budget_gives_the_same_plan_on_any_threads(vessels):
    instance = bap.generate(vessels, load=1)
    first, *others = (bap.solve(instance, iterations=100, seed=3, threads=t) for t in (1, 2, 5))
    assert all((r.plan, r.lower_bound) == (first.plan, first.lower_bound) for r in others)
    assert bap.solve(instance, iterations=100, seed=4).plan != first.plan


def test_a_plan_that_waits_longer_to_end_sooner_is_proved():
    vessels = [bap.Vessel(0, 1, 1), bap.Vessel(0, 1, 1), bap.Vessel(0, 9, 1)]
    instance = bap.Instance(vessels, 2, objective=bap.Objective(makespan=20))
    result = bap.solve(instance, iterations=100)
    assert (result.objective, result.status) == (
        pytest.approx(exhaustive_optimum(instance)),
        "optimal",
    )


def test_it_never_returns_worse_than_the_initial_plan():
    instance = bap.generate(60, load=1)
    good = bap.solve(instance, iterations=150)
    assert bap.solve(instance, iterations=0, initial=good).plan == good.plan
    assert bap.solve(instance, iterations=20, initial=good.plan, seed=5).objective <= good.objective


def test_an_initial_plan_off_the_grid_is_kept_when_it_is_better():
    instance = bap.Instance([bap.Vessel(0, 5, 4.5)] * 2, 9)
    tight = bap.Plan(instance, [0, 0], [0, 4.5])
    assert bap.solve(instance, initial=tight).plan == tight


def test_an_invalid_initial_plan_is_refused():
    with pytest.raises(bap.InputError, match="initial plan is not valid: vessel 1 and vessel 3"):
        bap.solve(TABLE_1, initial=bap.Plan(TABLE_1, [0, 6, 5], [0, 0, 12]))


def test_no_time_at_all_still_gives_a_valid_plan():
    instance = bap.generate(3000, load=1.5)
    assert bap.check(instance, bap.solve(instance, time_limit=0)) == []


def test_a_search_without_any_end_is_refused():
    with pytest.raises(bap.InputError, match="never end"):
        bap.solve(TABLE_1, time_limit=math.inf)


def test_a_long_plan_for_the_makespan_alone_beats_first_come_first_served():
    instance = bap.generate(400, load=1.1, objective=bap.Objective(waiting=0))
    result = bap.solve(instance, iterations=200)
    assert result.objective < 0.99 * bap.decode(instance, range(400)).objective


def test_very_many_closures_and_one_that_never_ends():
    closures = [
        bap.Closure(k * 37 % 1400, k * 37 % 1400 + 50, 300 * k, 300 * k + 90) for k in range(300)
    ]
    instance = bap.generate(300).replace(
        closures=[bap.Closure(0, 20, 0, 10**7), *closures], buffer=100
    )
    result = bap.solve(instance, iterations=60)
    assert (bap.check(instance, result), result.plan.start.max() < 10**6) == ([], True)


def test_many_vessels_pinned_in_time_only():
    instance = bap.generate(300, quay=1200, load=0.7)
    starts = bap.decode(instance, range(300)).start.tolist()
    rng = random.Random(0)
    vessels = [
        bap.Vessel(v.arrival, v.handling, v.length, start=start if rng.random() < 0.7 else None)
        for v, start in zip(instance.vessels, starts, strict=True)
    ]
    pinned = instance.replace(vessels=vessels)
    assert bap.check(pinned, bap.solve(pinned, iterations=60)) == []


@pytest.mark.parametrize("method", ENDLESS)
def test_progress_can_stop_a_run(method):
    solver, options = ENDLESS[method]
    seen = []
    result = solver(
        bap.example("paper-3"), progress=lambda p: seen.append(p) or len(seen) == 3, **options
    )
    assert len(seen) == 3
    assert seen[0].lower_bound <= result.objective <= seen[-1].objective <= seen[0].objective


@pytest.mark.parametrize("method", ENDLESS)
def test_an_exception_in_the_callback_comes_out(method):
    solver, options = ENDLESS[method]
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        solver(bap.example("paper-3"), progress=lambda _: 1 / 0, threads=3, **options)
    assert threading.active_count() == threads


@pytest.mark.parametrize("method", ENDLESS)
def test_ctrl_c_interrupts_a_run(method):
    solver, options = ENDLESS[method]
    instance = bap.example("paper-3")
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver(instance, **options)


def test_concurrent_solves_do_not_disturb_each_other():
    instance = bap.example("paper-3")

    def both(_):
        return bap.solve(instance, iterations=20, threads=2).plan, bap.ga(
            instance, evaluations=20, threads=2
        ).plan

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(both, range(6))) == [both(0)] * 6


def test_a_result_pickles_and_reads_well():
    result = pickle.loads(pickle.dumps(bap.solve(bap.example("week"), time_limit=60)))
    assert not result.plan.start.flags.writeable
    for words in (
        "274.42 h",
        "vessels wait",
        "Last departure",
        "Quay use",
        "first come, first served",
        "optimal",
    ):
        assert words in str(result)


def test_python_exits_while_a_daemon_thread_is_solving():
    code = """
import bap, threading
told = threading.Event()
options = {"time_limit": 60, "progress": lambda _: told.set()}
port = bap.example("paper-3")
threading.Thread(target=bap.solve, args=[port], kwargs=options, daemon=True).start()
told.wait()
class Slow:
    def __del__(self, sleep=__import__("time").sleep):
        sleep(0.3)
slow = Slow()
"""
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0
