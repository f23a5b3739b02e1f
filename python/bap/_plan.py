"""When and where each vessel moors."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from bap._clock import whole_if_possible
from bap._errors import InputError, Problems, quoted
from bap._instance import Instance, require_instance
from bap._problem import Floats, Ints
from bap._values import TimeLike, label, number
from bap._vessel import describe

COLUMNS = ("call", "name", "quay", "start", "end", "from", "to", "waiting", "arrival")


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
    """

    _instance: Instance
    _ticks: Floats
    _position: Floats
    _quay: tuple[str, ...]

    def __init__(
        self,
        instance: Instance,
        start: Iterable[TimeLike],
        position: Iterable[float],
        *,
        quay: Iterable[str | None] | None = None,
    ) -> None:
        require_instance(instance)
        count = len(instance.vessels)
        starts, positions = _one_each(start, "start", count), _one_each(position, "position", count)
        quays = [None] * count if quay is None else _one_each(quay, "quay", count)
        clock, problems = instance._clock, Problems()
        for i, vessel in enumerate(instance.vessels):
            try:
                if isinstance(starts[i], np.datetime64) and clock.style.zone:
                    starts[i] = f"{starts[i].astype('datetime64[us]')}Z"
                starts[i] = clock.ticks(clock.style.tidy(starts[i], "start"))
                # A negative position is a violation to report, not a value to refuse.
                sign = (
                    -1
                    if isinstance(positions[i], int | float | np.number) and positions[i] < 0
                    else 1
                )
                positions[i] = sign * number(
                    -positions[i] if sign < 0 else positions[i], "position"
                )
                quays[i] = instance._quays.named(label(quays[i], "quay"))
            except InputError as error:
                problems.note(describe(vessel, i), error)
        problems.raise_if_any()
        ticks = np.array(starts, dtype=float)
        ticks = np.where(np.abs(ticks - np.rint(ticks)) < 1e-6, np.rint(ticks), ticks)
        self._fill(instance, ticks, np.array(positions, dtype=float), tuple(quays))

    def _fill(
        self, instance: Instance, ticks: Floats, position: Floats, quay: tuple[Any, ...]
    ) -> None:
        vars(self).update(_instance=instance, _ticks=ticks, _position=position, _quay=quay)

    @classmethod
    def _from_solver(
        cls, instance: Instance, berths: NDArray[np.integer], step: int | None = None
    ) -> "Plan":
        plan = cls.__new__(cls)
        plan._fill(instance, *instance._reduction.expand(berths.astype(np.int64), step))
        return plan

    def _for_solver(self, step: int | None = None) -> Ints:
        return self._instance._reduction.contract(self._ticks, self._position, self._quay, step)

    def _on(self, instance: Instance) -> "Plan":
        """The same berths, for another instance with as many vessels."""
        if instance is self._instance:
            return self
        starts = map(self._instance._clock.time, self._ticks.tolist())
        return Plan(instance, starts, self._position.tolist(), quay=self._quay)

    @property
    def instance(self) -> Instance:
        """The problem that the plan is for."""
        return self._instance

    @cached_property
    def start(self) -> NDArray[Any]:
        """When each vessel moors: numbers, or ``datetime64`` (UTC if there is a time zone)."""
        return _read_only(self._instance._clock.array(self._ticks))

    @cached_property
    def end(self) -> NDArray[Any]:
        """When each vessel leaves, like `start`."""
        return _read_only(self._instance._clock.array(self._end_ticks))

    @cached_property
    def position(self) -> NDArray[Any]:
        """The position of each vessel's low end along its quay."""
        return _read_only(whole_if_possible(self._position))

    @property
    def quay(self) -> tuple[str, ...]:
        """The name of each vessel's quay."""
        return self._quay

    @cached_property
    def waiting(self) -> NDArray[Any]:
        """Each vessel's start less its arrival; in hours with clock times."""
        return _read_only(self._instance._clock.durations(self._waiting_ticks))

    @cached_property
    def objective(self) -> float:
        """The plan's score under its instance's objective; in hours with clock times."""
        return self._instance._timetable.score(self._ticks, self._instance.objective)

    @property
    def _end_ticks(self) -> Floats:
        return self._ticks + self._instance._timetable.handling

    @property
    def _waiting_ticks(self) -> Floats:
        return self._ticks - self._instance._timetable.arrival

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each vessel, with the columns of a written plan and local times."""
        time = self._instance._clock.time
        columns = self._ticks, self._end_ticks, self.position, self.waiting
        rows = []
        for i, (start, end, low, waiting) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        ):
            vessel = self._instance.vessels[i]
            high = round(low + vessel.length, 6)
            values = (
                i + 1,
                vessel.name,
                self._quay[i],
                time(start),
                time(end),
                low,
                high,
                round(waiting, 6),
                vessel.arrival,
            )
            rows.append(dict(zip(COLUMNS, values, strict=True)))
        return rows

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
        return (
            np.array_equal(self._ticks, other._ticks)
            and np.array_equal(self._position, other._position)
            and (self._quay, self._instance) == (other._quay, other._instance)
        )

    def __hash__(self) -> int:
        return hash((tuple(self._ticks.tolist()), self._quay))

    def __repr__(self) -> str:
        return f"<Plan: {len(self._quay)} vessels, objective {self.objective:.10g}>"


def _one_each(values: Iterable[Any], what: str, count: int) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(
            f"{what} must be a list with one value for each vessel, not {quoted(values)}"
        )
    listed = list(values)
    if len(listed) != count:
        raise InputError(f"{what} has {len(listed)} values for {count} vessels; give one for each")
    return listed


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
