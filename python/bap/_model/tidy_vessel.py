"""Checks the values that a user gives for a vessel, and puts each in its standard form."""

from collections.abc import Callable, Collection
from functools import partial
from itertools import compress, pairwise
from operator import attrgetter, is_not
from typing import Any

from bap._model import limits
from bap._model.clock import TimeStyle, time_text
from bap._model.errors import InputError, quoted
from bap._model.values import (
    by_name,
    duration,
    fold,
    imo_number,
    label,
    labels,
    number,
    pairs,
    quantities,
    switch,
    units,
)
from bap._model.vessel import (
    Vessel,
    crane_count,
    crane_counts,
    has_fixed_stay,
    is_history,
    needs_cranes,
    with_stay,
)

_NONE = ()
_STATUSES = ("expected", "waiting", "alongside", "left")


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


def _status(value: object, what: str) -> str:
    if not isinstance(value, str) or value not in _STATUSES:
        raise InputError(f"{what} must be one of {', '.join(_STATUSES)}, not {quoted(value)}")
    return value


def _imo(value: object, what: str) -> str:
    if (digits := imo_number(value)) is None:
        raise InputError(f"{what} must have seven digits, not {quoted(value)}")
    return digits


def _handling_by_place(given: Any, what: str) -> tuple[tuple[Any, float], ...]:
    """Pairs of a place and a time. A place is a name, or (name or ``None``, from, to)."""
    listed = pairs(given, f"{what} must be a dictionary of place and time")
    times: dict[Any, float] = {}
    for place, time in listed:
        if isinstance(place, tuple | list) and len(place) in (2, 3):
            low, high = (number(end, f"a position in {what}") for end in place[-2:])
            key: Any = (label(place[0], "quay") if len(place) == 3 else None, low, high)
            if high <= low:
                raise InputError(
                    f"the stretch {quoted(place)} in {what} must end beyond its beginning"
                )
        elif (key := label(place, f"a place in {what}")) is None:
            raise InputError(f"a place in {what} has no name")
        times[key] = duration(time, f"the handling at {quoted(place)}", positive=True)
    if len({fold(str(key)) for key in times}) < len(listed):
        raise InputError(f"{what} has one place twice; remove one")
    stretches = sorted((fold(k[0] or ""), *k[1:]) for k in times if not isinstance(k, str))
    if any(one[0] == other[0] and other[1] < one[2] for one, other in pairwise(stretches)):
        raise InputError(f"two stretches in {what} overlap; make one end where the next begins")
    return tuple(
        sorted(
            times.items(),
            key=lambda pair: (
                (str(pair[0]),) if isinstance(pair[0], str) else (pair[0][0] or "", *pair[0][1:])
            ),
        )
    )


def _handling_by_cranes(given: Any, what: str) -> tuple[tuple[int, float], ...]:
    listed = pairs(given, f"{what} must be a dictionary of number and time")
    times = {
        crane_count(count, f"a number in {what}", positive=True): duration(
            time, f"the handling with {quoted(count)} cranes", positive=True
        )
        for count, time in listed
    }
    if len(times) < len(listed):
        raise InputError(f"{what} has one number twice; remove one")
    return tuple(sorted(times.items()))


def _measures(given: Any, what: str) -> tuple[tuple[str, float], ...]:
    measures = quantities(given, what)
    for name in {"length", "draft"}.intersection(dict(measures)):
        raise InputError(f"its {name} is an argument of its own; take it out of {what}")
    return measures


def _details(given: Any, what: str) -> tuple[tuple[str, str], ...]:
    """In the order given, without the empty ones."""
    listed = pairs(given, f"{what} must be a dictionary of heading and text")
    tidied = {
        label(key, f"a heading in {what}"): label(text, quoted(key), limits.CELL_TEXT)
        for key, text in listed
    }
    return tuple((key, text) for key, text in tidied.items() if key and text)


_NEEDED = object()
_gaps = partial(by_name, convert=duration, noun="time")
_positive = partial(number, positive=True)
# For each field: its converter, or None for a time, and the value that means "not given".
_CONVERSIONS: tuple[tuple[str, Callable[[Any, str], Any] | None, object], ...] = (
    ("arrival", None, _NEEDED),
    ("handling", partial(duration, positive=True), _NEEDED),
    ("length", _positive, _NEEDED),
    ("name", label, None),
    ("kind", label, None),
    ("draft", number, None),
    ("min_position", number, None),
    ("max_position", number, None),
    ("weight", number, _NEEDED),
    ("due", None, None),
    ("start", None, None),
    ("position", number, None),
    ("quay", label, None),
    ("imo", _imo, None),
    ("call_id", label, None),
    ("berthing", None, None),
    ("moored", None, None),
    ("berths", labels, _NONE),
    ("handling_at", _handling_by_place, _NONE),
    ("cargo", _positive, None),
    ("departure_draft", number, None),
    ("latest_departure", None, None),
    ("min_cranes", crane_count, None),
    ("max_cranes", crane_count, None),
    ("handling_by_cranes", _handling_by_cranes, _NONE),
    ("cranes", crane_count, None),
    ("first_crane", partial(crane_count, positive=True), None),
    ("preferred_position", partial(number, signed=True), None),
    ("preferred_quay", label, None),
    ("departure", None, None),
    ("departed", None, None),
    ("status", _status, None),
    ("needs", partial(by_name, convert=units, noun="number"), _NONE),
    ("after", _gaps, _NONE),
    ("leaves_after", _gaps, _NONE),
    ("laytime", duration, None),
    ("laytime_start", None, None),
    ("demurrage", number, None),
    ("moves_left", number, None),
    ("arrived", switch, False),
    ("window_start", None, None),
    ("measures", _measures, _NONE),
    ("rate", _positive, None),
    ("details", _details, _NONE),
)
_FIELDS, _, _EMPTIES = zip(*_CONVERSIONS, strict=True)
_values_of = attrgetter(*_FIELDS)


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
