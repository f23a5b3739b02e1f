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
