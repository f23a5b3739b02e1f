"""Says why a search has no plan."""

from collections.abc import Mapping, Sequence

from bap._model.errors import NoPlanError
from bap._reduce.reduction import Reduction

_MOST_LISTED = 20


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
