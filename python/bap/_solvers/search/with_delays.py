"""Plans with delays: decides on sampled futures what to do now, and plans the rest around that."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bap._check.judge import violations
from bap._model.berthing import Berthing, berthings_of, on_this_clock
from bap._model.delays import Delays
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._model.revision import WARNING
from bap._model.vessel import Vessel
from bap._reduce.problem import NEVER
from bap._reduce.reduction import reduction_of
from bap._reduce.situation import Situation
from bap._results.result import Progress, Result
from bap._solvers.replan.near_last_plan import solve_nearby
from bap._solvers.run import Run
from bap._solvers.search.warm_start import Options
from bap._solvers.verify import check_again, quality_beside
from bap._values.errors import NoPlanError
from bap._values.notes import notes

if TYPE_CHECKING:
    from bap._core import _Decision


# Of the budget that is left: for the plan and the bound by the estimates, and then for deciding.
_FIRST_SHARE, _DECIDING_SHARE = 0.2, 0.8
_SHORT_LIST = 40  # vessels; a decision looks at about so many, so a longer list leaves it less
_OPEN_ENDED_SECONDS = 1  # for those two, if only the caller ends the run
_MOST_NAMED = 8

Solve = Callable[[float | None, Options], Result]  # by the estimates; in so many seconds, or in all


class Promises(NamedTuple):
    """The last plan's berths, in the instance's ticks, and the price of a move."""

    berths: Mapping[int, Berthing]
    move_cost: float


def solve_with_delays(
    run: Run,
    delays: Delays | None,
    options: Options,
    solve: Solve,
    promises: Promises | None = None,
) -> Result:
    situation = checked_situation(run.instance, delays)
    if not (
        delays
        and situation
        and situation.is_uncertain
        and (situation.waiting | situation.overdue).any()
    ):
        return replace(solve(None, options), delays=delays) if delays else solve(None, options)

    def seconds(share: float, own: Options) -> float | None:
        if run.limit < math.inf:
            return share * run.remaining()
        return None if own.iterations is not None else share * _OPEN_ENDED_SECONDS

    own, rest = options.split(_FIRST_SHARE)
    try:
        first = solve(seconds(_FIRST_SHARE, own), own)
    except NoPlanError as error:
        if error.proved or run.stopped:
            raise
        first = solve(seconds(_DECIDING_SHARE, rest), rest)
    if any(vessel.start is not None for vessel in run.instance.vessels):
        situation = Situation(run.instance, delays, first.plan)
    share = _DECIDING_SHARE * min(1, math.sqrt(_SHORT_LIST / len(run.instance.vessels)))
    own, decision = rest.split(share)[0], None
    if situation.waiting.any() and not run.stopped:
        limit = seconds(share, own)
        decision = _decide(run, situation, first.plan, promises, own, limit)
    spent = round(decision["iterations"]) if decision else 0
    if rest.iterations is not None:
        rest = rest._replace(iterations=max(0, rest.iterations - spent))
    result = _Completion(run, situation, first, decision, promises).result(rest)
    result = replace(
        result, delays=delays, iterations=result.iterations + spent, seconds=run.elapsed()
    )
    run.tell(
        Progress(
            seconds=0,
            objective=result.objective,
            lower_bound=result.lower_bound,
            iterations=result.iterations,
        )
    )
    return result


def checked_situation(instance: Instance, delays: Delays | None) -> Situation | None:
    """Delays that cannot be played out are refused before any time is spent on solving."""
    if not (delays and instance.vessels):
        return None
    situation = Situation(instance, delays)
    situation.require_room(reduction_of(instance).fine_problem)
    return situation


def _decide(
    run: Run,
    situation: Situation,
    plan: Plan,
    promises: Promises | None,
    options: Options,
    seconds: float | None,
) -> "_Decision | None":
    began, promised, price = run.elapsed(), None, 0.0
    if promises and promises.move_cost:
        rows = [promises.berths.get(i) for i in range(len(plan.quay))]
        starts, lows = np.array([(row.start, row.low) if row else (0, 0) for row in rows]).T
        promised = situation.core_rows(starts, [(row and row.quay) or "" for row in rows], lows)
        price = promises.move_cost * run.instance.clock.per_unit
    return situation.core.decide(
        situation.rows_of(plan),
        promised,
        price,
        seed=options.seed,
        threads=options.threads,
        iterations=options.iterations,
        seconds=math.inf if seconds is None else max(0, seconds - (run.elapsed() - began)),
        report=(lambda *_: run.tell_again()) if run.reporter() else None,
    )


class _Completion:
    """The best plan by the estimates that does what was decided, and moors no absent vessel."""

    def __init__(
        self,
        run: Run,
        situation: Situation,
        first: Result,
        decision: "_Decision | None",
        promises: Promises | None,
    ) -> None:
        self.run, self.situation, self.first, self.decision = run, situation, first, decision
        self.plan, self.instance = first.plan, run.instance
        self.promises = promises or Promises(
            dict(enumerate(berthings_of(self.plan, self.instance))), 0
        )
        self.pinned = (
            dict(situation.pinned(*pair) for pair in decision["action"].items()) if decision else {}
        )

    def result(self, options: Options) -> Result:
        for instance, warning in self._attempts():
            with suppress(NoPlanError):
                found = self._solved(instance, options)
                return self._told(found, warning)
        return self._told(
            self.first,
            "no plan was found that keeps the hard rules and allows for the delays; this one goes "
            "by the estimates alone",
        )

    def _attempts(self) -> Iterator[tuple[Instance, str | None]]:
        situation, starts = self.situation, dict[int, float]()
        if self.decision:
            next_start = self.decision["next_start"]
            then = situation.opening + 1 if next_start >= NEVER else situation.ticks(next_start)
            starts = dict.fromkeys(np.flatnonzero(situation.waiting).tolist(), then)
        overdue = np.flatnonzero(situation.overdue).tolist()
        likely = dict(zip(overdue, situation.median_arrivals()[overdue].tolist(), strict=True))
        yield self._revised(starts | likely), None
        if overdue:
            yield (
                self._revised(starts | dict.fromkeys(overdue, situation.opening + 1)),
                "the hard rules can be kept only if the overdue vessels come sooner than is likely",
            )

    def _revised(self, first_starts: Mapping[int, float]) -> Instance:
        instance, vessels = self.instance, list(self.instance.vessels)
        for i, start in first_starts.items():
            if vessels[i].start is None:
                vessels[i] = _coming_at(
                    vessels[i], instance.clock.time(start - instance.timetable.passage)
                )
        for i, vessel in self.pinned.items():
            vessels[i] = vessel
        return instance.revised(vessels=vessels)

    def _solved(self, instance: Instance, options: Options) -> Result:
        run, first = self.run, self.first
        if (first.status == "optimal" or run.stopped) and not violations(self.plan.on(instance)):
            return first
        found = solve_nearby(
            instance,
            on_this_clock(dict(self.promises.berths), self.instance.clock, instance.clock),
            self.promises.move_cost,
            0 if run.stopped else run.remaining(),
            options,
            (lambda _: run.tell_again()) if run.reporter() else None,
        )
        plan = found.plan.on(self.instance)
        check_again(plan, run.reduction, run.method)
        quality = quality_beside(plan, run.reduction, first.lower_bound)
        if quality.warning:
            notes.warning("%s", quality.warning)
        return replace(
            first,
            plan=plan.on(run.instance),
            lower_bound=quality.lower_bound,
            status="optimal" if quality.is_proved else "feasible",
            proved_by=(first.proved_by or "search") if quality.is_proved else None,
            iterations=first.iterations + found.iterations,
            history=np.append(first.history, plan.objective),
            history_seconds=np.append(first.history_seconds, run.elapsed()),
            notes=(*first.notes, *([WARNING + quality.warning] if quality.warning else [])),
        )

    def _told(self, result: Result, warning: str | None) -> Result:
        instance, plan = self.instance, result.plan
        remarks = [
            f"{instance.vessels[i].name}: is overdue, and is planned to moor at "
            f"{instance.clock.text(plan.start_ticks.item(i))}; if it has arrived, give its ATA"
            for i in np.flatnonzero(self.situation.overdue).tolist()
        ]
        if warning:
            notes.warning("%s", warning)
            remarks.insert(0, WARNING + warning)
        is_kept = self.decision and not (warning and result is self.first)
        return replace(
            result, notes=(*result.notes, *remarks), decision=self._in_words() if is_kept else None
        )

    def _in_words(self) -> str:
        assert self.decision is not None
        instance, verb = self.instance, "sets off for" if self.instance.channel else "moors at"
        moves = [
            f"{v.name} {verb} {instance.quays.place_text(v.quay or '', v.position or 0)}"
            for v in self.pinned.values()
        ]
        more = [f"{len(moves) - _MOST_NAMED} more"] * (len(moves) > _MOST_NAMED)
        text = ", ".join([*moves[:_MOST_NAMED], *more]) or "all wait"
        actions, futures = self.decision["actions"], self.decision["futures"]
        return text + f"; the best of {actions} choices on {futures:,} futures" * (futures > 0)


def _coming_at(vessel: Vessel, time: object) -> Vessel:
    """Its laytime still counts from its stated arrival, so costs change only by a constant."""
    begins = vessel.arrival if vessel.laytime_start is None else vessel.laytime_start
    return replace(vessel, arrival=time, laytime_start=begins if vessel.demurrage else None)  # type: ignore[arg-type]
