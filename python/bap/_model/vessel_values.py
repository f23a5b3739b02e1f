"""The checks of those of a vessel's values that are no plain number, name or time."""

from itertools import pairwise
from typing import Any

from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.values import (
    crane_count,
    duration,
    fold,
    imo_number,
    label,
    number,
    pairs,
    quantities,
)


def tidy_imo(value: object, what: str) -> str:
    if (digits := imo_number(value)) is None:
        raise InputError(f"{what} must have seven digits, not {quoted(value)}")
    return digits


def tidy_handling_at(given: Any, what: str) -> tuple[tuple[Any, float], ...]:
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


def tidy_handling_by_cranes(given: Any, what: str) -> tuple[tuple[int, float], ...]:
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


def tidy_measures(given: Any, what: str) -> tuple[tuple[str, float], ...]:
    measures = quantities(given, what)
    for name in {"length", "draft"}.intersection(dict(measures)):
        raise InputError(f"its {name} is an argument of its own; take it out of {what}")
    return measures


def tidy_details(given: Any, what: str) -> tuple[tuple[str, str], ...]:
    """In the order given, without the empty ones."""
    listed = pairs(given, f"{what} must be a dictionary of heading and text")
    tidied = {
        label(key, f"a heading in {what}"): label(text, quoted(key), limits.CELL_TEXT)
        for key, text in listed
    }
    return tuple((key, text) for key, text in tidied.items() if key and text)
