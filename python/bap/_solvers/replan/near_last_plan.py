"""Solves an instance without leaving a previous plan for no good reason."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bap._check.judge import is_valid
from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.plan import Plan, with_ends
from bap._model.revision import revision_from
from bap._model.vessel import is_history
from bap._reduce.problem import common_divisor, time_by
from bap._reduce.reduction import Reduction
from bap._results.result import Progress, Result
from bap._solvers.run import Callback, Run
from bap._solvers.search.search import search_from
from bap._solvers.search.warm_start import Options
from bap._solvers.verify import quality_of
from bap._values import limits
from bap._values.arrays import Ints, snapped
from bap._values.errors import InputError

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
    patience: int | None = None,
) -> Result:
    """`before` has the previous berths by vessel, in the instance's ticks.

    If a vessel is put off by more than `patience` ticks, its further delay counts several times.
    """
    run = Run("search", instance, time_limit, progress)
    reduction = run.reduction
    wishes = _wishes(reduction, before)
    previous = _still_valid(reduction.instance, before)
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
    plan = first.best(outcome, found, initial)
    unpriced = Progress(
        seconds=0,
        objective=plan.objective,
        lower_bound=quality_of(plan, reduction, outcome, found).lower_bound,
        iterations=outcome["iterations"],
    )
    run.tell(unpriced)
    if has_promises and plan is not previous:
        move_cost = move_cost or _TOKEN_PRICE * (1 + abs(plan.objective))
        ends = _promised_ends(reduction, before)
        keeper = _Keeper(run, wishes, ends, move_cost, patience, unpriced)
        starts = [initial, plan] if initial and initial is not plan else [plan]
        plan, statistics = keeper.search(starts, rest)
        outcome["statistics"] += statistics
        if previous and previous.objective <= plan.objective + move_cost * _moves(previous, plan):
            plan = previous
    if plan is not previous and not run.stopped:
        plan = _sent_back(run, _restored(run, plan, wishes, patience), before, move_cost)
    return run.result_for(plan, outcome, found)


class _Keeper:
    """The search in which each move has its price."""

    def __init__(
        self,
        run: Run,
        wishes: Ints,
        ends: Ints,
        move_cost: float,
        patience: int | None,
        unpriced: Progress,
    ) -> None:
        self.run, self.unpriced = run, unpriced
        self.wishes, self.ends, self.patience = wishes, ends, patience
        self.price = move_cost * run.instance.clock.per_unit

    def _priced_problem(self, step: int) -> "_core.Problem":
        problem = self.run.reduction.fine_problem.in_steps_of(step)
        rates = np.array([problem.cost_step, self.price])
        return problem.core().with_promises(
            self.wishes[: len(problem)] // time_by(step),
            (self.ends // step).tolist(),
            self.price,
            self.patience and self.patience // step,
            common_divisor(rates) if problem.cost_step else 0,
        )

    def search(self, starts: list[Plan], options: Options) -> tuple[Plan, list["_Statistics"]]:
        reduction = self.run.reduction
        plans = [reduction.contract(start, step=1).clip(-1, limits.HORIZON) for start in starts]
        # The coarsest grid that has the promised starts, since finer ones slow some methods down.
        times = np.concatenate([plan[:, [0, 4]].ravel() for plan in (self.wishes, *plans)])
        step = math.gcd(reduction.step, int(np.gcd.reduce(times[times > 0])))
        problem = self._priced_problem(step)
        drafts = [plan // time_by(step) for plan in (*plans, self.wishes)]
        seconds = 0 if self.run.stopped else _SEARCH_SHARE * self.run.remaining()
        iterations, seed, threads, disabled = options
        outcome = problem.search(
            seed, threads, iterations, drafts, False, seconds, self.report, list(disabled)
        )
        for own in outcome.setdefault("statistics", []):
            own["bound"] = None  # it includes the price of moves
        found = starts[0] if "failure" in outcome else reduction.expand(outcome["plan"], step=step)
        return found, outcome["statistics"]

    def report(self, cost: float, bound: float, iterations: int) -> bool:
        """These figures include the price of moves, so the user sees those without."""
        known = self.unpriced
        return self.run.tell(replace(known, iterations=known.iterations + iterations))


def _sent_back(run: Run, plan: Plan, before: dict[int, Berthing], move_cost: float) -> Plan:
    """Undoes each move, or its change of place, that saves less than it costs.

    A search may leave such moves. The checker judges each trial, so this holds under every rule.
    """
    if len(plan.quay) > _MOST_SENT_BACK:
        return plan
    wished, vessels, last = plan_as_wished(run.instance, before), run.instance.vessels, None
    while plan is not last:  # one that goes back may make room for another
        last = plan
        for i in revision_from(before, plan).moved:
            if is_history(vessels[i]) or wished.low[i] < 0:
                continue
            if run.remaining() <= 0 or run.tell_again():
                return plan
            ways = _ways_back(plan, wished, i, move_cost)
            gains = (own for own, saved in ways if own.objective <= plan.objective + saved)
            plan = next((own for own in gains if is_valid(own)), plan)
    return plan


def _ways_back(plan: Plan, wished: Plan, i: int, move_cost: float) -> Iterator[tuple[Plan, float]]:
    """Each with what it saves in moves."""
    back = plan.with_berths_of(wished, [i])
    is_elsewhere = (back.quay[i], back.low[i]) != (plan.quay[i], plan.low[i])
    if (
        is_elsewhere
        or back.start_ticks[i] != plan.start_ticks[i]
        or back.end_ticks[i] < plan.end_ticks[i]
    ):
        yield back, move_cost
    if is_elsewhere and back.quay[i] == plan.quay[i]:
        is_on_time = (
            plan.start_ticks[i] == back.start_ticks[i] and plan.end_ticks[i] <= back.end_ticks[i]
        )
        yield plan.altered(low=back.low), move_cost * is_on_time


def _moves(old: Plan, new: Plan) -> int:
    other_quay = np.array(old.quay) != np.array(new.quay)
    other_times = (old.start_ticks != new.start_ticks) | (old.end_ticks < new.end_ticks)
    return int((other_times | (old.low != new.low) | other_quay).sum())


def _still_valid(instance: Instance, before: dict[int, Berthing]) -> Plan | None:
    """The last plan, if it covers every vessel and breaks no rule."""
    if len(before) < len(instance.vessels):
        return None
    rows = before.values()
    try:
        names = {name: instance.quays.named(name) for name in {row.quay for row in rows}}
    except InputError:
        return None
    start, low = np.array([(row.start, row.low) for row in rows], dtype=float).reshape(-1, 2).T
    gangs = np.array([(row.cranes, row.first_crane) for row in rows], np.int64).reshape(-1, 2).T
    plan = Plan.in_ticks(
        instance, snapped(start), low, tuple(names[row.quay] for row in rows), *gangs
    )
    plan = _with_spells_and_ends_of(plan, before)
    return plan if is_valid(plan) else None


def _with_spells_and_ends_of(plan: Plan, before: dict[int, Berthing]) -> Plan:
    """Unless a vessel cannot leave so soon any more, or is known to have left."""
    instance, gone = plan.instance, plan.instance.timetable.gone
    if not instance.is_coupled:
        return plan
    if instance.cranes_move:
        rows = map(before.get, range(len(instance.vessels)))
        plan = plan.with_spells([row.spells if row else () for row in rows])
    ends = [
        max(before[i].end or first, first) if i in before and i not in gone else first
        for i, first in enumerate(plan.first_end_ticks.tolist())
    ]
    return with_ends(plan, ends)


def _wishes(reduction: Reduction, before: dict[int, Berthing]) -> Ints:
    """The previous berths in ticks for the core, with a negative position where there is none."""
    return reduction.contract(plan_as_wished(reduction.instance, before), step=1).clip(
        -1, limits.HORIZON
    )


def plan_as_wished(instance: Instance, before: dict[int, Berthing]) -> Plan:
    count = len(instance.vessels)
    start, position = np.zeros(count), np.full(count, -1e15)
    quay = [next(iter(instance.quays.sections))] * count
    gangs = np.zeros((2, count), dtype=np.int64)
    for i, row in before.items():
        with suppress(InputError):  # its quay is gone
            quay[i] = instance.quays.named(row.quay)
            start[i], position[i] = row.start, row.low
            gangs[:, i] = row.cranes, row.first_crane
    return _with_spells_and_ends_of(
        Plan.in_ticks(instance, start, position, tuple(quay), *gangs), before
    )


def _promised_ends(reduction: Reduction, before: dict[int, Berthing]) -> Ints:
    ends = np.full(len(reduction.instance.vessels), np.inf)
    for i, row in before.items():
        ends[i] = np.inf if row.end is None else row.end
    return reduction.rectangle_ends(ends)


def _repaired(reduction: Reduction, wishes: Ints, seconds: float) -> Plan | None:
    berths = reduction.fine_problem.core().repair(wishes, seconds)
    return None if berths is None else reduction.expand(berths, step=1)


def _restored(run: Run, plan: Plan, wishes: Ints, patience: int | None) -> Plan:
    reduction = run.reduction
    problem, berths = reduction.fine_problem, reduction.contract(plan, step=1)
    if run.remaining() <= 0 or run.instance.cranes_move or not problem.admits(berths):
        return plan
    kept = problem.core().keep_berths(berths, wishes, run.remaining(), lambda *_: run.tell_again())
    if patience is not None:  # which the core does not know of here
        last = np.maximum(berths[:, 0], wishes[:, 0] + patience)
        if ((kept[:, 0] > last) & (wishes[:, 1] >= 0)).any():
            return plan
    return reduction.expand(kept, step=1)
