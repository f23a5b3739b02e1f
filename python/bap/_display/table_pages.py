"""The pages of a PDF: a long plan cut into periods, and its table."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from bap._display.pictures import text_style
from bap._display.plan_table import plan_columns
from bap._display.summary import Briefing
from bap._model.plan import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_ROWS, _LETTERS, _LONGEST = 32, 165, 44  # of a page, of its line, and of a cell
_MOST_CELLS = 20_000  # each takes a millisecond

_Column = tuple[int, list[str]]  # its width in letters; its heading and cells

Period = tuple[float, float]  # in ticks

_STAYS_ACROSS = 16  # a usual stay is then wide enough for a name
_MOST_SHEETS = 40


def table_pages(briefing: Briefing) -> Iterator[Callable[["Axes"], None]]:
    """Columns that do not fit go on a further page, with the names again. None for a huge plan."""
    order = briefing.plan.start_ticks.argsort(kind="stable").tolist()
    table = plan_columns(briefing.plan, briefing.revision)
    for first in range(0, len(order) * (len(order) * len(table) <= _MOST_CELLS), _ROWS):
        rows = order[first : first + _ROWS]
        names, *others = (_column(head, [cells[i] for i in rows]) for head, cells in table.items())
        page = [names]
        for column in others:
            if sum(width for width, _ in (*page, column)) > _LETTERS:
                yield partial(_draw, page)
                page = [names]
            page.append(column)
        yield partial(_draw, page)


def _column(heading: str, cells: list[str]) -> _Column:
    texts = [t if len(t) <= _LONGEST else t[: _LONGEST - 1] + "…" for t in (heading, *cells)]
    return 2 + max(sum(1 + (ord(letter) > 0x2E7F) for letter in text) for text in texts), texts


def _draw(columns: list[_Column], ax: "Axes") -> None:
    ax.set(xlim=(0, _LETTERS), ylim=(_ROWS + 0.5, -0.5))
    ax.set_axis_off()
    ax.axhspan(-0.5, 0.5, color="#f1f4f7")
    ax.hlines([row + 0.5 for row in range(len(columns[0][1]))], 0, _LETTERS, "#dde2e7", lw=0.6)
    left, style = 0.5, text_style()
    for width, texts in columns:
        for row, text in enumerate(texts):
            weight = "normal" if row else "bold"
            ax.text(left, row, text, size=7.5, va="center", weight=weight, in_layout=False, **style)
        left += width


def sheets_of(plan: Plan) -> list[Period]:
    """None if the plan fits on one, or would need too many. Empty periods are skipped."""
    if not len(plan.start_ticks):
        return []
    first, last = (
        min(plan.instance.timetable.arrival.min(), plan.start_ticks.min()),
        plan.end_ticks.max(),
    )
    count = math.ceil(
        (last - first) / (_STAYS_ACROSS * np.median(plan.end_ticks - plan.start_ticks))
    )
    if not 1 < count <= _MOST_SHEETS:
        return []
    periods = pairwise(np.linspace(first, last, count + 1).tolist())
    return [(a, b) for a, b in periods if ((plan.start_ticks < b) & (plan.end_ticks > a)).any()]
