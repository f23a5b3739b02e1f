"""An instance and its delays, as ``src/bapcore/simulation/situation.hpp`` expects them."""

import math
from dataclasses import replace
from functools import cached_property
from operator import is_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bap import _core
from bap._model.delays import Delays, Event, samples_by_kind
from bap._model.instance import Instance
from bap._model.outcomes import Flags, Outcomes, Spread
from bap._model.plan import Plan
from bap._model.vessel import Vessel, crane_counts, has_fixed_stay, is_history
from bap._reduce.problem import NEVER, Problem
from bap._reduce.reduction import Reduction
from bap._values import limits
from bap._values.arrays import Floats, Ints
from bap._values.environment import checks_everything
from bap._values.values import fold, round_down, round_up

_CERTAIN = -1  # in place of a group of samples


def is_here(vessel: Vessel) -> bool:
    """Whether its arrival is a fact."""
    has_come = vessel.arrived or vessel.status in ("waiting", "alongside", "left")
    return has_come or vessel.moored is not None or vessel.departed is not None


def _with_history_until(time: float, plan: Plan) -> Instance:
    instance, vessels = plan.instance, list(plan.instance.vessels)
    for i in np.flatnonzero(plan.start_ticks < time).tolist():
        if vessels[i].start is None or is_history(vessels[i]):
            continue
        counts = crane_counts(vessels[i])
        berth: dict[str, Any] = {"position": plan.low.item(i), "quay": plan.quay[i]}
        if plan.cranes[i]:
            berth |= {"cranes": plan.cranes.item(i), "first_crane": plan.first_crane.item(i)}
            berth |= {"min_cranes": counts[0], "max_cranes": counts[-1]}
        vessels[i] = replace(vessels[i], moored=vessels[i].start, **berth)
    if all(map(is_, vessels, instance.vessels)):
        return instance
    return instance.revised(vessels=vessels)


class Situation:
    """Times are in the instance's ticks, unless they go to the core or come from it."""

    def __init__(self, instance: Instance, delays: Delays, plan: Plan | None = None) -> None:
        """The plan says where the vessels lie that were pinned to start before the present."""
        mend = "plan a shorter period, or leave the delays out"
        limits.at_most(len(instance.vessels), limits.DELAYED_VESSELS, "vessels with delays", mend)
        facts = instance.timetable.exact_arrival[[v.arrived for v in instance.vessels]]
        self.present = facts.min() if len(facts) else None
        if instance.not_before is not None:
            self.present = instance.clock.ticks(instance.not_before)
        # The start of a vessel that sets off now.
        self.opening = -math.inf
        if self.present is not None:
            self.opening = round_up(self.present + instance.timetable.passage)
        if plan is not None:
            instance = _with_history_until(self.opening, plan)
        self.instance, self._samples = instance, list[Ints]()
        vessels, table = instance.vessels, instance.timetable
        self._arrival_errors = self._groups(delays, "arrival", list(map(is_here, vessels)))
        self._handling_errors = self._groups(
            delays, "handling", [*map(self._has_its_end, range(len(vessels)))]
        )
        self.is_uncertain = bool(
            (np.maximum(self._arrival_errors, self._handling_errors) >= 0).any()
        )
        self.is_expected: Flags = ~np.array(list(map(is_here, vessels)), dtype=bool)
        is_due = table.arrival <= self.opening
        is_open = np.array([not is_history(v) for v in vessels], dtype=bool)
        self.overdue: Flags = is_due & (self._arrival_errors >= 0)
        self.waiting: Flags = is_due & is_open & ~self.overdue

    def _has_its_end(self, index: int) -> bool:
        vessel, table = self.instance.vessels[index], self.instance.timetable
        if has_fixed_stay(vessel) and not (
            is_history(vessel) and self.instance.not_before is not None
        ):
            return True
        if not is_history(vessel) or self.present is None:
            return False
        quay = self.instance.quays.named(vessel.quay)
        work = table.work_of(index, quay, vessel.position or 0, vessel.cranes or 0)
        is_done = table.finish(index, quay, table.earliest.item(index), work) <= self.present
        return is_done and index not in table.unfinished

    def _groups(self, delays: Delays, event: Event, is_certain: list[bool]) -> Ints:
        """For each vessel, the number of its samples. Those that round to nothing are no errors."""
        numbers = {}
        for kind, values in samples_by_kind(delays, event).items():
            ticks = np.rint(np.array(values) * self.instance.clock.per_unit).astype(np.int64)
            largest = np.abs(ticks).max(initial=0)
            numbers[kind] = len(self._samples) if largest else _CERTAIN
            self._samples += [ticks] * bool(largest)
        kinds = (fold(vessel.kind or "") for vessel in self.instance.vessels)
        own = [numbers.get(kind, numbers[None]) for kind in kinds]
        return np.where(is_certain, _CERTAIN, own).astype(np.int64)

    @cached_property
    def _soonest(self) -> Ints:
        """Each vessel's first possible time at the berth, whatever the present."""
        table = self.instance.timetable
        least = np.array([*(min(0, own[0]) for own in self._samples), 0], dtype=np.int64)
        soonest = np.asarray(table.arrival + least[self._arrival_errors])
        return soonest if table.clock.style.dated else soonest.clip(round_up(table.passage))

    @cached_property
    def _reduction(self) -> Reduction:
        """Of the instance with all stays open, and each vessel there as soon as it can be."""
        stated = self.instance
        instance = stated.revised(traffic=replace(stated.traffic, is_uncertain=True))
        table, is_free = instance.timetable, [vessel.start is None for vessel in stated.vessels]
        soonest = np.maximum(self._soonest, self.opening).astype(np.int64)
        table.earliest[is_free] = np.minimum(table.earliest, soonest)[is_free]
        sooner = table.arrival - np.minimum(table.arrival, table.earliest)
        table.arrival, table.at_the_berth = table.arrival - sooner, table.at_the_berth - sooner
        return Reduction(instance)

    def require_room(self, problem: Problem) -> None:
        largest = np.array([*(np.abs(own).max() for own in self._samples), 0], dtype=float)
        most = largest[self._arrival_errors].max() + largest[self._handling_errors].sum()
        limits.at_most(
            problem.horizon() + 2 * most,
            limits.HORIZON,
            "time steps that the plan could take with the largest delays",
            "check the delays' unit, which is that of the handling times",
        )

    @cached_property
    def core(self) -> _core.Situation:
        table, free, problem = (
            self.instance.timetable,
            self._reduction.free,
            self._reduction.fine_problem,
        )
        follows = np.array([vessel.laytime_start is None for vessel in self.instance.vessels])
        estimates: dict[str, NDArray[Any]] = {
            "arrival": table.arrival - self._reduction.origin,
            "arrival_errors": self._arrival_errors,
            "handling_errors": self._handling_errors,
            "laytime_end": (table.laytime_end + problem.buffer - self._reduction.origin).clip(
                max=NEVER
            ),
            "laytime_rate": follows * table.demurrage * self.instance.objective.demurrage / 24,
        }
        before_all = min(self._soonest.min(), table.earliest.min()) - round_up(table.passage) - 1
        present = (before_all if self.present is None else self.present) - self._reduction.origin
        self.require_room(problem)
        sizes = [len(own) for own in self._samples]
        _core.set_assertions(checks_everything())
        return _core.Situation(
            problem.columns()
            | {f"estimates.{name}": values[free] for name, values in estimates.items()}
            | {
                "errors.group": np.repeat(np.arange(len(sizes)), sizes),
                "errors.error": np.concatenate([np.zeros(0), *self._samples]),
                "present": np.array([round_down(present)]),
                "opening": np.array([round_up(present + table.passage)]),
            }
        )

    @property
    def members(self) -> Ints:
        """The core's vessels: all that have not left."""
        return self._reduction.free

    def rows_of(self, plan: Plan) -> Ints:
        return self._reduction.contract(plan.altered(instance=self._reduction.instance), step=1)

    def core_rows(self, starts: Floats, quays: list[str], positions: Floats) -> Ints:
        """Of some berths without cranes, with a negative position where there is none."""
        layout, rows = self._reduction.layout, np.zeros((len(quays), 5))
        rows[:, 0] = starts - self._reduction.origin
        rows[:, 1] = positions * layout.scale + [
            layout.offsets.get(quay, -math.inf) for quay in quays
        ]
        return np.asarray(np.floor(rows + 1e-6).clip(-1, limits.HORIZON)[self.members], np.int64)

    def ticks(self, time: int) -> int:
        return time + self._reduction.origin

    def pinned(self, member: int, row: tuple[int, ...]) -> tuple[int, Vessel]:
        """The vessel's index, and the vessel with the berth that the core has chosen for it."""
        index, layout = self.members.item(member), self._reduction.layout
        vessel, (start, place, cranes, first_crane, _) = self.instance.vessels[index], row
        quays, (position,) = layout.locate(np.array([place]))
        quay = quays.item()
        pins: dict[str, Any] = {"start": self.instance.clock.time(self.ticks(start)), "quay": quay}
        if vessel.position is None and quay not in self.instance.quays.berths:
            pins["position"] = float(position)
        if cranes:
            pins |= {"cranes": cranes, "first_crane": first_crane - layout.crane_offsets[quay] + 1}
        return index, replace(vessel, **pins)

    def median_arrivals(self) -> Ints:
        """At the berth, of the arrivals that are still possible."""
        arrivals = self.instance.timetable.arrival.copy()
        arrivals[self.members] = np.array(self.core.median_arrivals()) + self._reduction.origin
        return arrivals

    def outcomes(self, played: "_core._Played") -> Outcomes:
        """A vessel that has left has its facts in every future."""
        records, costs, misses, _ = played
        reduction, table, terms = self._reduction, self.instance.timetable, self.instance.objective
        by_field = records.reshape(len(costs), len(self.members), records.shape[1]).transpose(
            2, 0, 1
        )
        arrival, overrun, start, end, _, _, _, start_alone, end_alone, holder = by_field
        gone = reduction.fixed
        gone_start = table.earliest[gone]
        gone_end = gone_start + [table.in_ticks(self.instance.vessels[i].handling) for i in gone]

        def whole(values: NDArray[Any], shift: int, facts: Any) -> Ints:
            result = np.empty((len(costs), len(table.arrival)), dtype=np.int64)
            result[:, self.members], result[:, gone] = values + shift, facts
            return result

        leaving = self._reduction.origin - reduction.fine_problem.buffer
        # The core counts waiting from the soonest arrival, and an overrun as a longer stay.
        counted_from = reduction.instance.timetable.arrival[self.members] - reduction.origin
        unavoidable = terms.waiting * (arrival - counted_from) + terms.extra_stay * overrun
        return Outcomes(
            arrival=whole(arrival, self._reduction.origin, table.arrival[gone]),
            start=whole(start, self._reduction.origin, gone_start),
            end=whole(end, leaving, gone_end),
            start_alone=whole(start_alone, self._reduction.origin, gone_start),
            end_alone=whole(end_alone, leaving, gone_end),
            holder=whole(np.append(self.members, -1)[holder], 0, -1),
            score=reduction.score(costs - (unavoidable * table.weight[self.members]).sum(axis=1)),
            misses=misses.astype(np.int64),
        )

    def spread(
        self,
        plan: Plan,
        patience: float | None,
        futures: int,
        seed: int,
        threads: int,
        iterations: int | None,
    ) -> Spread:
        ticks = (
            None if patience is None else round(min(patience * self.instance.clock.per_unit, NEVER))
        )
        played = self.core.follow(self.rows_of(plan), ticks, futures, seed, threads, iterations)
        taken = math.inf if played[3] >= NEVER else played[3]
        return Spread(plan, self.outcomes(played), taken, self.core.keeps_times(), self.is_expected)
