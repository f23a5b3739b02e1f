"""The ways of serving a vessel: its footprints, each with the starts that the hard rules allow."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from bap._model.instance import Instance
from bap._model.vessel import deepest_draft, is_history
from bap._reduce.layout import Footprint, Layout
from bap._rules.pools import largest_size, manoeuvre_time
from bap._rules.tide import WaterLevels
from bap._values.clock import time_text
from bap._values.errors import InputError, NoPlanError, quoted
from bap._values.periods import FOREVER, Calendar, Pauses
from bap._values.recurrence import repeats
from bap._values.values import figure, round_down, round_up

_MANY_PERIODS = 2000  # a tide's of three years


class Mode(NamedTuple):
    """In ticks. Over the starts that it allows, neither the departure nor the cost ever falls."""

    footprint: Footprint
    handling: int
    release: int
    latest: float  # the last start; infinite if there is none
    entries: Calendar | None
    exits: Calendar | None
    pauses: Pauses | None = None
    last_departure: float = math.inf  # only where a vessel may be held for others

    def is_limited(self) -> bool:
        return self.latest < FOREVER / 2

    def departure(self) -> int:
        """At the earliest."""
        ready = self.release + self.handling
        if self.pauses:
            ready = int(self.pauses.finish(self.release, self.handling))
        return int(self.exits.next_open(ready)) if self.exits else ready


def modes_of(
    instance: Instance, index: int, footprints: list[Footprint], until: float
) -> list[Mode]:
    """Where each opening of the exits needs a mode of its own, they go on only `until` then."""
    table, vessel = instance.timetable, instance.vessels[index]
    earliest = table.earliest.item(index)
    if is_history(vessel):
        handling = table.in_ticks(footprints[0].handling)
        _, exits, pauses = table.at(index, instance.quays.named(vessel.quay))
        mode = Mode(footprints[0], handling, earliest, earliest, None, exits, pauses)
        shifts = [end - period for _, end, period in _last_shifts(instance, index, mode.footprint)]
        first = mode.departure()
        kept = (t for t in _limits_alongside(instance, index, first) if t >= first)
        return [mode._replace(last_departure=max(-1, min([*shifts, *kept], default=math.inf)))]
    if 0 in (vessel.draft, vessel.departure_draft) and (
        instance.tide or "draft" in instance.quays.limits
    ):
        raise InputError("has a draft of 0, which would pass any depth and tide; give its draft")
    if earliest < table.arrival.item(index):
        raise NoPlanError(
            f"is pinned to start at {instance.clock.text(earliest)}, but cannot be through the "
            f"channel before {instance.clock.text(table.arrival.item(index))}; change one of them"
        )
    modes, nearest, is_coupled = [], (math.inf, ""), instance.is_coupled
    for footprint in footprints:
        handling = table.in_ticks(footprint.handling)
        entries, exits, pauses = table.at(index, footprint.ruled_quay)
        if (
            not (entries or exits or pauses or is_coupled or footprint.depth)
            and footprint.hours == (None, None)
            and vessel.latest_departure is None
        ):
            modes.append(
                Mode(
                    footprint,
                    handling,
                    earliest,
                    math.inf if vessel.start is None else earliest,
                    None,
                    None,
                )
            )
            continue
        opens: Any = footprint.hours[0]
        release = (
            earliest if opens is None else max(earliest, round_up(instance.clock.ticks(opens)))
        )
        release = int(entries.next_open(release)) if entries else release
        latest = min(last_starts(instance, index, footprint).values(), default=math.inf)
        mode = Mode(footprint, handling, release, latest, entries, exits, pauses)
        if release > latest:
            nearest = min(nearest, miss_of(instance, index, mode, release))
        elif mode.departure() > table.horizon:
            nearest = min(nearest, (1e299, "is never free of the stoppages for long enough"))
        elif not (afloat := _afloat(instance, index, mode) if footprint.depth else [mode]):
            nearest = min(nearest, (1e299, _aground(instance, index, footprint.depth or 0)))
        elif is_coupled:
            for own in afloat:
                last = min(
                    _last_departures(instance, index, own.footprint).values(), default=math.inf
                )
                modes.append(
                    own._replace(last_departure=own.departure() if index in table.gone else last)
                )
        elif exits and latest > release and _waits_outside(instance, index):
            (mode,) = afloat
            last = max(mode.release, min(mode.latest, until))
            modes += _without_needless_holds(mode._replace(latest=last), exits)
        else:
            modes += afloat
    if not modes:
        raise NoPlanError(
            f"even with the port to itself it {nearest[1]}, so there is no plan; relax that rule"
        )
    return modes


def _limits_alongside(instance: Instance, index: int, first: int) -> Iterator[float]:
    """The last departures of a moored vessel that may be held from its `first` one on."""
    if not instance.is_coupled:
        return
    table, vessel, ticks = instance.timetable, instance.vessels[index], instance.clock.ticks
    quay = instance.quays.named(vessel.quay)
    times = [vessel.latest_departure, getattr(instance.quays.berths.get(quay), "closes", None)]
    if vessel.cranes and vessel.first_crane and not instance.cranes_move:
        run = range(vessel.first_crane, vessel.first_crane + vessel.cranes)
        times += [out.start for out in instance.outages if out.quay == quay and out.crane in run]
    yield from (round_down(ticks(time)) for time in times if time is not None)
    if (exits := table.at(index, quay).exits) and len(exits.rows):
        yield exits.end if exits.end < FOREVER / 2 else math.inf
    depth, draft = (
        instance.places.doubtful_depth(vessel, quay, vessel.position or 0),
        deepest_draft(vessel),
    )
    if table.water and depth and draft:
        periods = _periods_afloat(table.water, draft, depth, first)
        yield from (round_down(end) for begin, end in periods if begin <= first <= end < math.inf)
    for link in instance.traffic.links:
        if link.first == index and not link.leaves and is_history(instance.vessels[link.second]):
            yield table.earliest.item(link.second) - round_up(link.gap * instance.clock.per_unit)


def _periods_afloat(water: WaterLevels, draft: float, depth: float, since: int) -> Any:
    periods = water.afloat(draft, depth)
    return [] if periods is None else periods[periods[:, 1] >= since].tolist()


def _afloat(instance: Instance, index: int, mode: Mode) -> list[Mode]:
    """The starts from which the vessel has water until it leaves.

    Where it may be held for others, each period of water has its own last departure, and so its
    own mode.
    """
    water, draft = instance.timetable.water, deepest_draft(instance.vessels[index])
    assert water and draft and mode.footprint.depth
    found = []
    for begin, end in _periods_afloat(water, draft, mode.footprint.depth, mode.release):
        release = max(mode.release, round_up(begin))
        release = int(mode.entries.next_open(release)) if mode.entries else release
        if release + mode.handling <= round_down(end):
            footprint = mode.footprint._replace(afloat_until=round_down(end))
            if release <= (latest := min(last_starts(instance, index, footprint).values())):
                found.append(mode._replace(footprint=footprint, release=release, latest=latest))
    if instance.is_coupled or len(found) < 2:
        return found
    starts = Calendar([(own.release, int(own.latest)) for own in found])
    entries = starts & mode.entries if mode.entries else starts
    return [found[-1]._replace(release=found[0].release, entries=entries)]


def _aground(instance: Instance, index: int, depth: float) -> str:
    assert instance.tide
    draft, margin = deepest_draft(instance.vessels[index]) or 0, instance.tide.under_keel
    return (
        f"does not float through the low waters of its stay: its draft of {figure(draft)} and the "
        f"under-keel margin need a tide of {figure(draft + margin - depth)} where the depth is "
        f"{figure(depth)}"
    )


def _last_departures(instance: Instance, index: int, footprint: Footprint) -> dict[str, float]:
    limits: dict[str, Any] = {
        "its latest departure": instance.vessels[index].latest_departure,
        "the closing of its berth": footprint.hours[1],
    }
    found: dict[str, float] = {
        rule: round_down(instance.clock.ticks(t)) for rule, t in limits.items() if t is not None
    }
    if footprint.afloat_until < math.inf:
        found["the last water at its berth"] = footprint.afloat_until
    if exits := instance.timetable.at(index, footprint.ruled_quay).exits:
        found["its last window for leaving"] = exits.end
    if index not in instance.timetable.gone:
        found |= {
            rule: end - period for rule, end, period in _last_shifts(instance, index, footprint)
        }
    return found


def _last_shifts(
    instance: Instance, index: int, footprint: Footprint
) -> Iterator[tuple[str, float, int]]:
    """For pools that are large enough for it only at times: until when, and each one's period."""
    for number in footprint.pools:
        pool, need = instance.pools[number], instance.traffic.needs[index][number]
        if pool.period == "cranes" and not is_history(instance.vessels[index]):
            need = footprint.gang.cranes
        if need > largest_size(pool):
            yield (
                f"needs {need} of {quoted(pool.name)}, and there are {largest_size(pool)}",
                -math.inf,
                0,
            )
        elif need > max(
            [pool.size, *(shift.size for shift in pool.shifts if repeats(shift.start))]
        ):
            sizes = instance.timetable.pool_sizes[number]
            ends = [end for (_, size), (end, _) in pairwise(sizes) if size >= need]
            period = round_up(manoeuvre_time(pool, instance.channel) * instance.clock.per_unit)
            yield f"the last shift with enough {pool.name}", max(ends, default=-math.inf), period


def last_starts(instance: Instance, index: int, footprint: Footprint) -> dict[str, float]:
    """By each hard rule that there is."""
    table = instance.timetable
    entries, exits, pauses = table.at(index, footprint.ruled_quay)
    found, handling = {}, table.in_ticks(footprint.handling)
    for rule, limit in _last_departures(instance, index, footprint).items():
        last = exits.last_open(limit) if exits else limit
        if last is None or last == -math.inf:
            found[rule] = -math.inf
        else:
            found[rule] = pauses.last_start(last, handling) if pauses else last - handling
    for rule, end, _ in _last_shifts(instance, index, footprint):
        found.setdefault(rule, end)
    if entries:
        found["its last window for mooring"] = entries.end
    if instance.vessels[index].start is not None:
        found["its pinned start"] = table.earliest.item(index)
    return found


def miss_of(
    instance: Instance, index: int, mode: Mode, start: int, hold: int = 0
) -> tuple[float, str]:
    """By how much a start or its hold is too late, and that in words."""
    starts = last_starts(instance, index, mode.footprint)
    rule = min(starts, key=starts.__getitem__)
    departures = _last_departures(instance, index, mode.footprint)
    departure = mode._replace(release=start).departure() + hold
    if start <= mode.latest:
        rule = min(departures, key=departures.__getitem__, default="")
        if is_history(instance.vessels[index]) or departure <= departures.get(rule, math.inf):
            late = departure - mode.last_departure
            return (
                late,
                f"leaves {instance.clock.duration_text(late)} too late, after other traffic",
            )
    late = departure - departures[rule] if rule in departures else start - starts[rule]
    if late == math.inf and not rule.startswith("its last window"):
        return 1e300, rule if rule.startswith("needs") else f"misses {rule}"
    if late == math.inf:
        return (
            1e300,
            f"has no window {rule.removeprefix('its last window ')} at all",
        )
    if instance.tide and not instance.windows and rule.startswith("its last window"):
        rule = f"its last tide in the table, which ends at {time_text(instance.tide.times[-1])},"
    return late, f"misses {rule} by {instance.clock.duration_text(late)}"


def last_useful_start(instance: Instance, layout: Layout) -> float:
    """No best plan has a later one. It keeps a very long table of windows from crawling.

    After `quiet`, any vessel can be served within any `turn` in which the port is empty. The others
    leave such a turn within two turns each. Starting there instead of `patience` later saves more
    waiting than any hold costs, and worsens nothing else.
    """
    table, terms, ticks = instance.timetable, instance.objective, instance.clock.ticks
    shared = {calendar for own in table.calendars.values() for calendar in own[:2]}
    calendars = [calendar.rows for calendar in shared if calendar and len(calendar.rows)]
    if (
        not terms.extra_stay > terms.waiting > 0
        or instance.is_coupled
        or max(map(len, calendars), default=0) < _MANY_PERIODS
        or any(map(instance.places.may_ground, instance.vessels))
    ):
        return math.inf
    gap = max(int((rows[1:, 0] - rows[:-1, 1]).max(initial=0)) for rows in calendars)
    work = 0.0
    for vessel in instance.vessels:
        with suppress(InputError):  # it is told when its modes are made
            work = max(work, *(footprint.handling for footprint in layout.footprints(vessel)))
    turn = 2 * gap + table.in_ticks(work) + 2 * round_up(instance.buffer * instance.clock.per_unit)
    events = [closure.end for closure in instance.closures]
    events += [berth.opens for berth in instance.quays.berths.values() if berth.opens is not None]
    quiet = max(table.earliest.max(), *map(ticks, events), *(rows[0, 0] for rows in calendars))
    patience = gap * terms.extra_stay / terms.waiting
    return math.ceil(float(quiet) + 2 * turn * len(instance.vessels) + patience)


def _waits_outside(instance: Instance, index: int) -> bool:
    """Whether holding a berth costs the vessel more than waiting for it."""
    return (
        instance.objective.extra_stay > instance.objective.waiting
        and instance.timetable.weight[index] > 0
    )


def _without_needless_holds(mode: Mode, exits: Calendar) -> list[Mode]:
    """Of the starts with one departure, only the last is worth having."""
    allowed = Calendar([(mode.release, int(mode.latest))])
    allowed = allowed & mode.entries if mode.entries else allowed
    ready = mode.release + mode.handling, int(exits.next_open(mode.latest + mode.handling))
    near = Calendar([ready]) & exits
    prompt = allowed & near.shifted(-mode.handling)
    modes = []
    if prompt.periods:
        first, last = prompt.periods[0][0], prompt.periods[-1][1]
        modes.append(mode._replace(release=first, latest=last, entries=prompt, exits=None))
    for opening, _ in near.periods:
        start = allowed.last_open(opening - mode.handling)
        if start is not None and start + mode.handling < opening == exits.next_open(
            start + mode.handling
        ):
            modes.append(mode._replace(release=start, latest=start))
    return modes
