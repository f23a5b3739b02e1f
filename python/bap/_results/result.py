"""What a solver returns, and what it reports on the way."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from bap._display.figures import score_text
from bap._display.summary import Briefing, summary
from bap._model.delays import Delays
from bap._model.plan import Plan
from bap._reduce.reduction import reduction_of
from bap._results.risk import Risk, risk_of, spread_of
from bap._values.arrays import Floats
from bap._values.errors import InputError, quoted
from bap._values.version import __version__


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


@dataclass(frozen=True, kw_only=True)
class MethodStatistics:
    """What one of the search's methods did; see `Result.statistics`.

    Attributes
    ----------
    name
        As ``solve(disable=...)`` takes it.
    tasks, iterations, seconds
        How often it ran, the work that it was charged, and the time that its tasks took.
    improvements, gain
        How often it improved the plan, and by how much it lowered the score of a valid one.
    lower_bound
        What its own bounds prove, or ``None`` if it gave none.
    """

    name: str
    tasks: int
    iterations: float
    seconds: float
    improvements: int
    gain: float
    lower_bound: float | None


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
        ``"search"``, ``"ga"``, ``"milp"``, or in a batch the name of your own function.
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
    notes
        Warnings, which begin with ``"Warning: "``; and after `replan`, what it assumed about the
        time until now.
    proved_by
        Whose proof makes it optimal: ``"search"``, the name of the MILP's solver, or
        ``"inspection"`` if no vessel loses anything. ``None`` if it is not proved.
    statistics
        A `MethodStatistics` for each of the search's methods that ran.
    delays
        Those that it was planned with, if any. The objective, the bound and the status are then
        still those of the plan if all estimates hold; `risk` tells what to expect.
    decision
        With delays, in words: who moors now, if there was anything to choose.
    case
        In a batch, the name of the instance's file, or else its index.
    version, seed, budget
        What it takes to run it again: the release of bap, the seed, and the method's other
        arguments by name, with their defaults filled in.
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
    notes: tuple[str, ...] = ()
    proved_by: str | None = None
    statistics: tuple[MethodStatistics, ...] = ()
    delays: Delays | None = None
    decision: str | None = None
    case: str | int | None = None
    version: str = __version__
    seed: int | None = None
    budget: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def risk(self) -> Risk | None:
        """With delays, the plan's `Risk`. It is worked out when it is first asked for."""
        return risk_of(self.plan, self.delays) if self.delays and self.plan.quay else None

    @property
    def objective(self) -> float:
        """The plan's score."""
        return self.plan.objective

    @property
    def gap(self) -> float:
        """(objective - lower_bound) / objective: the most that the score could still fall by."""
        return 1 - self.lower_bound / self.objective if self.objective else 0.0

    @property
    def published_value(self) -> float | None:
        """The score as the papers of its benchmark suite count it; ``None`` for any other instance.

        It is also ``None`` if the instance was changed, or has an objective that they do not use.
        """
        literature = self.plan.instance.provenance.literature
        return None if literature is None else self.objective + literature[1]

    @property
    def seconds_to_best(self) -> float:
        """When a plan as good as this one was first found."""
        reached = self.history_seconds[self.history <= self.objective]
        return min(float(reached[0]), self.seconds) if len(reached) else self.seconds

    def __str__(self) -> str:
        return summary(briefing_of(self))

    def __repr__(self) -> str:
        return (
            f"<bap.Result: {self.status}, objective {self.objective:.10g}, "
            f"lower bound {self.lower_bound:.10g}, {self.method} in {self.seconds:.2f} s>"
        )


def plan_of(source: Plan | Result) -> Plan:
    plan = source.plan if isinstance(source, Result) else source
    if not isinstance(plan, Plan):
        raise InputError(f"expected a bap.Plan or bap.Result, not {quoted(source)}")
    return plan


def briefing_of(source: Plan | Result) -> Briefing:
    plan = plan_of(source)
    provenance, in_turn = plan.instance.provenance, None
    with suppress(InputError):  # it may have no valid plan
        in_turn = reduction_of(plan.instance).first_come_first_served
    briefing = Briefing(
        plan,
        in_turn,
        provenance.omissions,
        plan.revision,
        literature=provenance.literature,
        reading_warnings=provenance.warnings,
        unlisted=provenance.unlisted,
        is_afresh=provenance.is_afresh,
    )
    if isinstance(source, Result):
        return replace(
            briefing,
            quality=_quality(source),
            changes=source.changes,
            notes=source.notes,
            risk=spread_of(source.risk) if source.risk else None,
            decision=source.decision,
        )
    return briefing


def _quality(result: Result) -> list[tuple[str, str]]:
    if result.status == "optimal":
        source = "the search's bound" if result.proved_by == "search" else result.proved_by
        verdict = f"optimal (proved{f' by {source}' if source else ''}; gap 0%)"
        verdict += ", not by a solver" * (result.method == "milp" and result.proved_by == "search")
    elif result.method == "ga":
        verdict = "feasible; the GA does not bound its gap"
    else:
        bound = score_text(result.plan.instance, result.lower_bound)
        verdict = f"feasible; no plan scores below {bound} (gap {result.gap:.1%})"
    verdict += ", if the estimates hold" * bool(result.delays)
    effort = f"{result.method}, {result.seconds:.2f} s"
    if result.method == "ga":
        effort += f", {result.iterations:,} generations, {result.sequences:,} sequences"
    return [("Status", verdict), ("Method", effort)]
