"""Solves models in a process of its own, which can be killed when a solver overruns."""

import math
import os
import pickle
import sys
import time
import warnings

import cvxpy as cp

from bap._solvers.milp import dialects, lifetime
from bap._solvers.milp.model import Model
from bap._solvers.milp.process import READY, Answer, Request

_MOST_SECONDS = 2e6  # GLPK counts milliseconds in 32 bits


def _answer(request: Request) -> Answer:
    model = Model(request.problem, request.cutoff, request.unit)
    program = model.program
    data, chain, inverse = program.get_problem_data(request.solver)
    # The deadline covers building the model, and solvers need a moment to wind down.
    seconds = min(_MOST_SECONDS, 0.95 * (request.deadline - time.time()) - 0.1)
    if seconds <= 0:
        return Answer(None, 0)
    stop = time.time() + seconds
    options = dialects.options(request.solver, lambda: max(0.01, stop - time.time()))
    result = chain.solve_via_data(program, data, solver_opts=options)
    dialect = dialects.DIALECTS.get(request.solver)
    share_used = 1 - (stop - time.time()) / seconds
    read_bound = dialect.dual_bound if dialect else None
    bound = read_bound(result) if read_bound else None
    # Beyond the cutoff it is some solver's way to write infinity, not a bound.
    bound = bound if bound is not None and 0 < bound <= 2 * request.cutoff / request.unit else 0.0
    try:
        program.unpack_results(result, chain, inverse)
    except cp.SolverError:
        if share_used < 0.9:
            raise
        return Answer(None, bound * request.unit)  # how some report a timeout without a plan
    conclusive = dialect is None or share_used < dialect.trusted_share
    if conclusive and program.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return Answer(None, math.inf)
    if conclusive and program.status == cp.OPTIMAL and dialect and not read_bound:
        bound = program.value
    # After a timeout the values may be all zeros and no plan at all; the caller checks them.
    return Answer(model.plan(), bound * request.unit)


def main() -> None:
    lifetime.die_with_parent()  # if it is dead already, no request will come
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the answers
    warnings.simplefilter("ignore")
    answers.write(READY)
    answers.flush()
    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            answer: Answer | str = _answer(request)
        except Exception as error:
            answer = f"{type(error).__name__}: {str(error).strip()}"
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()
