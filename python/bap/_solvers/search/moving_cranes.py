"""Gives moving cranes to the plans of the methods that know only fixed ones."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from bap import _core
from bap._model.plan import Plan
from bap._solvers.run import Run
from bap._solvers.search.warm_start import run_on
from bap._values.arrays import Ints
from bap._values.errors import NoPlanError

if TYPE_CHECKING:
    from bap._core import _Outcome


T = TypeVar("T")

_MENDING_ITERATIONS = 200  # for a draft whose moored vessels need other cranes


def with_fixed_cranes(run: Run, step: Callable[[Run], T]) -> T:
    """That those have no plan proves nothing about cranes that move."""
    if fixed := run.reduction.with_fixed_cranes:
        with suppress(NoPlanError):
            return step(run_on(fixed, run, run.remaining()))
    raise NoPlanError(
        "no plan was found in which each vessel keeps its cranes, and this method knows no "
        "others; use bap.solve (--method search)",
        proved=False,
    )


def adopt(run: Run, solve: Callable[[Run], Plan]) -> "_Outcome":
    """The outcome of a method that knows only fixed cranes."""
    draft = run.reduction.draft_of(with_fixed_cranes(run, solve))
    return mend(run.reduction.problem.core(), draft, _MENDING_ITERATIONS)


def mend(problem: _core.Problem, draft: Ints, iterations: int = 0) -> "_Outcome":
    """A plan that is as like the draft as can be."""
    return problem.search(0, 1, iterations, [draft], True, math.inf, None)
