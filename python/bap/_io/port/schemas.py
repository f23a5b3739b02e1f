"""The columns that each kind of table has, and the headers that name them."""

import math
from collections.abc import Mapping
from dataclasses import replace

from bap._io.port.quantities import quantity_in, with_quantity
from bap._io.port.schema import Field, Schema
from bap._io.port.vocabulary import QUANTITIES
from bap._model.errors import InputError, quoted
from bap._model.spread import RISK_COLUMNS
from bap._model.values import fold


def _timed(
    name: str, event: str, headers: str | None = None, dates: str | None = None
) -> dict[str, Field]:
    """A time, and the column for its day if that stands apart."""
    events = event.split(",")
    meanings = ",".join(f"{e}{more}" for e in events for more in ("", " time", " date time"))
    return {
        name: Field("time", headers, meanings),
        f"{name}_date": Field("date", dates, ",".join(f"{e} date" for e in events)),
    }


WAYS = ("discharge", "load", "restow")  # the parts of a call's work, which add up


def _by_way(meaning: str) -> str:
    return ",".join(f"{way} {meaning}" for way in WAYS)


_RATE = Field("rate", None, f"rate,rate daily,{_by_way('rate')}")
_NAME = Field(
    "text",
    "vessel,vessel name,ship,ship name,name of vessel,name of ship",
    "vessel,name,vessel name",
)
_KIND = Field("text", "type,vessel type,ship type,type of ship,type of vessel", "kind,vessel kind")
_LENGTH = Field("length", "loa,length overall,vessel length,ship length", "length,vessel length")
_DRAFT = Field(
    "length",
    "draught,max draft,max draught,arrival draft,arrival draught",
    "draft,vessel draft,arrival draft",
)
_IMO = Field("text", "", "imo,imo number,vessel imo,vessel imo number")
_CRANES = Field(
    "number", "number of cranes,quay cranes,qcs,sts cranes", "cranes,cranes number,quay cranes"
)
_QUAY = "quay name,wharf,pier"
_ARRIVAL = (
    "eta,arrival time,arrives,estimated arrival,estimated time of arrival,arrival date time,"
    "eta time"
)
_DEPARTURE = "etd,departure time,estimated departure,estimated time of departure,etd time"
_FROM = "from position,start position,position from"
_TO = "to position,end position,position to"

CALLS = Schema(
    ("vessels", "calls", "call list", "ships"),
    {
        "name": _NAME,
        "imo": _IMO,
        "call_id": Field("text", "visit id,port call id", "call number,vessel call number"),
        "kind": _KIND,
        **_timed(
            "arrival", "arrival,vessel arrival,arrival roads", _ARRIVAL, "eta date,date of arrival"
        ),
        **_timed("actual_arrival", "actual arrival,actual arrival roads"),
        **_timed("berthing", "berthing,arrival berth", ""),
        **_timed("actual_berthing", "actual berthing,actual arrival berth", ""),
        **_timed(
            "departure",
            "departure,vessel departure,departure berth",
            _DEPARTURE,
            "etd date,date of departure",
        ),
        **_timed("actual_departure", "actual departure,actual departure berth"),
        "date": Field("date", None, "date,call date"),
        "handling": Field(
            "duration",
            "handling time,duration,operation time,service time,stay,port stay,berth time,"
            "time alongside",
            "stay,stay time,stay quay,stay berth,stay call",
        ),
        "laytime": Field("duration", None, "laytime"),
        "laytime_start": Field("time", "laytime starts,laytime commences,laytime commenced"),
        "notice": Field("time", None, "notice,notice time,notice date time"),
        "demurrage": Field("money", None, "demurrage,demurrage rate"),
        "needs": Field("number"),
        "after": Field("duration", "moors after,berths after"),
        "leaves_after": Field("duration", "sails after,departs after"),
        "connects_to": Field("duration", "connecting to"),
        "handling_at": Field("duration", "handling by berth,handling per berth"),
        "cargo": Field("amount", None, "cargo,cargo tonnes,cargo moves"),
        "moves": Field("amount", None, f"moves,moves number,{_by_way('')},{_by_way('moves')}"),
        "tonnes": Field("amount", None, f"tonnes,{_by_way('tonnes')}"),
        "moves_left": Field("amount", "remaining moves,moves remaining,moves to go,cargo left"),
        "rate": _RATE,
        "length": _LENGTH,
        "draft": _DRAFT,
        "fore_draft": Field("length", None, "fore draft,arrival fore draft"),
        "aft_draft": Field("length", None, "aft draft,arrival aft draft"),
        "departure_draft": Field(
            "length", "departure draught,draft out", "departure draft,vessel departure draft"
        ),
        "cranes": _CRANES,
        "min_cranes": Field("number", "minimum cranes,least cranes,min qc"),
        "max_cranes": Field("number", "maximum cranes,most cranes,max qc"),
        "first_crane": Field("number"),
        "handling_by_cranes": Field("duration"),
        "preferred_position": Field("length", "desired position,ideal position,best position"),
        "preferred_quay": Field("text", "preferred berth,home berth"),
        "min_position": Field("length"),
        "max_position": Field("length"),
        "weight": Field("number", "importance,priority weight"),
        "due": Field(
            "time", "due time,due date,deadline,window end,berth window end,window closes"
        ),
        "window_start": Field("time", "berth window start,window from,window opens"),
        "latest_departure": Field(
            "time",
            "hard deadline",
            "limit departure,limit departure time,limit departure date,limit departure date time",
        ),
        "start": Field("time", "pinned start,fixed start"),
        "position": Field("length", "pinned position,fixed position"),
        "quay": Field("text", f"pinned quay,fixed quay,{_QUAY}"),
        "berth": Field("text", None, "berth,berth name,berth number,quay,quay name,quay number"),
        "berths": Field("list", "usable berths,allowed berths", "allowed berth"),
        "status": Field("text", None, "status,call status,vessel status"),
        "cancelled": Field("text", None, "cancelled"),
        "own_columns": Field("text"),
        "measures": Field("number"),
        "movement": Field("text", None),
        "port": Field("text", None, "locode"),
    },
    (("arrival", "actual_arrival", "berthing", "actual_berthing"), ("length",)),
)
CRANE_COLUMNS = ("cranes", "min_cranes", "max_cranes", "first_crane", "handling_by_cranes")
STAY_FIELDS = ("handling", "departure", "actual_departure", "laytime")
REGISTER = Schema(
    ("register", "ship register"),
    {"name": _NAME, "imo": _IMO, "kind": _KIND, "length": _LENGTH, "draft": _DRAFT},
    (("name", "imo"), ("length", "draft", "kind")),
    most_rows=math.inf,
)
_EVENT_FIELDS = ("arrival", "berthing", "departure", "date")
DELAYS = Schema(
    ("delays", "history"),
    {
        **{
            name: CALLS.fields[name]
            for name in ("name", "imo", "call_id", "kind", "handling", "status", "cancelled")
        },
        **{
            name: field
            for name, field in CALLS.fields.items()
            if name.removeprefix("actual_").removesuffix("_date") in _EVENT_FIELDS
        },
        "arrival_delay": Field("duration", "arrival error,eta error"),
        "handling_delay": Field("duration", "handling error"),
    },
    (("arrival_delay", "handling_delay", "arrival", "departure", "handling"),),
)
QUAY = Schema(
    ("quay", "quays", "sections"),
    {
        "quay": Field("text", f"name,{_QUAY}", "quay,name,quay name,quay number"),
        "berth": Field("text", None, "berth,berth name,berth number"),
        "from": Field("length", f"start,{_FROM}", "from,start"),
        "to": Field("length", f"end,{_TO}", "to,end"),
        "length": Field("length", None, "length,quay length,berth length", takes_least=True),
        "max_length": Field(
            "length",
            "loa,max loa,loa limit,length limit,loa restriction",
            "vessel length,allowed length,allowed vessel length",
            True,
        ),
        "depth": Field(
            "length",
            "water depth,depth alongside,min depth,minimum depth,declared depth,design depth,"
            "charted depth",
            "depth,berth depth,quay depth,depth datum,draft,vessel draft,allowed draft,berth draft",
            takes_least=True,
        ),
        "kinds": Field(
            "list",
            "kind,type,types,accepts,accepted kinds,vessel types,ship types,cargoes",
            "kind,vessel kind,allowed kind,allowed vessel kind",
        ),
        "opens": Field(
            "time", "open from,available from", "opens,opens time,opens date,opens date time"
        ),
        "closes": Field(
            "time", "open until,available until", "closes,closes time,closes date,closes date time"
        ),
        "limits": Field("number"),
        "factor": Field("number", "handling factor", "factor,stay factor"),
        "rate": _RATE,
        "cranes": _CRANES,
        "crane_rate": Field("rate", "moves per crane hour,gross crane rate", "cranes rate"),
        "crane_loss": Field("number"),
        "bollard_spacing": Field("length"),
    },
    (("from", "length", "max_length", "berth"), ("to", "length", "max_length", "berth")),
    enough=("berth",),
)
BERTHS = Schema(("berths",), QUAY.fields, (("berth", "quay"),))
WINDOWS = Schema(
    ("windows",),
    {
        **_timed("start", "start,from,opens", "start time,begin,window start,sunrise"),
        **_timed("end", "end,to,closes", "end time,until,window end,sunset"),
        "date": Field("date", None, "date"),
        "direction": Field("text", "in/out,movement", "direction"),
        "vessels": Field("list", _NAME.headers, "vessel,vessel name,call number"),
        "kinds": QUAY.fields["kinds"],
        "berths": Field("list", "berth,quays,quay", "berth,berth name,berth number,quay,quay name"),
        "rule": Field("text", "", "rule"),
    },
    (("start",), ("end",)),
)
_REPEATING = {
    **_timed("start", "start,from", "start time,begin,shift start"),
    **_timed("end", "end,to", "end time,until,shift end"),
    "date": Field("date", None, "date"),
    "days": Field("text", "weekdays,weekday"),
}
STOPPAGES = Schema(
    ("stoppages", "bans"),
    {
        **_REPEATING,
        "stops": Field("text"),
        **{name: WINDOWS.fields[name] for name in ("direction", "vessels", "kinds", "berths")},
        "reason": Field("text", "cause,remark", "rule,name"),
    },
    (("start",), ("end",), ("stops",)),
)
CHANNEL = Schema(
    ("channel",),
    {
        "leg": Field("text", "name,reach,section"),
        "time": Field("duration", "sailing time,transit time,passage time,duration,transit"),
        "one_way": Field("text", "one way traffic,single lane"),
    },
    (("time",),),
)
POOLS = Schema(
    ("pools",),
    {
        "pool": Field("text", "name,resource"),
        "size": Field("number", "available,capacity,on duty"),
        "period": Field("duration", "held for"),
        "need": Field("number", "needs,default need,default needs"),
        "kinds": QUAY.fields["kinds"],
        "min_length": Field("length", "min loa,minimum length,from length"),
        **_REPEATING,
        "berths": Field("list", "berth,quays,quay"),
    },
    (("pool",), ("size",)),
    enough=("pool",),
)
TIDE = Schema(
    ("tide", "tides", "tide table"),
    {
        "time": Field("time", "t,utc,gmt,event date", "time,date time,tide time"),
        "time_date": Field("date", None, "date"),
        "height": Field(
            "length",
            "prediction,pred,predicted height,v,value,height value,reading,"
            "valeur,valor,wert,waarde,meting",
            "height,tide height,tide,height datum,tide height datum",
            takes_least=True,
        ),
        "water": Field("text", "hw/lw,lw/hw,h/l,high/low,hi/lo,event", "kind,tide kind,status"),
        "station": Field("text", "port", "station,station name,station number"),
    },
    (("time",), ("height",)),
    may_be_empty="height",
)
CLOSURES = Schema(
    ("closures",),
    {
        "quay": Field("text", _QUAY, "quay,quay name,quay number,berth,berth name,berth number"),
        "from": Field("length", _FROM, "from"),
        "to": Field("length", _TO, "to"),
        **_timed("start", "start", "start time,begin,closed from"),
        **_timed("end", "end", "end time,until,closed until"),
        "date": Field("date", None, "date"),
        "cranes": _CRANES,
        "first_crane": Field("number"),
        "crane": Field("text", "crane out"),
    },
    (("start",), ("end",)),
)
CRANES = Schema(
    ("cranes",),
    {
        "quay": Field("text", _QUAY),
        "crane": Field("text", "name,crane name,qc"),
        "from": Field("length", f"reach from,{_FROM}"),
        "to": Field("length", f"reach to,{_TO}"),
        "overlap": Field("length", "min overlap"),
    },
    (("from",), ("to",)),
)
BOLLARDS = Schema(
    ("bollards",),
    {
        "quay": Field("text", _QUAY),
        "bollard": Field("text", "name,number,bollard number"),
        "position": Field("length", "metre mark,meter mark,mark,chainage"),
    },
    (("position",),),
)
PLAN = Schema(
    ("plan",),
    {
        "call": Field("number"),
        "name": _NAME,
        "quay": Field("text", _QUAY),
        "start": Field("time", "start time,etb", "berthing,berthing time,berthing date time"),
        "end": Field("time", "end time"),
        "from": Field("length", f"position,{_FROM}"),
        "to": Field("length", _TO),
        "waiting": Field("text"),
        "arrival": Field("time", _ARRIVAL),
        **dict.fromkeys(("due", "late", "demurrage", "bollards", "imo", "call_id"), Field("text")),
        **dict.fromkeys(("window_start", "violations", "unlisted", *RISK_COLUMNS), Field("text")),
        "cranes": Field("number"),
        "first_crane": Field("number"),
        "spells": Field("duration", "crane spells"),
    },
    (("name",), ("start",), ("from",)),
)
SETTINGS = Schema(
    ("settings",), {"setting": Field("text"), "value": Field("text")}, (("setting",),)
)
REFERENCE = Schema(
    ("reference", "references"),
    {
        "instance": Field("text", "file,name"),
        "reference": Field("number", "best,value,optimum"),
        **dict.fromkeys(("bound", "constant", "no_wait"), Field("number")),
    },
    (("instance",), ("reference",)),
)
LATER_TABLES = (CHANNEL, POOLS, STOPPAGES, CRANES, BOLLARDS)  # which version 3 added
PORT_TABLES = (QUAY, BERTHS, CLOSURES, WINDOWS, TIDE, *LATER_TABLES, REGISTER, SETTINGS)
_MAPPABLE = (CALLS, QUAY, BERTHS, CLOSURES, WINDOWS, TIDE, *LATER_TABLES, PLAN, REGISTER, DELAYS)


def with_columns(schema: Schema, columns: Mapping[str, str]) -> Schema:
    """Takes its own entries, such as ``quay.depth``; bare ones are for the calls."""
    chosen = {}
    for key, header in columns.items():
        table, _, name = fold(str(key)).rpartition(".")
        owner = next((s for s in _MAPPABLE if (table or "calls") in s.titles), CALLS)
        known = owner.field_called(name) if table in ("", *owner.titles) else None
        quantity, is_limit = quantity_in(name)
        if known == "depth" and quantity_in(header) == ("draft", True):
            known, quantity, is_limit = None, "draft", True
        if "limits" in owner.fields:
            is_quantity = is_limit
        else:
            is_known = owner in (CALLS, REGISTER) and quantity in QUANTITIES.values()
            is_quantity = table == "measures" or (is_known and table in ("", *owner.titles))
        if known is None and not (quantity and is_quantity):
            raise InputError(
                f"--column: there is no column {quoted(key)} to map; use one of "
                f"{', '.join(owner.fields)}"
            )
        if owner.titles == schema.titles:
            if known is None:
                schema = with_quantity(schema, quantity, [str(header)])
                known = next(name for name, own in schema.quantities.items() if own == quantity)
            chosen[known] = str(header)
    return replace(schema, chosen=chosen)
