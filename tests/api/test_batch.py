import concurrent.futures
import math
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import bap
from bap._api import batch

INSTANCES = [bap.generate(12 + seed, load=1.2, seed=seed) for seed in range(8)]


def plans(results):
    return [result.plan for result in results]


@pytest.mark.parametrize(
    ("method", "solver", "budget"),
    [("ga", bap.ga, {"evaluations": 20}), ("search", bap.solve, {"iterations": 5})],
)
@pytest.mark.parametrize("threads", [1, 3, 20])
def test_results_are_those_of_single_calls_in_order(method, solver, budget, threads):
    results = bap.solve_many(iter(INSTANCES), method=method, threads=threads, seed=2, **budget)
    assert plans(results) == [solver(instance, seed=2, **budget).plan for instance in INSTANCES]


def test_one_bad_instance_loses_no_other(folder):
    bap.write(INSTANCES[0], "good.json")
    good, missing, absurd = bap.solve_many(["good.json", "missing.json", 7], iterations=1)
    assert good.plan.instance == INSTANCES[0]
    assert missing.status == absurd.status == "error"
    assert "missing.json: no such file" in missing.message
    assert math.isnan(missing.objective)


@pytest.mark.parametrize(
    "options", [{"method": "magic"}, {"evaluations": 5}, {"time_limit": -1}, {"executor": 3}]
)
def test_a_bad_option_is_an_error_not_a_failure_of_each(options):
    with pytest.raises(bap.InputError, match=next(iter(options))):
        bap.solve_many(INSTANCES, **options)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    "start", [s for s in ("fork", "spawn") if s in multiprocessing.get_all_start_methods()]
)
def test_process_pools_work_after_a_threaded_solve(start):
    expected = [bap.ga(instance, evaluations=20, threads=2).plan for instance in INSTANCES]
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context(start)) as pool:
        results = bap.solve_many(INSTANCES, method="ga", evaluations=20, executor=pool, threads=2)
    assert plans(results) == expected


def test_an_executor_that_refuses_work_gives_failures():
    with ThreadPoolExecutor(1) as pool:
        pass
    assert {result.status for result in bap.solve_many(INSTANCES, executor=pool)} == {"error"}


def test_a_dask_cluster_loses_nothing_when_a_worker_is_killed(cli):
    distributed = pytest.importorskip("distributed")
    instances = [bap.generate(30, seed=seed) for seed in range(24)]
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        address, victim = next(iter(client.run(os.getpid).items()))
        killed_while_busy = []

        def kill():
            for _ in range(3000):
                if client.processing().get(address):
                    os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
                    return killed_while_busy.append(True)
                time.sleep(0.01)
            return None

        killer = threading.Thread(target=kill)
        killer.start()
        results = bap.solve_many(instances, method="ga", evaluations=300, executor=client)
        killer.join()
        bap.write(instances[0], "one.json")
        status, output = cli(
            "batch", "one.json", "--iterations", 1, "--scheduler", cluster.scheduler_address
        )
    assert killed_while_busy
    assert plans(results) == plans(bap.solve_many(instances, method="ga", evaluations=300))
    assert status == 0, output


def test_the_generator_is_seeded_and_meets_its_load():
    assert bap.generate(5, seed=1) == bap.generate(5, seed=1) != bap.generate(5, seed=2)
    vessels = bap.generate(3000, quay=600, load=0.7).vessels
    area = sum(v.length * v.handling for v in vessels)
    assert area / 600 / vessels[-1].arrival == pytest.approx(0.7, rel=0.05)


def test_ctrl_c_hands_over_the_runs_that_have_finished(monkeypatch):
    def interrupted(futures, timeout):
        concurrent.futures.wait(futures)
        raise KeyboardInterrupt

    monkeypatch.setattr("bap._api.jobs.wait", interrupted)
    jobs = [batch.Job(bap.example("paper-1"), "search", {"iterations": 1})] * 3
    finished = []
    with pytest.raises(KeyboardInterrupt):
        for index, _ in batch.run_jobs(jobs, 2, None, False):
            finished.append(index)
    assert sorted(finished) == [0, 1, 2]


def in_turn(instance, seed, backward=False):
    order = list(range(len(instance.vessels)))
    return bap.decode(instance, order[seed:] + order[:seed] if not backward else order[::-1])


def test_several_methods_and_seeds_give_a_tidy_table():
    methods, two = ["search", "ga", in_turn], INSTANCES[:2]
    results = bap.solve_many(two, method=methods, seeds=[3, 5], iterations=5, evaluations=9)
    rows = bap.table(results)
    assert [(row["instance"], row["method"], row["seed"]) for row in rows] == [
        (i, method, seed)
        for i in (0, 1)
        for method in ("search", "ga", "in_turn")
        for seed in (3, 5)
    ]
    assert results[3].plan == bap.ga(two[0], evaluations=9, seed=5).plan
    assert results[-1].plan == in_turn(two[1], 5)
    assert [row["objective"] for row in rows] == [result.objective for result in results]
    assert all(0 <= row["seconds_to_best"] <= row["seconds"] for row in rows)
    assert {row["checksum"] for row in rows} == set(map(bap.checksum, two))
    counted = bap.solve_many(two[:1], method=in_turn, seed=4, seeds=2, backward=True)
    assert [(r.seed, r.budget) for r in counted] == [
        (4, {"backward": True}),
        (5, {"backward": True}),
    ]


def test_a_table_with_failures_has_the_same_columns_throughout(folder):
    import polars

    bap.write(INSTANCES[0], "good.json")
    rows = bap.table(bap.solve_many(["good.json", "missing.json", INSTANCES[1]], iterations=1))
    frame = polars.DataFrame(rows)
    assert frame["instance"].to_list() == ["good.json", "missing.json", "2"]
    assert frame["objective"].is_null().to_list() == [False, True, False]
    assert frame["method"].to_list() == ["search"] * 3 and "no such file" in frame["error"][1]
    assert bap.table([bap.solve(bap.read("good.json"), iterations=1)])[0]["instance"] == "good.json"


def test_what_a_users_function_returns_is_not_taken_on_trust():
    def overlapping(instance):
        return bap.Plan(instance, [v.arrival for v in instance.vessels], [0] * 12)

    def on_a_shorter_quay(instance):
        return bap.solve(instance.replace(quay=1000), iterations=200)

    def nothing(instance):
        return None

    methods = [overlapping, on_a_shorter_quay, nothing]
    invalid, unproved, absent = bap.solve_many(INSTANCES[:1], method=methods)
    assert "not valid" in invalid.message and "expected a bap.Plan" in absent.message
    assert (unproved.status, unproved.lower_bound) == ("feasible", 0)
    assert unproved.plan.instance == INSTANCES[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": ["search", in_turn], "evaluations": 3}, "no option 'evaluations'"),
        ({"method": in_turn, "iterations": 3}, "in_turn has no option 'iterations'"),
        ({"method": []}, "empty"),
        ({"method": [3]}, "method must be one of"),
        ({"seeds": 0}, "seeds must be"),
        ({"seeds": [1], "seed": 2}, "not both"),
    ],
)
def test_bad_methods_and_seeds_are_refused_at_once(options, words):
    with pytest.raises(bap.InputError, match=words):
        bap.solve_many(INSTANCES, **options)
