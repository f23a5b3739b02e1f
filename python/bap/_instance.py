"""A whole problem: vessels, quay and rules."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from bap import _limits
from bap._clock import Clock, TimeStyle, find_zone, zone_name
from bap._errors import InputError, Problems, quoted
from bap._layout import Layout
from bap._objective import Objective
from bap._quay import Closure, Quays, Section
from bap._reduction import Reduction
from bap._timetable import Timetable
from bap._values import DurationLike, Time, TimeLike, duration, number, time
from bap._vessel import Vessel, describe, tidy_vessel

T = TypeVar("T")


class Placed(list[T]):
    """Vessels or closures from a file, with the row of each for the error messages."""

    def __init__(self, items: Iterable[T], places: Sequence[str]) -> None:
        super().__init__(items)
        self.places = places


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A berth allocation problem. It is checked when made, is immutable, and always has a plan.

    Parameters
    ----------
    vessels
        The calls; there may be none.
    quay
        A length, or the sections of one or more quays.
    objective
        What to minimise.
    closures
        Stretches that are out of use for a period.
    clearance, buffer
        Any two vessels on a quay are at least the clearance apart along it, or at least the buffer
        apart in time. Neither applies to quay ends or closures. The buffer is given like a
        vessel's handling.
    timezone
        The zone of clock times that have no offset, and of the results: ``"Europe/Madrid"``.
    not_before
        No vessel starts before this time unless it is pinned.

    Raises
    ------
    InputError
        With every vessel that has a bad value or fits nowhere, and every contradiction.
    """

    vessels: tuple[Vessel, ...]
    quay: tuple[Section, ...]
    objective: Objective
    closures: tuple[Closure, ...]
    clearance: float
    buffer: float
    timezone: str | None
    not_before: Time | None

    def __init__(
        self,
        vessels: Iterable[Vessel],
        quay: float | Section | Iterable[Section],
        *,
        objective: Objective | None = None,
        closures: Iterable[Closure] = (),
        clearance: float = 0,
        buffer: DurationLike = 0,
        timezone: str | tzinfo | None = None,
        not_before: TimeLike | None = None,
    ) -> None:
        if not isinstance(objective, Objective | None):
            raise InputError(f"objective must be a bap.Objective, not {quoted(objective)}")
        calls = _listed(vessels, "vessels", _limits.VESSELS)
        closed = _listed(closures, "closures", _limits.CLOSURES)
        quays = Quays(quay)
        clearance = number(clearance, "clearance")
        _limits.at_most(clearance, _limits.QUAY_LENGTH // 10, "clearance", "give it in metres")
        arrivals = [getattr(vessel, "arrival", None) for vessel in calls]
        others = [*(getattr(closure, "start", None) for closure in closed), not_before]
        style, zone = _time_style(arrivals or others, timezone)

        problems = Problems()
        names = [describe(vessel, index) for index, vessel in enumerate(calls)]
        if isinstance(vessels, Placed):
            names = [f"{name} ({place})" for name, place in zip(names, vessels.places, strict=True)]
        for index, vessel in enumerate(calls):
            try:
                calls[index] = tidy_vessel(vessel, index, style)
            except InputError as error:
                problems.note(names[index], error)
        for index, closure in enumerate(closed):
            place = f" ({closures.places[index]})" if isinstance(closures, Placed) else ""
            with problems.at(f"closure {index + 1}{place}"):
                closed[index] = quays.tidy_closure(closure, style)
        problems.raise_if_any()

        vars(self).update(
            vessels=tuple(calls),
            quay=quays.all_sections(),
            objective=objective or Objective(),
            closures=tuple(closed),
            clearance=clearance,
            buffer=duration(buffer, "buffer"),
            timezone=zone,
            not_before=None if not_before is None else style.tidy(not_before, "not_before"),
        )
        times = [t for v in calls for t in (v.arrival, v.due, v.start)]
        times += [t for c in closed for t in (c.start, c.end)] + [self.not_before]
        durations = [self.buffer, *(vessel.handling for vessel in calls)]
        clock = Clock.fitting(style, [t for t in times if t is not None], durations)
        timetable = Timetable(calls, clock, self.not_before)
        layout = Layout(quays, clearance)
        reduction = Reduction(
            calls, closed, names, layout, timetable, self.objective, clearance, self.buffer
        )
        vars(self).update(
            _clock=clock, _quays=quays, _timetable=timetable, _reduction=reduction, _sources=()
        )

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        return replace(self, **changes)._read_from(self._sources)

    def _read_from(self, paths: Iterable[Path]) -> "Instance":
        """Notes the files that it came from, so that no output replaces them."""
        vars(self)["_sources"] = (*self._sources, *paths)
        return self

    def stretches(self, index: int) -> list[tuple[str, float, float]]:
        """Where the vessel with this index may lie, as (quay, from, to)."""
        vessel = self.vessels[index]
        spans = self._quays.spans_for(vessel)
        return [(q, low, high) for q, low, high in spans if high - low >= vessel.length - 1e-6]

    def __repr__(self) -> str:
        return (
            f"<Instance: {len(self.vessels)} vessels, {len(self._quays.extents)} quays, "
            f"{len(self.closures)} closures>"
        )

    if TYPE_CHECKING:  # set by __init__, but no fields: they follow from those above

        @property
        def _clock(self) -> Clock: ...
        @property
        def _quays(self) -> Quays: ...
        @property
        def _timetable(self) -> Timetable: ...
        @property
        def _reduction(self) -> Reduction: ...
        @property
        def _sources(self) -> tuple[Path, ...]: ...


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected a bap.Instance, not {quoted(instance)}; bap.read makes one from a file"
        )


def _listed(items: Iterable[T], what: str, limit: int) -> list[T]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {quoted(items)}")
    listed = list(islice(items, limit + 1))
    if len(listed) > limit:
        raise InputError(
            f"there are more {what} than the limit of {limit:,}; plan a shorter period"
        )
    return listed


def _time_style(values: list[Any], timezone: object) -> tuple[TimeStyle, str | None]:
    """The first sound value decides between plain numbers and clock times."""
    name = None if timezone is None else str(timezone).strip()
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
