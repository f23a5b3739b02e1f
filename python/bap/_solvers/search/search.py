"""One run of the search, with its options."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from bap import _core
from bap._check.judge import violations
from bap._model.plan import Plan
from bap._reduce.reduction import Reduction
from bap._results.result import Result, plan_of
from bap._solvers.run import Run, checked_seed
from bap._solvers.search.warm_start import Options, credit, open_with_a_simpler_problem
from bap._values.environment import thread_count
from bap._values.errors import InputError, quoted
from bap._values.values import whole_number

if TYPE_CHECKING:
    from bap._core import _Outcome


DEFAULT_SECONDS = 1.0
_SECONDS_TO_FINISH_A_VESSEL, _SECONDS_TO_TIME_A_STAY, _SECONDS_FOR_ITS_SPELLS = 2e-6, 8e-6, 1e-4


def search_methods() -> tuple[str, ...]:
    """The names of the methods that `solve` shares its time among. Releases may change them."""
    return tuple(_core.methods())


def checked_options(
    run: Run,
    iterations: int | None,
    seed: int,
    threads: int | None,
    disable: str | Iterable[str] = (),
) -> Options:
    if iterations is not None:
        iterations = whole_number(iterations, "iterations", 0, 10**12)
    elif run.limit == math.inf and run.reporter() is None:
        raise InputError("the search might never end; give a time_limit, iterations or progress")
    return Options(iterations, checked_seed(seed), thread_count(threads), method_names(disable))


def search_from(
    run: Run, given: Plan | None, options: Options, until_valid: bool = False
) -> "_Outcome":
    opened, opening = open_with_a_simpler_problem(run, options)
    starts = [run.reduction.draft_of(plan) for plan in (given, opened) if plan is not None]
    problem, began = run.reduction.problem.core(), run.elapsed()
    finishing = (
        _SECONDS_TO_FINISH_A_VESSEL
        + _SECONDS_TO_TIME_A_STAY * run.instance.timetable.stays_vary
        + _SECONDS_FOR_ITS_SPELLS * run.instance.cranes_move
    )
    outcome = problem.search(
        seed=options.seed,
        threads=options.threads,
        iterations=options.after(opening).iterations,
        starts=starts,
        until_valid=until_valid,
        seconds=0 if run.stopped else run.remaining(),
        seconds_to_finish=finishing * len(run.instance.vessels),
        report=run.reporter(),
        disabled=list(options.disabled),
    )
    outcome["history_seconds"] += began
    return credit(outcome, opening)


def method_names(given: str | Iterable[str]) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for name in names:
        if name not in search_methods():
            raise InputError(
                f"cannot disable {quoted(name)}; the search's methods are "
                f"{', '.join(search_methods())}"
            )
    return names


def valid_plan(reduction: Reduction, initial: Plan | Result | None) -> Plan | None:
    if initial is None:
        return None
    plan = plan_of(initial).on(reduction.instance)
    if faults := violations(plan):
        raise InputError(*(f"the initial plan is not valid: {fault}" for fault in faults))
    return plan
