"""What every solver's call has in common: its options, its clock and its result."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from bap._model.instance import Instance, checked_instance
from bap._model.plan import Plan
from bap._model.revision import WARNING
from bap._reduce.problem import Standing
from bap._reduce.reduction import Reduction, reduction_of
from bap._results.result import MethodStatistics, Progress, Result
from bap._solvers.verify import check_again, no_plan, quality_of
from bap._values.arrays import Floats
from bap._values.errors import InputError, quoted
from bap._values.notes import notes
from bap._values.values import number, whole_number

if TYPE_CHECKING:
    from bap._core import _Outcome

Callback: TypeAlias = Callable[[Progress], object]


def checked_seed(seed: int) -> int:
    return whole_number(seed, "seed", 0, 2**64 - 1)


def _prover(outcome: "_Outcome") -> str:
    return outcome.get("proved_by", "search" if outcome["bound"] > 0 else "inspection")


class Run:
    """One call of a solver."""

    def __init__(
        self, method: str, instance: Instance, time_limit: float | None, progress: Callback | None
    ) -> None:
        self._began = perf_counter()
        checked_instance(instance)
        if not (progress is None or callable(progress)):
            raise InputError(f"progress must be a function, not {quoted(progress)}")
        unlimited = time_limit is None or time_limit == math.inf
        self.limit = math.inf if unlimited else number(time_limit, "time_limit")
        self.method, self.instance, self._progress = method, instance, progress
        self.stopped = False
        self._last_told: Progress | None = None

    @cached_property
    def reduction(self) -> Reduction:
        return reduction_of(self.instance)

    def elapsed(self) -> float:
        return perf_counter() - self._began

    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed())

    def within(self, seconds: float | None) -> "Run":
        """Its first part, which ends so many seconds from now; or by the same limit."""
        if seconds is None:
            return self
        part = Run(
            self.method, self.instance, self.elapsed() + seconds, self._progress and self.tell
        )
        part._began = self._began
        return part

    def report(self, cost: float, bound: float, iterations: int) -> bool:
        if cost == math.inf and not self.reduction.problem.has_limits:
            cost = self.reduction.problem.cost_in_single_file  # that plan is always at hand
        if self.reduction.problem.standing(bound, cost) is Standing.MEETS:
            bound = cost  # they differ only by rounding
        return self._tell(self.reduction.score(cost), self.reduction.score(bound), iterations)

    def reporter(self) -> Callable[[float, float, int], bool] | None:
        return self.report if self._progress else None

    def _tell(self, objective: float, bound: float, iterations: int) -> bool:
        return self.tell(
            Progress(seconds=0, objective=objective, lower_bound=bound, iterations=iterations)
        )

    def tell(self, state: Progress) -> bool:
        """Passes the state to the user's callback, at this run's time. Returns whether to stop."""
        self._last_told = state
        if self._progress and not self.stopped:
            # Only True stops: a callback that prints or draws may return anything else.
            answer = self._progress(replace(state, seconds=self.elapsed()))
            self.stopped = isinstance(answer, bool | np.bool_) and bool(answer)
        return self.stopped

    def tell_again(self) -> bool:
        """For work that changes no figure, but must hear a wish to stop."""
        return self._last_told is not None and self.tell(self._last_told)

    def require_plan(self, outcome: "_Outcome") -> None:
        if "failure" in outcome:
            raise no_plan(self.reduction, *outcome["failure"], stopped=self.stopped)

    def found(self, outcome: "_Outcome") -> Plan | None:
        return None if "failure" in outcome else self.reduction.expand(outcome["plan"])

    def best(self, outcome: "_Outcome", found: Plan | None, initial: Plan | None) -> Plan:
        """The initial plan, unless the one that was found is better."""
        if initial is None:
            self.require_plan(outcome)
        candidates = [plan for plan in (initial, found) if plan is not None]
        return min(candidates, key=lambda plan: plan.objective)

    def result(self, outcome: "_Outcome", initial: Plan | None = None) -> Result:
        found = self.found(outcome)
        return self.result_for(self.best(outcome, found, initial), outcome, found)

    def result_for(self, plan: Plan, outcome: "_Outcome", found: Plan | None) -> Result:
        """For any plan, with the outcome's bound."""
        check_again(plan, self.reduction, self.method)
        quality = quality_of(plan, self.reduction, outcome, found)
        if quality.warning:
            notes.warning("%s", quality.warning)
        plan = plan.on(self.instance)
        # The history ends at the plan's score, which was summed in another order. A replan may have
        # passed over cheaper plans.
        history: Floats = np.maximum(self.reduction.score(outcome["history"]), plan.objective)
        history[outcome["history"] == outcome["cost"]] = plan.objective
        self._tell(plan.objective, quality.lower_bound, outcome["iterations"])
        return Result(
            plan=plan,
            lower_bound=quality.lower_bound,
            status="optimal" if quality.is_proved else "feasible",
            proved_by=_prover(outcome) if quality.is_proved else None,
            method=self.method,
            seconds=self.elapsed(),
            iterations=outcome["iterations"],
            sequences=outcome.get("sequences", 0),
            history=history,
            history_seconds=outcome["history_seconds"],
            notes=(WARNING + quality.warning,) if quality.warning else (),
            statistics=tuple(self.statistics(outcome, with_bounds=not quality.warning)),
        )

    def recorded(self, result: Result, seed: int, **arguments: object) -> Result:
        """With what it was run with. Arguments that are not set are left out."""
        limit = {} if self.limit == math.inf else {"time_limit": self.limit}
        given = {name: value for name, value in arguments.items() if value not in (None, "")}
        return replace(result, seed=seed, budget=limit | given)

    def statistics(self, outcome: "_Outcome", with_bounds: bool) -> Iterator[MethodStatistics]:
        """A replan may have searched twice, and then has two entries for a method."""
        entries = [entry for entry in outcome.get("statistics", ()) if entry["tasks"]]
        for name in dict.fromkeys(entry["name"] for entry in entries):
            own = [entry for entry in entries if entry["name"] == name]
            bound = own[0]["bound"] if with_bounds else None
            yield MethodStatistics(
                name=name,
                tasks=sum(entry["tasks"] for entry in own),
                iterations=sum(entry["iterations"] for entry in own),
                seconds=sum(entry["seconds"] for entry in own),
                improvements=sum(entry["improvements"] for entry in own),
                gain=sum(entry["gain"] for entry in own) / self.instance.clock.per_unit,
                lower_bound=None if bound is None else self.reduction.score(bound),
            )
