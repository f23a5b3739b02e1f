"""Departures at high water: the files of Ernst, Oguz, Singh and Taherkhani (2017)."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from bap._io.formats.table import Table
from bap._io.suites.benchmark import TIME_IN_PORT, Benchmark, Cases, Line, cell_number, lines_of
from bap._model.vessel import Vessel
from bap._rules.windows import Window
from bap._values import limits
from bap._values.errors import InputError, Placed, quoted

_QUAY_LENGTH = 3  # the files do not state it
_LABELS = ("vessels", "begin", "end", "processing", "length", "arrival")
_MISSPELT = {"processin": "processing"}  # in 92 of the authors' files
_OPENING = re.compile(
    rf"\s*vessels *, *\d+[\s,]*(?:{'|'.join([*_LABELS, *_MISSPELT])}) *, *\d", re.IGNORECASE
)
_SHEETS = "Arrival time", "P", "L", "B", "E"


def is_tides(text: str) -> bool:
    return bool(_OPENING.match(text))


def read_tides(text: str, name: str) -> Benchmark:
    lines = _labelled(text, name)
    count = lines["vessels"].how_many("vessels", limits.VESSELS)
    arrivals, stays, lengths = (
        lines[label].numbers(f"each vessel's {label}", count)
        for label in ("arrival", "processing", "length")
    )
    begins, ends = (
        lines[label].numbers(f"each window's {label}", max(1, len(lines["begin"].words)))
        for label in ("begin", "end")
    )
    return _benchmark(arrivals, stays, lengths, begins, ends, place=lines["end"].place)


def tidal_cases(sheets: Mapping[str, Table]) -> Cases | None:
    """A workbook has a sheet for each line of a file, and a column for each instance."""
    if not sheets.keys() >= set(_SHEETS):
        return None
    tables = [sheets[title] for title in _SHEETS]
    count = min(max((len(cells) for _, cells in table.rows), default=0) for table in tables)
    return {str(k + 1): partial(_case, tables, k) for k in range(count)}


def _case(tables: list[Table], column: int) -> Benchmark:
    def numbers(table: Table) -> list[float]:
        return [
            cell_number(
                cells[column] if column < len(cells) else None,
                f"{table.source}, row {row}, column {column + 1}",
            )
            for row, cells in table.rows
        ]

    for table, like in ((tables[1], tables[0]), (tables[2], tables[0]), (tables[4], tables[3])):
        if len(table.rows) != len(like.rows):
            raise InputError(
                f"{table.source}: has {len(table.rows)} rows, and {like.source} has "
                f"{len(like.rows)}; fetch the file again"
            )
    return _benchmark(*map(numbers, tables), place=tables[4].source)


def _benchmark(*columns: Sequence[float], place: str) -> Benchmark:
    arrivals, stays, lengths, begins, ends = columns
    windows = [Window(*period, direction="out") for period in zip(begins, ends, strict=True)]
    return Benchmark(
        [Vessel(*values) for values in zip(arrivals, stays, lengths, strict=True)],
        _QUAY_LENGTH,
        TIME_IN_PORT,
        {TIME_IN_PORT: ("sum of departures", sum(arrivals) + sum(stays))},
        {"windows": Placed(windows, [place] * len(windows))},
    )


def _labelled(text: str, name: str) -> dict[str, Line]:
    lines: dict[str, Line] = {}
    for place, (label, *words) in lines_of(text, name):
        if (key := _MISSPELT.get(label.lower(), label.lower())) not in _LABELS or key in lines:
            raise InputError(
                f"{place}: {quoted(label)} is unknown or repeated; a tidal benchmark has one line "
                f"each for {', '.join(_LABELS)}"
            )
        lines[key] = Line(place, words)
    if missing := [label for label in _LABELS if label not in lines]:
        raise InputError(f"{name}: the line '{missing[0].title()}' is missing; add it")
    return lines
