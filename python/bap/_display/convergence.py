"""The chart of how a run's score fell."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bap._display.figures import score_text
from bap._model.plan import Plan
from bap._values.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Course(NamedTuple):
    """How a run went; see `Result`."""

    plan: Plan
    method: str
    history: Floats
    history_seconds: Floats
    seconds: float
    lower_bound: float


def draw_convergence(run: Course, ax: "Axes") -> None:
    history, instance = run.history, run.plan.instance
    if run.method == "ga":
        steps = np.arange(1.0, len(history) + 1)
        ax.set_xlabel("Generation (the paper's evaluations)")
    else:
        steps = np.append(run.history_seconds, run.seconds)
        history = np.append(history, history[-1:])
        ax.set_xlabel("Seconds")
        ax.axhline(run.lower_bound, color="#666666", linestyle="--", label="lower bound")
    ax.step(steps[: len(history)], history, where="post", color="#1f6fb2", label="best plan")
    ax.set_ylabel("Objective (h)" if instance.clock.style.dated else "Objective")
    ax.set_title(f"{run.method}: {score_text(instance, run.plan.objective)}", loc="left")
    ax.grid(alpha=0.3)
    ax.legend(frameon=False)
