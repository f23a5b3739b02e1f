"""Looks the rules for moving in and out over beside the calls, and warns of what is unlikely."""

from collections.abc import Mapping, Sequence
from typing import Any

from bap._io.port.grid import some_of
from bap._model.clock import time_text
from bap._model.errors import quoted
from bap._model.notes import notes
from bap._model.pools import manoeuvre_time
from bap._model.scenario import Scenario
from bap._model.values import figure, fold

_LONGEST_MANOEUVRE = 14  # in hours; 15 and more are usual numbers of minutes


def look_over_passages(scenario: Scenario, given: Mapping[str, Any]) -> None:
    """`given` are the arguments of the instance, which know their rows."""
    for table in ("windows", "stoppages"):
        _unknown_names(scenario, table, getattr(given.get(table), "places", ()))
    _calls_beyond_the_tide(scenario)
    for number, pool in enumerate(scenario.pools if scenario.vessels else ()):
        if pool.period != "cranes" and not any(needs[number] for needs in scenario.traffic.needs):
            notes.warning(
                "no call needs %s; give the calls a column of that name, or the pool a need",
                quoted(pool.name),
            )
    lasting = {f"the period of {quoted(p.name)}": manoeuvre_time(p, None) for p in scenario.pools}
    if channel := scenario.channel:
        lasting["a leg of the channel"] = max(leg.time for leg in channel.legs)
        lasting["the headway"] = channel.headway
    for what, hours in lasting.items():
        if scenario.clock.style.dated and hours > _LONGEST_MANOEUVRE:
            notes.warning("%s is %s hours; for minutes, write %smin", what, *[figure(hours)] * 2)


def _unknown_names(scenario: Scenario, table: str, rows: Sequence[str]) -> None:
    periods = getattr(scenario, table)
    named = scenario.vessels if periods else ()
    for field, noun, attribute in (("vessels", "vessel", "name"), ("kinds", "kind", "kind")):
        called = {fold(getattr(vessel, attribute) or "") for vessel in named}
        called.update(fold(v.call_id) for v in named if v.call_id and field == "vessels")
        unknown: dict[str, int] = {}
        for index, period in enumerate(periods):
            for name in getattr(period, field):
                if fold(name) not in called:
                    unknown.setdefault(name, index)
        if unknown:
            first = min(unknown.values())
            notes.warning(
                "%s: no call has the %s %s, so its %s hold nobody; check the spelling",
                rows[first] if rows else f"{table[:-1]} {first + 1}",
                noun,
                some_of(map(quoted, unknown), 10),
                table,
            )


def _calls_beyond_the_tide(scenario: Scenario) -> None:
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
