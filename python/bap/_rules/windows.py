"""The periods in which vessels may moor and leave, such as daylight."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

from bap._model.vessel import Vessel
from bap._rules.rule import Ban, Columns, Port, Rule, ends_of
from bap._rules.scope import (
    BERTHS_CONCERNED,
    DIRECTION,
    VESSELS,
    places_concerned,
    whom_text,
)
from bap._values import limits
from bap._values.clock import Clock, time_text
from bap._values.doubts import Answer
from bap._values.errors import InputError
from bap._values.fields import (
    DATE,
    KINDS,
    Field,
    columns_of,
    declares,
    event_time,
    row_of,
    tidy_fields,
)
from bap._values.values import Time, fold

if TYPE_CHECKING:
    from bap._display.strips import Strips
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.plan import Plan

_MOST_ROWS, _MOST_NAMED = 6, 10
_WAYS = {"in": "in", "out": "out", "both": "in and out"}
_OUTSIDE = {("in",): "No mooring", ("out",): "No leaving", ("in", "out"): "No movements"}

_Gaps = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
@declares
class Window:
    """A period in which vessels may moor or leave, such as daylight or a lock's hours.

    A vessel that some windows of a rule are for must use one of them, for each rule and direction.

    Parameters
    ----------
    start, end
        The period; both belong to it.
    direction
        ``"in"`` for mooring, ``"out"`` for leaving, or ``"both"``.
    vessels, kinds
        The names or call numbers, or the kinds, of the vessels that it is for. By default it is for
        all.
    berths
        It is only for the vessels that lie at these berths or quays. By default at all.
    rule
        Tells sets of windows apart that must all be kept, such as ``"daylight"`` and ``"lock"``.
    """

    start: Annotated[Time, event_time("start,from,opens", "start time,begin,window start,sunrise")]
    end: Annotated[Time, event_time("end,to,closes", "end time,until,window end,sunset")]
    _: KW_ONLY
    direction: Annotated[Literal["in", "out", "both"], DIRECTION] = "both"
    vessels: Annotated[Collection[str], VESSELS] = ()
    kinds: Annotated[Collection[str], KINDS] = ()
    rule: Annotated[str | None, Field("text", "", "rule")] = None
    berths: Annotated[Collection[str], BERTHS_CONCERNED] = ()

    def __post_init__(self) -> None:
        tidy_fields(self)


def _tidy(window: Window, port: Port) -> Any:
    start, end = port.style.tidy(window.start, "start"), port.style.tidy(window.end, "end")
    if end < start:  # type: ignore[operator]
        raise InputError(f"end ({time_text(end)}) must not be before start ({time_text(start)})")
    return port.names.of(replace(window, start=start, end=end))


def _read(records: "Records", _: object) -> dict[str, Any]:
    rows = zip(records.numbers, records, strict=True)
    ends = [(number, values) for number, (_, values) in rows if type(values["end"]) is date]
    if ends and not any(values["start"] == values["end"] for _, values in ends):
        records.grid.doubt(
            f"the window ends on {ends[0][1]['end']}, but not at what time; add it",
            Answer("that whole day belongs to it", "accept", "whole-days"),
            rows=[number for number, _ in ends],
        )

    def window(place: str, values: dict[str, Any]) -> Window:
        return Window(**records.arguments(values, Window) | records.period("window", place, values))

    return {"windows": records.each(window)}


def open_periods(
    windows: Iterable[Window], way: str, clock: Clock
) -> list[list[tuple[float, float]]]:
    """In ticks, for each rule that they have for this direction."""
    rules = defaultdict(list)
    for window in windows:
        if window.direction in (way, "both"):
            rules[fold(window.rule or "")].append(
                (clock.ticks(window.start), clock.ticks(window.end))
            )
    return list(rules.values())


def call_numbers_in(windows: Iterable[Window], vessels: Sequence[Vessel]) -> set[str]:
    """Folded. A vessel's name comes before a call number that is spelt alike."""
    named = {fold(name) for window in windows for name in window.vessels}
    numbers = named and {fold(vessel.call_id) for vessel in vessels if vessel.call_id} & named
    return numbers and numbers - {fold(vessel.name or "") for vessel in vessels}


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


def rules_that_name_vessels(instance: "Instance") -> set[str]:
    """Their gaps differ by vessel or by berth, so a chart shows their windows instead."""
    return {
        fold(window.rule or "") for window in instance.windows if window.vessels or window.berths
    }


def _outside_windows(instance: "Instance", first: float, last: float) -> Iterator[Ban]:
    text, named = instance.clock.text, rules_that_name_vessels(instance)
    by_rule: dict[str, list[Window]] = defaultdict(list)
    for window in instance.windows:
        if (rule := fold(window.rule or "")) not in named:
            by_rule[rule].append(window)
    kinds = {fold(vessel.kind or ""): vessel.kind or "" for vessel in instance.vessels}
    for windows in by_rule.values():
        label = windows[0].rule or "Outside the windows"
        alike: dict[tuple[_Gaps, tuple[str, ...]], list[str]] = defaultdict(list)
        for key, kind in kinds.items():
            own = [w for w in windows if not w.kinds or key in map(fold, w.kinds)]
            gaps = {way: _gaps(instance, own, way, first, last) for way in ("in", "out")}
            for periods in dict.fromkeys(gaps.values()):
                alike[periods, tuple(way for way in gaps if gaps[way] == periods)].append(kind)
        for (periods, ways), group in alike.items():
            is_for_all = len(group) == len(kinds)
            places = places_concerned(instance, () if is_for_all else group, ())
            whom = "all" if is_for_all else ", ".join(k or "no kind" for k in group[:_MOST_NAMED])
            for begin, end in periods:
                period = [f"from {text(begin)}"] * (begin > first)
                period += [f"until {text(end)}"] * (end < last)
                words = f"{label}\n{' '.join(period)}\n{_OUTSIDE[ways]} for {whom}"
                yield Ban(begin, end, label, words, places)


def _gaps(
    instance: "Instance", windows: list[Window], way: str, first: float, last: float
) -> _Gaps:
    ticks = instance.clock.ticks
    periods = sorted(
        (ticks(w.start), ticks(w.end)) for w in windows if w.direction in (way, "both")
    )
    gaps, reached = [], first
    for opens, closes in [*periods, (last, last)] if periods else ():
        if reached < min(opens, last):
            gaps.append((reached, min(opens, last)))
        reached = max(reached, closes)
    return tuple(gaps)


def _draw(plan: "Plan", strips: "Strips") -> None:
    (first, last), clock = strips.period, plan.instance.clock
    rules = rules_that_name_vessels(plan.instance)
    own = tuple(window for window in plan.instance.windows if fold(window.rule or "") in rules)
    for name, windows in window_rows(own).items():
        _, low, high = strips.add(name, strips.NARROW)
        for window in windows:
            start, end = clock.ticks(window.start), clock.ticks(window.end)
            if start <= last and end >= first:
                strips.shade((start, end, low, high), window_text(window, clock), strips.WATER)


RULE = Rule(
    "windows",
    holds=Window,
    most=limits.WINDOWS,
    tidy=_tidy,
    times=lambda instance: ends_of(instance.windows),
    columns=Columns(
        columns_of(Window) | {"date": DATE},
        needs=(("start",), ("end",)),
        telling=("start end direction rule",),
        template="start end direction vessels kinds rule",
        may_be_another=False,
    ),
    read=_read,
    rows=lambda instance: [*map(row_of, instance.windows)],
    reasons={"window": "it is outside its windows{subject}"},
    bans=_outside_windows,
    draw=_draw,
    depth=5,
)
