"""Finds the periods that repeat: times of day, perhaps with weekdays, and without a date."""

from datetime import datetime, timedelta, tzinfo
from typing import Any

from bap._io.cells.dates import TimeOfDay
from bap._io.cells.units import ZONE
from bap._io.formats.table import is_empty
from bap._io.tables.grid import Column, Grid
from bap._io.tables.split_times import is_figure, time_of_day
from bap._values.clock import find_zone
from bap._values.doubts import Answer
from bap._values.errors import InputError, quoted
from bap._values.recurrence import DAY, Weekly, weekdays, weekly

_EVERY_DAY = frozenset(range(7))
_MINUTE = timedelta(minutes=1)
_DAYS_BEYOND = 4  # the last arrival, for which ships are still in port


def mark_repeating_periods(grid: Grid, period: tuple[datetime, datetime] | None) -> None:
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
            starts[k] = _on_the_ports_clock(start, starts[k], grid, columns["start"], period)
            if end:
                ends[k] = _on_the_ports_clock(end, ends[k], grid, columns["end"], period)


def _on_the_ports_clock(
    time: Weekly, cell: Any, grid: Grid, column: Column, period: tuple[datetime, datetime] | None
) -> Weekly:
    """One in another zone can repeat by that clock only while the two keep their distance."""
    zone: tzinfo | None = getattr(time_of_day(cell, False), "zone", None)
    zone = zone or (find_zone(column.unit) if ZONE.fullmatch(column.unit) else None)
    if zone is None or period is None:
        return time
    port = grid.zone or period[0].tzinfo
    if port is None:
        question = f"{column.label} is in {zone}, but the calls have no zone"
        grid.doubt(question, Answer("they are in it too", "timezone", str(zone)))
        return time
    first, last = (moment.replace(tzinfo=None) for moment in period)
    days = (first + timedelta(days) for days in range(min((last - first).days, 366) + _DAYS_BEYOND))
    ahead = {(day.replace(tzinfo=zone) - day.replace(tzinfo=port)) // _MINUTE for day in days}
    if len(ahead) > 1:
        grid.doubt(
            f"{column.label} repeats in {zone}, but the port's clocks change during the calls; "
            "give the periods their dates",
            grid.mapping("it goes by the port's clock", column.field, column.header, "local"),
        )
    later, minute = divmod(time.minute + ahead.pop(), DAY)
    return Weekly(frozenset((day + later) % 7 for day in time.days), minute)


def _weekly(cell: Any) -> Weekly | None:
    if (found := weekly(cell)) or is_figure(cell):
        return found
    hour = time_of_day(cell, False)
    if not isinstance(hour, TimeOfDay):
        return None
    return Weekly(_EVERY_DAY, round(hour.since_midnight / _MINUTE))
