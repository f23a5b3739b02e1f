"""What a kind of table is: its fields, and how a header is matched with them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from bap._io.cells.units import HOURS_IN, short_unit
from bap._io.formats.table import HEADER_SEARCH_ROWS, Table
from bap._io.tables.headers import UNIT_WORDS, Header, sense_of
from bap._values import limits
from bap._values.fields import Field
from bap._values.values import fold

_MOST_COLUMNS = 500


@dataclass(frozen=True)
class Schema:
    titles: tuple[str, ...]  # the names of a sheet or JSON key that holds such a table
    fields: Mapping[str, Field]
    needs: tuple[tuple[str, ...], ...]  # a table has one field of each
    chosen: Mapping[str, str] = field(default_factory=dict)  # the user's own field -> header
    enough: tuple[str, ...] = ()  # a row with one of these may leave the needed ones empty
    may_be_empty: str | None = None  # a row that lacks this field is passed over
    telling: tuple[str, ...] = ()  # these three as for a rule's `Columns`
    template: str = ""
    may_be_another: bool = False
    most_rows: float = limits.ROWS
    quantities: Mapping[str, str] = field(
        default_factory=dict
    )  # field -> what it limits or measures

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
        if (
            bracketed
            and header.words
            and header.unit not in UNIT_WORDS
            and known in (None, bracketed)
        ):
            return bracketed, inner.unit
        return known, header.unit

    def likely_field(self, cell: object) -> tuple[str | None, str]:
        """The field that a header's words mean in any language, and its unit."""
        sense = sense_of(cell)
        if sense is None:
            return None, ""
        # "Berth hours" is a time at the berth, and not its name.
        is_stay = (
            sense.meanings in ({"berth"}, {"quay"})
            and short_unit(sense.unit, "duration") in HOURS_IN
        )
        meanings = sense.meanings | {"stay"} if is_stay else sense.meanings
        return self._by_meaning.get(meanings), sense.unit or "d" * ("daily" in meanings)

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

    def named_by(self, cells: Sequence[object]) -> set[str | None]:
        cells = cells[:_MOST_COLUMNS]
        named = {self.field_of(cell) for cell in cells if isinstance(cell, str)} - {None}
        return named | {name for name in self.chosen if self.chosen_places(name, cells)}

    def recognised(self, cells: Sequence[object]) -> int:
        return len(self.named_by(cells))

    def leads(self, cells: Sequence[object]) -> bool:
        return _meets(self.named_by(cells), self.needs[:1])

    def fits(self, table: Table) -> bool:
        inner = self.named_by(list(table.inner_keys.values()))
        rows = table.rows[: 1 if table.headed else HEADER_SEARCH_ROWS]
        return any(_meets(self.named_by(cells) | inner, self.needs) for _, cells in rows)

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
