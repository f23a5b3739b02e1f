"""From plans and instances to files."""

from functools import partial
from pathlib import Path

from bap._check.judge import violations
from bap._display.comparison import draw_comparison
from bap._display.pictures import A4, LARGE, PICTURES, SMALL, picture_bytes
from bap._display.report import report_html
from bap._display.sheets import sheets_of
from bap._display.time_space import draw_plan
from bap._io.files import PathLike, as_path, check_output, write_atomically, writing
from bap._io.read_plan import PLAN_FORMAT
from bap._io.saved_instance import format_version, instance_bytes
from bap._io.saved_rows import grid_of, json_bytes, table_bytes
from bap._io.tables.workbook import workbook_bytes
from bap._model.comparison import COMPARISON_COLUMNS
from bap._model.crane_duties import DUTY_COLUMNS, duty_rows
from bap._model.movements import MOVEMENT_COLUMNS, has_movement_list
from bap._model.schedule import COLUMNS
from bap._objects.instance import Instance, provenance_of
from bap._objects.plan import Plan, revision_of, schedule_of
from bap._objects.result import Result, briefing_of, plan_of
from bap._objects.simulation import Simulation, comparison_of, paths_of

PLAN_SUFFIXES = (".csv", ".xlsx", ".json", ".html", *PICTURES)
INSTANCE_SUFFIXES = (".json", ".xlsx")
SIMULATION_SUFFIXES = (".csv", ".xlsx", ".json", *PICTURES)
_WIDEST = 4  # in sheets; a plan of more is drawn as an overview


def write(item: Plan | Result | Instance | Simulation, path: PathLike) -> None:
    """Save a plan, a result or an instance, in the format that the name ends in.

    The write is atomic, and never replaces a file that the instance was read from.

    Parameters
    ----------
    item, path
        A plan or result goes to ``.csv``, ``.xlsx`` or ``.json`` (for `read_plan`), to an ``.html``
        report, or to a chart as ``.png``, ``.svg`` or ``.pdf``. An instance goes to ``.json`` or
        ``.xlsx`` (for `read`). A simulation goes to a table or a chart. A result that was planned
        with delays has its risk in the tables and the report.
    """
    target = as_path(path)
    with writing(target):  # a workbook is made in temporary files
        if isinstance(item, Instance):
            check_output(target, INSTANCE_SUFFIXES, provenance_of(item).paths)
            data = instance_bytes(item, target.suffix.lower())
        elif isinstance(item, Simulation):
            check_output(target, SIMULATION_SUFFIXES, paths_of(item))
            data = _simulation_bytes(item, target.suffix.lower())
        else:
            check_output(target, PLAN_SUFFIXES, provenance_of(plan_of(item).instance).paths)
            data = _plan_bytes(item, target)
    write_atomically(target, data)


def _simulation_bytes(simulation: Simulation, suffix: str) -> bytes:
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
    return json_bytes("bap-simulation", 1, {"cases": rows, "runs": runs})


def _chart_bytes(plan: Plan, suffix: str) -> bytes:
    """A long plan gets further pages in a PDF, and else a wider picture."""
    draw = partial(draw_plan, schedule_of(plan), revision_of(plan), violations(schedule_of(plan)))
    sheets = sheets_of(schedule_of(plan))
    if suffix == ".pdf":
        pages = [draw, *(partial(draw, period=sheet) for sheet in sheets)]
        return picture_bytes(pages, A4, suffix, for_print=True)
    width = LARGE[0] * (len(sheets) if 1 < len(sheets) <= _WIDEST else 1)
    return picture_bytes([draw], (width, LARGE[1]), suffix)


def _plan_bytes(item: Plan | Result, target: Path) -> bytes:
    plan, suffix = plan_of(item), target.suffix.lower()
    if suffix in PICTURES:
        return _chart_bytes(plan, suffix)
    if suffix == ".html":
        return report_html(briefing_of(item), violations(schedule_of(plan))).encode()
    rows, risk = plan.rows(), item.risk if isinstance(item, Result) else None
    if risk is not None:
        rows = [row | more for row, more in zip(rows, risk.rows(), strict=True)]
    if suffix == ".xlsx":
        sheets = {"plan": grid_of(rows, COLUMNS)}
        if has_movement_list(schedule_of(plan).scenario):
            sheets["movements"] = grid_of(plan.movements(), MOVEMENT_COLUMNS)
        if plan.cranes.any():
            sheets["cranes"] = grid_of(duty_rows(schedule_of(plan)), DUTY_COLUMNS)
        return workbook_bytes(sheets)
    if suffix == ".csv":
        return table_bytes(rows, COLUMNS)
    quality: dict[str, object] = (
        {"lower_bound": item.lower_bound, "status": item.status} if isinstance(item, Result) else {}
    )
    if risk is not None:
        quality |= {"expected_objective": risk.objective.mean(), "policy": risk.policy}
    return json_bytes(
        PLAN_FORMAT,
        3 if schedule_of(plan).spells else format_version(plan.instance),
        {"objective": plan.objective, **quality, "plan": rows},
    )
