"""A replan is a solve from the present, with assumptions from the last plan and priced moves."""

from dataclasses import replace

import numpy as np

from bap._model.berthing import Berthing
from bap._model.delays import Delays
from bap._model.errors import InputError
from bap._model.instance import Instance
from bap._model.matching import match_earlier_berthings, unmatched
from bap._model.values import DurationLike, TimeLike, duration
from bap._objects.result import Result
from bap._solvers.deciding import Promises, solve_with_delays
from bap._solvers.nearby import solve_nearby
from bap._solvers.opening import Options
from bap._solvers.past.facts import Facts
from bap._solvers.past.last_plan import on_these_quays
from bap._solvers.present import Wishes, from_the_present, log_warnings
from bap._solvers.run import Callback, Run
from bap._solvers.search import DEFAULT_SECONDS

_USUAL_HOURS, _USUAL_SHARE_OF_A_STAY = 1, 0.05  # that a move must save; the second for plain times


def start_run(
    instance: Instance, time_limit: float | None, iterations: int | None, progress: Callback | None
) -> Run:
    """Starts the clock, which runs while the last plan is read."""
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    return Run("search", instance, time_limit, progress)


def with_clock_for(instance: Instance, now: TimeLike) -> Instance:
    """A list without a time in it does not show whether its times are clock times; `now` does."""
    timeless = not (instance.vessels or instance.closures) and instance.not_before is None
    return instance.replace(not_before=now) if timeless else instance


def written_move_cost(instance: Instance, value: object, what: str) -> float:
    """One from a command line or a port's file, where whoever types 30 means no hours."""
    cost = duration(value, what)
    if cost and not isinstance(value, str) and instance.clock.style.dated:
        raise InputError(f"{what} needs a unit with clock times; write {cost:g}min or {cost:g}h")
    return cost


def standing_move_cost(instance: Instance) -> float:
    """That of the port's files, else what a short wait costs."""
    if (stated := instance.provenance.move_cost) is not None:
        return written_move_cost(instance, stated, "the port's move_cost")
    table, terms, wait = instance.timetable, instance.objective, float(_USUAL_HOURS)
    if not instance.clock.style.dated and instance.vessels:
        wait = _USUAL_SHARE_OF_A_STAY * float(np.median(table.handling)) / instance.clock.per_unit
    money = terms.demurrage * table.demurrage.max(initial=0) / 24
    rate = terms.waiting or max(terms.makespan, terms.tardiness, money) or 1
    # A round figure keeps the costs to a common step, which the search makes use of.
    return float(f"{wait * rate:.1g}")


def replan_rows(
    run: Run,
    rows: list[Berthing],
    now: TimeLike,
    move_cost: DurationLike | None,
    options: Options,
    delays: Delays | None,
) -> Result:
    listed = run.instance
    cost = (
        standing_move_cost(run.instance) if move_cost is None else duration(move_cost, "move_cost")
    )
    style = replace(listed.clock.style, needs_offsets=False)  # a bare "now" is in the plan's zone
    rows, remarks = on_these_quays(rows, listed.quays)
    log_warnings(remarks)
    matched = match_earlier_berthings(listed, rows)
    facts = Facts(listed, matched, unmatched(rows, matched), style.tidy(now, "now"))

    def solve(part: Run, wishes: Wishes) -> Result:
        def by_estimates(seconds: float | None, own: Options) -> Result:
            seconds = part.remaining() if seconds is None else seconds
            tell = part.reporter() and part.tell
            return solve_nearby(part.instance, wishes, cost, seconds, own, tell)

        return solve_with_delays(part, delays, options, by_estimates, Promises(wishes, cost))

    result = from_the_present(run, facts, solve, matched)
    result = replace(result, notes=(*remarks, *result.notes))
    return run.recorded(result, options.seed, **options.arguments(), move_cost=cost)
