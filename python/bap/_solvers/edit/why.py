"""`why`: what holds a vessel, and what mooring it sooner would cost whom."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bap._check.judge import violations
from bap._model.objective import Objective
from bap._model.plan import Plan
from bap._model.revision import cost_text, effects_of
from bap._model.vessel import Vessel, is_history
from bap._model.violation import Violation
from bap._results.explanation import Alternative, Explanation
from bap._results.result import Result
from bap._rules.links import index_of
from bap._rules.registry import RULES
from bap._solvers.edit.excerpt import Excerpt
from bap._solvers.edit.mend import (
    changed_vessels,
    indices_of,
    only_as_needed,
    pinned,
    solve_near,
    with_start,
)
from bap._solvers.edit.move import faults_of, moved
from bap._solvers.replan.present import from_its_present
from bap._solvers.replan.replan import start_run
from bap._solvers.run import Run
from bap._solvers.search.search import checked_options, search_from
from bap._solvers.search.warm_start import Options
from bap._values.errors import NoPlanError

_ONLY_WAITING = Objective(waiting=1, makespan=0, extra_stay=0, distance=0)
_SEARCHES = 4  # for each of two alternatives: its start, and then the rest

_SEARCHING_SHARE = 0.8  # of the time that is left; the rest is for checking what is found
_SAMPLES = 24  # of a wait; a cause that lasts for less, amid another, may be passed over
_MOST_NAMED = 4
# Of several rules, the first here is named: a ship at its place matters more than a pilot.
_REASONS = {
    "pin": "it is pinned to its time",
    "not_before": "that time has passed",
    **dict.fromkeys(("link", "hours", "closure", "neighbour"), ""),
}
_REASONS |= {"hours": "its berth is not open", "neighbour": "its place is taken by {others}"}
_REASONS |= {name: words for rule in RULES for name, words in rule.reasons.items()}
_AT_ITS_PLACE = ("closure", "neighbour")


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
    excerpt = Excerpt(own, [i])
    holds = tuple(
        replace(hold, vessels=tuple(excerpt.members[k] for k in hold.vessels))
        for hold in holds_of(excerpt.plan, excerpt.members.index(i))
    )
    if wait <= 0:
        message = f"{call.name} does not wait to moor."
    elif call.start is not None:
        message += ", and is pinned to its time."
    elif violations(own):
        message += ". What mooring it sooner would cost is known only for a valid plan."
    else:
        asking = _Asking(own, i, excerpt, run, options)
        return asking.explanation(message, holds, kept)
    return Explanation(message=message, holds=holds, by_choice=False, alternatives=())


class _Found(NamedTuple):
    part: Plan
    whole: Plan


class _Asking:
    def __init__(self, whole: Plan, i: int, excerpt: Excerpt, run: Run, options: Options) -> None:
        self.whole, self.index, self.excerpt = whole, i, excerpt
        self.plan, (self.i,) = self.excerpt.plan, self.excerpt.indices([i])
        self.run, self.options = run, options

    def explanation(
        self, lead: str, holds: tuple[Violation, ...], locked: Collection[int]
    ) -> Explanation:
        plan, i, vessels = self.plan, self.i, list(enumerate(self.plan.instance.vessels))
        kept = self.excerpt.indices(locked)
        alone, is_hemmed_in = self._soonest(
            [v if k == i else self._untouched(k) for k, v in vessels], plan, 1 / 2
        )
        giving_way = [pinned(plan, k) if k in kept else v for k, v in vessels]
        soonest, is_proved = self._soonest(giving_way, alone.part if alone else plan, 1)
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
            alternatives=tuple(
                self._alternative(found.whole) for found in (alone, soonest) if found
            ),
        )

    def _untouched(self, k: int) -> Vessel:
        """Its cranes may change, if it leaves no later for that."""
        vessel, instance = pinned(self.plan, k), self.plan.instance
        if is_history(vessel) and k in instance.timetable.gone:
            return vessel
        return replace(vessel, latest_departure=instance.clock.time(self.plan.end_ticks.item(k)))

    def _soonest(
        self, vessels: Sequence[Vessel], known: Plan, share: float
    ) -> tuple[_Found | None, bool]:
        """A plan in which it moors sooner than in a `known` one; or whether none exists.

        It takes that share of the time that is left. Leaving far vessels out spoils no proof.
        """
        instance, i = self.plan.instance, self.i
        alone = [replace(vessel, weight=int(k == i)) for k, vessel in enumerate(vessels)]
        try:
            asked = instance.revised(vessels=alone, objective=_ONLY_WAITING)
            run = Run("search", asked, share / 2 * self.run.remaining(), None)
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
            edge = {k: pinned(self.plan, k) for k in self.excerpt.edge} | {i: own}
            fixed = instance.revised(vessels=[edge.get(k, v) for k, v in enumerate(vessels)])
            seconds = share / (2 - share) * _SEARCHING_SHARE * self.run.remaining()
            options.append(solve_near(self.plan, fixed, 0, seconds, self.options, free=[i]))
        plans = (only_as_needed(self.plan, option, [i]) for option in options)
        for part in sorted(plans, key=lambda plan: plan.objective):
            if (whole := self.excerpt.put_back(part, changed_vessels(self.plan, part))) is not None:
                return _Found(part, whole), False
        return None, False

    def _alternative(self, other: Plan) -> Alternative:
        old, i, instance = self.whole, self.index, other.instance
        clock, later = instance.clock, instance.clock.durations(other.end_ticks - old.end_ticks)
        cost = other.objective - old.objective
        place = instance.quays.place_text(other.quay[i], other.low.item(i))
        sooner = clock.duration_text(old.start_ticks[i] - other.start_ticks[i])
        return Alternative(
            plan=other.on(old.instance),
            cost=cost,
            delays={k: later.item(k) for k in np.flatnonzero(later > 0).tolist() if k != i},
            message=f"Mooring it {sooner} sooner, at "
            f"{clock.text(other.start_ticks[i])} at {place}, {cost_text(instance, cost)}:",
            effects=tuple(effects_of(old, other, {k: k for k in range(len(old.quay))})),
        )


class _Cause(NamedTuple):
    rule: str
    others: tuple[int, ...]
    subject: str | None


def holds_of(plan: Plan, i: int) -> list[Violation]:
    """From its arrival until it moors, and from the end of its work until it leaves."""
    start, end, place = (
        plan.start_ticks.item(i),
        plan.end_ticks.item(i),
        (plan.low.item(i), plan.quay[i]),
    )
    table = plan.instance.timetable
    entries = table.at(i, plan.quay[i]).entries
    first_chance = entries.next_open(table.earliest[i]) if entries else -np.inf

    def mooring(time: int) -> _Cause | None:
        # Until it first could come in, it makes no difference who lies at its place.
        return _cause(
            moved(plan, i, time, *place, end), i, _AT_ITS_PLACE if time < first_chance else ()
        )

    def leaving(time: int) -> _Cause | None:
        return _cause(
            plan.altered(
                leave_ticks=np.where(np.arange(len(plan.quay)) == i, time, plan.end_ticks)
            ),
            i,
        )

    waits = _periods(mooring, table.arrival.item(i), round(start))
    stays = _periods(leaving, int(np.ceil(plan.ready_ticks[i])), round(end))
    return [
        Violation(
            cause.rule,
            cause.others,
            f"{lead} {plan.instance.clock.text(until)}{verb}{_reason(plan, cause)}",
            cause.subject,
        )
        for lead, verb, periods in (("Until", ", ", waits), ("It cannot leave until", ": ", stays))
        for cause, until in periods
    ]


def _cause(plan: Plan, i: int, last: Collection[str] = ()) -> _Cause | None:
    faults = faults_of(plan, i)
    for rule in sorted(_REASONS, key=last.__contains__):
        if own := [fault for fault in faults if fault.rule == rule]:
            others = {k for fault in own for k in fault.vessels} - {i}
            if rule == "neighbour":  # one after another, each for as long as it is in the way
                others = {
                    min(
                        others,
                        key=lambda k: (
                            plan.start_ticks[k] > plan.start_ticks[i],
                            -plan.end_ticks[k],
                        ),
                    )
                }
            return _Cause(rule, tuple(sorted(others)), own[0].subject)
    return None


def _periods(
    find: Callable[[int], _Cause | None], first: int, beyond: int
) -> Iterator[tuple[_Cause, int]]:
    """Each cause in turn, and the tick at which it ends."""
    if beyond <= first:
        return
    cause_at = cache(find)

    def changes(early: int, late: int) -> Iterator[int]:
        if cause_at(early) == cause_at(late):
            return
        if late - early == 1:
            yield late
        else:
            yield from changes(early, (early + late) // 2)
            yield from changes((early + late) // 2, late)

    samples = np.unique(np.linspace(first, beyond - 1, _SAMPLES).round().astype(int)).tolist()
    for end in (*(time for pair in pairwise(samples) for time in changes(*pair)), beyond):
        if cause := cause_at(end - 1):
            yield cause, end


def _reason(plan: Plan, cause: _Cause) -> str:
    names = [plan.instance.vessels[k].name or "" for k in cause.others]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    others = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    if cause.rule == "cranes" and not others:
        return "cranes that it needs are out of service"
    return _REASONS[cause.rule].format(
        others=others,
        name=cause.subject,
        subject=f" ({cause.subject})" * bool(cause.subject),
        taken=f" beside those for {others}" * bool(others),
    )
