"""One call of one vessel."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from functools import partial
from itertools import compress, pairwise
from operator import attrgetter, is_not
from typing import Any, Literal

from bap._model import limits
from bap._model.clock import TimeStyle, time_text
from bap._model.errors import InputError, quoted
from bap._model.values import Time, duration, fold, imo_number, label, labels, number, switch, units

_NONE = ()
_STATUSES = ("expected", "waiting", "alongside", "left")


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
        If `handling` is ``None``, it can use only the places that are named here.
    cargo
        Its moves or tonnes, for places that have a `rate`.
    departure_draft
        Its draft when it leaves, if `draft` is only that on arrival. Its place must take both.
    latest_departure
        Unlike `due`, a hard rule.
    min_cranes, max_cranes
        It keeps a run of so many adjacent cranes for its stay. With its most it takes its
        `handling`, and with fewer longer; but at a quay with a `crane_rate`, its `cargo` decides.
        Without any of these four arguments it needs no crane.
    handling_by_cranes
        Its handling time for each number of cranes that it can have, as in ``{2: 14, 3: 10}``.
        With this, or with a cargo and a crane rate, `handling` may be ``None``.
    cranes, first_crane
        Pin its number of cranes, and the lowest of them, counting from 1.
    preferred_position, preferred_quay
        Where its low end should lie, at a cost for the distance. At any other quay or berth, the
        distance is the length of the longest.
    departure
        When the port expects it to leave. Only `replan` goes by it, once the vessel has moored.
    departed
        When it really left, which `replan` takes as a fact. If its start is pinned too, it stays
        from the one to the other, whatever its handling, its place and the tide.
    status
        ``"expected"``, ``"waiting"`` (at anchor), ``"alongside"`` or ``"left"``, which `replan`
        takes as a fact.
    needs
        Its units of each `Pool`, as in ``{"pilots": 1, "tugs": 2}``, in place of that pool's
        default.
    after, leaves_after
        It moors, or leaves, at least so long after other calls have left, as in ``{"Feeder": 2}``.
        A call is given by its name or call number.
    laytime, laytime_start, demurrage
        The time that it is allowed, from when (by default its arrival), and the money for each day
        that it leaves later. Part of a day counts in proportion; with plain numbers a day is 24.
    moves_left
        The part of its `cargo` that is still to be handled, or without a cargo that share of its
        work. `replan` goes by it once the vessel has moored.
    arrived
        Its `arrival` is a fact (an ATA) and no estimate, so `Delays` do not apply to it.
    window_start
        When its agreed berth window opens; `due` is its end. It is no rule: charts draw it.
    details
        The planner's own columns, as in ``{"Agent": "Nordhavn", "Service": "AE1"}``, which reports
        and plan files carry. They do not count when vessels are compared.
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
    min_cranes: int | None = None
    max_cranes: int | None = None
    handling_by_cranes: Mapping[int, Any] | Collection[tuple[int, float]] = ()
    cranes: int | None = None
    first_crane: int | None = None
    preferred_position: float | None = None
    preferred_quay: str | None = None
    departure: Time | None = None
    departed: Time | None = None
    status: Literal["expected", "waiting", "alongside", "left"] | None = None
    needs: Mapping[str, int] | Collection[tuple[str, int]] = ()
    after: Mapping[str, Any] | Collection[tuple[str, float]] = ()
    leaves_after: Mapping[str, Any] | Collection[tuple[str, float]] = ()
    laytime: float | None = None
    laytime_start: Time | None = None
    demurrage: float | None = None
    moves_left: float | None = None
    arrived: bool = False
    window_start: Time | None = None
    details: Mapping[str, Any] | Collection[tuple[str, str]] = field(default=(), compare=False)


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


def has_fixed_stay(vessel: Vessel) -> bool:
    """Its `handling` is then that stay."""
    return vessel.departed is not None and vessel.start is not None


def with_stay(vessel: Vessel, start: Any, end: Any) -> Vessel:
    if end <= start:
        raise InputError(
            f"has departed at {time_text(end)}, which is not after its start at "
            f"{time_text(start)}; correct one of them"
        )
    stay = duration(end - start if isinstance(end, datetime) else round(end - start, 12), "stay")
    return replace(vessel, start=start, departed=end, handling=stay)


def _status(value: object, what: str) -> str:
    if not isinstance(value, str) or value not in _STATUSES:
        raise InputError(f"{what} must be one of {', '.join(_STATUSES)}, not {quoted(value)}")
    return value


def _imo(value: object, what: str) -> str:
    if (digits := imo_number(value)) is None:
        raise InputError(f"{what} must have seven digits, not {quoted(value)}")
    return digits


def _pairs(given: Any, demand: str) -> list[tuple[Any, Any]]:
    try:
        return [
            (key, time) for key, time in (given.items() if isinstance(given, Mapping) else given)
        ]
    except (TypeError, ValueError):
        raise InputError(f"{demand}, not {quoted(given)}") from None


def _handling_by_place(given: Any, what: str) -> tuple[tuple[Any, float], ...]:
    """Pairs of a place and a time. A place is a name, or (name or ``None``, from, to)."""
    pairs = _pairs(given, f"{what} must be a dictionary of place and time")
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


def crane_count(value: object, what: str, positive: bool = False) -> int:
    count = number(value, what, positive=positive)
    if count % 1 or count > limits.CRANES:
        raise InputError(
            f"{what} must be a whole number up to {limits.CRANES}, not {quoted(value)}"
        )
    return int(count)


def _handling_by_cranes(given: Any, what: str) -> tuple[tuple[int, float], ...]:
    pairs = _pairs(given, f"{what} must be a dictionary of number and time")
    times = {
        crane_count(count, f"a number in {what}", positive=True): duration(
            time, f"the handling with {quoted(count)} cranes", positive=True
        )
        for count, time in pairs
    }
    if len(times) < len(pairs):
        raise InputError(f"{what} has one number twice; remove one")
    return tuple(sorted(times.items()))


def _by_name(
    given: Any, what: str, convert: Callable[[Any, str], float], noun: str
) -> tuple[tuple[str, float], ...]:
    pairs = [
        (label(name, f"a name in {what}") or "", convert(value, f"{quoted(name)} in {what}"))
        for name, value in _pairs(given, f"{what} must be a dictionary of name and {noun}")
    ]
    if len({fold(name) for name, _ in pairs} - {""}) < len(pairs):
        raise InputError(f"{what} has one name twice, or an empty one; remove it")
    return tuple(sorted(pairs))


def _details(given: Any, what: str) -> tuple[tuple[str, str], ...]:
    """In the order given, without the empty ones."""
    pairs = _pairs(given, f"{what} must be a dictionary of heading and text")
    tidied = {label(key, f"a heading in {what}"): label(text, quoted(key)) for key, text in pairs}
    return tuple((key, text) for key, text in tidied.items() if key and text)


def detail_columns(vessels: Sequence[Vessel]) -> dict[str, list[str]]:
    """By heading, a text for each vessel."""
    own = [dict(vessel.details) for vessel in vessels]
    headings = dict.fromkeys(heading for details in own for heading in details)
    return {heading: [details.get(heading, "") for details in own] for heading in headings}


_NEEDED = object()
_gaps = partial(_by_name, convert=duration, noun="time")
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
    ("needs", partial(_by_name, convert=units, noun="number"), _NONE),
    ("after", _gaps, _NONE),
    ("leaves_after", _gaps, _NONE),
    ("laytime", duration, None),
    ("laytime_start", None, None),
    ("demurrage", number, None),
    ("moves_left", number, None),
    ("arrived", switch, False),
    ("window_start", None, None),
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


def needs_cranes(vessel: Vessel) -> bool:
    return bool(
        vessel.max_cranes or vessel.cranes or vessel.min_cranes or vessel.handling_by_cranes
    )


def crane_counts(vessel: Vessel) -> list[int]:
    """Those that it can be worked with, ascending and whatever is pinned; [0] if it needs none."""
    least, most = vessel.min_cranes, vessel.max_cranes
    if listed := dict(vessel.handling_by_cranes):
        return [q for q in listed if (least or 1) <= q <= (q if most is None else most)]
    if most is None:
        most = max(least or 0, vessel.cranes or 0)
        least = least or most
    return list(range(least or min(1, most), most + 1))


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


def deepest_draft(vessel: Vessel) -> float | None:
    return (
        vessel.draft
        if vessel.departure_draft is None
        else max(vessel.draft or 0, vessel.departure_draft)
    )


def is_history(vessel: Vessel) -> bool:
    """Whether its berth is a fact, to which no rule applies."""
    if vessel.moored is None:
        return False
    return None not in (vessel.start, vessel.position) and (
        not needs_cranes(vessel) or None not in (vessel.cranes, vessel.first_crane)
    )


def describe(vessel: object, index: int) -> str:
    """How a message names a vessel; the number tells two calls of one ship apart."""
    name = getattr(vessel, "name", None)
    if name is None or str(name) == str(index + 1):
        return f"vessel {index + 1}"
    return f"vessel {index + 1} {quoted(name)}"
