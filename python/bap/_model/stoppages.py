"""Bans on movements, and stoppages of cargo work."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable
from dataclasses import KW_ONLY, dataclass, replace
from itertools import islice
from typing import Literal

from bap._model import limits
from bap._model.clock import Clock, TimeStyle
from bap._model.errors import InputError, quoted
from bap._model.recurrence import occurrences, period_text, tidy_period
from bap._model.scope import ByScope, Groups, tidy_scope
from bap._model.values import Time, label, round_down, round_up
from bap._model.vessel import Vessel


@dataclass(frozen=True)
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

    start: Time | str
    end: Time | str
    _: KW_ONLY
    stops: Literal["movements", "cargo", "both"] = "both"
    direction: Literal["in", "out", "both"] = "both"
    vessels: Collection[str] = ()
    kinds: Collection[str] = ()
    reason: str | None = None
    berths: Collection[str] = ()

    def __post_init__(self) -> None:
        for name, choices in (("stops", ("movements", "cargo")), ("direction", ("in", "out"))):
            if not isinstance(value := getattr(self, name), str) or value not in (*choices, "both"):
                raise InputError(
                    f"{name} must be '{choices[0]}', '{choices[1]}' or 'both', not {quoted(value)}"
                )
        tidy_scope(self)
        object.__setattr__(self, "reason", label(self.reason, "reason"))


def tidy_stoppage(stoppage: object, style: TimeStyle) -> Stoppage:
    if not isinstance(stoppage, Stoppage):
        raise InputError(f"must be a bap.Stoppage, not {quoted(stoppage)}")
    start, end = tidy_period(stoppage.start, stoppage.end, style)
    return replace(stoppage, start=start, end=end)


def stoppage_text(stoppage: Stoppage) -> str:
    noun = stoppage.reason or ("ban" if stoppage.stops == "movements" else "stoppage")
    return f"the {noun} from {period_text(stoppage.start, stoppage.end)}"


class Pauses:
    """Half-open periods of whole ticks in which no work is done, rounded outward."""

    def __init__(self, periods: Iterable[tuple[float, float]]) -> None:
        self.periods: list[tuple[int, int]] = []
        for begin, end in sorted((round_down(a), round_up(b)) for a, b in periods):
            if self.periods and begin <= self.periods[-1][1]:
                begin, end = self.periods[-1][0], max(end, self.periods.pop()[1])
            if begin < end:
                self.periods.append((begin, end))

    def finish(self, start: float, work: float) -> float:
        first = bisect_right(self.periods, start, key=lambda period: period[1])
        for k in range(first, len(self.periods)):
            begin, end = self.periods[k]
            if begin >= start + work - 1e-6:
                break
            work -= max(0, begin - start)
            start = end
        return start + work

    def within(self, start: float, end: float) -> list[tuple[float, float]]:
        first = bisect_right(self.periods, start, key=lambda period: period[1])
        beyond = bisect_left(self.periods, end, key=lambda period: period[0])
        return [(max(start, a), min(end, b)) for a, b in self.periods[first:beyond]]

    def last_start(self, finish: float, work: float) -> float:
        """The reverse of `finish`."""
        beyond = bisect_left(self.periods, finish, key=lambda period: period[0])
        for begin, end in islice(reversed(self.periods), len(self.periods) - beyond, None):
            if end <= finish - work:
                break
            work -= max(0, finish - end)
            finish = begin
        return finish - work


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

    def bans(self, groups: Groups, quay: str | None, direction: str) -> list[tuple[float, float]]:
        return self._periods(
            groups, quay, lambda s: s.stops != "cargo" and s.direction in (direction, "both")
        )

    def pauses(self, vessel: Vessel, quay: str | None) -> Pauses | None:
        if (key := (self.groups(vessel), quay)) not in self._pauses:
            periods = self._periods(*key, lambda stoppage: stoppage.stops != "movements")
            self._pauses[key] = Pauses(periods) if periods else None
        return self._pauses[key]

    def _periods(
        self, groups: Groups, quay: str | None, counts: Callable[[Stoppage], bool]
    ) -> list[tuple[float, float]]:
        periods: list[tuple[float, float]] = []
        for stoppage in filter(counts, self._scopes.periods(groups, quay)):
            periods += occurrences(stoppage.start, stoppage.end, self._clock, *self._span)
            what = "stoppages over all days and vessels"
            limits.at_most(self._count + len(periods), limits.PERIODS, what, "plan fewer calls")
        self._count += len(periods)
        return periods
