"""Values by name, such as a call's needs and links: ``pilots: 1; tugs: 2``, or a column each."""

import json
import re
from collections.abc import Callable, Iterable
from typing import Any

from bap._io.cells.handling_cells import Pairs, json_list
from bap._io.cells.vocabulary import squeezed, tokens
from bap._io.formats.table import Formatted
from bap._io.tables.grid import Column, Grid
from bap._values.errors import InputError, quoted

LINK_FIELDS = ("after", "leaves_after", "connects_to")
NAMED_FIELDS = ("needs", "measures", "limits", *LINK_FIELDS)
_OF = ": "  # a column's field is one of those, this, and the name
_ABOUT_NEEDS = frozenset({"needs", "need", "needed", "required", "number", "no", "of"})


def named_values(cell: object, read: Callable[[object], float | None]) -> Pairs:
    """A name without a value has ``None``. `read` reads one value."""
    if (listed := json_list(cell)) is None:
        cell = cell.value if isinstance(cell, Formatted) else cell
        text = f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell)
        # Names may have commas, and so may a lone value.
        listed = [part for part in re.split(r"[;|\n]|(?<=\d), (?=[^:]+:)", text) if part.strip()]
    pairs = []
    for item in listed:
        if isinstance(item, dict) and set(item) == {"name", "value"}:
            name, value = item["name"], item["value"]
        elif isinstance(item, str | int):
            name, _, value = str(item).partition(":")
        else:
            raise InputError(f"{quoted(item)} must have the keys name and value")
        pairs.append((str(name).strip(), read(value)))
    return pairs


def as_named_objects(pairs: Iterable[tuple[str, float]]) -> list[dict[str, Any]]:
    return [{"name": name, "value": value} for name, value in pairs]


def named_values_text(pairs: Pairs) -> str:
    """As a planner would write it, unless that would be read as something else."""
    if any(re.search(r'[;|:,"\[]', name) for name, _ in pairs):
        return json.dumps(as_named_objects(pairs), ensure_ascii=False)
    return "; ".join(f"{name}: {value}" for name, value in pairs)


def claim_named_columns(grid: Grid, pools: Iterable[str]) -> None:
    """Those that are called after a pool, and the keys of JSON such as ``"after": {"Ada": 2}``."""
    schema = grid.schema
    if "needs" not in schema.fields:
        return
    chosen = {place for name in schema.chosen for place in schema.chosen_places(name, grid.header)}
    by_stem = {_stem(name): name for name in pools if _stem(name)}
    for place in grid.free_places():
        header = grid.header[place]
        if not isinstance(header, str) or place in chosen:
            continue
        key = grid.table.inner_keys.get(header, "")
        field = schema.certain_field(header.removesuffix(key))[0] if key else None
        if field not in NAMED_FIELDS and schema.field_of(header) is None:
            field, key = "needs", by_stem.get(_stem(header), "")
        if field in NAMED_FIELDS and key:
            if (own := f"{field}{_OF}{key}") in grid.columns:
                raise InputError(
                    f"{grid.table.source}, column {quoted(header)}: {quoted(key)} has another "
                    "column too; remove one"
                )
            grid.columns[own] = Column(place, header.strip(), own, schema.fields[field].kind, "")


def _stem(text: str) -> str:
    """The same for "Tugs", "Tug" and "No. of tugs"."""
    words = (word for word in tokens(text[:200]) if word not in _ABOUT_NEEDS)
    return squeezed(" ".join(word.removesuffix("s") for word in words))


def field_of_named(column_field: str) -> str:
    return column_field.partition(_OF)[0]


def gather_named_values(values: dict[str, Any]) -> None:
    """Adds those of the columns that have one name each to the field's own."""
    for key in [key for key in values if _OF in key and field_of_named(key) in NAMED_FIELDS]:
        field, _, name = key.partition(_OF)
        values[field] = [*values.get(field, ()), (name, values.pop(key))]
