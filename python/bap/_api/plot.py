"""The two charts, on matplotlib axes."""

from typing import TYPE_CHECKING

from bap._check.judge import violations
from bap._display.comparison import draw_comparison
from bap._display.convergence import Course, draw_convergence
from bap._display.pictures import new_axes
from bap._display.summary import Briefing
from bap._display.time_space import draw_plan
from bap._model.plan import Plan
from bap._results.result import Result, plan_of
from bap._results.simulation import Simulation, comparison_of
from bap._values.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(plan: Plan | Result | Simulation, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the time-space chart: vessels, their waiting, sections, berths and closures.

    The tide and any windows lie under the quays, and a vessel's wait to leave is hatched.

    For a replan it also shows the present, and the previous berths of the vessels that moved. Late
    vessels are marked, and the title of a plan that is not valid says so.

    Parameters
    ----------
    plan
        A plan or a result. For a simulation it draws the comparison of its cases instead.
    ax
        The matplotlib axes to draw on; by default those of a new pyplot figure.
    """
    if isinstance(plan, Simulation):
        draw_comparison(comparison_of(plan), ax := ax or new_axes())
        return ax
    plan = plan_of(plan)
    ax = ax or new_axes()
    broken = violations(plan)
    draw_plan(Briefing(plan, None, revision=plan.revision, violations=broken), ax)
    return ax


def plot_convergence(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the best objective by generation (for the GA) or by time, with the lower bound.

    Parameters
    ----------
    ax
        As for `plot`.
    """
    if not isinstance(result, Result):
        raise InputError("a convergence chart needs a bap.Result, which has the history")
    ax = ax or new_axes()
    course = Course(
        result.plan,
        result.method,
        result.history,
        result.history_seconds,
        result.seconds,
        result.lower_bound,
    )
    draw_convergence(course, ax)
    return ax
