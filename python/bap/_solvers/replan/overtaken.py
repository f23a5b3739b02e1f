"""Lifts the latest departures and given windows that time and the moored vessels have overtaken.

The plan then breaks a rule of the list, and the replan warns of it. The tide is never lifted: no
plan may send a vessel through too little water.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING

from bap._model.instance import Instance
from bap._model.vessel import Vessel, is_history, with_stay
from bap._reduce.layout import Layout
from bap._reduce.modes import modes_of
from bap._reduce.reduction import Reduction
from bap._rules.windows import Window, call_numbers_in
from bap._values.errors import NoPlanError
from bap._values.values import Time, fold

if TYPE_CHECKING:
    from bap._core import _Outcome


_MOST_EXTENSIONS = 5  # of one moored vessel's stay
_ITERATIONS = 2000  # for each look at whether there is a plan
_MOST_RESTORED = 30  # limits that get such a look

_Limit = tuple[int, str]  # a vessel, and "latest_departure" or "windows"


class Easing:
    """A vessel loses its latest departure first, and then the end of its windows."""

    def __init__(self, instance: Instance) -> None:
        self.instance = self._listed = instance
        self._windows = instance.windows
        self._numbers = call_numbers_in(instance.windows, instance.vessels)
        self._lifted: list[_Limit] = []
        self._stays: dict[int, Vessel] = {}  # the moored vessels that are kept alongside
        self._kept: Counter[int] = Counter()

    def one_by_one(self) -> Instance:
        """For the vessels that are too late even with the port to themselves."""
        while self._ease(_too_late(self.instance)):
            pass
        return self.instance

    def together(self, seconds: Callable[[], float]) -> Instance:
        """For those that are too late given the others."""
        self.one_by_one()
        needed = len(self._lifted)
        while True:
            reduction = Reduction(self.instance)
            suspects, delays = _suspects(reduction, seconds())
            if not (any(map(self._ease, suspects)) or self._keep_alongside(reduction, delays)):
                break
        doubtful = self._lifted[needed:][::-1][:_MOST_RESTORED]
        deadline = monotonic() + seconds()
        for limit in doubtful:
            self._restore(limit, deadline - monotonic())
        return self.instance

    def _restore(self, limit: _Limit, seconds: float) -> None:
        """If there is a plan that keeps it after all."""
        fewer = [own for own in self._lifted if own != limit]
        if seconds > 0:
            with suppress(NoPlanError):
                instance = self._without(fewer)
                if "failure" not in _look(Reduction(instance), seconds):
                    self.instance, self._lifted = instance, fewer

    def _keep_alongside(self, reduction: Reduction, delays: dict[int, int]) -> bool:
        """A moored vessel that cannot get away in time stays, whatever it is then in the way of."""
        instance, vessels = self.instance, self.instance.vessels
        stuck = [i for i in delays if is_history(vessels[i]) and self._kept[i] < _MOST_EXTENSIONS]
        for i in stuck:
            end = instance.clock.time(reduction.first_departure(i) + max(1, delays[i]))
            self._stays[i] = with_stay(vessels[i], vessels[i].start, end)
        self._kept.update(stuck)
        self.instance = self._without(self._lifted)
        return bool(stuck)

    def _ease(self, late: Iterable[int]) -> bool:
        """Returns whether there was anything left to lift."""
        lifted, more = set(self._lifted), []
        for i in late:
            vessel = self.instance.vessels[i]
            if is_history(vessel):
                continue
            if vessel.latest_departure is not None:
                more.append((i, "latest_departure"))
            elif self._windows and (i, "windows") not in lifted:
                more.append((i, "windows"))
        if more:
            self._lifted += more
            self.instance = self._without(self._lifted)
        return bool(more)

    def _without(self, limits: Iterable[_Limit]) -> Instance:
        listed, windows = self._listed, list(self._windows)
        vessels = [self._stays.get(i, vessel) for i, vessel in enumerate(listed.vessels)]
        for i, limit in limits:
            vessel = vessels[i]
            if limit == "windows":
                windows += _extensions(self._windows, vessel, self._numbers, self._far_off)
            else:
                due = vessel.latest_departure if vessel.due is None else vessel.due
                vessels[i] = replace(vessel, latest_departure=None, due=due)
        return listed.revised(vessels=vessels, windows=tuple(windows))

    @cached_property
    def _far_off(self) -> Time:
        """Late enough for all to be served one by one."""
        instance, clock = self.instance, self.instance.clock
        ends = [clock.ticks(period.end) for period in (*self._windows, *instance.closures)]  # type: ignore[attr-defined]
        ends += [clock.ticks(instance.tide.times[-1])] if instance.tide else []
        work = sum(
            instance.buffer
            + instance.traffic.passage
            + (v.handling if is_history(v) else max(p.handling for p in instance.places.of(v)))
            for v in instance.vessels
        )
        quiet = max(instance.timetable.earliest.max().item(), *ends)
        return clock.time(math.ceil(quiet / clock.per_unit + 2 * work) * clock.per_unit)


def has_no_plan(reduction: Reduction, seconds: float) -> bool:
    """Whether that is proved."""
    return bool(_suspects(reduction, seconds)[0])


def _suspects(reduction: Reduction, seconds: float) -> tuple[list[list[int]], dict[int, int]]:
    """If there is no plan: those that miss in the best attempt, the culprits, and all.

    Then, by how much later than they could the first of those leave.
    """
    outcome = _look(reduction, seconds)
    missing, proved, culprits, _ = outcome.get("failure", ({}, False, [], []))
    groups = [list(missing), culprits, list(range(len(reduction.free)))] * proved
    delays = {reduction.free.item(k): reduction.delay(k, *missing[k]) for k in missing if proved}
    return [[reduction.free.item(k) for k in group] for group in groups], delays


def _look(reduction: Reduction, seconds: float) -> "_Outcome":
    return reduction.problem.core().search(
        seed=0,
        threads=1,
        iterations=_ITERATIONS,
        starts=[],
        until_valid=True,
        seconds=seconds,
        report=None,
    )


def _too_late(instance: Instance) -> Iterator[int]:
    limited = [
        i
        for i, v in enumerate(instance.vessels)
        if instance.windows or v.latest_departure is not None
    ]
    if not limited:
        return
    layout = Layout(instance)
    for i in limited:
        try:
            modes_of(instance, i, layout.footprints(instance.vessels[i]), until=0)
        except NoPlanError:
            yield i


def _extensions(
    windows: Iterable[Window], vessel: Vessel, numbers: set[str], until: Time
) -> list[Window]:
    """For each of its rules and directions, a window from the end of the last one."""
    name, kind = fold(vessel.name or ""), fold(vessel.kind or "")
    last: dict[object, Window] = {}
    for w in sorted(windows, key=lambda window: window.end):
        named = set(map(fold, w.vessels))
        by_number = fold(vessel.call_id or "") in named & numbers
        if by_number or name in named or kind in map(fold, w.kinds) or not (named or w.kinds):
            whom = vessel.call_id if by_number else vessel.name
            for way in ("in", "out"):
                if w.direction in (way, "both"):
                    last[fold(w.rule or ""), way, w.berths] = Window(
                        w.end,
                        until,
                        direction=way,
                        vessels=whom or (),
                        rule=w.rule,
                        berths=w.berths,
                    )
    return list(last.values())
