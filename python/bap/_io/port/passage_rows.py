"""Makes the tide and the windows of records, and looks them over beside the calls."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any, Literal

from bap._io.port.cells import Converter
from bap._io.port.grid import Column, some_of
from bap._io.port.parts import end_of_period, is_by_whole_days
from bap._io.port.records import Records
from bap._io.port.vocabulary import DIRECTIONS, WATERS, squeezed
from bap._model.clock import time_text
from bap._model.errors import InputError, Problems, quoted
from bap._model.notes import notes
from bap._model.scenario import Placed, Scenario
from bap._model.tide import Tide
from bap._model.values import fold
from bap._model.windows import Window

_LONGEST_STEP_OF_A_SERIES = timedelta(hours=4)


def windows_of(records: Records, problems: Problems) -> Placed[Window]:
    windows, places, by_whole_days = [], [], is_by_whole_days(records)
    for place, values in records:
        with problems.at(place):
            windows.append(
                Window(
                    values["start"],
                    end_of_period("window", place, values["end"], by_whole_days),
                    direction=_direction(values.get("direction", "both"), records),
                    **{key: values[key] for key in ("vessels", "kinds", "rule") if key in values},
                )
            )
            places.append(place)
    return Placed(windows, places)


def _direction(text: str, records: Records) -> Any:
    if (direction := DIRECTIONS.get(squeezed(text))) is None:
        header = quoted(records.grid.columns["direction"].header)
        raise InputError(f"{quoted(text)} in column {header} is no direction; use in, out or both")
    return direction


def tide_of(records: Records, channel: dict[str, Any], problems: Problems) -> Tide | None:
    """`channel` has the keyword arguments of `Tide`."""
    before = len(problems)
    curve = _curve_of_marks(records, problems)
    if len(problems) == before:
        with problems.at(records.grid.table.source):
            times, heights = ([values[key] for _, values in records] for key in ("time", "height"))
            tide = Tide(times, heights, **{"curve": curve, **channel})
            if tide.curve is None:
                _doubt_straight_lines(tide, records.grid.table.source)
            return tide
    return None


def _doubt_straight_lines(tide: Tide, source: str) -> None:
    """High and low waters with one missing would pass for a series."""
    try:
        times = sorted(time for time in tide.times if isinstance(time, datetime))
    except TypeError:
        return  # times with and without a zone
    steps = sorted(later - earlier for earlier, later in pairwise(times))
    if len(times) < len(tide.times) or steps[len(steps) // 2] <= _LONGEST_STEP_OF_A_SERIES:
        return
    entries = sorted(set(zip(tide.times, tide.heights, strict=True)))
    for (_, before), (time, height), (_, after) in zip(
        entries, entries[1:], entries[2:], strict=False
    ):
        if (height - before) * (after - height) >= 0:
            notes.warning(
                "%s: the tide does not turn at %s, so straight lines join all entries; add the "
                "missing high or low water, or choose with --tide-curve",
                source,
                time_text(time),
            )
            return


def _curve_of_marks(records: Records, problems: Problems) -> Literal["cosine"] | None:
    """Rows that are all marked as high or low water must be so by turns."""
    marks = [WATERS.get(squeezed(values.get("water", ""))) for _, values in records]
    if not marks or None in marks:
        return None
    rows = list(zip(marks, records, strict=True))
    try:
        rows.sort(key=lambda row: row[1][1]["time"])
    except TypeError:
        return None  # times of two kinds, which the model refuses
    for (earlier, (_, first)), (mark, (place, second)) in pairwise(rows):
        rise = second["height"] - first["height"]
        if first == second:
            continue
        if mark == earlier:
            problems.append(
                f"{place}: is a {mark} water after a {mark} water; add the one between, or if the "
                "tide stands twice, leave the marks out with --column tide.water="
            )
        elif rise and (rise > 0) != (mark == "high"):
            problems.append(
                f"{place}: this {mark} water is {'above' if rise > 0 else 'below'} the {earlier} "
                "water before it; correct a height or a mark"
            )
    return "cosine"


def channel_of(settings: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments of `Tide`, from the settings that are given."""
    channel = {}
    for name, key in (("channel_depth", "depth"), ("under_keel", "under_keel")):
        if name in settings:
            try:
                column = Column(0, "", name, "length", "")
                channel[key] = Converter(None, None, ".").convert(settings[name], column)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return channel | (
        {"curve": fold(str(settings["tide_curve"]))} if "tide_curve" in settings else {}
    )


def with_channel(tide: object, channel: dict[str, Any]) -> Tide:
    if not isinstance(tide, Tide):
        raise InputError(f"tide must be a file, a DataFrame or a bap.Tide, not {quoted(tide)}")
    return replace(tide, **channel)


def look_over_passages(scenario: Scenario, window_rows: Sequence[str]) -> None:
    named = scenario.vessels if scenario.windows else ()
    for field, noun, attribute in (("vessels", "vessel", "name"), ("kinds", "kind", "kind")):
        called = {fold(getattr(vessel, attribute) or "") for vessel in named}
        unknown: dict[str, int] = {}
        for index, window in enumerate(scenario.windows):
            for name in getattr(window, field):
                if fold(name) not in called:
                    unknown.setdefault(name, index)
        if unknown:
            first = min(unknown.values())
            notes.warning(
                "%s: no call has the %s %s, so its windows hold nobody; check the spelling",
                window_rows[first] if window_rows else f"window {first + 1}",
                noun,
                some_of(map(quoted, unknown), 10),
            )
    if scenario.tide is not None and scenario.vessels:
        ticks, times = scenario.clock.ticks, scenario.tide.times
        arrivals = [ticks(vessel.arrival) for vessel in scenario.vessels]
        if min(arrivals) < ticks(times[0]) or max(arrivals) > ticks(times[-1]):
            notes.warning(
                "some calls arrive outside the tide table (%s to %s), and a vessel that needs the "
                "tide can pass only within it; extend the table",
                time_text(times[0]),
                time_text(times[-1]),
            )
