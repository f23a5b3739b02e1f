"""Checks the values that a user gives for a vessel, and puts each in its standard form."""

from collections.abc import Collection
from dataclasses import fields
from itertools import compress
from operator import attrgetter, is_not
from typing import Any

from bap._model.vessel import (
    Vessel,
    crane_counts,
    has_fixed_stay,
    is_history,
    needs_cranes,
    with_stay,
)
from bap._values.clock import TimeStyle, time_text
from bap._values.errors import InputError, quoted
from bap._values.fields import fields_of
from bap._values.values import (
    fold,
    labels,
)

_NONE, _NEEDED = (), object()
# For each field: its converter, or None for a time, and the value that means "not given".
_CONVERSIONS = tuple(
    (own.name, fields_of(Vessel)[own.name].converter(), _NEEDED if own.default else own.default)
    for own in fields(Vessel)
)
_FIELDS, _, _EMPTIES = zip(*_CONVERSIONS, strict=True)
_values_of = attrgetter(*_FIELDS)


def tidy_vessel(vessel: object, index: int, style: TimeStyle) -> Vessel:
    """The vessel with every value checked and in its one standard form."""
    if not isinstance(vessel, Vessel):
        raise InputError(f"must be a bap.Vessel, not {quoted(vessel)}")
    problems: list[str] = []
    values, changed = _values_of(vessel), type(vessel) is not Vessel
    given: dict[str, Any] = {}
    stated = compress(zip(_CONVERSIONS, values, strict=True), map(is_not, values, _EMPTIES))
    for (name, convert, empty), value in stated:
        if value is None and empty is _NONE:
            given[name] = _NONE
        elif (
            value is None
            and name == "handling"
            and (_follows_from_cranes(vessel) or vessel.handling_at is not _NONE)
        ):
            given[name] = None
        else:
            try:
                given[name] = (convert or style.tidy)(value, name)
            except InputError as error:
                problems.extend(error.problems)
                continue
        changed |= given[name] is not value
    if problems:
        raise InputError(*problems)
    if given["handling"] is None and not _follows_from_cranes(vessel):
        given |= at_timed_places(given["handling_at"], given.get("quay"), given.get("berths", ()))
        changed = True
    result = vessel
    if changed or vessel.name is None:
        given["name"] = given.get("name") or str(index + 1)
        result = Vessel(**given)
    if needs_cranes(result) or result.first_crane:
        _refuse_contrary_cranes(result)
    if (result.moves_left or 0) > (result.cargo or 1):
        raise InputError("has more moves left than it has in all; give or correct its moves")
    if result.demurrage and result.laytime is None:
        raise InputError("has a demurrage rate, but no laytime; give it")
    if result.start is not None and result.start < result.arrival:  # type: ignore[operator]
        raise InputError(
            f"is pinned to start at {time_text(result.start)}, before it arrives at "
            f"{time_text(result.arrival)}; change one of them"
        )
    return with_stay(result, result.start, result.departed) if has_fixed_stay(result) else result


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


def _follows_from_cranes(vessel: Vessel) -> bool:
    """Whether a handling time that is missing can be worked out. The values are still raw."""
    if vessel.handling is not None:
        return False
    counts = vessel.min_cranes, vessel.max_cranes, vessel.cranes
    return vessel.handling_by_cranes is not _NONE or (
        vessel.cargo is not None and any(count is not None for count in counts)
    )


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
