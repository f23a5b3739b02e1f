"""What a place may limit and a call state, such as the beam: each becomes a field of its table."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from bap._io.cells.units import METRES_IN, short_unit
from bap._io.cells.vocabulary import CAMEL_HUMP, FILLERS, LIMITS, MEANINGS, QUANTITIES, tokens
from bap._io.tables.headers import Header, sense_of
from bap._io.tables.schema import Schema
from bap._values.fields import Field, Kind

_LENGTHS = ("draft", "beam", "air draft")
_LIMITS_BY_THEMSELVES = ("dwt", "air draft", "displacement", "gt")  # a quay has a width of its own
_UNITS = {*METRES_IN, "t", "mt"}
_LONGEST_HEADER = 100


def quantity_in(header: object) -> tuple[str, bool]:
    """Its name, in bap's words if it has one there, and whether the header calls it a limit."""
    text = header.split("(")[0].split("[")[0] if isinstance(header, str) else ""
    words = tokens(CAMEL_HUMP.sub(" ", text[:_LONGEST_HEADER]))
    own = [word for word in words if word not in LIMITS]
    is_limit = len(own) < len(words)
    own = own[: -1 if own[1:] and own[-1] in _UNITS else None]
    bare = [
        word for word in own if word not in FILLERS and MEANINGS.get(word) != frozenset(["vessel"])
    ]
    if known := QUANTITIES.get("".join(own)) or QUANTITIES.get("".join(bare)):
        return known, is_limit
    sense = sense_of(" ".join(bare))
    return "draft" if sense and sense.meanings == {"draft"} else " ".join(bare), is_limit


def with_quantity(schema: Schema, quantity: str, headers: Sequence[str] = ()) -> Schema:
    """Its field is ``max_beam`` in a table of places, and ``beam`` in one of ships."""
    name = "max_" * ("limits" in schema.fields) + quantity.replace(" ", "_")
    quantities = {**schema.quantities, name: quantity}
    if name in schema.fields and name not in schema.quantities:  # such as the tonnes
        return replace(schema, quantities=quantities)
    units = (short_unit(Header.of(header).unit, "length") for header in headers)
    kind: Kind = "length" if quantity in _LENGTHS or METRES_IN.keys() & units else "amount"
    spelt = ",".join(Header.of(header).words for header in headers)
    field = Field(kind, spelt, takes_least="limits" in schema.fields)
    return replace(schema, fields={**schema.fields, name: field}, quantities=quantities)


def with_quantities(schema: Schema, headers: Collection[object]) -> Schema:
    """A table of places gets all that it limits. One of ships finds those that it is asked for."""
    found: dict[str, list[str]] = {}
    for header in headers:
        quantity, is_limit = quantity_in(header)
        if "limits" in schema.fields:
            is_new = quantity == "draft" or schema.field_of(header) is None
            is_limit |= quantity in _LIMITS_BY_THEMSELVES or "beam" in tokens(str(header))
            is_wanted = quantity and is_new and is_limit
        else:
            is_wanted = quantity in schema.quantities.values()
        if is_wanted:
            found.setdefault(quantity, []).append(str(header))
    for quantity, own in found.items():
        schema = with_quantity(schema, quantity, own)
    return schema
