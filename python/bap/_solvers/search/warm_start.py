"""A search of a simpler problem, which gives the real search a plan to start from but no bound."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from bap._model.plan import Plan
from bap._reduce.padded_layout import PaddedLayout
from bap._reduce.reduction import Reduction
from bap._results.result import Progress
from bap._solvers.run import Run
from bap._values.errors import NoPlanError

if TYPE_CHECKING:
    from bap._core import _Outcome


_BOLLARD_SHARE = 0.7  # of the budget
_OPEN_ENDED_SECONDS = 1


class Options(NamedTuple):
    iterations: int | None
    seed: int
    threads: int
    disabled: Sequence[str]

    def arguments(self) -> dict[str, Any]:
        """But for the seed, as `solve` names them."""
        disabled = ",".join(self.disabled)
        return {"iterations": self.iterations, "threads": self.threads, "disable": disabled}

    def split(self, share: float) -> "tuple[Options, Options]":
        """With that share of the iterations, and with the rest."""
        if self.iterations is None:
            return self, self
        first = round(share * self.iterations)
        return self._replace(iterations=first), self._replace(iterations=self.iterations - first)

    def after(self, opening: "_Outcome | None") -> "Options":
        if self.iterations is None or opening is None:
            return self
        return self._replace(iterations=max(0, self.iterations - opening["iterations"]))


def run_on(reduction: Reduction, run: Run, seconds: float) -> Run:
    """Its progress is reported as the run's own, without its bound."""
    ideal = run.reduction.ideal_score

    def tell(state: Progress) -> bool:
        return run.tell(replace(state, lower_bound=ideal))

    own = Run(run.method, reduction.instance, seconds, tell if run.reporter() else None)
    own.reduction = reduction
    return own


def open_with(
    reduction: Reduction, run: Run, seconds: float, share: float, options: Options
) -> "_Outcome":
    work, seed, threads, disabled = options.split(share)[0]
    is_endless = seconds == math.inf and work is None
    own = run_on(reduction, run, _OPEN_ENDED_SECONDS if is_endless else share * seconds)
    return reduction.problem.core().search(
        seed, threads, work, None, False, own.remaining(), own.reporter(), list(disabled)
    )


def credit(outcome: "_Outcome", opening: "_Outcome | None") -> "_Outcome":
    if opening:
        for own in opening["statistics"]:
            own["bound"] = None
        outcome["statistics"] = [*outcome.get("statistics", ()), *opening["statistics"]]
        outcome["iterations"] += opening["iterations"]
    return outcome


def open_at_bollards(run: Run, options: Options) -> "tuple[Plan | None, _Outcome | None]":
    if not run.instance.places.even_marks:
        return None, None
    layout = PaddedLayout(run.instance)
    try:
        padded = Reduction(run.instance, layout)
    except NoPlanError:  # pinned vessels lie too close for the padding
        return None, None
    opening = open_with(padded, run, run.remaining(), _BOLLARD_SHARE, options)
    if "failure" in opening:
        return None, opening
    plan = opening["plan"].copy()
    plan[:, 1] = layout.at_bollards(plan[:, 1].astype(int))
    return padded.expand(plan), opening
