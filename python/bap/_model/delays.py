"""How arrivals and handling times differ from their estimates."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import Any, Literal

from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.values import DurationLike, duration, fold, label, signed_duration

Event = Literal["arrival", "handling"]
EVENTS: tuple[Event, ...] = ("arrival", "handling")

_TYPICAL_SAMPLES = 100  # that are early; twice as many are late


@dataclass(frozen=True, repr=False)
class Delays:
    """Samples of actual minus estimated, so that a positive one is late. Each call draws its own.

    Parameters
    ----------
    arrival, handling
        Numbers in the instance's units (hours, with clock times), ``timedelta`` values, or texts
        such as ``"-30min"``. What has no samples goes as estimated.
    by_kind
        Other `Delays` for some kinds of vessel, as in ``{"tanker": Delays(arrival=[0, 12])}``. They
        replace the general samples for what they state.
    """

    arrival: Iterable[Any] = ()
    handling: Iterable[Any] = ()
    _: KW_ONLY
    by_kind: "Mapping[str, Delays] | Iterable[tuple[str, Delays]]" = ()

    def __post_init__(self) -> None:
        for event in EVENTS:
            object.__setattr__(self, event, _samples(getattr(self, event), event))
        object.__setattr__(self, "by_kind", _by_kind(self.by_kind))

    @classmethod
    def typical(cls, arrival: DurationLike = 0, handling: DurationLike = 0) -> "Delays":
        """From the mean size of the errors, early or late, for a port that has no records.

        Two errors in three are late, and those are twice as large as the early ones. On each side
        the sizes are exponential.
        """
        sizes = (
            duration(arrival, "the typical arrival delay"),
            duration(handling, "the typical handling delay"),
        )
        shape = [*(-size for size in _exponential(_TYPICAL_SAMPLES))]
        shape += [2 * size for size in _exponential(2 * _TYPICAL_SAMPLES)]
        mean = math.fsum(map(abs, shape)) / len(shape)
        return cls(*([size * error / mean for error in shape if size] for size in sizes))

    def __repr__(self) -> str:
        parts = [f"{len(getattr(self, event)):,} of {event}" for event in EVENTS]
        return f"<bap.Delays: {', '.join(parts)}, {len(dict(self.by_kind))} kinds apart>"


def checked_delays(delays: object) -> Delays | None:
    """``None`` if there are no samples."""
    if not isinstance(delays, Delays | None):
        raise InputError(
            f"delays must be a bap.Delays, not {quoted(delays)}; bap.read_delays makes one "
            "from a file"
        )
    return None if delays is None or delays == Delays() else delays


def samples_by_kind(delays: Delays, event: Event) -> dict[str | None, tuple[float, ...]]:
    """By folded kind, with those for all other vessels under ``None``."""
    own = {fold(kind): getattr(other, event) for kind, other in dict(delays.by_kind).items()}
    return {None: getattr(delays, event)} | {kind: values for kind, values in own.items() if values}


def _exponential(count: int) -> list[float]:
    return [-math.log((k + 0.5) / count) for k in range(count)]


def _samples(given: Any, event: str) -> tuple[float, ...]:
    if given is None:
        return ()
    if (
        isinstance(given, str | Mapping)
        or not isinstance(given, Iterable)
        or getattr(given, "ndim", 1) != 1
    ):
        raise InputError(
            f"the {event} delays must be a list of samples, not {quoted(given)}; for one typical "
            f"size, use bap.Delays.typical({event}=...)"
        )
    values = list(islice(given, limits.SAMPLES + 1))
    limits.at_most(len(values), limits.SAMPLES, f"samples of the {event} delay", "give fewer")
    return tuple(
        sorted(signed_duration(value, f"{event} delay {k}") for k, value in enumerate(values, 1))
    )


def _by_kind(given: Any) -> tuple[tuple[str, Delays], ...]:
    demand = f"by_kind must be a dictionary of kind and bap.Delays, not {quoted(given)}"
    try:
        pairs = [(label(kind, "kind") or "", own) for kind, own in dict(given).items()]
    except (TypeError, ValueError):
        raise InputError(demand) from None
    if not all(kind and isinstance(own, Delays) and not own.by_kind for kind, own in pairs):
        raise InputError(demand)
    if len({fold(kind) for kind, _ in pairs}) < len(pairs):
        raise InputError("by_kind has one kind twice; remove one")
    return tuple(sorted(pairs, key=lambda pair: pair[0]))
