"""Departures at high water: the files of Ernst, Oguz, Singh and Taherkhani (2017)."""

import re

from bap._io.suites.benchmark import TIME_IN_PORT, Benchmark, Line, lines_of
from bap._model.vessel import Vessel
from bap._rules.windows import Window
from bap._values import limits
from bap._values.errors import InputError, Placed, quoted

_QUAY_LENGTH = 3  # the files do not state it
_LABELS = ("vessels", "begin", "end", "processing", "length", "arrival")
_OPENING = re.compile(rf"\s*vessels *, *\d+[\s,]*(?:{'|'.join(_LABELS)}) *, *\d", re.IGNORECASE)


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
    windows = [Window(*period, direction="out") for period in zip(begins, ends, strict=True)]
    return Benchmark(
        [Vessel(*values) for values in zip(arrivals, stays, lengths, strict=True)],
        _QUAY_LENGTH,
        TIME_IN_PORT,
        ("sum of departures", sum(arrivals) + sum(stays)),
        Placed(windows, [lines["end"].place] * len(windows)),
    )


def _labelled(text: str, name: str) -> dict[str, Line]:
    lines: dict[str, Line] = {}
    for place, (label, *words) in lines_of(text, name):
        if label.lower() not in _LABELS or label.lower() in lines:
            raise InputError(
                f"{place}: {quoted(label)} is unknown or repeated; a tidal benchmark has one line "
                f"each for {', '.join(_LABELS)}"
            )
        lines[label.lower()] = Line(place, words)
    if missing := [label for label in _LABELS if label not in lines]:
        raise InputError(f"{name}: the line '{missing[0].title()}' is missing; add it")
    return lines
