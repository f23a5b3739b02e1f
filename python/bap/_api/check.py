"""`check` and `violations`: hand a plan, or the rows of its file, to the judge."""

from bap._check import judge
from bap._check.rows import mismatches, stale_ends
from bap._io.cells.cells import Spelling
from bap._io.files import PathLike
from bap._io.saved.read_plan import read_berthings, with_stays_of, with_unlisted
from bap._model.berthing import Berthing, berthings_of, on_this_clock, plan_of_berthings
from bap._model.instance import Instance, checked_instance
from bap._model.matching import match_berthings
from bap._model.plan import Plan
from bap._model.violation import Violation
from bap._results.result import Result, plan_of
from bap._rules.links import among_themselves
from bap._values.errors import InputError
from bap._values.values import fold


def check(instance: Instance, plan: Plan | Result | PathLike) -> list[str]:
    """The rules that a plan breaks, in words; empty when it is valid.

    The checker shares no code with any solver, and works from the exact lengths and times.

    Parameters
    ----------
    plan
        A plan, a result, or the path of a plan file.
    """
    return [violation.message for violation in violations(instance, plan)]


def violations(instance: Instance, plan: Plan | Result | PathLike) -> list[Violation]:
    """What `check` finds, as a `Violation` each, which tells the rule and the vessels concerned."""
    checked_instance(instance)
    if not isinstance(plan, Plan | Result):
        return check_rows(
            instance, read_berthings(plan, instance.clock, Spelling(), {}, not instance.vessels)
        )[0]
    try:
        given = plan_of(plan)
        own = given.on(instance)
        if given.instance is not instance:
            stayed, _ = with_stays_of(instance, dict(enumerate(berthings_of(given, instance))))
            if stayed is not instance:
                own = given.on(stayed)
        return judge.violations(own)
    except InputError as error:
        return [
            Violation("list", (), f"the plan is not for this instance: {problem}")
            for problem in error.problems
        ]


def check_rows(instance: Instance, rows: list[Berthing]) -> tuple[list[Violation], Plan]:
    """The violations, and the plan of the vessels that the rows do place."""
    instance, rows = with_unlisted(instance, rows)
    matched = match_berthings(instance, rows)
    stayed, on_its_clock = with_stays_of(instance, matched)
    found = mismatches(instance, rows, matched) + stale_ends(stayed, on_its_clock)
    quays = {fold(name) for name in instance.quays.sections}
    placed = {
        i: row
        for i, row in matched.items()
        if (fold(row.quay) in quays if row.quay else len(quays) == 1)
    }
    if len(placed) < len(instance.vessels):
        stayed = instance.replace(vessels=among_themselves(instance.vessels, placed))
        own = dict(enumerate(placed.values()))
        own = on_this_clock(own, instance.clock, stayed.clock)
        stayed, on_its_clock = with_stays_of(stayed, own)
    plan = plan_of_berthings(stayed, on_its_clock.values())
    return found + judge.violations(plan, list(placed)), plan
