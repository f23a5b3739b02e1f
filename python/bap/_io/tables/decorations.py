"""Takes out of a grid what is on the sheet for the eye: merges, remarks, headings and totals."""

import re
from bisect import bisect_left, bisect_right
from typing import Any

from bap._io.cells.vocabulary import RULE_VERBS, RULE_WORDS, TOTALS, UNITS, phrases, plain, tokens
from bap._io.formats.table import is_empty, line_of
from bap._io.tables.account import is_trusted
from bap._io.tables.grid import Grid, cell_at, some_of
from bap._io.tables.slid_rows import mark_rows_of_odd_length
from bap._values.errors import quoted

_OVERFULL = (
    "has more cells than the header; put quotes round values that contain the separator, or give "
    "every column a header"
)
_DIGIT = re.compile(r"\d")
_TOTAL = re.compile(rf"({'|'.join(map(re.escape, sorted(TOTALS)))})\b.{{0,20}}")
_FIGURE = re.compile(r"\s*[-+]?[\d.,]+\s*")


def clear_clutter(grid: Grid) -> None:
    if not grid.table.headed:
        _fill_merged_cells(grid)
        _set_remarks_aside(grid)
    _drop_lines_of_text(grid)
    mark_rows_of_odd_length(grid)


def _fill_merged_cells(grid: Grid) -> None:
    """A cell that is merged downward holds for all its rows."""
    if not grid.table.merged:
        return
    numbers = [number for number, _ in grid.rows]
    used = {column.place for column in grid.columns.values()}
    filled: dict[int, list[Any]] = {}
    reach: dict[int, int] = {}
    for merge in sorted(grid.table.merged):
        first, place = bisect_left(numbers, merge.first_row), merge.first_column
        if numbers[first : first + 1] != [merge.first_row] or reach.get(place, 0) > first:
            continue  # it begins in the header or an empty row, or within another
        value = cell_at(grid.rows[first][1], place)
        reach[place] = bisect_right(numbers, merge.last_row)
        for index in range(first + 1, reach[place] if place < len(grid.header) else 0):
            cells = filled.setdefault(index, list(grid.rows[index][1]))
            cells += [None] * (place + 1 - len(cells))
            cells[place] = value
    # A row that says nothing of its own is the second line of the call above.
    grid.rows = [
        (number, filled.get(index, cells))
        for index, (number, cells) in enumerate(grid.rows)
        if index not in filled or not all(is_empty(cell_at(cells, place)) for place in used)
    ]


def _set_remarks_aside(grid: Grid) -> None:
    """Cells beyond the header are remarks, unless a stray separator may have pushed them there."""
    width = 1 + max(k for k, cell in enumerate(grid.header) if not is_empty(cell))
    last_is_figure = any(
        c.place == width - 1 and c.kind not in ("text", "list") for c in grid.columns.values()
    )
    remarks = []
    for number, cells in grid.rows:
        beyond = cells[width:]
        if not beyond or all(map(is_empty, beyond)):
            continue
        figure = isinstance(beyond[0], str) and bool(_FIGURE.fullmatch(beyond[0]))
        if len(cells) <= len(grid.header):
            slipped = figure and grid.table.decimal is not None
        else:
            slipped = figure or not (last_is_figure or is_empty(beyond[0]))
        if slipped and grid.table.separated:
            grid.slid[number] = _OVERFULL
        elif not all(map(is_empty, cells[len(grid.header) :])):
            remarks.append((number, next(cell for cell in beyond if not is_empty(cell))))
    if remarks:
        grid.remarks += [str(cell) for _, cell in remarks]
        listed = some_of((f"{quoted(str(cell))} in row {number}" for number, cell in remarks), 5)
        grid.note(f"cells beside the table have no header and are skipped: {listed}")


def _drop_lines_of_text(grid: Grid) -> None:
    """Footnotes, the headings of sections, and rows of totals."""
    columns = grid.columns.values()
    times = [column.place for column in columns if column.kind == "time"]
    figures = [column.place for column in columns if column.kind not in ("text", "list")]
    if not figures:
        return
    codes = [column.place for column in columns if column.field in ("imo", "call_id")]
    kept = []
    for row in grid.rows:
        number, cells = row
        if (
            times
            and _has_digit(cell_at(cells, times[0]))
            and not is_empty(cell_at(cells, figures[-1]))
        ):
            kept.append(row)
            continue
        filled = [cell for cell in cells if not is_empty(cell)]
        first = filled[0] if filled else None
        if not isinstance(first, str) or grid.table.row_word != "row":
            kept.append(row)
        elif _is_total(first, [cell_at(cells, place) for place in times]):
            grid.note(f"row {number} is skipped as a row of totals")
        elif (
            (times or (_is_a_sentence(first) and not is_trusted(grid.table.source)))
            and _is_text(filled, [cell_at(cells, place) for place in (*figures, *codes)])
            and not _is_like_another(grid, cells)
        ):
            grid.text_lines[number] = line_of(filled)
        else:
            kept.append(row)
    if lines := [f"{quoted(text)} in row {number}" for number, text in grid.text_lines.items()]:
        grid.note(f"skipped as text: {some_of(lines, 20)}")
    grid.rows = kept


def _is_like_another(grid: Grid, cells: list[Any]) -> bool:
    """A row that begins as others do, and has a name of its own, is one of them."""
    name = grid.columns.get("name")
    if name is None or name.place == 0 or is_empty(cell_at(cells, name.place)):
        return False
    return not is_empty(cells[0]) and grid.sample(0).count(cells[0]) > 1


def _has_digit(cell: object) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(_DIGIT.search(cell)))


def _is_total(first: str, times: list[Any]) -> bool:
    """A ship may be called Total, but it has a time of its own; a quay, Total Terminal."""
    if not _TOTAL.fullmatch(plain(first)):
        return False
    return all(is_empty(c) or c is first for c in times) if times else len(first.split()) == 1


def _is_a_sentence(text: str) -> bool:
    """In a table without times, a lone cell may as well name a berth without limits."""
    words = tokens(text[:200])
    if len(words) > 5 or re.match(r"\s*(?:[*#]|[^\W\d_]{3,}:)", text):
        return True
    is_in_a_unit = words[-2:-1] == ["in"] and words[-1] in UNITS
    return is_in_a_unit or (
        len(words) > 2 and bool(phrases(text[:200]) & (RULE_WORDS | RULE_VERBS))
    )


def _is_text(filled: list[Any], figures: list[Any]) -> bool:
    """Words alone, a label such as "Issued:" with its value, or a sentence cut at its commas."""
    first = filled[0].strip()
    if len(filled) == 1:
        return bool(re.search(r"[^\W\d_]{2}|^[-=*_]+$", first))
    labelled = re.match(r"[^\W\d_][^\d:]*:|[*#]", first)
    if labelled and len(filled) == 2:
        return True
    return bool(labelled or len(first.split()) > 4) and not any(
        _has_digit(cell) and cell is not filled[0] and len(str(cell).split()) < 3
        for cell in figures
    )
