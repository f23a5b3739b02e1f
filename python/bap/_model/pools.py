"""Pools of pilots, tugs or mooring gangs, and berths that must not be used together."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import islice
from typing import Any, Literal

from bap._model import limits
from bap._model.channel import Channel, passage_time
from bap._model.clock import Clock, TimeStyle
from bap._model.errors import InputError, quoted
from bap._model.quays import Quays
from bap._model.recurrence import occurrences, tidy_period
from bap._model.values import Time, duration, fold, label, labels, number, units
from bap._model.vessel import Vessel

PERIOD_WORDS = ("passage", "stay", "cranes")


@dataclass(frozen=True)
class Shift:
    """A period in which a pool has another size. Where several overlap, the smallest counts.

    Parameters
    ----------
    start, end
        As for a `Stoppage`, so it may repeat: ``Shift("22:00", "06:00", 1)``.
    size
        It may be 0.
    """

    start: Time | str
    end: Time | str
    size: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", units(self.size, "a shift's size"))


@dataclass(frozen=True)
class Need:
    """What a vessel needs of a pool, unless it says so itself. The largest that applies counts.

    Parameters
    ----------
    units
        How many.
    kinds, min_length
        It applies only to vessels of these kinds, and at least so long. By default to all.
    """

    units: int
    _: KW_ONLY
    kinds: Collection[str] = ()
    min_length: float = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", units(self.units, "a need"))
        object.__setattr__(self, "kinds", labels(self.kinds, "kind"))
        object.__setattr__(self, "min_length", number(self.min_length, "min_length"))


@dataclass(frozen=True)
class Pool:
    """Units that all vessels share, such as pilots or tugs.

    Parameters
    ----------
    name, size
        The name is that in a vessel's `needs`.
    period
        How long a vessel holds its units before it moors, and again after it leaves. By default
        for the whole passage through the channel. With ``"stay"``, it holds them while alongside.
        With ``"cranes"``, they are gangs, of which it holds one for each crane that it has.
    shifts
        Periods with another size.
    needs
        For the vessels that do not say: a number, or a list of `Need`. By default they need none.
    berths
        It counts only at these berths or quays. With ``period="stay"``, a size of 2, a need of 2
        for dangerous cargo and of 1 for any other, two such berths are then not used together while
        either has that cargo.
    """

    name: str
    size: int
    _: KW_ONLY
    period: float | Literal["stay", "cranes"] | None = None
    shifts: Sequence[Shift] = ()
    needs: Sequence[Need] = ()
    berths: Collection[str] = ()

    def __post_init__(self) -> None:
        if (name := label(self.name, "pool's name")) is None:
            raise InputError("a pool has no name; give one, such as 'tugs'")
        period: Any = self.period
        if isinstance(period, str) and fold(period) in PERIOD_WORDS:
            period = None if fold(period) == "passage" else fold(period)
        elif period is not None:
            period = duration(period, f"the period of {quoted(name)}", positive=True)
        needs: Any = self.needs
        if not isinstance(needs, Iterable | Need):
            needs = Need(needs)
        if period == "cranes" and needs:
            raise InputError(
                f"a vessel needs one of {quoted(name)} for each crane; remove the need"
            )
        for field, value in (
            ("name", name),
            ("size", units(self.size, f"the size of {quoted(name)}")),
            ("period", period),
            ("shifts", _all_of(self.shifts, Shift, f"the shifts of {quoted(name)}")),
            ("needs", _all_of(needs, Need, f"the needs of {quoted(name)}")),
            ("berths", labels(self.berths, "berth")),
        ):
            object.__setattr__(self, field, value)


def _all_of(given: Any, kind: type, what: str) -> tuple[Any, ...]:
    items = tuple(islice(given if isinstance(given, Iterable) else [given], limits.SHIFTS + 1))
    if not all(isinstance(item, kind) for item in items):
        raise InputError(f"{what} must be a list of bap.{kind.__name__}, not {quoted(given)}")
    limits.at_most(len(items), limits.SHIFTS, what, "give a shorter period, or let them repeat")
    return items


def tidy_pool(pool: object, style: TimeStyle, quays: Quays, channel: Channel | None) -> Pool:
    if not isinstance(pool, Pool):
        raise InputError(f"must be a bap.Pool, not {quoted(pool)}")
    if pool.period is None and channel is None:
        raise InputError(
            f"{quoted(pool.name)} are held for the passage, but there is no channel; give the "
            "pool a period, such as 45min"
        )
    shifts = [Shift(*tidy_period(s.start, s.end, style), s.size) for s in pool.shifts]
    return replace(pool, shifts=shifts, berths=[quays.named(name) for name in pool.berths])


def manoeuvre_time(pool: Pool, channel: Channel | None) -> float:
    """For which a movement holds it; 0 if a stay does."""
    if pool.period is None:
        return passage_time(channel)
    return 0 if isinstance(pool.period, str) else pool.period


def largest_size(pool: Pool) -> int:
    return max([pool.size, *(shift.size for shift in pool.shifts)])


def needs_of(vessel: Vessel, pools: Sequence[Pool]) -> tuple[int, ...]:
    """Of each pool."""
    own = {fold(name): count for name, count in dict(vessel.needs).items()}
    kind, found = fold(vessel.kind or ""), []
    for pool in pools:
        if pool.period == "cranes" and own.get(fold(pool.name)):
            raise InputError(
                f"has one of {quoted(pool.name)} for each crane; give its cranes instead"
            )
        usual = (
            need.units
            for need in pool.needs
            if vessel.length >= need.min_length
            and (not need.kinds or kind in map(fold, need.kinds))
        )
        found.append(own.pop(fold(pool.name), max(usual, default=0)))
    for name in (name for name in dict(vessel.needs) if fold(name) in own):
        known = f"use one of {', '.join(p.name for p in pools)}" if pools else "add that pool"
        raise InputError(f"needs {quoted(name)}, but there is no such pool; {known}")
    return tuple(found)


def sizes_over_time(pool: Pool, clock: Clock, first: float, last: float) -> list[tuple[float, int]]:
    """From each of these ticks on. Shifts that repeat are known only between the two times."""
    changes: dict[float, list[tuple[int, int]]] = defaultdict(list)
    for shift in pool.shifts:
        for begin, end in occurrences(shift.start, shift.end, clock, first, last):
            changes[begin].append((shift.size, 1))
            changes[end].append((shift.size, -1))
    sizes, running = [(-math.inf, pool.size)], defaultdict[int, int](int)
    for time in sorted(changes):
        for size, sign in changes[time]:
            running[size] += sign
        size = min((size for size, count in running.items() if count), default=pool.size)
        if size != sizes[-1][1]:
            sizes.append((time, size))
    return sizes
