"""A search of a simpler problem, which gives the real search a plan to start from but no bound."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bap._model.plan import Plan
from bap._reduce.padded_layout import PaddedLayout
from bap._reduce.reduction import Reduction
from bap._results.result import Progress
from bap._solvers.run import Run
from bap._values.errors import NoPlanError

if TYPE_CHECKING:
    from bap._core import _Outcome


_BOLLARD_SHARE = 0.7  # of the budget
_FIXED_SHARES, _FIXED_ITERATIONS = (0.15, 0.6), 4  # likewise, if it can give each vessel so many
_OPEN_ENDED_SECONDS = 1
_SET_UP_TIMES = 4  # a second problem must be set up too, which needs so much more time to pay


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


def credit(outcome: "_Outcome", opening: "_Outcome | None") -> "_Outcome":
    if opening:
        for own in opening["statistics"]:
            own["bound"] = None
        outcome["statistics"] = [*outcome.get("statistics", ()), *opening["statistics"]]
        outcome["iterations"] += opening["iterations"]
    return outcome


def open_with_a_simpler_problem(
    run: Run, options: Options
) -> "tuple[Plan | None, _Outcome | None]":
    """One with fixed cranes if they may move, and with padded vessels if bollards are even."""
    instance, padding = run.instance, None
    if not (instance.cranes_move or instance.places.even_marks):
        return None, None
    reduction = run.reduction
    if run.remaining() < _SET_UP_TIMES * run.elapsed():
        return None, None
    if instance.places.even_marks:
        instance = instance.altered(crane_interval=None) if instance.cranes_move else instance
        try:
            simpler: Reduction | None = Reduction(instance, padding := PaddedLayout(instance))
        except NoPlanError:  # pinned vessels lie too close for the padding
            simpler, padding = None, None
    else:
        simpler = reduction.with_fixed_cranes
    if simpler is None:
        return None, None
    share = _BOLLARD_SHARE
    if run.instance.cranes_move:
        budget = options.iterations or 1000 * options.threads * run.remaining()
        share = float(
            np.clip(_FIXED_ITERATIONS * len(instance.vessels) / (1 + budget), *_FIXED_SHARES)
        )
    work, seed, threads, disabled = options.split(share)[0]
    is_endless = run.limit == math.inf and work is None
    own = run_on(simpler, run, _OPEN_ENDED_SECONDS if is_endless else share * run.remaining())
    opening = simpler.problem.core().search(
        seed, threads, work, [], False, own.remaining(), own.reporter(), list(disabled)
    )
    if "failure" in opening:
        return None, opening
    plan = opening["plan"].copy()
    if padding:
        plan[:, 1] = padding.at_bollards(plan[:, 1].astype(int))
    return simpler.expand(plan), opening
