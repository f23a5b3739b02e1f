"""A whole problem: vessels, quay and rules, checked and in one standard form."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar, cast

from bap._model.arrays import columns_in
from bap._model.delays import Delays, checked_delays
from bap._model.objective import Objective, usual_objective
from bap._model.places import Places
from bap._model.provenance import Provenance
from bap._model.quay import Berth, Section
from bap._model.quays import Quays
from bap._model.tidy_vessel import Columns
from bap._model.timetable import Timetable, make_timetable
from bap._model.traffic import Traffic, traffic_of
from bap._model.vessel import (
    Vessel,
    describe,
    has_moored,
    having,
    is_history,
    without_facts,
)
from bap._rules.channel import Channel
from bap._rules.closures import Closure
from bap._rules.outages import Outage
from bap._rules.pools import Pool
from bap._rules.registry import RULES
from bap._rules.rule import Port, Rule
from bap._rules.scope import Spellings
from bap._rules.stoppages import Stoppage
from bap._rules.tide import Tide
from bap._rules.windows import Window
from bap._values import limits
from bap._values.clock import Clock, TimeStyle, find_zone, name_of_zone, tidy_step, zone_name
from bap._values.errors import InputError, Placed, Problems, quoted, where
from bap._values.fields import positive
from bap._values.values import DurationLike, Time, TimeLike, duration, number, time

T = TypeVar("T")


class _Derived:
    """What follows from an instance's fields. Declared here, it is none of the dataclass's."""

    traffic: Traffic
    quays: Quays
    places: Places
    timetable: Timetable
    clock: Clock
    file_rows: Sequence[str]  # where each vessel stands in its file; empty if there is none
    provenance = Provenance()
    prepared: dict[str, Any]  # by the solvers, when first needed; copies of one problem share it


@dataclass(frozen=True, init=False, repr=False)
class Instance(_Derived):
    """A berth allocation problem. It is checked when made, and is immutable.

    Parameters
    ----------
    vessels
        The calls; there may be none.
    quay
        A length, or the sections of one or more quays, and named berths.
    objective
        What to minimise. By default the paper's, and any lateness and demurrage too.
    closures
        Stretches that are out of use for a period.
    clearance, buffer
        Any two vessels on a quay are at least the clearance apart along it, or at least the buffer
        apart in time. Neither applies to quay ends or closures. The buffer is given like a
        vessel's handling.
    timezone
        The zone of clock times that have no offset, and of the results: ``"Europe/Madrid"``.
    not_before
        No vessel starts, or enters the channel, before this time unless it is pinned.
    windows, tide
        When vessels may moor and leave. A vessel leaves in the first window after its work, and
        holds its berth until then.
    channel, pools, stoppages
        The way in and out, the pilots and tugs for it, and the times without movements or work.
    outages
        Cranes that are out of service for a period.
    crane_interval
        A vessel's cranes may change so often, counting from midnight or from a shift of the gangs.
        By default it keeps them for its stay.
    time_step, position_step
        The grid on which the solvers work; the first is given like a vessel's handling. By default
        it is chosen to suit the times and lengths.

    Raises
    ------
    InputError
        With every vessel that has a bad value or fits nowhere, and every contradiction.
    """

    vessels: tuple[Vessel, ...]
    quay: tuple[Section | Berth, ...]
    objective: Objective
    closures: tuple[Closure, ...]
    clearance: float
    buffer: float
    timezone: str | None
    not_before: Time | None
    windows: tuple[Window, ...]
    tide: Tide | None
    channel: Channel | None
    pools: tuple[Pool, ...]
    stoppages: tuple[Stoppage, ...]
    outages: tuple[Outage, ...]
    crane_interval: float | None
    time_step: float | None
    position_step: float | None

    def __init__(
        self,
        vessels: Iterable[Vessel],
        quay: float | Section | Berth | Iterable[Section | Berth],
        *,
        objective: Objective | None = None,
        closures: Iterable[Closure] = (),
        clearance: float = 0,
        buffer: DurationLike = 0,
        timezone: str | tzinfo | None = None,
        not_before: TimeLike | None = None,
        windows: Iterable[Window] = (),
        tide: Tide | None = None,
        channel: Channel | None = None,
        pools: Iterable[Pool] = (),
        stoppages: Iterable[Stoppage] = (),
        outages: Iterable[Outage] = (),
        crane_interval: DurationLike | None = None,
        time_step: DurationLike | None = None,
        position_step: float | None = None,
    ) -> None:
        self._fill({name: value for name, value in locals().items() if name != "self"})
        from bap._reduce.reduction import refuse_the_impossible  # which needs this class

        refuse_the_impossible(self)

    def _fill(self, stated: dict[str, Any]) -> None:
        own = vars(self)
        columns = stated["vessels"]
        if not isinstance(columns, Columns):
            columns = Columns.of(_listed(columns, "vessels", limits.VESSELS), _places(columns))
        own.update(stated, file_rows=columns.places, prepared={})
        own |= {r.name: _listed(stated[r.name], r.name, r.most) for r in RULES if r.most}
        own["quays"] = quays = Quays(self.quay, lambda: _longest(columns.given("length")))
        own["clearance"] = number(self.clearance, "clearance")
        limits.at_most(self.clearance, limits.QUAY_LENGTH // 10, "clearance", "give it in metres")
        style, own["timezone"] = _time_style(self._stated_times(columns), self.timezone)

        problems = Problems()
        own["vessels"] = calls = columns.tidied(style, quays.rails.values())
        for index, faults in sorted(columns.faults.items()):
            problems.note_vessel(index, self.describe(index), InputError(*faults))
        port = Port(style, quays, Spellings(() if problems else calls, quays), dict(own))
        for rule in RULES:
            if rule.holds and stated[rule.name] is not None:
                is_empty = rule.most and not own[rule.name]
                places = _places(stated[rule.name])
                own[rule.name] = () if is_empty else _tidied(rule, port, places, problems)
        quays.tidy_hours(style, problems)
        problems.raise_if_any()

        if not isinstance(self.objective, Objective | None):
            raise InputError(f"objective must be a bap.Objective, not {quoted(self.objective)}")
        own["quay"] = quays.as_stated()
        own["objective"] = self.objective or usual_objective(calls)
        own["buffer"] = duration(self.buffer, "buffer")
        own["time_step"] = tidy_step(self.time_step, style)
        for name, tidy in (
            ("not_before", style.tidy),
            ("crane_interval", partial(duration, positive=True)),
            ("position_step", positive),
        ):
            own[name] = None if own[name] is None else tidy(own[name], name)

        has_gangs = any(pool.period == "cranes" for pool in self.pools)
        is_scarce = bool(self.crane_interval or self.outages or has_gangs)
        own["places"] = Places(
            quays, calls, self.clearance, is_scarce, self.tide, self.position_step
        )
        own["traffic"] = traffic_of(calls, self.channel, self.pools, self.describe)
        own["timetable"] = make_timetable(self, style, self.time_step, may_refine=True)
        own["clock"] = self.timetable.clock

    def _stated_times(self, columns: Columns) -> Iterator[object]:
        """Those that show whether it has clock times. They are not checked yet."""
        yield from columns.given("arrival")
        if not columns.values:
            periods = (item for rule in RULES if rule.most for item in getattr(self, rule.name))
            yield from (getattr(period, "start", None) for period in periods)
            yield from (self.not_before, *getattr(self.tide, "times", ())[:1])
            yield from (
                t for berth in self.quays.berths.values() for t in (berth.opens, berth.closes)
            )

    @classmethod
    def from_arrays(cls, *, quay: Any = None, **arguments: Any) -> "Instance":
        """An instance from a column for each field of `Vessel`, and the constructor's arguments.

        A column is an array, a Series or a list, or a single value for all. ``None`` or a masked
        entry leaves a vessel's field unset. A vessel's own `quay` is called `pinned_quay` here.

        `handling` may be a matrix with a column for each berth or quay, in which ``inf`` marks
        those that a vessel cannot use. The berths are then by default named "1", "2" and so on, and
        `length` is needed only if they have one.
        """
        rules = arguments.keys() & (Instance.__init__.__kwdefaults__ or {}).keys()
        stated = {name: arguments.pop(name) for name in rules}
        columns: Any
        columns, quay = columns_in(arguments, quay)
        return cls(columns, quay, **stated)

    @staticmethod
    def unfitted(vessels: Iterable[Vessel], quay: Any, **rules: Any) -> "Instance":
        """One that need have no valid plan. A solver then says what stands in the way."""
        instance, defaults = Instance.__new__(Instance), Instance.__init__.__kwdefaults__ or {}
        instance._fill({"vessels": vessels, "quay": quay, **defaults, **rules})
        return instance

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        # A benchmark's value means nothing for another problem.
        lost = {"literature": None, "listed": None} if changes else {}
        return replace(self, **changes).noting(**vars(self.provenance) | lost)

    def afresh(self) -> "Instance":
        """A copy that is planned as if no call had moored yet, to compare with the port's plan."""
        return self.replace(vessels=map(without_facts, self.vessels)).noting(is_afresh=True)

    def stretches(self, index: int) -> list[tuple[str, float, float]]:
        """Where the vessel with this index may lie, as (quay, from, to)."""
        vessel = self.vessels[index]
        spans = self.quays.spans_for(vessel)
        return [(q, low, high) for q, low, high in spans if high - low >= vessel.length - 1e-6]

    def noting(self, **provenance: Any) -> "Instance":
        """The same problem, with these fields of its `Provenance`."""
        twin = Instance.__new__(Instance)
        vars(twin).update(vars(self), provenance=replace(self.provenance, **provenance))
        return twin

    def altered(self, **changes: Any) -> "Instance":
        """Unchecked, and with the timetable that it has."""
        twin = Instance.__new__(Instance)
        twin.__setstate__(self.__getstate__() | changes)
        return twin

    def revised(self, **changes: Any) -> "Instance":
        """With a new timetable. The values are in their standard form, and not checked again."""
        twin, per_unit = self.altered(**changes), self.clock.per_unit
        vars(twin)["vessels"] = tuple(twin.vessels)
        step = self.time_step or (1 / per_unit if per_unit > 60 else None)
        table = make_timetable(twin, self.clock.style, step)
        vars(twin).update(timetable=table, clock=table.clock)
        return twin

    def describe(self, index: int) -> str:
        return describe(self.vessels[index], index) + where(self.file_rows, index)

    @property
    def cranes_move(self) -> bool:
        return self.crane_interval is not None and self.timetable.has_cranes

    @cached_property
    def present(self) -> Time | None:
        """The time from which to plan around what has happened, unless that is all pinned already.

        A list in which every call has moored has none of its own, and is planned afresh.
        """
        told = (self.vessels[i] for i in having(self.vessels, "moored", "departed", "status"))
        moored = list(filter(has_moored, told))
        known: Any = [v.arrival if v.moored is None else v.moored for v in moored]
        if all(map(is_history, moored)):
            return None
        if self.not_before is not None:
            return self.not_before if min(known) <= self.not_before else None
        if len(moored) == len(self.vessels):
            return None
        known += [v.departed for v in moored if v.departed is not None and v.start is None]
        known += [v.arrival for v in self.vessels if v.arrived or v.status == "waiting"]
        return cast(Time, max(known))

    @cached_property
    def is_coupled(self) -> bool:
        """Whether a vessel's departure is part of a plan, rather than following from its start.

        That is also how the solvers deal with two costs that they otherwise cannot have: a stay
        through a stoppage that is dearer than waiting, and lateness both after a due time and a
        laytime.
        """
        terms, table = self.objective, self.timetable
        return bool(
            self.traffic.ties_vessels
            or self.cranes_move
            or (self.outages and table.has_cranes)
            or (self.stoppages and terms.extra_stay > terms.waiting)
            or (terms.tardiness and terms.demurrage and table.has_two_dues)
        )

    def __getstate__(self) -> dict[str, Any]:
        return {
            k: v for k, v in vars(self).items() if k not in ("prepared", "present", "is_coupled")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, prepared={})

    def __repr__(self) -> str:
        return (
            f"<bap.Instance: {len(self.vessels)} vessels, "
            f"{len(self.quays.extents)} quays, {len(self.closures)} closures>"
        )


def with_present(instance: Instance, now: TimeLike) -> Instance:
    """A bare time is in the instance's zone, even if its own times all have offsets."""
    style = replace(instance.clock.style, needs_offsets=False)
    return instance.replace(not_before=style.tidy(now, "now") if instance.vessels else now)


def delays_for(instance: Instance, given: Delays | None) -> Delays | None:
    """Those that are given, else those of the port's files. ``None`` if they have no samples."""
    return checked_delays(instance.provenance.delays if given is None else given)


def with_sources(instance: Instance, paths: Iterable[Path]) -> Instance:
    """Notes more files that it came from."""
    return instance.noting(paths=(*instance.provenance.paths, *paths))


def for_each_vessel(instance: Instance, step: Callable[[Vessel], T]) -> list[T]:
    """The results of a step that may refuse some. All of those are told at once."""
    problems, results = Problems(), []
    for index, vessel in enumerate(instance.vessels):
        try:
            results.append(step(vessel))
        except InputError as error:
            problems.note_vessel(index, instance.describe(index), error)
    problems.raise_if_any()
    return results


def checked_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected a bap.Instance, not {quoted(instance)}; bap.read makes one from a file"
        )
    return instance


def _tidied(rule: Rule, port: Port, places: Sequence[str], problems: Problems) -> Any:
    """The instance's argument for a rule, in its standard form."""

    def tidy(item: object, place: str) -> Any:
        assert rule.holds
        with problems.at(place):
            if not isinstance(item, rule.holds):
                raise InputError(f"must be a bap.{rule.holds.__name__}, not {quoted(item)}")
            return rule.tidy(item, port)

    given, noun = port.stated[rule.name], rule.name.removesuffix("s")
    if rule.most is None:
        return tidy(given, f"the {noun}")
    return tuple(tidy(item, f"{noun} {k + 1}{where(places, k)}") for k, item in enumerate(given))


def _longest(lengths: Iterable[object]) -> float:
    longest = 0.0
    for length in lengths:
        with suppress(InputError):  # it is told with the vessel's other faults
            longest = max(longest, number(length, "length"))
    return longest or 1


def _places(items: object) -> Sequence[str]:
    return items.places if isinstance(items, Placed) else ()


def _listed(items: Iterable[T], what: str, limit: int) -> list[T]:
    if type(items) is tuple and not items:
        return []
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {quoted(items)}")
    listed = list(islice(items, limit + 1))
    if len(listed) > limit:
        raise InputError(
            f"there are more {what} than the limit of {limit:,}; plan a shorter period"
        )
    return listed


def _time_style(values: Iterable[object], timezone: object) -> tuple[TimeStyle, str | None]:
    """The first sound value decides between plain numbers and clock times."""
    name = None if timezone is None else name_of_zone(timezone)
    zone = None if name is None else find_zone(name)
    for value in values:
        try:
            first = time(value, "time")
        except InputError:
            continue
        if not isinstance(first, datetime):
            break
        if zone is None and first.tzinfo is not None:
            # The zone is only for showing results: it must not lend itself to bare times.
            name = zone_name(first)
            return TimeStyle(True, find_zone(name), needs_offsets=True), name
        return TimeStyle(True, zone), name
    return TimeStyle(False, None), None
