"""Gives the quays their cranes' reach and their bollards, from a table of each."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from bap._io.port.records import Records
from bap._model.cranes import Crane
from bap._model.errors import InputError, Problems, quoted
from bap._model.quay import Section
from bap._model.quays import Quays
from bap._model.values import fold

_USUAL_OVERLAP = 30  # metres: the bow or the stern, where there is nothing for a crane to do


def with_reach(
    places: list[Any], records: Records, problems: Problems, is_saved: bool
) -> list[Any]:
    cranes: dict[str, list[Crane]] = defaultdict(list)
    quays = Quays(places)
    for place, values in records:
        with problems.at(place):
            quay = _continuous_quay(quays, values)
            extent = values["from"], values["to"]
            is_in_metres = extent[1] - extent[0] >= 2 * _USUAL_OVERLAP and not is_saved
            overlap, name = (
                values.get("overlap", _USUAL_OVERLAP * is_in_metres),
                values.get("crane"),
            )
            cranes[quay].append(Crane(*extent, overlap=overlap, name=name))
    return _with(places, "reach", cranes, records, problems)


def with_bollards(places: list[Any], records: Records, problems: Problems) -> list[Any]:
    marks: dict[str, list[tuple[str | None, float]]] = defaultdict(list)
    quays = Quays(places)
    for place, values in records:
        with problems.at(place):
            marks[_continuous_quay(quays, values)].append(
                (values.get("bollard"), values["position"])
            )
    return _with(places, "bollards", marks, records, problems)


def _continuous_quay(quays: Quays, values: dict[str, Any]) -> str:
    if (quay := quays.named(values.get("quay"))) in quays.berths:
        raise InputError(f"{quoted(quay)} is a berth, which has no positions; remove the row")
    return quay


def _with(
    places: list[Any], field: str, by_quay: dict[str, Any], records: Records, problems: Problems
) -> list[Any]:
    """Each goes to its quay's lowest section."""
    places = list(places)
    for quay, value in by_quay.items() if len(records) == len(records.grid.rows) else ():
        own = [
            k for k, p in enumerate(places) if isinstance(p, Section) and fold(p.quay) == fold(quay)
        ]
        first = min(own, key=lambda k: places[k].from_position)
        with problems.at(records.grid.table.source):
            places[first] = replace(places[first], **{field: value})
    return places
