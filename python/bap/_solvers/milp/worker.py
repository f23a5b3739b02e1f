"""Solves models in a process of its own, which can be killed when a solver overruns."""

import os
import pickle
import sys
import threading
import time
import warnings
from queue import SimpleQueue
from typing import Any

import cvxpy as cp

from bap._solvers.milp.model import Model
from bap._solvers.milp.process import Answer, Request


def _options(solver: str, seconds: float) -> dict[str, Any]:
    """The default gaps are not 0. Solvers not listed run as they are, until killed."""
    known: dict[str, dict[str, Any]] = {
        "HIGHS": {"time_limit": seconds, "mip_rel_gap": 0, "mip_abs_gap": 0},
        "SCIPY": {"scipy_options": {"time_limit": seconds, "mip_rel_gap": 0}},
    }
    return known.get(solver, {})


def _answer(request: Request) -> Answer:
    model = Model(request.problem, request.cutoff, request.unit)
    data, chain, inverse = model.program.get_problem_data(request.solver)
    # The deadline covers building the model, and solvers need a moment to wind down.
    seconds = min(1e7, 0.97 * (request.deadline - time.time()) - 0.05)
    if seconds <= 0:
        return Answer(None, 0)
    options = _options(request.solver, seconds)
    closes_gap = bool(options)
    solution = chain.solve_via_data(model.program, data, solver_opts=options)
    try:
        model.program.unpack_results(solution, chain, inverse)
    except cp.SolverError:
        if time.time() < request.deadline - 0.1 * seconds - 0.1:
            raise
        return Answer(None, 0)  # how some solvers report a timeout without a plan
    status = model.program.status
    if status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return Answer(None, float("inf"))
    bound = 0.0
    if status == cp.OPTIMAL and closes_gap and request.solver != "HIGHS":
        bound = model.program.value
    elif request.solver == "HIGHS":
        bound = max(0.0, model.program.solver_stats.extra_stats.mip_dual_bound)
    # After a timeout the values may be all zeros and no plan at all; the caller checks them.
    return Answer(model.plan(), bound * request.unit)


def _listen(requests: "SimpleQueue[Request]") -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the parent is gone


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the answers
    warnings.simplefilter("ignore")
    requests: SimpleQueue[Request] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        request = requests.get()
        try:
            answer: Answer | str = _answer(request)
        except Exception as error:
            answer = f"{type(error).__name__}: {error}"
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()
