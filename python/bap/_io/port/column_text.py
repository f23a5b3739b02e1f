"""How a column was read, in words: for `bap inspect` and the board."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from bap._io.port.dates import TimeOfDay
from bap._io.port.grid import Column, Grid, some_of
from bap._io.port.statements import unit_text
from bap._model.clock import time_text
from bap._model.errors import InputError, quoted
from bap._model.values import figure

HEADINGS = ("Field", "Column", "Unit or zone", "Filled", "Values")


def column_texts(grid: Grid, column: Column) -> tuple[str, ...]:
    faults = sum(isinstance(value, InputError) for value in column.values)
    values = [v for v in column.values if v not in (None, []) and not isinstance(v, InputError)]
    filled = f"{len(values):,}" if column.values else ""
    described = [_range(column, values) if values else "", f"{faults:,} unreadable" * bool(faults)]
    return (
        column.field,
        column.label,
        unit_text(grid, column),
        filled,
        "; ".join(filter(None, described)),
    )


def _range(column: Column, values: Sequence[Any]) -> str:
    """In metres and hours, whatever the column's unit."""
    if isinstance(values[0], str | list):
        listed = (n for v in values for n in (v if isinstance(v, list) else [v]))
        names = Counter(str(n[0] if isinstance(n, tuple) else n) for n in listed)
        return some_of((quoted(name) for name, _ in names.most_common()), 3)
    if any(isinstance(value, date | TimeOfDay) for value in values):
        texts = sorted(_time_text(value) for value in values if isinstance(value, date | TimeOfDay))
        return " to ".join(dict.fromkeys([texts[0], texts[-1]]))
    figures = [value for value in values if isinstance(value, int | float)]
    unit = {"length": " m", "duration": " h", "rate": " an hour", "money": " a day"}.get(
        column.kind, ""
    )
    return " to ".join(dict.fromkeys(figure(pick(figures)) for pick in (min, max))) + unit


def _time_text(value: date | TimeOfDay) -> str:
    if isinstance(value, TimeOfDay):
        hours, minutes = divmod(value.since_midnight // timedelta(minutes=1), 60)
        return f"{hours:02}:{minutes:02}"
    return time_text(value) if isinstance(value, datetime) else str(value)
