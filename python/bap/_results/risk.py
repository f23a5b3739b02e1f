"""What may become of a plan when ships come late."""

from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from bap._display.risk_text import risk_summary
from bap._model.delays import Delays
from bap._model.outcomes import Spread
from bap._model.plan import Plan
from bap._reduce.situation import Situation
from bap._values import limits
from bap._values.arrays import read_only
from bap._values.environment import thread_count
from bap._values.errors import InputError
from bap._values.values import whole_number

_USUAL_FUTURES, _USUAL_ITERATIONS = 1000, 2000  # whichever runs out first


class Risk:
    """How a plan fares in sampled futures; see `risk`. ``print`` it for a summary."""

    def __init__(self, spread: Spread) -> None:
        self._spread, self._clock = spread, spread.plan.instance.clock

    @property
    def policy(self) -> str:
        """How the port is run in those futures, in words. All figures hold under it."""
        return self._spread.policy

    @property
    def patience(self) -> float:
        """How far a vessel falls behind its plan before it takes another place; may be infinite."""
        return self._spread.patience / self._clock.per_unit

    @cached_property
    def objective(self) -> NDArray[Any]:
        """The score in each future, with waiting counted from the actual arrivals."""
        return read_only(self._spread.outcomes.score.copy())

    @cached_property
    def start(self) -> NDArray[Any]:
        """When each vessel moors: a row for each future, each like `Plan.start`."""
        return read_only(self._clock.array(self._spread.outcomes.start.astype(float)))

    @cached_property
    def end(self) -> NDArray[Any]:
        """When each vessel leaves, like `start`."""
        return read_only(self._clock.array(self._spread.outcomes.end.astype(float)))

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each vessel: its likely times, its chances and its `arrive_by`."""
        vessels = self._spread.plan.instance.vessels
        named = enumerate(zip(vessels, self._spread.rows(), strict=True), 1)
        return [{"call": call, "name": vessel.name} | row for call, (vessel, row) in named]

    def __reduce__(self) -> tuple[type["Risk"], tuple[Spread]]:
        return Risk, (self._spread,)  # cached arrays would come back writable

    def __str__(self) -> str:
        return risk_summary(self._spread)

    def __repr__(self) -> str:
        futures, calls = self._spread.outcomes.start.shape
        mean = self.objective.mean()
        return f"<bap.Risk: {calls} vessels, {futures} futures, mean objective {mean:.6g}>"


def spread_of(risk: Risk) -> Spread:
    return risk._spread


def risk_of(
    plan: Plan,
    delays: Delays,
    futures: int | None = None,
    patience: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Risk:
    if not plan.quay:
        raise InputError("a plan without vessels has no risk")
    most = limits.PLAYED_CALLS // len(plan.quay)
    count = (
        min(_USUAL_FUTURES, most) if futures is None else whole_number(futures, "futures", 1, most)
    )
    situation = Situation(plan.instance, delays, plan)
    budget = _USUAL_ITERATIONS if futures is None else None
    return Risk(situation.spread(plan, patience, count, seed, thread_count(threads), budget))
