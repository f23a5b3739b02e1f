"""The columns that each kind of table has, and the headers that name them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from bap._io.port.headers import Header, sense_of
from bap._io.port.units import Kind
from bap._io.tables.table import HEADER_SEARCH_ROWS, Table
from bap._model import limits
from bap._model.errors import InputError, quoted
from bap._model.values import fold

_MOST_COLUMNS = 500


class Field(NamedTuple):
    """A column is certain if it has one of the `headers`, and likely with one of the meanings."""

    kind: Kind
    headers: str | None = ""  # besides its own name, separated by commas; None if not even that
    meanings: str = ""  # of the vocabulary; alternatives are separated by commas
    takes_least: bool = False  # of several such columns, as of two limits


@dataclass(frozen=True)
class Schema:
    titles: tuple[str, ...]  # the names of a sheet or JSON key that holds such a table
    fields: Mapping[str, Field]
    needs: tuple[tuple[str, ...], ...]  # a table has one field of each
    chosen: Mapping[str, str] = field(default_factory=dict)  # the user's own field -> header
    enough: str | None = None  # a row that has this field may leave the needed ones empty
    may_be_empty: str | None = None  # a row that lacks this field is passed over
    most_rows: float = limits.ROWS

    @property
    def prefix(self) -> str:
        """Of its fields in ``--column``."""
        return "" if "calls" in self.titles else f"{self.titles[0]}."

    @property
    def noun(self) -> str:
        return self.prefix.rstrip(".") or "calls"

    @property
    def first_time(self) -> str | None:
        """The field whose day the other times of a row may leave out."""
        return next((name for name, spec in self.fields.items() if spec.kind == "time"), None)

    def with_columns(self, columns: Mapping[str, str]) -> "Schema":
        """Takes its own entries, such as ``quay.depth``; bare ones are for the calls."""
        chosen = {}
        for key, header in columns.items():
            table, _, name = fold(str(key)).rpartition(".")
            owner = next((s for s in _MAPPABLE if (table or "calls") in s.titles), CALLS)
            known = owner.field_called(name) if table in ("", *owner.titles) else None
            if known is None:
                raise InputError(
                    f"--column: there is no column {quoted(key)} to map; use one of "
                    f"{', '.join(owner.fields)}"
                )
            if owner.titles == self.titles:
                chosen[known] = str(header)
        return replace(self, chosen=chosen)

    def field_called(self, name: str) -> str | None:
        """The field that an option names."""
        words = Header.of(name).words
        own = (known for known in self.fields if known.replace("_", "") == words)
        return next(own, self._by_header.get(words))

    @cached_property
    def _by_header(self) -> dict[str, str]:
        return {
            Header.of(header).words: name
            for name, spec in self.fields.items()
            if spec.headers is not None
            for header in (name, *spec.headers.split(","))
            if header
        }

    @cached_property
    def _by_meaning(self) -> dict[frozenset[str], str]:
        return {
            frozenset(meaning.split()): name
            for name, spec in self.fields.items()
            for meaning in spec.meanings.split(",")
            if meaning
        }

    def certain_field(self, cell: object) -> tuple[str | None, str]:
        """The field that a header names to the letter, and its unit."""
        header = Header.of(cell)
        known = self._by_header.get(header.words)
        # The brackets may name the field too, as in "Eslora (LOA ft)" or "Length (LOA)".
        inner = Header.of(header.unit)
        bracketed = self._by_header.get(inner.words)
        if bracketed and header.words and known in (None, bracketed):
            return bracketed, inner.unit
        return known, header.unit

    def likely_field(self, cell: object) -> tuple[str | None, str]:
        """The field that a header's words mean in any language, and its unit."""
        sense = sense_of(cell)
        if sense is None:
            return None, ""
        return self._by_meaning.get(sense.meanings), sense.unit or "d" * ("daily" in sense.meanings)

    def field_of(self, cell: object) -> str | None:
        return self.certain_field(cell)[0] or self.likely_field(cell)[0]

    def chosen_places(self, name: str, header: Sequence[object]) -> list[int]:
        """The columns that the user's header for a field may mean."""
        return places_called(self.chosen[name], header) or self.summed_places(name, header)

    def summed_places(self, name: str, header: Sequence[object]) -> list[int]:
        """For ``moves=Discharge+Load``."""
        wanted = self.chosen[name]
        if self.fields[name].kind not in ("amount", "duration") or places_called(wanted, header):
            return []
        terms = [places_called(term.strip(), header) for term in wanted.split("+")]
        return [term[0] for term in terms] if all(len(term) == 1 for term in terms) else []

    def _named_by(self, cells: Sequence[object]) -> set[str | None]:
        cells = cells[:_MOST_COLUMNS]
        named = {self.field_of(cell) for cell in cells if isinstance(cell, str)} - {None}
        return named | {name for name in self.chosen if self.chosen_places(name, cells)}

    def recognised(self, cells: Sequence[object]) -> int:
        return len(self._named_by(cells))

    def leads(self, cells: Sequence[object]) -> bool:
        return _meets(self._named_by(cells), self.needs[:1])

    def fits(self, table: Table) -> bool:
        inner = self._named_by(list(table.inner_keys.values()))
        rows = table.rows[: 1 if table.headed else HEADER_SEARCH_ROWS]
        return any(_meets(self._named_by(cells) | inner, self.needs) for _, cells in rows)

    def with_any_number_of_rows(self, is_wanted: bool) -> "Schema":
        return replace(self, most_rows=math.inf) if is_wanted else self

    def without_need_for(self, names: set[str]) -> "Schema":
        """These fields come from elsewhere if the table lacks them."""
        return replace(self, needs=tuple(need for need in self.needs if not names & set(need)))


def places_called(wanted: str, header: Sequence[object]) -> list[int]:
    """The columns that match best: to the letter, but for an added unit, or by their words."""
    if not wanted:
        return []
    for text in (wanted, without_last_brackets(wanted)):
        for tidy in (str.strip, fold):
            if found := [k for k, cell in enumerate(header) if tidy(str(cell)) == tidy(text)]:
                return found
    words = Header.of(wanted).words
    return [k for k, cell in enumerate(header) if words == Header.of(cell).words != ""]


def without_last_brackets(text: str) -> str:
    return (text.rpartition("(")[0].rstrip() if text.endswith(")") else "") or text


def _meets(named: set[str | None], needs: Sequence[Sequence[str]]) -> bool:
    return all(any({name, f"{name}_date"} & named for name in need) for need in needs)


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
        "handling_at": Field("duration", "handling by berth,handling per berth"),
        "cargo": Field("amount", None, "cargo,cargo tonnes,cargo moves"),
        "moves": Field("amount", None, f"moves,moves number,{_by_way('')},{_by_way('moves')}"),
        "tonnes": Field("amount", None, f"tonnes,{_by_way('tonnes')}"),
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
        "due": Field("time", "due time,due date,deadline"),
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
QUAY = Schema(
    ("quay", "quays", "sections"),
    {
        "quay": Field("text", f"name,{_QUAY}", "quay,name,quay name,quay number"),
        "berth": Field("text", None, "berth,berth name,berth number"),
        "from": Field("length", f"start,{_FROM}", "from,start"),
        "to": Field("length", f"end,{_TO}", "to,end"),
        "length": Field("length", None, "length,quay length,berth length"),
        "max_length": Field(
            "length", "loa,max loa", "vessel length,allowed length,allowed vessel length", True
        ),
        "depth": Field(
            "length",
            "water depth,max draft,max draught,depth alongside,draft limit",
            "depth,berth depth,quay depth,depth datum,draft,vessel draft,allowed draft,berth draft",
            takes_least=True,
        ),
        "kinds": Field(
            "list",
            "kind,type,types,accepts,accepted kinds,vessel types,ship types",
            "kind,vessel kind,allowed kind,allowed vessel kind",
        ),
        "opens": Field(
            "time", "open from,available from", "opens,opens time,opens date,opens date time"
        ),
        "closes": Field(
            "time", "open until,available until", "closes,closes time,closes date,closes date time"
        ),
        "factor": Field("number", "handling factor", "factor,stay factor"),
        "rate": _RATE,
        "cranes": _CRANES,
        "crane_rate": Field("rate", "moves per crane hour,gross crane rate", "cranes rate"),
        "crane_loss": Field("number"),
    },
    (("from", "length", "max_length", "berth"), ("to", "length", "max_length", "berth")),
    enough="berth",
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
        "rule": Field("text", "", "rule"),
    },
    (("start",), ("end",)),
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
    },
    (("from", "quay"), ("to", "quay"), ("start",), ("end",)),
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
        **dict.fromkeys(("due", "late", "imo", "call_id"), Field("text")),
        "cranes": Field("number"),
        "first_crane": Field("number"),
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
PORT_TABLES = (QUAY, BERTHS, CLOSURES, WINDOWS, TIDE, REGISTER, SETTINGS)
_MAPPABLE = (CALLS, QUAY, BERTHS, CLOSURES, WINDOWS, TIDE, PLAN, REGISTER)
