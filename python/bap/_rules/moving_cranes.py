"""Cranes that move between vessels: when they may change, and the spells of a vessel's stay.

`_reduce/moving_cranes.py` makes the core's tables for them.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bap._rules.pools import Pool
from bap._values.clock import Clock
from bap._values.recurrence import weekly
from bap._values.values import round_up


class Spell(NamedTuple):
    """In ticks. Cranes count from 1, and without any the first is 0."""

    start: float
    end: float
    cranes: int
    first_crane: int


Spells = tuple[Spell, ...]


def joined(spells: Iterable[Spell]) -> Spells:
    """Without the empty ones, and with equal neighbours as one."""
    found: list[Spell] = []
    for spell in (spell for spell in spells if spell.end > spell.start):
        if found and found[-1][2:] == spell[2:] and found[-1].end == spell.start:
            spell = spell._replace(start=found.pop().start)
        found.append(spell)
    return tuple(found)


def spells_text(spells: Sequence[Spell], clock: Clock) -> str:
    """Each run and how long it lasts: ``3-5: 8h; 3-6: 2h30min``."""

    def lasting(ticks: float) -> str:
        if clock.origin is None:
            return f"{ticks / clock.per_unit:.9f}".rstrip("0").rstrip(".")
        hours, minutes = divmod(round(ticks * 60 / clock.per_unit, 6), 60)
        return f"{hours:.0f}h" * bool(hours) + f"{minutes:.8g}min" * bool(minutes)

    return "; ".join(
        f"{first}{f'-{first + count - 1}' * (count > 1)}: {lasting(end - start)}"
        for start, end, count, first in spells
    )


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
