"""Judges a plan, or a plan file whose rows may not even match the vessels."""

from collections.abc import Mapping

from bap._check import violations
from bap._errors import InputError
from bap._instance import Instance, require_instance
from bap._io import read_plan
from bap._io.cells import Spelling
from bap._io.files import PathLike
from bap._plan import Plan
from bap._result import Result, plan_of
from bap._values import fold


def check(instance: Instance, plan: Plan | Result | PathLike) -> list[str]:
    """The rules that a plan breaks, in words; empty when it is valid.

    The checker shares no code with any solver, and works from the exact lengths and times.

    Parameters
    ----------
    plan
        A plan, a result, or the path of a plan file.
    """
    require_instance(instance)
    if not isinstance(plan, Plan | Result):
        return check_file(instance, plan, Spelling(), {})[0]
    try:
        return violations(instance, plan_of(plan)._on(instance))
    except InputError as error:
        return [f"the plan is not for this instance: {problem}" for problem in error.problems]


def check_file(
    instance: Instance, path: PathLike, spelling: Spelling, columns: Mapping[str, str]
) -> tuple[list[str], Plan]:
    """The violations, and the plan of the vessels that the file does place."""
    rows = read_plan.read_berthings(path, instance, spelling, columns)
    matched = read_plan.match_berthings(instance, rows)
    found = read_plan.mismatches(instance, rows, matched) + read_plan.stale_ends(instance, matched)
    quays = {fold(name) for name in instance._quays.sections}
    placed = {
        i: row
        for i, row in matched.items()
        if (fold(row.quay) in quays if row.quay else len(quays) == 1)
    }
    starts = [instance._clock.time(row.start) for row in placed.values()]
    if len(placed) < len(instance.vessels):
        instance = instance.replace(vessels=[instance.vessels[i] for i in placed])
    plan = Plan(
        instance,
        starts,
        [row.low for row in placed.values()],
        quay=[row.quay for row in placed.values()],
    )
    return found + violations(instance, plan, list(placed)), plan
