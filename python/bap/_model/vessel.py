"""One call of one vessel."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from typing import Any, Literal

from bap._model import limits
from bap._model.clock import time_text
from bap._model.errors import InputError, quoted
from bap._model.values import Time, duration, number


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
    measures
        Its figures for the places' `limits`, as in ``{"beam": 32, "dwt": 60_000}``.
    rate
        The most of its `cargo` that it can handle in an hour, however fast its place or cranes are.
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
    measures: Mapping[str, float] | Collection[tuple[str, float]] = ()
    rate: float | None = None
    details: Mapping[str, Any] | Collection[tuple[str, str]] = field(default=(), compare=False)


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


def crane_count(value: object, what: str, positive: bool = False) -> int:
    count = number(value, what, positive=positive)
    if count % 1 or count > limits.CRANES:
        raise InputError(
            f"{what} must be a whole number up to {limits.CRANES}, not {quoted(value)}"
        )
    return int(count)


def detail_columns(vessels: Sequence[Vessel]) -> dict[str, list[str]]:
    """By heading, a text for each vessel."""
    own = [dict(vessel.details) for vessel in vessels]
    headings = dict.fromkeys(heading for details in own for heading in details)
    return {heading: [details.get(heading, "") for details in own] for heading in headings}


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


def deepest_draft(vessel: Vessel) -> float | None:
    return (
        vessel.draft
        if vessel.departure_draft is None
        else max(vessel.draft or 0, vessel.departure_draft)
    )


def measure_of(vessel: Vessel, quantity: str) -> float | None:
    if quantity in ("length", "draft"):
        return vessel.length if quantity == "length" else deepest_draft(vessel)
    return dict(vessel.measures).get(quantity)


def has_moored(vessel: Vessel) -> bool:
    """By what the list says of it. An end beside a pinned start may be only a plan."""
    has_left = vessel.departed is not None and vessel.start is None
    return has_left or vessel.moored is not None or vessel.status in ("alongside", "left")


def without_facts(vessel: Vessel) -> Vessel:
    """As if it were still to come. Its own berthing time stays, to be compared with."""
    if vessel.start is not None:
        return vessel
    berthing = vessel.berthing if vessel.moored is None else vessel.moored
    return replace(
        vessel, berthing=berthing, moored=None, departed=None, status=None, moves_left=None
    )


def is_history(vessel: Vessel) -> bool:
    """Whether its start and its berth are facts. The rules bind only what is left to decide."""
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
