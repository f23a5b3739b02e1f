"""A replan is a solve from the present, with assumptions from the last plan and priced moves."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bap._model.berthing import Berthing
from bap._model.delays import Delays
from bap._model.instance import Instance
from bap._model.matching import match_earlier_berthings, unmatched
from bap._model.quays import Quays
from bap._model.revision import WARNING
from bap._results.result import Result
from bap._solvers.replan.facts import Facts
from bap._solvers.replan.near_last_plan import solve_nearby
from bap._solvers.replan.present import Wishes, from_the_present, log_warnings
from bap._solvers.run import Callback, Run
from bap._solvers.search.search import DEFAULT_SECONDS
from bap._solvers.search.warm_start import Options
from bap._solvers.search.with_delays import Promises, solve_with_delays
from bap._values.errors import InputError
from bap._values.values import DurationLike, TimeLike, duration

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


def standing_move_cost(instance: Instance) -> float:
    """That of the port's settings, else what a short wait costs."""
    if (stated := instance.provenance.move_cost) is not None:
        cost = duration(stated, "--move-cost")
        if cost and isinstance(stated, int | float) and instance.clock.style.dated:
            raise InputError(
                f"--move-cost needs a unit with clock times; write {cost:g}min or {cost:g}h"
            )
        return cost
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


def on_these_quays(rows: list[Berthing], quays: Quays) -> tuple[list[Berthing], list[str]]:
    """The rows with their quays spelt as these are, and notes on the names that are not found."""
    names = {row.quay: row.quay for row in rows}
    for name in names:
        with suppress(InputError):
            names[name] = quays.named(name)
    gone = [name for name in names.values() if name is not None and name not in quays.extents]
    unused = [quay for name, quay in quays.extents.items() if name not in names.values()]
    notes = [f"{WARNING}the last plan's quay {name} is not among the quays" for name in gone]
    if len(gone) == len(unused) == 1:
        quay, low, high = unused[0]
        if all(low <= row.low < high for row in rows if row.quay == gone[0]):
            names[gone[0]] = quay
            notes = [f"The last plan's quay {gone[0]} is taken to be {quay}"]
    spelt = [r if names[r.quay] == r.quay else r._replace(quay=names[r.quay]) for r in rows]
    return spelt, notes
