"""Brings the rows of the last plan to the quays and the clock of a scenario."""

from contextlib import suppress

import numpy as np

from bap._model.berthing import Berthing
from bap._model.clock import Clock
from bap._model.errors import InputError
from bap._model.quay import Quays
from bap._model.revision import WARNING


def on_these_quays(rows: list[Berthing], quays: Quays) -> tuple[list[Berthing], list[str]]:
    """The rows with their quays spelt as these are, and notes on the names that are not found."""
    names = {row.quay: row.quay for row in rows}
    for name in names:
        with suppress(InputError):
            names[name] = quays.named(name)
    gone = [name for name in names.values() if name is not None and name not in quays.extents]
    unused = [quay for name, quay in quays.extents.items() if name not in names.values()]
    notes = [f"{WARNING}the last plan's quay {name} is not among the quays" for name in gone]
    if len(gone) == len(unused) == 1:
        quay, low, high = unused[0]
        if all(low <= row.low < high for row in rows if row.quay == gone[0]):
            names[gone[0]] = quay
            notes = [f"The last plan's quay {gone[0]} is taken to be {quay}"]
    spelt = [r if names[r.quay] == r.quay else r._replace(quay=names[r.quay]) for r in rows]
    return spelt, notes


def on_this_clock(rows: dict[int, Berthing], old: Clock, new: Clock) -> dict[int, Berthing]:
    """A fractional or an earlier time gives a scenario other ticks."""
    if (old.origin, old.per_unit) == (new.origin, new.per_unit):
        return rows
    zero, one = new.ticks_from(old, np.array([0.0, 1.0]), "start").tolist()

    def moved(ticks: float) -> float:
        return float(zero + ticks * (one - zero))

    return {
        i: row._replace(
            start=moved(row.start),
            end=None if row.end is None else moved(row.end),
            arrival=None if row.arrival is None else moved(row.arrival),
        )
        for i, row in rows.items()
    }
