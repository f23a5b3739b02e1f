"""Stretches of quay that are closed for a period."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from bap._model.quay import require_extent
from bap._rules.cranes import Rail
from bap._rules.outages import Outage
from bap._rules.rule import Columns, Rows, Rule, ends_of
from bap._values import limits
from bap._values.clock import TimeStyle
from bap._values.doubts import Answer
from bap._values.errors import InputError, Placed, quoted
from bap._values.fields import (
    CRANE_COUNT,
    DATE,
    FIRST_CRANE,
    FROM,
    QUAY_NAME,
    TO,
    Field,
    columns_of,
    declares,
    event_time,
    row_of,
    tidy_fields,
)
from bap._values.values import Time, crane_count, figure, label

if TYPE_CHECKING:
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.quays import Quays

_PLACE = "quay,quay name,quay number,berth,berth name,berth number"


@dataclass(frozen=True)
@declares
class Closure:
    """A stretch of quay that no vessel may use for a period.

    Parameters
    ----------
    from_position, to_position
        The stretch.
    start, end
        The period, in the same kind of time as the arrivals.
    quay
        The name of the quay; needed only if there are several.
    cranes, first_crane
        So many cranes, from that one up, stand idle in the stretch. No other can pass them.
    """

    from_position: Annotated[float, FROM.but(meanings="from", title="From (m)")]
    to_position: Annotated[float, TO.but(meanings="to", title="To (m)")]
    start: Annotated[
        Time, event_time("start", "start time,begin,closed from").but(title="Closed from")
    ]
    end: Annotated[Time, event_time("end", "end time,until,closed until").but(title="Until")]
    _: KW_ONLY
    quay: Annotated[str | None, QUAY_NAME.but(meanings=_PLACE, title="Quay or berth")] = None
    cranes: Annotated[int | None, CRANE_COUNT] = None
    first_crane: Annotated[int | None, FIRST_CRANE] = None

    def __post_init__(self) -> None:
        tidy_fields(self)
        require_extent(self)
        if self.first_crane is not None:
            count = 1 if self.cranes is None else crane_count(self.cranes, "cranes", positive=True)
            object.__setattr__(self, "cranes", count)
        elif self.cranes:
            raise InputError("does not say which cranes it takes; give its first_crane")


def _is_outage(values: dict[str, Any]) -> bool:
    return bool({"crane", "first_crane"} & set(values)) and not {"from", "to"} & set(values)


def _cranes_out(values: dict[str, Any]) -> list[int | str]:
    if "crane" in values:
        return [values["crane"]]
    first = crane_count(values["first_crane"], "first_crane", positive=True)
    return [*range(first, first + crane_count(values.get("cranes", 1), "cranes", positive=True))]


def tidy_closure(closure: Closure, quays: "Quays", style: TimeStyle) -> Closure:
    start, end = style.period(closure.start, closure.end)
    quay, low, high = quays.extents[quays.named(label(closure.quay, "quay"))]
    if closure.to_position <= low or closure.from_position >= high:
        raise InputError(
            f"lies outside quay {quoted(quay)}, which runs from {figure(low)} to "
            f"{figure(high)}; correct 'from' and 'to'"
        )
    there = quays.rails.get(quay, Rail()).cranes
    if closure.first_crane and (last := closure.first_crane + (closure.cranes or 1) - 1) > there:
        raise InputError(f"takes crane {last}, but quay {quoted(quay)} has {there}; correct it")
    return replace(closure, start=start, end=end, quay=quay)


def _read(records: "Records", quays: "Quays | None") -> dict[str, Any]:
    """A row without 'from' and 'to' closes its whole quay, unless it names cranes."""
    found: dict[str, Placed[Any]] = {"closures": Placed([], []), "outages": Placed([], [])}
    for place, values in records:
        with records.problems.at(place):
            period = records.period("closure", place, values)
            if "crane" in values or _is_outage(values):
                for crane in _cranes_out(values):
                    found["outages"].add(Outage(crane, **period, quay=values.get("quay")), place)
            if not _is_outage(values) and (own := _closure(records, place, values | period, quays)):
                found["closures"].add(own, place)
    return found


def _closure(
    records: "Records", place: str, values: dict[str, Any], quays: "Quays | None"
) -> Closure | None:
    if not {"from", "to"} <= values.keys():
        if quays is None:
            return None
        _, low, high = quays.extents[quays.named(values.get("quay"))]
        values = {"from": low, "to": high} | values
    if values.get("cranes") and "first_crane" not in values:
        if quays and quays.rails:
            answer = Answer("no crane stands idle there", "columns.closures.cranes", "")
            records.doubt(place, "does not say which cranes it takes; give its first_crane", answer)
        del values["cranes"]
    return Closure(**records.arguments(values, Closure))


def _rows(instance: "Instance") -> Rows:
    return [*map(row_of, instance.closures)] + [
        {"quay": o.quay, "start": o.start, "end": o.end, "first_crane": o.crane}
        for o in instance.outages
    ]


RULE = Rule(
    "closures",
    holds=Closure,
    most=limits.CLOSURES,
    tidy=lambda closure, port: tidy_closure(closure, port.quays, port.style),
    times=lambda instance: ends_of(instance.closures),
    columns=Columns(
        columns_of(Closure) | {"date": DATE, "crane": Field("text", "crane out")},
        needs=(("start",), ("end",)),
        telling=("from to start end", "crane start end", "first_crane start end"),
        template="quay from to start end",
        may_be_another=False,
    ),
    read=_read,
    rows=_rows,
    reasons={"closure": "its place is closed"},
)
