"""Says why a search has no plan."""

from collections.abc import Mapping, Sequence

from bap._model.errors import NoPlanError
from bap._reduce.reduction import Reduction

_MOST_LISTED = 20


def no_plan(
    reduction: Reduction,
    lateness: Mapping[int, int],
    proved: bool,
    culprits: Sequence[int],
    *,
    stopped: bool,
) -> NoPlanError:
    """`lateness` is by how many of the problem's steps its vessels miss, in the best attempt."""
    scenario = reduction.scenario
    if proved:
        among = f" for {reduction.names(culprits)}" if culprits else ""
        verdict = f"there is no plan: the hard rules{among} cannot all be met; relax or free one"
    else:
        when = "before the search was stopped" if stopped else "in the time given"
        verdict = (
            f"no plan that meets all the hard rules was found {when}, though there may be one; "
            "allow more with --time-limit (time_limit= in Python), or relax a rule"
        )
    misses = [
        f"{reduction.names([k])} misses its pinned start by "
        f"{scenario.clock.duration_text(late * reduction.step)}"
        for k, late in list(lateness.items())[:_MOST_LISTED]
    ]
    more = f", and {len(lateness) - len(misses):,} more miss" * (len(lateness) > len(misses))
    return NoPlanError(f"{verdict}. In the best attempt, {'; '.join(misses)}{more}", proved=proved)
