"""Makes windows of records."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from bap._io.port.account import Answer
from bap._io.port.parts import end_of_period
from bap._io.port.records import Records
from bap._io.port.vocabulary import DIRECTIONS, squeezed
from bap._model.errors import InputError, Problems, quoted
from bap._model.instance import Placed
from bap._model.windows import Window


def windows_of(records: Records, problems: Problems) -> Placed[Window]:
    windows, places = [], []
    ends = [
        (k, v) for k, (_, v) in zip(records.numbers, records, strict=True) if type(v["end"]) is date
    ]
    if ends and not any(values["start"] == values["end"] for _, values in ends):
        records.grid.doubt(
            f"the window ends on {ends[0][1]['end']}, but not at what time; add it",
            Answer("that whole day belongs to it", "accept", "whole-days"),
            rows=[number for number, _ in ends],
        )
    for place, values in records:
        with problems.at(place):
            windows.append(
                Window(
                    values["start"],
                    end_of_period("window", place, values["end"]),
                    direction=word_in(records, values, "direction", DIRECTIONS, "both"),
                    **{
                        key: values[key]
                        for key in ("vessels", "kinds", "rule", "berths")
                        if key in values
                    },
                )
            )
            places.append(place)
    return Placed(windows, places)


def word_in(
    records: Records, values: dict[str, Any], field: str, words: Mapping[str, str], default: str
) -> Any:
    """The meaning of a cell that must be one of a few words."""
    if (meaning := words.get(squeezed(text := values.get(field, default)))) is None:
        *some, last = dict.fromkeys(words.values())
        raise InputError(
            f"{quoted(text)} in column {records.grid.label_of(field)} is no "
            f"{'direction' if field == 'direction' else 'known word'}; use {', '.join(some)} or "
            f"{last}"
        )
    return meaning
