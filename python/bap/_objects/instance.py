"""A whole problem: vessels, quay and rules."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

from bap._model.channel import Channel
from bap._model.cranes import Outage
from bap._model.delays import Delays, checked_delays
from bap._model.errors import InputError, NoPlanError, VesselProblem, quoted
from bap._model.objective import Objective
from bap._model.pools import Pool
from bap._model.provenance import Provenance
from bap._model.quay import Berth, Closure, Section
from bap._model.scenario import Scenario, make_scenario
from bap._model.stoppages import Stoppage
from bap._model.tide import Tide
from bap._model.values import DurationLike, Time, TimeLike
from bap._model.vessel import Vessel, has_moored, without_facts
from bap._model.windows import Window
from bap._reduce.layout import Layout
from bap._reduce.reduction import Reduction


class _Prepared:
    """What follows from an instance's fields. Declared here, it is none of the dataclass's."""

    _scenario: Scenario
    _reduction: Reduction | None
    _provenance = Provenance()


@dataclass(frozen=True, init=False, repr=False)
class Instance(_Prepared):
    """A berth allocation problem. It is checked when made, and is immutable.

    Parameters
    ----------
    vessels
        The calls; there may be none.
    quay
        A length, or the sections of one or more quays, and named berths.
    objective
        What to minimise. By default the paper's, and any lateness and demurrage too.
    closures
        Stretches that are out of use for a period.
    clearance, buffer
        Any two vessels on a quay are at least the clearance apart along it, or at least the buffer
        apart in time. Neither applies to quay ends or closures. The buffer is given like a
        vessel's handling.
    timezone
        The zone of clock times that have no offset, and of the results: ``"Europe/Madrid"``.
    not_before
        No vessel starts, or enters the channel, before this time unless it is pinned.
    windows, tide
        When vessels may moor and leave. A vessel leaves in the first window after its work, and
        holds its berth until then.
    channel, pools, stoppages
        The way in and out, the pilots and tugs for it, and the times without movements or work.
    outages
        Cranes that are out of service for a period.
    crane_interval
        A vessel's cranes may change so often, counting from midnight or from a shift of the gangs.
        By default it keeps them for its stay.
    time_step, position_step
        The grid on which the solvers work; the first is given like a vessel's handling. By default
        it is chosen to suit the times and lengths.

    Raises
    ------
    InputError
        With every vessel that has a bad value or fits nowhere, and every contradiction.
    """

    vessels: tuple[Vessel, ...]
    quay: tuple[Section | Berth, ...]
    objective: Objective
    closures: tuple[Closure, ...]
    clearance: float
    buffer: float
    timezone: str | None
    not_before: Time | None
    windows: tuple[Window, ...]
    tide: Tide | None
    channel: Channel | None
    pools: tuple[Pool, ...]
    stoppages: tuple[Stoppage, ...]
    outages: tuple[Outage, ...]
    crane_interval: float | None
    time_step: float | None
    position_step: float | None

    def __init__(
        self,
        vessels: Iterable[Vessel],
        quay: float | Section | Berth | Iterable[Section | Berth],
        *,
        objective: Objective | None = None,
        closures: Iterable[Closure] = (),
        clearance: float = 0,
        buffer: DurationLike = 0,
        timezone: str | tzinfo | None = None,
        not_before: TimeLike | None = None,
        windows: Iterable[Window] = (),
        tide: Tide | None = None,
        channel: Channel | None = None,
        pools: Iterable[Pool] = (),
        stoppages: Iterable[Stoppage] = (),
        outages: Iterable[Outage] = (),
        crane_interval: DurationLike | None = None,
        time_step: DurationLike | None = None,
        position_step: float | None = None,
    ) -> None:
        scenario = make_scenario(
            vessels,
            quay,
            objective=objective,
            closures=closures,
            clearance=clearance,
            buffer=buffer,
            timezone=timezone,
            not_before=not_before,
            windows=windows,
            tide=tide,
            channel=channel,
            pools=pools,
            stoppages=stoppages,
            outages=outages,
            crane_interval=crane_interval,
            time_step=time_step,
            position_step=position_step,
        )
        self._hold(scenario, _reduction_unless_overtaken(scenario, None))

    def _hold(self, scenario: Scenario, reduction: Reduction | None) -> None:
        for field in fields(Instance):
            object.__setattr__(self, field.name, getattr(scenario, field.name))
        object.__setattr__(self, "_scenario", scenario)
        object.__setattr__(self, "_reduction", reduction)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        # A benchmark's value means nothing for another problem.
        provenance = (
            replace(self._provenance, literature=None, listed=None) if changes else self._provenance
        )
        return with_provenance(replace(self, **changes), provenance)

    def afresh(self) -> "Instance":
        """A copy that is planned as if no call had moored yet, to compare with the port's plan."""
        twin = self.replace(vessels=map(without_facts, self.vessels))
        return with_provenance(twin, replace(self._provenance, is_afresh=True))

    def stretches(self, index: int) -> list[tuple[str, float, float]]:
        """Where the vessel with this index may lie, as (quay, from, to)."""
        vessel = self.vessels[index]
        spans = self._scenario.quays.spans_for(vessel)
        return [(q, low, high) for q, low, high in spans if high - low >= vessel.length - 1e-6]

    def __repr__(self) -> str:
        return (
            f"<bap.Instance: {len(self.vessels)} vessels, "
            f"{len(self._scenario.quays.extents)} quays, {len(self.closures)} closures>"
        )


def scenario_of(instance: Instance) -> Scenario:
    return _checked(instance)._scenario


def reduction_of(instance: Instance) -> Reduction:
    return _checked(instance)._reduction or Reduction(instance._scenario)


def _reduction_unless_overtaken(scenario: Scenario, layout: Layout | None) -> Reduction | None:
    """A list whose moored vessels cannot keep their hard rules has a plan from its present."""
    try:
        return Reduction(scenario, layout)
    except NoPlanError as error:
        if all(
            isinstance(problem, VesselProblem) and has_moored(scenario.vessels[problem.vessel])
            for problem in error.problems
        ):
            return None
        raise


def provenance_of(instance: Instance) -> Provenance:
    return _checked(instance)._provenance


def with_present(instance: Instance, now: TimeLike) -> Instance:
    """A bare time is in the instance's zone, even if its own times all have offsets."""
    style = replace(scenario_of(instance).clock.style, needs_offsets=False)
    return instance.replace(not_before=style.tidy(now, "now") if instance.vessels else now)


def delays_for(instance: Instance, given: Delays | None) -> Delays | None:
    """Those that are given, else those of the port's files. ``None`` if they have no samples."""
    return checked_delays(provenance_of(instance).delays if given is None else given)


def with_provenance(instance: Instance, provenance: Provenance) -> Instance:
    twin = copy.copy(instance)
    object.__setattr__(twin, "_provenance", provenance)
    return twin


def with_scenario(instance: Instance, scenario: Scenario) -> Instance:
    """Another problem from the same files."""
    twin = copy.copy(instance)
    known = instance._reduction
    layout = known.layout if known and known.layout.places is scenario.places else None
    twin._hold(scenario, _reduction_unless_overtaken(scenario, layout))
    return twin


def for_judging(instance: Instance, scenario: Scenario) -> Instance:
    """Likewise, but it need have no valid plan."""
    twin = copy.copy(instance)
    twin._hold(scenario, None)
    return twin


def unreduced(vessels: Iterable[Vessel], quay: Any, **rules: Any) -> Instance:
    """One that need have no valid plan. A solver then says what stands in the way."""
    defaults = Instance.__init__.__kwdefaults__ or {}
    instance = Instance.__new__(Instance)
    instance._hold(make_scenario(vessels, quay, **defaults | rules), None)
    return instance


def with_sources(instance: Instance, paths: Iterable[Path]) -> Instance:
    """Notes more files that it came from."""
    known = provenance_of(instance)
    return with_provenance(instance, replace(known, paths=(*known.paths, *paths)))


def _checked(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected a bap.Instance, not {quoted(instance)}; bap.read makes one from a file"
        )
    return instance
