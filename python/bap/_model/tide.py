"""The tide, and the periods in which it lets a draft through the channel."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import islice, pairwise
from typing import Any, Literal

from bap._model import limits
from bap._model.clock import Clock, TimeStyle, time_text
from bap._model.errors import InputError, quoted
from bap._model.values import Time, number


@dataclass(frozen=True)
class Tide:
    """A tide table, and the channel that every vessel passes when it moors and when it leaves.

    A vessel may pass while depth + height >= draft + under_keel. One that can at the table's lowest
    water may pass at any time; any other only within the period of the table. The curve joins
    all the entries as given; only `read` looks a table over for missing ones.

    Parameters
    ----------
    times, heights
        High and low waters, or a series. Heights are above the datum of `depth`.
    depth
        Of the channel, at a height of 0.
    under_keel
        The water that a vessel must keep beneath it.
    curve
        Between two entries, ``"cosine"`` or ``"linear"``. By default half a cosine wave if the
        heights rise and fall by turns, else a straight line.
    """

    times: Sequence[Time]
    heights: Sequence[float]
    _: KW_ONLY
    depth: float
    under_keel: float = 0
    curve: Literal["cosine", "linear"] | None = None

    def __post_init__(self) -> None:
        times, heights = _entries(self.times, "times"), _entries(self.heights, "heights")
        if len(times) != len(heights) or len(times) < 2:
            raise InputError(
                f"the tide has {len(times)} times and {len(heights)} heights; give 2 or more pairs"
            )
        if self.curve not in (None, "cosine", "linear"):
            raise InputError(
                f"the tide's curve must be 'cosine' or 'linear', not {quoted(self.curve)}"
            )
        object.__setattr__(self, "times", times)
        object.__setattr__(
            self, "heights", tuple(number(h, "the tide's height", signed=True) for h in heights)
        )
        object.__setattr__(self, "depth", number(self.depth, "the channel's depth", signed=True))
        object.__setattr__(self, "under_keel", number(self.under_keel, "under_keel"))


def _entries(given: Any, what: str) -> tuple[Any, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"the tide's {what} must be a list, not {quoted(given)}")
    entries = tuple(islice(given, limits.TIDE_ENTRIES + 1))
    limits.at_most(
        len(entries), limits.TIDE_ENTRIES, "entries of the tide", "give a shorter period"
    )
    return entries


def tidy_tide(tide: object, style: TimeStyle) -> Tide:
    """In order of time, and with its curve settled."""
    if not isinstance(tide, Tide):
        raise InputError(f"must be a bap.Tide, not {quoted(tide)}")
    entries = sorted(
        {(style.tidy(t, "a time"), h) for t, h in zip(tide.times, tide.heights, strict=True)}
    )
    for (first, _), (second, _) in pairwise(entries):
        if first == second:
            raise InputError(f"has two heights at {time_text(first)}; remove one")
    times, heights = zip(*entries, strict=True)
    rises = [after - before for before, after in pairwise(heights)]
    by_turns = all(first * second < 0 for first, second in pairwise(rises))
    return replace(
        tide, times=times, heights=heights, curve=tide.curve or ("cosine" if by_turns else "linear")
    )


def high_enough(tide: Tide, draft: float, clock: Clock) -> list[tuple[float, float]] | None:
    """The closed periods, in ticks, in which a draft can pass; ``None`` if it always can."""
    needed = round(draft + tide.under_keel - tide.depth, 9)
    if needed <= min(tide.heights):
        return None
    periods: list[tuple[float, float]] = []
    for (begin, first), (end, second) in pairwise(
        zip(map(clock.ticks, tide.times), tide.heights, strict=True)
    ):
        if max(first, second) < needed:
            continue
        if min(first, second) < needed:
            share = (needed - first) / (second - first)
            share = math.acos(1 - 2 * share) / math.pi if tide.curve == "cosine" else share
            crossing = begin + share * (end - begin)
            begin, end = (crossing, end) if first < second else (begin, crossing)
        joins = periods and periods[-1][1] >= begin
        periods.append((periods.pop()[0] if joins else begin, end))
    return periods
