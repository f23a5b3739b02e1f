"""When and where vessels cannot move or work: the stoppages, and the gaps between windows."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain, islice
from typing import NamedTuple

from bap._display.passage import whom_text
from bap._model.instance import Instance
from bap._model.quays import Span
from bap._model.recurrence import occurrences
from bap._model.stoppages import Stoppage
from bap._model.values import fold
from bap._model.vessel import Vessel, is_history
from bap._model.windows import Window

_MOST_BANS, _MOST_BLOCKS, _MOST_NAMED = 20_000, 50_000, 10
_STOPPED = {"movements": "No movements", "cargo": "No cargo work", "both": "No movements or work"}
_OUTSIDE = {("in",): "No mooring", ("out",): "No leaving", ("in", "out"): "No movements"}

_Gaps = tuple[tuple[float, float], ...]


class Ban(NamedTuple):
    """One period, in ticks."""

    start: float
    end: float
    label: str
    text: str
    places: list[Span]  # where the vessels that it is for can lie


def bans_of(instance: Instance, first: float, last: float) -> list[Ban]:
    """Those that reach between two times."""
    bans = chain(_stoppages(instance, first, last), _outside_windows(instance, first, last))
    listed = list(islice(bans, _MOST_BANS))
    if sum(len(ban.places) for ban in listed) > _MOST_BLOCKS:  # too many to tell apart
        return [ban._replace(places=[]) for ban in listed]
    return listed


def _stoppages(instance: Instance, first: float, last: float) -> Iterator[Ban]:
    text, known = instance.clock.text, dict[object, list[Span]]()
    for stoppage in instance.stoppages:
        label = stoppage.reason or _STOPPED[stoppage.stops]
        if (whom := (stoppage.kinds, stoppage.vessels, stoppage.berths)) not in known:
            known[whom] = _places(instance, *whom)
        for begin, end in occurrences(stoppage.start, stoppage.end, instance.clock, first, last):
            if begin <= last and end >= first:
                words = f"{label}\n{text(begin)} to {text(end)}\n{_scope(stoppage)}"
                yield Ban(begin, end, label, words, known[whom])


def _scope(stoppage: Stoppage) -> str:
    way = f" ({stoppage.direction})" * (stoppage.direction != "both" and stoppage.stops != "cargo")
    return f"{_STOPPED[stoppage.stops]}{way} for {whom_text(stoppage)}"


def rules_that_name_vessels(instance: Instance) -> set[str]:
    """Their gaps differ by vessel or by berth, so a chart shows their windows instead."""
    return {
        fold(window.rule or "") for window in instance.windows if window.vessels or window.berths
    }


def _outside_windows(instance: Instance, first: float, last: float) -> Iterator[Ban]:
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
            places = _places(instance, () if is_for_all else group, ())
            whom = "all" if is_for_all else ", ".join(k or "no kind" for k in group[:_MOST_NAMED])
            for begin, end in periods:
                period = [f"from {text(begin)}"] * (begin > first)
                period += [f"until {text(end)}"] * (end < last)
                words = f"{label}\n{' '.join(period)}\n{_OUTSIDE[ways]} for {whom}"
                yield Ban(begin, end, label, words, places)


def _gaps(instance: Instance, windows: list[Window], way: str, first: float, last: float) -> _Gaps:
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


def _places(
    instance: Instance, kinds: Collection[str], names: Collection[str], berths: Collection[str] = ()
) -> list[Span]:
    if berths:
        return [span for span in _places(instance, kinds, names) if span.quay in berths]
    if not (kinds or names):
        return list(instance.quays.extents.values())
    of_kinds, named = set(map(fold, kinds)), set(map(fold, names))

    def is_concerned(v: Vessel) -> bool:
        labels = fold(v.name or ""), fold(v.call_id or "")
        is_meant = fold(v.kind or "") in of_kinds or not named.isdisjoint(labels)
        return is_meant and not is_history(v)  # which may lie where no rule allows

    concerned = filter(is_concerned, instance.vessels)
    spans = {span for v in concerned for span in instance.quays.spans_for(v)}
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and joined[-1].quay == span.quay and span.low <= joined[-1].high:
            joined[-1] = joined[-1]._replace(high=max(span.high, joined[-1].high))
        else:
            joined.append(span)
    return joined
