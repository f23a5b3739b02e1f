"""`mend` and `improve`: solving from a planner's own plan, around the vessels that are locked."""

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from bap._check.judge import violations
from bap._model.berthing import berthings_of
from bap._model.delays import Delays
from bap._model.errors import InputError, NoPlanError, quoted
from bap._model.links import index_of
from bap._model.revision import revision_from
from bap._model.schedule import Schedule
from bap._model.values import DurationLike, Time, duration
from bap._model.vessel import Vessel
from bap._model.violation import Violation
from bap._objects.instance import Instance, scenario_of
from bap._objects.plan import Plan, plan_with, schedule_of
from bap._objects.result import Result
from bap._solvers.nearby import solve_nearby
from bap._solvers.opening import Options
from bap._solvers.present import from_its_present
from bap._solvers.replan import start_run
from bap._solvers.run import Callback
from bap._solvers.search import checked_options
from bap._solvers.solve import solve

# The rules that locked vessels break whatever the others do, and whatever cranes they get.
_FOR_GOOD = ("arrival", "pin", "not_before", "place", "closure", "neighbour")


def mend(
    plan: Plan | Result,
    *,
    locked: Iterable[int | str] = (),
    free: Iterable[int | str] = (),
    move_cost: DurationLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Plan:
    """A valid plan that is as like this one as can be.

    A vessel moves only if it breaks a rule, or is in the way of one that moves.

    Parameters
    ----------
    locked
        The vessels that keep their time and place, by 0-based index, name or call number.
    free
        The vessels that have no berth to keep, such as new calls. They get the best that is left.
    move_cost
        As for `replan`. By default a further vessel moves only if that saves another about two
        stays of waiting. With a very high one, the fewest move.
    time_limit, iterations, seed, threads, progress
        As for `solve`.

    Raises
    ------
    NoPlanError
        If no valid plan leaves the locked vessels where they are, or none is found in time.
    """
    own = from_its_present(plan)
    schedule, indices = schedule_of(own), indices_of(own, locked)
    run = start_run(own.instance, time_limit, iterations, progress)
    options = checked_options(run, iterations, seed, threads)
    price = _usual_price(schedule) if move_cost is None else duration(move_cost, "move_cost")
    loose, broken = indices_of(own, free) - indices, violations(schedule)
    if not (loose or broken):
        return own
    # One that cannot stay keeps its time or its place in a replan, however far that takes it.
    astray = astray_among(broken) - indices - loose
    ways = [loose, *[loose | astray] * bool(astray)]
    with _blaming(indices):
        instance, share = _with_locks(own, indices), 1 / len(ways)
        seconds, options = share * run.remaining(), options.split(share)[0]
        found = [
            only_as_needed(
                schedule,
                solve_near(schedule, instance, price, seconds, options, progress, way),
                loose,
            )
            for way in ways
        ]
        return plan_with(own.instance, _valid(min(found, key=partial(disturbance, schedule))))


def astray_among(broken: Iterable[Violation]) -> set[int]:
    """The vessels that cannot stay as they lie, whatever the others do."""
    return {
        v.vessels[0] for v in broken if len(v.vessels) == 1 and v.rule not in ("cranes", "pool")
    }


def disturbance(old: Schedule, new: Schedule) -> tuple[int, float]:
    """How many vessels have moved, and by how many ticks in all."""
    moved = revision_from(dict(enumerate(berthings_of(old, new.scenario))), new).moved
    return len(moved), float(np.abs(new.start - old.start).sum())


def improve(
    plan: Plan | Result,
    *,
    locked: Iterable[int | str] = (),
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callback | None = None,
) -> Plan:
    """The best plan that is found with the `locked` vessels where they are; the others are free.

    It goes by the estimates, and is never worse than a valid `plan`. The arguments are as for
    `mend`. The bound that `progress` is told holds only with these locks.
    """
    own = from_its_present(plan)
    schedule, indices = schedule_of(own), indices_of(own, locked)
    with _blaming(indices):
        instance = _with_locks(own, indices)
        is_valid = not violations(schedule.on(scenario_of(instance)))
        result = solve(
            instance,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            initial=own if is_valid else None,
            progress=progress,
            delays=Delays(),
        )
        return plan_with(own.instance, _valid(schedule_of(result.plan).on(schedule.scenario)))


def solve_near(
    plan: Schedule,
    instance: Instance,
    move_cost: float,
    seconds: float,
    options: Options,
    progress: Callback | None = None,
    free: Collection[int] = (),
) -> Schedule:
    """The `instance` is the plan's own with more pins, which the answer does not have."""
    rows = enumerate(berthings_of(plan, scenario_of(instance)))
    before = {i: row for i, row in rows if i not in free}
    limit = None if seconds == math.inf else seconds
    result = solve_nearby(instance, before, move_cost, limit, options, progress)
    return schedule_of(result.plan).on(plan.scenario)


def only_as_needed(old: Schedule, new: Schedule, first: Collection[int] = ()) -> Schedule:
    """Takes over the new berths of the `first` vessels, and then of those that break a rule.

    A search also makes gains that have nothing to do with the matter, and these are left out.
    """
    taken = set(first)
    while broken := violations(mixed := old.with_berths_of(new, taken)):
        if not (more := {i for violation in broken for i in violation.vessels} - taken):
            return new
        taken |= more
    return mixed


def pinned(plan: Schedule, i: int) -> Vessel:
    """Where it lies. Its own pins stay, and the new ones do not make a fact of its berth."""
    vessel = plan.scenario.vessels[i]
    if vessel.start is not None and vessel.position is not None:
        return vessel
    there = with_start(vessel, plan.scenario.clock.time(plan.start.item(i)))
    position = plan.position.item(i) if vessel.position is None else vessel.position
    return replace(there, position=position, quay=vessel.quay or plan.quay[i], moored=None)


def with_start(vessel: Vessel, start: Time) -> Vessel:
    if vessel.start is not None:
        return vessel
    # A time that has been through ticks may fall a hair short of the arrival.
    return replace(vessel, start=max(start, vessel.arrival), departed=None)


def _with_locks(plan: Plan, indices: Collection[int]) -> Instance:
    schedule, vessels = schedule_of(plan), enumerate(plan.instance.vessels)
    if not indices:
        return plan.instance
    if broken := [v for v in violations(schedule, among=sorted(indices)) if v.rule in _FOR_GOOD]:
        raise NoPlanError(*map(str, broken))
    return plan.instance.replace(
        vessels=[pinned(schedule, i) if i in indices else v for i, v in vessels]
    )


def indices_of(plan: Plan, given: Iterable[int | str]) -> set[int]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"expected a list of vessels, not {quoted(given)}")
    return {index_of(plan.instance.vessels, vessel) for vessel in given}


def _valid(plan: Schedule) -> Schedule:
    if broken := violations(plan):
        raise NoPlanError(*map(str, broken))
    return plan


@contextmanager
def _blaming(locked: Collection[int]) -> Iterator[None]:
    """The solvers take the locks for pins, which the user has not set."""
    try:
        yield
    except NoPlanError as error:
        if not locked:
            raise
        told = (f"with the locked vessels where they are, {problem}" for problem in error.problems)
        raise NoPlanError(*told, proved=error.proved) from None


def _usual_price(plan: Schedule) -> float:
    """What it costs to put an average vessel off by two stays, in whatever the objective counts."""
    if not len(plan.start):
        return 0
    prompt, delay = (
        replace(plan, leave=None, spells=None),
        2 * math.ceil(np.median(plan.end - plan.start)),
    )
    return math.ceil(
        max(0, replace(prompt, start=plan.start + delay).score - prompt.score) / len(plan.start)
    )
