"""One call of one vessel."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import Annotated, Any, Literal

from bap._model.vessel_values import (
    tidy_details,
    tidy_handling_at,
    tidy_handling_by_cranes,
    tidy_imo,
    tidy_measures,
)
from bap._values.clock import time_text
from bap._values.errors import InputError, quoted
from bap._values.fields import (
    CRANE_COUNT,
    FIRST_CRANE,
    NAME,
    QUAY_NAME,
    RATE,
    Field,
    declares,
    event_time,
    one_of,
    positive,
)
from bap._values.values import Time, by_name, crane_count, duration, number, switch, units

_ARRIVAL = (
    "eta,arrival time,arrives,estimated arrival,estimated time of arrival,arrival date time,"
    "eta time"
)
_DEPARTURE = "etd,departure time,estimated departure,estimated time of departure,etd time"
_LATEST = ",".join(f"limit departure{more}" for more in ("", " time", " date", " date time"))
_GAPS = Field("duration", tidy=partial(by_name, convert=duration, noun="time"), role="link")
_CRANES = Field("number", tidy=crane_count)


@dataclass(frozen=True, slots=True)
@declares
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

    # fmt: off
    arrival: Annotated[Time, event_time(
        "arrival,vessel arrival,arrival roads", _ARRIVAL, "eta date,date of arrival"
    ).but(title="ETA")]
    handling: Annotated[float, Field(
        "duration",
        "handling time,duration,operation time,service time,stay,port stay,berth time,"
        "time alongside",
        "stay,stay time,stay quay,stay berth,stay call",
        tidy=partial(duration, positive=True), title="Handling (h)",
    )]
    length: Annotated[float, Field(
        "length", "loa,length overall,vessel length,ship length", "length,vessel length",
        tidy=positive, title="Length (m)",
    )]
    _: KW_ONLY
    name: Annotated[str | None, NAME.but(title="Vessel")] = None
    kind: Annotated[str | None, Field(
        "text", "type,vessel type,ship type,type of ship,type of vessel", "kind,vessel kind",
        title="Kind",
    )] = None
    imo: Annotated[str | None, Field(
        "text", "", "imo,imo number,vessel imo,vessel imo number", tidy=tidy_imo, role="label"
    )] = None
    call_id: Annotated[str | None, Field(
        "text", "visit id,port call id", "call number,vessel call number", role="label"
    )] = None

    # Where it can lie.
    draft: Annotated[float | None, Field(
        "length", "draught,max draft,max draught,arrival draft,arrival draught",
        "draft,vessel draft,arrival draft", title="Draft (m)",
    )] = None
    departure_draft: Annotated[float | None, Field(
        "length", "departure draught,draft out", "departure draft,vessel departure draft",
        title="Sailing draft (m)",
    )] = None
    measures: Annotated[
        Mapping[str, float] | Collection[tuple[str, float]], Field("number", tidy=tidy_measures)
    ] = ()
    min_position: Annotated[float | None, Field("length")] = None
    max_position: Annotated[float | None, Field("length")] = None
    berths: Annotated[
        Collection[str], Field("list", "usable berths,allowed berths", "allowed berth")
    ] = ()

    # Its work.
    handling_at: Annotated[Mapping[Any, Any] | Collection[tuple[Any, float]], Field(
        "duration", "handling by berth,handling per berth", tidy=tidy_handling_at
    )] = ()
    cargo: Annotated[float | None, Field(
        "amount", None, "cargo,cargo tonnes,cargo moves", tidy=positive, title="Moves or tonnes"
    )] = None
    rate: Annotated[float | None, RATE] = None
    min_cranes: Annotated[int | None, _CRANES.but(
        headers="minimum cranes,least cranes,min qc", title="Least cranes"
    )] = None
    max_cranes: Annotated[int | None, _CRANES.but(
        headers="maximum cranes,most cranes,max qc", title="Most cranes"
    )] = None
    handling_by_cranes: Annotated[Mapping[int, Any] | Collection[tuple[int, float]], Field(
        "duration", tidy=tidy_handling_by_cranes
    )] = ()

    # What it costs.
    window_start: Annotated[Time | None, Field(
        "time", "berth window start,window from,window opens", role="label", title="Window opens"
    )] = None
    due: Annotated[Time | None, Field(
        "time", "due time,due date,deadline,window end,berth window end,window closes",
        title="Due to leave",
    )] = None
    preferred_position: Annotated[float | None, Field(
        "length", "desired position,ideal position,best position",
        tidy=partial(number, signed=True), title="Preferred position (m)",
    )] = None
    preferred_quay: Annotated[str | None, Field("text", "preferred berth,home berth")] = None
    weight: Annotated[float, Field("number", "importance,priority weight", title="Priority")] = 1
    laytime: Annotated[float | None, Field("duration", None, "laytime")] = None
    laytime_start: Annotated[
        Time | None, Field("time", "laytime starts,laytime commences,laytime commenced")
    ] = None
    demurrage: Annotated[float | None, Field("money", None, "demurrage,demurrage rate")] = None

    # What binds it.
    latest_departure: Annotated[Time | None, Field("time", "hard deadline", _LATEST)] = None
    needs: Annotated[Mapping[str, int] | Collection[tuple[str, int]], Field(
        "number", tidy=partial(by_name, convert=units, noun="number")
    )] = ()
    after: Annotated[Mapping[str, Any] | Collection[tuple[str, float]], _GAPS.but(
        headers="moors after,berths after"
    )] = ()
    leaves_after: Annotated[Mapping[str, Any] | Collection[tuple[str, float]], _GAPS.but(
        headers="sails after,departs after"
    )] = ()
    start: Annotated[Time | None, Field("time", "pinned start,fixed start", role="pin")] = None
    position: Annotated[
        float | None, Field("length", "pinned position,fixed position", role="pin")
    ] = None
    quay: Annotated[
        str | None, Field("text", f"pinned quay,fixed quay,{QUAY_NAME.headers}", role="pin")
    ] = None
    cranes: Annotated[int | None, CRANE_COUNT.but(role="pin")] = None
    first_crane: Annotated[int | None, FIRST_CRANE.but(role="pin")] = None

    # What the port has planned, and what has happened.
    berthing: Annotated[
        Time | None, event_time("berthing,arrival berth", "").but(role="label")
    ] = None
    departure: Annotated[Time | None, event_time(
        "departure,vessel departure,departure berth", _DEPARTURE, "etd date,date of departure"
    ).but(role="fact")] = None
    arrived: Annotated[bool, event_time("actual arrival,actual arrival roads").but(
        tidy=switch, role="fact", column="actual_arrival"
    )] = False
    moored: Annotated[Time | None, event_time("actual berthing,actual arrival berth", "").but(
        role="fact", column="actual_berthing"
    )] = None
    departed: Annotated[Time | None, event_time("actual departure,actual departure berth").but(
        role="fact", column="actual_departure"
    )] = None
    status: Annotated[Literal["expected", "waiting", "alongside", "left"] | None, Field(
        "text", None, "status,call status,vessel status",
        tidy=one_of("expected", "waiting", "alongside", "left"), role="fact",
    )] = None
    moves_left: Annotated[float | None, Field(
        "amount", "remaining moves,moves remaining,moves to go,cargo left", role="fact"
    )] = None
    details: Annotated[Mapping[str, Any] | Collection[tuple[str, str]], Field(
        "text", tidy=tidy_details, role="label", column="own_columns"
    )] = field(default=(), compare=False)
    # fmt: on


_BLANK = Vessel(0, 1, 1)


class Calls(tuple[Vessel, ...]):
    """An instance's vessels, in their standard form."""

    stated = frozenset(own.name for own in fields(Vessel))  # no vessel sets any other field


def having(vessels: Sequence[Vessel], *names: str) -> list[int]:
    """The indices of those that set any of these optional fields."""
    if isinstance(vessels, Calls) and vessels.stated.isdisjoint(names):
        return []
    values_of = attrgetter(*names)
    usual = values_of(_BLANK)
    return [i for i, own in enumerate(map(values_of, vessels)) if own != usual]


CRANE_NEEDS = "max_cranes", "cranes", "min_cranes", "handling_by_cranes"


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
