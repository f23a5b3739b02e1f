"""A channel with one-way legs: the instances of Corry and Bierwirth.

They come as workbooks, or as JSON with one instance to a line. That is also the form in which this
module passes them on.
"""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from bap._io.formats.table import Table, is_empty
from bap._io.suites.benchmark import TIME_IN_PORT, Benchmark, Cases, cell_number
from bap._model.quay import Berth
from bap._model.vessel import Vessel
from bap._rules.channel import Channel, Leg
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.values import number, whole_number

Record = dict[str, Any]

# The files do not state these.
_HEADWAY, _BUFFER = 0.25, 0.5
_STEP = 1e-5  # their times have up to five decimals
_INDEX = {"dataset", "ChSegs", "n", "m"}
_KEYS = {"name", "berths", "segments", "ready", "handling"}
# Vessel 3's second operation is "p17_3.1", and its time at berth 1 is "p3.1".
_HEADER = re.compile(r"(?:(p)\d+_(\d+)\.\d+|(p)(\d+)\.\d+|([rb])(\d+))")


def channel_cases(sheets: Mapping[str, Table], items: list[Any] | None) -> Cases | None:
    if items and all(isinstance(item, dict) and item.keys() >= _KEYS for item in items):
        records: Any = items
    elif (records := records_in(sheets)) is None:
        return None
    cases: Cases = {}
    for record in records:
        if (name := str(record["name"])) in cases:
            raise InputError(f"two cases are called {quoted(name)}; rename one")
        cases[name] = partial(_benchmark, record)
    return cases


def records_in(sheets: Mapping[str, Table]) -> Iterator[Record] | None:
    """One sheet lists the others, and each row of those is an instance."""
    headed = (own for own in sheets.values() if own.rows and {*map(str, own.rows[0][1])} >= _INDEX)
    if (index := next(headed, None)) is None:
        return None
    return (record for row in index.rows[1:] for record in _records_of(sheets, index, *row))


def _records_of(
    sheets: Mapping[str, Table], index: Table, row: int, cells: list[Any]
) -> Iterator[Record]:
    sizes = dict(zip(map(str, index.rows[0][1]), cells, strict=False))
    legs, berths, count = (
        int(cell_number(sizes.get(key), f"{index.source}, row {row}, {key}"))
        for key in ("ChSegs", "n", "m")
    )
    if (table := sheets.get(str(sizes.get("dataset")))) is None or not table.rows:
        raise InputError(f"{index.source}, row {row}: its dataset has no sheet; add it")
    (_, header), *rows = table.rows
    columns: dict[str, dict[int, list[int]]] = {"way": {}, "at": {}, "r": {}, "b": {}}
    for k, title in enumerate(header):
        if found := _HEADER.fullmatch(str(title)):
            block = "way" if found[1] else "at" if found[3] else found[5]
            columns[block].setdefault(int(found[2] or found[4] or found[6]), []).append(k)
    choice = "b" if columns["b"] else "at"
    for block, width in ("way", 2 * legs + 1), ("r", 1), (choice, 1 if columns["b"] else berths):
        if [len(own) for own in columns[block].values()] != [width] * min(count, len(header) + 1):
            raise InputError(
                f"{table.source}: its columns are not those of {count} vessels, {berths} berths "
                f"and {legs} segments; fetch the file again"
            )
    for number_of_row, own in (row for row in rows if not is_empty(row[1][0])):
        values = partial(_values, f"{table.source}, row {number_of_row}", header, own)
        ways = [values(places) for places in columns["way"].values()]
        chosen = [values(places) for places in columns[choice].values()]
        record = {
            "name": f"{sizes['dataset']}-{values([0])[0]}",
            "berths": berths,
            "segments": ways[0][:legs],
            "ready": [values(places)[0] for places in columns["r"].values()],
            "handling": [way[legs] for way in ways] if columns["b"] else chosen,
        }
        yield record | {"berth": [berth for (berth,) in chosen]} if columns["b"] else record


def _values(place: str, header: list[Any], cells: list[Any], columns: list[int]) -> list[float]:
    own = [cells[k] if k < len(cells) else None for k in columns]
    # A stay that depends on the berth is -1.
    return [
        cell if cell == -1 else cell_number(cell, f"{place}, {header[k]}")
        for k, cell in zip(columns, own, strict=True)
    ]


def _benchmark(record: Record) -> Benchmark:
    count = whole_number(number(record["berths"], "berths"), "berths", 1, limits.SECTIONS)
    names = [f"B{berth}" for berth in range(count)]
    ready = _list(record["ready"], "ready")
    stays = _list(record["handling"], "handling", len(ready))
    places: list[dict[str, Any]]
    if "berth" in record:
        given = _list(record["berth"], "berth", len(ready))
        places = [{"quay": f"B{number(berth, 'berth')}"} for berth in given]
    else:
        rows = (_list(row, "a row of handling", count) for row in stays)
        places = [{"handling_at": dict(zip(names, row, strict=True))} for row in rows]
        stays = [None] * len(ready)
    segments = enumerate(_list(record["segments"], "segments"))
    channel = Channel([Leg(time, one_way=k % 2 == 0) for k, time in segments], headway=_HEADWAY)
    return Benchmark(
        [Vessel(at, stay, 1, **own) for at, stay, own in zip(ready, stays, places, strict=True)],
        [Berth(name) for name in names],
        TIME_IN_PORT,
        {TIME_IN_PORT: ("waiting and extra stay", 0)},
        {"channel": channel, "buffer": _BUFFER, "time_step": _STEP},
    )


def _list(value: object, what: str, count: int | None = None) -> list[Any]:
    if not isinstance(value, list) or count not in (None, len(value)):
        size = "" if count is None else f" of {count}"
        raise InputError(f"{what} must be a list{size}, not {quoted(value)}")
    return value
