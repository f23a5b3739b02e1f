"""A plan in the words and figures that a planner looks for."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bap._display.figures import money_text, score_text, table_lines
from bap._display.risk_text import risk_figures, risk_lines
from bap._model.instance import Instance
from bap._model.outcomes import Spread
from bap._model.plan import Plan
from bap._model.provenance import Omission
from bap._model.revision import WARNING, Revision
from bap._model.vessel import has_moored, is_history
from bap._model.violation import Violation
from bap._rules.cranes import cranes_in_use
from bap._values.values import figure

_MOST_LISTED = 20
_LEFT_OUT, _CHANGES = "Left out", "Changes"
_FOR_AN_AUDIENCE = ("Waiting", "Tardiness", "Demurrage", "Held")  # the others are about the port


@dataclass(frozen=True)
class Briefing:
    """All that a summary or a report tells."""

    plan: Plan
    in_turn: Plan | None  # first come, first served
    omissions: Sequence[Omission] = ()
    revision: Revision | None = None
    quality: Sequence[tuple[str, str]] = ()
    changes: Sequence[str] = ()
    notes: Sequence[str] = ()
    literature: tuple[str, float] | None = None  # its name, and what it adds to the objective
    reading_warnings: Sequence[str] = ()  # they were logged then, so only a report repeats them
    risk: Spread | None = None
    decision: str | None = None
    violations: Sequence[Violation] = ()
    audience: str | None = None  # if it has only the calls of one agent or the like
    unlisted: Sequence[dict[str, Any]] = ()
    is_afresh: bool = False  # on request

    def lists(self) -> dict[str, Sequence[str]]:
        """By heading, those that are not empty."""
        left_out = [line for omission in self.omissions for line in omission.details]
        lists = {
            "Warnings": [n.removeprefix(WARNING) for n in self.notes if n.startswith(WARNING)],
            "Late": late_vessels(self.plan),
            "Demurrage": vessels_on_demurrage(self.plan),
            "Assumed": [note for note in self.notes if not note.startswith(WARNING)],
            _CHANGES: self.changes,
            _LEFT_OUT: left_out,
        }
        return {heading: lines for heading, lines in lists.items() if lines}


def late_vessels(plan: Plan) -> list[str]:
    """The latest first."""
    instance, clock, late = plan.instance, plan.instance.clock, plan.tardiness_ticks
    return [
        f"{instance.vessels[i].name}: leaves {clock.duration_text(late[i])} late, at "
        f"{clock.text(plan.end_ticks[i])}; due at {clock.text(instance.timetable.due[i])}"
        for i in np.argsort(-late, kind="stable")[: np.count_nonzero(late)].tolist()
    ]


def vessels_on_demurrage(plan: Plan) -> list[str]:
    """The dearest first."""
    instance, clock, costs = plan.instance, plan.instance.clock, plan.demurrage
    beyond = plan.end_ticks - instance.timetable.laytime_end
    return [
        f"{instance.vessels[i].name}: {money_text(costs[i])} for {clock.duration_text(beyond[i])} "
        "beyond its laytime"
        for i in np.argsort(-costs, kind="stable")[: np.count_nonzero(costs)].tolist()
    ]


def invalidity(violations: Sized) -> str:
    return f"The plan is NOT valid: {len(violations):,} violation{'s' * (len(violations) > 1)}"


def key_figures(briefing: Briefing) -> list[tuple[str, str]]:
    left_out = [(_LEFT_OUT, "; ".join(map(str, briefing.omissions)))] * bool(briefing.omissions)
    figures = _figures(briefing.plan, briefing.in_turn)
    if briefing.audience is not None:
        return [(name, text) for name, text in figures if name in _FOR_AN_AUDIENCE]
    if briefing.literature is not None and briefing.literature[1]:
        name, constant = briefing.literature
        value = score_text(briefing.plan.instance, briefing.plan.objective + constant)
        figures.insert(1, ("Literature", f"{value} ({name})"))
    instance = briefing.plan.instance
    if (revision := briefing.revision) is not None:
        heading = "Present" if revision.is_first else "Replanned"
        figures.append((heading, _since_the_present(briefing.plan, revision)))
    elif briefing.is_afresh or (
        instance.present is None
        and any(has_moored(v) and not is_history(v) for v in instance.vessels)
    ):
        figures.append(("Planned afresh", "the calls that have moored are planned like any others"))
    if briefing.risk is not None:
        figures[0] = figures[0][0], f"{figures[0][1]}, if the estimates hold"
        figures[1:1] = [("Now", briefing.decision or "")] * bool(briefing.decision) + risk_figures(
            briefing.risk
        )
    return [*figures, *left_out, *briefing.quality]


def _since_the_present(plan: Plan, revision: Revision) -> str:
    moved, new = (len(set(group) - revision.moored) for group in (revision.moved, revision.new))
    to_come = len(plan.quay) - len(revision.moored)
    if revision.is_first:
        now = plan.instance.clock.text(revision.now or 0)
        return f"{now}; {len(revision.moored):,} moored by then, and {to_come:,} still to moor"
    when = "" if revision.now is None else f"at {plan.instance.clock.text(revision.now)}; "
    return f"{when}of {to_come:,} still to moor, {moved:,} moved and {new:,} new"


def _figures(plan: Plan, in_turn: Plan | None) -> list[tuple[str, str]]:
    instance, clock = plan.instance, plan.instance.clock
    applies = {
        "extra_stay": instance.timetable.stays_vary,
        "distance": instance.timetable.preferences,
    }
    terms = [
        name if weight == 1 else f"{weight:g} x {name}"
        for name, weight in vars(instance.objective).items()
        if weight and applies.get(name, True)
    ]
    figures = [
        (
            "Objective",
            f"{score_text(plan.instance, plan.objective)} ({' + '.join(terms) or 'none'})",
        )
    ]
    if not instance.vessels:
        return [*figures, ("Vessels", "none")]
    waiting = plan.waiting_ticks
    delayed = f"{np.count_nonzero(_is_delayed(plan)):,} of {len(waiting):,} vessels wait"
    figures.append(("Waiting", f"{clock.duration_text(waiting.sum())} in all; {delayed}"))
    if np.isfinite(instance.timetable.due).any():
        late = plan.tardiness_ticks
        tardy = f"{np.count_nonzero(late):,} leave after they are due"
        figures.append(("Tardiness", f"{clock.duration_text(late.sum())} in all; {tardy}"))
    if instance.timetable.demurrage.any():
        owed = f"{np.count_nonzero(plan.demurrage):,} leave after their laytime"
        figures.append(("Demurrage", f"{money_text(plan.demurrage.sum())} in all; {owed}"))
    if instance.timetable.has_exits or instance.traffic.ties_vessels:
        held = plan.end_ticks - plan.ready_ticks
        count = f"{np.count_nonzero(held):,} wait at the berth for {cause_of_holds(instance)}"
        figures.append(("Held", f"{clock.duration_text(held.sum())} in all; {count}"))
    if instance.timetable.stays_vary:
        extra = plan.extra_stay_ticks
        longer = f"{np.count_nonzero(extra > 0):,} stay beyond their shortest handling"
        figures.append(("Extra stay", f"{clock.duration_text(extra.sum())} in all; {longer}"))
    if preferences := instance.timetable.preferences:
        away = (
            f"{np.count_nonzero(plan.distance):,} of {len(preferences):,} lie off their preferred "
            f"place"
        )
        figures.append(("Distance", f"{figure(plan.distance.sum())} in all; {away}"))
    figures.append(("Last departure", clock.text(plan.end_ticks.max())))
    figures.append(("Quay use", _quay_use(plan)))
    if plan.cranes.any():
        figures.append(("Crane use", _crane_use(plan)))
    if in_turn is not None:
        figures.append(("Gain", _gain(plan, in_turn)))
    if own := _against_the_port(plan):
        figures.append(("Port's own plan", own))
    return figures


def _against_the_port(plan: Plan) -> str | None:
    """The waiting by the call list's own berthing times, and ours for the same calls."""
    instance, clock = plan.instance, plan.instance.clock
    # History is in this plan as it is in the port's, and a replan may only have assumed it.
    times = [
        v.berthing if v.moored is None or is_history(v) else v.moored for v in instance.vessels
    ]
    own = {i: clock.ticks(time) for i, time in enumerate(times) if time is not None}
    if not own:
        return None
    listed = list(own)
    theirs = np.maximum(
        0, np.array(list(own.values())) - instance.timetable.at_the_berth[listed]
    ).sum()
    ours = plan.waiting_ticks[listed].sum()
    some = f" for the {len(own):,} with a berthing time" * (len(own) < len(instance.vessels))
    return (
        f"{clock.duration_text(theirs)} of waiting{some}; this plan has {clock.duration_text(ours)}"
    )


def _quay_use(plan: Plan) -> str:
    """The share of each quay or berth that is taken, from first arrival to last departure."""
    instance = plan.instance
    period = max(1.0, plan.end_ticks.max() - instance.timetable.arrival.min())
    taken = dict.fromkeys(instance.quays.sections, 0.0)
    for vessel, quay, stay in zip(
        instance.vessels, plan.quay, (plan.end_ticks - plan.start_ticks).tolist(), strict=True
    ):
        fills = quay in instance.quays.berths
        taken[quay] += (instance.quays.extents[quay].high if fills else vessel.length) * stay
    shares = {
        name: taken[name] / period / sum(s.to_position - s.from_position for s in sections)
        for name, sections in instance.quays.sections.items()
    }
    named = len(shares) > 1
    colon = ":" * any(name[-1].isdigit() for name in shares)  # "1 56%" would read as one number
    return ", ".join(f"{name}{colon} " * named + f"{share:.0%}" for name, share in shares.items())


def _crane_use(plan: Plan) -> str:
    quays, parts = plan.instance.quays, []
    period = max(1.0, plan.end_ticks.max() - plan.instance.timetable.arrival.min())
    for name, rail in islice(quays.rails.items(), _MOST_LISTED):
        steps = cranes_in_use(plan, name)
        work = sum(count * (then - time) for (time, count), (then, _) in pairwise(steps))
        most = max((count for _, count in steps), default=0)
        use = f"{work / period / rail.cranes:.0%}, at most {most} of {rail.cranes} at once"
        parts.append(f"{name}: " * (len(quays.extents) > 1) + use)
    if plan.spells:
        changes = sum(len(own) - 1 for own in plan.spells if own)
        parts.append(f"{changes:,} change{'s' * (changes != 1)} of a vessel's cranes")
    return "; ".join(parts)


def _gain(plan: Plan, in_turn: Plan) -> str:
    """Where stays vary, a vessel may wait on purpose for a quicker berth or a better tide."""
    stays_vary = plan.instance.timetable.stays_vary
    ours, theirs = (
        (s.waiting_ticks + stays_vary * s.extra_stay_ticks).sum() for s in (plan, in_turn)
    )
    saved, lost = theirs - ours, "waiting and extra stay" if stays_vary else "waiting"
    amount = plan.instance.clock.duration_text(abs(saved))
    if plan.instance.objective.demurrage:
        saved, lost = (theirs := in_turn.demurrage.sum()) - plan.demurrage.sum(), "demurrage"
        amount = money_text(abs(saved))
    share = f" ({abs(saved) / theirs:.0%})" if theirs else ""
    comparison = (
        f"{amount}{share} {'less' if saved > 0 else 'more'} {lost} than"
        if saved
        else f"the same {lost} as"
    )
    score = score_text(plan.instance, in_turn.objective)
    return f"{comparison} first come, first served, which scores {score}"


def _is_delayed(plan: Plan) -> NDArray[np.bool_]:
    """For more than the next step of the grid."""
    return plan.start_ticks > plan.instance.timetable.arrival


def _who_waits(plan: Plan) -> list[str]:
    clock, waiting = plan.instance.clock, plan.waiting_ticks
    order = np.argsort(-waiting, kind="stable")
    delayed = order[_is_delayed(plan)[order]].tolist()
    rows: list[tuple[str, ...]] = [
        (
            clock.duration_text(waiting[i]),
            clock.text(plan.start_ticks[i]),
            plan.quay[i],
            plan.instance.vessels[i].name or "",
        )
        for i in delayed[:_MOST_LISTED]
    ]
    if not rows:
        return []
    rows.insert(0, ("Waits", "Moors", "Quay", "Vessel"))
    if len(plan.instance.quays.extents) == 1:
        rows = [(*row[:2], *row[3:]) for row in rows]
    lines = [f"  {line}" for line in table_lines(rows, to_the_right=[0])]
    if len(delayed) > _MOST_LISTED:
        lines.append(f"  and {len(delayed) - _MOST_LISTED:,} more with shorter waits")
    return ["", *lines]


def summary(briefing: Briefing) -> str:
    lines = [f"{name:<16}{text}" for name, text in key_figures(briefing)]
    lines += _who_waits(briefing.plan)
    lines += risk_lines(briefing.risk) if briefing.risk else []
    for heading, listed in briefing.lists().items():
        shown = listed if heading == _CHANGES else listed[:_MOST_LISTED]
        lines += ["", heading, *(f"  {line}" for line in shown)]
        if len(shown) < len(listed):
            lines.append(f"  and {len(listed) - len(shown):,} more, which an HTML report lists")
    return "\n".join(lines)


def cause_of_holds(instance: Instance) -> str:
    causes = {
        "the tide": instance.tide,
        "a window": any(w.direction != "in" for w in instance.windows),
        "a ban": any(s.stops != "cargo" and s.direction != "in" for s in instance.stoppages),
        "other vessels": instance.traffic.ties_vessels,
    }
    *some, last = [cause for cause, applies in causes.items() if applies] or ["no reason"]
    return f"{', '.join(some)} or {last}" if some else last
