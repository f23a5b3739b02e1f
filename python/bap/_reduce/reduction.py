"""Turns every rule of a port into rectangles, allowed positions and obstacles.

Each vessel is lengthened by the
clearance and the buffer, and each closure is shortened by them, because they do not apply to it.
Where cranes may move, the rectangles have none, and further tables say what the cranes must do.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from bap import _core
from bap._model.instance import Instance, for_each_vessel
from bap._model.places import require_few_stretches
from bap._model.plan import Plan
from bap._model.vessel import Vessel, has_moored, having, is_history
from bap._reduce.costs import problem_of
from bap._reduce.layout import Layout
from bap._reduce.modes import Mode, last_useful_start, miss_of, modes_of
from bap._reduce.moving_cranes import MovingLayout, first_ends, spell_rows, with_spells
from bap._reduce.obstacles import leaving_before_the_next, obstacles_of
from bap._reduce.problem import Problem, time_by
from bap._values import limits
from bap._values.arrays import Floats, Ints
from bap._values.errors import InputError, NoPlanError, Problems, VesselProblem
from bap._values.fields import fields_of
from bap._values.values import round_up

# Making an instance only glances at its pins, for about this long at most.
_GLANCE_SECONDS, _GLANCE_SECONDS_A_PIN = 1, 2e-4
_YARDSTICK_SECONDS = 3
_MOST_NAMED = 20
# The fields of a vessel that may keep it from some place.
_PLACING = fields_of(Vessel).keys() - {"arrival", "handling", "length", "name", "weight", "due"}

_Costs = TypeVar("_Costs", float, Floats)


class Reduction:
    """The solvers' problem, and the way between its plans and the user's."""

    def __init__(self, instance: Instance, layout: Layout | None = None) -> None:
        self.instance = instance
        known = instance.prepared.pop("modes", None) if layout is None else None
        self.layout: Layout = known[0] if known else layout or _layout_of(instance)
        vessels, buffer = instance.vessels, round_up(instance.buffer * instance.clock.per_unit)
        self.buffer = buffer
        until = last_useful_start(instance, self.layout)
        modes: list[list[Mode]] = known[1] if known else _modes(instance, self.layout, until)
        self._modes = modes
        self._pinned_position = (
            np.array([v.position for v in vessels], float) if having(vessels, "position") else None
        )
        pinned = having(vessels, "start")
        self.fixed = fixed = [i for i in pinned if _has_one_berth(vessels[i], modes[i], instance)]
        obstacles = obstacles_of(instance, self.layout, {i: modes[i][0] for i in fixed})
        if instance.traffic.is_uncertain:
            # Any other stay may last longer or shorter, and so is no obstacle.
            self.fixed = fixed = [
                i for i in fixed if is_history(vessels[i]) and i in instance.timetable.gone
            ]
            obstacles = obstacles_of(instance, self.layout, {i: modes[i][0] for i in fixed})
        elif instance.is_coupled:
            # Others' departures are still to be planned. One that has moored is an obstacle too.
            history = {i: modes[i][0] for i in fixed if is_history(vessels[i])}
            obstacles = obstacles_of(instance, self.layout, history)
            self.fixed = fixed = [i for i in history if i in instance.timetable.gone]
            for i in history.keys() - instance.timetable.gone:
                modes[i] = [leaving_before_the_next(modes[i][0], obstacles, buffer)]
        self.free = free = np.array(sorted({*range(len(vessels))}.difference(fixed)), np.int64)
        self.origin = min((mode.release for i in free.tolist() for mode in modes[i]), default=0)
        obstacles[:, :2] = np.maximum(0, obstacles[:, :2] - self.origin)
        obstacles = obstacles[(obstacles[:, 1] > 0) & (len(free) > 0)]
        self._soonest_end = max((min(map(Mode.departure, own)) for own in modes), default=0)
        problem, cheapest, self.ideal_costs = problem_of(
            instance, self.layout, free, modes, obstacles, self.origin, buffer, self._soonest_end
        )
        self._cost_of_ideal = float(self.ideal_costs.sum())
        ideal = [own[0] for own in modes]
        for i, m in zip(free.tolist(), cheapest.tolist(), strict=True):
            ideal[i] = modes[i][m]
        berths = [(mode.release, *mode.footprint.best_berth(), 0) for mode in ideal]
        self._ideal = np.array(berths, dtype=np.int64).reshape(-1, 5)
        limits.at_most(
            problem.horizon(),
            limits.HORIZON,
            "time steps from the first arrival to the last arrival or closure, plus all handling",
            "check for a mistyped time, or use a larger unit",
        )
        self.fine_problem = self._with_safe_berths(problem)
        self.step = problem.common_step()
        self.problem = self.fine_problem.in_steps_of(self.step)

    def _with_safe_berths(self, problem: Problem) -> Problem:
        """Where only pins limit, a plan exists exactly if they fit: the others can always wait."""
        if problem.coupling or not (problem.has_limits and problem.pinned.any()):
            return problem
        seconds = _GLANCE_SECONDS + _GLANCE_SECONDS_A_PIN * problem.pinned.sum()
        plan, culprits = problem.core().place_pins(False, seconds, None)
        if culprits:
            raise self.no_room_for(culprits)
        settled = plan is not None and (problem.limited == problem.pinned).all()
        return replace(
            problem, safe=plan.astype(np.int64) if plan is not None and settled else None
        )

    @property
    def ideal_plan(self) -> Plan:
        """Each vessel as if it were alone, which for the `fixed` ones is where they are."""
        return self._plan(self._ideal)

    def extents_of_the_ideal(self) -> tuple[Ints, Ints]:
        """On the axis, and with the clearance. They are exact for the `fixed` vessels."""
        low = self._ideal[:, 1]
        return low, low + np.array([own[0].footprint.length for own in self._modes], np.int64)

    @cached_property
    def ideal_score(self) -> float:
        """The score from which the problem's costs count: nobody is in anybody's way."""
        ideal = self.ideal_plan
        sooner = ideal.end_ticks.max(initial=self._soonest_end) - self._soonest_end
        counted = self.instance.objective.makespan * sooner + self._cost_of_ideal
        return float(ideal.objective - counted / self.instance.clock.per_unit)

    @property
    def cancelling(self) -> float:
        """The size of the terms that may cancel in a score, and so leave their rounding errors."""
        return abs(self.ideal_score) + self._cost_of_ideal / self.instance.clock.per_unit

    def score(self, cost: _Costs) -> _Costs:
        """The core counts in ticks above the ideal; users in their own unit."""
        return self.ideal_score + cost / self.instance.clock.per_unit

    def miss(self, member: int, mode: int, start: int, hold: int) -> str:
        """In words, for a vessel of the problem that is too late."""
        i = self.free.item(member)
        times = start * self.step + self.origin, hold * self.step
        return (
            f"{self.names([member])} {miss_of(self.instance, i, self._modes[i][mode], *times)[1]}"
        )

    def delay(self, member: int, mode: int, start: int, hold: int) -> int:
        """In ticks, of the same vessel's departure."""
        release = self._modes[self.free.item(member)][mode].release
        return (start + hold) * self.step + self.origin - release

    def first_departure(self, index: int) -> int:
        return min(map(Mode.departure, self._modes[index]))

    def names(self, members: Sequence[int]) -> str:
        """Of some of the problem's vessels."""
        listed = ", ".join(self.instance.describe(self.free[k]) for k in members[:_MOST_NAMED])
        return listed + " and more" * (len(members) > _MOST_NAMED)

    def no_room_for(self, culprits: Sequence[int]) -> NoPlanError:
        return NoPlanError(
            f"there is no room for {self.names(culprits)} at the pinned start, given the closures "
            "and the other pinned vessels; move or free one of them"
        )

    def expand(self, plan: NDArray[np.integer], step: int | None = None) -> Plan:
        """The plan of all the vessels, from a plan of the problem."""
        whole = self._ideal.copy()
        scaled = plan * time_by(step or self.step)
        rows, spells = scaled[: len(self.free)], scaled[len(self.free) :]
        whole[self.free] = rows
        whole[self.free, 0] += self.origin
        found = self._plan(whole)
        if not self.instance.cranes_move:
            return found
        spells[:, 1] = self.free[spells[:, 1]]
        return with_spells(found, self.layout, spells + self.origin * np.array([1, 0, 0, 0, 1]))

    def locate(self, places: Ints, vessels: Any) -> tuple[NDArray[np.str_], Floats]:
        """As the layout does, but a pinned position may lie off the grid."""
        quay, position = self.layout.locate(places)
        if (pins := self._pinned_position) is None:
            return quay, position
        return quay, np.where(np.isnan(pins[vessels]), position, pins[vessels])

    def _plan(self, whole: Ints) -> Plan:
        names, exact = self.locate(whole[:, 1], ...)
        quay = tuple(map(sys.intern, names.tolist()))
        gangs = np.zeros((2, len(quay)), dtype=np.int64)
        if self.instance.timetable.has_cranes:
            gangs = self.layout.cranes_of(self.instance.vessels, quay, whole[:, 2:4])
        plan = Plan.in_ticks(self.instance, whole[:, 0].astype(float), exact, quay, *gangs)
        if not self.instance.is_coupled:
            return plan
        return plan.altered(leave_ticks=self._first_ends(plan, whole[:, 1]) + whole[:, 4])

    def _first_ends(self, plan: Plan, places: Ints) -> Floats:
        """From which the core's holds count."""
        if not self.instance.cranes_move:
            return plan.first_end_ticks
        return first_ends(self._modes, plan.start_ticks.astype(np.int64), places).astype(float)

    def contract(self, plan: Plan, step: int | None = None) -> Ints:
        """The reverse of `expand`, rounding down to the grid."""
        place = plan.low * self.layout.scale + np.array(
            [self.layout.offsets[name] for name in plan.quay]
        )
        start = (plan.start_ticks - self.origin) / (step or self.step)
        hold = np.zeros(len(start))
        coupling = self.fine_problem.coupling
        if coupling and (plan.leave_ticks is not None or self.instance.cranes_move):
            soonest = self._first_ends(plan, np.floor(place + 1e-6).astype(np.int64))
            hold = (plan.end_ticks - soonest).clip(0) / (step or self.step)
        rows = np.column_stack([start, place, self.layout.gangs_of(plan), hold])[self.free]
        berths = np.asarray(np.floor(rows + 1e-6), np.int64)
        if not self.instance.cranes_move:
            return berths
        return np.concatenate([berths, spell_rows(plan, self.layout, self.free, self.origin)])

    def rectangle_ends(self, departures: Floats) -> Ints:
        """In the `fine_problem`, for these departures of all the vessels."""
        ends = np.floor(departures[self.free] - self.origin + self.buffer + 1e-6)
        return np.asarray(ends.clip(-1, limits.HORIZON), np.int64)

    def draft_of(self, plan: Plan | None) -> Ints:
        """For the core to start from. It keeps what fits on its grid, and places the rest."""
        if plan is None:
            return np.full((len(self.problem), 5), -1)
        return self.contract(plan).clip(-1, limits.HORIZON)

    def decode(self, problem: _core.Problem, turn: Ints, seconds: float) -> Plan | None:
        """Algorithm 1, lowest `turn` first; ``None`` if it takes too much, or finds no plan."""
        if problem.decoder_memory() > limits.DECODER_BYTES:
            return None
        berths = problem.decode(np.argsort(turn[self.free], kind="stable"), seconds)
        return None if berths is None else self.expand(berths)

    @cached_property
    def with_fixed_cranes(self) -> "Reduction | None":
        """Of the same instance without its `crane_interval`, unless that plainly has no plan."""
        try:
            return Reduction(self.instance.altered(crane_interval=None))
        except NoPlanError:
            return None

    @cached_property
    def first_come_first_served(self) -> Plan | None:
        """The yardstick that plans are compared with. It has fixed cranes."""
        if self.instance.cranes_move:
            fixed = self.with_fixed_cranes
            return fixed.first_come_first_served if fixed else None
        return self.decode(self.problem.core(), self.instance.timetable.arrival, _YARDSTICK_SECONDS)


def reduction_of(instance: Instance) -> Reduction:
    """Made when it is first needed. It raises what keeps the instance from having any plan."""
    if (known := instance.prepared.get("reduction")) is None:
        known = instance.prepared["reduction"] = Reduction(instance)
    return cast(Reduction, known)


def refuse_the_impossible(instance: Instance) -> None:
    """Vessels that fit nowhere or miss a hard limit even alone, and pins that clash.

    Only pins need the whole reduction. A list whose moored vessels cannot keep their hard rules
    has a plan from its present.
    """
    try:
        if having(instance.vessels, "start"):
            reduction_of(instance)
        elif _has_hard_limits(instance):
            layout, terms = _layout_of(instance), instance.objective
            modes = _modes(instance, layout, 0)
            if terms.extra_stay <= terms.waiting:  # then these are all
                instance.prepared["modes"] = layout, modes
        elif not _longest_has_room(instance):
            for_each_vessel(instance, instance.places.require_room)
    except NoPlanError as error:
        if not all(
            isinstance(problem, VesselProblem) and has_moored(instance.vessels[problem.vessel])
            for problem in error.problems
        ):
            raise


def _has_hard_limits(instance: Instance) -> bool:
    return bool(
        instance.timetable.calendars
        or instance.tide
        or instance.pools
        or any(berth.closes is not None for berth in instance.quays.berths.values())
        or having(vessels := instance.vessels, "latest_departure")
        or any(
            0 in (vessels[i].draft, vessels[i].departure_draft)
            for i in having(vessels, "draft", "departure_draft")
        )
    )


def _longest_has_room(instance: Instance) -> bool:
    """Which settles it for all, if nothing but their lengths decides where they fit."""
    vessels = instance.vessels
    if not vessels or instance.quays.limits or having(vessels, *_PLACING):
        return False
    try:
        instance.places.require_room(max(vessels, key=attrgetter("length")))
    except InputError:
        return False
    return True


def _layout_of(instance: Instance) -> Layout:
    return MovingLayout(instance) if instance.cranes_move else Layout(instance)


def _modes(instance: Instance, layout: Layout, until: float) -> list[list[Mode]]:
    problems, modes, stretches, only_rules = Problems(), [], 0, True
    for index, vessel in enumerate(instance.vessels):
        try:
            modes.append(modes_of(instance, index, layout.footprints(vessel), until))
        except InputError as error:
            problems.note_vessel(index, instance.describe(index), error)
            only_rules &= isinstance(error, NoPlanError)
            continue
        for mode in modes[-1]:
            stretches += len(mode.footprint.stretches)
        if stretches > limits.STRETCHES:
            break
    require_few_stretches(stretches)
    if problems:
        raise (NoPlanError if only_rules else InputError)(*problems)
    return modes


def _has_one_berth(vessel: Vessel, modes: list[Mode], instance: Instance) -> bool:
    at_a_berth = (
        vessel.quay is not None and instance.quays.named(vessel.quay) in instance.quays.berths
    )
    footprint = modes[0].footprint
    one_way = (
        len(modes) == len(footprint.stretches) == 1
        and footprint.gang.lowest == footprint.gang.highest
    )
    return (vessel.position is not None or at_a_berth) and one_way
