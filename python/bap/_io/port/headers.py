"""The columns that each kind of table has, and the headers that people give them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from bap._io.tables.table import HEADER_SEARCH_ROWS, Table
from bap._model.errors import InputError, quoted
from bap._model.values import HOURS_IN, fold

METRES_IN = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters", "mtr", "mtrs", "berths"], 1.0),
    **dict.fromkeys(["ft", "feet", "foot"], 0.3048),
    "cm": 0.01,
    "dm": 0.1,
    "km": 1000.0,
}
UNIT_WORDS = {*METRES_IN, *HOURS_IN, "utc", "gmt", "lt", "local", "t", "kg", "tonnes", "tons"}

Kind = Literal["text", "list", "number", "length", "duration", "time", "date"]


class Field(NamedTuple):
    kind: Kind
    headers: str = ""  # other than its own name, separated by commas
    required: bool = False


class Header(NamedTuple):
    words: str
    unit: str

    @classmethod
    def of(cls, cell: object) -> "Header":
        text = fold(cell)[:200] if isinstance(cell, str) else ""
        units = re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)
        words = re.findall(r"[^\W_]+", re.sub(r"[(\[][^()\[\]]*[)\]]", " ", text))
        if len(words) > 1 and words[-1] in UNIT_WORDS:
            units.append(words.pop())
            if words[-1] == "in" and len(words) > 1:
                words.pop()
        return cls("".join(words), " ".join(unit.strip(" .") for unit in units))


@dataclass(frozen=True)
class Schema:
    titles: tuple[str, ...]  # the names of a sheet or JSON key that holds such a table
    fields: Mapping[str, Field]
    chosen: Mapping[str, str] = field(default_factory=dict)  # the user's own field -> header

    def with_columns(self, columns: Mapping[str, str]) -> "Schema":
        """Takes its own entries, such as ``quay.depth``; bare ones are for the calls."""
        chosen = {}
        for key, header in columns.items():
            table, _, name = fold(str(key)).rpartition(".")
            owner = next(
                (s for s in (CALLS, QUAY, CLOSURES, PLAN) if (table or "calls") in s.titles), CALLS
            )
            name = (
                owner.known.get(Header.of(name).words, "") if table in ("", *owner.titles) else ""
            )
            if not name:
                raise InputError(
                    f"--column: there is no column {quoted(key)} to map; use one of "
                    f"{', '.join(owner.fields)}"
                )
            if owner.titles == self.titles:
                chosen[name] = str(header)
        return replace(self, chosen=chosen)

    @cached_property
    def known(self) -> dict[str, str]:
        return {
            Header.of(header).words: name
            for name, spec in self.fields.items()
            for header in (name, *spec.headers.split(","))
            if header
        }

    def field_of(self, cell: object, others: Sequence[object] = ()) -> tuple[str | None, str]:
        """The field that a header cell names, and its unit. `others` is the whole header row."""
        header = Header.of(cell)
        for name, wanted in self.chosen.items():
            exact = any(fold(str(other)) == fold(wanted) for other in others)
            if wanted and (
                fold(str(cell)) == fold(wanted)
                if exact
                else Header.of(wanted).words == header.words != ""
            ):
                # "length=ESLORA (ft)" supplies a unit that the file's own header lacks.
                unit = header.unit or Header.of(wanted).unit
                return name, unit
        known, unit = self.known.get(header.words), header.unit
        # The brackets may name the field too, as in "Eslora (LOA ft)" or "Length (LOA)".
        inner = Header.of(header.unit)
        bracketed = self.known.get(inner.words)
        if bracketed and header.words and known in (None, bracketed):
            known, unit = bracketed, inner.unit
        return (None if known in self.chosen else known), unit

    def recognised(self, cells: Sequence[object]) -> int:
        return len(
            {self.field_of(cell)[0] for cell in cells[:500] if isinstance(cell, str)} - {None}
        )

    def fits(self, table: Table) -> bool:
        required = {name for name, spec in self.fields.items() if spec.required}
        return any(
            required <= {self.field_of(cell)[0] for cell in cells[:500]}
            for _, cells in table.rows[:HEADER_SEARCH_ROWS]
        )


_NAME = "vessel,vessel name,ship,ship name,name of vessel,name of ship"
_QUAY = "quay name,wharf,pier"
_ARRIVAL = (
    "eta,arrival time,arrives,estimated arrival,estimated time of arrival,arrival date time,eta "
    "time"
)
_FROM = "from position,start position,position from"
_TO = "to position,end position,position to"

CALLS = Schema(
    ("vessels", "calls", "call list", "ships"),
    {
        "name": Field("text", _NAME),
        "kind": Field("text", "type,vessel type,ship type,type of ship,type of vessel"),
        "arrival": Field("time", _ARRIVAL, required=True),
        "arrival_date": Field("date", "eta date,date of arrival"),
        "handling": Field(
            "duration",
            "handling time,duration,operation time,service time,stay,port stay,berth time,time "
            "alongside",
        ),
        "departure": Field(
            "time", "etd,departure time,estimated departure,estimated time of departure,etd time"
        ),
        "departure_date": Field("date", "etd date,date of departure"),
        "length": Field("length", "loa,length overall,vessel length,ship length", required=True),
        "draft": Field("length", "draught,max draft,max draught,arrival draft,arrival draught"),
        "min_position": Field("length"),
        "max_position": Field("length"),
        "weight": Field("number", "importance,priority weight"),
        "due": Field("time", "due time,due date,deadline"),
        "start": Field("time", "pinned start,fixed start"),
        "position": Field("length", "pinned position,fixed position"),
        "quay": Field("text", f"pinned quay,fixed quay,{_QUAY}"),
    },
)
QUAY = Schema(
    ("quay", "quays", "sections"),
    {
        "quay": Field("text", f"name,{_QUAY}"),
        "from": Field("length", f"start,{_FROM}", required=True),
        "to": Field("length", f"end,{_TO}", required=True),
        "depth": Field("length", "water depth,max draft,max draught"),
        "kinds": Field("list", "kind,type,types,accepts,accepted kinds,vessel types,ship types"),
    },
)
CLOSURES = Schema(
    ("closures",),
    {
        "quay": Field("text", _QUAY),
        "from": Field("length", _FROM, required=True),
        "to": Field("length", _TO, required=True),
        "start": Field("time", "start time,begin,closed from", required=True),
        "end": Field("time", "end time,until,closed until", required=True),
    },
)
PLAN = Schema(
    ("plan",),
    {
        "call": Field("number"),
        "name": Field("text", _NAME, required=True),
        "quay": Field("text", _QUAY),
        "start": Field("time", "start time,etb", required=True),
        "end": Field("time", "end time"),
        "from": Field("length", f"position,{_FROM}", required=True),
        "to": Field("length", _TO),
        "waiting": Field("text"),
        "arrival": Field("time", _ARRIVAL),
    },
)
SETTINGS = Schema(("settings",), {"setting": Field("text", required=True), "value": Field("text")})
REFERENCE = Schema(
    ("reference", "references"),
    {
        "instance": Field("text", "file,name", required=True),
        "reference": Field("number", "best,value,optimum", required=True),
    },
)
