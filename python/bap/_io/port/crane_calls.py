"""What the port's cranes add to a call, and the columns that mean nothing without them."""

from typing import Any

from bap._io.port.grid import Grid
from bap._io.port.handling_columns import WITH
from bap._io.port.schemas import CRANE_COLUMNS
from bap._model import limits
from bap._model.errors import quoted
from bap._model.vessel import Vessel, crane_counts

_COUNTS = ("cranes", "min_cranes", "max_cranes")


def drop_crane_columns(grid: Grid) -> None:
    """For a port that has none."""
    names = [
        name
        for name in grid.columns
        if name in (*CRANE_COLUMNS, "moves_left") or name.startswith(WITH)
    ]
    if headers := ", ".join(quoted(grid.columns.pop(name).header) for name in names):
        grid.note(f"{headers} would count with --cranes N, or a column 'cranes' for the quay")


def gather_crane_times(values: dict[str, Any]) -> None:
    pairs = [(int(key.removeprefix(WITH)), t) for key, t in values.items() if key.startswith(WITH)]
    if pairs:
        values["handling_by_cranes"] = [*values.get("handling_by_cranes", ()), *pairs]


def wants_cranes(values: dict[str, Any]) -> bool:
    return any(values.get(name) for name in (*_COUNTS, "handling_by_cranes"))


def keep_to_its_stay(values: dict[str, Any]) -> None:
    """A moored vessel's own times say how long it takes, with however many cranes."""
    given: dict[str, Any] = {name: int(values[name]) for name in _COUNTS if name in values}
    if all(0 <= count <= limits.CRANES for count in given.values()):
        vessel = Vessel(0, 1, 1, handling_by_cranes=values.get("handling_by_cranes", ()), **given)
        values["handling_by_cranes"] = dict.fromkeys(crane_counts(vessel), values["handling"])
