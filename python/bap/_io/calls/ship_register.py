"""A ship register: the lengths, drafts and kinds that a call list leaves out."""

from collections import defaultdict
from typing import Any

from bap._io.cells.cells import Spelling
from bap._io.cells.conventions import converter_for
from bap._io.cells.vocabulary import squeezed
from bap._io.formats.table import Table
from bap._io.tables.grid import Record
from bap._io.tables.proposals import require_columns
from bap._io.tables.records import lay_out, records_of
from bap._io.tables.schema import Schema
from bap._values.errors import InputError, quoted
from bap._values.values import bare_ship_name, imo_number

FIELDS = ("length", "draft", "kind")


class Register:
    """A fault in it matters only to the calls that need that cell."""

    def __init__(self, table: Table, schema: Schema, spelling: Spelling) -> None:
        self.grid = grid = lay_out(table, schema, spelling)
        require_columns(grid, schema.needs)
        self.fields = {*FIELDS, *grid.schema.quantities} & set(grid.columns)
        self._ships: dict[str, list[Record]] = defaultdict(list)
        converter = converter_for(grid, spelling, None)
        for record in records_of(grid, converter, range(len(grid.rows))):
            for key in _keys(record.values):
                self._ships[key].append(record)

    def look_up(self, call: dict[str, Any], field: str) -> Any:
        """By IMO number, else by name; ``None`` if the register does not know."""
        number = imo_number(call.get("imo"))
        entries = [
            entry
            for entry in next((self._ships[k] for k in _keys(call) if k in self._ships), [])
            # Another ship may have had the name.
            if number is None or imo_number(entry.values.get("imo")) in (None, number)
        ]
        for entry in entries:
            place = self.grid.place(entry.number)
            if entry.number in self.grid.slid:
                raise InputError(f"its {field} is in {place}: {self.grid.slid[entry.number]}")
            if field in entry.faults:
                raise InputError(f"its {field} is in {place}, where {entry.faults[field]}")
        found = {entry.values[field]: entry.number for entry in entries if entry.values.get(field)}
        if len(found) > 1:
            raise InputError(
                f"{self.grid.table.source} has {quoted(call.get('name') or number)} with different "
                f"{field}s, in {self.grid.name_rows(list(found.values()))}; give IMO numbers, or "
                "remove one"
            )
        return next(iter(found), None)


def _keys(values: dict[str, Any]) -> list[str]:
    number, name = imo_number(values.get("imo")), squeezed(bare_ship_name(values.get("name", "")))
    return [f"imo {number}"] * bool(number) + [name] * bool(name)
