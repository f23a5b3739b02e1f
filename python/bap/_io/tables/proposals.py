"""Refuses a table that lacks a column, and proposes the likely one. Nothing is guessed."""

import re
import statistics
from collections.abc import Sequence
from datetime import date, timedelta
from difflib import SequenceMatcher
from typing import Any

from bap._io.cells.cells import Converter
from bap._io.cells.vocabulary import MEANINGS, phrases, squeezed
from bap._io.formats.table import is_empty
from bap._io.tables.grid import Column, Grid
from bap._io.tables.headers import Header, is_unrelated, meanings_within
from bap._values.doubts import Answer
from bap._values.errors import InputError, Problems, quoted

# The medians that a column of numbers may have: at all, and as a rule.
_RANGES = {"length": ((5, 1500), (60, 400)), "handling": ((0.1, 6000), (3, 60))}
_MISSPELT = 0.8  # the likeness of a word with one wrong letter in six
_WORDS = {"handling": "handling time or the ETD"}
_OTHER_MENDS = {
    "length": "a ship register with --register FILE",
    "handling": "--default handling=12h, or moves or tonnes with --default rate=NUMBER an hour",
}


def require_columns(grid: Grid, needs: Sequence[Sequence[str]]) -> None:
    schema, source = grid.schema, grid.table.source
    advice = "(columns= in Python)"
    problems = Problems(
        f"{source}: there is no column {quoted(header)} among {grid.list_headers()}; correct "
        f"--column {schema.prefix}{name}=HEADER {advice}"
        for name, header in schema.chosen.items()
        if header and not schema.chosen_places(name, grid.header)
    )
    missing = [
        need[0]
        for need in needs
        if not any(name in grid.columns or schema.chosen.get(name) for name in need)
    ]
    flags = {name: answer.flag for name, answer in proposals(grid, missing).items()}
    for name in missing:
        mend = f"add it, or map one with --column {schema.prefix}{name}=HEADER {advice}"
        if name in flags:
            mend = f"if this is right, add {flags[name]} {advice}"
        if name in _OTHER_MENDS and not schema.prefix:
            mend += f"; or give {_OTHER_MENDS[name]}"
        if name == "handling" and not schema.prefix and {"moves", "tonnes"} & set(grid.columns):
            mend = "give the moves or tonnes an hour with --default rate=NUMBER, or a column 'rate'"
            flags.pop(name, None)
        problems.append(
            f"{source}: there is no column for the {_WORDS.get(name, name)} among "
            f"{grid.list_headers()}; {mend}"
        )
    if len(flags) > 1:
        problems.append(f"{source}: the likely flags together: {' '.join(flags.values())}")
    problems.raise_if_any()
    grid.is_whole = True


def proposals(grid: Grid, missing: Sequence[str]) -> dict[str, Answer]:
    """The mapping for each field that has a likely column."""
    if not missing:
        return {}
    lesser = [c.place for name, c in grid.columns.items() if name.endswith("date")]
    places = [
        place
        for place in sorted({*grid.free_places(), *lesser})[:200]
        if not is_empty(grid.header[place]) and not is_unrelated(str(grid.header[place]))
    ]
    # Values alone tell little, unless bap knows no word of the headers that are left.
    is_foreign = (len(grid.columns) <= 1 or len(grid.unused_places()) == 1) and not any(
        meanings_within(str(grid.header[place])) for place in places
    )
    offers = []
    for need in missing:
        for name in (need, "departure") if need == "handling" else (need,):
            scores = {k: score for k in places if (score := _score(grid, k, name)) is not None}
            alike = [k for k in scores if _likeness(str(grid.header[k]), name, grid)]
            most = 2 if grid.schema.fields[name].kind == "time" else 1  # a beginning and an end
            likely = alike or (list(scores) if is_foreign and len(scores) <= most else [])
            offers += [(-scores[place], place, need, name) for place in likely]
    flags: dict[str, Answer] = {}
    taken = set()
    for _, place, need, name in sorted(offers):
        if need not in flags and place not in taken:
            taken.add(place)
            flags[need] = grid.mapping(
                f"it is {quoted(grid.header[place])}", name, grid.header[place]
            )
    return {need: flags[need] for need in missing if need in flags}


def _score(grid: Grid, place: int, name: str) -> float | None:
    """How well a column's header and values suit a field; ``None`` if its values do not."""
    kind, cells = grid.schema.fields[name].kind, grid.sample(place)
    likeness = _likeness(str(grid.header[place]), name, grid)
    values = _values(cells, Column(place, "", "", kind, ""))
    if kind in ("text", "list"):
        return likeness or None
    if not values or 2 * len(values) < len(cells):
        return None
    if kind == "time":
        if not all(isinstance(value, date) for value in values):
            return likeness or None
        # Of two such columns, the earlier one is the arrival.
        middle = statistics.median_low(value.isoformat()[:16] for value in values)
        lateness = int(re.sub(r"\D", "", middle).ljust(12, "0")) / 1e13
        return 0.5 + likeness + (lateness if name in ("departure", "end") else 0.5 - lateness)
    if any(isinstance(cell, timedelta) for cell in cells):
        return 1 + likeness
    (least, most), (low, high) = _RANGES.get(name, ((-1e6, 1e6), (0, 0)))
    middle, counts_rows = statistics.median(values), values == list(range(1, len(values) + 1))
    if not least <= middle <= most or (counts_rows and len(values) > 2):
        return None
    return likeness + 0.6 * (low <= middle <= high) or None


def _values(cells: list[Any], column: Column) -> list[Any]:
    """Those of the cells that can be read as the column's kind, in either order of date."""
    values = []
    for cell in cells:
        for order in ("dmy", "mdy"):
            try:
                value = Converter(order, ".", ".").convert(cell, column)
            except InputError:
                continue
            values += [] if value is None else [value]
            break
    return values


def _likeness(header: str, name: str, grid: Grid) -> float:
    """From 0 to 2: whether the header holds, or nearly is, a word for the field."""
    meaning = frozenset(grid.schema.fields[name].meanings.split(",")[0].split())
    words = [squeezed(name), *(word for word, meant in MEANINGS.items() if meant == meaning)]
    text, own = squeezed(Header.of(header).words), phrases(header[:200])
    # A short word turns up inside others by chance, as "arr" does in "carrier".
    if any(word in (text if len(word) > 4 or not word.isascii() else own) for word in words):
        return 2
    nearest = max(SequenceMatcher(None, text, word).ratio() for word in words)
    return 2 * nearest if nearest > _MISSPELT and not meanings_within(header) else 0
