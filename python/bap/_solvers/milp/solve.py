"""Exact solving through CVXPY, with the search's plan as cutoff and fallback."""

import math
from typing import TYPE_CHECKING

from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._results.result import Result
from bap._solvers.milp.dialects import installed
from bap._solvers.milp.process import Worker
from bap._solvers.milp.proof import Proof
from bap._solvers.replan.present import with_facts
from bap._solvers.run import Callback, Run, checked_seed
from bap._solvers.search.search import search_from, valid_plan
from bap._solvers.search.warm_start import Options
from bap._values import limits
from bap._values.environment import thread_count

if TYPE_CHECKING:
    from bap._core import _Outcome

DEFAULT_MILP_SECONDS = 60


def milp(
    instance: Instance,
    *,
    time_limit: float | None = DEFAULT_MILP_SECONDS,
    solver: str = "HIGHS",
    initial: Plan | Result | None = None,
    search_bound: bool = True,
    seed: int = 0,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Result:
    """Prove a plan optimal, or find a better one, with the paper's mixed-integer model.

    A short run of `solve` comes first. Its plan is the model's cutoff, and is returned if the
    solver finds nothing better in time.

    Parameters
    ----------
    time_limit
        In seconds, set-up included; ``None`` for no limit.
    solver
        The name of any mixed-integer solver that CVXPY has installed.
    initial
        A valid plan to verify: the result is this plan, or a better one.
    search_bound
        Whether to use the search's lower bound. If that proves the plan, no model is built.
        ``False`` leaves the whole proof to the solver. ``result.proved_by`` tells whose it is.
    seed, threads
        For the search; see `solve`.
    progress
        As for `solve`.
    """
    run = Run("milp", instance, time_limit, progress)
    limits.at_most(
        len(instance.vessels),
        limits.MILP_VESSELS,
        "vessels for the MILP",
        "use bap.solve (--method search)",
    )
    solver = installed(solver)
    seed, threads = checked_seed(seed), thread_count(threads)
    result = with_facts(
        run, lambda own: _prove(own, solver, initial, search_bound, seed, threads), initial
    )
    arguments = {"solver": solver, "search_bound": bool(search_bound), "threads": threads}
    return run.recorded(result, seed, **arguments)


def _prove(
    run: Run,
    solver: str,
    initial: Plan | Result | None,
    search_bound: bool,
    seed: int,
    threads: int,
) -> Result:
    given = valid_plan(run.reduction, initial)

    def search(seed: int, until_valid: bool, seconds: float) -> "_Outcome":
        part = run.within(seconds)
        return search_from(part, given, Options(None, seed, threads, ()), until_valid)

    outcome = search(seed, False, min(run.remaining(), _search_seconds(run.limit)))
    if "failure" in outcome and not (outcome["failure"][1] or run.stopped):
        seconds = DEFAULT_MILP_SECONDS if run.limit == math.inf else run.remaining()
        outcome = search(seed ^ 1, True, seconds)
    if "failure" not in outcome:
        if not search_bound:
            outcome["bound"] = 0.0
        if not (proof := Proof(run, solver, outcome)).over():
            with Worker() as worker:
                proof.pursue(worker)
    return run.result(outcome, given)


def _search_seconds(limit: float) -> float:
    return max(0.05, min(2.0, limit / 5))
