"""The channel between the anchorage and the berths."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import accumulate, islice, pairwise
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from bap._rules.rule import Columns, Rule
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.fields import Field, columns_of, declares, row_of, tidy_fields
from bap._values.values import duration, round_down, round_up, switch

if TYPE_CHECKING:
    from bap._display.strips import Strips
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.plan import Plan
    from bap._reduce.coupling import Resources


_IN_COLOUR, _OUT_COLOUR, _ONE_WAY_COLOUR = "#1565c0", "#d96c00", "#e8cf6a"

_TIME = Field(
    "duration", "sailing time,transit time,passage time,duration,transit", noun="a leg's time"
)

_ONE_WAY = Field("text", "one way traffic,single lane", tidy=switch, words="one_way")

_NAME = Field("text", "name,reach,section", column="leg", noun="leg's name")


@dataclass(frozen=True)
@declares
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

    time: Annotated[float, _TIME]
    _: KW_ONLY
    one_way: Annotated[bool, _ONE_WAY] = False
    name: Annotated[str | None, _NAME] = None

    def __post_init__(self) -> None:
        tidy_fields(self)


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


class Movement(NamedTuple):
    """In ticks. It lasts for the passage through the channel."""

    begin: float
    end: float
    inward: bool
    vessel: int

    @property
    def at_the_berth(self) -> float:
        return self.end if self.inward else self.begin


def movements_of(plan: "Plan") -> list[Movement]:
    passage = plan.instance.timetable.passage
    inward = (
        Movement(time - passage, time, True, i) for i, time in enumerate(plan.start_ticks.tolist())
    )
    outward = (
        Movement(time, time + passage, False, i) for i, time in enumerate(plan.end_ticks.tolist())
    )
    return sorted([*inward, *outward])


def _durations(instance: "Instance") -> list[float]:
    channel = instance.channel
    return [channel.headway, *(leg.time for leg in channel.legs)] if channel else []


def _read(records: "Records", _: object) -> dict[str, Any]:
    if records and "one_way" not in records.grid.columns:
        records.grid.note("there is no column 'one_way', so vessels may meet on every leg")
    legs = records.each(lambda _, values: Leg(**records.arguments(values, Leg)))
    with records.problems.at(records.grid.table.source):
        return {"channel": Channel(legs) if legs else None}
    return {"channel": None}


def _book(instance: "Instance", resources: "Resources") -> None:
    """The headway is a resource for each direction, and a one-way leg one for both."""
    if (channel := instance.channel) is None:
        return
    per_unit, uses = instance.clock.per_unit, []
    if headway := round_up(channel.headway * per_unit):
        uses.append(resources.coming(resources.add(1), 0, headway, 1))
        uses.append(resources.going(resources.add(1), 0, headway, 1))
    legs = channel.legs[::-1]
    marks = accumulate((leg.time * per_unit for leg in legs), initial=0)
    for leg, (near, far) in zip(legs, pairwise(marks), strict=True):
        if leg.one_way and leg.time:
            length = round_up(far) - round_down(near)
            most = math.ceil(length / headway) if headway else len(instance.vessels)
            own = resources.add(most, one_way=True)
            uses += resources.coming(own, near, far, 1), resources.going(own, near, far, -1)
    resources.users.append(lambda *_: uses)


def _draw(plan: "Plan", strips: "Strips") -> None:
    """A time-distance diagram, with the sea at the bottom. Where lines cross, vessels meet."""
    if (channel := plan.instance.channel) is None:
        return
    _, sea, berths = strips.add("Channel", strips.WIDE)
    total, text = passage_time(channel) or 1, plan.instance.clock.text
    marks = accumulate((leg.time for leg in channel.legs), initial=0)
    for index, ends in enumerate(pairwise(sea + t / total * (berths - sea) for t in marks)):
        if channel.legs[index].one_way:
            words = f"One-way: {leg_name(channel, index)}"
            strips.shade((*strips.period, *ends), words, _ONE_WAY_COLOUR)
            strips.keys["one-way"] = _ONE_WAY_COLOUR
    for begin, end, inward, i in movements_of(plan):
        points = [(begin, sea), (end, berths)] if inward else [(begin, berths), (end, sea)]
        way, colour = ("Coming in", _IN_COLOUR) if inward else ("Going out", _OUT_COLOUR)
        name = plan.instance.vessels[i].name
        strips.line(points, colour, f"{name}\n{way}\n{text(begin)} to {text(end)}")
    strips.keys |= {"coming in": _IN_COLOUR, "going out": _OUT_COLOUR}


RULE = Rule(
    "channel",
    holds=Channel,
    durations=_durations,
    columns=Columns(
        columns_of(Leg), needs=(("time",),), telling=("time one_way",), template="leg time one_way"
    ),
    read=_read,
    rows=lambda instance: [*map(row_of, instance.channel.legs if instance.channel else ())],
    book=_book,
    reasons={"channel": "the channel is needed by {others}"},
    draw=_draw,
    depth=2,
)
