"""Solves an instance without leaving a previous plan for no good reason."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bap._check.judge import violations
from bap._model import limits
from bap._model.arrays import Ints
from bap._model.berthing import Berthing
from bap._model.errors import InputError
from bap._model.scenario import Scenario
from bap._model.schedule import Schedule, snapped, with_ends
from bap._objects.instance import Instance
from bap._objects.result import Progress, Result
from bap._reduce.problem import common_divisor, time_by
from bap._reduce.reduction import Reduction
from bap._solvers.moving import improve, mend
from bap._solvers.opening import Options
from bap._solvers.run import Callback, Run
from bap._solvers.search import search_from
from bap._solvers.verify import quality_of

if TYPE_CHECKING:
    from bap import _core
    from bap._core import _Statistics

# Shares of the time or iterations that are left.
_SEARCH_SHARE = 0.8  # the rest is for giving berths back
_TOKEN_PRICE = 1e-7  # of the cost: without a price, a move must still gain something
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
    if run.scenario.cranes_move:
        return _with_moving_cranes(run, before, wishes, move_cost, options)
    previous = _still_valid(reduction.scenario, before)
    initial = previous or _repaired(reduction, wishes, run.remaining() * _BOUND_SHARE)
    priced = move_cost > 0 and bool(before) and len(reduction.problem) > 0
    share = _BOUND_SHARE if priced and initial else _SEARCH_SHARE
    first = Run(
        "search",
        instance,
        None if time_limit is None else share * run.remaining(),
        progress and run.tell,
    )
    outcome = search_from(
        first, initial, options.split(_BOUND_SHARE)[0] if priced and initial else options
    )
    found = first.found(outcome)
    schedule = first.best(outcome, found, initial)
    unpriced = Progress(
        seconds=0,
        objective=schedule.score,
        lower_bound=quality_of(schedule, reduction, outcome, found).lower_bound,
        iterations=outcome["iterations"],
    )
    run.tell(unpriced)
    if priced and schedule is not initial:
        keeper = _Keeper(run, wishes, _promised_ends(reduction, before), move_cost, unpriced)
        starts = [s for s in (initial, schedule) if s]
        schedule, statistics = keeper.search(starts, options)
        outcome["statistics"] += statistics
        if previous and previous.score <= schedule.score + move_cost * _moves(previous, schedule):
            schedule = previous
    if schedule is not previous and not run.stopped:
        schedule = _restored(run, schedule, wishes)
    return run.result_for(schedule, outcome, found)


def _with_moving_cranes(
    run: Run,
    before: dict[int, Berthing],
    wishes: Ints,
    move_cost: float,
    options: Options,
) -> Result:
    """One search without a price gives the bound, and one with a price keeps the promises."""
    reduction, share = run.reduction, _BOUND_SHARE if move_cost > 0 else _SEARCH_SHARE
    first, rest = options.split(share)
    problem = reduction.problem.core()
    outcome = improve(run, problem, wishes, share * run.remaining(), first)
    run.require_plan(outcome)
    found = reduction.expand(outcome["plan"])
    price = move_cost * run.scenario.clock.per_unit or _TOKEN_PRICE * (1 + outcome["cost"])
    ends = _promised_ends(reduction, before).tolist()
    priced = problem.with_promises(wishes[: len(reduction.free)], ends, price, 0)
    drafts = [mend(priced, draft) for draft in (wishes, outcome["plan"].astype(np.int64))]
    draft = min(drafts, key=lambda own: own["cost"])["plan"].astype(np.int64)
    kept = priced.move_cranes(
        draft,
        seed=rest.seed,
        threads=rest.threads,
        iterations=rest.iterations,
        until_valid=False,
        bounds=False,
        seconds=0
        if run.stopped or outcome["bound"] >= priced.cost(draft[: len(ends)])
        else _SEARCH_SHARE * run.remaining(),
        report=(lambda *_: run.tell_again()) if run.reporter() else None,
        disabled=list(rest.disabled),
    )
    outcome["statistics"] += kept.get("statistics", [])
    return run.result_for(run.found(kept) or found, outcome, found)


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
            self.wishes // time_by(step),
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
        best = min((plan // time_by(step) for plan in plans), key=problem.cost)
        outcome = problem.search(
            seed=options.seed,
            threads=options.threads,
            iterations=options.iterations,
            start=best if problem.cost(best) < math.inf else None,
            until_valid=False,
            seconds=0 if self.run.stopped else _SEARCH_SHARE * self.run.remaining(),
            report=self.report,
            disabled=list(options.disabled),
        )
        for own in outcome["statistics"]:
            own["bound"] = None  # it includes the price of moves
        found = starts[0] if "failure" in outcome else reduction.expand(outcome["plan"], step=step)
        return found, outcome["statistics"]

    def report(self, cost: float, bound: float, iterations: int) -> bool:
        """These figures include the price of moves, so the user sees those without."""
        known = self.unpriced
        return self.run.tell(replace(known, iterations=known.iterations + iterations))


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
    if scenario.is_coupled:
        schedule = _with_ends_of(schedule, before)
    return None if violations(schedule) else schedule


def _with_ends_of(schedule: Schedule, before: dict[int, Berthing]) -> Schedule:
    """Unless a vessel cannot leave so soon any more, or is known to have left."""
    gone = schedule.scenario.timetable.gone
    ends = [
        max(before[i].end or first, first) if i in before and i not in gone else first
        for i, first in enumerate(schedule.first_end.tolist())
    ]
    return with_ends(schedule, ends)


def _wishes(reduction: Reduction, before: dict[int, Berthing]) -> Ints:
    """The previous berths in ticks for the core, with a negative position where there is none."""
    scenario = reduction.scenario
    count = len(scenario.vessels)
    start, position = np.zeros(count), np.full(count, -1e15)
    quay = [next(iter(scenario.quays.sections))] * count
    gangs = np.zeros((2, count), dtype=np.int64)
    for i, row in before.items():
        with suppress(InputError):  # its quay is gone
            quay[i] = scenario.quays.named(row.quay)
            start[i], position[i] = row.start, row.low
            gangs[:, i] = row.cranes, row.first_crane
    wished = Schedule(scenario, start, position, tuple(quay), *gangs)
    if scenario.cranes_move:
        wished = wished.with_spells([before[i].spells if i in before else () for i in range(count)])
    if scenario.is_coupled:
        wished = _with_ends_of(wished, before)
    return reduction.contract(wished, step=1).clip(-1, limits.HORIZON)


def _promised_ends(reduction: Reduction, before: dict[int, Berthing]) -> Ints:
    ends = np.full(len(reduction.scenario.vessels), np.inf)
    for i, row in before.items():
        ends[i] = np.inf if row.end is None else row.end
    return reduction.rectangle_ends(ends)


def _repaired(reduction: Reduction, wishes: Ints, seconds: float) -> Schedule | None:
    berths = reduction.fine_problem.core().repair(wishes, seconds)
    return None if berths is None else reduction.expand(berths, step=1)


def _restored(run: Run, schedule: Schedule, wishes: Ints) -> Schedule:
    reduction = run.reduction
    problem, berths = reduction.fine_problem, reduction.contract(schedule, step=1)
    if run.remaining() <= 0 or not problem.admits(berths):
        return schedule
    kept = problem.core().keep_berths(berths, wishes, run.remaining(), lambda *_: run.tell_again())
    return reduction.expand(kept, step=1)
