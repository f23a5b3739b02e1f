"""The known values that a batch is compared with."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bap._io.cells.cells import Spelling
from bap._io.formats.source import open_source
from bap._io.tables.records import Records
from bap._io.tables.schemas import REFERENCE
from bap._model.objective import Objective, objective_of
from bap._values.errors import InputError, Problems, quoted
from bap._values.values import number, switch

_FIGURES = ("bound", "constant", "no_wait")


@dataclass(frozen=True)
class Reference:
    best: float | None  # None if no plan is known
    bound: float | None = None
    constant: float | None = None  # that `best` and `bound` leave out
    no_wait: float | None = None  # the part of `best` that gaps leave out
    objective: Objective | None = None
    is_published: bool = True  # else it may be a run of our own, which is no rival


def read_references(name: str) -> dict[str, Reference]:
    source, problems, references = open_source(name, REFERENCE, None), Problems(), {}
    entries = source.items
    if entries and all(isinstance(entry, dict) and "file" in entry for entry in entries):
        for count, entry in enumerate(entries, 1):
            with problems.at(f"{name}, item {count}"):
                references[str(entry["file"])] = _suite_entry(entry, Path(name).stem == "published")
    else:
        for _, values in Records(source.table(REFERENCE), REFERENCE, Spelling(), problems):
            figures: dict[str, Any] = {key: values.get(key) for key in _FIGURES}
            references[values["instance"]] = Reference(values["reference"], **figures)
    problems.raise_if_any()
    return references


def _suite_entry(entry: dict[str, Any], is_published: bool) -> Reference:
    def figure(key: str) -> float | None:
        value = entry.get(key)
        return None if value is None else number(value, quoted(key), signed=True)

    best = next((key for key in entry if REFERENCE.field_of(key) == "reference"), "best")
    objective = entry.get("objective")
    if isinstance(objective, int | float):
        raise InputError("'objective' must hold the coefficients; put the value under 'best'")
    bound, constant, no_wait = map(figure, _FIGURES)
    terms = objective_of(objective) if objective else None
    is_published = switch(entry.get("published", is_published), "'published'")
    return Reference(figure(best), bound, constant, no_wait, terms, is_published)


def reference_for(name: str, references: dict[str, Reference]) -> Reference | None:
    """The entry that matches the longest end of the path, with or without its extension.

    A case in a file of several also goes by its own name.
    """
    parts = name.split("/")
    for ending in ("/".join(parts[k:]) for k in range(len(parts))):
        for key in (ending, os.path.splitext(ending)[0]):
            if key in references:
                return references[key]
    return references.get(name.rpartition("#")[2]) if "#" in parts[-1] else None
