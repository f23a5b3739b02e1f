"""The channel between the anchorage and the berths."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import islice

from bap._model import limits
from bap._model.errors import InputError, quoted
from bap._model.values import duration, label, switch


@dataclass(frozen=True)
class Leg:
    """A part of the channel.

    Parameters
    ----------
    time
        How long it takes to sail, given like a vessel's handling.
    one_way
        Whether vessels in opposite directions must not be on it at once.
    name
        For messages and charts. By default its number, counting from the sea.
    """

    time: float
    _: KW_ONLY
    one_way: bool = False
    name: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", duration(self.time, "a leg's time"))
        object.__setattr__(self, "one_way", switch(self.one_way, "one_way"))
        object.__setattr__(self, "name", label(self.name, "leg's name"))


@dataclass(frozen=True)
class Channel:
    """Every vessel sails it without stopping, before it moors and again after it leaves.

    A vessel's arrival is then at the sea end, and the passage is no waiting. The tide, the windows
    and the bans hold for the whole passage.

    Parameters
    ----------
    legs
        From the sea inward. One `Leg` will do.
    headway
        The least time between two vessels in the same direction.
    """

    legs: Sequence[Leg]
    _: KW_ONLY
    headway: float = 0

    def __post_init__(self) -> None:
        given = self.legs if isinstance(self.legs, Iterable) else [self.legs]
        legs = tuple(islice(given, limits.LEGS + 1))
        if not legs or not all(isinstance(leg, Leg) for leg in legs):
            raise InputError(
                f"a channel's legs must be one or more bap.Leg, not {quoted(self.legs)}"
            )
        limits.at_most(len(legs), limits.LEGS, "legs of the channel", "join some of them")
        object.__setattr__(self, "legs", legs)
        object.__setattr__(self, "headway", duration(self.headway, "the headway"))


def passage_time(channel: Channel | None) -> float:
    return 0 if channel is None else sum(leg.time for leg in channel.legs)


def leg_name(channel: Channel, index: int) -> str:
    alone = len(channel.legs) == 1
    return channel.legs[index].name or ("the channel" if alone else f"leg {index + 1}")
