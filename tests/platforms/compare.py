"""Compares driver.cpp, run by the command in the arguments, with the installed bap."""

import logging
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

import bap
from bap._solvers.paper.valid_berths import safe_problem
from bap._solvers.run import Run
from support import random_instance, random_port

ITERATIONS = 200


def problems():
    instances = [bap.example(name) for name in ("paper-3", "week", "bulk", "container")]
    instances += [bap.generate(count, load=1.2) for count in (40, 150)]
    for seed in range(20):
        instances.append(random_instance(seed, vessels=(5, 30), planner=seed % 2))
        with suppress(bap.NoPlanError):
            port = random_port(seed, vessels=(4, 8), planner=seed % 2, terminal=seed % 3 == 0)
            instances.append(bap.Instance(**port))
    for instance in instances:
        with suppress(bap.NoPlanError):
            if len(problem := safe_problem(Run("ga", instance, None, None))):
                yield problem


def numbers(problem):
    yield len(columns := problem.columns())
    for name, cells in columns.items():
        yield from (name, len(cells), *cells.tolist())


def ga_options(problem, seed):
    """Generations, population, elites, offspring, kept genes, seed and threads."""
    return 12, 2 * len(problem), max(1, len(problem) // 4), 1, len(problem) * 3 // 10, seed, 2


def main(command):
    logging.disable()
    cases, words = list(problems()), []
    for seed, problem in enumerate(cases):
        words += [*numbers(problem), *ga_options(problem, seed), 1000 * ITERATIONS]
    output = subprocess.check_output(
        command, input=" ".join(map(str, [len(cases), *words])), text=True, timeout=1200
    )
    lines, kernels, same = iter(output.splitlines()), set(), 0
    for seed, problem in enumerate(cases):
        core = problem.core()
        ours = core.ga(*ga_options(problem, seed), "bitset", np.inf, None)
        while True:
            name, cost, bound, *cells = next(lines).split()
            plan = np.array(cells, dtype=int).reshape(-1, 5)
            if name == "search":
                break
            assert (float(cost), plan.tolist()) == (ours["cost"], ours["plan"].tolist()), seed
            kernels.add(name)
        # The search uses the platform's logarithms and sorting, so it may find another plan.
        ours = core.search(seed, 2, ITERATIONS, None, False, np.inf, None)
        assert np.isclose(core.cost(plan), float(cost)), seed
        assert float(bound) <= ours["cost"] + 1e-6 and ours["bound"] <= float(cost) + 1e-6, seed
        same += plan.tolist() == ours["plan"].tolist()
    print(f"{len(cases)} instances: the same GA plans with {', '.join(sorted(kernels))}")
    print(f"the search's plans are valid, no bound is contradicted, and {same} are the same")


if __name__ == "__main__":
    main(sys.argv[1:])
