"""Sections of quay, named berths and closures, as users state them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from bap._model.bollards import tidy_bollards
from bap._model.cranes import Crane, tidy_reach
from bap._model.errors import InputError, quoted
from bap._model.values import Time, figure, label, labels, number, quantities
from bap._model.vessel import crane_count

DEFAULT_QUAY = "Quay"
CRANE_FIELDS = ("cranes", "crane_rate", "crane_loss")
USE_FIELDS = ("depth", "kinds", "limits", "factor", "rate", *CRANE_FIELDS)


@dataclass(frozen=True)
class Section:
    """A piece of quay with one depth and one use. A vessel may span adjacent sections that suit it.

    Parameters
    ----------
    from_position, to_position
        Where it begins and ends along its quay.
    depth
        A vessel fits where draft <= depth. With a `Tide`, it must also float there through every
        low water of its stay, with the under-keel margin. By default any draft fits.
    limits
        The most that it takes of a vessel's `measures`, its length or its draft, as in
        ``{"beam": 26, "draft": 11}``. A limit on the draft holds at any tide, and replaces the
        check at low water.
    kinds
        The kinds of vessel that it accepts, in any letter case. By default all.
    quay
        The name of its quay. No vessel spans two quays.
    factor, rate
        Here a vessel takes its handling time x `factor`; or, if both are given, its `cargo` over
        `rate`, which is for an hour. One that spans sections takes as long as in the slowest.
    cranes
        The number of rail cranes of its whole quay. They count from 1 at the low end, and cannot
        pass each other. This and the next two need stand in only one section of a quay.
    crane_rate
        The moves an hour of a crane that works alone.
    crane_loss
        Each further crane on a vessel adds this share less than the one before. By default 0.1.
    reach
        A `Crane` for each of its quay's, from the low end up. By default all reach all of it.
    bollards
        The marks along its whole quay at which a vessel's low end must lie, unless it is pinned: a
        spacing, a list of positions, or positions by name.
    """

    from_position: float
    to_position: float
    _: KW_ONLY
    depth: float | None = None
    kinds: Collection[str] = ()
    quay: str = DEFAULT_QUAY
    factor: float = 1
    rate: float | None = None
    cranes: int | None = None
    crane_rate: float | None = None
    crane_loss: float | None = None
    reach: Sequence[Crane] = ()
    bollards: float | Mapping[str, float] | Collection[Any] | None = None
    limits: Mapping[str, float] | Collection[tuple[str, float]] = ()

    def __post_init__(self) -> None:
        _tidy_extent(self)
        object.__setattr__(self, "quay", label(self.quay, "quay") or DEFAULT_QUAY)
        _tidy_use(self)
        object.__setattr__(self, "reach", tidy_reach(self.reach))
        object.__setattr__(self, "bollards", tidy_bollards(self.bollards))
        if self.reach and self.cranes not in (None, len(self.reach)):
            raise InputError(
                f"quay {quoted(self.quay)} has {self.cranes} cranes, but the reach of "
                f"{len(self.reach)}; correct one of them"
            )
        if self.reach:
            object.__setattr__(self, "cranes", len(self.reach))


@dataclass(frozen=True)
class Berth:
    """A named berth, which takes one vessel at a time. In a plan it is a quay, at position 0.

    Parameters
    ----------
    name
        Unlike that of any other berth or quay.
    length
        The longest vessel that it takes. By default any.
    depth, limits, kinds, factor, rate, cranes, crane_rate, crane_loss
        As for a `Section`.
    opens, closes
        No vessel moors before it opens, and all have left when it closes.
    """

    name: str
    length: float | None = None
    _: KW_ONLY
    depth: float | None = None
    kinds: Collection[str] = ()
    opens: Time | None = None
    closes: Time | None = None
    factor: float = 1
    rate: float | None = None
    cranes: int | None = None
    crane_rate: float | None = None
    crane_loss: float | None = None
    limits: Mapping[str, float] | Collection[tuple[str, float]] = ()

    def __post_init__(self) -> None:
        if (name := label(self.name, "the berth's name")) is None:
            raise InputError("a berth needs a name")
        object.__setattr__(self, "name", name)
        if self.length is not None:
            object.__setattr__(self, "length", number(self.length, "length", positive=True))
        _tidy_use(self)


def _tidy_use(place: Section | Berth) -> None:
    object.__setattr__(place, "kinds", labels(place.kinds, "kind"))
    object.__setattr__(place, "limits", quantities(place.limits, "limits"))
    object.__setattr__(place, "factor", number(place.factor, "factor", positive=True))
    for name in ("depth", "rate", "crane_rate"):
        if (value := getattr(place, name)) is not None:
            object.__setattr__(place, name, number(value, name, positive=True))
    if place.cranes is not None:
        object.__setattr__(place, "cranes", crane_count(place.cranes, "cranes"))
    if place.crane_loss is not None:
        if (loss := number(place.crane_loss, "crane_loss")) >= 1:
            raise InputError(f"crane_loss must be a share below 1, such as 0.1, not {figure(loss)}")
        object.__setattr__(place, "crane_loss", loss)


@dataclass(frozen=True)
class Closure:
    """A stretch of quay that no vessel may use for a period.

    Parameters
    ----------
    from_position, to_position
        The stretch.
    start, end
        The period, in the same kind of time as the arrivals.
    quay
        The name of the quay; needed only if there are several.
    cranes, first_crane
        So many cranes, from that one up, stand idle in the stretch. No other can pass them.
    """

    from_position: float
    to_position: float
    start: Time
    end: Time
    _: KW_ONLY
    quay: str | None = None
    cranes: int | None = None
    first_crane: int | None = None

    def __post_init__(self) -> None:
        _tidy_extent(self)
        if self.first_crane is not None:
            first = crane_count(self.first_crane, "first_crane", positive=True)
            count = 1 if self.cranes is None else crane_count(self.cranes, "cranes", positive=True)
            object.__setattr__(self, "first_crane", first)
            object.__setattr__(self, "cranes", count)
        elif self.cranes is not None and crane_count(self.cranes, "cranes"):
            raise InputError("does not say which cranes it takes; give its first_crane")


def _tidy_extent(piece: Section | Closure) -> None:
    low, high = number(piece.from_position, "'from'"), number(piece.to_position, "'to'")
    if high <= low:
        raise InputError(f"'to' ({figure(high)}) must be beyond 'from' ({figure(low)})")
    object.__setattr__(piece, "from_position", low)
    object.__setattr__(piece, "to_position", high)
