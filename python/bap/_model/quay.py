"""Sections of quay, named berths and closures, as users state them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any

from bap._rules.bollards import tidy_bollards
from bap._rules.cranes import Crane, tidy_reach
from bap._values.errors import InputError, quoted
from bap._values.fields import (
    CRANE_COUNT,
    FROM,
    KINDS,
    QUAY_NAME,
    RATE,
    TO,
    Field,
    declares,
    fields_of,
    positive,
    tidy_fields,
)
from bap._values.values import Time, figure, number, quantities

DEFAULT_QUAY = "Quay"
CRANE_FIELDS = ("cranes", "crane_rate", "crane_loss")


def _loss(value: object, what: str) -> float:
    if (loss := number(value, what)) >= 1:
        raise InputError(f"{what} must be a share below 1, such as 0.1, not {figure(loss)}")
    return loss


_DEPTH = Field(
    "length",
    "water depth,depth alongside,min depth,minimum depth,declared depth,design depth,charted depth",
    "depth,berth depth,quay depth,depth datum,draft,vessel draft,allowed draft,berth draft",
    takes_least=True,
    tidy=positive,
)
_FACTOR = Field("number", "handling factor", "factor,stay factor", tidy=positive)
_CRANE_RATE = Field("rate", "moves per crane hour,gross crane rate", "cranes rate", tidy=positive)
_LOSS, _LIMITS = Field("number", tidy=_loss), Field("number", tidy=quantities)
_QUAY = Field("text", f"name,{QUAY_NAME.headers}", "quay,name,quay name,quay number")
_BERTH = Field("text", None, "berth,berth name,berth number", column="berth", noun="berth's name")
_LENGTH = Field("length", None, "length,quay length,berth length", True, positive)
_WHEN = "{0},{0} time,{0} date,{0} date time"


@dataclass(frozen=True)
@declares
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

    from_position: Annotated[
        float, FROM.but(headers=f"start,{FROM.headers}", meanings="from,start")
    ]
    to_position: Annotated[float, TO.but(headers=f"end,{TO.headers}", meanings="to,end")]
    _: KW_ONLY
    depth: Annotated[float | None, _DEPTH] = None
    kinds: Annotated[Collection[str], KINDS] = ()
    quay: Annotated[str, _QUAY] = DEFAULT_QUAY
    factor: Annotated[float, _FACTOR] = 1
    rate: Annotated[float | None, RATE] = None
    cranes: Annotated[int | None, CRANE_COUNT] = None
    crane_rate: Annotated[float | None, _CRANE_RATE] = None
    crane_loss: Annotated[float | None, _LOSS] = None
    reach: Annotated[Sequence[Crane], Field("list", tidy=tidy_reach, column=None)] = ()
    bollards: Annotated[
        float | Mapping[str, float] | Collection[Any] | None,
        Field("length", tidy=tidy_bollards, column="bollard_spacing"),
    ] = None
    limits: Annotated[Mapping[str, float] | Collection[tuple[str, float]], _LIMITS] = ()

    def __post_init__(self) -> None:
        tidy_fields(self)
        require_extent(self)
        object.__setattr__(self, "quay", self.quay or DEFAULT_QUAY)
        if self.reach and self.cranes not in (None, len(self.reach)):
            raise InputError(
                f"quay {quoted(self.quay)} has {self.cranes} cranes, but the reach of "
                f"{len(self.reach)}; correct one of them"
            )
        if self.reach:
            object.__setattr__(self, "cranes", len(self.reach))


@dataclass(frozen=True)
@declares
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

    name: Annotated[str, _BERTH]
    length: Annotated[float | None, _LENGTH] = None
    _: KW_ONLY
    depth: Annotated[float | None, _DEPTH] = None
    kinds: Annotated[Collection[str], KINDS] = ()
    opens: Annotated[
        Time | None, Field("time", "open from,available from", _WHEN.format("opens"))
    ] = None
    closes: Annotated[
        Time | None, Field("time", "open until,available until", _WHEN.format("closes"))
    ] = None
    factor: Annotated[float, _FACTOR] = 1
    rate: Annotated[float | None, RATE] = None
    cranes: Annotated[int | None, CRANE_COUNT] = None
    crane_rate: Annotated[float | None, _CRANE_RATE] = None
    crane_loss: Annotated[float | None, _LOSS] = None
    limits: Annotated[Mapping[str, float] | Collection[tuple[str, float]], _LIMITS] = ()

    def __post_init__(self) -> None:
        tidy_fields(self)
        if self.name is None:
            raise InputError("a berth needs a name")


USE_FIELDS = tuple(name for name in fields_of(Berth) if name in fields_of(Section))


def require_extent(piece: Any) -> None:
    low, high = piece.from_position, piece.to_position
    if high <= low:
        raise InputError(f"'to' ({figure(high)}) must be beyond 'from' ({figure(low)})")
