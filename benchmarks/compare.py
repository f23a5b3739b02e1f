"""Runs the search, the GA, the MILP and CP-SAT on a folder with equal time and cores.

Every plan is checked. Writes a table, a quality-over-time chart, and the raw runs.
"""

import argparse
import json
import subprocess
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import bap
from bap._reduce.reduction import reduction_of
from bap._values.environment import usable_cpus
from cases import Case, first_come_first_served, load_folder, paper_cases, print_table


def greedy_plan(instance: bap.Instance) -> bap.Plan:
    """The best of a few orders, from that of arrival to the cheapest to serve first."""
    arrival, handling, length, weight = np.array(
        [(v.arrival, v.handling, v.length, max(v.weight, 1e-9)) for v in instance.vessels]
    ).T
    burden = handling * length / weight
    keys = (arrival + k * handling.mean() * burden / burden.mean() for k in (0, 0.5, 1, 2, 4, 16))
    plans = (bap.decode(instance, np.argsort(key, kind="stable")) for key in keys)
    return min(plans, key=lambda plan: plan.objective)


def run_cpsat(instance: bap.Instance, seconds: float, workers: int) -> tuple[bap.Plan, float, Any]:
    """CP-SAT's clock starts once its hint is found and its model is built."""
    reduction = reduction_of(instance)
    problem = reduction.problem
    calendars = (problem.entries >= 0) | (problem.exits >= 0)
    terminal = problem.gangs.any() or problem.distance_rate.any()
    if len(problem.vessel) > len(problem) or calendars.any() or terminal:
        raise SystemExit("the CP-SAT model knows no windows, cranes or costs by place")
    greedy = greedy_plan(instance)
    hint = reduction.contract(greedy)
    task = {f.name: np.asarray(getattr(problem, f.name)).tolist() for f in fields(problem)}
    for name in ("waiting_rate", "tardiness_rate", "makespan_rate"):
        rates = getattr(problem, name)
        if np.all(np.mod(rates, 1) == 0):  # CP-SAT is at its best with a whole-numbered objective
            task[name] = np.asarray(rates, dtype=int).tolist()
    latest = problem.release + problem.longest_waits(problem.cost(hint), problem.horizon())
    task |= {"hint": hint.tolist(), "latest": latest.tolist(), "horizon": problem.horizon()}
    task |= {"limited": problem.limited.tolist()}
    task |= {"quays": problem.core().independent_quays(), "seconds": seconds, "workers": workers}
    peer = [sys.executable, str(Path(__file__).with_name("cpsat_peer.py"))]
    answer = json.loads(subprocess.check_output(peer, input=json.dumps(task), text=True))
    score = reduction.score
    trace = [(0, greedy.objective), *((time, score(cost)) for time, cost in answer["trace"])]
    plan = reduction.expand(np.array(answer["plan"])).on(instance)
    return min(plan, greedy, key=lambda each: each.objective), score(answer["bound"]), trace


def run(case: Case, method: str, seconds: float) -> dict[str, Any]:
    if method.startswith("cpsat"):
        plan, bound, trace = run_cpsat(case.instance, seconds, int(method.removeprefix("cpsat")))
    else:
        solver = {"search": bap.solve, "ga": bap.ga, "milp": bap.milp}[method]
        endless = {"evaluations": 10**8} if method == "ga" else {}
        result = solver(case.instance, time_limit=seconds, **endless)
        plan, bound = result.plan, result.lower_bound
        _, first = np.unique(result.history, return_index=True)
        trace = sorted(zip(result.history_seconds[first], result.history[first], strict=True))
    if faults := bap.check(case.instance, plan):
        raise SystemExit(f"{method} gave an invalid plan for {case.name}: {faults[0]}")
    return {"objective": plan.objective, "bound": bound, "trace": trace}


def draw(cases: list[Case], columns: dict[str, list[dict[str, Any]]], path: Path) -> None:
    """Until a method has a plan, it counts with that of first come, first served.

    The paper's examples are left out, since CP-SAT takes their quays in turn.
    """
    known = [k for k, case in enumerate(cases) if not case.name.startswith("paper-")]
    in_turn = {k: first_come_first_served(cases[k].instance).objective for k in known}
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    ax = figure.add_subplot()
    for name, runs in columns.items():
        times = np.geomspace(0.003, runs[0]["seconds"], 200)
        totals = [
            sum(min([in_turn[k], *(v for t, v in runs[k]["trace"] if t <= time)]) for k in known)
            for time in times
        ]
        ax.step(times, totals, where="post", label=name)
    if cases[known[0]].best is not None:
        published = sum(cases[k].best for k in known)
        ax.axhline(published, color="black", linestyle="--", label="published best")
    ax.set(xscale="log", xlabel="Seconds for each instance")
    ax.set_ylabel(f"Total objective of {len(known)} instances")
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.grid(alpha=0.3, which="both")
    ax.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=Path("build/comparison"))
    parser.add_argument("--seconds", type=float, default=1, help="for every method")
    parser.add_argument("--long", type=float, help="also give CP-SAT this many seconds")
    parser.add_argument("--paper", action="store_true", help="add the paper's examples")
    parser.add_argument("--resume", action="store_true", help="keep the long runs already saved")
    options = parser.parse_args()
    cases = load_folder(options.folder) + (paper_cases() if options.paper else [])
    options.out.mkdir(parents=True, exist_ok=True)
    store = options.out / "runs.json"
    saved = json.loads(store.read_text()) if options.resume and store.exists() else {}

    def best_of(case: Case, methods: list[str], seconds: float) -> dict[str, Any]:
        keys = [f"{case.name} {method} {seconds}" for method in methods]
        for key, method in zip(keys, methods, strict=True):
            if key not in saved or seconds == options.seconds:
                saved[key] = run(case, method, seconds) | {"seconds": seconds}
                store.write_text(json.dumps(saved))
                print(key, saved[key]["objective"], file=sys.stderr)
        best = min((saved[key] for key in keys), key=lambda outcome: outcome["objective"])
        return best | {"bound": max(saved[key]["bound"] for key in keys)}

    peers = ["cpsat2", "cpsat8"]
    columns: dict[str, list[dict[str, Any]]] = {}
    long = [best_of(case, peers, options.long) for case in cases] if options.long else []
    for case in cases:
        for name, methods in {
            "search": ["search"],
            "GA": ["ga"],
            "MILP": ["milp"],
            "CP-SAT": peers,
        }.items():
            columns.setdefault(f"{name}, {options.seconds:g} s", []).append(
                best_of(case, methods, options.seconds)
            )
    if long:
        columns[f"CP-SAT, {options.long:g} s"] = long

    first, *_, last = columns
    header = [
        "instance",
        "published",
        *columns,
        "published bound",
        "search's bound",
        "CP-SAT's bound",
    ]
    rows: list[list[object]] = [
        [case.name, case.best, *(runs[k]["objective"] for runs in columns.values()),
         case.bound, columns[first][k]["bound"], columns[last][k]["bound"]]
        for k, case in enumerate(cases)
    ]  # fmt: skip
    busy = [row for row in rows if str(row[0]).startswith("sum-compl/36A")]
    if busy:
        rows.append(["**sum-compl/36A, total**", *map(sum, list(zip(*busy, strict=True))[1:])])
    print(f"{usable_cpus()} cores\n")
    (options.out / "table.md").write_text(print_table(header, rows) + "\n")
    draw(cases, columns, options.out / "quality.png")


if __name__ == "__main__":
    main()
