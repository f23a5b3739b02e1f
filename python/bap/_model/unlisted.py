"""Ships that are in port though the list has dropped them. A plan carries them until they leave."""

from collections.abc import Iterable, Mapping
from typing import Any

from bap._model.berthing import Berthing
from bap._rules.closures import Closure
from bap._rules.stoppages import Stoppage
from bap._values.clock import Clock

_TIMES = ("start", "end", "arrival")
_COLUMNS = {
    "name": "name", "quay": "quay", "low": "from", "high": "to", "imo": "imo",
    "call_id": "call_id", "cranes": "cranes", "first_crane": "first_crane",
}  # fmt: skip


class HeldBerth(Closure):
    """Keeps a place or cranes for a ship in port. It is no closure of the user's."""


class UnlistedExit(Stoppage):
    """Keeps the channel clear for a ship that is no longer in the list."""


def plan_rows(rows: Iterable[Berthing], clock: Clock) -> tuple[dict[str, Any], ...]:
    return tuple(
        {key: clock.time(t) for key in _TIMES if (t := getattr(row, key)) is not None}
        | {c: own for key, c in _COLUMNS.items() if (own := getattr(row, key)) or key == "low"}
        | {"unlisted": "yes"}
        for row in rows
    )


def berthings(rows: Iterable[Mapping[str, Any]], clock: Clock) -> list[Berthing]:
    """The reverse of `plan_rows`."""

    def fields(row: Mapping[str, Any]) -> dict[str, Any]:
        times = {key: clock.ticks(clock.style.tidy(row[key], key)) for key in _TIMES if key in row}
        return {"quay": None} | times | {key: row[c] for key, c in _COLUMNS.items() if c in row}

    return [Berthing("an unlisted call", **fields(row), is_unlisted=True) for row in rows]
