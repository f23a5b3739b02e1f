"""`formulate`: the MILP in the user's own terms, to add to, or to write to a file."""

import math
from typing import Any

import numpy as np

from bap._check.judge import violations
from bap._model.instance import Instance
from bap._model.plan import Plan, ticks_of
from bap._reduce.reduction import reduction_of
from bap._solvers.replan.present import settled
from bap._solvers.search.moving_cranes import mend
from bap._values import limits
from bap._values.arrays import Ints
from bap._values.errors import InputError, NoPlanError
from bap._values.values import TimeLike, label, round_up

MODEL_SUFFIXES = (".mps", ".lp")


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
    """

    def __init__(self, instance: Instance) -> None:
        import cvxpy as cp

        from bap._solvers.milp.incidence import incidence

        self._instance, self._reduction = instance, (reduction := reduction_of(instance))
        model, self.cost = _model_of(instance, 1)
        self._model = model
        self.constraints: list[Any] = list(model.program.constraints)
        given, per_unit = reduction.ideal_plan, instance.clock.per_unit
        spread = incidence(reduction.free, len(instance.vessels))
        self._is_given = np.isin(np.arange(len(instance.vessels)), reduction.fixed)

        def for_all(of_the_free: Any, of_all: Any) -> Any:
            return spread @ of_the_free + cp.Constant(self._is_given * of_all)

        start = reduction.origin + model.start
        end = start + model.stay - round_up(instance.buffer * per_unit)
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
        self.problem = cp.Problem(cp.Minimize(self.cost), self.constraints)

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


def formulate(instance: Instance) -> Formulation:
    """The instance's MILP as a CVXPY problem, to which you can add constraints and costs.

    It is the model that `milp` solves, but without the cutoff that `milp` takes from the search,
    and so it is slower. No vessel can stay beyond the time by which all could have gone one by one.
    Where there are tides or windows, it may lack starts that lead to a needless wait alongside.
    """
    return Formulation(settled(instance))


def _model_of(instance: Instance, step: int) -> tuple[Any, Any]:
    """In steps of so many ticks; and its cost as the user's score."""
    from bap._solvers.milp.model import Model

    reduction = reduction_of(instance)
    limits.at_most(len(instance.vessels), limits.MILP_VESSELS, "vessels for the MILP", "take fewer")
    if not len(reduction.free):
        raise InputError("no vessel is left to be placed, so there is no model; free or add one")
    model = Model(
        reduction.fine_problem.in_steps_of(step), math.inf, reduction.instance.clock.per_unit
    )
    return model, model.cost + reduction.ideal_score


def model_bytes(instance: Instance, suffix: str) -> bytes:
    from bap._solvers.milp.export import program_bytes

    instance = settled(instance)
    model, _ = _model_of(instance, reduction_of(instance).step)
    return program_bytes(model.program, reduction_of(instance).ideal_score, suffix)
