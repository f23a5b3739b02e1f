"""Bans on movements, and stoppages of cargo work."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np

from bap._model.vessel import Vessel
from bap._rules.rule import Ban, Columns, Port, Rule, ends_of
from bap._rules.scope import (
    BERTHS_CONCERNED,
    DAYS,
    DIRECTION,
    END,
    START,
    VESSELS,
    ByScope,
    Groups,
    places_concerned,
    whom_text,
)
from bap._values import limits
from bap._values.arrays import Floats
from bap._values.clock import Clock
from bap._values.fields import KINDS, Field, columns_of, declares, one_of, row_of, tidy_fields
from bap._values.periods import Pauses
from bap._values.recurrence import occurrences, period_text, tidy_period
from bap._values.values import Time

if TYPE_CHECKING:
    from bap._display.strips import Strips
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.plan import Plan
    from bap._model.quays import Span

_MOST_STRIPS = 8
_STOPS = Field("text", tidy=one_of("movements", "cargo", "both"), words="stops")
_STOPPED = {"movements": "No movements", "cargo": "No cargo work", "both": "No movements or work"}


@dataclass(frozen=True)
@declares
class Stoppage:
    """A period without movements, without cargo work, or without both: a night ban, or a gale.

    No passage may reach into a ban. While the work stops, a vessel stays alongside.

    Parameters
    ----------
    start, end
        Two times; or, for a period that repeats, times of day such as ``"20:00"`` and ``"06:00"``.
        These may name days, as in ``"Sun 00:00"`` or ``"Mon-Fri 22:00"``. It ends at the first
        such end after its start. With plain numbers, 0 is a Monday's midnight and 1 is an hour.
    stops
        ``"movements"``, ``"cargo"`` or ``"both"``.
    direction
        The movements that it stops: ``"in"``, ``"out"`` or ``"both"``.
    vessels, kinds
        The names or call numbers, or the kinds, of the vessels that it is for. By default all.
    berths
        It is only for the vessels that lie at these berths or quays. By default at all.
    reason
        For messages and charts.
    """

    start: Annotated[Time | str, START]
    end: Annotated[Time | str, END]
    _: KW_ONLY
    stops: Annotated[Literal["movements", "cargo", "both"], _STOPS] = "both"
    direction: Annotated[Literal["in", "out", "both"], DIRECTION] = "both"
    vessels: Annotated[Collection[str], VESSELS] = ()
    kinds: Annotated[Collection[str], KINDS] = ()
    reason: Annotated[str | None, Field("text", "cause,remark", "rule,name")] = None
    berths: Annotated[Collection[str], BERTHS_CONCERNED] = ()

    def __post_init__(self) -> None:
        tidy_fields(self)


def _tidy(stoppage: Stoppage, port: Port) -> Any:
    start, end = tidy_period(stoppage.start, stoppage.end, port.style)
    return port.names.of(replace(stoppage, start=start, end=end))


def _read(records: "Records", _: object) -> dict[str, Any]:
    def stoppage(place: str, values: dict[str, Any]) -> Stoppage:
        period = records.period("stoppage", place, values)
        return Stoppage(**records.arguments(values, Stoppage) | period)

    return {"stoppages": records.each(stoppage)}


def stoppage_text(stoppage: Stoppage) -> str:
    noun = stoppage.reason or ("ban" if stoppage.stops == "movements" else "stoppage")
    return f"the {noun} from {period_text(stoppage.start, stoppage.end)}"


class Interruptions:
    """The stoppages in ticks, up to a horizon. Vessels that are alike share theirs."""

    def __init__(
        self, stoppages: Iterable[Stoppage], clock: Clock, span: tuple[float, float]
    ) -> None:
        self._clock, self._span = clock, span
        self._scopes = ByScope(stoppages)
        self._pauses: dict[tuple[Groups, str | None], Pauses | None] = {}
        self._count = 0

    def groups(self, vessel: Vessel) -> Groups:
        return self._scopes.groups(vessel.kind, vessel.name, vessel.call_id)

    def bans(self, groups: Groups, quay: str | None, direction: str) -> Floats:
        return self._periods(
            groups, quay, lambda s: s.stops != "cargo" and s.direction in (direction, "both")
        )

    def pauses(self, vessel: Vessel, quay: str | None) -> Pauses | None:
        if (key := (self.groups(vessel), quay)) not in self._pauses:
            periods = self._periods(*key, lambda stoppage: stoppage.stops != "movements")
            self._pauses[key] = Pauses(periods) if len(periods) else None
        return self._pauses[key]

    def _periods(
        self, groups: Groups, quay: str | None, counts: Callable[[Stoppage], bool]
    ) -> Floats:
        periods = [np.empty((0, 2))]
        for stoppage in filter(counts, self._scopes.periods(groups, quay)):
            periods.append(occurrences(stoppage.start, stoppage.end, self._clock, *self._span))
            self._count += len(periods[-1])
            what = "stoppages over all days and vessels"
            limits.at_most(self._count, limits.PERIODS, what, "plan fewer calls")
        return np.concatenate(periods)


def pauses_of(plan: "Plan") -> Iterator[tuple[int, float, float]]:
    """The vessel, and a period of its stay in which its work stands still."""
    table = plan.instance.timetable
    for i, quay in enumerate(plan.quay if table.has_pauses else ()):
        pauses = table.at(i, quay).pauses
        for begin, end in (
            pauses.within(plan.start_ticks.item(i), plan.ready_ticks.item(i)) if pauses else ()
        ):
            yield i, begin, end


def _stoppages(instance: "Instance", first: float, last: float) -> Iterator[Ban]:
    text = instance.clock.text
    known: dict[object, list[Span]] = {}
    for stoppage in instance.stoppages:
        label = stoppage.reason or _STOPPED[stoppage.stops]
        if (whom := (stoppage.kinds, stoppage.vessels, stoppage.berths)) not in known:
            known[whom] = places_concerned(instance, *whom)
        periods = occurrences(stoppage.start, stoppage.end, instance.clock, first, last)
        for begin, end in periods.tolist():
            if begin <= last and end >= first:
                words = f"{label}\n{text(begin)} to {text(end)}\n{_scope(stoppage)}"
                yield Ban(begin, end, label, words, known[whom])


def _scope(stoppage: Stoppage) -> str:
    way = f" ({stoppage.direction})" * (stoppage.direction != "both" and stoppage.stops != "cargo")
    return f"{_STOPPED[stoppage.stops]}{way} for {whom_text(stoppage)}"


def _draw(_: "Plan", strips: "Strips") -> None:
    """With the gaps between windows, which are bans too."""
    rows: dict[str, tuple[float, float]] = {}
    for start, end, label, text, _places in strips.bans:
        label = label if label in rows or len(rows) < _MOST_STRIPS else "Other stoppages"
        if label not in rows:
            rows[label] = strips.add(label, strips.NARROW)[1:]
        strips.shade((start, end, *rows[label]), text, strips.STOP)


RULE = Rule(
    "stoppages",
    holds=Stoppage,
    most=limits.STOPPAGES,
    tidy=_tidy,
    times=lambda instance: ends_of(instance.stoppages),
    columns=Columns(
        columns_of(Stoppage) | DAYS,
        needs=(("start",), ("end",), ("stops",)),
        telling=("start end stops",),
        template="start end stops direction vessels kinds reason",
        other_titles=("bans",),
    ),
    read=_read,
    rows=lambda instance: [*map(row_of, instance.stoppages)],
    reasons={"ban": "movements are banned{subject}"},
    bans=_stoppages,
    draw=_draw,
    depth=4,
)
