"""Reproduces Tables 1, 2, 5 and 6 of Chang, Lin and Tsai (2024) beside the paper's figures."""

import argparse
import statistics
from typing import Any

import bap
from cases import print_table

# Table 2: elite_share, offspring, inherited_share; then mean, deviation, minimum and maximum.
METHODS = {
    1: ((0, 0, 0), (563.82, 11.48, 526, 582)),
    2: ((0.125, 2, 0.5), (550.86, 18.33, 515, 581)),
    3: ((0.125, 2, 0.3), (542.16, 16.67, 509, 565)),
    4: ((0.125, 1, 0.5), (551.78, 17.18, 504, 580)),
    5: ((0.125, 1, 0.3), (539.32, 16.57, 502, 573)),
}
# Tables 5 and 6: optimum, the MILP's seconds, the GA's best, mean and seconds.
EXAMPLES = {
    "paper-1": (98, 51, 98, 98, 2),
    "paper-2": (36, 456, 36, 36.3, 12),
    "paper-3": (None, None, 1324, 1397.74, 171),
}


def trials(instance: bap.Instance, count: int, **options: Any) -> tuple[list[float], float]:
    results = [bap.ga(instance, evaluations=3000, seed=seed, **options) for seed in range(count)]
    return [r.objective for r in results], statistics.fmean(r.seconds for r in results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=50)
    count = parser.parse_args().trials

    print("Table 1\n")
    three = bap.Instance([bap.Vessel(0, 6, 14), bap.Vessel(6, 8, 12), bap.Vessel(5, 6, 8)], 20)
    plan = bap.decode(three, [0, 1, 2])
    berths = zip(plan.start.tolist(), plan.position.tolist(), strict=True)
    print_table(
        ["", "vessel 1", "vessel 2", "vessel 3", "fitness"],
        [["paper", (0, 0), (6, 0), (6, 12), 15], ["bap", *berths, plan.objective]],
    )

    print("Table 2, on the first 54 vessels of Example 3\n")
    whole = bap.example("paper-3")
    instance = whole.replace(vessels=whole.vessels[:54])
    rows: list[list[object]] = []
    for method, ((elites, offspring, inherited), (mean, spread, least, most)) in METHODS.items():
        scores, _ = trials(
            instance, count, elite_share=elites, offspring=offspring, inherited_share=inherited
        )
        ours = f"{statistics.fmean(scores):.1f} ({statistics.stdev(scores):.1f})"
        rows.append(
            [
                method,
                f"{mean} ({spread})",
                ours,
                f"{least}-{most}",
                f"{min(scores):g}-{max(scores):g}",
            ]
        )
    print_table(["method", "paper: mean (deviation)", "bap", "paper: range", "bap"], rows)

    print("Tables 5 and 6\n")
    rows, proofs = [], []
    for name, (optimum, proof_seconds, best, mean, seconds) in EXAMPLES.items():
        instance = bap.example(name)
        scores, ours = trials(instance, count)
        spread = f"{statistics.fmean(scores):.1f} ({statistics.stdev(scores):.1f})"
        rows.append([name, best, min(scores), mean, spread, seconds, round(ours, 2)])
        if optimum is not None:
            runs = [bap.milp(instance, search_bound=use) for use in (False, True)]
            shown = [f"{r.objective:g} {r.status}, {r.seconds:.2f} s" for r in runs]
            proofs.append([name, f"{optimum}, {proof_seconds} s", *shown])
    print_table(
        ["GA", "paper: best", "bap", "paper: mean", "bap (deviation)", "paper: seconds", "bap"],
        rows,
    )
    print_table(["MILP", "paper", "bap, `search_bound=False`", "bap"], proofs)


if __name__ == "__main__":
    main()
