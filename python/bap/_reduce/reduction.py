"""Turns every rule of a port into rectangles, allowed positions and obstacles.

This is the only place where the solvers learn of a rule. Each vessel is lengthened by the
clearance and the buffer, and each closure is shortened by them, because they do not apply to it.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bap import _core
from bap._model import limits
from bap._model.arrays import Ints
from bap._model.clock import Clock
from bap._model.errors import InputError, NoPlanError, Problems
from bap._model.quay import Closure
from bap._model.scenario import Scenario
from bap._model.schedule import Schedule
from bap._model.values import round_down, round_up
from bap._model.vessel import is_history
from bap._reduce.layout import Footprint, Layout
from bap._reduce.pins import Fixture, refuse_clashes
from bap._reduce.problem import Problem, common_divisor

# Making an instance only glances at its pins, for about this long at most.
_GLANCE_SECONDS, _GLANCE_SECONDS_A_PIN = 1, 2e-4
_YARDSTICK_SECONDS = 3
_MOST_NAMED = 20


class Reduction:
    """The solvers' problem, and the way between its plans and the user's."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        vessels, timetable, objective = scenario.vessels, scenario.timetable, scenario.objective
        self.layout = layout = Layout(scenario.quays, scenario.clearance)
        footprints = _footprints(scenario, layout)
        self._pinned_position = np.array(
            [np.nan if v.position is None else v.position for v in vessels]
        )
        pinned = np.array([vessel.start is not None for vessel in vessels], dtype=bool)
        first_place = np.array([f.stretches[0][0] for f in footprints], dtype=np.int64)
        one_stretch = np.array([len(f.stretches) == 1 for f in footprints], dtype=bool)
        fixed = pinned & ~np.isnan(self._pinned_position) & one_stretch
        self.free = np.flatnonzero(~fixed)
        self._ideal = np.column_stack([timetable.earliest, first_place])

        buffer_ticks = scenario.buffer * timetable.clock.per_unit
        fixtures = _closure_fixtures(scenario.closures, layout, timetable.clock)
        obstacles = [
            (round_down(f.begin) + round_up(buffer_ticks), round_up(f.end),
             round_down(f.low) + layout.clearance, round_up(f.high))
            for f in fixtures
        ]  # fmt: skip
        duration = timetable.handling + round_up(buffer_ticks)
        for i in np.flatnonzero(fixed).tolist():
            start, place = self._ideal[i].tolist()
            obstacles.append((start, start + duration[i], place, place + footprints[i].length))
            low = place + self._pinned_position[i] - round_down(self._pinned_position[i])
            begin = timetable.clock.ticks(vessels[i].start)  # type: ignore[arg-type]
            end = begin + vessels[i].handling * timetable.clock.per_unit
            name = f"pinned {scenario.describe(i)}"
            fixtures.append(
                Fixture(
                    begin, end, low, low + vessels[i].length, name, True, is_history(vessels[i])
                )
            )
        refuse_clashes(fixtures, scenario.clearance, buffer_ticks)

        free = self.free
        self._origin = int(timetable.earliest[free].min()) if len(free) else 0
        boxes = np.array(obstacles, dtype=np.int64).reshape(-1, 4)
        boxes[:, :2] = np.maximum(0, boxes[:, :2] - self._origin)
        release = timetable.earliest[free] - self._origin
        last_on_time = (timetable.due - timetable.handling)[free] - self._origin
        can_be_late = last_on_time < limits.HORIZON
        rates = timetable.weight[free] * np.array([[objective.waiting], [objective.tardiness]])
        rates[1] *= can_be_late
        stretches = [(k, *s) for k, i in enumerate(free.tolist()) for s in footprints[i].stretches]
        # Rectangles end a buffer after their vessels leave, and so does the floor.
        floor = int((timetable.earliest + duration).max(initial=self._origin)) - self._origin
        problem = Problem(
            release=release,
            duration=duration[free],
            length=np.array([footprint.length for footprint in footprints], dtype=np.int64)[free],
            late_after=np.where(can_be_late, last_on_time, 0).astype(np.int64).clip(release),
            pinned=pinned[free],
            waiting_rate=rates[0],
            tardiness_rate=rates[1],
            stretches=np.array(stretches, dtype=np.int64).reshape(-1, 3),
            obstacles=boxes[(boxes[:, 1] > 0) & (len(free) > 0)],
            makespan_rate=float(objective.makespan),
            makespan_floor=floor if len(free) else 0,
            cost_step=common_divisor(np.append(rates, objective.makespan)),
        )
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
        """Other vessels can always wait, so a plan exists exactly if those pinned in time fit."""
        if not problem.pinned.any():
            return problem
        seconds = _GLANCE_SECONDS + _GLANCE_SECONDS_A_PIN * problem.pinned.sum()
        plan, culprits = problem.core().place_pins(False, seconds, None)
        if culprits:
            raise self.no_room_for(culprits)
        return replace(problem, safe=None if plan is None else plan.astype(np.int64))

    def names(self, members: Sequence[int]) -> str:
        """Of some of the problem's vessels."""
        listed = ", ".join(self.scenario.describe(self.free[k]) for k in members[:_MOST_NAMED])
        return listed + " and more" * (len(members) > _MOST_NAMED)

    def no_room_for(self, culprits: Sequence[int]) -> NoPlanError:
        return NoPlanError(
            f"there is no room for {self.names(culprits)} at the pinned start, given the closures "
            "and the other pinned vessels; move or free one of them"
        )

    def expand(self, plan: NDArray[np.integer], step: int | None = None) -> Schedule:
        """The schedule of all the vessels, from a plan of the problem."""
        whole = self._ideal.copy()
        whole[self.free] = plan.astype(np.int64) * np.array([step or self.step, 1]) + np.array(
            [self._origin, 0]
        )
        quay, position = self.layout.locate(whole[:, 1])
        exact = np.where(np.isnan(self._pinned_position), position, self._pinned_position)
        return Schedule(self.scenario, whole[:, 0].astype(float), exact, quay)

    def contract(self, schedule: Schedule, step: int | None = None) -> Ints:
        """The reverse of `expand`, rounding down to the grid."""
        place = schedule.position + np.array([self.layout.offsets[name] for name in schedule.quay])
        start = (schedule.start - self._origin) / (step or self.step)
        return np.asarray(np.floor(np.column_stack([start, place])[self.free] + 1e-6), np.int64)

    def on_the_grid(self, schedule: Schedule | None) -> Ints | None:
        """A valid schedule for the core to start from, unless it is too tight for the grid."""
        berths = None if schedule is None else self.contract(schedule)
        return berths if berths is not None and self.problem.admits(berths) else None

    def decode(self, problem: _core.Problem, turn: Ints, seconds: float) -> Schedule | None:
        """Algorithm 1, lowest `turn` first; ``None`` if it takes too much, or finds no plan."""
        if problem.decoder_memory() > limits.DECODER_BYTES:
            return None
        berths = problem.decode(np.argsort(turn[self.free], kind="stable"), seconds)
        return None if berths is None else self.expand(berths)

    @cached_property
    def first_come_first_served(self) -> Schedule | None:
        """The yardstick that plans are compared with."""
        return self.decode(self.problem.core(), self.scenario.timetable.arrival, _YARDSTICK_SECONDS)


def _footprints(scenario: Scenario, layout: Layout) -> list[Footprint]:
    problems = Problems()
    footprints = []
    stretches = 0
    for index, vessel in enumerate(scenario.vessels):
        try:
            footprints.append(layout.footprint(vessel))
        except InputError as error:
            problems.note_vessel(index, scenario.describe(index), error)
            continue
        stretches += len(footprints[-1].stretches)
        limits.at_most(
            stretches,
            limits.STRETCHES,
            "separate stretches over all vessels",
            "plan fewer quays at once",
        )
    problems.raise_if_any()
    return footprints


def _closure_fixtures(closures: Sequence[Closure], layout: Layout, clock: Clock) -> list[Fixture]:
    fixtures = []
    for number, closure in enumerate(closures, 1):
        quay, low, high = layout.quays.extents[layout.quays.named(closure.quay)]
        offset = layout.offsets[quay]
        extent = offset + max(low, closure.from_position), offset + min(high, closure.to_position)
        period = clock.ticks(closure.start), clock.ticks(closure.end)
        fixtures.append(Fixture(*period, *extent, f"closure {number}", False, True))
    return fixtures
