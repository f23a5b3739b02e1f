"""Finds a table's header and turns its rows into records, gathering every problem."""

import re
from datetime import date, time
from typing import Any, NamedTuple

from bap._io.port.cells import DECIMAL_MARKS, Column, Converter, Spelling
from bap._io.port.dates import date_order
from bap._io.port.headers import UNIT_WORDS, Header, Schema
from bap._io.port.numbers import decimal_mark, parse_number
from bap._io.tables.table import HEADER_SEARCH_ROWS, Row, Table, is_empty
from bap._model.errors import Ambiguous, InputError, Problems, quoted
from bap._model.notes import notes
from bap._model.values import HOURS_IN, fold

_NOTHING = {"-", "–", "—", "n/a", "na", "none", "null"}
_UNIT_CELL = re.compile(r"[(\[]?([^\d()\[\]]{1,20})[)\]]?")
_TOTAL = re.compile(r"(grand |sub)?(total|totals|sum)\b.{0,20}")


class Record(NamedTuple):
    place: str
    values: dict[str, Any]  # without the empty cells


class Records(list[Record]):
    """The sound rows of a table. Its bad rows are in the `Problems` that it was read with."""

    def __init__(
        self, table: Table, schema: Schema, spelling: Spelling, problems: Problems
    ) -> None:
        super().__init__()
        self.table, self.schema = table, schema
        self.columns: dict[str, Column] = {}
        if table.headed and len(table.rows) == 1 and not table.rows[0][1]:
            return  # an empty JSON list has no keys to look at
        header, rows = self._split()
        self._map_columns(header, rows)
        rows = [row for row in rows if not self._is_decoration(row, header)]
        self._join_dates(rows)
        converter = self._converter(rows, spelling)
        doubts: set[str] = set()
        for number, cells in rows:
            place = f"{table.source}, {table.row_word} {number}"
            if not all(map(is_empty, cells[len(header) :])):
                problems.append(
                    f"{place}: has more cells than the header; put quotes round values that "
                    "contain the separator, or give every column a header"
                )
                continue
            values, sound = {}, True
            for name, column in self.columns.items():
                try:
                    if (value := self._value(name, cells, converter)) is not None:
                        values[name] = value
                except InputError as error:
                    sound = False
                    if not (isinstance(error, Ambiguous) and column.kind in doubts):
                        problems.note(f"{place}, column {quoted(column.header)}", error)
                    doubts.update([column.kind] if isinstance(error, Ambiguous) else [])
            if sound:
                self.append(Record(place, values))

    def _value(self, name: str, cells: list[Any], converter: Converter) -> Any:
        column, required = self.columns[name], self.schema.fields[name].required
        cell = _cell(cells, column)
        if is_empty(cell) and required:
            raise InputError("is empty; fill it in, or remove the row")
        placeholder = (
            column.kind not in ("text", "list") and isinstance(cell, str) and fold(cell) in _NOTHING
        )
        return (
            None
            if is_empty(cell) or (placeholder and not required)
            else converter.convert(cell, column)
        )

    def _split(self) -> tuple[list[Any], list[Row]]:
        rows = self.table.rows
        if not rows:
            raise InputError(f"{self.table.source}: there are no rows; export it again")
        head = rows[: 1 if self.table.headed else HEADER_SEARCH_ROWS]
        scores = [
            (self.schema.recognised(cells), min(3, sum(not is_empty(c) for c in cells)))
            for _, cells in head
        ]
        index = scores.index(max(scores))
        header = list(rows[index][1])
        while header and is_empty(header[-1]) and not self.table.headed and self.table.decimal:
            header.pop()  # so that a decimal comma cannot spill unseen into a nameless column
        return header, rows[index + 1 :]

    def _map_columns(self, header: list[Any], rows: list[Row]) -> None:
        """Takes a row of units, if there is one, off `rows`."""
        source, schema = self.table.source, self.schema
        units = _units(rows[0][1]) if rows and not self.table.headed else None
        if units is not None:
            del rows[0]
        problems, ignored = Problems(), []
        prefix = "" if "calls" in schema.titles else f"{schema.titles[0]}."
        for index, cell in enumerate(header):
            name, unit = schema.field_of(cell, header)
            if name is None:
                ignored += [] if is_empty(cell) else [quoted(cell)]
                continue
            unit = unit or (units or {}).get(index, "")
            column = Column(index, str(cell).strip(), schema.fields[name].kind, unit)
            if name in self.columns:
                problems.append(
                    f"{source}: both {quoted(self.columns[name].header)} and {quoted(cell)} could "
                    f"be the {name}; remove one, or choose with --column {prefix}{name}=HEADER"
                )
            try:
                column.check_unit()
            except InputError as error:
                problems.append(
                    f"{source}, column {quoted(cell)}: {error}, or leave it out with --column "
                    f"{prefix}{name}="
                )
            self.columns[name] = column
        for name in ("arrival", "departure"):
            if f"{name}_date" in self.columns and name not in self.columns:
                self.columns[name] = self.columns.pop(f"{name}_date")._replace(kind="time")
        found = ", ".join(quoted(cell) for cell in header[:30] if not is_empty(cell))
        for name, spec in schema.fields.items():
            if name not in self.columns and (spec.required or schema.chosen.get(name)):
                wanted = (
                    quoted(schema.chosen[name]) if schema.chosen.get(name) else f"for the {name}"
                )
                problems.append(
                    f"{source}: there is no column {wanted} among {found}; add it, or map one "
                    f"with --column {prefix}{name}=HEADER (columns= in Python)"
                )
        problems.raise_if_any()
        if ignored:
            notes.info("%s: columns not used: %s", source, ", ".join(ignored[:30]))

    def _is_decoration(self, row: Row, header: list[Any]) -> bool:
        """A header that is repeated for a new page, or a row of totals."""
        number, cells = row
        if self.table.headed:
            return False
        first = next(cell for cell in cells if not is_empty(cell))
        if not (isinstance(first, str) and _TOTAL.fullmatch(fold(first))):
            return cells[: len(header)] == header
        # A ship may be called Total, but it has a time of its own; a quay, Total Terminal.
        times = [_cell(cells, column) for column in self.columns.values() if column.kind == "time"]
        timeless = all(is_empty(cell) or cell is first for cell in times)
        total = timeless if times else len(first.split()) == 1
        if total:
            notes.warning("%s, row %d: skipped as a row of totals", self.table.source, number)
        return total

    def _join_dates(self, rows: list[Row]) -> None:
        """Joins a date and a time of day that have a column each."""
        for name in ("arrival", "departure"):
            if (day_column := self.columns.pop(f"{name}_date", None)) is None:
                continue
            column = self.columns[name]
            for _, cells in rows:
                day, hour = _cell(cells, day_column), _cell(cells, column)
                if not is_empty(day) and not is_empty(hour):
                    day = f"{day:%Y-%m-%d}" if isinstance(day, date) else str(day).strip()
                    cells[column.place] = (
                        f"{day} {hour.isoformat() if isinstance(hour, time) else str(hour).strip()}"
                    )

    def _converter(self, rows: list[Row], spelling: Spelling) -> Converter:
        def texts(*kinds: str) -> list[str]:
            columns = [column for column in self.columns.values() if column.kind in kinds]
            found = (_cell(cells, column) for column in columns for _, cells in rows)
            return [fold(cell) for cell in found if isinstance(cell, str) and len(cell) < 100]

        times = texts("time")
        numbers = texts("number", "length", "duration") + [
            t for t in times if re.fullmatch(r"\d+[.,]\d+", t)
        ]
        mark = DECIMAL_MARKS.get(spelling.decimal or "") or decimal_mark(numbers)
        if spelling.dates is None:
            self._refuse_possible_serials(rows, mark)
        self._refuse_half_stated_units(rows)
        hints = [c.unit for c in self.columns.values() if c.kind == "time"]
        hinted = next(
            (
                "dmy" if u[0] == "d" else "mdy"
                for u in hints
                if re.match(r"dd?\Wmm?\Wy|mm?\Wdd?\Wy", u)
            ),
            None,
        )
        return Converter(spelling.dates or hinted or date_order(times), mark, self.table.decimal)

    def _refuse_possible_serials(self, rows: list[Row], mark: str | None) -> None:
        column = self.columns.get("arrival")
        if column is None or not rows or column.unit in HOURS_IN:
            return
        values = []
        for _, cells in rows:
            cell = _cell(cells, column)
            value = parse_number(fold(cell)[:99], mark or ".") if isinstance(cell, str) else cell
            if not isinstance(value, int | float) or not 40_000 <= value < 55_000:
                return
            values.append(value)
        if any(value % 1 for value in values) or Header.of(column.header).words != "arrival":
            raise InputError(
                f"{self.table.source}, column {quoted(column.header)}: {values[0]} may be a "
                "spreadsheet's day number or a plain time; say which with --dates serial or "
                "--dates numbers (dates= in Python)"
            )

    def _refuse_half_stated_units(self, rows: list[Row]) -> None:
        """Plain times are converted to hours, which goes wrong if only some state their unit."""
        timed = [c for c in self.columns.values() if c.kind in ("time", "duration")]
        stated = next((c for c in timed if HOURS_IN.get(c.unit, 1) != 1), None)
        for column in timed if stated else ():
            cells = (_cell(row, column) for _, row in rows)
            plain = any(
                isinstance(c, int | float)
                or (isinstance(c, str) and re.fullmatch(r"\s*\d+([.,]\d+)?\s*", c))
                for c in cells
            )
            if stated and plain and column.unit not in HOURS_IN:
                raise InputError(
                    f"{self.table.source}: column {quoted(stated.header)} has a unit but "
                    f"{quoted(column.header)} has none; add it to that header, as in (min) or (h)"
                )


def _cell(cells: list[Any], column: Column) -> Any:
    return cells[column.place] if column.place < len(cells) else None


def _units(cells: list[Any]) -> dict[int, str] | None:
    """The unit under each header, if this is a row of units."""
    units = {}
    for index, cell in enumerate(cells):
        if is_empty(cell) or cell in ("-", "[-]", "(-)"):
            continue
        if not (isinstance(cell, str) and (match := _UNIT_CELL.fullmatch(fold(cell)))):
            return None
        units[index] = match[1]
    return units if not units or UNIT_WORDS & set(units.values()) else None
