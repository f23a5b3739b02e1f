"""When moving cranes may change, and what work is left on the vessels that have moored."""

from collections.abc import Sequence
from typing import NamedTuple

from bap._model.clock import Clock
from bap._model.pools import Pool
from bap._model.recurrence import weekly
from bap._model.values import round_up


class CraneTimes(NamedTuple):
    """Cranes may change at `first`, and at any multiple of the `interval` from that, in ticks."""

    interval: int
    first: int

    @classmethod
    def of(cls, interval: float, pools: Sequence[Pool], clock: Clock, tick: float) -> "CraneTimes":
        """They count from a shift of the gangs, or else from midnight, as it is at this tick."""
        starts = (weekly(s.start) for pool in pools if pool.period == "cranes" for s in pool.shifts)
        minute = next((start.minute for start in starts if start), 0)
        day, ticks = clock.day_of(tick), max(1, round_up(interval * clock.per_unit))
        return cls(ticks, round(clock.on_day(day, minute) - day * 24 * clock.per_unit) % ticks)

    def next_from(self, tick: float) -> int:
        whole = round_up(tick)
        return whole + (self.first - whole) % self.interval


class Unfinished(NamedTuple):
    """A moored vessel keeps its cranes until a tick, when a share of its work is left."""

    since: int
    left: float
