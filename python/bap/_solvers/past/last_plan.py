"""Brings the rows of the last plan to the quays of an instance."""

from contextlib import suppress

from bap._model.berthing import Berthing
from bap._model.errors import InputError
from bap._model.quays import Quays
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
