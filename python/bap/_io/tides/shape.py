"""Whether a tide table has high and low waters or a series, and whether they can be right."""

import statistics
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

from bap._io.tables.grid import Grid, some_of
from bap._rules.tide import LONG_FOR_ONE_TURN, Tide, gaps_of, looks_like_extremes, steps_of
from bap._values.clock import time_text
from bap._values.doubts import Answer
from bap._values.errors import InputError, Problems
from bap._values.values import figure

# In metres.
_LARGEST_STAND = 0.3
_LARGEST_RANGE, _FASTEST_RISE = 20, 8  # the second in an hour


class Reading(NamedTuple):
    time: Any
    height: float
    water: str | None  # "high" or "low", if it is marked
    number: int  # of its row


def without_placeholders(grid: Grid, readings: list[Reading]) -> list[Reading]:
    """Gauges write 999 or the like for a reading that is missing."""
    heights = sorted(reading.height for reading in readings)
    low, high = heights[len(heights) // 4], heights[-1 - len(heights) // 4]
    if high - low > _LARGEST_RANGE or not isinstance(readings[0].time, datetime):
        return readings
    reach = 2 * _LARGEST_RANGE + 3 * (high - low)
    if odd := [r.number for r in readings if not low - reach <= r.height <= high + reach]:
        grid.note(f"passed over, since no tide has such a height: {grid.name_rows(odd)}")
    return [reading for reading in readings if low - reach <= reading.height <= high + reach]


class TideShape:
    """Has the `curve` for a `Tide`. A table that `is_saved` has the one that it was saved with."""

    def __init__(
        self, grid: Grid, readings: list[Reading], curve: str | None, is_saved: bool
    ) -> None:
        self.grid, self.readings, self.curve = grid, readings, curve
        self._pairs = list(pairwise(readings))
        self._rises = [later.height - earlier.height for earlier, later in self._pairs]
        self._is_marked = all(reading.water for reading in readings)
        if len(readings) < 2:
            return
        if self._is_marked:
            self.curve = curve or "cosine"
            self._require_marks_to_agree()
        if not isinstance(readings[0].time, datetime):
            self._require_marks_by_turns()  # plain times may be in any unit
            return
        self._steps = steps_of([reading.time for reading in readings])
        self._usual_step = statistics.median_low(self._steps)
        if not is_saved:
            self._require_low_waters(is_asked_for=curve is not None)
            self.curve = self.curve or ("cosine" if self._has_extremes() else None)
        self._doubt_jumps()

    def _has_extremes(self) -> bool:
        steps = sorted(self._steps)
        is_at_fixed_hours = len(steps) > 3 and steps[0] == steps[len(steps) * 3 // 4]
        return not is_at_fixed_hours and looks_like_extremes(
            steps, [r.height for r in self.readings]
        )

    def _require_marks_to_agree(self) -> None:
        problems, stands = Problems(), []
        for (earlier, later), rise in zip(self._pairs, self._rises, strict=True):
            if later.water == earlier.water or not rise or (rise > 0) == (later.water == "high"):
                continue
            if abs(rise) <= _LARGEST_STAND:
                stands.append(later.number)
                continue
            problems.append(
                f"{self.grid.place(later.number)}: this {later.water} water is "
                f"{'above' if rise > 0 else 'below'} the {earlier.water} water before it; correct "
                "a height or a mark"
            )
        problems.raise_if_any()
        if stands:
            rows = self.grid.name_rows(stands)
            self.grid.note(f"the tide stands rather than turns in {rows}, by a few centimetres")

    def _require_marks_by_turns(self) -> None:
        Problems(
            f"{self.grid.place(later.number)}: is a {later.water} water after a {later.water} "
            "water; add the one between, or leave the marks out with --column tide.water="
            for earlier, later in self._pairs
            if self._is_marked and earlier.water == later.water
        ).raise_if_any()

    def _require_low_waters(self, is_asked_for: bool) -> None:
        """Between high waters alone, the water would never seem to fall."""
        lowest, highest = (pick(r.height for r in self.readings) for pick in (min, max))
        if self._is_marked and all(reading.water == "high" for reading in self.readings):
            raise InputError(f"{self.grid.table.source}: has only high waters; add the low waters")
        is_shallow = highest - lowest < 0.75 * lowest and self._usual_step > LONG_FOR_ONE_TURN
        if is_shallow and not (self._is_marked or is_asked_for):
            raise InputError(
                f"{self.grid.table.source}: seems to have only high waters, as its heights are "
                f"{figure(self._usual_step)} h apart and from {figure(lowest)} to "
                f"{figure(highest)}; add the low waters, or if the water does stay so high, give "
                "--tide-curve linear"
            )

    def _doubt_jumps(self) -> None:
        if max(map(abs, self._rises)) > _LARGEST_RANGE:
            return  # it is the unit that is wrong
        changes = zip(self._pairs, self._rises, self._steps, strict=True)
        if rows := [
            b.number for (_, b), rise, step in changes if abs(rise) > 0.3 + _FASTEST_RISE * step
        ]:
            self.grid.doubt(
                "no tide changes so fast; check the times, and that it is one station",
                Answer("it does", "accept", "fast-tide"),
                rows=rows,
            )


def tell_of_gaps(grid: Grid, tide: Tide, readings: list[Reading]) -> None:
    if pairs := [readings[k : k + 2] for k in gaps_of(tide)]:
        periods = some_of((f"{time_text(a.time)} to {time_text(b.time)}" for a, b in pairs), 3)
        grid.warn(
            f"readings are missing from {periods}, so the water then is taken to be no higher "
            "than the datum; add them",
            [later.number for _, later in pairs],
        )
