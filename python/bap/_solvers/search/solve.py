"""The strongest solver."""

from collections.abc import Iterable

from bap._model.delays import Delays
from bap._model.instance import Instance, delays_for
from bap._model.plan import Plan
from bap._results.result import Result
from bap._solvers.replan.present import with_facts
from bap._solvers.run import Callback, Run
from bap._solvers.search.search import DEFAULT_SECONDS, checked_options, search_from, valid_plan
from bap._solvers.search.warm_start import Options
from bap._solvers.search.with_delays import solve_with_delays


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
    delays: Delays | None = None,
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
    delays
        How far the estimates are off; by default as the instance's ``port.toml`` says. Who moors at
        the present, which is the instance's `not_before`, is then chosen for the least expected
        cost, on the understanding that the rest will be replanned. The plan may score worse than
        `initial`, since a score goes by the estimates.

    Raises
    ------
    NoPlanError
        If the hard rules cannot all be met, or no way to meet them is found in time.
    """
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    run = Run("search", instance, time_limit, progress)
    options = checked_options(run, iterations, seed, threads, disable)

    def search(own: Run) -> Result:
        given = valid_plan(own.reduction, initial)

        def by_estimates(seconds: float | None, budget: Options) -> Result:
            part = own.within(seconds)
            return part.result(search_from(part, given, budget), given)

        return solve_with_delays(own, delays_for(instance, delays), options, by_estimates)

    result = with_facts(run, search, initial)
    return run.recorded(result, options.seed, **options.arguments())
