"""`risk`: any plan under any delays."""

import math

from bap._check.judge import violations
from bap._model.delays import Delays
from bap._model.instance import delays_for
from bap._model.plan import Plan
from bap._results.result import Result
from bap._results.risk import Risk, risk_of
from bap._solvers.replan.present import from_its_present
from bap._solvers.run import checked_seed
from bap._values.errors import InputError
from bap._values.values import DurationLike, duration


def risk(
    plan: Plan | Result,
    delays: Delays | None = None,
    *,
    futures: int | None = None,
    patience: DurationLike | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Risk:
    """Play a plan through sampled futures, and tell what may become of each call.

    Each vessel keeps its planned place and its turn there. One that falls too far behind its plan
    takes the best free place instead, by a rule of thumb.

    Parameters
    ----------
    plan
        A valid plan, or a result.
    delays
        By default those that the result was planned with, or those of the port's files.
    futures
        By default 1,000, or fewer where those would take over a few seconds.
    patience
        How far behind that is, given like a handling time; ``math.inf`` holds the plan whatever
        happens. By default the best of four, as judged on other futures.
    seed, threads
        The seed alone decides the futures.
    """
    own = from_its_present(plan)
    if delays is None and isinstance(plan, Result):
        delays = plan.delays
    if (delays := delays_for(own.instance, delays)) is None:
        raise InputError(
            "a risk needs delays with some samples; give delays=bap.Delays(arrival=[...])"
        )
    if faults := violations(own):
        raise InputError(*(f"the plan is not valid: {fault}" for fault in faults))
    if patience is not None:
        patience = math.inf if patience == math.inf else duration(patience, "patience")
    return risk_of(own, delays, futures, patience, checked_seed(seed), threads)
