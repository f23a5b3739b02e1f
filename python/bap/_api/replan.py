"""`replan`: hands the last plan, or the rows of its file, to the replanner."""

from collections.abc import Iterable

from bap._io.cells.cells import Spelling
from bap._io.files import PathLike, as_path
from bap._io.formats.table import is_frame
from bap._io.saved.read_plan import read_berthings
from bap._model import unlisted
from bap._model.berthing import berthings_of
from bap._model.delays import Delays
from bap._model.instance import Instance, checked_instance, delays_for, with_sources
from bap._model.plan import Plan
from bap._results.result import Result, plan_of
from bap._solvers.replan.replan import replan_rows, start_run, with_clock_for
from bap._solvers.run import Callback
from bap._solvers.search.search import checked_options
from bap._values.values import DurationLike, TimeLike


def replan(
    instance: Instance,
    previous: Plan | Result | PathLike,
    *,
    now: TimeLike,
    move_cost: DurationLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callback | None = None,
    disable: str | Iterable[str] = (),
    delays: Delays | None = None,
) -> Result:
    """Plan an updated call list, given the last plan and the present time.

    Vessels that have moored stay, nothing else starts before `now`, and a vessel moves only where
    that gains more than `move_cost`. ``result.changes`` lists what differs, and ``result.notes``
    what was assumed. In ``result.plan.instance`` the moored vessels are pinned.

    Parameters
    ----------
    instance
        The updated calls, quay and closures. Calls are matched to the last plan by call number,
        else IMO number, else name.
    previous
        The last plan, or the path of its file.
    now
        The last plan is taken to have come true until then, where the list does not say otherwise.
    move_cost
        The price of changing a vessel's planned start or place, given like a handling time. By
        default that of the ``port.toml`` that the instance was read with, or else what an hour
        of waiting costs; with plain times, a twentieth of a usual stay.
    time_limit, iterations, seed, threads, progress, disable
        As for `solve`.
    delays
        As for `solve`, with `now` as the present.

    Raises
    ------
    NoPlanError
        If the list's pins for the future cannot be met, given what it says has happened.
    """
    instance = with_clock_for(checked_instance(instance), now)
    if not (isinstance(previous, Plan | Result) or is_frame(previous)):
        instance = with_sources(instance, [as_path(previous).absolute()])
    run = start_run(instance, time_limit, iterations, progress)
    if isinstance(previous, Plan | Result):
        last = plan_of(previous)
        rows = berthings_of(last, instance)
        rows += unlisted.berthings(last.instance.provenance.unlisted, instance.clock)
    else:
        rows = read_berthings(previous, instance.clock, Spelling(), {})
    options = checked_options(run, iterations, seed, threads, disable)
    return replan_rows(run, rows, now, move_cost, options, delays_for(instance, delays))
