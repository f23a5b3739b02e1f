"""One call of one vessel."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import Any

from bap._model.clock import TimeStyle, time_text
from bap._model.errors import InputError, quoted
from bap._model.values import Time, duration, fold, imo_number, label, labels, number

_NONE = ()


@dataclass(frozen=True, slots=True)
class Vessel:
    """One call at the port. The values are checked when an `Instance` is made of it.

    Parameters
    ----------
    arrival
        A plain number, or a clock time (``datetime``, ``numpy.datetime64`` or ISO 8601 text).
    handling
        The time at the berth: a number (hours, with clock times), a ``timedelta`` or text such as
        ``"90min"``.
    length
        In the unit of the quay's positions: metres, or berths.
    name
        Need not be unique. By default the vessel's number, counting from 1.
    kind, draft
        Decide which sections of the quay it may use.
    min_position, max_position
        The whole vessel must lie between these.
    weight
        Multiplies its waiting and its tardiness.
    due
        The departure time after which it is tardy.
    start, position, quay
        Pin it to a time, to a position of its low end, or to a named quay.
    imo
        The ship's IMO number, which stays when it is renamed.
    call_id
        The port's own number for this call, by which `replan` knows it again.
    berthing
        When the port itself plans to berth it. It is no pin: the summary compares with it.
    moored
        When it really moored. The summary compares with it, and `replan` takes it as a fact. If its
        start and position are pinned too, it lies there whatever the rules say, and only the other
        vessels must keep clear.
    berths
        The names of the berths or quays that it can use. By default all that suit it.
    handling_at
        Its handling time where that differs: by name, as in ``{"B1": 12}``, or for the positions of
        its low end from one up to another, as in ``{("North", 0, 200): 14}``. A stretch comes
        before its quay, and both before a `factor` or `rate`. With one quay, ``(0, 200)`` will do.
    cargo
        Its moves or tonnes, for places that have a `rate`.
    departure_draft
        Its draft when it leaves, if `draft` is only that on arrival. Its place must take both.
    latest_departure
        Unlike `due`, a hard rule.
    """

    arrival: Time
    handling: float
    length: float
    _: KW_ONLY
    name: str | None = None
    kind: str | None = None
    draft: float | None = None
    min_position: float | None = None
    max_position: float | None = None
    weight: float = 1
    due: Time | None = None
    start: Time | None = None
    position: float | None = None
    quay: str | None = None
    imo: str | None = None
    call_id: str | None = None
    berthing: Time | None = None
    moored: Time | None = None
    berths: Collection[str] = ()
    handling_at: Mapping[Any, Any] | Collection[tuple[Any, float]] = ()
    cargo: float | None = None
    departure_draft: float | None = None
    latest_departure: Time | None = None


def tidy_vessel(vessel: object, index: int, style: TimeStyle) -> Vessel:
    """The vessel with every value checked and in its one standard form."""
    if not isinstance(vessel, Vessel):
        raise InputError(f"must be a bap.Vessel, not {quoted(vessel)}")
    problems: list[str] = []

    def tidy(field: str, convert: Callable[..., Any], needed: bool = False, **rules: bool) -> Any:
        value = getattr(vessel, field)
        if value is None and not needed:
            return None
        try:
            return convert(value, field, **rules)
        except InputError as error:
            problems.extend(error.problems)
            return None

    result = Vessel(
        tidy("arrival", style.tidy, needed=True),
        tidy("handling", duration, needed=True, positive=True),
        tidy("length", number, needed=True, positive=True),
        name=tidy("name", label) or str(index + 1),
        kind=tidy("kind", label),
        draft=tidy("draft", number),
        min_position=tidy("min_position", number),
        max_position=tidy("max_position", number),
        weight=tidy("weight", number, needed=True),
        due=tidy("due", style.tidy),
        start=tidy("start", style.tidy),
        position=tidy("position", number),
        quay=tidy("quay", label),
        imo=tidy("imo", _imo),
        call_id=tidy("call_id", label),
        berthing=tidy("berthing", style.tidy),
        moored=tidy("moored", style.tidy),
        berths=() if vessel.berths is _NONE else tidy("berths", labels) or (),
        handling_at=()
        if vessel.handling_at is _NONE
        else tidy("handling_at", _handling_by_place) or (),
        cargo=tidy("cargo", number, positive=True),
        departure_draft=tidy("departure_draft", number),
        latest_departure=tidy("latest_departure", style.tidy),
    )
    if problems:
        raise InputError(*problems)
    if result.start is not None and result.start < result.arrival:  # type: ignore[operator]
        raise InputError(
            f"is pinned to start at {time_text(result.start)}, before it arrives at "
            f"{time_text(result.arrival)}; change one of them"
        )
    return result


def _imo(value: object, what: str) -> str:
    if (digits := imo_number(value)) is None:
        raise InputError(f"{what} must have seven digits, not {quoted(value)}")
    return digits


def _handling_by_place(given: Any, what: str) -> tuple[tuple[Any, float], ...]:
    """Pairs of a place and a time. A place is a name, or (name or ``None``, from, to)."""
    try:
        pairs = [
            (place, time)
            for place, time in (given.items() if isinstance(given, Mapping) else given)
        ]
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be a dictionary of place and time, not {quoted(given)}"
        ) from None
    times: dict[Any, float] = {}
    for place, time in pairs:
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
    if len({fold(str(key)) for key in times}) < len(pairs):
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


def deepest_draft(vessel: Vessel) -> float | None:
    return (
        vessel.draft
        if vessel.departure_draft is None
        else max(vessel.draft or 0, vessel.departure_draft)
    )


def is_history(vessel: Vessel) -> bool:
    """Whether its berth is a fact, to which no rule applies."""
    return None not in (vessel.moored, vessel.start, vessel.position)


def describe(vessel: object, index: int) -> str:
    """How a message names a vessel; the number tells two calls of one ship apart."""
    name = getattr(vessel, "name", None)
    if name is None or str(name) == str(index + 1):
        return f"vessel {index + 1}"
    return f"vessel {index + 1} {quoted(name)}"
