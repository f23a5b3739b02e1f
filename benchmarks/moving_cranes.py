"""The crane suite when cranes may move every hour, beside our plans with fixed cranes."""

import argparse
import json
import runpy
import sys
from pathlib import Path
from typing import Any

import bap
from cases import print_table


def rescored(score: Any, path: Path, plan: bap.Plan) -> float:
    counts = [
        [cranes for start, end, cranes, _ in spells for _ in range(start, end)]
        for spells in plan.crane_spells
    ]
    return float(score(path.read_text(), plan.start.tolist(), plan.position.tolist(), counts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="has the folder suites")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    options = {"time_limit": given.seconds, "seed": given.seed, "threads": 2}
    folder = given.data / "suites/cranes"
    score = runpy.run_path(str(given.data / "suites/score.py"))["moving_cranes"]
    peers = {e["file"]: e["best"] for e in json.loads((folder / "moving.json").read_text())}
    found = {}
    for name in (entry["file"] for entry in json.loads((folder / "reference.json").read_text())):
        instance = bap.read(folder / name)
        fixed = bap.solve(instance, **options).objective
        result = bap.solve(instance.replace(crane_interval=1), **options)
        if rescored(score, folder / name, result.plan) != result.objective:
            raise SystemExit(f"{name}: the score is wrong")
        if result.lower_bound > min(fixed, peers.get(name, fixed)):
            raise SystemExit(f"{name}: the bound is above a plan")
        if result.objective > fixed:
            print(f"{name}: {result.objective} against {fixed} with fixed cranes", file=sys.stderr)
        changes = sum(len(spells) - 1 for spells in result.plan.crane_spells)
        outcomes = result.status == "optimal", result.objective > fixed
        found[name] = fixed, result.objective, result.lower_bound, changes, *outcomes
    rows = []
    for group, names in (("with CP-SAT's plans", peers), ("all", found)):
        totals = [sum(column) for column in zip(*(found[name] for name in names), strict=True)]
        peer = f"{sum(peers.values()):,}" * (names is peers)
        gap = f"{1 - totals[2] / totals[1]:.0%}"
        rows.append([group, len(names), *(f"{total:,.0f}" for total in totals), gap, peer])
    header = ["files", "number", "fixed cranes", "moving cranes", "bounds", "changes", "proved"]
    print_table([*header, "worse than fixed", "gap", "CP-SAT, 25 s"], rows)


if __name__ == "__main__":
    main()
