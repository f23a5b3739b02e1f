"""The paper's best-position algorithm."""

import math
from collections.abc import Iterable

import numpy as np

from bap import _limits
from bap._errors import InputError, quoted
from bap._instance import Instance, require_instance
from bap._plan import Plan
from bap._problem import Ints
from bap._values import whole_number
from bap._vessel import describe

_YARDSTICK_SECONDS = 3


def decode(instance: Instance, order: Iterable[int]) -> Plan:
    """Algorithm 1 of Chang, Lin and Tsai (2024).

    Each vessel in turn takes the first start at which it fits, and the lowest position then.
    Vessels with a pinned start go first, whatever their place in the order.

    Parameters
    ----------
    order
        Every vessel's 0-based index, once each.
    """
    require_instance(instance)
    plan = _decode(instance, _turns(instance, order), math.inf)
    if plan is None:
        raise InputError(
            f"decoding so many vessels on so long a quay would take more than the limit of "
            f"{_limits.DECODER_BYTES // 10**6} MB; use bap.solve"
        )
    return plan


def first_come_first_served(instance: Instance) -> Plan | None:
    """Algorithm 1 in order of arrival, as a yardstick; ``None`` if that takes too much."""
    return _decode(instance, instance._timetable.arrival, _YARDSTICK_SECONDS)


def _decode(instance: Instance, turn: Ints, seconds: float) -> Plan | None:
    problem = instance._reduction.problem.core()
    if problem.decoder_memory() > _limits.DECODER_BYTES:
        return None
    berths = problem.decode(np.argsort(turn[instance._reduction.free], kind="stable"), seconds)
    return None if berths is None else Plan._from_solver(instance, berths)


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
