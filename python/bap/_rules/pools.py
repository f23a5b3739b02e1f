"""Pools of pilots, tugs or mooring gangs, and berths that must not be used together."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import accumulate, islice
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np

from bap._model.vessel import Vessel
from bap._rules.channel import Channel, passage_time
from bap._rules.rule import Columns, Port, Rows, Rule, ends_of
from bap._rules.scope import DAYS, END, START
from bap._values import limits
from bap._values.arrays import Floats
from bap._values.clock import Clock
from bap._values.errors import InputError, Placed, quoted
from bap._values.fields import KINDS, Field, columns_of, declares, row_of, tidy_fields
from bap._values.recurrence import occurrences, tidy_period
from bap._values.values import Time, duration, fold, label, labels, units

if TYPE_CHECKING:
    from bap._display.strips import Steps, Strips
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.plan import Plan
    from bap._reduce.coupling import Resources, Use
    from bap._reduce.layout import Footprint


_MOST_STRIPS, _USE_COLOUR, _SIZE_COLOUR = 6, "#3d6b35", "#56636e"
_SIZE = Field("number", "available,capacity,on duty", tidy=units, noun="a shift's size")
_NEED = Field(
    "number", "needs,default need,default needs", tidy=units, column="need", noun="a need"
)
PERIOD_WORDS = ("passage", "stay", "cranes")

_Rows = list[tuple[str, dict[str, Any]]]


@dataclass(frozen=True)
@declares
class Shift:
    """A period in which a pool has another size. Where several overlap, the smallest counts.

    Parameters
    ----------
    start, end
        As for a `Stoppage`, so it may repeat: ``Shift("22:00", "06:00", 1)``.
    size
        It may be 0.
    """

    start: Annotated[Time | str, START]
    end: Annotated[Time | str, END]
    size: Annotated[int, _SIZE]

    def __post_init__(self) -> None:
        tidy_fields(self)


@dataclass(frozen=True)
@declares
class Need:
    """What a vessel needs of a pool, unless it says so itself. The largest that applies counts.

    Parameters
    ----------
    units
        How many.
    kinds, min_length
        It applies only to vessels of these kinds, and at least so long. By default to all.
    """

    units: Annotated[int, _NEED]
    _: KW_ONLY
    kinds: Annotated[Collection[str], KINDS] = ()
    min_length: Annotated[float, Field("length", "min loa,minimum length,from length")] = 0

    def __post_init__(self) -> None:
        tidy_fields(self)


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


def _tidy(pool: Pool, port: Port) -> Pool:
    if [fold(getattr(own, "name", "")) for own in port.stated["pools"]].count(fold(pool.name)) > 1:
        raise InputError(f"there is another pool {quoted(pool.name)}; rename one")
    if pool.period is None and port.stated["channel"] is None:
        raise InputError(
            f"{quoted(pool.name)} are held for the passage, but there is no channel; give the "
            "pool a period, such as 45min"
        )
    shifts = [Shift(*tidy_period(s.start, s.end, port.style), s.size) for s in pool.shifts]
    return replace(pool, shifts=shifts, berths=[port.quays.named(name) for name in pool.berths])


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
    shifts = defaultdict[int, list[Floats]](list)
    for shift in pool.shifts:
        shifts[shift.size].append(occurrences(shift.start, shift.end, clock, first, last))
    periods = {size: np.sort(np.concatenate(own), axis=0) for size, own in shifts.items()}
    times = np.unique(np.concatenate([[-math.inf], *(own.ravel() for own in periods.values())]))
    sizes = np.full(len(times), pool.size)
    for size in sorted(periods, reverse=True):  # the smallest of those that run holds
        begun, ended = (np.searchsorted(edges, times, side="right") for edges in periods[size].T)
        sizes[begun > ended] = size
    changes = np.append(True, sizes[1:] != sizes[:-1])
    return list(zip(times[changes].tolist(), sizes[changes].tolist(), strict=True))


def units_in_use(plan: "Plan", number: int) -> "Steps":
    instance, changes = plan.instance, Counter[float]()
    period = manoeuvre_time(instance.pools[number], instance.channel) * instance.clock.per_unit
    for i, (start, end) in enumerate(
        zip(plan.start_ticks.tolist(), plan.end_ticks.tolist(), strict=True)
    ):
        units = units_taken(plan, i, number)
        jobs = [(start - period, start), (end, end + period)] if period else [(start, end)]
        uses = [(*job, units) for job in jobs if units]
        if (pool := instance.pools[number]).period == "cranes":
            counts = not pool.berths or plan.quay[i] in pool.berths
            uses = [spell[:3] for spell in plan.spells_of(i) if counts]
        for begin, finish, count in uses:
            changes[begin] += count
            changes[finish] -= count
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))


def units_taken(plan: "Plan", vessel: int, pool: int) -> int:
    berths = plan.instance.pools[pool].berths
    counts = not berths or plan.quay[vessel] in berths
    return plan.instance.traffic.needs[vessel][pool] * counts


def _read(records: "Records", _: object) -> dict[str, Any]:
    """A pool has as many rows as it needs for its shifts and its default needs."""
    rows_of: dict[str, _Rows] = defaultdict(list)
    for place, values in records:
        rows_of[fold(values["pool"])].append((place, values))
    pools, places, problems = [], [], records.problems
    has_bad_rows = len(records) < len(records.grid.rows)  # one of them may hold the size
    for rows in rows_of.values():
        stated: dict[str, Any] = {"shifts": [], "needs": []}
        before = len(problems)
        for place, values in rows:
            with problems.at(place):
                _add_row(stated, records, place, values)
        place, name = rows[0][0], rows[0][1]["pool"]
        with problems.at(place):
            if len(problems) > before or ("size" not in stated and has_bad_rows):
                continue
            if "size" not in stated:
                raise InputError(f"{quoted(name)} has no size; give it in a row without times")
            pools.append(Pool(name, **stated))
            places.append(place)
    return {"pools": Placed(pools, places)}


def _add_row(stated: dict[str, Any], records: "Records", place: str, row: dict[str, Any]) -> None:
    is_shift, whom = "start" in row or "end" in row, {"kinds", "min_length"} & set(row)
    if is_shift:
        if "size" not in row or "need" in row:
            raise InputError("a row with times is a shift; give it a size, and no need")
        stated["shifts"].append(Shift(**records.period("shift", place, row), size=row["size"]))
    if "need" in row:
        stated["needs"].append(Need(**records.arguments(row, Need)))
    elif whom:
        raise InputError("has kinds or a min_length, but no need; say how many such a ship needs")
    for key in ("period", "berths", *["size"] * (not is_shift)):
        if key in row and stated.setdefault(key, row[key]) != row[key]:
            raise InputError(f"{quoted(row['pool'])} has another {key} above; keep one of them")


def _rows(instance: "Instance") -> Rows:
    rows = []
    for pool in instance.pools:
        first, *others = [*map(row_of, pool.needs)] or [{}]
        first = {"size": pool.size, "period": pool.period, "berths": pool.berths} | first
        rows += [{"pool": pool.name} | row for row in (first, *others, *map(row_of, pool.shifts))]
    return rows


def _book(instance: "Instance", resources: "Resources") -> None:
    """Each is the resource with its own number."""
    for number, sizes in enumerate(instance.timetable.pool_sizes):
        for time, size in sizes:
            resources.set_level(number, time, size)

    def uses(index: int, footprint: "Footprint") -> "Iterator[Use]":
        for number in footprint.pools:
            pool, need = instance.pools[number], instance.traffic.needs[index][number]
            need = footprint.gang.cranes if pool.period == "cranes" else need
            if need and isinstance(pool.period, str):
                yield resources.alongside(number, need)
            elif need and (
                ticks := manoeuvre_time(pool, instance.channel) * instance.clock.per_unit
            ):
                yield resources.coming(number, 0, ticks, need)
                yield resources.going(number, 0, ticks, need)

    resources.users.append(uses)


def _draw(plan: "Plan", strips: "Strips") -> None:
    first, last = strips.period
    for number, pool in enumerate(plan.instance.pools[:_MOST_STRIPS]):
        if not (steps := units_in_use(plan, number)):
            continue
        strip = strips.add(pool.name, strips.MIDDLING)
        sizes = sizes_over_time(pool, plan.instance.clock, first, last)
        opening = next(size for time, size in reversed(sizes) if time <= first)
        sizes = [(first, opening), *(step for step in sizes if first < step[0] < last)]
        unit = strips.use(strip, "pool", steps, max(n for _, n in sizes), _USE_COLOUR)
        points = strips.stairs([*sizes, (last, sizes[-1][1])], strip.low, unit)[1:]
        strips.line(points, _SIZE_COLOUR, f"{pool.name}: how many there are")


_COLUMNS = {
    "pool": Field("text", "name,resource"),
    "period": Field("duration", "held for"),
    "berths": Field("list", "berth,quays,quay"),
}
RULE = Rule(
    "pools",
    holds=Pool,
    most=limits.POOLS,
    tidy=_tidy,
    times=lambda instance: ends_of(shift for pool in instance.pools for shift in pool.shifts),
    durations=lambda instance: (manoeuvre_time(pool, instance.channel) for pool in instance.pools),
    columns=Columns(
        _COLUMNS | columns_of(Need) | columns_of(Shift) | DAYS,
        needs=(("pool",), ("size",)),
        telling=("pool size period", "pool size need", "pool size start"),
        template="pool size period need kinds min_length start end berths",
        enough=("pool",),
    ),
    read=_read,
    rows=_rows,
    book=_book,
    reasons={"pool": "there are too few {name}{taken}"},
    draw=_draw,
    depth=3,
)
