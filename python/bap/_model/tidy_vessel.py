"""Checks the values that a user gives for the vessels, and puts each in its standard form.

It works a field at a time, so the fields that no vessel sets cost nothing.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import MISSING, fields, make_dataclass, replace
from itertools import islice, repeat
from operator import attrgetter, is_not
from typing import Any

from bap._model.vessel import (
    Calls,
    Vessel,
    crane_counts,
    has_fixed_stay,
    is_history,
    needs_cranes,
    with_stay,
)
from bap._rules.cranes import Rail, with_handling
from bap._values.clock import TimeStyle, time_text
from bap._values.errors import InputError, quoted
from bap._values.fields import fields_of
from bap._values.values import fold, labels

_NONE = ()
_DEFAULTS = {own.name: own.default for own in fields(Vessel)}
_CONVERTERS = {name: own.converter() for name, own in fields_of(Vessel).items()}
_values_of = attrgetter(*_DEFAULTS)
# The fields that may contradict others, or follow from them.
_RELATED = (
    "handling_at", "min_cranes", "max_cranes", "handling_by_cranes", "cranes", "first_crane",
    "moves_left", "demurrage", "start",
)  # fmt: skip
# A frozen class takes ten times as long to fill, so a vessel is made as this and then frozen.
_Unfrozen = make_dataclass(
    "_Unfrozen", [(name, Any, own) for name, own in _DEFAULTS.items()], slots=True, eq=False
)


class Columns:
    """The vessels' values by field, for the fields that are stated."""

    def __init__(self, values: dict[str, Sequence[Any]], places: Sequence[str] = ()) -> None:
        self.values, self.places = values, places
        self.faults: dict[int, list[str]] = defaultdict(list)  # by vessel
        self._strays: dict[int, object] = {}  # what is no vessel

    @classmethod
    def of(cls, vessels: Sequence[object], places: Sequence[str]) -> "Columns":
        strays = {i: item for i, item in enumerate(vessels) if not isinstance(item, Vessel)}
        rows = [_values_of(Vessel(0, 1, 1) if i in strays else v) for i, v in enumerate(vessels)]
        by_field = zip(_DEFAULTS.items(), zip(*rows, strict=True), strict=False)
        own = cls(
            {n: c for (n, usual), c in by_field if any(map(is_not, c, repeat(usual)))}, places
        )
        own._strays = strays
        return own

    def given(self, name: str) -> Iterable[Any]:
        return (own for i, own in enumerate(self.values.get(name, ())) if i not in self._strays)

    def tidied(self, style: TimeStyle, rails: Collection[Rail]) -> Calls:
        """A vessel that has `faults` afterwards keeps its bad values."""
        if not self.values:
            return Calls()
        values = {name: self._tidy(name, style) for name in _DEFAULTS if name in self.values}
        names = values.get("name") or [None] * len(values["arrival"])
        values["name"] = [str(k) if name is None else name for k, name in enumerate(names, 1)]
        leading = islice(_DEFAULTS.items(), 1 + max(map(list(_DEFAULTS).index, values)))
        vessels = list(map(_Unfrozen, *(values.get(name, repeat(own)) for name, own in leading)))
        for vessel in vessels:
            vessel.__class__ = Vessel
        for i, item in self._strays.items():
            self.faults[i] = [f"must be a bap.Vessel, not {quoted(item)}"]
        for i, vessel in enumerate(vessels if values.keys() & _RELATED else ()):
            try:
                vessels[i] = vessel if i in self.faults else _completed(vessel, rails)
            except InputError as error:
                self.faults[i] += error.problems
        calls = Calls(vessels)
        calls.stated = frozenset([*values, *["berths"] * ("handling_at" in values)])
        return calls

    def _tidy(self, name: str, style: TimeStyle) -> Sequence[Any]:
        given, convert, usual = self.values[name], _CONVERTERS[name] or style.tidy, _DEFAULTS[name]
        if set(map(type, given)) == {int}:  # for which every check is one of range
            try:
                if all(convert(end, name) == end for end in (min(given), max(given))):
                    return given
            except InputError:
                pass  # it is told below, with the vessel
        tidied = list(given)
        for i, value in enumerate(given):
            if value is usual is not MISSING or (value is None and usual is _NONE):
                tidied[i] = usual
            elif not (value is None and name == "handling" and self._handling_follows(i)):
                try:
                    tidied[i] = convert(value, name)
                except InputError as error:
                    self.faults[i] += error.problems
        return tidied

    def _handling_follows(self, index: int) -> bool:
        """Whether a handling time that is missing can be worked out."""
        stated = {name for name, own in self.values.items() if own[index] is not _DEFAULTS[name]}
        has_cranes = stated & {"min_cranes", "max_cranes", "cranes"}
        return bool(
            stated & {"handling_at", "handling_by_cranes"} or (has_cranes and "cargo" in stated)
        )


def _completed(vessel: Vessel, rails: Collection[Rail]) -> Vessel:
    """From tidy values."""
    counts = vessel.min_cranes, vessel.max_cranes, vessel.cranes
    by_cranes = vessel.handling_by_cranes or (vessel.cargo and counts != (None,) * 3)
    if vessel.handling is None and not by_cranes:
        times: Any = vessel.handling_at
        vessel = replace(vessel, **at_timed_places(times, vessel.quay, vessel.berths))
    if needs_cranes(vessel) or vessel.first_crane:
        _refuse_contrary_cranes(vessel)
    if (vessel.moves_left or 0) > (vessel.cargo or 1):
        raise InputError("has more moves left than it has in all; give or correct its moves")
    if vessel.demurrage and vessel.laytime is None:
        raise InputError("has a demurrage rate, but no laytime; give it")
    if vessel.start is not None and vessel.start < vessel.arrival:  # type: ignore[operator]
        raise InputError(
            f"is pinned to start at {time_text(vessel.start)}, before it arrives at "
            f"{time_text(vessel.arrival)}; change one of them"
        )
    if has_fixed_stay(vessel):
        return with_stay(vessel, vessel.start, vessel.departed)
    return with_handling(vessel, rails) if vessel.handling is None else vessel


def at_timed_places(
    times: Collection[tuple[Any, float]], quay: str | None, berths: Collection[str]
) -> dict[str, Any]:
    """The `berths` and `handling` of a call that has a time only at some places."""
    if not times:
        raise InputError("handling must be a number, not None")
    if not all(isinstance(place, str) for place, _ in times):
        raise InputError("has a handling time only for stretches; add one for elsewhere")
    timed = {fold(place): place for place, _ in times}
    if missing := [name for name in ([quay] if quay else berths) if fold(name) not in timed]:
        raise InputError(f"has no handling time at {quoted(missing[0])}; add it")
    names = labels(berths or timed.values(), "berths")
    return {"berths": names, "handling": min(time for _, time in times)}


def _refuse_contrary_cranes(vessel: Vessel) -> None:
    if not (counts := crane_counts(vessel)):
        among = " among those in handling_by_cranes" * bool(vessel.handling_by_cranes)
        raise InputError(f"no number{among} is from its min_cranes to its max_cranes; correct one")
    if vessel.cranes not in (None, *counts) and not (vessel.cranes and is_history(vessel)):
        raise InputError(
            f"is pinned to {vessel.cranes} cranes, but can only have "
            f"{', '.join(map(str, counts))}; change one of them"
        )
    if not needs_cranes(vessel):
        raise InputError("has a first_crane, but needs no crane; give its number of cranes")
