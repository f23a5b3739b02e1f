"""When and where each vessel moors."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from bap._model.clock import whole_if_possible
from bap._model.movements import movement_rows
from bap._model.revision import Revision
from bap._model.schedule import Schedule, make_schedule
from bap._model.spells import Spell
from bap._model.values import TimeLike
from bap._objects.instance import Instance, scenario_of


class Plan:
    """A start and a position for every vessel of an instance. Immutable; `check` judges it.

    Parameters
    ----------
    instance
        The problem that it is for.
    start, position
        One value for each vessel, in the instance's order and units. A ``numpy.datetime64`` is in
        UTC if the instance has a time zone.
    quay
        One name for each vessel; needed only if there are several quays.
    cranes, first_crane
        For each vessel, how many cranes it has and the lowest of them; 0 if it has none.
    end
        When each vessel leaves, like `start`. By default, or for ``None``, as soon as its work is
        done and its windows allow. It may have to stay on for a channel, a pool or a link.
    crane_spells
        In place of `cranes` and `first_crane`, where they change: for each vessel, a list of
        (start, end, cranes, first_crane) from its mooring until its work is done.
    """

    _instance: Instance
    _schedule: Schedule
    _revision: Revision | None = None

    def __init__(
        self,
        instance: Instance,
        start: Iterable[TimeLike],
        position: Iterable[float],
        *,
        quay: Iterable[str | None] | None = None,
        cranes: Iterable[int | None] | None = None,
        first_crane: Iterable[int | None] | None = None,
        end: Iterable[TimeLike | None] | None = None,
        crane_spells: Iterable[Iterable[Any] | None] | None = None,
    ) -> None:
        self._hold(
            instance,
            make_schedule(
                scenario_of(instance), start, position, quay, cranes, first_crane, end, crane_spells
            ),
        )

    def _hold(self, instance: Instance, schedule: Schedule) -> None:
        object.__setattr__(self, "_instance", instance)
        object.__setattr__(self, "_schedule", schedule)

    @property
    def instance(self) -> Instance:
        """The problem that the plan is for."""
        return self._instance

    @cached_property
    def start(self) -> NDArray[Any]:
        """When each vessel moors: numbers, or ``datetime64`` (UTC if there is a time zone)."""
        return read_only(self._schedule.scenario.clock.array(self._schedule.start))

    @cached_property
    def end(self) -> NDArray[Any]:
        """When each vessel leaves, like `start`."""
        return read_only(self._schedule.scenario.clock.array(self._schedule.end))

    @cached_property
    def position(self) -> NDArray[Any]:
        """The position of each vessel's low end along its quay."""
        return read_only(whole_if_possible(self._schedule.position))

    @property
    def quay(self) -> tuple[str, ...]:
        """The name of each vessel's quay."""
        return self._schedule.quay

    @cached_property
    def cranes(self) -> NDArray[Any]:
        """How many cranes each vessel has when it moors."""
        return read_only(self._schedule.cranes.copy())

    @cached_property
    def first_crane(self) -> NDArray[Any]:
        """The lowest of each vessel's cranes, counting from 1 on each quay; 0 if it has none."""
        return read_only(self._schedule.first_crane.copy())

    @cached_property
    def crane_spells(self) -> tuple[tuple[tuple[Any, Any, int, int], ...], ...]:
        """Each vessel's (start, end, cranes, first_crane), in order and with times like `start`."""
        clock = self._schedule.scenario.clock

        def timed(spell: Spell) -> tuple[Any, Any, int, int]:
            times = clock.array(np.array(spell[:2], dtype=float))
            start, end = times if clock.style.dated else times.tolist()
            return start, end, spell.cranes, spell.first_crane

        return tuple(tuple(map(timed, self._schedule.spells_of(i))) for i in range(len(self.quay)))

    @cached_property
    def waiting(self) -> NDArray[Any]:
        """Each vessel's start less its arrival and its passage; in hours with clock times."""
        return read_only(self._schedule.scenario.clock.durations(self._schedule.waiting))

    @cached_property
    def demurrage(self) -> NDArray[Any]:
        """The money that each vessel is owed for leaving after its laytime."""
        return read_only(self._schedule.demurrage)

    @cached_property
    def objective(self) -> float:
        """The plan's score under its instance's objective; in hours with clock times."""
        return self._schedule.score

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each vessel, with the columns of a written plan and local times."""
        return self._schedule.rows()

    def movements(self) -> list[dict[str, Any]]:
        """One dictionary for each passage in or out, in order of time, with its pilots and tugs."""
        return movement_rows(self._schedule)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(
            "a Plan is immutable; make a new one with bap.Plan(instance, start, position)"
        )

    def __getstate__(self) -> dict[str, Any]:
        # Cached arrays would come back writable.
        return {name: value for name, value in vars(self).items() if name.startswith("_")}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return self._schedule.same_berths(other._schedule) and self._instance == other._instance

    def __hash__(self) -> int:
        return hash((tuple(self._schedule.start.tolist()), self.quay))

    def __repr__(self) -> str:
        return f"<bap.Plan: {len(self.quay)} vessels, objective {self.objective:.10g}>"


def schedule_of(plan: Plan) -> Schedule:
    return plan._schedule


def revision_of(plan: Plan) -> Revision | None:
    """How it differs from the plan before, if a replan made it."""
    return plan._revision


def plan_with(instance: Instance, schedule: Schedule, revision: Revision | None = None) -> Plan:
    """Wraps a schedule of the instance's own scenario."""
    plan = Plan.__new__(Plan)
    plan._hold(instance, schedule)
    object.__setattr__(plan, "_revision", revision)
    return plan


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
