"""`Decoder` and `evaluate`: the paper's best-position algorithm, for users' own searches."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bap import _core
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._model.score import makespan_zero, ticks_by_vessel
from bap._model.vessel import describe
from bap._reduce.reduction import Reduction
from bap._solvers.paper.decode import decode, too_large, turns_of
from bap._solvers.paper.ga import chosen_kernel
from bap._solvers.paper.valid_berths import safe_problem
from bap._solvers.replan.present import settled
from bap._solvers.run import Run
from bap._solvers.search.moving_cranes import adopt, with_fixed_cranes
from bap._solvers.verify import check_again
from bap._values import limits
from bap._values.arrays import Floats, Ints
from bap._values.environment import thread_count
from bap._values.errors import InputError, NoPlanError, Problems
from bap._values.values import whole_number


class Placements(NamedTuple):
    """When and where vessels lie, in arrays whose last axis is the instance's vessels.

    Attributes
    ----------
    start, end, position
        As in a `Plan`, but NaN or NaT for a vessel that is not placed.
    quay
        The name of its quay or berth, or empty text.
    """

    start: NDArray[Any]
    end: NDArray[Any]
    position: Floats
    quay: NDArray[np.str_]


class Decoder:
    """`decode`, prepared once for an instance: for whole orders, or a vessel at a time with undo.

    Vessels with a pinned start lie at the quay from the beginning, and a vessel brings with it
    those that it must wait for. To `place` one that is there already changes nothing. Several
    threads may `evaluate` at once; for steps, give each its own copy.
    """

    def __init__(self, instance: Instance) -> None:
        self._run = Run("decode", instance := settled(instance), None, None)
        self._moves = instance.cranes_move
        run = self._run
        reduction, problem = with_fixed_cranes(run, _prepared) if self._moves else _prepared(run)
        self._reduction = reduction
        self._most_threads = int(limits.DECODER_BYTES // max(1, problem.decoder_memory()))
        if not self._most_threads:
            raise too_large()
        self._ideal = ideal = reduction.ideal_plan
        members, costs = np.full(len(instance.vessels), -1), ticks_by_vessel(ideal)
        members[reduction.free] = range(len(reduction.free))
        own_costs = costs[reduction.free] - reduction.ideal_costs
        self._core = _core.Decoder(problem, members.tolist(), own_costs.tolist(), chosen_kernel())
        self._place = self._core.place

        zero = makespan_zero(instance)
        self._fixed_cost = float(costs[reduction.fixed].sum())
        self._fixed_span = float(ideal.end_ticks[reduction.fixed].max(initial=zero)) - zero
        self._shift = reduction.origin - reduction.buffer - zero
        self._makespan, self._per_unit = instance.objective.makespan, instance.clock.per_unit

    def evaluate(self, orders: ArrayLike, *, threads: int | None = None) -> Any:
        """The score of `decode`'s plan for one order, or an array of them for an array of orders.

        It leaves the steps as they are. `threads` is as for `solve`.
        """
        table = _array_of(orders)
        if table.ndim == 1 and table.dtype.kind in "iu" and not self._moves:
            if math.isnan(cost := self._core.evaluate_one(table)):
                turns_of(self._run.instance, table.tolist())
            return self._reduction.score(cost)
        rows = self._rows_of(table)
        if self._moves:
            scores = np.array([plan.objective for plan in self._plans(rows)], float)
        else:
            scores = self._reduction.score(self._decoded(rows, False, threads)[0])
        return scores.item() if table.ndim == 1 and len(rows) else scores

    def placements(
        self, orders: ArrayLike | None = None, *, threads: int | None = None
    ) -> Placements:
        """Of the steps so far; or of `decode`'s plan for one order, or for each of several."""
        if orders is None:
            if self._moves and self._is_whole() and self.objective < math.inf:
                return self._shown(self._of_plans([self.plan()]), True)
            return self._shown(self._of_stays(self._core.stays(), 1), True)
        rows = self._rows_of(table := _array_of(orders))
        if self._moves:
            found = self._of_plans(self._plans(rows))
        else:
            found = self._of_stays(self._decoded(rows, True, threads)[1], len(rows))
        return self._shown(found, table.ndim == 1 and len(rows) == 1)

    def place(self, vessel: int) -> None:
        """Give the vessel with this 0-based index its best berth beside those that are placed."""
        try:
            if self._place(vessel):
                return
        except TypeError:
            pass  # it is told below
        self._refuse(vessel)

    def undo(self) -> None:
        """Take the last `place` back."""
        if not self._core.undo():
            raise InputError("there is no step to undo")

    def reset(self) -> None:
        """Take all steps back."""
        self._core.reset()

    @property
    def order(self) -> list[int]:
        """The vessels that have been given to `place`, in turn."""
        return self._core.order()

    @property
    def objective(self) -> float:
        """The score of the vessels that are placed; infinite if one has missed a hard limit."""
        delay, end = self._core.score()
        if self._moves and self._is_whole() and delay < math.inf:
            return self.plan().objective
        span = end * self._reduction.step + self._shift
        if not end or span < self._fixed_span:
            span = self._fixed_span
        return (self._fixed_cost + delay + self._makespan * span) / self._per_unit

    def plan(self) -> Plan:
        """The plan of the steps, once all vessels are placed.

        Raises
        ------
        NoPlanError
            If a vessel has missed a hard limit.
        """
        run = self._run
        if self._core.score()[0] == math.inf:
            raise NoPlanError(
                "a vessel misses a hard limit in this order; undo, and place it sooner",
                proved=False,
            )
        if not self._is_whole():
            missing = np.flatnonzero(self._core.stays()[:, 2] < 0).tolist()
            raise InputError(f"the plan lacks {self._reduction.names(missing)}; place all first")
        plan = self._reduction.expand(self._core.plan())
        if self._moves:
            return run.result(adopt(run, lambda _: plan)).plan
        check_again(plan, run.reduction, run.method)
        return plan.on(run.instance)

    def _is_whole(self) -> bool:
        return bool((self._core.stays()[:, 2] >= 0).all())

    def _refuse(self, vessel: int) -> NoReturn:
        vessels = self._run.instance.vessels
        i = whole_number(vessel, "the index of the vessel", 0, len(vessels) - 1)
        raise InputError(f"index {i}, {describe(vessels[i], i)}, has been placed already")

    def _rows_of(self, table: NDArray[Any]) -> Ints:
        count = len(self._run.instance.vessels)
        if table.shape == (0,):
            return np.empty((0, count), dtype=np.int64)
        rows = table[None] if table.ndim == 1 else table
        if rows.ndim != 2 or rows.shape[1] != count or (rows.size and rows.dtype.kind not in "iu"):
            raise _bad_shape(table, count)
        return rows

    def _decoded(self, rows: Ints, with_stays: bool, threads: int | None) -> tuple[Floats, Any]:
        workers = min(self._cpus if threads is None else thread_count(threads), self._most_threads)
        costs, stays = self._core.evaluate(rows, with_stays, workers)
        for row in np.flatnonzero(np.isnan(costs))[:1].tolist():
            problems = Problems()
            with problems.at(f"row {row} of the orders"):
                turns_of(self._run.instance, rows[row].tolist())
            problems.raise_if_any()
        return costs, stays

    @cached_property
    def _cpus(self) -> int:
        return thread_count(None)

    def _plans(self, rows: Ints) -> list[Plan]:
        return [decode(self._run.instance, order) for order in rows.tolist()]

    def _of_plans(self, plans: list[Plan]) -> Placements:
        """In ticks, like the next."""
        shape = len(plans), len(self._ideal.quay)
        by_field = ([getattr(plan, name) for plan in plans] for name in _IN_A_PLAN)
        return Placements(*(np.array(values).reshape(shape) for values in by_field))

    def _of_stays(self, stays: NDArray[np.int32], count: int) -> Placements:
        reduction, free = self._reduction, self._reduction.free
        start, end, place = stays.T.reshape(3, count, len(free)).astype(np.int64)
        names, position = reduction.locate(place, free)
        is_there = np.where(place < 0, np.nan, 1)
        found = (
            (start * reduction.step + reduction.origin) * is_there,
            (end * reduction.step + reduction.origin - reduction.buffer) * is_there,
            position * is_there,
            np.where(place < 0, "", names),
        )
        if not reduction.fixed:
            return Placements(*found)
        whole = []
        for name, of_the_free in zip(_IN_A_PLAN, found, strict=True):
            given = np.asarray(getattr(self._ideal, name))
            whole.append(np.tile(given.astype(np.result_type(given, of_the_free)), (count, 1)))
            whole[-1][:, free] = of_the_free
        return Placements(*whole)

    def _shown(self, found: Placements, is_one: bool) -> Placements:
        clock = self._run.instance.clock
        start, end = (
            clock.array(t) if clock.style.dated else t / clock.per_unit for t in found[:2]
        )
        arrays: list[Any] = [start, end, *found[2:]]
        return Placements(*(own[0] if is_one else own for own in arrays))

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self._run.instance,), self.order

    def __setstate__(self, order: Iterable[int]) -> None:
        for vessel in order:
            self.place(vessel)

    def __repr__(self) -> str:
        return f"<bap.Decoder: {len(self.order)} of {len(self._ideal.quay)} vessels placed>"


_IN_A_PLAN = "start_ticks", "end_ticks", "low", "quay"


def evaluate(instance: Instance, orders: ArrayLike, *, threads: int | None = None) -> Floats:
    """The score of `decode`'s plan for each of many orders, at the speed of the GA's own decoder.

    Each call prepares the decoder anew; a `Decoder` does so once. Where cranes may move, it is no
    faster than `decode`.

    Parameters
    ----------
    orders
        An array of integers with a row for each order.
    threads
        As for `solve`.
    """
    decoder, table = Decoder(instance), _array_of(orders)
    if table.ndim != 2 and table.shape != (0,):
        raise _bad_shape(table, len(instance.vessels))
    return np.asarray(decoder.evaluate(table if len(table) else [], threads=threads))


def _prepared(run: Run) -> tuple[Reduction, _core.Problem]:
    return run.reduction, safe_problem(run).core()


def _array_of(orders: ArrayLike) -> NDArray[Any]:
    try:
        return np.asarray(orders)
    except ValueError:  # its rows differ in length
        return np.empty(())


def _bad_shape(table: NDArray[Any], count: int) -> InputError:
    return InputError(
        f"orders must be an array of integers with rows of {count}, one index for each vessel; "
        f"this has the shape {table.shape} and the type {table.dtype}"
    )
