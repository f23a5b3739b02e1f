"""Single cranes: how far each reaches, and when one is out of service."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from itertools import islice, pairwise

from bap._model import limits
from bap._model.errors import InputError, quoted
from bap._model.values import Time, figure, fold, label, number


@dataclass(frozen=True)
class Crane:
    """One rail crane, for a section's `reach`.

    Parameters
    ----------
    from_position, to_position
        The part of the quay that it can work.
    overlap
        How much of a vessel must lie within that. By default any length above 0.
    name
        By default its number, counting from 1 at the low end.
    """

    from_position: float
    to_position: float
    _: KW_ONLY
    overlap: float = 0
    name: str | None = None

    def __post_init__(self) -> None:
        for name in ("from_position", "to_position", "overlap"):
            value = number(getattr(self, name), f"a crane's {name.removesuffix('_position')!r}")
            object.__setattr__(self, name, value)
        object.__setattr__(self, "name", label(self.name, "crane's name"))
        if self.to_position - self.from_position < self.overlap:
            raise InputError(
                f"a crane's reach from {figure(self.from_position)} to {figure(self.to_position)} "
                f"cannot hold {figure(self.overlap)} of a vessel; correct it"
            )


@dataclass(frozen=True)
class Outage:
    """A crane that is out of service for a period. The quay stays open, and others may push the
    crane along the rail, but not pass it.

    Parameters
    ----------
    crane
        Its number, counting from 1, or its name.
    start, end
        The period, in the same kind of time as the arrivals.
    quay
        The name of its quay or berth; needed only if several have cranes.
    """

    crane: int | str
    start: Time
    end: Time
    _: KW_ONLY
    quay: str | None = None


def tidy_reach(given: object) -> tuple[Crane, ...]:
    cranes = tuple(islice(given, limits.CRANES + 1)) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(crane, Crane) for crane in cranes):
        raise InputError(f"reach must be a list of bap.Crane, not {quoted(given)}")
    limits.at_most(len(cranes), limits.CRANES, "cranes of one quay", "split the quay")
    for count, (lower, upper) in enumerate(pairwise(cranes), 1):
        if (
            upper.from_position + upper.overlap < lower.from_position + lower.overlap
            or upper.to_position - upper.overlap < lower.to_position - lower.overlap
        ):
            raise InputError(
                f"crane {count + 1} reaches less far up, or further down, than crane {count}, but "
                "cranes cannot pass each other; list them from the low end of the quay"
            )
    names = [fold(crane.name) for crane in cranes if crane.name]
    if len(set(names)) < len(names):
        raise InputError("two cranes of one quay have the same name; rename one")
    return cranes
