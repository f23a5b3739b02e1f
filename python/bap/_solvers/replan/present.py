"""Makes what has happened part of the problem, for every solver.

What the list says is known, and what a last plan says of the time until now is assumed. Both are
fixed in a new instance, whose plan is then judged by the user's own.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from bap._model.berthing import Berthing, berthings_of, on_this_clock, shifted
from bap._model.instance import Instance, checked_instance
from bap._model.plan import Plan
from bap._model.revision import WARNING, changes, revision_from
from bap._model.unlisted import HeldBerth, UnlistedExit
from bap._model.vessel import (
    Vessel,
    crane_counts,
    has_fixed_stay,
    has_moored,
    is_history,
    with_stay,
)
from bap._reduce.reduction import reduction_of
from bap._results.result import Result, plan_of
from bap._rules.moving_cranes import joined
from bap._rules.stoppages import Stoppage
from bap._solvers.replan import account
from bap._solvers.replan.assumptions import Past, likely_pasts
from bap._solvers.replan.crane_work import Course, run_from
from bap._solvers.replan.facts import Facts
from bap._solvers.replan.ledger import TOLERANCE, Stay
from bap._solvers.replan.likely_berths import likely_berths
from bap._solvers.replan.moored_cranes import with_cranes_for_the_moored
from bap._solvers.replan.overtaken import Easing, has_no_plan
from bap._solvers.run import Run
from bap._values.errors import InputError, NoPlanError
from bap._values.notes import notes
from bap._values.values import Time, number

_FINISHING_SHARE = 0.5  # of the time that preparing took; both go through every vessel
_EASING_SHARE = 0.25  # of the time left, for each look at who cannot keep its hard rules
_MOST_LOGGED = 20


T = TypeVar("T")
Wishes = dict[int, Berthing]  # the last plan's berths, in the ticks of the instance beside them


def with_facts(
    run: Run, solve: Callable[[Run], Result], hint: Plan | Result | None = None
) -> Result:
    """Runs a solver from the list's present, if it has one. A plan may `hint` where ships lie."""
    if run.instance.present is None:
        return solve(run)
    return from_the_present(run, _facts_of(run.instance, hint), lambda part, _: solve(part), None)


def settled(instance: Instance, hint: Plan | Result | None = None) -> Instance:
    """With its facts pinned, for those that take no one run of a solver."""
    if checked_instance(instance).present is None:
        return instance
    run = Run("search", instance, None, None)
    past, current = _from_the_likeliest_past(run, _facts_of(instance, hint), lambda own, _: own)
    log_warnings(account.assumptions(past))
    return current


def from_its_present(plan: Plan | Result) -> Plan:
    """With the vessels that have moored pinned, where the plan has them."""
    own = plan_of(plan)
    if (instance := settled(own.instance, own)) is own.instance:
        return own
    return own.on(instance)


def _facts_of(instance: Instance, hint: Plan | Result | None) -> Facts:
    now = instance.present
    assert now is not None
    if hint is None:
        guesses = likely_berths(instance, Facts(instance, {}, [], now))
        return Facts(instance, guesses, [], now, rows_are_guesses=True)
    rows = zip(instance.vessels, berthings_of(plan_of(hint), instance), strict=False)
    return Facts(instance, {i: row for i, (v, row) in enumerate(rows) if has_moored(v)}, [], now)


def from_the_present(
    run: Run, facts: Facts, solve: Callable[[Run, Wishes], Result], before: Wishes | None
) -> Result:
    """The result tells what was assumed, what the past breaks, and what differs from `before`."""
    began = run.elapsed()

    def attempt(current: Instance, wishes: Wishes) -> Result:
        seconds = max(0.0, run.remaining() - _FINISHING_SHARE * (run.elapsed() - began))
        return solve(Run(run.method, current, seconds, run.reporter() and run.tell), wishes)

    past, result = _from_the_likeliest_past(run, facts, attempt)
    plan = _with_spells_so_far(past, result.plan)
    clock, listed = plan.instance.clock, facts.instance.clock
    rows = on_this_clock(before or {}, listed, clock)
    revision = revision_from(rows, plan, clock.ticks(facts.time), {*past.stays, *facts.started})
    if before is None:
        revision = replace(revision, new=frozenset(), is_first=True)
    remarks = [*account.assumptions(past), *account.clashes(past, plan)]
    log_warnings(remarks)
    return replace(
        result,
        plan=plan.on(result.plan.instance, revision),
        changes=()
        if before is None
        else (*changes(plan, revision, rows), *account.farewells(past)),
        notes=(*remarks, *result.notes),
        seconds=run.elapsed(),
    )


def _from_the_likeliest_past(
    run: Run, facts: Facts, solve: Callable[[Instance, Wishes], T]
) -> tuple[Past, T]:
    """Less is assumed only where it is proved that the pins cannot be met otherwise."""
    problems: tuple[str, ...] = ()
    for past, ease in _attempts(run, facts):
        instance = _as_things_stand(past)
        wishes = dict(sorted((facts.rows | _berths_taken(past)).items()))
        current = None
        try:
            instance = ease(Easing(instance))
            ends = {i: past.clock.time(stay.end) for i, stay in past.stays.items()}
            instance = with_cranes_for_the_moored(instance, ends)
            reduction_of(instance)
            current = instance.noting(unlisted=account.in_port_unlisted(past), listed=run.instance)
            return past, solve(current, on_this_clock(wishes, past.clock, instance.clock))
        except InputError as error:
            # Until it is solved, the new instance can only be at fault for what was fixed in it.
            if not (error.proved if isinstance(error, NoPlanError) else current is None):
                raise
            problems = error.problems
    lead = "with the moored vessels at their berths: " * bool(facts.started)
    raise NoPlanError(*(lead + problem for problem in problems))


def _attempts(run: Run, facts: Facts) -> Iterator[tuple[Past, Callable[[Easing], Instance]]]:
    """With each past, the limits that it overtakes are lifted before less is assumed."""

    def seconds() -> float:
        return _EASING_SHARE * run.remaining()

    @cache
    def list_is_at_fault() -> bool:
        return has_no_plan(run.reduction, seconds())

    listed = facts.instance
    can_ease = listed.windows or any(v.latest_departure is not None for v in listed.vessels)
    for past in likely_pasts(facts):
        yield past, Easing.one_by_one
        if (listed.is_coupled and past.stays) or (
            can_ease and (facts.started or facts.premature or not list_is_at_fault())
        ):
            yield past, lambda easing: easing.together(seconds)


def _as_things_stand(past: Past) -> Instance:
    """The moored vessels become history, and the berths of unlisted ones closures."""
    facts, clock = past.facts, past.clock
    listed, now = facts.instance, facts.time
    vessels, closures = list(listed.vessels), list(listed.closures)
    for i in {*past.stays, *facts.started}:
        vessel, stay = vessels[i], past.stays.get(i)
        start: Any = facts.started.get(i)
        if start is None:
            start = max(clock.time(_assumed_start(past, i)), vessel.arrival)
        vessels[i] = replace(
            vessel,
            arrival=min(vessel.arrival, start),
            moored=start,
            start=start,
            position=number(stay.low, "position") if stay else vessel.position,
            quay=stay.quay if stay else vessel.quay,
        )
        if stay and stay.cranes:
            vessels[i] = replace(vessels[i], cranes=stay.cranes, first_crane=stay.first_crane)
        if stay and (course := facts.course(stay)):
            vessels[i] = _with_work_left(facts, vessel, vessels[i], course)
            closures += _cranes_in_reserve(facts, stay, course)
        if (end := _listed_departure(past, i, start)) is not None:
            vessels[i] = with_stay(vessels[i], start, end)
    for i in facts.not_yet:
        vessels[i] = replace(vessels[i], start=None)
    for stay in past.held:
        extent = max(0, stay.low - listed.clearance), stay.high + listed.clearance
        until = clock.time(facts.on_the_grid(stay.end + past.ledger.buffer))
        closures.append(
            HeldBerth(
                *extent,
                now,
                until,
                quay=stay.quay,
                cranes=stay.cranes or None,
                first_crane=stay.first_crane or None,
            )
        )
    opening = now if listed.not_before is None else max(now, listed.not_before)
    bans = (*listed.stoppages, *_bans_for_the_unlisted(past))
    return listed.revised(
        vessels=vessels, closures=tuple(closures), not_before=opening, stoppages=bans
    )


def _bans_for_the_unlisted(past: Past) -> list[Stoppage]:
    """Nobody enters a one-way channel while a ship that only the last plan has goes out."""
    channel, time = past.facts.instance.channel, past.clock.time
    if channel is None or not any(leg.one_way for leg in channel.legs):
        return []
    return [
        UnlistedExit(
            time(begin), time(end), stops="movements", direction="in", reason=f"exit of {name}"
        )
        for name, begin, end in account.unlisted_exits(past)
        if begin < end
    ]


def _with_work_left(facts: Facts, listed: Vessel, moored: Vessel, course: Course) -> Vessel:
    """With the cranes that it has now."""
    count, first = run_from(course.spells, facts.now)
    if not facts.instance.cranes_move:
        return replace(moored, cranes=count, first_crane=first)
    counts = [listed.cranes] if listed.cranes else crane_counts(listed)
    is_done = course.spells[-1].end <= facts.now
    return replace(
        moored,
        min_cranes=counts[0],
        max_cranes=counts[-1],
        cranes=count,
        first_crane=first,
        moves_left=0 if is_done else min(1, course.left) * (listed.cargo or 1) or None,
    )


def _cranes_in_reserve(facts: Facts, stay: Stay, course: Course) -> Iterator[HeldBerth]:
    """The fixed cranes that a moored vessel will go over to when one of its own fails."""
    own, time = run_from(course.spells, facts.now), facts.instance.clock.time
    for start, end, count, first in () if facts.instance.cranes_move else course.spells:
        if count and end > facts.now and (count, first) != own:
            box = stay.low, stay.high, time(max(start, facts.now)), time(end)
            yield HeldBerth(*box, quay=stay.quay, cranes=count, first_crane=first)


def _with_spells_so_far(past: Past, plan: Plan) -> Plan:
    """The new instance knows only the cranes that each moored vessel has now."""
    spells, table = list(plan.spells or [()] * len(plan.quay)), plan.instance.timetable
    for i, stay in past.stays.items():
        if course := past.facts.course(stay):
            until = table.unfinished[i].since if i in table.unfinished else plan.end_ticks.item(i)
            known = shifted(course.spells, past.clock, plan.instance.clock)
            to_come = (s._replace(start=max(s.start, until)) for s in spells[i])
            own = joined([*(s._replace(end=min(s.end, until)) for s in known), *to_come])
            own = own or known[:1]  # it left at once
            spells[i] = (own[0]._replace(start=plan.start_ticks.item(i)), *own[1:])
    return plan.with_spells(spells)


def _listed_departure(past: Past, i: int, start: Time) -> Time | None:
    """If the list has one, or says more than the handling time does."""
    facts, stay = past.facts, past.stays.get(i)
    vessel, table = facts.instance.vessels[i], facts.instance.timetable
    if stay is None:
        begin = facts.on_the_grid(past.clock.ticks(start))
        end, usual = facts.departure(i, begin, None, (0, 0)).time, table.end_of(i, begin)
    else:
        end, usual = stay.end, table.end_of(i, stay.begin, stay.quay, stay.low, stay.cranes)
    if has_fixed_stay(vessel) and vessel.start == start:
        return None
    if stay and (course := facts.course(stay)):
        is_open = facts.instance.cranes_move and course.left > 1e-6 and vessel.departed is None
        if vessel.cranes and vessel.first_crane and not (is_history(vessel) or course.is_news):
            is_open = False  # pinned cranes are not planned anew
        is_by_work = end == table.departure(i, stay.quay, course.spells[-1].end)
        if is_by_work and facts.instance.cranes_move and vessel.departed is None:
            ready = course.spells[-1].end  # its cranes are free from then, though it may stay on
            end = ready if ready > facts.now + TOLERANCE else end
        return None if is_open and is_by_work else past.clock.time(end)
    has_left = facts.instance.is_coupled and end <= facts.now + TOLERANCE  # or it could be put off
    is_stated = end != usual or vessel.departed is not None
    return past.clock.time(end) if is_stated or has_left else None


def _assumed_start(past: Past, i: int) -> float:
    """The planned start itself if it was kept, though it may lie off the grid."""
    planned, begin = past.facts.rows[i].start, past.stays[i].begin
    return planned if abs(past.facts.on_the_grid(planned) - begin) < TOLERANCE else begin


def _berths_taken(past: Past) -> dict[int, Berthing]:
    """Of the vessels that moored otherwise than planned; the rest of the last plan may hold."""
    return {
        i: Berthing(
            "",
            stay.name,
            stay.quay,
            stay.begin,
            stay.low,
            stay.end,
            stay.high,
            cranes=stay.cranes,
            first_crane=stay.first_crane,
        )
        for i, stay in past.stays.items()
        if stay.row is None or abs(past.facts.on_the_grid(stay.row.start) - stay.begin) > TOLERANCE
    }


def log_warnings(remarks: Iterable[str]) -> None:
    warnings = [remark.removeprefix(WARNING) for remark in remarks if remark.startswith(WARNING)]
    for warning in warnings[:_MOST_LOGGED]:
        notes.warning("%s", warning)
    if len(warnings) > _MOST_LOGGED:
        notes.warning("and %d more warnings, which the result lists", len(warnings) - _MOST_LOGGED)
