"""The paper's best-position algorithm."""

import math
from collections.abc import Iterable

import numpy as np

from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._model.vessel import describe
from bap._solvers.paper.valid_berths import safe_problem
from bap._solvers.replan.present import settled
from bap._solvers.run import Run
from bap._solvers.search.moving_cranes import adopt
from bap._solvers.verify import check_again
from bap._values import limits
from bap._values.arrays import Ints
from bap._values.errors import InputError, quoted
from bap._values.values import whole_number


def decode(instance: Instance, order: Iterable[int]) -> Plan:
    """Algorithm 1 of Chang, Lin and Tsai (2024).

    Each vessel in turn takes the first start at which it fits, and the lowest position then.
    Vessels with a pinned start go first, whatever their place in the order.

    Parameters
    ----------
    order
        Every vessel's 0-based index, once each.
    """
    run = Run("decode", instance := settled(instance), None, None)
    turns = turns_of(instance, order)
    if run.instance.cranes_move:
        return run.result(adopt(run, lambda fixed: _decoded(fixed, turns))).plan
    plan = _decoded(run, turns)
    check_again(plan, run.reduction, run.method)
    return plan.on(instance)


def _decoded(run: Run, turns: Ints) -> Plan:
    plan = run.reduction.decode(safe_problem(run).core(), turns, math.inf)
    if plan is None:
        raise too_large()
    return plan


def too_large() -> InputError:
    return InputError(
        f"decoding so many vessels on so long a quay would take more than the limit of "
        f"{limits.DECODER_BYTES // 10**6} MB; use bap.solve"
    )


def turns_of(instance: Instance, order: Iterable[int]) -> Ints:
    if not isinstance(order, Iterable):
        raise InputError(f"order must be a list of vessel indices, not {quoted(order)}")
    vessels = instance.vessels
    turn = np.full(len(vessels), -1)
    rule = "it must be a permutation of the 0-based vessel indices"
    for k, value in enumerate(order):
        i = whole_number(
            value, f"item {k} of the order, a vessel index in a permutation,", 0, len(vessels) - 1
        )
        if turn[i] >= 0:
            raise InputError(f"the order has index {i}, {describe(vessels[i], i)}, twice; {rule}")
        turn[i] = k
    for i in np.flatnonzero(turn < 0)[:1].tolist():
        raise InputError(f"the order lacks index {i}, {describe(vessels[i], i)}; {rule}")
    return turn
