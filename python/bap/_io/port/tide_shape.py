"""Whether a tide table has high and low waters or a series, and where it leaves water unknown."""

import statistics
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from bap._io.port.grid import Grid, some_of
from bap._model.clock import time_text
from bap._model.errors import InputError, Problems
from bap._model.values import figure

# In hours. A tide turns about every 6.2 h, or where there is one a day, every 12.4 h.
_LONGEST_STEP_OF_A_SERIES = 4
_LONGEST_STRAIGHT_LINE = 3  # across low water, that is too high by an eighth of the range
_LONGEST_DOUBLE_WATER = 6
_LONG_FOR_ONE_TURN, _LONGEST_TURN = 9, 24
_TWO_TURNS_MISSING = 2.75  # times the usual step
# In metres.
_LARGEST_STAND = 0.3
_LARGEST_RANGE, _FASTEST_RISE = 20, 8  # the second in an hour

_HOUR, _MINUTE = timedelta(hours=1), timedelta(minutes=1)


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
        grid.warn("passed over, since no tide has such a height; it may mean 'not known'", odd)
    return [reading for reading in readings if low - reach <= reading.height <= high + reach]


class TideShape:
    """Has the `curve` and the `readings` for a `Tide`. With `only_warns`, neither is mended."""

    def __init__(
        self, grid: Grid, readings: list[Reading], curve: str | None, only_warns: bool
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
        self._steps = [(later.time - earlier.time) / _HOUR for earlier, later in self._pairs]
        self._usual_step = statistics.median_low(self._steps)
        has_extremes = self._is_marked or self._looks_like_extremes()
        if not only_warns:
            self._require_low_waters(is_asked_for=curve is not None)
            self.curve = self.curve or ("cosine" if has_extremes else None)
        self._doubt_jumps()
        gaps = self._gaps_in_extremes() if has_extremes else self._gaps_in_a_series()
        if gaps:
            self._tell_of(gaps, only_warns)
        if gaps and not only_warns:
            self.curve = self.curve or "linear"
            self.readings = self._with_low_water_in(set(gaps))

    def _turns_at(self, index: int) -> bool:
        is_inner = 0 < index < len(self._rises)
        return not is_inner or self._rises[index - 1] * self._rises[index] < 0

    def _looks_like_extremes(self) -> bool:
        steps = sorted(self._steps)
        if len(steps) > 3 and steps[0] == steps[len(steps) * 3 // 4]:
            return False  # readings at fixed hours
        turns = sum(map(self._turns_at, range(len(self.readings))))
        is_slow = steps[len(steps) * 2 // 3] > _LONGEST_STEP_OF_A_SERIES
        return is_slow and 2 * turns >= len(self.readings) and self._usual_step > 1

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
        is_shallow = highest - lowest < 0.75 * lowest and self._usual_step > _LONG_FOR_ONE_TURN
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
            self.grid.warn(
                "no tide changes so fast; check the times, and that it is one station", rows
            )

    def _gaps_in_a_series(self) -> list[int]:
        longest = max(_LONGEST_STRAIGHT_LINE, 1.5 * self._usual_step)
        return [k for k, step in enumerate(self._steps) if step > longest]

    def _gaps_in_extremes(self) -> list[int]:
        # The short steps of double waters must not make a common step look long.
        usual = statistics.median_low(
            [s for s in self._steps if s > _LONGEST_STEP_OF_A_SERIES] or [6]
        )
        usual_rise = statistics.median(map(abs, self._rises))
        gaps, doubles = [], []
        for k, ((earlier, later), step) in enumerate(zip(self._pairs, self._steps, strict=True)):
            if self._is_marked:
                lacks_one = earlier.water == later.water and step > _LONGEST_DOUBLE_WATER
                doubles += [later.number] * (earlier.water == later.water and not lacks_one)
            else:
                turns = self._turns_at(k) and self._turns_at(k + 1)
                is_flat = abs(self._rises[k]) < usual_rise / 2 and step > 1.5 * usual
                lacks_one = step > _LONG_FOR_ONE_TURN and (is_flat or not turns)
            if lacks_one or step > min(_TWO_TURNS_MISSING * usual, _LONGEST_TURN):
                gaps.append(k)
        if doubles:
            self.grid.note(f"a double high or low water in {self.grid.name_rows(doubles)}")
        return gaps

    def _tell_of(self, gaps: list[int], only_warns: bool) -> None:
        pairs = [self._pairs[k] for k in gaps]
        periods = some_of((f"{time_text(a.time)} to {time_text(b.time)}" for a, b in pairs), 3)
        taken = (
            "may be lower than the plan assumes" if only_warns else "is taken to be at its lowest"
        )
        self.grid.warn(
            f"readings are missing from {periods}, so the water then {taken}; add them",
            [later.number for _, later in pairs],
        )

    def _with_low_water_in(self, gaps: set[int]) -> list[Reading]:
        """As outside the table, only a vessel that never needs the tide can pass then."""
        lowest = min(reading.height for reading in self.readings)
        readings = self.readings[:1]
        for k, (earlier, later) in enumerate(self._pairs):
            if k in gaps:
                edges = earlier.time + _MINUTE, later.time - _MINUTE
                readings += [Reading(time, lowest, None, later.number) for time in edges]
            readings.append(later)
        return readings
