"""`replan`: hands the last plan, or the rows of its file, to the replanner."""

from bap._io.files import PathLike, as_path
from bap._io.port.cells import Spelling
from bap._io.read_plan import read_berthings
from bap._io.tables.table import is_frame
from bap._model.berthing import berthings_of
from bap._model.values import TimeLike
from bap._objects.instance import Instance, scenario_of, with_sources
from bap._objects.plan import Plan, schedule_of
from bap._objects.result import Result, plan_of
from bap._solvers.replan import replan_rows
from bap._solvers.run import Callback


def replan(
    instance: Instance,
    previous: Plan | Result | PathLike,
    *,
    now: TimeLike,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Result:
    """Plan an updated call list, given the last plan and the present time.

    Vessels that have moored stay, nothing else starts before `now`, and a vessel moves only where
    that gains something. ``result.changes`` lists what differs.

    Parameters
    ----------
    instance
        The updated calls, quay and closures. Calls are matched to the last plan by name.
    previous
        The last plan, or the path of its file.
    now
        A vessel counts as moored if it was planned to start by now and had arrived by then.
    time_limit, iterations, seed, threads, progress
        As for `solve`.
    """
    scenario = scenario_of(instance)
    if isinstance(previous, Plan | Result):
        rows = berthings_of(schedule_of(plan_of(previous)), scenario)
    else:
        rows = read_berthings(previous, scenario.clock, Spelling(), {})
        if not is_frame(previous):
            instance = with_sources(instance, [as_path(previous).absolute()])
    options = {"iterations": iterations, "seed": seed, "threads": threads, "progress": progress}
    return replan_rows(instance, rows, now, time_limit, **options)
