"""A new plan that starts from what has happened, and disturbs the last one as little as it can.

What the list says is known, what the last plan says of the time until now is assumed, and both are
fixed in a new instance. The rest is open, and is solved near the last plan.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from bap._model.berthing import Berthing, on_this_clock, shifted
from bap._model.delays import Delays
from bap._model.errors import InputError, NoPlanError
from bap._model.matching import match_earlier_berthings, unmatched
from bap._model.notes import notes
from bap._model.quay import HeldBerth
from bap._model.revision import WARNING, changes, revision_from
from bap._model.scenario import Scenario, revised_scenario
from bap._model.schedule import Schedule
from bap._model.spells import joined
from bap._model.stoppages import Stoppage, UnlistedExit
from bap._model.values import DurationLike, Time, TimeLike, duration, number
from bap._model.vessel import Vessel, crane_counts, has_fixed_stay, with_stay
from bap._objects.instance import Instance, provenance_of, scenario_of, with_scenario
from bap._objects.plan import plan_with, schedule_of
from bap._objects.result import Result
from bap._solvers.deciding import Promises, solve_with_delays
from bap._solvers.nearby import solve_nearby
from bap._solvers.opening import Options
from bap._solvers.past import account
from bap._solvers.past.assumptions import Past, likely_pasts
from bap._solvers.past.crane_work import Course, run_from
from bap._solvers.past.facts import Facts
from bap._solvers.past.last_plan import on_these_quays
from bap._solvers.past.ledger import TOLERANCE
from bap._solvers.past.overtaken import Easing, has_no_plan
from bap._solvers.past.short_of_cranes import with_cranes_for_the_moored
from bap._solvers.run import Callback, Run
from bap._solvers.search import DEFAULT_SECONDS

_FINISHING_SHARE = 0.5  # of the time that preparing took; both go through every vessel
_EASING_SHARE = 0.25  # of the time left, for each look at who cannot keep its hard rules
_MOST_LOGGED = 20


def start_run(
    instance: Instance, time_limit: float | None, iterations: int | None, progress: Callback | None
) -> Run:
    """Starts the clock, which runs while the last plan is read."""
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    return Run("search", instance, time_limit, progress)


def with_clock_for(instance: Instance, now: TimeLike) -> Instance:
    """A list without a time in it does not show whether its times are clock times; `now` does."""
    scenario = scenario_of(instance)
    timeless = not (scenario.vessels or scenario.closures) and scenario.not_before is None
    return instance.replace(not_before=now) if timeless else instance


def written_move_cost(instance: Instance, value: object, what: str) -> float:
    """One from a command line or a port's file, where whoever types 30 means no hours."""
    cost = duration(value, what)
    if cost and not isinstance(value, str) and scenario_of(instance).clock.style.dated:
        raise InputError(f"{what} needs a unit with clock times; write {cost:g}min or {cost:g}h")
    return cost


def replan_rows(
    run: Run,
    rows: list[Berthing],
    now: TimeLike,
    move_cost: DurationLike | None,
    options: Options,
    delays: Delays | None,
) -> Result:
    began, listed = run.elapsed(), run.scenario
    if move_cost is None:
        standing = provenance_of(run.instance).move_cost
        move_cost = written_move_cost(run.instance, standing, "the port's move_cost")
    cost = duration(move_cost, "move_cost")
    style = replace(listed.clock.style, needs_offsets=False)  # a bare "now" is in the plan's zone
    now = style.tidy(now, "now")
    rows, remarks = on_these_quays(rows, listed.quays)
    matched = match_earlier_berthings(listed, rows)
    facts = Facts(listed, matched, unmatched(rows, matched), listed.clock.ticks(now))

    def solve(current: Instance, wishes: dict[int, Berthing]) -> Result:
        part = Run("search", current, _time_to_search(run, began), run.reporter() and run.tell)

        def by_estimates(seconds: float | None, own: Options) -> Result:
            seconds = part.remaining() if seconds is None else seconds
            return solve_nearby(current, wishes, cost, seconds, own, part.reporter() and part.tell)

        return solve_with_delays(part, delays, options, by_estimates, Promises(wishes, cost))

    past, result = _from_the_likeliest_past(run, facts, now, solve)
    schedule = _with_spells_so_far(past, schedule_of(result.plan))
    clock = schedule.scenario.clock
    before = on_this_clock(matched, listed.clock, clock)
    revision = revision_from(before, schedule, clock.ticks(now), {*past.stays, *facts.started})
    remarks += [*account.assumptions(past), *account.clashes(past, schedule)]
    _log([remark.removeprefix(WARNING) for remark in remarks if remark.startswith(WARNING)])
    return replace(
        run.recorded(result, options.seed, **options.arguments(), move_cost=cost),
        plan=plan_with(result.plan.instance, schedule, revision),
        changes=(*changes(schedule, revision, before), *account.farewells(past)),
        notes=(*remarks, *result.notes),
        seconds=run.elapsed(),
    )


def _from_the_likeliest_past(
    run: Run,
    facts: Facts,
    now: Time,
    solve: Callable[[Instance, dict[int, Berthing]], Result],
) -> tuple[Past, Result]:
    """Less is assumed only where it is proved that the pins cannot be met otherwise."""
    problems: tuple[str, ...] = ()
    for past, ease in _attempts(run, facts):
        scenario = _as_things_stand(past, now)
        wishes = dict(sorted((facts.rows | _berths_taken(past)).items()))
        current = None
        try:
            scenario = ease(Easing(scenario))
            ends = {i: past.clock.time(stay.end) for i, stay in past.stays.items()}
            scenario = with_cranes_for_the_moored(scenario, ends)
            current = with_scenario(run.instance, scenario)
            return past, solve(current, on_this_clock(wishes, past.clock, scenario.clock))
        except InputError as error:
            # Until it is solved, the new instance can only be at fault for what was fixed in it.
            if not (error.proved if isinstance(error, NoPlanError) else current is None):
                raise
            problems = error.problems
    lead = "with the moored vessels at their berths: " * bool(facts.started)
    raise NoPlanError(*(lead + problem for problem in problems))


def _attempts(run: Run, facts: Facts) -> Iterator[tuple[Past, Callable[[Easing], Scenario]]]:
    """With each past, the limits that it overtakes are lifted before less is assumed."""

    def seconds() -> float:
        return _EASING_SHARE * run.remaining()

    @cache
    def list_is_at_fault() -> bool:
        return has_no_plan(run.reduction, seconds())

    listed = facts.scenario
    can_ease = listed.windows or any(v.latest_departure is not None for v in listed.vessels)
    for past in likely_pasts(facts):
        yield past, Easing.one_by_one
        if (listed.is_coupled and past.stays) or (
            can_ease and (facts.started or facts.premature or not list_is_at_fault())
        ):
            yield past, lambda easing: easing.together(seconds)


def _time_to_search(run: Run, began: float) -> float:
    return max(0.0, run.remaining() - _FINISHING_SHARE * (run.elapsed() - began))


def _as_things_stand(past: Past, now: Time) -> Scenario:
    """The moored vessels become history, and the berths of unlisted ones closures."""
    facts, clock = past.facts, past.clock
    listed = facts.scenario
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
    return revised_scenario(listed, vessels, closures, opening, _bans_for_the_unlisted(past))


def _bans_for_the_unlisted(past: Past) -> list[Stoppage]:
    """Nobody enters a one-way channel while a ship that only the last plan has goes out."""
    channel, time = past.facts.scenario.channel, past.clock.time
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
    if not facts.scenario.cranes_move:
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


def _with_spells_so_far(past: Past, plan: Schedule) -> Schedule:
    """The new instance knows only the cranes that each moored vessel has now."""
    spells, table = list(plan.spells or [()] * len(plan.quay)), plan.scenario.timetable
    for i, stay in past.stays.items():
        if course := past.facts.course(stay):
            until = table.unfinished[i].since if i in table.unfinished else plan.end.item(i)
            known = shifted(course.spells, past.clock, plan.scenario.clock)
            to_come = (s._replace(start=max(s.start, until)) for s in spells[i])
            own = joined([*(s._replace(end=min(s.end, until)) for s in known), *to_come])
            spells[i] = (own[0]._replace(start=plan.start.item(i)), *own[1:])
    return plan.with_spells(spells)


def _listed_departure(past: Past, i: int, start: Time) -> Time | None:
    """If the list has one, or says more than the handling time does."""
    facts, stay = past.facts, past.stays.get(i)
    vessel, table = facts.scenario.vessels[i], facts.scenario.timetable
    if stay is None:
        begin = facts.on_the_grid(past.clock.ticks(start))
        end, usual = facts.departure(i, begin, None, (0, 0)).time, table.end_of(i, begin)
    else:
        end, usual = stay.end, table.end_of(i, stay.begin, stay.quay, stay.low, stay.cranes)
    if has_fixed_stay(vessel) and vessel.start == start:
        return None
    if stay and (course := facts.course(stay)):
        is_open = facts.scenario.cranes_move and course.left > 1e-6 and vessel.departed is None
        is_by_work = end == table.departure(i, stay.quay, course.spells[-1].end)
        return None if is_open and is_by_work else past.clock.time(end)
    has_left = facts.scenario.is_coupled and end <= facts.now + TOLERANCE  # or it could be put off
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


def _log(warnings: list[str]) -> None:
    for warning in warnings[:_MOST_LOGGED]:
        notes.warning("%s", warning)
    if len(warnings) > _MOST_LOGGED:
        notes.warning("and %d more warnings, which the result lists", len(warnings) - _MOST_LOGGED)
