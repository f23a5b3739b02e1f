"""`simulate`: ports and policies, played without foresight on the same futures."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from bap._api.jobs import Failure, run_jobs
from bap._model.comparison import Case, Comparison
from bap._model.delays import Delays
from bap._model.instance import Instance, checked_instance, delays_for
from bap._model.similar_calls import calls_like, mean_interval
from bap._reduce.situation import Situation
from bap._results.result import Progress
from bap._results.simulation import Simulation
from bap._solvers.replan.present import settled
from bap._solvers.run import Callback, checked_seed
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.values import DurationLike, duration, label, whole_number

POLICIES = ("delays", "replan", "hold", "dispatch", "first-come")
USUAL_RUNS, USUAL_ITERATIONS = 20, 10


class Totals(NamedTuple):
    score: float
    waiting: float
    misses: int
    calls: int


@dataclass(frozen=True)
class Play:
    """One run of one case. All that is drawn follows from the seed and the run alone."""

    instance: Instance
    delays: Delays
    policy: str
    iterations: int
    seed: int
    number: int
    period: tuple[float, float] | None  # with the mean time between arrivals

    def run(self, threads: int, progress: Callback | None) -> Totals | Failure:
        rng, instance = np.random.default_rng([self.seed, self.number]), self.instance
        if self.period:
            instance = instance.replace(vessels=calls_like(instance.vessels, *self.period, rng))
        instance = _before_any_news(instance)
        situation = Situation(instance, self.delays)
        truth = rng.random((len(instance.vessels), 2))[situation.members]
        state = Progress(seconds=0, objective=np.inf, lower_bound=0, iterations=0)
        played = situation.core.run(
            truth,
            self.policy,
            self.iterations,
            int(rng.integers(2**63)),
            threads,
            progress and (lambda *_: progress(state) is True),
        )
        if not len(played[1]):
            return Failure("stopped")
        found = situation.outcomes(played)
        waiting = (found.start - found.arrival).sum() / instance.clock.per_unit
        return Totals(
            found.score.item(), float(waiting), found.misses.item(), len(instance.vessels)
        )


def simulate(
    ports: Instance | Mapping[str, Instance],
    delays: Delays | None = None,
    *,
    policy: str | Iterable[str] = "delays",
    runs: int = USUAL_RUNS,
    period: DurationLike | None = None,
    iterations: int = USUAL_ITERATIONS,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | Any = None,
    progress_bar: bool | None = None,
) -> Simulation:
    """Play a call list many times without foresight, and compare ports or policies on it.

    Parameters
    ----------
    ports
        An instance, or several by name that have the same calls. The first is the yardstick.
    delays
        By default those of the first port's files. Without any, all goes as estimated.
    policy
        One or more of: ``"delays"``, which decides as `solve` does with delays; ``"replan"``, which
        plans again by the estimates whenever a vessel could moor; ``"hold"``, which keeps the
        places and turns of one plan; ``"dispatch"``, a rule of thumb; and ``"first-come"``.
    runs
        How many futures each case plays. All cases play the same ones.
    period
        Such as ``"365d"``. Each run then has calls of its own for so long: copies of the listed
        ones, which come at random at the list's mean rate.
    iterations
        The work for each decision; see `solve`. A plan that is held gets that for each vessel.
    seed
        It decides the result on a given build, however the work is spread.
    threads, executor, progress_bar
        As for `solve_many`.
    """
    named, policies = _named(ports), _policies(policy)
    if period is None:
        named = {name: settled(instance) for name, instance in named.items()}
    first = next(iter(named.values()))
    runs = whole_number(runs, "runs", 2, limits.RUNS)
    span = None
    if period is not None:
        length = duration(period, "period", positive=True)
        span = length, mean_interval(first, length)
        for name, instance in named.items():
            _require_tides(name, instance, length)
    model = Play(
        first,
        delays_for(first, delays) or Delays(),
        "",
        whole_number(iterations, "iterations", 1, 10**6),
        checked_seed(seed),
        0,
        span,
    )
    cases = tuple(Case(name, own) for name in named for own in policies)
    jobs = [
        replace(model, instance=named[case.port], policy=case.policy, number=number)
        for number in range(runs)
        for case in cases
    ]
    totals = np.zeros((len(jobs), len(Totals._fields)))
    with closing(run_jobs(jobs, threads, executor, progress_bar)) as finished:
        for index, result in finished:
            if isinstance(result, Failure):
                port = cases[index % len(cases)].port
                raise InputError(f"{quoted(port)}, run {jobs[index].number + 1}: {result.message}")
            totals[index] = result
    scores, waiting, misses, calls = totals.reshape(runs, len(cases), -1).T
    paths = [path for instance in named.values() for path in instance.provenance.paths]
    return Simulation(Comparison(first, cases, scores, waiting, misses, calls.mean()), paths)


def _named(ports: Any) -> dict[str, Instance]:
    listed = ports if isinstance(ports, Mapping) else {"port": ports}
    named = {
        label(name, "a port's name") or "": checked_instance(own) for name, own in listed.items()
    }
    if not named or "" in named or len(named) < len(listed):
        raise InputError("ports must be an instance, or a dictionary of them with different names")
    (first, instance), *others = named.items()
    arrivals = [vessel.arrival for vessel in instance.vessels]
    if not arrivals:
        raise InputError("there is no call to play; give some")
    for name, other in others:
        if [vessel.arrival for vessel in other.vessels] != arrivals:
            raise InputError(
                f"{quoted(name)} has other calls than {quoted(first)}, so they cannot play the "
                "same futures; give both the same list, as with instance.replace(quay=...)"
            )
    return named


def _policies(given: str | Iterable[str]) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for name in names or [""]:
        if name not in POLICIES:
            raise InputError(f"policy must be one of {', '.join(POLICIES)}, not {quoted(name)}")
    return list(dict.fromkeys(names))


def _require_tides(name: str, instance: Instance, period: float) -> None:
    end = instance.timetable.exact_arrival.min() + period * instance.clock.per_unit
    if instance.tide and instance.clock.ticks(list(instance.tide.times)[-1]) < end:
        raise InputError(
            f"{quoted(name)}: the tide table ends before the period does, at "
            f"{instance.clock.text(end)}; give a longer table, or a shorter period"
        )


def _before_any_news(instance: Instance) -> Instance:
    """In a list of past calls every arrival is a fact, which no policy may know in advance."""
    present = instance.not_before
    vessels = [
        vessel
        if vessel.start is not None or (present is not None and vessel.arrival <= present)  # type: ignore[operator]
        else replace(vessel, arrived=False, status=None, moored=None, departed=None)
        for vessel in instance.vessels
    ]
    return instance.revised(vessels=vessels, not_before=present)
