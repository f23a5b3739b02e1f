"""`formulate`: the MILP in the user's own terms, to add to, or to write to a file."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from bap._check.judge import violations
from bap._model.instance import Instance
from bap._model.places import Places
from bap._model.plan import Plan, ticks_of
from bap._reduce.reduction import Reduction, reduction_of
from bap._solvers.replan.present import settled
from bap._solvers.search.moving_cranes import mend
from bap._values import limits
from bap._values.arrays import Ints
from bap._values.errors import InputError, NoPlanError
from bap._values.notes import notes
from bap._values.values import TimeLike, label, round_down

MODEL_SUFFIXES = (".mps", ".lp")
_LEAST_STEPS = 10_000  # many more, and a solver's tolerance would let two vessels overlap


class Formulation:
    """An instance's MILP in CVXPY; see `formulate`.

    Each expression has an entry for each vessel, in the instance's order. Times are in its unit;
    with clock times they are hours, and `time` converts to them.

    Attributes
    ----------
    problem
        The ``cvxpy.Problem`` that minimises `cost` under the `constraints`.
    cost, constraints
        The score, as `Plan.objective` counts it; and the rules, as a list.
    start, end, position
        When each vessel moors and leaves, and where its low end lies along its quay.
    cranes
        How many it has. ``None`` where cranes may move; a vessel may then leave before its `end`.
    before, below
        Matrices of binaries, the paper's ordering variables. Where ``before[i, j]`` is 1, vessel
        ``i`` has left, and the buffer has passed, when ``j`` moors. Where ``below[i, j]`` is 1, it
        lies lower on the same quay, or at one that is listed sooner. A 0 forbids nothing.
    horizon
        The time by which all vessels have left.
    """

    def __init__(self, instance: Instance, horizon: TimeLike | None = None) -> None:
        import cvxpy as cp

        from bap._solvers.milp.incidence import incidence

        self._instance = instance
        self._reduction = reduction = reduction_of(_with_every_choice(instance))
        self._is_horizon_given, last_end = horizon is not None, self._last_end(horizon)
        self.horizon = (last_end + reduction.origin - reduction.buffer) / instance.clock.per_unit
        self._model = model = _model_of(reduction, 1, last_end)
        self.constraints: list[Any] = list(model.program.constraints)
        given, per_unit = reduction.ideal_plan, instance.clock.per_unit
        spread = incidence(reduction.free, len(instance.vessels))
        self._is_given = np.isin(np.arange(len(instance.vessels)), reduction.fixed)

        def for_all(of_the_free: Any, of_all: Any) -> Any:
            return spread @ of_the_free + cp.Constant(self._is_given * of_all)

        start = reduction.origin + model.start
        end = start + model.stay - reduction.buffer
        self.start = for_all(start, given.start_ticks) / per_unit
        self.end = for_all(end, given.end_ticks) / per_unit
        at, offsets = self._quays(), np.array(list(reduction.layout.offsets.values()))
        along = (model.position - at @ offsets) / reduction.layout.scale
        self.position = for_all(along, given.low)
        self._at = {
            name: for_all(at[:, k], np.array(given.quay) == name)
            for k, name in enumerate(reduction.layout.offsets)
        }
        counts = model.cranes if model.problem.gangs.any() else np.zeros(len(reduction.free))
        self.cranes = None if instance.cranes_move else for_all(counts, given.cranes)
        self.cost = model.cost + reduction.ideal_score
        if surplus := instance.objective.extra_stay - reduction.instance.objective.extra_stay:
            table = instance.timetable
            extra = self.end - self.start - table.handling / per_unit
            self.cost += surplus * table.weight @ extra

        low, high = reduction.extents_of_the_ideal()
        self.before = self._in_order(
            0,
            self.start * per_unit,
            self.end * per_unit + reduction.buffer,
            max(last_end + reduction.origin, given.end_ticks.max() + reduction.buffer)
            - min(reduction.origin, given.start_ticks.min()),
        )
        self.below = self._in_order(
            1,
            for_all(model.position, low),
            for_all(model.position + model.length, high),
            max(model.most_top.max(), high.max()) - min(0, low.min()),
        )
        self.problem = cp.Problem(cp.Minimize(self.cost), self.constraints)

    def _last_end(self, horizon: TimeLike | None) -> int:
        """Of any rectangle."""
        reduction, table = self._reduction, self._instance.timetable
        needed, shift = reduction.fine_problem.horizon(), reduction.buffer - reduction.origin
        known = table.horizon - table.passage + shift  # as far as the rules that repeat go
        if horizon is None:
            # Cranes that move have variables for every period.
            wanted = max(2 * needed, 0 if self._instance.cranes_move else _LEAST_STEPS)
            return int(min(wanted, known, limits.HORIZON))
        last = round_down(ticks_of(table.clock, horizon, "horizon"))
        for i in (i for i in reduction.free.tolist() if reduction.first_departure(i) > last):
            raise InputError(
                f"{self._instance.describe(i)} cannot leave by the horizon; give a later one"
            )
        if last + shift > (most := min(known, limits.HORIZON)):
            raise InputError(f"the horizon can be {table.clock.text(most - shift)} at the latest")
        return last + shift

    def _in_order(self, axis: int, near: Any, far: Any, span: float) -> Any:
        """The model's own binaries, and further ones for the pairs that need none."""
        import cvxpy as cp

        from bap._solvers.milp.incidence import incidence

        model, free, count = self._model, self._reduction.free, len(self._instance.vessels)
        own = np.flatnonzero((model.sides[0] == axis) & (model.sides[1:] < len(free)).all(axis=0))
        cells = free[model.sides[1, own]] * count + free[model.sides[2, own]]
        flat = incidence(cells, count**2) @ model.apart[own] if len(own) else np.zeros(count**2)
        others = np.setdiff1d(np.flatnonzero(~np.eye(count, dtype=bool)), cells)
        if len(others):
            more = cp.Variable(len(others), ("before", "below")[axis], boolean=True)
            first, second = np.divmod(others, count)
            self.constraints.append(far[first] <= near[second] + span * (1 - more))
            flat = flat + incidence(others, count**2) @ more
        return cp.reshape(flat, (count, count), order="C")

    def _quays(self) -> Any:
        """For each vessel and quay, whether it lies there. The model has all quays on one axis."""
        import cvxpy as cp

        model, beginnings = self._model, np.array(self._reduction.layout.beginnings)
        if len(beginnings) == 1:
            return np.ones((len(model.problem), 1))
        at = cp.Variable((len(model.problem), len(beginnings)), "at", boolean=True)
        lasts = np.append(beginnings[1:] - 1, max(beginnings[-1], model.highest.max()))
        self.constraints += [
            cp.sum(at, axis=1) == 1,
            model.position >= at @ beginnings,
            model.position <= at @ lasts,
        ]
        return at

    def at(self, quay: str) -> Any:
        """An expression that is 1 for each vessel that lies at this quay or berth, and else 0."""
        return self._at[self._instance.quays.named(label(quay, "quay"))]

    def time(self, moment: TimeLike) -> float:
        """A time, as `start` and `end` count it."""
        return ticks_of(self._instance.clock, moment, "time") / self._instance.clock.per_unit

    def plan(self) -> Plan:
        """The plan of the last solve: of `problem`, or of your own problem with its `constraints`.

        Raises
        ------
        NoPlanError
            If the solver has found none, or only one that breaks a rule once it is rounded.
        """
        if (berths := self._model.plan()) is None:
            raise NoPlanError(
                "the model has no solution; solve it first, and look at its status", proved=False
            )
        if self._instance.cranes_move:
            berths = self._with_cranes_settled(berths)
        plan = self._reduction.expand(berths.clip(0), step=1)
        if broken := violations(plan):
            raise _not_valid(str(broken[0]))
        room = (
            self.horizon - plan.end_ticks[self._reduction.free].max() / plan.instance.clock.per_unit
        )
        if room <= 0 and not self._is_horizon_given:
            notes.warning("a vessel leaves at the horizon; a later horizon may give a lower cost")
        return plan.on(self._instance)

    def _with_cranes_settled(self, berths: Ints) -> Ints:
        """The model may leave cranes with a vessel whose work is done."""
        problem = self._model.problem
        settled = mend(problem.core(), berths.clip(0))
        if (
            "failure" in settled
            or (settled["plan"][: len(problem), :2] != berths[: len(problem), :2]).any()
        ):
            raise _not_valid("the cranes do not suffice for its starts and positions")
        return settled["plan"].astype(np.int64)


def _not_valid(reason: str) -> NoPlanError:
    return NoPlanError(
        f"the solver's values are no valid plan ({reason}); it may have been stopped too soon, or "
        "need a smaller tolerance for integers",
        proved=False,
    )


def formulate(instance: Instance, *, horizon: TimeLike | None = None) -> Formulation:
    """The instance's MILP as a CVXPY problem, to which you can add constraints and costs.

    It has every plan that ends by the horizon. `milp` leaves out those that cannot be the best by
    bap's own score, and so is faster.

    Parameters
    ----------
    horizon
        The time by which all vessels must have left. By default it is twice as far off as they
        would need one by one, and at least 10,000 steps of the grid unless cranes may move.
    """
    return Formulation(settled(instance), horizon)


def _with_every_choice(instance: Instance) -> Instance:
    """Its reduction keeps the needless holds, and a berth's slower numbers of cranes."""
    terms, rules = instance.objective, (instance.tide, instance.position_step)
    places = Places(instance.quays, instance.vessels, instance.clearance, True, *rules)
    if not instance.is_coupled:
        terms = replace(terms, extra_stay=min(terms.extra_stay, terms.waiting))
    return instance.altered(objective=terms, places=places)


def _model_of(reduction: Reduction, step: int, horizon: int | None = None) -> Any:
    """In steps of so many ticks."""
    from bap._solvers.milp.model import Model

    instance = reduction.instance
    limits.at_most(len(instance.vessels), limits.MILP_VESSELS, "vessels for the MILP", "take fewer")
    if not len(reduction.free):
        raise InputError("no vessel is left to be placed, so there is no model; free or add one")
    problem = reduction.fine_problem.in_steps_of(step)
    return Model(problem, math.inf, instance.clock.per_unit, horizon)


def model_bytes(instance: Instance, suffix: str) -> bytes:
    from bap._solvers.milp.export import program_bytes

    reduction = reduction_of(settled(instance))
    return program_bytes(
        _model_of(reduction, reduction.step).program, reduction.ideal_score, suffix
    )
