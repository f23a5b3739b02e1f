"""A plan's risk in words."""

from collections.abc import Sequence

import numpy as np

from bap._display.figures import score_text, table_lines
from bap._model.outcomes import Spread, likely_range

_MOST_LISTED = 20
RISK_NOTE = (
    "A range holds 80% of the futures. The risks are the chances of leaving after the due time, "
    "and of missing the planned tide or window. A vessel with a time to arrive by can slow down."
)
_HEADINGS = (
    "Vessel",
    "Likely moors",
    "Likely leaves",
    "Late risk",
    "Tide risk",
    "Delayed by",
    "Arrive by",
)


def risk_figures(spread: Spread) -> list[tuple[str, str]]:
    found, instance = spread.outcomes, spread.plan.instance
    mean, low, high = (
        score_text(instance, x) for x in (found.score.mean(), *likely_range(found.score))
    )
    text = f"{mean} on average over {len(found.score):,} futures; {low} to {high} in 80% of them"
    if found.misses.any():
        text += f"; a pin or a hard limit is missed in {chance_text((found.misses > 0).mean())}"
    return [("With delays", text), ("That holds if", spread.policy)]


def chance_text(chance: float) -> str:
    return "<1%" if 0 < chance < 0.005 else ">99%" if 0.995 <= chance < 1 else f"{chance:.0%}"


def risk_columns(spread: Spread) -> dict[str, list[str]]:
    """By heading, a cell for each vessel."""
    instance = spread.plan.instance
    text = instance.clock.short_text

    def spans(ends: Sequence[Sequence[int]]) -> list[str]:
        return [" to ".join(dict.fromkeys(map(text, pair))) for pair in zip(*ends, strict=True)]

    def culprit(i: int, cause: int | None) -> str:
        return (
            "" if cause is None else "itself" if cause == i else instance.vessels[cause].name or ""
        )

    can_slow = spread.arrive_by > instance.timetable.exact_arrival
    columns = (
        [vessel.name or "" for vessel in instance.vessels],
        spans(spread.starts.tolist()),
        spans(spread.ends.tolist()),
        *(
            [chance_text(p) if p else "" for p in own.tolist()]
            for own in (spread.late_chance, spread.tide_chance)
        ),
        [culprit(i, cause) for i, cause in enumerate(spread.cause)],
        [
            text(time) if slows else ""
            for time, slows in zip(spread.arrive_by.tolist(), can_slow, strict=True)
        ],
    )
    return dict(zip(_HEADINGS, columns, strict=True))


def risk_lines(spread: Spread) -> list[str]:
    """Of the vessels that have yet to leave: first those that may miss, then the least certain."""
    width, chance = np.ptp(spread.ends, axis=0), np.maximum(spread.late_chance, spread.tide_chance)
    ranked = [i for i in np.lexsort((-width, -chance)).tolist() if width[i] or chance[i]]
    if not ranked:
        return []
    shown = ranked[:_MOST_LISTED]
    cells = [[name, *(own[i] for i in shown)] for name, own in risk_columns(spread).items()]
    lines = table_lines(list(zip(*(column for column in cells if any(column[1:])), strict=True)))
    more = [f"and {len(ranked) - len(shown):,} more, which the files list"] * (
        len(shown) < len(ranked)
    )
    return ["", "Risk (80% ranges)", *(f"  {line}" for line in (*lines, *more))]


def risk_summary(spread: Spread) -> str:
    return "\n".join(
        [*(f"{name:<16}{text}" for name, text in risk_figures(spread)), *risk_lines(spread)]
    )
