"""The periods in which vessels may moor and leave: those that are given, and the tide's."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import reduce
from typing import Literal

from bap._model import limits
from bap._model.clock import Clock, TimeStyle, time_text
from bap._model.errors import InputError, quoted
from bap._model.scope import ByScope, Groups, tidy_scope
from bap._model.stoppages import Interruptions
from bap._model.tide import WaterLevels
from bap._model.values import Time, fold, label, round_down, round_up
from bap._model.vessel import Vessel

Direction = Literal["in", "out"]
_Periods = list[tuple[int, int]]
FOREVER = 10**15  # in ticks: where a period without an end stops


@dataclass(frozen=True)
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

    start: Time
    end: Time
    _: KW_ONLY
    direction: Literal["in", "out", "both"] = "both"
    vessels: Collection[str] = ()
    kinds: Collection[str] = ()
    rule: str | None = None
    berths: Collection[str] = ()

    def __post_init__(self) -> None:
        if self.direction not in ("in", "out", "both"):
            raise InputError(
                f"direction must be 'in', 'out' or 'both', not {quoted(self.direction)}"
            )
        tidy_scope(self)
        object.__setattr__(self, "rule", label(self.rule, "rule"))


def tidy_window(window: object, style: TimeStyle) -> Window:
    if not isinstance(window, Window):
        raise InputError(f"must be a bap.Window, not {quoted(window)}")
    start, end = style.tidy(window.start, "start"), style.tidy(window.end, "end")
    if end < start:  # type: ignore[operator]
        raise InputError(f"end ({time_text(end)}) must not be before start ({time_text(start)})")
    return replace(window, start=start, end=end)


def call_numbers_in(windows: Iterable[Window], vessels: Sequence[Vessel]) -> set[str]:
    """Folded. A vessel's name comes before a call number that is spelt alike."""
    named = {fold(name) for window in windows for name in window.vessels}
    numbers = named and {fold(vessel.call_id) for vessel in vessels if vessel.call_id} & named
    return numbers and numbers - {fold(vessel.name or "") for vessel in vessels}


class Calendar:
    """Closed periods of whole ticks, in order and apart."""

    def __init__(self, periods: Iterable[tuple[int, int]]) -> None:
        self.periods: _Periods = []
        for first, last in sorted(period for period in periods if period[0] <= period[1]):
            if self.periods and first <= self.periods[-1][1] + 1:
                first, last = self.periods[-1][0], max(last, self.periods.pop()[1])
            self.periods.append((first, last))

    def next_open(self, time: float) -> float:
        """The time itself if all periods are over, so that even a late plan has its ends."""
        place = bisect_left(self.periods, time - 1e-6, key=lambda period: period[1])
        return max(time, self.periods[place][0]) if place < len(self.periods) else time

    def last_open(self, time: float) -> int | None:
        """The last open tick up to a time."""
        place = bisect_right(self.periods, time, key=lambda period: period[0])
        return int(min(time, self.periods[place - 1][1])) if place else None

    def shifted(self, ticks: int) -> "Calendar":
        return Calendar((first + ticks, last + ticks) for first, last in self.periods)

    def __and__(self, other: "Calendar") -> "Calendar":
        both, k = [], 0
        for first, last in self.periods:
            while k < len(other.periods) and other.periods[k][0] <= last:
                both.append((max(first, other.periods[k][0]), min(last, other.periods[k][1])))
                if other.periods[k][1] > last:
                    break
                k += 1
        return Calendar(both)


class Passages:
    """Each vessel's calendars, rounded inward. Vessels that are alike share theirs."""

    def __init__(
        self,
        windows: Sequence[Window],
        water: WaterLevels | None,
        clock: Clock,
        numbers: Collection[str],
        interruptions: Interruptions,
        passage: float,
    ) -> None:
        """`numbers` are the `call_numbers_in` the windows, and the `passage` is in ticks."""
        self._interruptions, self._passage = interruptions, passage
        self._water, self.clock, self._numbers = water, clock, numbers
        self._windows = ByScope(windows)
        self._known: dict[object, Calendar | None] = {}
        self._periods = 0

    def of(self, vessel: Vessel, quay: str | None, direction: Direction) -> Calendar | None:
        """``None`` if nothing restricts it."""
        draft = (
            vessel.draft
            if direction == "in" or vessel.departure_draft is None
            else vessel.departure_draft
        )
        if self._water and draft is None:
            raise InputError("has no draft, but the port has a tide; give its draft")
        number = (
            vessel.call_id
            if self._numbers and fold(vessel.call_id or "") in self._numbers
            else None
        )
        groups = self._windows.groups(vessel.kind, vessel.name, number)
        bans = self._interruptions.groups(vessel)
        by_direction = bool(groups or bans or self._passage)
        key = groups, bans, quay, by_direction and direction, draft if self._water else None
        if key not in self._known:
            calendar = self._known[key] = self._calendar(groups, bans, quay, direction, draft or 0)
            self._periods += len(calendar.periods) if calendar else 0
            limits.at_most(
                self._periods,
                limits.PERIODS,
                "windows over all drafts and vessels",
                "give a shorter period",
            )
        return self._known[key]

    def _calendar(
        self, groups: Groups, bans: Groups, quay: str | None, direction: Direction, draft: float
    ) -> Calendar | None:
        rules = defaultdict(list)
        for window in self._windows.periods(groups, quay):
            if window.direction in (direction, "both"):
                rules[fold(window.rule or "")].append(
                    (self.clock.ticks(window.start), self.clock.ticks(window.end))
                )
        exact = list(rules.values())
        if self._water and (tidal := self._water.afloat(draft, self._water.tide.depth)) is not None:
            exact.append(tidal)
        if banned := _joined(self._interruptions.bans(bans, quay, direction)):
            edges = [-FOREVER, *(edge for period in banned for edge in period), FOREVER]
            exact.append(list(zip(edges[::2], edges[1::2], strict=True)))
        if passage := self._passage:
            before, after = (passage, 0) if direction == "in" else (0, passage)
            exact = [[(a + before, b - after) for a, b in _joined(own)] for own in exact]
        calendars = [
            Calendar((round_up(first), round_down(last)) for first, last in own) for own in exact
        ]
        return reduce(Calendar.__and__, calendars) if calendars else None


def _joined(periods: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for begin, end in sorted(periods):
        if joined and begin <= joined[-1][1]:
            begin, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((begin, end))
    return joined
