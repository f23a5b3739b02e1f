"""Plans and simulations as the bytes of a file."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bap._check.judge import violations
from bap._display.comparison import draw_comparison
from bap._display.extract import extract
from bap._display.pictures import A4, LARGE, PICTURES, SMALL, picture_bytes
from bap._display.report import report_html
from bap._display.summary import Briefing, invalidity
from bap._display.table_pages import sheets_of, table_pages
from bap._display.time_space import draw_plan
from bap._io.calls.own_columns import with_own_columns
from bap._io.formats.source import FORMAT_VERSION, open_source
from bap._io.formats.workbook import workbook_bytes
from bap._io.saved.read_plan import PLAN_FORMAT
from bap._io.saved.rows import grid_of, json_bytes, table_bytes
from bap._io.tables.schemas import PLAN
from bap._model.checksum import checksum
from bap._model.comparison import COMPARISON_COLUMNS
from bap._model.movements import MOVEMENT_COLUMNS, has_movement_list, movement_rows
from bap._model.plan import COLUMNS, Plan
from bap._results.result import Result, briefing_of, plan_of
from bap._results.risk import spread_of
from bap._results.simulation import Simulation, comparison_of
from bap._rules.cranes import DUTY_COLUMNS, duty_rows
from bap._rules.rule import Rows
from bap._values.errors import InputError

PLAN_SUFFIXES = (".csv", ".xlsx", ".json", ".html", *PICTURES)
SIMULATION_SUFFIXES = (".csv", ".xlsx", ".json", *PICTURES)
_SIMULATION_FORMAT = "bap-simulation"
_NOT_VALID, _MOST_IN_A_ROW = "This plan is not valid.", 5
_WIDEST = 4  # in sheets; a plan of more is drawn as an overview


def simulation_bytes(simulation: Simulation, suffix: str) -> bytes:
    found, rows = comparison_of(simulation), simulation.rows()
    if suffix in PICTURES:
        return picture_bytes(
            [partial(draw_comparison, found)], (SMALL[0], 1.8 + 0.8 * len(rows)), suffix
        )
    if suffix == ".csv":
        return table_bytes(rows, COMPARISON_COLUMNS)
    runs = [
        {"run": run, **case._asdict(), "objective": score}
        for case, scores in zip(found.cases, found.scores.tolist(), strict=True)
        for run, score in enumerate(scores, 1)
    ]
    if suffix == ".xlsx":
        return workbook_bytes(
            {"cases": grid_of(rows, COMPARISON_COLUMNS), "runs": grid_of(runs, ())}
        )
    return json_bytes(_SIMULATION_FORMAT, 1, {"cases": rows, "runs": runs})


def is_a_simulation(path: Path) -> bool:
    with suppress(InputError):
        source = open_source(path, PLAN, None)
        if source.document is not None:
            return source.document.get("format") == _SIMULATION_FORMAT
        table = source.only or source.sheets.get("cases")
        return bool(table and table.rows and tuple(table.rows[0][1]) == COMPARISON_COLUMNS)
    return False


def _chart_bytes(briefing: Briefing, suffix: str, with_table: bool) -> bytes:
    """A long plan gets further pages in a PDF, and else a wider picture."""
    draw, sheets = partial(draw_plan, briefing), sheets_of(briefing.plan)
    if suffix == ".pdf":
        pages = [draw, *(partial(draw, period=sheet) for sheet in sheets)]
        tables = table_pages(briefing) if with_table else ()
        return picture_bytes([*pages, *tables], A4, suffix, for_print=True)
    width = LARGE[0] * (len(sheets) if 1 < len(sheets) <= _WIDEST else 1)
    return picture_bytes([draw], (width, LARGE[1]), suffix)


def plan_bytes(
    briefing: Briefing,
    suffix: str,
    only: Mapping[str, str] | None,
    *,
    with_table: bool = False,
    run: Mapping[str, Any] | None = None,
    is_checked: bool = False,
) -> bytes:
    """In any format but JSON, which also tells of the instance and the run.

    A PDF has the table too if there are own columns to carry, or if that is asked for. A
    solver's plan `is_checked`, which a large table need not wait for again.
    """
    if not (is_checked and suffix in (".csv", ".xlsx")):
        briefing = replace(briefing, violations=violations(briefing.plan))
    if only is not None:
        briefing = extract(briefing, only)
    plan = briefing.plan
    if suffix in PICTURES:
        return _chart_bytes(
            briefing, suffix, with_table or any(v.details for v in plan.instance.vessels)
        )
    if suffix == ".html":
        return report_html(briefing).encode()
    if suffix == ".csv":
        return table_bytes(_rows(briefing), COLUMNS)
    sheets = {"plan": grid_of(_rows(briefing), COLUMNS)}
    if briefing.violations:  # first, so that the workbook opens on it
        found = [[violation.message] for violation in briefing.violations]
        sheets = {"not valid": [[invalidity(briefing.violations)], *found], **sheets}
    if has_movement_list(plan.instance):
        sheets["movements"] = grid_of(movement_rows(plan), MOVEMENT_COLUMNS)
    if plan.cranes.any():
        sheets["cranes"] = grid_of(duty_rows(plan), DUTY_COLUMNS)
    if run is not None and only is None:
        # A cell keeps only 15 digits of a number.
        exact = {**run, "seed": str(run["seed"])} if (run["seed"] or 0) >= 10**15 else run
        sheets["run"] = [["setting", "value"], *map(list, exact.items())]
    return workbook_bytes(sheets)


def _run_of(result: Result) -> dict[str, Any]:
    """What it takes to get this result again."""
    listed = result.plan.instance.provenance.listed or result.plan.instance
    known = {"version": result.version, "checksum": checksum(listed)}
    return known | {"method": result.method, "seed": result.seed, **result.budget}


def _rows(briefing: Briefing) -> Rows:
    rows = briefing.plan.rows()
    if briefing.risk is not None:
        rows = [row | more for row, more in zip(rows, briefing.risk.rows(), strict=True)]
    if briefing.violations:
        broken: dict[int, list[str]] = defaultdict(list)
        for violation in briefing.violations:
            for i in violation.vessels:
                broken[i].append(violation.message)
        told = (
            " ".join([_NOT_VALID, "; ".join(broken[i][:_MOST_IN_A_ROW])]).strip()
            for i in range(len(rows))
        )
        rows = [row | {"violations": text} for row, text in zip(rows, told, strict=True)]
    rows = with_own_columns(rows, briefing.plan.instance.vessels)
    return [*rows, *briefing.unlisted]


def _plan_json(item: Plan | Result, briefing: Briefing, only: Mapping[str, str] | None) -> bytes:
    figures: dict[str, object] = {"objective": briefing.plan.objective}
    if isinstance(item, Result):
        figures |= {"lower_bound": item.lower_bound, "status": item.status, "run": _run_of(item)}
        if (risk := item.risk) is not None:
            figures |= {"expected_objective": risk.objective.mean(), "policy": risk.policy}
    if not isinstance(item, Result):
        briefing = replace(briefing, violations=violations(briefing.plan))
    if only is not None:
        figures, briefing = {}, extract(briefing, only)
    if briefing.violations:
        figures |= {"valid": False, "violations": [*map(str, briefing.violations)]}
    return json_bytes(PLAN_FORMAT, FORMAT_VERSION, {**figures, "plan": _rows(briefing)})


def result_bytes(item: Plan | Result, suffix: str, only: Mapping[str, str] | None) -> bytes:
    if suffix == ".html":
        return plan_bytes(briefing_of(item), suffix, only)
    # The others need no comparison with first come, first served, which takes time.
    plan = plan_of(item)
    risk = item.risk if isinstance(item, Result) and suffix not in PICTURES else None
    briefing = Briefing(
        plan,
        None,
        revision=plan.revision,
        risk=spread_of(risk) if risk else None,
        unlisted=plan.instance.provenance.unlisted,
    )
    if suffix == ".json":
        return _plan_json(item, briefing, only)
    run = _run_of(item) if isinstance(item, Result) and suffix == ".xlsx" else None
    return plan_bytes(briefing, suffix, only, run=run, is_checked=isinstance(item, Result))
