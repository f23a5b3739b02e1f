"""The tide, its gaps, and the periods in which the water is high enough.

`_io/tides` reads the tables that tide offices publish.
"""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from bap._rules.rule import Columns, Rows, Rule
from bap._values import limits
from bap._values.arrays import Floats
from bap._values.clock import Clock, TimeStyle, time_text
from bap._values.errors import InputError, quoted
from bap._values.fields import Field
from bap._values.periods import joined_periods
from bap._values.values import Time, figure, number

if TYPE_CHECKING:
    from bap._display.strips import Strips
    from bap._model.instance import Instance
    from bap._model.plan import Plan

# In hours. A tide turns about every 6.2 h, or where there is one a day, every 12.4 h.
_LONGEST_STEP_OF_A_SERIES = 4
_LONGEST_STRAIGHT_LINE = 3  # across low water, that is too high by an eighth of the range
LONG_FOR_ONE_TURN, _LONGEST_TURN = 9, 24
_TWO_TURNS_MISSING = 2.75  # times the usual step

_MOST_POINTS, _POINTS_A_HALF_WAVE = 20_000, 12


@dataclass(frozen=True)
class Tide:
    """A tide table, and the channel that every vessel passes when it moors and when it leaves.

    A vessel may pass while depth + height >= draft + under_keel, and must float likewise at its
    berth throughout its stay. Beyond the table, and in a gap in it, the height is taken to be 0,
    or the table's lowest if that is less.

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


def tidy_tide(tide: Tide, style: TimeStyle) -> Tide:
    """In order of time, and with its curve settled."""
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


def steps_of(times: Sequence[Any]) -> list[float]:
    """In hours, with clock times."""
    hour = timedelta(hours=1) if isinstance(times[0], datetime) else 1
    return [(later - earlier) / hour for earlier, later in pairwise(times)]


def _turns(heights: Sequence[float]) -> list[bool]:
    rises = [later - earlier for earlier, later in pairwise(heights)]
    return [True, *(first * second < 0 for first, second in pairwise(rises)), True]


def looks_like_extremes(steps: Sequence[float], heights: Sequence[float]) -> bool:
    """High and low waters, rather than a series."""
    ordered = sorted(steps)
    is_slow = ordered[len(steps) * 2 // 3] > _LONGEST_STEP_OF_A_SERIES
    return is_slow and 2 * sum(_turns(heights)) >= len(heights) and statistics.median_low(steps) > 1


def gaps_of(tide: Tide) -> list[int]:
    """The entries after which some are missing."""
    steps, turns = steps_of(tide.times), _turns(tide.heights)
    usual, has_extremes = statistics.median_low(steps), looks_like_extremes(steps, tide.heights)
    if not (isinstance(tide.times[0], datetime) or (has_extremes and usual < LONG_FOR_ONE_TURN)):
        return []  # plain times may be in any unit, unless they look like a tide's hours
    if not has_extremes or (tide.curve == "linear" and len(set(steps)) == 1):
        longest = max(_LONGEST_STRAIGHT_LINE, 1.5 * usual)
        return [k for k, step in enumerate(steps) if step > longest]
    # The short steps of double waters must not make a common step look long.
    usual = statistics.median_low([step for step in steps if step > _LONGEST_STEP_OF_A_SERIES])
    rises = [abs(later - earlier) for earlier, later in pairwise(tide.heights)]
    flat = statistics.median(rises) / 2

    def lacks_one(k: int) -> bool:
        is_flat = rises[k] < flat and steps[k] > 1.5 * usual
        return steps[k] > LONG_FOR_ONE_TURN and (is_flat or not (turns[k] and turns[k + 1]))

    longest = min(_TWO_TURNS_MISSING * usual, _LONGEST_TURN)
    return [k for k, step in enumerate(steps) if step > longest or lacks_one(k)]


def unknown_height(tide: Tide) -> float:
    return min(0, *tide.heights)


@lru_cache(maxsize=4)  # every check and every revision of an instance asks
def known_water(tide: Tide, clock: Clock) -> tuple[list[float], list[float]]:
    """Ticks and heights. In a gap, the water is at its `unknown_height` but for a tick each end."""
    ticks, heights = [*map(clock.ticks, tide.times)], list(tide.heights)
    floor = unknown_height(tide)
    for k in reversed(gaps_of(tide)):
        ticks[k + 1 : k + 1] = ticks[k] + 1, ticks[k + 1] - 1
        heights[k + 1 : k + 1] = floor, floor
    return ticks, heights


class WaterLevels:
    def __init__(self, tide: Tide, clock: Clock) -> None:
        self.tide, self._floor = tide, unknown_height(tide)
        self._ticks, self._heights = np.array(known_water(tide, clock), dtype=float)
        self._periods: dict[float, Floats] = {}

    def afloat(self, draft: float, depth: float) -> Floats | None:
        """The closed periods, in ticks, with enough water over that depth; ``None`` if always."""
        needed = round(draft + self.tide.under_keel - depth, 9)
        if needed > self._floor and needed not in self._periods:
            self._periods[needed] = self._high_enough(needed)
        return self._periods.get(needed)

    def _high_enough(self, needed: float) -> Floats:
        ticks, heights = self._ticks, self._heights
        is_high = heights >= needed
        k = np.flatnonzero(is_high[1:] != is_high[:-1])
        share = (needed - heights[k]) / (heights[k + 1] - heights[k])
        share = np.arccos(1 - 2 * share) / math.pi if self.tide.curve == "cosine" else share
        crossings = ticks[k] + share * (ticks[k + 1] - ticks[k])
        edges = ticks[:1][is_high[:1]], crossings, ticks[-1:][is_high[-1:]]
        return joined_periods(np.concatenate(edges))


def tide_curve(tide: Tide, clock: Clock, first: float, last: float) -> list[tuple[float, float]]:
    """Ticks and heights that cover a period, as far as the table does."""
    ticks, heights = known_water(tide, clock)
    begin, end = max(0, bisect_right(ticks, first) - 1), bisect_left(ticks, last) + 1
    entries = list(zip(ticks[begin:end], heights[begin:end], strict=True))
    steps = min(_POINTS_A_HALF_WAVE, _MOST_POINTS // len(entries))
    if tide.curve != "cosine" or steps < 2:
        return entries
    shares = [(k / steps, (1 - math.cos(math.pi * k / steps)) / 2) for k in range(steps)]
    return [
        (time + along * (then - time), height + up * (next_height - height))
        for (time, height), (then, next_height) in pairwise(entries)
        for along, up in shares
    ] + entries[-1:]


def _draw(plan: "Plan", strips: "Strips") -> None:
    if (tide := plan.instance.tide) is None:
        return
    _, low, high = strips.add("Tide", strips.WIDE)
    curve = tide_curve(tide, plan.instance.clock, *strips.period)
    least, most = min(h for _, h in curve), max(h for _, h in curve)

    def level(water: float) -> float:
        return low + (high - low) * (0.12 + 0.76 * (water - least) / (most - least or 1))

    strips.curve("tide", [(time, level(water)) for time, water in curve], low, strips.WATER)
    strips.marks |= {level(water): figure(water) for water in (least, most)}


def _rows(instance: "Instance") -> Rows:
    pairs = zip(instance.tide.times, instance.tide.heights, strict=True) if instance.tide else ()
    return [{"time": time, "height": height} for time, height in pairs]


_COLUMNS = {
    "time": Field("time", "t,utc,gmt,event date", "time,date time,tide time", day=(None, "date")),
    "height": Field(
        "length",
        "prediction,pred,predicted height,v,value,height value,reading,"
        "valeur,valor,wert,waarde,meting",
        "height,tide height,tide,height datum,tide height datum",
        takes_least=True,
    ),
    "water": Field("text", "hw/lw,lw/hw,h/l,high/low,hi/lo,event", "kind,tide kind,status"),
    "station": Field("text", "port", "station,station name,station number"),
}
RULE = Rule(
    "tide",
    holds=Tide,
    tidy=lambda tide, port: tidy_tide(tide, port.style),
    times=lambda instance: instance.tide.times[:1] if instance.tide else (),
    # It passes a depth at any fraction of an hour.
    durations=lambda instance: [0.5] * (instance.tide is not None),
    columns=Columns(
        _COLUMNS,
        needs=(("time",), ("height",)),
        telling=("time height",),
        template="time height",
        other_titles=("tides", "tide table"),
        may_be_empty="height",
        may_be_another=False,
    ),
    rows=_rows,
    reasons={"tide": "the tide is too low for it"},
    draw=_draw,
    depth=6,
)
