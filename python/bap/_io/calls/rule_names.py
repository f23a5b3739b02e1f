"""Doubts the windows, stoppages and pools that seem to miss the calls that they are meant for."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from bap._io.cells.vocabulary import plain, tokens
from bap._io.tables.account import doubt
from bap._io.tables.grid import some_of
from bap._model.instance import Instance
from bap._model.vessel import Vessel
from bap._values.clock import time_text
from bap._values.doubts import Answer
from bap._values.errors import quoted
from bap._values.notes import notes
from bap._values.values import bare_ship_name, fold

_MISSPELT = 0.85
_MOST_COMPARED = 200  # names that no call has


def look_over_names(
    vessels: Sequence[Vessel], rules: Mapping[str, Any], accepted: Collection[str]
) -> None:
    """The `rules` are arguments of `Instance`; the places have `accepted` some kinds by name."""
    kinds = {fold(vessel.kind): vessel.kind for vessel in vessels if vessel.kind}
    ships = {bare_ship_name(name): name for v in vessels for name in (v.name, v.call_id) if name}
    for table in ("windows", "stoppages", "pools"):
        items = rules.get(table) or ()
        if not (vessels and (places := getattr(items, "places", None))):
            continue  # they are no file's
        named: dict[str, dict[str, str]] = {"kinds": {}, "vessels": {}}
        for item, place in zip(items, places, strict=True):
            for own in getattr(item, "needs", [item]):
                for field, found in named.items():
                    for name in getattr(own, field, ()):
                        found.setdefault(name, place)
        distinct = {*map(fold, named["kinds"])}
        for kind, place in list(named["kinds"].items())[:_MOST_COMPARED]:
            # Two kinds that the berths tell apart are two.
            known = distinct | (set(accepted) if fold(kind) in accepted else set())
            others = [spelt for own, spelt in kinds.items() if own not in known]
            if not kinds:
                column = Answer("a column has them", "columns.kind", "HEADER")
                none = Answer("none is of that kind", "accept", f"kind {kind}")
                doubt(
                    place,
                    f"is for the kind {quoted(kind)}, but the calls have no kinds",
                    column,
                    none,
                )
            _doubt_near_misses(place, "kind", kind, others)
        absent = [(n, at) for n, at in named["vessels"].items() if bare_ship_name(n) not in ships]
        free = ships.keys() - set(map(bare_ship_name, named["vessels"]))
        for name, place in absent[:_MOST_COMPARED]:
            _doubt_near_misses(place, "vessel", name, (ships[key] for key in free))
        idle = [*(name for name, _ in absent), *(k for k in named["kinds"] if fold(k) not in kinds)]
        if idle:
            notes.info("the %s name %s, which no call has", table, some_of(map(quoted, idle), 10))


def _doubt_near_misses(place: str, noun: str, name: str, others: Iterable[str]) -> None:
    def words(text: str) -> set[str]:
        return {word.removesuffix("s") for word in tokens(bare_ship_name(text))}

    own, spelt = words(name), {plain(bare_ship_name(other)): other for other in others}
    near = {other for other in spelt.values() if own <= words(other) or words(other) <= own}
    near |= {
        spelt[key] for key in get_close_matches(plain(bare_ship_name(name)), spelt, 3, _MISSPELT)
    }
    if near:
        doubt(
            place,
            f"is for the {noun} {quoted(name)}, and so not for "
            f"{some_of(map(quoted, sorted(near)), 5)}; "
            "if that is meant too, spell it as the calls do",
            Answer("it is another", "accept", f"{noun} {name}"),
        )


def look_over_needs(instance: Instance, places: Sequence[str]) -> None:
    """`places` are the pools' rows."""
    for pool, place in zip(instance.pools, places, strict=False):
        is_stated = any(fold(pool.name) in map(fold, dict(v.needs)) for v in instance.vessels)
        if instance.vessels and pool.period != "cranes" and not (pool.needs or is_stated):
            doubt(
                place,
                f"nothing says who needs {quoted(pool.name)}; give the calls a column of that "
                "name, or the pool a need",
                Answer("nobody does", "accept", f"pool {pool.name}"),
            )
    if instance.tide is not None and instance.vessels:
        ticks, times, arrivals = (
            instance.clock.ticks,
            instance.tide.times,
            instance.timetable.exact_arrival,
        )
        if arrivals.min() < ticks(times[0]) or arrivals.max() > ticks(times[-1]):
            notes.info(
                "some calls arrive outside the tide table (%s to %s), where the water is taken to "
                "be no higher than the datum; extend the table",
                time_text(times[0]),
                time_text(times[-1]),
            )
