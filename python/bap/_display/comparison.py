"""A simulation's cases side by side, in words and as a chart."""

from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from bap._display.figures import score_text, table_lines
from bap._display.pictures import text_style
from bap._model.comparison import Comparison, mean_and_margin
from bap._values.values import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BETTER, _WORSE, _UNCLEAR = "#0b6e4f", "#b00020", "#56636e"
_LONGEST_LABEL = 40


def _verdict(difference: float, margin: float) -> str:
    if abs(difference) <= margin:
        return "no clear difference" if margin else "the same"
    return "better" if difference < 0 else "worse"


def comparison_summary(found: Comparison) -> str:
    def score(value: float, sign: str = "") -> str:
        return sign * (value > 0) + score_text(found.instance, value)

    rows = [
        ("Port", "Policy", "Objective", "Waiting a call", "Limits missed", "Against the first", "")
    ]
    for k, row in enumerate(found.rows()):
        difference, margin = mean_and_margin(found.scores[k] - found.scores[0])
        clock = found.instance.clock
        rows.append(
            (
                row["port"],
                row["policy"],
                f"{score(row['objective'])} ± {score(row['margin'])}",
                clock.duration_text(row["waiting"] / found.calls * clock.per_unit),
                figure(row["missed_limits"]) if found.misses.any() else "",
                f"{score(difference, '+')} ± {score(margin)}" if k else "",
                _verdict(difference, margin) if k else "",
            )
        )
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    lines = table_lines(
        list(zip(*columns, strict=True)), to_the_right=range(2, len(columns) - (len(rows) > 2))
    )
    runs = f"{found.scores.shape[1]:,} runs of {found.calls:,.0f} calls"
    return "\n".join(
        [*lines, "", f"Means over {runs}, the same for all; ± gives the 95% confidence interval."]
    )


def draw_comparison(found: Comparison, ax: "Axes") -> None:
    """Each run is a dot. With several cases, it is the difference from the first in that run."""
    is_paired, style = len(found.cases) > 1, text_style()
    unit = " (h)" * (found.instance.clock.style.dated and not found.instance.objective.demurrage)
    shown = range(is_paired, len(found.cases))
    for k in shown:
        values = found.scores[k] - found.scores[0] * is_paired
        mean, margin = mean_and_margin(values)
        verdict = _verdict(mean, margin) if is_paired else ""
        colour = {"better": _BETTER, "worse": _WORSE}.get(verdict, _UNCLEAR)
        ax.scatter(
            values,
            k + np.linspace(0.12, 0.3, len(values)),
            s=12,
            color=colour,
            alpha=0.35,
            linewidths=0,
        )
        ax.errorbar(mean, k, xerr=margin, fmt="o", color=colour, capsize=5, linewidth=2)
        text = " ± ".join(score_text(found.instance, value) for value in (mean, margin))
        text = "+" * (is_paired and mean > 0) + text
        place: dict[str, Any] = {"ha": "center", "va": "bottom", "color": colour}
        ax.text(
            mean,
            k - 0.1,
            text + f", {verdict}" * is_paired,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
            **place,
            **style,
        )
    ax.set_yticks(list(shown), [shorten(found.label(k), _LONGEST_LABEL) for k in shown], **style)
    ax.set_ylim(len(found.cases) - 0.4, shown[0] - 0.6)
    ax.margins(x=0.15)
    ax.grid(axis="x", alpha=0.3)
    title = f"{found.scores.shape[1]:,} runs of {found.calls:,.0f} calls"
    if is_paired:
        ax.axvline(0, color="#1d2730", linewidth=1, zorder=1)
        base = score_text(found.instance, found.scores[0].mean())
        first = shorten(found.label(0), _LONGEST_LABEL)
        title = f"Against “{first}”, which scores {base}\n{title}"
    ax.set_title(title, loc="left", **style)
    what = "Difference in the objective" if is_paired else "Objective"
    ax.set_xlabel(f"{what}{unit}: each run, and the mean with its 95% confidence interval")
