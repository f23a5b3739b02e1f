"""Solves an instance without leaving a previous plan for no good reason."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bap._check.judge import violations
from bap._model import limits
from bap._model.arrays import Ints, snapped
from bap._model.berthing import Berthing
from bap._model.errors import InputError
from bap._model.revision import revision_from
from bap._model.scenario import Scenario
from bap._model.schedule import Schedule, with_ends
from bap._model.vessel import is_history
from bap._objects.instance import Instance
from bap._objects.result import Progress, Result
from bap._reduce.problem import common_divisor, time_by
from bap._reduce.reduction import Reduction
from bap._solvers.moving import mend
from bap._solvers.opening import Options
from bap._solvers.run import Callback, Run
from bap._solvers.search import search_from, search_priced
from bap._solvers.verify import quality_of

if TYPE_CHECKING:
    from bap import _core
    from bap._core import _Statistics

# Shares of the time or iterations that are left.
_SEARCH_SHARE = 0.8  # the rest is for giving berths back
_TOKEN_PRICE = 1e-7  # of the cost: without a price, a move must still gain something
_MOST_SENT_BACK = 200  # vessels; in a longer list, too many trials would each take too long
_BOUND_SHARE = 0.2  # when moves have a price, for the search that ignores it and so gives the bound


def solve_nearby(
    instance: Instance,
    before: dict[int, Berthing],
    move_cost: float,
    time_limit: float | None,
    options: Options,
    progress: Callback | None,
) -> Result:
    """`before` has the previous berths by vessel, in the instance's ticks."""
    run = Run("search", instance, time_limit, progress)
    reduction = run.reduction
    wishes = _wishes(reduction, before)
    previous = _still_valid(reduction.scenario, before)
    initial = previous or _repaired(reduction, wishes, run.remaining() * _BOUND_SHARE)
    has_promises = bool(before) and len(reduction.problem) > 0
    share = _BOUND_SHARE if move_cost and has_promises and initial else _SEARCH_SHARE
    budget, rest = options.split(share)
    first = Run(
        "search",
        instance,
        None if time_limit is None else share * run.remaining(),
        progress and run.tell,
    )
    outcome = search_from(first, initial, budget)
    found = first.found(outcome)
    schedule = first.best(outcome, found, initial)
    unpriced = Progress(
        seconds=0,
        objective=schedule.score,
        lower_bound=quality_of(schedule, reduction, outcome, found).lower_bound,
        iterations=outcome["iterations"],
    )
    run.tell(unpriced)
    if has_promises and schedule is not initial:
        move_cost = move_cost or _TOKEN_PRICE * (1 + abs(schedule.score))
        keeper = _Keeper(run, wishes, _promised_ends(reduction, before), move_cost, unpriced)
        starts = [s for s in (initial, schedule) if s]
        schedule, statistics = keeper.search(starts, rest)
        outcome["statistics"] += statistics
        if previous and previous.score <= schedule.score + move_cost * _moves(previous, schedule):
            schedule = previous
    if schedule is not previous and not run.stopped:
        schedule = _sent_back(run, _restored(run, schedule, wishes), before, move_cost)
    return run.result_for(schedule, outcome, found)


class _Keeper:
    """The search in which each move has its price."""

    def __init__(
        self, run: Run, wishes: Ints, ends: Ints, move_cost: float, unpriced: Progress
    ) -> None:
        self.run, self.unpriced = run, unpriced
        self.wishes, self.ends = wishes, ends
        self.price = move_cost * run.scenario.clock.per_unit

    def _priced_problem(self, step: int) -> "_core.Problem":
        problem = self.run.reduction.fine_problem.in_steps_of(step)
        rates = np.array([problem.cost_step, self.price])
        return problem.core().with_promises(
            self.wishes[: len(problem)] // time_by(step),
            (self.ends // step).tolist(),
            self.price,
            common_divisor(rates) if problem.cost_step else 0,
        )

    def search(
        self, starts: list[Schedule], options: Options
    ) -> tuple[Schedule, list["_Statistics"]]:
        reduction = self.run.reduction
        plans = [reduction.contract(start, step=1).clip(-1, limits.HORIZON) for start in starts]
        # The coarsest grid that has the promised starts, since finer ones slow some methods down.
        times = np.concatenate([plan[:, [0, 4]].ravel() for plan in (self.wishes, *plans)])
        step = math.gcd(reduction.step, int(np.gcd.reduce(times[times > 0])))
        problem = self._priced_problem(step)
        plans += [self.wishes] * self.run.scenario.cranes_move  # which that search mends by itself
        drafts = [plan // time_by(step) for plan in plans]
        seconds = 0 if self.run.stopped else _SEARCH_SHARE * self.run.remaining()
        outcome = search_priced(self.run, problem, drafts, seconds, options, self.report)
        for own in outcome.setdefault("statistics", []):
            own["bound"] = None  # it includes the price of moves
        found = starts[0] if "failure" in outcome else reduction.expand(outcome["plan"], step=step)
        return found, outcome["statistics"]

    def report(self, cost: float, bound: float, iterations: int) -> bool:
        """These figures include the price of moves, so the user sees those without."""
        known = self.unpriced
        return self.run.tell(replace(known, iterations=known.iterations + iterations))


def _sent_back(run: Run, plan: Schedule, before: dict[int, Berthing], move_cost: float) -> Schedule:
    """Undoes each move, or its change of place, that saves less than it costs.

    A search may leave such moves. The checker judges each trial, so this holds under every rule.
    """
    if len(plan.quay) > _MOST_SENT_BACK:
        return plan
    wished, vessels, last = _wished(run.scenario, before), run.scenario.vessels, None
    while plan is not last:  # one that goes back may make room for another
        last = plan
        for i in revision_from(before, plan).moved:
            if is_history(vessels[i]) or wished.position[i] < 0:
                continue
            if run.remaining() <= 0 or run.tell_again():
                return plan
            ways = _ways_back(plan, wished, i, move_cost)
            gains = (own for own, saved in ways if own.score <= plan.score + saved)
            plan = next((own for own in gains if not violations(own)), plan)
    return plan


def _ways_back(
    plan: Schedule, wished: Schedule, i: int, move_cost: float
) -> Iterator[tuple[Schedule, float]]:
    """Each with what it saves in moves."""
    back = plan.with_berths_of(wished, [i])
    is_elsewhere = (back.quay[i], back.position[i]) != (plan.quay[i], plan.position[i])
    if is_elsewhere or back.start[i] != plan.start[i] or back.end[i] < plan.end[i]:
        yield back, move_cost
    if is_elsewhere and back.quay[i] == plan.quay[i]:
        is_on_time = plan.start[i] == back.start[i] and plan.end[i] <= back.end[i]
        yield replace(plan, position=back.position), move_cost * is_on_time


def _moves(old: Schedule, new: Schedule) -> int:
    other_quay = np.array(old.quay) != np.array(new.quay)
    other_times = (old.start != new.start) | (old.end < new.end)
    return int((other_times | (old.position != new.position) | other_quay).sum())


def _still_valid(scenario: Scenario, before: dict[int, Berthing]) -> Schedule | None:
    """The last plan, if it covers every vessel and breaks no rule."""
    if len(before) < len(scenario.vessels):
        return None
    rows = before.values()
    try:
        names = {name: scenario.quays.named(name) for name in {row.quay for row in rows}}
    except InputError:
        return None
    start, low = np.array([(row.start, row.low) for row in rows], dtype=float).reshape(-1, 2).T
    gangs = np.array([(row.cranes, row.first_crane) for row in rows], np.int64).reshape(-1, 2).T
    schedule = Schedule(
        scenario, snapped(start), low, tuple(names[row.quay] for row in rows), *gangs
    )
    schedule = _with_spells_and_ends_of(schedule, before)
    return None if violations(schedule) else schedule


def _with_spells_and_ends_of(schedule: Schedule, before: dict[int, Berthing]) -> Schedule:
    """Unless a vessel cannot leave so soon any more, or is known to have left."""
    scenario, gone = schedule.scenario, schedule.scenario.timetable.gone
    if not scenario.is_coupled:
        return schedule
    if scenario.cranes_move:
        rows = map(before.get, range(len(scenario.vessels)))
        schedule = schedule.with_spells([row.spells if row else () for row in rows])
    ends = [
        max(before[i].end or first, first) if i in before and i not in gone else first
        for i, first in enumerate(schedule.first_end.tolist())
    ]
    return with_ends(schedule, ends)


def _wishes(reduction: Reduction, before: dict[int, Berthing]) -> Ints:
    """The previous berths in ticks for the core, with a negative position where there is none."""
    return reduction.contract(_wished(reduction.scenario, before), step=1).clip(-1, limits.HORIZON)


def _wished(scenario: Scenario, before: dict[int, Berthing]) -> Schedule:
    count = len(scenario.vessels)
    start, position = np.zeros(count), np.full(count, -1e15)
    quay = [next(iter(scenario.quays.sections))] * count
    gangs = np.zeros((2, count), dtype=np.int64)
    for i, row in before.items():
        with suppress(InputError):  # its quay is gone
            quay[i] = scenario.quays.named(row.quay)
            start[i], position[i] = row.start, row.low
            gangs[:, i] = row.cranes, row.first_crane
    return _with_spells_and_ends_of(
        Schedule(scenario, start, position, tuple(quay), *gangs), before
    )


def _promised_ends(reduction: Reduction, before: dict[int, Berthing]) -> Ints:
    ends = np.full(len(reduction.scenario.vessels), np.inf)
    for i, row in before.items():
        ends[i] = np.inf if row.end is None else row.end
    return reduction.rectangle_ends(ends)


def _repaired(reduction: Reduction, wishes: Ints, seconds: float) -> Schedule | None:
    problem = reduction.fine_problem.core()
    if reduction.scenario.cranes_move:
        outcome = mend(problem, wishes)
        return None if "failure" in outcome else reduction.expand(outcome["plan"], step=1)
    berths = problem.repair(wishes, seconds)
    return None if berths is None else reduction.expand(berths, step=1)


def _restored(run: Run, schedule: Schedule, wishes: Ints) -> Schedule:
    reduction = run.reduction
    problem, berths = reduction.fine_problem, reduction.contract(schedule, step=1)
    if run.remaining() <= 0 or run.scenario.cranes_move or not problem.admits(berths):
        return schedule
    kept = problem.core().keep_berths(berths, wishes, run.remaining(), lambda *_: run.tell_again())
    return reduction.expand(kept, step=1)
