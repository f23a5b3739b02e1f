"""The strips under a chart that show when vessels can pass: the tide, and the given windows."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

from bap._model.clock import Clock
from bap._model.instance import Instance
from bap._model.scope import Scoped
from bap._model.tide import Tide, known_water
from bap._model.values import fold
from bap._model.windows import Window

_MOST_POINTS, _POINTS_A_HALF_WAVE = 20_000, 12
_MOST_ROWS, _MOST_NAMED = 6, 10
_WAYS = {"in": "in", "out": "out", "both": "in and out"}


def tide_curve(tide: Tide, clock: Clock, first: float, last: float) -> list[tuple[float, float]]:
    """Ticks and heights that cover a period, as far as the table does."""
    ticks, heights = known_water(tide, clock)
    begin, end = max(0, bisect_right(ticks, first) - 1), bisect_left(ticks, last) + 1
    entries = list(zip(ticks[begin:end], heights[begin:end], strict=True))
    steps = min(_POINTS_A_HALF_WAVE, _MOST_POINTS // len(entries))
    if tide.curve != "cosine" or steps < 2:
        return entries
    shares = [(k / steps, (1 - math.cos(math.pi * k / steps)) / 2) for k in range(steps)]
    return [
        (time + along * (then - time), height + up * (next_height - height))
        for (time, height), (then, next_height) in pairwise(entries)
        for along, up in shares
    ] + entries[-1:]


def cause_of_holds(instance: Instance) -> str:
    causes = {
        "the tide": instance.tide,
        "a window": any(w.direction != "in" for w in instance.windows),
        "a ban": any(s.stops != "cargo" and s.direction != "in" for s in instance.stoppages),
        "other vessels": instance.traffic.ties_vessels,
    }
    *some, last = [cause for cause, applies in causes.items() if applies] or ["no reason"]
    return f"{', '.join(some)} or {last}" if some else last


def window_rows(windows: tuple[Window, ...]) -> dict[str, list[Window]]:
    """By label. Windows for named vessels share a row, and so do all past the first few rows."""
    rows: dict[str, list[Window]] = {}
    spelt: dict[str, str] = {}
    for window in windows:
        whom = "some" if window.vessels else ", ".join([*window.kinds, *window.berths])
        label = f"{window.rule or 'Windows'} {_WAYS[window.direction]}" + f" ({whom})" * bool(whom)
        label = spelt.setdefault(fold(label), label)
        if label not in rows and len(rows) >= _MOST_ROWS:
            label = "Other windows"
        rows.setdefault(label, []).append(window)
    return rows


def window_text(window: Window, clock: Clock) -> str:
    period = " to ".join(clock.text(clock.ticks(time)) for time in (window.start, window.end))
    return f"{window.rule or 'Window'} {_WAYS[window.direction]}\n{period}\nFor {whom_text(window)}"


def whom_text(period: Scoped) -> str:
    whom = ", ".join([*period.vessels, *period.kinds][:_MOST_NAMED]) or "all"
    return whom + f" at {', '.join([*period.berths][:_MOST_NAMED])}" * bool(period.berths)
