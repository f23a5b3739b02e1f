"""Finds the periods that repeat: times of day, perhaps with weekdays, and without a date."""

from datetime import timedelta
from typing import Any

from bap._io.port.dates import TimeOfDay
from bap._io.port.grid import Grid
from bap._io.port.split_times import is_figure, time_of_day
from bap._io.tables.table import is_empty
from bap._model.errors import InputError, quoted
from bap._model.recurrence import Weekly, weekdays, weekly

_EVERY_DAY = frozenset(range(7))


def mark_repeating_periods(grid: Grid) -> None:
    """Turns such cells into `Weekly`. Weekdays without times are those whole days."""
    columns = grid.columns
    if "days" not in grid.schema.fields or not {"start", "end"} <= set(columns):
        return
    starts, ends = columns["start"].cells, columns["end"].cells
    dates = [columns[name].cells for name in ("date", "start_date", "end_date") if name in columns]
    days = columns["days"].cells if "days" in columns else [None] * len(starts)
    for k, listed in enumerate(days):
        is_dated = any(not is_empty(cells[k]) for cells in dates)
        start, end = (None, None) if is_dated else (_weekly(starts[k]), _weekly(ends[k]))
        if not is_empty(listed):
            if is_empty(starts[k]) and is_empty(ends[k]):
                start = end = Weekly(_EVERY_DAY, 0)
            if (own := weekdays(str(listed)[:100])) is None:
                days[k] = InputError(f"{quoted(listed)} is no weekday; write Sun, or Mon-Fri")
            elif start is None or start.days != _EVERY_DAY:
                days[k] = InputError("counts only beside a start such as 22:00; remove one")
            else:
                start = start._replace(days=own)
        if start:
            starts[k], ends[k] = start, end or ends[k]


def _weekly(cell: Any) -> Weekly | None:
    if (found := weekly(cell)) or is_figure(cell):
        return found
    hour = time_of_day(cell, False)
    if not isinstance(hour, TimeOfDay) or hour.zone:
        return None
    return Weekly(_EVERY_DAY, round(hour.since_midnight / timedelta(minutes=1)))
