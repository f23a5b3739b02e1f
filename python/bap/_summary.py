"""A plan in the words and figures that a planner looks for."""

from collections.abc import Sequence

import numpy as np

from bap._decode import first_come_first_served
from bap._plan import Plan
from bap._values import figure

_MOST_LISTED = 20


def score_text(plan: Plan, score: float) -> str:
    return figure(score).replace(",", "") + (" h" if plan.instance._clock.style.dated else "")


def key_figures(plan: Plan) -> list[tuple[str, str]]:
    instance, clock = plan.instance, plan.instance._clock
    terms = [
        name if weight == 1 else f"{weight:g} x {name}"
        for name, weight in vars(instance.objective).items()
        if weight
    ]
    figures = [("Objective", f"{score_text(plan, plan.objective)} ({' + '.join(terms) or 'none'})")]
    if not instance.vessels:
        return [*figures, ("Vessels", "none")]
    waiting = plan._waiting_ticks
    delayed = f"{np.count_nonzero(waiting > 0):,} of {len(waiting):,} vessels wait"
    figures.append(("Waiting", f"{clock.duration_text(waiting.sum())} in all; {delayed}"))
    if np.isfinite(instance._timetable.due).any():
        late = instance._timetable.tardiness(plan._ticks)
        tardy = f"{np.count_nonzero(late):,} leave after they are due"
        figures.append(("Tardiness", f"{clock.duration_text(late.sum())} in all; {tardy}"))
    figures.append(("Last departure", clock.text(plan._end_ticks.max())))
    figures.append(("Quay use", _quay_use(plan)))
    if (in_turn := first_come_first_served(instance)) is not None:
        figures.append(("Gain", _gain(plan, in_turn)))
    return figures


def _quay_use(plan: Plan) -> str:
    """The share of each quay that is taken, from first arrival to last departure."""
    instance = plan.instance
    period = max(1.0, plan._end_ticks.max() - instance._timetable.arrival.min())
    taken = dict.fromkeys(instance._quays.sections, 0.0)
    for vessel, quay, stay in zip(
        instance.vessels, plan.quay, instance._timetable.handling.tolist(), strict=True
    ):
        taken[quay] += vessel.length * stay
    shares = {
        name: taken[name] / period / sum(s.to_position - s.from_position for s in sections)
        for name, sections in instance._quays.sections.items()
    }
    named = len(shares) > 1
    return ", ".join(f"{name} " * named + f"{share:.0%}" for name, share in shares.items())


def _gain(plan: Plan, in_turn: Plan) -> str:
    text = plan.instance._clock.duration_text
    theirs = in_turn._waiting_ticks.sum()
    saved = theirs - plan._waiting_ticks.sum()
    share = f" ({abs(saved) / theirs:.0%})" if theirs else ""
    waiting = (
        f"{text(abs(saved))}{share} {'less' if saved > 0 else 'more'} waiting than"
        if saved
        else "the same waiting as"
    )
    return f"{waiting} first come, first served, which scores {score_text(plan, in_turn.objective)}"


def _who_waits(plan: Plan) -> list[str]:
    clock, waiting = plan.instance._clock, plan._waiting_ticks
    delayed = [i for i in np.argsort(-waiting, kind="stable").tolist() if waiting[i] > 0]
    rows = [
        (
            clock.duration_text(waiting[i]),
            clock.text(plan._ticks[i]),
            plan.quay[i],
            plan.instance.vessels[i].name or "",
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


def summary(plan: Plan, more: Sequence[tuple[str, str]] = (), changes: Sequence[str] = ()) -> str:
    lines = [f"{name:<16}{text}" for name, text in [*key_figures(plan), *more]]
    lines += _who_waits(plan)
    if changes:
        lines += ["", "Changes", *(f"  {change}" for change in changes)]
    return "\n".join(lines)
