"""What a solver returns, and what it reports on the way."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bap._errors import InputError, quoted
from bap._plan import Plan
from bap._problem import Floats
from bap._summary import score_text, summary


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a ``progress`` callback is given. The callback returns ``True`` to stop the run.

    Attributes
    ----------
    seconds, objective, lower_bound, iterations
        So far; see `Result`.
    """

    seconds: float
    objective: float
    lower_bound: float
    iterations: int


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A valid plan and what is known of its quality. ``print`` it for a summary.

    Attributes
    ----------
    plan
        The best plan found.
    lower_bound
        No plan scores less. The GA gives only the score if no vessel had to wait.
    status
        ``"optimal"`` only when that is proved, else ``"feasible"``.
    method
        ``"search"``, ``"ga"`` or ``"milp"``.
    seconds
        The wall time of the call.
    iterations
        The search's units of work, or the GA's generations.
    sequences
        The vessel orders that the GA evaluated; 0 for the other methods.
    history, history_seconds
        The best objective after each generation of the GA, or each improvement of the other
        methods, and when that was.
    changes
        After `replan`, what differs from the previous plan, one sentence each.
    """

    plan: Plan
    lower_bound: float
    status: Literal["optimal", "feasible"]
    method: str
    seconds: float
    iterations: int = 0
    sequences: int = 0
    history: Floats = field(default_factory=lambda: np.empty(0))
    history_seconds: Floats = field(default_factory=lambda: np.empty(0))
    changes: tuple[str, ...] = ()

    @property
    def objective(self) -> float:
        """The plan's score."""
        return self.plan.objective

    @property
    def gap(self) -> float:
        """(objective - lower_bound) / objective: the most that the score could still fall by."""
        return 1 - self.lower_bound / self.objective if self.objective else 0.0

    def __str__(self) -> str:
        return summary(self.plan, self._quality(), self.changes)

    def _quality(self) -> list[tuple[str, str]]:
        if self.status == "optimal":
            verdict = "optimal (proved; gap 0%)"
        elif self.method == "ga":
            verdict = "feasible; the GA does not bound its gap"
        else:
            bound = score_text(self.plan, self.lower_bound)
            verdict = f"feasible; no plan scores below {bound} (gap {self.gap:.1%})"
        effort = f"{self.method}, {self.seconds:.2f} s"
        if self.method == "ga":
            effort += f", {self.iterations:,} generations, {self.sequences:,} sequences"
        return [("Status", verdict), ("Method", effort)]

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, objective {self.objective:.10g}, "
            f"lower bound {self.lower_bound:.10g}, {self.method} in {self.seconds:.2f} s>"
        )


def plan_of(source: Plan | Result) -> Plan:
    plan = source.plan if isinstance(source, Result) else source
    if not isinstance(plan, Plan):
        raise InputError(f"expected a bap.Plan or bap.Result, not {quoted(source)}")
    return plan
