"""Looks for cliffs: changes to a problem that cost nothing, but make the search's plans worse.

Each figure is how much the total score over the seeds changes. The first row of each table changes
only the search's seed, and so shows the noise.
"""

import argparse
import math
import random
from collections.abc import Callable
from dataclasses import replace

import bap
import families
from cases import first_come_first_served, print_table
from families import Family
from fitted_rules import FOR_ANY_PORT, FOR_CRANES

Change = Callable[[bap.Instance], bap.Instance]

# Where the search takes another path at one more call: the exact programme's blocks, the largest
# windows of each method, the sweeps at named berths, and first come, first served at a terminal.
SIZES = 64, 128, 160, 240, 320, 500, 1000
FAMILIES: tuple[Family, ...] = families.plain, families.berths, families.cranes, families.deadlines
LOAD, FITTED_LOAD = 0.8, 0.85
FITTED_TO = (families.plain, 100), (families.cranes, 60), (families.berths, 150)
FAR = 10**7  # minutes


def with_a_lone_call(instance: bap.Instance, **rules: object) -> bap.Instance:
    """It comes long after the others, and so changes no score."""
    call = bap.Vessel(2 * max(v.arrival for v in instance.vessels) + 20_000, 600, 100)
    return instance.replace(vessels=[*instance.vessels, replace(call, **rules)])


def for_some(share: float, rules: Callable[[bap.Vessel], dict[str, object]]) -> Change:
    """For that share of the vessels, and at least one."""

    def change(instance: bap.Instance) -> bap.Instance:
        vessels = list(instance.vessels)
        for i in range(0, len(vessels), round(1 / share) if share else len(vessels)):
            vessels[i] = replace(vessels[i], **rules(vessels[i]))
        objective = bap.Objective(makespan=0, distance=1e-4)
        return bap.Instance(vessels, bap.Section(0, 1500, cranes=40), objective=objective)

    return change


def preference(_: bap.Vessel) -> dict[str, object]:
    return {"preferred_position": 100}


def one_crane(_: bap.Vessel) -> dict[str, object]:
    return {"min_cranes": 1, "max_cranes": 1}


def far_deadline(vessel: bap.Vessel) -> dict[str, object]:
    return {"latest_departure": vessel.arrival + FAR}


def with_a_lone_pin(instance: bap.Instance) -> bap.Instance:
    return with_a_lone_call(instance, start=with_a_lone_call(instance).vessels[-1].arrival)


def in_finer_lengths(instance: bap.Instance) -> bap.Instance:
    vessels = [replace(vessel, length=30 * vessel.length) for vessel in instance.vessels]
    return bap.Instance(vessels, 30 * 1500, objective=families.WAITING)


RULES: dict[str, Change] = {
    "a preferred position that costs next to nothing, for one": for_some(0, preference),
    "the same for all": for_some(1, preference),
    "one of 40 cranes, for one": for_some(0, one_crane),
    "the same for every second": for_some(0.5, one_crane),
    "a far deadline, for one": for_some(0, far_deadline),
    "the same for every second vessel": for_some(0.5, far_deadline),
    "a pinned call after all others": with_a_lone_pin,
    "a closure after all calls": lambda i: i.replace(closures=[bap.Closure(0, 9, FAR, FAR + 9)]),
    "a window that is always open": lambda i: i.replace(windows=[bap.Window(0, FAR)]),
    "a makespan that costs next to nothing": lambda i: i.replace(
        objective=bap.Objective(makespan=1e-4)
    ),
    "lengths in a unit 30 times finer": in_finer_lengths,
}


class Sweep:
    def __init__(self, seconds: float, seeds: int) -> None:
        self.seconds, self.seeds = seconds, range(seeds)

    def total(self, instances: list[bap.Instance], seed: int = 0) -> float:
        results = (bap.solve(i, time_limit=self.seconds, threads=2, seed=seed) for i in instances)
        return sum(result.objective for result in results)

    def changes(self, family: Family, calls: int, changes: list[Change | None]) -> list[str]:
        """``None`` stands for another seed."""
        instances = [family(calls, LOAD, seed) for seed in self.seeds]
        before = self.total(instances)
        after = [
            self.total([*map(change, instances)]) if change else self.total(instances, seed=1)
            for change in changes
        ]
        return [f"{total / before - 1:+.1%}" for total in after]

    def sizes(self) -> None:
        rows = [
            [
                f"{calls:,} to {calls + 1:,}",
                *(self.changes(family, calls, [with_a_lone_call])[0] for family in FAMILIES),
            ]
            for calls in SIZES
        ]
        noise = [self.changes(family, 240, [None])[0] for family in FAMILIES]
        print_table(["calls", *(f.__name__ for f in FAMILIES)], [["another seed", *noise], *rows])

    def rules(self) -> None:
        columns = [self.changes(families.plain, n, [None, *RULES.values()]) for n in (120, 600)]
        rows = zip(["another seed", *RULES], *columns, strict=True)
        print_table(["change", "120 calls", "600 calls"], [list(row) for row in rows])

    def fitted(self) -> None:
        """Here a figure is the change in the plans, and after it that in the bounds."""
        rows: dict[str, list[str]] = {}
        for family, calls in FITTED_TO:
            options = {"time_limit": self.seconds, "threads": 2}
            known = [bap.solve(family(calls, FITTED_LOAD, seed), **options) for seed in self.seeds]
            for fit in (None, *FOR_ANY_PORT, *FOR_CRANES):
                row = rows.setdefault(fit.__name__ if fit else "another seed", [])
                if fit in FOR_CRANES and family is not families.cranes:
                    row.append("")
                    continue
                cases = (
                    fit(good.plan, random.Random(seed)) if fit else good.plan.instance
                    for seed, good in enumerate(known)
                )
                found = [bap.solve(case, seed=1, **options) for case in cases]
                changes = (
                    sum(getattr(r, figure) for r in found) / sum(getattr(r, figure) for r in known)
                    for figure in ("objective", "lower_bound")
                )
                row.append(" / ".join(f"{change - 1:+.1%}" for change in changes))
        header = ["rule", *(f"{family.__name__}, {calls} calls" for family, calls in FITTED_TO)]
        print_table(header, [[name, *row] for name, row in rows.items()])

    def loads(self) -> None:
        """Here a figure is the score as a share of first come, first served."""
        rows = []
        for load in (0.5, 0.7, 0.8, 0.9, 1, 1.2, 2):
            rows.append([f"{load:.0%}"])
            for family in FAMILIES:
                instances = [family(400, load, seed) for seed in self.seeds]
                in_turn = math.fsum(first_come_first_served(i).objective for i in instances)
                rows[-1].append(f"{self.total(instances) / in_turn:.0%}")
        print_table(["load, 400 calls", *(f.__name__ for f in FAMILIES)], [*map(list, rows)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["sizes", "rules", "fitted", "loads"])
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    sweep = Sweep(options.seconds, options.seeds)
    for table in options.tables:
        getattr(sweep, table)()


if __name__ == "__main__":
    main()
