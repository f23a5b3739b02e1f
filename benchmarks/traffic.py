"""The search on ports with a channel: the public channel suite, and the generated harbours."""

import argparse
import json
import runpy
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bap
from cases import print_table

REACHED = 2e-4
GROUPS = {"berths given": ("t6", "t8", "t9"), "berths chosen": ("t10-11",)}


def channel_cases(data: Path, files: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    for path in (data / f"suites/channel/{name}.jsonl" for name in files):
        instances = bap.read_cases(path)
        for case in map(json.loads, path.read_text().splitlines()):
            yield case | {"instance": instances[case["name"]]}


def channel_suite(data: Path, every: int, **options: Any) -> None:
    """Each plan is scored again by an independent script, if the data have one."""
    script, rows = data / "suites/score.py", []
    score = runpy.run_path(str(script))["channel"] if script.exists() else None
    for group, files in GROUPS.items():
        for is_proved in (True, False):
            cases = [c for c in channel_cases(data, files) if c["optimal"] == is_proved][::every]
            plans, bounds, proved, reached = 0.0, 0.0, 0, 0
            for case in cases:
                result = bap.solve(case["instance"], **options)
                plan, passage = result.plan, sum(case["segments"])
                berths = [int(name[1:]) for name in plan.quay]
                times = plan.start - passage, plan.end
                cost = score(case, *times, berths) if score else plan.objective
                if result.lower_bound > case["best"] * (1 + REACHED):
                    raise SystemExit(f"{case['name']}: the bound is above the reference's plan")
                if cost > case["best"] * (1 + REACHED):
                    print(f"{case['name']}: {cost:.2f} against {case['best']}", file=sys.stderr)
                else:
                    reached += 1
                plans, bounds = plans + cost, bounds + result.lower_bound
                proved += result.status == "optimal"
            theirs = (sum(case[key] for case in cases) for key in ("best", "bound"))
            totals = (f"{total:,.0f}" for total in (plans, bounds, *theirs))
            name = f"{group}, {'proved' if is_proved else 'open'} in the source"
            rows.append([name, len(cases), reached, proved, *totals])
    header = ["channel suite", "files", "reached", "proved", "plans", "bounds", "reference"]
    print_table([*header, "its bounds"], rows)


def harbours(data: Path, **options: Any) -> None:
    rules, rows = runpy.run_path(str(data / "harbours/rules.py")), []
    for entry in json.loads((data / "harbours/reference.json").read_text()):
        calls = rules["generate"](*entry["case"])
        result = bap.solve(rules["instance"](calls), **options)
        plan = result.plan
        cost = rules["score"](calls, plan.start, plan.end, plan.quay, plan.position)
        if cost != result.objective or result.lower_bound > entry["best"]:
            raise SystemExit(f"{entry['case']}: the score or the bound is wrong")
        figures = cost, result.lower_bound, entry["best"], entry["bound"]
        gap = f"{1 - result.lower_bound / cost:.0%}"
        rows.append([*entry["case"][:2], gap, *(f"{figure:,.0f}" for figure in figures)])
    print_table(["harbour", "calls", "gap", "plan", "bound", "CP-SAT, 40 s", "its bound"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="has the folders suites and harbours")
    parser.add_argument("--only", choices=("channel", "harbours"))
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=int, default=1, help="takes one in so many of the suite")
    given = parser.parse_args()
    options = {"time_limit": given.seconds, "seed": given.seed, "threads": 2}
    if given.only != "channel":
        harbours(given.data, **options)
    if given.only != "harbours":
        channel_suite(given.data, given.every, **options)


if __name__ == "__main__":
    main()
