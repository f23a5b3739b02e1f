"""Why a vessel waits, and what it would cost if it did not."""

from collections.abc import Mapping
from dataclasses import dataclass

from bap._model.plan import Plan
from bap._model.violation import Violation


@dataclass(frozen=True, kw_only=True, eq=False)
class Alternative:
    """A valid plan in which a vessel moors sooner; see `why`.

    Attributes
    ----------
    plan
        The vessels that need not give way keep their berths.
    cost
        By how much its objective is higher. It is negative if the plan is better.
    delays
        By index, how much later each of the other vessels leaves that does; like `Plan.waiting`.
    message, effects
        In words: when and where it moors and the cost, and what changes for each vessel.
    """

    plan: Plan
    cost: float
    delays: Mapping[int, float]
    message: str
    effects: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation:
    """What `why` finds. ``print`` it for all of it in words.

    Attributes
    ----------
    message
        How long the vessel waits, and whether it must.
    holds
        What keeps it from its place, in order of time, and then what keeps it there once its work
        is done. Each is the `Violation` of going sooner, and its `vessels` are the others.
    by_choice
        Whether it could moor sooner while all others keep their times and places.
    alternatives
        At most two: the soonest that it can moor without moving another, if it waits by choice;
        and the soonest of all, if the others give way.
    """

    message: str
    holds: tuple[Violation, ...]
    by_choice: bool
    alternatives: tuple[Alternative, ...]

    def __str__(self) -> str:
        lines = [self.message, *(f"  {hold}" for hold in self.holds)]
        for alternative in self.alternatives:
            lines += [alternative.message, *(f"  {effect}" for effect in alternative.effects)]
        return "\n".join(lines)
