"""`why`: what holds a vessel, and what mooring it sooner would cost whom."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bap._check.judge import violations
from bap._model.effects import cost_text, effects_of
from bap._model.errors import NoPlanError
from bap._model.links import index_of
from bap._model.objective import Objective
from bap._model.plan import Plan
from bap._model.vessel import Vessel, is_history
from bap._model.violation import Violation
from bap._objects.explanation import Alternative, Explanation
from bap._objects.result import Result
from bap._solvers.holds import holds_of
from bap._solvers.mending import indices_of, only_as_needed, pinned, solve_near, with_start
from bap._solvers.opening import Options
from bap._solvers.present import from_its_present
from bap._solvers.replan import start_run
from bap._solvers.run import Run
from bap._solvers.search import checked_options, search_from

_ONLY_WAITING = Objective(waiting=1, makespan=0, extra_stay=0, distance=0)
_SEARCHES = 4  # for each of two alternatives: its start, and then the rest


def why(
    plan: Plan | Result,
    vessel: int | str,
    *,
    locked: Iterable[int | str] = (),
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Explanation:
    """Tell why a vessel waits: what holds it, or that it waits by choice, and what sooner costs.

    The costs are those of the best plans found in the time, so the true ones may be lower.

    Parameters
    ----------
    plan
        A plan or a result. Alternatives are sought only if it is valid.
    vessel
        Its 0-based index, its name or its call number.
    locked
        As for `mend`: the vessels that do not give way.
    time_limit, iterations, seed, threads
        As for `solve`, for all its searches together.
    """
    own = from_its_present(plan)
    i = index_of(own.instance.vessels, vessel)
    kept, call = indices_of(own, locked) - {i}, own.instance.vessels[i]
    run = start_run(own.instance, time_limit, iterations, None)
    options = checked_options(run, iterations, seed, threads).split(1 / _SEARCHES)[0]
    wait = own.start_ticks.item(i) - own.instance.timetable.arrival.item(i)  # on the grid
    message = f"{call.name} waits {own.instance.clock.duration_text(wait)}"
    if is_history(call):
        message = f"{call.name} has moored, which is no longer the plan's to decide."
        return Explanation(message=message, holds=(), by_choice=False, alternatives=())
    holds = tuple(holds_of(own, i))
    if wait <= 0:
        message = f"{call.name} does not wait to moor."
    elif call.start is not None:
        message += ", and is pinned to its time."
    elif violations(own):
        message += ". What mooring it sooner would cost is known only for a valid plan."
    else:
        asking = _Asking(own, i, run.limit / _SEARCHES, options)
        return asking.explanation(message, holds, kept)
    return Explanation(message=message, holds=holds, by_choice=False, alternatives=())


class _Asking:
    def __init__(self, plan: Plan, i: int, seconds: float, options: Options) -> None:
        self.plan, self.plan, self.i = plan, plan, i
        self.seconds, self.options = seconds, options

    def explanation(
        self, lead: str, holds: tuple[Violation, ...], locked: Collection[int]
    ) -> Explanation:
        plan, i, vessels = self.plan, self.i, list(enumerate(self.plan.instance.vessels))
        alone, is_hemmed_in = self._soonest(
            [v if k == i else self._untouched(k) for k, v in vessels], plan
        )
        giving_way = [pinned(plan, k) if k in locked else v for k, v in vessels]
        soonest, is_proved = self._soonest(giving_way, alone or plan)
        if alone:
            verdict = "by choice: it could moor sooner, and no other vessel would have to move"
        elif soonest:
            verdict = "and cannot moor sooner" if is_hemmed_in else "and no sooner berth was found"
            verdict += " unless others give way"
        else:
            verdict = (
                "and cannot moor sooner" if is_proved else "and no way was found to shorten that"
            )
            verdict += f", even if all others{' that are not locked' * bool(locked)} give way"
        return Explanation(
            message=f"{lead}{' ' if alone else ', '}{verdict}.",
            holds=holds,
            by_choice=alone is not None,
            alternatives=tuple(self._alternative(found) for found in (alone, soonest) if found),
        )

    def _untouched(self, k: int) -> Vessel:
        """Its cranes may change, if it leaves no later for that."""
        vessel, instance = pinned(self.plan, k), self.plan.instance
        if is_history(vessel) and k in instance.timetable.gone:
            return vessel
        return replace(vessel, latest_departure=instance.clock.time(self.plan.end_ticks.item(k)))

    def _soonest(self, vessels: Sequence[Vessel], known: Plan) -> tuple[Plan | None, bool]:
        """A plan in which it moors sooner than in a `known` one; or whether none exists."""
        instance, i = self.plan.instance, self.i
        alone = [replace(vessel, weight=int(k == i)) for k, vessel in enumerate(vessels)]
        try:
            run = Run(
                "search",
                instance.replace(vessels=alone, objective=_ONLY_WAITING),
                self.seconds,
                None,
            )
            given = known.on(run.instance)
            result = run.result(search_from(run, given, self.options), given)
        except NoPlanError:  # the pins fit as given, but not on the solvers' grid
            return None, False
        found = result.plan.on(known.instance)
        if found.start_ticks[i] >= known.start_ticks[i]:
            return None, result.status == "optimal"
        options = [found]
        own = with_start(vessels[i], known.instance.clock.time(found.start_ticks.item(i)))
        with suppress(NoPlanError):  # none was found in the time
            fixed = instance.replace(vessels=[*vessels[:i], own, *vessels[i + 1 :]])
            options.append(solve_near(self.plan, fixed, 0, self.seconds, self.options, free=[i]))
        plans = (only_as_needed(self.plan, option, [i]) for option in options)
        return min(plans, key=lambda plan: plan.objective), False

    def _alternative(self, other: Plan) -> Alternative:
        old, i, instance = self.plan, self.i, other.instance
        clock, later = instance.clock, instance.clock.durations(other.end_ticks - old.end_ticks)
        cost = other.objective - old.objective
        place = instance.quays.place_text(other.quay[i], other.low.item(i))
        sooner = clock.duration_text(old.start_ticks[i] - other.start_ticks[i])
        return Alternative(
            plan=other.on(self.plan.instance),
            cost=cost,
            delays={k: later.item(k) for k in np.flatnonzero(later > 0).tolist() if k != i},
            message=f"Mooring it {sooner} sooner, at "
            f"{clock.text(other.start_ticks[i])} at {place}, {cost_text(instance, cost)}:",
            effects=tuple(effects_of(old, other, {k: k for k in range(len(old.quay))})),
        )
