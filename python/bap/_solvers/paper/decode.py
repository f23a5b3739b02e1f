"""The paper's best-position algorithm."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._model.vessel import describe
from bap._solvers.paper.ga import chosen_kernel
from bap._solvers.paper.valid_berths import safe_problem
from bap._solvers.replan.present import settled
from bap._solvers.run import Run
from bap._solvers.search.moving_cranes import adopt
from bap._solvers.verify import check_again
from bap._values import limits
from bap._values.arrays import Floats, Ints
from bap._values.environment import thread_count
from bap._values.errors import InputError, Problems, quoted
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
    turns = _turns(instance, order)
    if run.instance.cranes_move:
        return run.result(adopt(run, lambda fixed: _decoded(fixed, turns))).plan
    plan = _decoded(run, turns)
    check_again(plan, run.reduction, run.method)
    return plan.on(instance)


def evaluate(instance: Instance, orders: ArrayLike, *, threads: int | None = None) -> Floats:
    """The score of `decode`'s plan for each of many orders, at the speed of the GA's own decoder.

    Each call prepares the decoder anew, so give it hundreds of orders at once. Where cranes may
    move, it is no faster than `decode`.

    Parameters
    ----------
    orders
        An array of integers with a row for each order.
    threads
        As for `solve`.
    """
    run, workers = Run("decode", instance := settled(instance), None, None), thread_count(threads)
    table, count = _table_of(orders, len(instance.vessels)), len(instance.vessels)
    if run.instance.cranes_move:
        return np.array([decode(instance, order).objective for order in table.tolist()], float)
    members = np.full(count, -1)
    members[run.reduction.free] = range(len(run.reduction.free))
    problem = safe_problem(run, workers).core()
    if problem.decoder_memory() > limits.DECODER_BYTES:
        raise _too_large()
    workers = int(min(workers, limits.DECODER_BYTES // max(1, problem.decoder_memory())))
    costs = problem.evaluate(table, members, workers, chosen_kernel())
    for row in np.flatnonzero(np.isnan(costs))[:1].tolist():
        problems = Problems()
        with problems.at(f"row {row} of the orders"):
            _turns(instance, table[row].tolist())
        problems.raise_if_any()
    return run.reduction.score(costs)


def _table_of(orders: ArrayLike, count: int) -> Ints:
    try:
        table = np.asarray(orders)
    except ValueError:  # its rows differ in length
        table = np.empty(())
    if table.shape == (0,):
        return np.empty((0, count), dtype=np.int64)
    if table.ndim != 2 or table.shape[1] != count or (table.size and table.dtype.kind not in "iu"):
        raise InputError(
            f"orders must be an array of integers with rows of {count}, one index for each vessel; "
            f"this has the shape {table.shape} and the type {table.dtype}"
        )
    return table


def _decoded(run: Run, turns: Ints) -> Plan:
    plan = run.reduction.decode(safe_problem(run).core(), turns, math.inf)
    if plan is None:
        raise _too_large()
    return plan


def _too_large() -> InputError:
    return InputError(
        f"decoding so many vessels on so long a quay would take more than the limit of "
        f"{limits.DECODER_BYTES // 10**6} MB; use bap.solve"
    )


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
