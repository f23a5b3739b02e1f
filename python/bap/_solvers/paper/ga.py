"""The paper's genetic algorithm."""

import os
from typing import TYPE_CHECKING, Any

from bap import _core
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._results.result import Result
from bap._solvers.paper.valid_berths import safe_problem
from bap._solvers.replan.present import with_facts
from bap._solvers.run import Callback, Run, checked_seed
from bap._solvers.search.moving_cranes import adopt
from bap._values import limits
from bap._values.environment import thread_count
from bap._values.errors import InputError, quoted
from bap._values.values import number, round_down, whole_number

if TYPE_CHECKING:
    from bap._core import _Outcome


DEFAULT_EVALUATIONS = 3000


def ga(
    instance: Instance,
    *,
    evaluations: int = DEFAULT_EVALUATIONS,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    population: int | None = None,
    elite_share: float = 0.125,
    offspring: int = 1,
    inherited_share: float = 0.3,
    progress: Callback | None = None,
) -> Result:
    """The mutation-only genetic algorithm of Chang, Lin and Tsai (2024); by default their method 5.

    `solve` finds much better plans. Unless it is stopped early, the same seed gives the same plan
    for any number of threads and on any processor.

    Parameters
    ----------
    evaluations
        The number of generations, which the paper calls evaluations: each one evaluates a whole
        population. ``result.sequences`` is the number of vessel orders evaluated.
    seed, threads, time_limit, progress
        As for `solve`, but there is no time limit by default.
    population
        By default twice the number of vessels.
    elite_share
        The share of the population that survives (the paper's noChroRes); at least one does.
    offspring
        The number of mutants of each survivor (noGen). The rest of the population is drawn afresh.
    inherited_share
        The share of its parent's order that a mutant keeps (mRate); the rest is shuffled.
    """
    run = Run("ga", instance, time_limit, progress)
    limits.at_most(
        len(instance.vessels),
        limits.GA_VESSELS,
        "vessels for the GA",
        "use bap.solve (--method search)",
    )
    genes = (
        len(instance.vessels) if run.instance.present is not None else len(run.reduction.problem)
    )
    size = (
        max(2, 2 * genes)
        if population is None
        else whole_number(population, "population", 2, 10**5)
    )
    limits.at_most(
        size * genes, limits.GA_GENES, "population x vessels", "use a smaller population"
    )
    offspring = whole_number(offspring, "offspring", 0, 10**6)
    if _share(elite_share, "elite_share") * (1 + offspring) > 1 + 1e-9:
        raise InputError(
            "the elites and their offspring outnumber the population; lower elite_share or "
            "offspring"
        )
    elites = max(1, round_down(elite_share * size))
    options = {
        "generations": whole_number(evaluations, "evaluations", 1, 10**9),
        "population": size,
        "elites": elites,
        "offspring": min(offspring, size // elites - 1),
        "seed": checked_seed(seed),
        "threads": thread_count(threads),
    }
    inherited, outcomes = _share(inherited_share, "inherited_share"), list[Any]()

    def evolve(own: Run) -> "_Outcome":
        problem, kept = safe_problem(own, threads).core(), inherited * len(own.reduction.problem)
        began = run.elapsed()
        outcome = problem.ga(
            **options,
            kept_genes=round_down(kept),
            kernel=chosen_kernel(),
            seconds=own.remaining(),
            report=own.reporter(),
        )
        outcome["history_seconds"] += began
        return outcome

    def on(own: Run) -> Result:
        if not own.instance.cranes_move:
            return own.result(evolve(own))

        def with_fixed_cranes(fixed: Run) -> Plan:
            outcome = evolve(fixed)
            scores = fixed.reduction.score(outcome["history"]) - own.reduction.ideal_score
            outcomes.append(outcome | {"history": scores * own.instance.clock.per_unit})
            return fixed.reduction.expand(outcome["plan"])

        own.require_plan(mended := adopt(own, with_fixed_cranes))
        found = {"plan": mended["plan"], "cost": mended["cost"], "bound": 0.0}
        return own.result(outcomes[-1] | found)

    return run.recorded(
        with_facts(run, on),
        options["seed"],
        evaluations=options["generations"],
        population=size,
        elite_share=float(elite_share),
        offspring=offspring,
        inherited_share=float(inherited),
        threads=options["threads"],
    )


def _share(value: float, what: str) -> float:
    if number(value, what) > 1:
        raise InputError(f"{what} must be from 0 to 1, not {value}")
    return value


def chosen_kernel() -> str:
    """The fastest decoder that the processor runs, unless BAP_KERNEL names another."""
    kernels = _core.kernels()
    name = os.environ.get("BAP_KERNEL") or kernels[0]
    if name not in kernels:
        raise InputError(f"BAP_KERNEL is {quoted(name)}; this machine has {', '.join(kernels)}")
    return name
