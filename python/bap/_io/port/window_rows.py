"""Makes windows of records, and looks them and the tide over beside the calls."""

from collections.abc import Sequence
from typing import Any

from bap._io.port.grid import some_of
from bap._io.port.parts import end_of_period, is_by_whole_days
from bap._io.port.records import Records
from bap._io.port.vocabulary import DIRECTIONS, squeezed
from bap._model.clock import time_text
from bap._model.errors import InputError, Problems, quoted
from bap._model.notes import notes
from bap._model.scenario import Placed, Scenario
from bap._model.values import fold
from bap._model.windows import Window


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


def look_over_passages(scenario: Scenario, window_rows: Sequence[str]) -> None:
    named = scenario.vessels if scenario.windows else ()
    for field, noun, attribute in (("vessels", "vessel", "name"), ("kinds", "kind", "kind")):
        called = {fold(getattr(vessel, attribute) or "") for vessel in named}
        called.update(fold(v.call_id) for v in named if v.call_id and field == "vessels")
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
