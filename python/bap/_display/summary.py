"""A plan in the words and figures that a planner looks for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bap._model.scenario import Scenario
from bap._model.schedule import Schedule
from bap._model.values import figure

_MOST_LISTED = 20


@dataclass(frozen=True)
class Briefing:
    """All that a summary or a report tells."""

    plan: Schedule
    in_turn: Schedule | None  # first come, first served
    quality: Sequence[tuple[str, str]] = ()
    changes: Sequence[str] = ()


def score_text(scenario: Scenario, score: float) -> str:
    return figure(score).replace(",", "") + (" h" if scenario.clock.style.dated else "")


def key_figures(briefing: Briefing) -> list[tuple[str, str]]:
    return [*_figures(briefing.plan, briefing.in_turn), *briefing.quality]


def _figures(plan: Schedule, in_turn: Schedule | None) -> list[tuple[str, str]]:
    scenario, clock = plan.scenario, plan.scenario.clock
    terms = [
        name if weight == 1 else f"{weight:g} x {name}"
        for name, weight in vars(scenario.objective).items()
        if weight
    ]
    figures = [
        ("Objective", f"{score_text(plan.scenario, plan.score)} ({' + '.join(terms) or 'none'})")
    ]
    if not scenario.vessels:
        return [*figures, ("Vessels", "none")]
    waiting = plan.waiting
    delayed = f"{np.count_nonzero(waiting > 0):,} of {len(waiting):,} vessels wait"
    figures.append(("Waiting", f"{clock.duration_text(waiting.sum())} in all; {delayed}"))
    if np.isfinite(scenario.timetable.due).any():
        late = scenario.timetable.tardiness(plan.start)
        tardy = f"{np.count_nonzero(late):,} leave after they are due"
        figures.append(("Tardiness", f"{clock.duration_text(late.sum())} in all; {tardy}"))
    figures.append(("Last departure", clock.text(plan.end.max())))
    figures.append(("Quay use", _quay_use(plan)))
    if in_turn is not None:
        figures.append(("Gain", _gain(plan, in_turn)))
    return figures


def _quay_use(plan: Schedule) -> str:
    """The share of each quay that is taken, from first arrival to last departure."""
    scenario = plan.scenario
    period = max(1.0, plan.end.max() - scenario.timetable.arrival.min())
    taken = dict.fromkeys(scenario.quays.sections, 0.0)
    for vessel, quay, stay in zip(
        scenario.vessels, plan.quay, scenario.timetable.handling.tolist(), strict=True
    ):
        taken[quay] += vessel.length * stay
    shares = {
        name: taken[name] / period / sum(s.to_position - s.from_position for s in sections)
        for name, sections in scenario.quays.sections.items()
    }
    named = len(shares) > 1
    return ", ".join(f"{name} " * named + f"{share:.0%}" for name, share in shares.items())


def _gain(plan: Schedule, in_turn: Schedule) -> str:
    text = plan.scenario.clock.duration_text
    theirs = in_turn.waiting.sum()
    saved = theirs - plan.waiting.sum()
    share = f" ({abs(saved) / theirs:.0%})" if theirs else ""
    waiting = (
        f"{text(abs(saved))}{share} {'less' if saved > 0 else 'more'} waiting than"
        if saved
        else "the same waiting as"
    )
    score = score_text(plan.scenario, in_turn.score)
    return f"{waiting} first come, first served, which scores {score}"


def _who_waits(plan: Schedule) -> list[str]:
    clock, waiting = plan.scenario.clock, plan.waiting
    delayed = [i for i in np.argsort(-waiting, kind="stable").tolist() if waiting[i] > 0]
    rows = [
        (
            clock.duration_text(waiting[i]),
            clock.text(plan.start[i]),
            plan.quay[i],
            plan.scenario.vessels[i].name or "",
        )
        for i in delayed[:_MOST_LISTED]
    ]
    if not rows:
        return []
    rows.insert(0, ("Waits", "Moors", "Quay", "Vessel"))
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    lines = [
        f"  {w:>{widths[0]}}  {m:<{widths[1]}}  {q:<{widths[2]}}  {name}" for w, m, q, name in rows
    ]
    if len(delayed) > _MOST_LISTED:
        lines.append(f"  and {len(delayed) - _MOST_LISTED:,} more with shorter waits")
    return ["", *lines]


def summary(briefing: Briefing) -> str:
    lines = [f"{name:<16}{text}" for name, text in key_figures(briefing)]
    lines += _who_waits(briefing.plan)
    if briefing.changes:
        lines += ["", "Changes", *(f"  {change}" for change in briefing.changes)]
    return "\n".join(lines)
