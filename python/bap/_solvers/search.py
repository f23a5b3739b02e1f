"""The strongest solver."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from bap import _core
from bap._check.judge import violations
from bap._model.errors import InputError, quoted
from bap._model.schedule import Schedule
from bap._model.values import whole_number
from bap._objects.instance import Instance
from bap._objects.plan import Plan, schedule_of
from bap._objects.result import Result, plan_of
from bap._reduce.reduction import Reduction
from bap._solvers.moving import search_moving
from bap._solvers.opening import Options, credit, open_at_bollards
from bap._solvers.run import Callback, Run, checked_seed, thread_count

if TYPE_CHECKING:
    from bap._core import _Outcome

DEFAULT_SECONDS = 1.0
_SECONDS_TO_FINISH_A_VESSEL, _SECONDS_TO_TIME_A_STAY = 2e-6, 8e-6


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Plan | Result | None = None,
    progress: Callback | None = None,
    disable: str | Iterable[str] = (),
) -> Result:
    """Search for the best plan, and bound how far from optimal it can be.

    It ends early once the plan is proved optimal. Ctrl-C raises ``KeyboardInterrupt`` promptly.

    Parameters
    ----------
    time_limit
        In seconds, set-up included. By default 1, or none if `iterations` is given.
    iterations
        A budget of work instead of time; one iteration takes one core about a millisecond. The
        same seed then gives the same plan for any number of threads.
    seed
        Seeds the random choices.
    threads
        By default, as many as the CPUs that this process may use.
    initial
        A valid plan to start from. The result is never worse, and is this plan unless it is better.
    progress
        Called with a `Progress` about 30 times a second and at the end; returns ``True`` to stop.
    disable
        Methods of the search to switch off, by the names that `search_methods` gives.

    Raises
    ------
    NoPlanError
        If the hard rules cannot all be met, or no way to meet them is found in time.
    """
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    run = Run("search", instance, time_limit, progress)
    given = valid_schedule(run.reduction, initial)
    return run.result(search_from(run, given, iterations, seed, threads, disable), given)


def search_methods() -> tuple[str, ...]:
    """The names of the methods that `solve` shares its time among. Releases may change them."""
    return tuple(_core.methods())


def search_from(
    run: Run,
    given: Schedule | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
    disable: str | Iterable[str] = (),
) -> "_Outcome":
    if iterations is not None:
        iterations = whole_number(iterations, "iterations", 0, 10**12)
    elif run.limit == math.inf and run.reporter() is None:
        raise InputError("the search might never end; give a time_limit, iterations or progress")
    options = Options(iterations, checked_seed(seed), thread_count(threads), method_names(disable))
    if run.scenario.cranes_move:
        return search_moving(run, given, run.remaining(), options)
    opened, opening = open_at_bollards(run, options)
    is_better = opened is not None and (given is None or opened.score < given.score)
    berths = run.reduction.on_the_grid(opened) if is_better else None
    if berths is None:
        berths = run.reduction.on_the_grid(given)
    began = run.elapsed() if opening else 0
    problem = run.reduction.problem.core()
    finishing = (
        _SECONDS_TO_FINISH_A_VESSEL + _SECONDS_TO_TIME_A_STAY * run.scenario.timetable.stays_vary
    )
    outcome = problem.search(
        seed=options.seed,
        threads=options.threads,
        iterations=options.after(opening).iterations,
        start=berths,
        until_valid=False,
        seconds=0 if run.stopped else run.remaining(),
        seconds_to_finish=finishing * len(run.scenario.vessels),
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


def valid_schedule(reduction: Reduction, initial: Plan | Result | None) -> Schedule | None:
    if initial is None:
        return None
    schedule = schedule_of(plan_of(initial)).on(reduction.scenario)
    if faults := violations(schedule):
        raise InputError(*(f"the initial plan is not valid: {fault}" for fault in faults))
    return schedule
