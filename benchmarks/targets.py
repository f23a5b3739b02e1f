"""Measures speed and quality: ga, units, seeds, small, proofs, batch, large and more."""

import argparse
import json
import multiprocessing
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from time import perf_counter, process_time
from typing import Any
from unittest.mock import patch

import numpy as np

import bap
from bap import _core
from cases import first_come_first_served, load_folder, print_table


def timed(job: Callable[[], object]) -> float:
    began = perf_counter()
    job()
    return perf_counter() - began


def side_by_side(jobs: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The median seconds of each. They take turns, so that noise hits all alike."""
    seconds = [{name: timed(job) for name, job in jobs.items()} for _ in range(rounds)]
    return {name: statistics.median(turn[name] for turn in seconds) for name in jobs}


def ga() -> None:
    import byte_grid

    instance = bap.example("paper-3")
    vessels, orders = byte_grid.inputs(instance, 2000)
    fitness = byte_grid.module().fitness

    def run(kernel: str, threads: int) -> None:
        with patch.dict(os.environ, BAP_KERNEL=kernel):
            bap.ga(instance, threads=threads)

    baselines = {
        "byte grid": lambda: fitness(vessels, orders),
        "byte grid with skipping": lambda: fitness(vessels, orders, skipping=True),
    }
    runs = [(_core.kernels()[0], 2), *((kernel, 1) for kernel in _core.kernels())]
    jobs = {f"GA, {k}, {t} thread{'s' * (t > 1)}": lambda k=k, t=t: run(k, t) for k, t in runs}
    seconds = side_by_side(baselines | jobs, 5)
    sequences = bap.ga(instance).sequences
    each = {name: s / (sequences if name in jobs else len(orders)) for name, s in seconds.items()}
    rows = [
        [
            name,
            f"{each[name] * 1e6:.2f}",
            *(f"{each[b] / each[name]:.1f}x" for b in baselines),
            f"{seconds[name]:.2f}" if name in jobs else "",
        ]
        for name in seconds
    ]
    print_table(
        ["Example 3", "µs a sequence", "against the byte grid", "with skipping", "seconds a run"],
        rows,
    )


def units() -> None:
    rows = []
    for seed in range(3):
        fine = bap.generate(50, seed=seed)
        rounded = [
            bap.Vessel(v.arrival // 60, -(-v.handling // 60), -(-v.length // 50))
            for v in fine.vessels
        ]
        pair = {"fine": fine, "coarse": bap.Instance(rounded, 30)}
        seconds = side_by_side(
            {k: lambda i=i: bap.ga(i, evaluations=500, threads=1) for k, i in pair.items()}, 5
        )
        rows.append(
            [
                seed,
                *(f"{s:.2f} s" for s in seconds.values()),
                f"{seconds['fine'] / seconds['coarse']:.1f}x",
            ]
        )
    print_table(["seed", "minutes and metres", "hours and 50 m berths", "ratio"], rows)


def decoder() -> None:
    rows = []
    names = "paper-3", "week", "bulk", "container", "estuary"
    instances = {"`generate(50)`": bap.generate(50)} | {name: bap.example(name) for name in names}
    for name, instance in instances.items():
        own, count = bap.Decoder(instance), len(instance.vessels)
        orders = np.random.default_rng(0).random((2000, count)).argsort(axis=1)
        listed = orders.tolist()

        def steps(own: bap.Decoder = own, listed: Any = listed) -> None:
            for order in listed:
                own.reset()
                for vessel in order:
                    own.place(vessel)

        sequences = bap.ga(instance, threads=1).sequences
        jobs = {
            "steps": steps,
            "single": lambda own=own, orders=orders: [own.evaluate(order) for order in orders],
            "all": lambda own=own, orders=orders: own.evaluate(orders, threads=1),
            "ga": lambda instance=instance: bap.ga(instance, threads=1),
        }
        seconds = side_by_side(jobs, 5)
        each = [seconds["steps"] / count, seconds["single"], seconds["all"]]
        figures = [f"{own / len(orders) * 1e6:.2f}" for own in each]
        rows.append([name, count, *figures, f"{seconds['ga'] / sequences / count * 1e9:.0f}"])
    header = ["µs a `place`", "µs to `evaluate` one order", "µs each of 2,000", "GA, ns a vessel"]
    print_table(["one thread", "vessels", *header], rows)


def _short_list(count: int, seed: int) -> dict[str, Any]:
    """For a quay of 30 at a load of 80%."""
    rng = np.random.default_rng(seed)
    arrivals = rng.exponential(6 * 19 / 30 / 0.8, count).cumsum().astype(int)
    handling, length = rng.integers(6, 33, count), rng.integers(3, 10, count)
    return {"arrival": arrivals, "handling": handling, "length": length, "quay": 30}


def overhead() -> None:
    rows = []
    for count in (10, 15, 20):
        lists, results = [_short_list(count, seed) for seed in range(1000, 1300)], []

        def solve(lists: Any = lists, results: Any = results) -> None:
            instances = (bap.Instance.from_arrays(**arrays) for arrays in lists)
            results[:] = [bap.solve(own, iterations=100, threads=1) for own in instances]

        seconds = side_by_side({"all": solve}, 5)["all"] / len(lists)
        searching = sum(own.seconds for r in results for own in r.statistics) / len(lists)
        proved = sum(result.status == "optimal" for result in results) / len(lists)
        rows.append([count, f"{seconds * 1e3:.1f}", f"{searching * 1e3:.1f}", f"{proved:.1%}"])
    print_table(["vessels", "ms from arrays to a result", "in the methods", "proved"], rows)
    whole = _short_list(1000, 0)
    broken = whole | {name: whole[name] + 0.25 for name in ("arrival", "handling")}
    vessels = bap.Instance.from_arrays(**whole).vessels
    ban = bap.Stoppage("22:00", "06:00", stops="movements")
    tidal = bap.generate(2000, tide=True, load=0.4)
    in_hours = [replace(v, arrival=v.arrival / 60, handling=v.handling / 60) for v in tidal.vessels]
    tide = replace(tidal.tide, times=[time / 60 for time in tidal.tide.times])
    jobs = {
        "1,000 vessels from whole arrays": lambda: bap.Instance.from_arrays(**whole),
        "the same with fractions": lambda: bap.Instance.from_arrays(**broken),
        "the same from a list of `Vessel`": lambda: bap.Instance(vessels, 30),
        "2,000 with a tide and a nightly ban": lambda: bap.Instance(
            in_hours, 1500, tide=tide, stoppages=[ban]
        ),
    }
    seconds_by_job = side_by_side(jobs, 9).items()
    print_table(["making an instance", "ms"], [[k, f"{s * 1e3:.1f}"] for k, s in seconds_by_job])


def importing() -> None:
    """Each in a new interpreter, whose own start is left out."""
    codes = "import numpy", "import bap", "from bap import Instance, ga", "from bap import *"
    timer = "from time import perf_counter as now; began = now(); {}; print(now() - began)"
    rounds = [
        [float(subprocess.check_output([sys.executable, "-c", timer.format(c)])) for c in codes]
        for _ in range(21)
    ]
    seconds = np.median(rounds, axis=0)
    rows = [
        [f"`{code}`", f"{own:.3f}", f"{own / seconds[0]:.2f}x"]
        for code, own in zip(codes, seconds, strict=True)
    ]
    print_table(["code", "seconds", "against NumPy"], rows)


def seeds() -> None:
    rows = []
    for name in ("paper-1", "paper-2", "paper-3", "week"):
        results = [bap.solve(bap.example(name), seed=seed) for seed in range(10)]
        scores = " ".join(f"{r.objective:g}" for r in results)
        rows.append(
            [
                name,
                scores,
                min(r.lower_bound for r in results),
                f"{max(r.seconds for r in results):.3f}",
            ]
        )
    print_table(["1 s", "seeds 0 to 9", "least bound", "most seconds"], rows)


def small() -> None:
    """Crowded cases, against a run that goes on until it has a proof."""
    draw = random.Random(0).randint
    optimal = proved = 0
    for _ in range(500):
        quay, spread = draw(4, 30), draw(0, 12)
        vessels = [
            bap.Vessel(
                draw(0, spread),
                draw(1, 12),
                draw(1, max(2, quay * 2 // 3)),
                weight=draw(1, 3),
                due=draw(5, 25),
            )
            for _ in range(draw(6, 8))
        ]
        objective = bap.Objective(waiting=draw(0, 2), makespan=draw(0, 2), tardiness=draw(0, 2))
        instance = bap.Instance(vessels, quay, objective=objective)
        quick = bap.solve(instance, time_limit=0.05)
        truth = (
            quick
            if quick.status == "optimal"
            else bap.solve(instance, time_limit=600, initial=quick)
        )
        if truth.status != "optimal":
            raise SystemExit("a small case was not proved")
        optimal += quick.objective == truth.objective
        proved += quick.status == "optimal"
    print_table(
        ["cases of 6 to 8 vessels", "optimal in 0.05 s", "proved in 0.05 s"],
        [[500, optimal, proved]],
    )


def proofs() -> None:
    rows = []
    for name, instance, seconds in (
        ("Example 3", bap.example("paper-3"), 60),
        ("1,000 vessels at 80% load", bap.generate(1000), 10),
    ):
        result = bap.solve(instance, time_limit=seconds)
        if bap.check(instance, result):
            raise SystemExit("an invalid plan")
        rows.append([name, seconds, result.objective, result.lower_bound, f"{result.gap:.1%}"])
    print_table(["instance", "seconds", "plan", "bound", "gap"], rows)


def in_two_processes(job: Callable[[int], object]) -> None:
    """They share nothing, so this shows what the machine's second core is worth."""
    children = [multiprocessing.get_context("fork").Process(target=job, args=(k,)) for k in (0, 1)]
    for child in children:
        child.start()
    for child in children:
        child.join()


def batch() -> None:
    instances = [bap.generate(30, seed=seed) for seed in range(1000)]
    rows = []
    for method, solver, options in (
        ("ga", bap.ga, {"evaluations": 50}),
        ("search", bap.solve, {"iterations": 10}),
    ):
        seconds = side_by_side(
            {
                "loop": lambda s=solver, o=options: [s(i, threads=1, **o) for i in instances],
                "many": lambda m=method, o=options: bap.solve_many(
                    instances, method=m, progress_bar=False, **o
                ),
                "apart": lambda s=solver, o=options: in_two_processes(
                    lambda k: [s(i, threads=1, **o) for i in instances[k::2]]
                ),
            },
            3,
        )
        budget = " ".join(f"{key}={value}" for key, value in options.items())
        rows.append(
            [
                f"{method}, {budget}",
                f"{seconds['loop']:.1f} s",
                *(f"{seconds['loop'] / seconds[name]:.2f}x" for name in ("many", "apart")),
            ]
        )
    print_table(
        ["1,000 instances of 30 vessels", "one-thread loop", "`solve_many`", "two processes"], rows
    )


def peak_megabytes() -> int:
    if sys.platform == "linux":  # where ru_maxrss is inherited from the parent
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 2**20


def large_case(vessels: int, load: float, seconds: float) -> None:
    """Prints one row; it runs in a fresh process so that the peak memory is its own."""
    instance = bap.generate(vessels, load=load)
    result = bap.solve(instance, time_limit=seconds)
    megabytes = peak_megabytes()
    share = result.plan.waiting.sum() / first_come_first_served(instance).waiting.sum()
    if bap.check(instance, result):
        raise SystemExit("an invalid plan")
    with tempfile.TemporaryDirectory() as folder:
        bap.write(instance, Path(folder, "instance.json"))
        steps = (
            lambda: bap.read(Path(folder, "instance.json")),
            lambda: bap.check(instance, result),
            lambda: bap.write(result, Path(folder, "plan.csv")),
        )
        io = " / ".join(f"{timed(step):.2f}" for step in steps)
    print(
        json.dumps(
            [
                f"{vessels:,}",
                f"{load:.0%}",
                seconds,
                f"{result.seconds:.2f}",
                f"{share:.0%}",
                f"{result.gap:.0%}",
                megabytes,
                io,
            ]
        )
    )


def large() -> None:
    rows = []
    for case in (
        (1000, 0.8, 1),
        (10_000, 0.8, 10),
        (100_000, 0.8, 10),
        (1000, 1.2, 1),
        (10_000, 1.2, 10),
    ):
        command = [sys.executable, "-c", f"import targets; targets.large_case{case}"]
        rows.append(json.loads(subprocess.check_output(command, cwd=Path(__file__).parent)))
    print_table(
        [
            "vessels",
            "load",
            "limit (s)",
            "took (s)",
            "waiting / FCFS",
            "gap",
            "peak MB",
            "read / check / write (s)",
        ],
        rows,
    )


def reading() -> None:
    vessels = bap.generate(100_000).vessels
    dated = [datetime(2027, 1, 1) + timedelta(minutes=v.arrival) for v in vessels]
    calls = list(enumerate(zip(dated, vessels, strict=True)))
    tables = {
        "plain numbers": [
            "arrival,handling,length",
            *(f"{v.arrival},{v.handling},{v.length}" for v in vessels),
        ],
        "names and ISO times": [
            "name,eta,handling,loa",
            *(f"Ship {i},{eta},{v.handling / 60:.1f},{v.length}" for i, (eta, v) in calls),
        ],
        "ETA and ETD as 08.03.2027 04:40": [
            "Vessel;ETA;ETD;LOA (m)",
            *(
                f"Ship {i};{eta:%d.%m.%Y %H:%M};"
                f"{eta + timedelta(minutes=v.handling):%d.%m.%Y %H:%M};{v.length},5"
                for i, (eta, v) in calls
            ),
        ],
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calls.csv")
        for name, lines in tables.items():
            path.write_text("\n".join(lines))
            began = process_time()
            bap.read(path, quay=1500)
            rows.append([name, f"{process_time() - began:.1f}"])
    print_table(["100,000 rows of CSV", "CPU seconds"], rows)


def barcelona(folder: Path) -> None:
    cases = load_folder(folder)
    rows = []
    for seconds, count in ((0.1, 3), (1, 3)):
        runs = [
            [bap.solve(c.instance, time_limit=seconds, seed=seed) for c in cases]
            for seed in range(count)
        ]
        busy = [
            [r for r, c in zip(run, cases, strict=True) if c.name.startswith("sum-compl/36A")]
            for run in runs
        ]
        worse = [
            f"{c.name} {r.objective:g}"
            for run in runs
            for r, c in zip(run, cases, strict=True)
            if r.objective > c.best
        ]
        totals = [
            " ".join(f"{sum(getattr(r, what) for r in run):g}" for run in busy)
            for what in ("objective", "lower_bound")
        ]
        rows.append([seconds, *totals, f"{len(worse)} of {count * len(cases)}"])
        print(f"worse than published at {seconds} s:", *worse, sep="\n  ", file=sys.stderr)
    print_table(
        ["seconds", "total waiting, by seed", "total bound", "runs worse than published"], rows
    )
    proofs = [(c, bap.solve(c.instance, time_limit=60)) for c in cases if "24B" in c.name]
    print_table(
        ["instance", "published", "bap", "seconds"],
        [[c.name, c.best, f"{r.objective:g} {r.status}", f"{r.seconds:.3f}"] for c, r in proofs],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="default: all")
    parser.add_argument("--barcelona", type=Path, metavar="DIR", help="the instances' folder")
    options = parser.parse_args()
    jobs = ga, units, decoder, overhead, importing, seeds, small, proofs, batch, large, reading
    measures = {job.__name__: job for job in jobs}
    if options.barcelona:
        measures["barcelona"] = lambda: barcelona(options.barcelona)
    if unknown := set(options.names) - set(measures):
        parser.error(f"cannot measure {', '.join(unknown)}; barcelona needs --barcelona DIR")
    for name in options.names or measures:
        measures[name]()


if __name__ == "__main__":
    main()
