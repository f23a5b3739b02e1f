"""What each of the search's methods is worth: it is switched off, wherever it would have run."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import bap
import families
from cases import print_table
from manifest import load_suites


class Totals(NamedTuple):
    """Over a group's instances and the seeds."""

    scores: list[float | None]  # None where no plan was found
    bound: float
    methods: set[str]


def groups(data: Path, files: int) -> Iterator[tuple[str, list[bap.Instance]]]:
    for suite in (suite for suite in load_suites() if suite.is_in(data)):
        entries = [entry for entry in suite.runs() if not entry.get("has_no_plan")]
        step = max(1, len(entries) // files)
        yield suite.name, [suite.instance(data, entry) for entry in entries[::-step][:files]]
    yield "Example 3", [bap.example("paper-3")] * files
    for family, calls, load in (
        (families.plain, 120, 0.85),
        (families.plain, 1000, 0.8),
        (families.plain, 1000, 1.2),
        (families.depths, 100, 0.9),
        (families.berths, 1000, 0.8),
        (families.cranes, 300, 0.8),
        (families.tides, 100, 0.7),
        (families.deadlines, 120, 0.85),
        (families.pinned, 150, 0.8),
        (families.harbour, 16, 0.9),
        (families.harbour, 80, 0.75),
        (families.harbour_berths, 80, 0.7),
        (families.moving_cranes, 60, 0.8),
    ):
        name = f"{family.__name__}, {calls:,} calls at {load:.0%}"
        yield name, [family(calls, load, seed) for seed in range(files)]


def totals(instances: list[bap.Instance], seconds: float, seeds: range, *disable: str) -> Totals:
    scores: list[float | None] = []
    bound, methods = 0.0, set[str]()
    for k, instance in enumerate(instances):
        for seed in seeds:
            try:
                result = bap.solve(
                    instance, time_limit=seconds, threads=2, seed=100 * seed + k, disable=disable
                )
            except bap.NoPlanError:
                scores.append(None)
                continue
            scores.append(result.objective)
            bound += result.lower_bound
            methods |= {method.name for method in result.statistics}
    return Totals(scores, bound, methods)


def losses(base: Totals, other: Totals) -> tuple[float, float, int]:
    """Of the plans and the bounds, as shares of the plans' total; and the plans that are lost."""
    both = [(a, b) for a, b in zip(base.scores, other.scores, strict=True) if a and b]
    total = sum(a for a, _ in both)
    lost = other.scores.count(None) - base.scores.count(None)
    return sum(b for _, b in both) / total - 1, (base.bound - other.bound) / total, lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="has the folders barcelona and suites")
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--files", type=int, default=3, help="of each suite and family")
    methods = bap.search_methods()
    parser.add_argument("--only", nargs="+", choices=methods, default=methods, help="these methods")
    options = parser.parse_args()
    seeds, others = range(options.seeds), range(options.seeds, 2 * options.seeds)
    found: dict[str, dict[str, tuple[float, float, int]]] = {}
    for group, instances in groups(options.data, options.files):
        base = totals(instances, options.seconds, seeds)
        runs = {"none, with other seeds": totals(instances, options.seconds, others)}
        for method in (name for name in options.only if name in base.methods):
            runs[method] = totals(instances, options.seconds, seeds, method)
        for method, run in runs.items():
            plans, bounds, lost = found.setdefault(method, {})[group] = losses(base, run)
            print(f"{group} | {method} | {plans:+.2%} | {bounds:+.2%} | {lost}", file=sys.stderr)

    rows = []
    for method, by_group in found.items():
        row: list[object] = [method, len(by_group)]
        for column in (0, 1):
            worst = max(by_group, key=lambda group, k=column, own=by_group: own[group][k])
            row.append(f"{by_group[worst][column]:+.1%} ({worst})")
        rows.append([*row, sum(lost for *_, lost in by_group.values())])
    rows += [[method, 0, "", "", ""] for method in options.only if method not in found]
    header = [
        "switched off",
        "groups",
        "most lost in plans",
        "most lost in bounds",
        "plans not found",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()
