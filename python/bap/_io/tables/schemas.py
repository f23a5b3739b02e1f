"""The columns that each kind of table has, and the headers that name them."""

import math
from collections.abc import Mapping
from dataclasses import replace

from bap._io.cells.vocabulary import QUANTITIES
from bap._io.tables.quantities import quantity_in, with_quantity
from bap._io.tables.schema import Schema
from bap._model.outcomes import RISK_COLUMNS
from bap._model.quay import Berth, Section
from bap._model.vessel import Vessel
from bap._rules.registry import RULES
from bap._values.errors import InputError, quoted
from bap._values.fields import FROM, NAME, QUAY_NAME, TO, WAYS, Field, columns_of
from bap._values.values import fold


def _with_days(fields: Mapping[str, Field]) -> dict[str, Field]:
    """Each time is followed by the column for its day, if it may have one."""
    found = {}
    for name, field in fields.items():
        found[name] = field
        if field.day:
            found[f"{name}_date"] = Field("date", *field.day)
    return found


def _by_way(meaning: str) -> str:
    return ",".join(f"{way} {meaning}" for way in WAYS)


_VESSEL = columns_of(Vessel)
# A time of day without a date follows the one before it here.
_IN_TURN = (
    "arrival", "actual_arrival", "berthing", "actual_berthing", "departure", "actual_departure",
    "laytime_start", "notice", "due", "window_start",
)  # fmt: skip
_CALL_COLUMNS = _VESSEL | {  # and those from which a vessel's fields are worked out
    "date": Field("date", None, "date,call date"),
    "notice": Field("time", None, "notice,notice time,notice date time"),
    "connects_to": Field("duration", "connecting to"),
    "moves": Field("amount", None, f"moves,moves number,{_by_way('')},{_by_way('moves')}"),
    "tonnes": Field("amount", None, f"tonnes,{_by_way('tonnes')}"),
    "fore_draft": Field("length", None, "fore draft,arrival fore draft"),
    "aft_draft": Field("length", None, "aft draft,arrival aft draft"),
    "berth": Field("text", None, "berth,berth name,berth number,quay,quay name,quay number"),
    "cancelled": Field("text", None, "cancelled"),
    "movement": Field("text", None),
    "port": Field("text", None, "locode"),
}
CALLS = Schema(
    ("vessels", "calls", "call list", "ships"),
    _with_days({name: _CALL_COLUMNS[name] for name in ("name", *_IN_TURN)} | _CALL_COLUMNS),
    (("arrival", "actual_arrival", "berthing", "actual_berthing"), ("length",)),
    template="name kind arrival handling length draft",
)
CRANE_COLUMNS = ("cranes", "min_cranes", "max_cranes", "first_crane", "handling_by_cranes")
STAY_FIELDS = ("handling", "departure", "actual_departure", "laytime")
REGISTER = Schema(
    ("register", "ship register"),
    {name: _VESSEL[name] for name in ("name", "imo", "kind", "length", "draft")},
    (("name", "imo"), ("length", "draft", "kind")),
    most_rows=math.inf,
    telling=("imo length", "imo draft", "name length draft"),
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
    template="kind arrival_delay handling_delay",
)
_MAX_LENGTH = Field(
    "length",
    "loa,max loa,loa limit,length limit,loa restriction",
    "vessel length,allowed length,allowed vessel length",
    takes_least=True,
)
QUAY = Schema(
    ("quay", "quays", "sections"),
    columns_of(Section) | columns_of(Berth) | {"max_length": _MAX_LENGTH},
    (("from", "length", "max_length", "berth"), ("to", "length", "max_length", "berth")),
    enough=("berth",),
    telling=("from to quay", "from to depth", "quay length"),
    template="quay from to depth kinds",
)
BERTHS = Schema(
    ("berths",),
    QUAY.fields,
    (("berth", "quay"),),
    telling=("berth length", "berth max_length", "berth depth"),
    template="berth length depth kinds",
)
RULE_TABLES = {
    rule.name: Schema(
        (rule.name, *own.other_titles),
        _with_days(own.fields),
        own.needs,
        enough=own.enough,
        may_be_empty=own.may_be_empty,
        telling=own.telling,
        template=own.template,
        may_be_another=own.may_be_another,
    )
    for rule in RULES
    if (own := rule.columns)
}
TIDE = RULE_TABLES["tide"]
PLAN = Schema(
    ("plan",),
    {
        "call": Field("number"),
        "name": NAME,
        "quay": QUAY_NAME,
        "start": Field("time", "start time,etb", "berthing,berthing time,berthing date time"),
        "end": Field("time", "end time"),
        "from": Field("length", f"position,{FROM.headers}"),
        "to": Field("length", TO.headers),
        "waiting": Field("text"),
        "arrival": Field("time", _VESSEL["arrival"].headers),
        **dict.fromkeys(("due", "late", "demurrage", "bollards", "imo", "call_id"), Field("text")),
        **dict.fromkeys(("window_start", "violations", "unlisted", *RISK_COLUMNS), Field("text")),
        "cranes": Field("number"),
        "first_crane": Field("number"),
        "spells": Field("duration", "crane spells"),
    },
    (("name",), ("start",), ("from",)),
)
SETTINGS = Schema(
    ("settings",),
    {"setting": Field("text"), "value": Field("text")},
    (("setting",),),
    telling=("setting value",),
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
PORT_TABLES = (QUAY, BERTHS, *RULE_TABLES.values(), REGISTER, SETTINGS)
_MAPPABLE = (CALLS, *PORT_TABLES[:-1], PLAN, DELAYS)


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
