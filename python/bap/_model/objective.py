"""What a plan is judged by."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, fields

from bap._model.vessel import Vessel, having
from bap._values.errors import InputError, quoted
from bap._values.values import number

_LATENESS = 3  # an hour of it costs so many of waiting, unless an objective is stated


@dataclass(frozen=True, kw_only=True)
class Objective:
    """The coefficients of the costs, whose sum is minimised. Their defaults are the paper's.

    An `Instance` that is given no objective also prices its due times and its demurrage.

    Parameters
    ----------
    waiting
        Multiplies the sum of weight x (start - arrival).
    makespan
        Multiplies the last departure, counted from 0 or, with clock times, from the first arrival.
    tardiness
        Multiplies the sum of weight x max(0, departure - due).
    extra_stay
        Multiplies the sum of weight x (time at the berth - the vessel's shortest handling), which
        grows at a slower place and while it waits to leave. By default the same as `waiting`.
    distance
        Multiplies the sum of weight x the distance from the preferred position. By default, 100 m
        cost as much as an hour of waiting.
    demurrage
        Multiplies the vessels' demurrage, which is money. With 1 here and 0 for the others, the
        score is that money.
    """

    waiting: float = 1
    makespan: float = 1
    tardiness: float = 0
    extra_stay: float = None  # type: ignore[assignment]
    distance: float = 0.01
    demurrage: float = 0

    def __post_init__(self) -> None:
        if self.extra_stay is None:
            object.__setattr__(self, "extra_stay", self.waiting)
        for field in fields(self):
            value = number(getattr(self, field.name), f"the objective's {field.name}")
            object.__setattr__(self, field.name, value)


TERMS = tuple(field.name for field in fields(Objective))
_PAPERS = Objective()


def objective_of(value: object) -> Objective:
    """Of a file's or a flag's terms."""
    if isinstance(value, Objective):
        return value
    if not isinstance(value, dict) or not set(value) <= set(TERMS):
        raise InputError(
            f"the objective must have only the keys {', '.join(TERMS)}, not {quoted(value)}"
        )
    return Objective(**value)


def usual_objective(vessels: Sequence[Vessel]) -> Objective:
    """An hour on demurrage, at the list's middle rate, costs about as much as an hour late."""
    rates = [rate for i in having(vessels, "demurrage") if (rate := vessels[i].demurrage)]
    has_dues = bool(having(vessels, "due"))
    if not (rates or has_dues):
        return _PAPERS
    return Objective(
        tardiness=_LATENESS * has_dues,
        demurrage=float(f"{_LATENESS * 24 / statistics.median(rates):.1g}") if rates else 0,
    )


def is_money(objective: Objective) -> bool:
    """Of its score. A smaller coefficient turns the demurrage into hours instead."""
    return objective.demurrage >= 1
