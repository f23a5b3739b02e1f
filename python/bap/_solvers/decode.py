"""The paper's best-position algorithm."""

import math
from collections.abc import Iterable

import numpy as np

from bap._model import limits
from bap._model.arrays import Ints
from bap._model.errors import InputError, quoted
from bap._model.schedule import Schedule
from bap._model.values import whole_number
from bap._model.vessel import describe
from bap._objects.instance import Instance
from bap._objects.plan import Plan, plan_with
from bap._solvers.moving import adopt
from bap._solvers.run import Run
from bap._solvers.safe import safe_problem
from bap._solvers.verify import check_again


def decode(instance: Instance, order: Iterable[int]) -> Plan:
    """Algorithm 1 of Chang, Lin and Tsai (2024).

    Each vessel in turn takes the first start at which it fits, and the lowest position then.
    Vessels with a pinned start go first, whatever their place in the order.

    Parameters
    ----------
    order
        Every vessel's 0-based index, once each.
    """
    run = Run("decode", instance, None, None)
    turns = _turns(instance, order)
    if run.scenario.cranes_move:
        return run.result(adopt(run, lambda fixed: _decoded(fixed, turns))).plan
    schedule = _decoded(run, turns)
    check_again(schedule, run.reduction, run.method)
    return plan_with(instance, schedule)


def _decoded(run: Run, turns: Ints) -> Schedule:
    schedule = run.reduction.decode(safe_problem(run).core(), turns, math.inf)
    if schedule is None:
        raise InputError(
            f"decoding so many vessels on so long a quay would take more than the limit of "
            f"{limits.DECODER_BYTES // 10**6} MB; use bap.solve"
        )
    return schedule


def _turns(instance: Instance, order: Iterable[int]) -> Ints:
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
