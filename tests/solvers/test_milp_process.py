import math
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import pytest
from cvxpy.reductions.solvers.solving_chain import SolvingChain

import bap
from bap._reduce.reduction import reduction_of
from bap._solvers.milp import dialects, worker
from bap._solvers.milp.dialects import _PACKAGES
from bap._solvers.milp.process import Request
from support import TABLE_1, random_instance

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def needing(*solvers):
    return [
        pytest.param(
            name, marks=pytest.mark.skipif(not find_spec(_PACKAGES[name]), reason="not installed")
        )
        for name in solvers
    ]


FREE = needing("HIGHS", "SCIPY", "SCIP", "CBC", "GLPK_MI", "GUROBI", "CPLEX")


def loose_request(instance, solver, seconds):
    reduction = reduction_of(instance)
    cost = reduction.problem.cost(reduction.contract(reduction.first_come_first_served))
    return Request(reduction.problem, cost + 1, 1, solver, time.time() + seconds)


def best_cost(instance):
    reduction, best = reduction_of(instance), bap.solve(instance, iterations=500)
    return reduction.problem.cost(reduction.contract(best.plan))


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def children_of(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return {int(word) for path in lists for word in path.read_text().split()}


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] == "Z"
    except OSError:
        return True


@pytest.fixture
def at_startup(tmp_path, monkeypatch):
    """Runs code in the worker, before anything else."""

    def install(code):
        (tmp_path / "sitecustomize.py").write_text(code)
        monkeypatch.syspath_prepend(tmp_path)

    return install


@pytest.mark.filterwarnings(r"ignore:\s*The problem is either infeasible")
@pytest.mark.parametrize("name", FREE)
def test_a_solver_finds_and_proves_the_optimum(name):
    for seed in range(6):
        instance = random_instance(seed, vessels=(3, 6))
        request, least = loose_request(instance, name, math.inf), best_cost(instance)
        if not len(request.problem):
            continue
        answer = worker._answer(request)
        assert request.problem.admits(answer.plan)
        assert request.problem.cost(answer.plan) == pytest.approx(least)
        assert answer.bound == pytest.approx(least, abs=1e-4)
        if least > 0.01:
            assert worker._answer(request._replace(cutoff=0.99 * least)).bound == math.inf


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("name", FREE)
def test_a_solver_stops_by_itself_and_claims_no_more_than_it_knows(name):
    instance = bap.generate(20, load=4, seed=1)  # small enough for the free editions
    least = best_cost(instance)
    for seconds in (0.15, 0.2, 1):
        assert worker._answer(loose_request(instance, name, seconds)).bound < least


@pytest.mark.parametrize("name", needing("CBC"))
def test_a_late_verdict_of_cbc_is_no_proof(name, monkeypatch):
    solve = SolvingChain.solve_via_data

    def late(*arguments, **options):
        result = solve(*arguments, **options)
        later = time.time() + 400
        monkeypatch.setattr(time, "time", lambda: later)
        return result

    monkeypatch.setattr(SolvingChain, "solve_via_data", late)
    assert worker._answer(loose_request(TABLE_1, name, 600)._replace(cutoff=0.5)).bound == 0


def test_the_time_limit_is_what_is_left_when_cvxpy_reads_it():
    left = [9.0]
    options = dialects.options("SCIP", lambda: left[0])
    left[0] = 4.0
    assert dict(options["scip_params"].items())["limits/time"] == 4


def test_a_solvers_error_leaves_the_searchs_plan(at_startup, caplog):
    at_startup(
        "import highspy\ndef run(self): raise OSError('no licence')\nhighspy.Highs.run = run"
    )
    result = bap.milp(TABLE_1, search_bound=False)
    assert (result.objective, result.status) == (15, "feasible")
    assert "the solver HIGHS failed (OSError: no licence" in caplog.text


def test_a_worker_that_dies_leaves_the_plan_and_its_last_words(at_startup, caplog):
    at_startup("import os\nos.write(2, b'x' * 200_000 + b' bad library')\nos._exit(7)")
    assert bap.milp(TABLE_1, search_bound=False).status == "feasible"
    assert "bad library" in caplog.text
    assert len(caplog.text) < 2000


def test_a_worker_that_cannot_start_leaves_the_plan(monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert bap.milp(TABLE_1, search_bound=False).status == "feasible"
    assert "could not start" in caplog.text


@linux
def test_odd_paths_prints_and_a_short_lived_thread_do_no_harm(at_startup, monkeypatch):
    at_startup("print('hello\\n' * 50_000, end='!', flush=True)\nprint('buffered')")
    monkeypatch.setattr(sys, "path", [*sys.path, Path("elsewhere"), b"bytes", None])
    before = children_of(os.getpid()), set(threading.enumerate())
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(bap.milp, TABLE_1, search_bound=False).result()
    assert result.status == "optimal"
    assert children_of(os.getpid()) <= before[0]
    assert set(threading.enumerate()) <= before[1]


@linux
def test_ctrl_c_leaves_no_process():
    before = children_of(os.getpid())

    def interrupt(progress):
        if children_of(os.getpid()) - before:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bap.milp(TABLE_1, search_bound=False, progress=interrupt)
    assert children_of(os.getpid()) <= before


def test_naming_a_solver_does_not_import_cvxpy():
    code = "import bap, sys; bap.milp(bap.Instance([], 1), solver='scipy'); print(*sys.modules)"
    assert "cvxpy" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


@linux
@pytest.mark.parametrize("name", needing("SCIP", "CBC", "GLPK_MI"))
@pytest.mark.parametrize("alone", ["guard", "kernel"])
def test_the_worker_dies_with_its_caller(name, alone, tmp_path):
    solving = tmp_path / "solving"
    (tmp_path / "sitecustomize.py").write_text(f"""
import os, pathlib
from bap._solvers.milp import dialects, lifetime
if {alone == "guard"}:
    lifetime.die_with_parent = lambda: None
def options(*_):
    pathlib.Path({str(solving)!r}).write_text(str(os.getpid()))
    return {{}}
dialects.options = options
""")
    code = f"""
import bap._solvers.milp.solve, sys
sys.path.insert(0, {str(tmp_path)!r})
bap._solvers.milp.solve._search_seconds = lambda limit: 0.05
bap.milp(bap.generate(25, load=4, seed=1), solver={name!r}, time_limit=120, search_bound=False)
"""
    with subprocess.Popen([sys.executable, "-c", code]) as caller:
        try:
            solver = int(eventually(lambda: solving.exists() and solving.read_text()))
            (guard,) = children_of(caller.pid) - {solver}
            if alone == "kernel":
                os.kill(guard, signal.SIGKILL)
            time.sleep(0.5)  # for the solver to take the GIL
            assert not has_ended(solver)
        finally:
            caller.kill()
    try:
        eventually(lambda: has_ended(solver) and has_ended(guard))
    finally:
        if not has_ended(solver):
            os.kill(solver, signal.SIGKILL)
