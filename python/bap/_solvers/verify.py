"""No answer leaves a solver unchecked: its plan must be valid, and its bound not above that."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bap._check.judge import violations
from bap._model.plan import Plan
from bap._model.vessel import is_history
from bap._model.violation import Violation
from bap._reduce.problem import Standing, standing_of_scores
from bap._reduce.reduction import Reduction
from bap._values.environment import checks_everything, fails_on_false_bounds
from bap._values.errors import NoPlanError

if TYPE_CHECKING:
    from bap._core import _Outcome


_MOST_VESSELS_CHECKED_TWICE = 2000  # the checker then takes less than a tenth of a second
_REPORT = "this is a fault in bap, so please report it with the instance and the seed"

_MOST_LISTED = 20


class Quality(NamedTuple):
    """What may be claimed of a plan."""

    lower_bound: float
    is_proved: bool
    warning: str | None = None


def check_again(plan: Plan, reduction: Reduction, method: str) -> None:
    """The core has checked its plan against the reduced problem; this catches a wrong reduction."""
    _require_pins_apart(plan, reduction.fixed)
    table = plan.instance.timetable
    if table.horizon < math.inf and plan.end_ticks.max(initial=0) + table.passage > table.horizon:
        raise NoPlanError(
            f"{plan.instance.describe(int(plan.end_ticks.argmax()))} would still be in port at "
            f"{table.clock.text(table.horizon)}: the stoppages and shifts that repeat leave too "
            "little time; relax one",
            proved=False,
        )
    # The checker would take longer than `decode` itself, and a large share of a short GA run.
    is_cheap = len(plan.quay) <= _MOST_VESSELS_CHECKED_TWICE and (
        method not in ("decode", "ga") or plan.instance.cranes_move
    )
    if (is_cheap or checks_everything()) and (broken := violations(plan)):
        raise invalid_plan(broken[0])


def invalid_plan(violation: Violation) -> RuntimeError:
    return RuntimeError(f"the plan that was found is not valid ({violation}); {_REPORT}")


def _require_pins_apart(plan: Plan, fixed: Sequence[int]) -> None:
    """The core sees these only as obstacles. They fit as given, but perhaps not once rounded."""
    if all(is_history(plan.instance.vessels[i]) for i in fixed):
        return
    if broken := violations(plan, among=fixed):
        raise NoPlanError(
            *(
                f"with pinned times rounded up to the grid, {fault}; move or free a pinned vessel"
                for fault in broken
            )
        )


def quality_of(
    plan: Plan, reduction: Reduction, outcome: "_Outcome", found: Plan | None
) -> Quality:
    """`found` is the outcome's own plan, if it has one. `plan` may be another."""
    if outcome.get("contradicted"):
        return _fault("a lower bound was above a valid plan")
    bound, standing = reduction.score(outcome["bound"]), None
    if found is not None:
        claimed = reduction.score(outcome["cost"])
        if standing_of_scores(claimed, found.objective, reduction.cancelling) is not Standing.MEETS:
            return _fault(f"a plan of {found.objective:.12g} was counted as {claimed:.12g}")
        # Costs leave out what no plan can change, and so tell closer plans apart than scores do.
        standing = reduction.problem.standing(outcome["bound"], outcome["cost"])
        if standing is Standing.ABOVE:
            return _fault("a lower bound was above a valid plan")
    if found is None or plan.objective != found.objective:
        standing = standing_of_scores(bound, plan.objective, reduction.cancelling)
    return _quality(plan, reduction, bound, standing)


def quality_beside(plan: Plan, reduction: Reduction, bound: float) -> Quality:
    """For a bound that another run has found for the same instance."""
    return _quality(
        plan, reduction, bound, standing_of_scores(bound, plan.objective, reduction.cancelling)
    )


def _quality(plan: Plan, reduction: Reduction, bound: float, standing: Standing | None) -> Quality:
    if standing is Standing.ABOVE:
        if _has_equal_on_grid(plan, reduction):
            return _fault("a lower bound was above a valid plan")
        return _unbounded(
            "this plan is tighter than the solvers' grid allows, and beats every plan on that "
            "grid, so their bound does not hold for it",
        )
    is_proved = standing is Standing.MEETS
    return Quality(plan.objective if is_proved else bound, is_proved)


def _has_equal_on_grid(plan: Plan, reduction: Reduction) -> bool:
    berths = reduction.contract(plan, step=1)
    if plan.instance.cranes_move:
        places = plan.low * reduction.layout.scale
        return not any((values % 1).any() for values in (plan.start_ticks, plan.end_ticks, places))
    return (
        reduction.fine_problem.admits(berths)
        and reduction.expand(berths, step=1).objective <= plan.objective
    )


def _fault(what: str) -> Quality:
    if fails_on_false_bounds():
        raise RuntimeError(f"{what}; {_REPORT}")
    return _unbounded(f"{what}. The plan is valid, but may not be optimal; {_REPORT}")


def _unbounded(warning: str) -> Quality:
    return Quality(0.0, False, warning)


def no_plan(
    reduction: Reduction,
    lateness: Mapping[int, tuple[int, int, int]],
    proved: bool,
    culprits: Sequence[int],
    short_of_cranes: Sequence[int],
    *,
    stopped: bool,
) -> NoPlanError:
    """`lateness` has the mode, start and hold of each vessel that misses in the best attempt."""
    if proved:
        among = f" for {reduction.names(culprits)}" if culprits else ""
        verdict = f"there is no plan: the hard rules{among} cannot all be met; relax or free one"
    else:
        when = "before the search was stopped" if stopped else "in the time given"
        verdict = (
            f"no plan that meets all the hard rules was found {when}, though there may be one; "
            "allow more with --time-limit (time_limit= in Python), or relax a rule"
        )
    misses = [reduction.miss(k, *berth) for k, berth in list(lateness.items())[:_MOST_LISTED]]
    misses += [f"{reduction.names([k])} lacks its least cranes" for k in short_of_cranes]
    if not misses:
        return NoPlanError(verdict, proved=proved)
    more = f", and {len(lateness) - len(misses):,} more miss" * (len(lateness) > len(misses))
    return NoPlanError(f"{verdict}. In the best attempt, {'; '.join(misses)}{more}", proved=proved)
