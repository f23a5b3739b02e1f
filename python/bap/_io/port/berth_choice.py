"""What the port's berths add to a call: those that it can use, its cargo, and its time at each."""

import re
from typing import Any

from bap._io.port.account import Answer, open_grids
from bap._io.port.handling_columns import AT
from bap._model.quays import Quays
from bap._model.tidy_vessel import at_timed_places
from bap._model.values import fold

CARGO_FIELDS = ("cargo", "moves", "tonnes")


class BerthChoice:
    def __init__(self, quays: Quays | None) -> None:
        self.names = list(quays.sections) if quays else []
        self._folded = set(map(fold, self.names))
        rates = [section.rate for section in quays.all_sections()] if quays else []
        self.kinds = {fold(k) for s in (quays.all_sections() if quays else ()) for k in s.kinds}
        self.slowest_rate = min(filter(None, rates), default=None)
        self.all_have_rates = all(rates)
        self.has_cranes = bool(quays and quays.rails)
        self.has_crane_rates = bool(quays and any(rail.rate for rail in quays.rails.values()))
        self.counts_cargo = bool(self.slowest_rate or self.has_crane_rates)
        self.quantities = [
            q for q in (quays.limits if quays else ()) if q not in ("length", "draft")
        ]

    @staticmethod
    def ways_to_ignore(quantity: str) -> list[Answer]:
        """The columns that state a limit."""
        return [
            grid.ignoring(column.place)._replace(meaning="the limit does not matter")
            for grid in open_grids()
            for field, column in grid.columns.items()
            if "limits" in grid.schema.fields and grid.schema.quantities.get(field) == quantity
        ]

    def knows(self, name: str) -> bool:
        return fold(name) in self._folded

    def listed_in(self, text: str) -> list[str]:
        """The names in a cell; one that holds a separator itself is not split."""
        parts = [text] if self.knows(text) else re.split(r"\|" if "|" in text else "[;,]", text)
        return [part.strip() for part in parts if part.strip()]

    def take_berth(self, values: dict[str, Any]) -> None:
        """One berth is a pin, and several are a choice."""
        names = self.listed_in(values.get("berth", ""))
        if len(names) == 1:
            values.setdefault("quay", names[0])
        elif names:
            values.setdefault("berths", names)


def gather_handling(values: dict[str, Any]) -> None:
    """Joins the times by place from all their columns."""
    pairs = list(values.pop("handling_at", ()))
    if isinstance(values.get("handling"), list):
        pairs += values.pop("handling")
    pairs += [(key.removeprefix(AT), time) for key, time in values.items() if key.startswith(AT)]
    if pairs:
        values["handling_at"] = pairs


def keep_to_timed_places(values: dict[str, Any]) -> None:
    """A call that has no general handling time can use only the berths that it has one for."""
    values |= at_timed_places(values["handling_at"], values.get("quay"), values.get("berths", ()))
