"""Where an instance came from, and what was left out on the way."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from bap._model.delays import Delays


class Omission(NamedTuple):
    """Rows of a call list that are not planned, for one reason."""

    rows: int
    reason: str
    details: tuple[str, ...] = ()  # a line each, where the user did not ask for these very rows

    def __str__(self) -> str:
        return f"{self.rows:,} {self.reason}"


@dataclass(frozen=True)
class Provenance:
    name: str | None = None  # of its file as the user gave it, and of its case in that
    paths: tuple[Path, ...] = ()  # no output may replace these
    omissions: tuple[Omission, ...] = ()
    warnings: tuple[str, ...] = ()  # of reading, which a report repeats
    move_cost: float | str | None = None  # as the port's file writes it; only a replan looks at it
    delays: Delays | None = None  # those of the port's files
    # What a benchmark's papers call their value, and the constant that it adds to the objective.
    literature: tuple[str, float] | None = None
    unlisted: tuple[dict[str, Any], ...] = ()  # a plan's rows for ships in port that the list lacks
    is_afresh: bool = False  # what has happened was left out on purpose
    listed: Any = None  # the user's own instance, if this one has its facts pinned
