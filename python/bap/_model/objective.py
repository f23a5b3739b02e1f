"""What a plan is judged by."""

from dataclasses import dataclass, fields

from bap._model.values import number


@dataclass(frozen=True, kw_only=True)
class Objective:
    """The coefficients of the costs, whose sum is minimised. The default is the paper's.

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
