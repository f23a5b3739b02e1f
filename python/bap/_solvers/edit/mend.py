"""`mend` and `improve`: solving from a planner's own plan, around the vessels that are locked."""

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from bap._check.judge import is_valid, violations
from bap._model.berthing import berthings_of
from bap._model.delays import Delays
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._model.revision import revision_from
from bap._model.vessel import Vessel
from bap._model.violation import Violation
from bap._results.result import Result
from bap._rules.links import index_of
from bap._solvers.edit.excerpt import Excerpt
from bap._solvers.edit.move import faults_near
from bap._solvers.replan.near_last_plan import solve_nearby
from bap._solvers.replan.present import from_its_present
from bap._solvers.replan.replan import start_run
from bap._solvers.run import Callback, Run
from bap._solvers.search.search import checked_options
from bap._solvers.search.solve import solve
from bap._solvers.search.warm_start import Options
from bap._values.errors import InputError, NoPlanError, quoted
from bap._values.values import DurationLike, Time, duration

# The rules that locked vessels break whatever the others do, and whatever cranes they get.
_FOR_GOOD = ("arrival", "pin", "not_before", "place", "closure", "neighbour")
_LONGEST_CHAIN = 25  # of vessels that each take the next one's berth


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
        stays of waiting, and far sooner if the other would be put off for longer than that.
        With a very high one, the fewest move.
    time_limit, iterations, seed, threads, progress
        As for `solve`.

    Raises
    ------
    NoPlanError
        If no valid plan leaves the locked vessels where they are, or none is found in time.
    """
    own = from_its_present(plan)
    indices = indices_of(own, locked)
    run = start_run(own.instance, time_limit, iterations, progress)
    options = checked_options(run, iterations, seed, threads)
    price = _usual_price(own) if move_cost is None else duration(move_cost, "move_cost")
    loose, broken = indices_of(own, free) - indices, violations(own)
    if not (loose or broken):
        return own
    excerpt = Excerpt(own, loose.union(*(fault.vessels for fault in broken)))
    patience = _two_stays(own) if move_cost is None else None
    if not excerpt.is_whole and all(fault.vessels for fault in broken):
        part, stay = excerpt.plan, excerpt.indices(indices) | excerpt.edge
        with suppress(NoPlanError):
            found = _mended(part, stay, excerpt.indices(loose), price, patience, run, options)
            if (whole := excerpt.put_back(found, changed_vessels(part, found))) is not None:
                return whole
    with _blaming(indices):
        return _mended(own, indices, loose, price, patience, run, options)


def _mended(
    plan: Plan,
    locked: set[int],
    loose: set[int],
    price: float,
    patience: int | None,
    run: Run,
    options: Options,
) -> Plan:
    instance = _with_locks(plan, locked)
    # One that cannot stay keeps its time or its place in a replan, however far that takes it.
    astray = astray_among(violations(plan)) - locked - loose
    ways = [loose, *[loose | astray] * bool(astray)]
    seconds, each = run.remaining() / len(ways), options.split(1 / len(ways))[0]
    tell = run.reporter() and run.tell
    found = [
        only_as_needed(
            plan, solve_near(plan, instance, price, seconds, each, tell, free, patience), loose
        )
        for free in ways
    ]
    return _valid(min(found, key=partial(disturbance, plan)))


def changed_vessels(old: Plan, new: Plan) -> list[int]:
    columns = "start_ticks", "end_ticks", "low", "quay", "cranes", "first_crane"
    differs = np.any([np.not_equal(getattr(old, k), getattr(new, k)) for k in columns], axis=0)
    if old.spells or new.spells:
        differs |= [old.spells_of(i) != new.spells_of(i) for i in range(len(old.quay))]
    return list(np.flatnonzero(differs).tolist())


def astray_among(broken: Iterable[Violation]) -> set[int]:
    """The vessels that cannot stay as they lie, whatever the others do."""
    return {
        v.vessels[0] for v in broken if len(v.vessels) == 1 and v.rule not in ("cranes", "pool")
    }


def disturbance(old: Plan, new: Plan) -> tuple[int, float]:
    """How many vessels have moved, and by how many ticks in all."""
    moved = revision_from(dict(enumerate(berthings_of(old, new.instance))), new).moved
    return len(moved), float(np.abs(new.start_ticks - old.start_ticks).sum())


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
    indices = indices_of(own, locked)
    run = start_run(own.instance, time_limit, iterations, progress)
    with _blaming(indices):
        instance = _with_locks(own, indices)
        initial = own.on(instance)
        result = solve(
            instance,
            time_limit=run.remaining(),
            iterations=iterations,
            seed=seed,
            threads=threads,
            initial=initial if is_valid(initial) else None,
            progress=progress,
            delays=Delays(),
        )
        return result.plan.on(own.instance)


def solve_near(
    plan: Plan,
    instance: Instance,
    move_cost: float,
    seconds: float,
    options: Options,
    progress: Callback | None = None,
    free: Collection[int] = (),
    patience: int | None = None,
) -> Plan:
    """The `instance` is the plan's own with more pins, which the answer does not have."""
    rows = enumerate(berthings_of(plan, instance))
    before = {i: row for i, row in rows if i not in free}
    limit = None if seconds == math.inf else seconds
    result = solve_nearby(instance, before, move_cost, limit, options, progress, patience)
    return result.plan.on(plan.instance)


def only_as_needed(old: Plan, new: Plan, first: Collection[int] = ()) -> Plan:
    """Takes over the new berths of the `first` vessels, and then of those that break a rule.

    A search also makes gains that have nothing to do with the matter, and these are left out.
    """
    taken = set(first)
    broken = [*violations(old), *faults_near(mixed := old.with_berths_of(new, taken), taken)]
    for _ in range(_LONGEST_CHAIN):
        # A fault may be gone since it was found, if one of its vessels has a new berth.
        broken = faults_near(mixed, {i for fault in broken for i in fault.vessels})
        if not broken:
            return mixed if is_valid(mixed) else new
        if not (more := {i for fault in broken for i in fault.vessels} - taken):
            break
        mixed = old.with_berths_of(new, taken := taken | more)
    return new


def pinned(plan: Plan, i: int) -> Vessel:
    """Where it lies. Its own pins stay, and the new ones do not make a fact of its berth."""
    vessel = plan.instance.vessels[i]
    if vessel.start is not None and vessel.position is not None:
        return vessel
    there = with_start(vessel, plan.instance.clock.time(plan.start_ticks.item(i)))
    position = plan.low.item(i) if vessel.position is None else vessel.position
    return replace(there, position=position, quay=vessel.quay or plan.quay[i], moored=None)


def with_start(vessel: Vessel, start: Time) -> Vessel:
    if vessel.start is not None:
        return vessel
    # A time that has been through ticks may fall a hair short of the arrival.
    return replace(vessel, start=max(start, vessel.arrival), departed=None)


def _with_locks(plan: Plan, indices: Collection[int]) -> Instance:
    vessels = enumerate(plan.instance.vessels)
    if not indices:
        return plan.instance
    if broken := [v for v in violations(plan, among=sorted(indices)) if v.rule in _FOR_GOOD]:
        raise NoPlanError(*map(str, broken))
    return plan.instance.revised(
        vessels=[pinned(plan, i) if i in indices else v for i, v in vessels]
    )


def indices_of(plan: Plan, given: Iterable[int | str]) -> set[int]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"expected a list of vessels, not {quoted(given)}")
    return {index_of(plan.instance.vessels, vessel) for vessel in given}


def _valid(plan: Plan) -> Plan:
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


def _two_stays(plan: Plan) -> int:
    return 2 * math.ceil(np.median(plan.end_ticks - plan.start_ticks))


def _usual_price(plan: Plan) -> float:
    """What it costs to put an average vessel off by two stays, in whatever the objective counts."""
    if not len(plan.start_ticks):
        return 0
    prompt, delay = plan.altered(leave_ticks=None, spells=None), _two_stays(plan)
    return math.ceil(
        max(0, prompt.altered(start_ticks=plan.start_ticks + delay).objective - prompt.objective)
        / len(plan.start_ticks)
    )
