"""Plans where cranes may move. A plan with fixed cranes is the draft that the core improves."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from bap import _core
from bap._model.plan import Plan
from bap._reduce.reduction import Reduction
from bap._solvers.run import Run
from bap._solvers.search.warm_start import Options, credit, open_with, run_on
from bap._values import limits
from bap._values.arrays import Ints
from bap._values.errors import NoPlanError

if TYPE_CHECKING:
    from bap._core import _Outcome


_FIXED_SHARE = 0.15  # of the budget
_MENDING_ITERATIONS = 200  # for a draft whose moored vessels need other cranes
_SECONDS_TO_FINISH_A_VESSEL = 2e-4


def adopt(run: Run, solve: Callable[[Run], Plan]) -> "_Outcome":
    """The outcome of a method that knows only fixed cranes."""
    plan = None
    if fixed := run.reduction.with_fixed_cranes:
        with suppress(NoPlanError):
            plan = solve(run_on(fixed, run, run.remaining()))
    if plan is None:
        raise NoPlanError(
            "no plan was found in which each vessel keeps its cranes, and this method knows no "
            "others; use bap.solve (--method search)",
            proved=False,
        )
    draft = draft_of(run.reduction, plan)
    return mend(run.reduction.problem.core(), draft, _MENDING_ITERATIONS)


def mend(problem: _core.Problem, draft: Ints, iterations: int = 0) -> "_Outcome":
    """A plan that is as like the draft as can be."""
    return problem.move_cranes(draft, 0, 1, iterations, True, False, math.inf, None, [])


def draft_of(reduction: Reduction, plan: Plan | None) -> Ints:
    if plan is None:
        return np.full((len(reduction.problem), 5), -1)
    return reduction.contract(plan).clip(-1, limits.HORIZON)


def improve(
    run: Run, problem: _core.Problem, draft: Ints, seconds: float, options: Options
) -> "_Outcome":
    iterations, seed, threads, disabled = options
    began, finishing = run.elapsed(), _SECONDS_TO_FINISH_A_VESSEL * len(run.instance.vessels)
    seconds = 0 if run.stopped else max(0, seconds - finishing)
    outcome = problem.move_cranes(
        draft, seed, threads, iterations, False, True, seconds, run.reporter(), list(disabled)
    )
    outcome["history_seconds"] += began
    return outcome


def search_moving(run: Run, given: Plan | None, seconds: float, options: Options) -> "_Outcome":
    deadline, drafts, opening = run.elapsed() + seconds, [given] if given else [], None
    if fixed := run.reduction.with_fixed_cranes:
        opening = open_with(fixed, run, seconds, _FIXED_SHARE, options)
        if "failure" not in opening:
            drafts.append(fixed.expand(opening["plan"]))
    draft = draft_of(run.reduction, min(drafts, key=lambda own: own.objective, default=None))
    _, rest = options.split(_FIXED_SHARE)
    outcome = improve(run, run.reduction.problem.core(), draft, deadline - run.elapsed(), rest)
    return credit(outcome, opening)
