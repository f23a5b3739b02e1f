"""The README's table: the search on every public suite, on two threads, with every plan checked."""

import argparse
import json
import statistics
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import bap
from cases import print_table

Entry = dict[str, Any]

_TOLERANCE = 1e-6


class Suite(NamedTuple):
    name: str
    folder: str
    source: str  # of its reference
    seconds: tuple[float, ...]
    takes: Callable[[str], bool] = lambda _: True


class Run(NamedTuple):
    file: str
    value: float
    bound: float
    best: float  # the reference's
    best_bound: float


def _busy(file: str) -> bool:
    return file.startswith("sum-compl/bcn_36A")


def _small(file: str) -> bool:
    return int(file.split("_")[0]) <= 20


SUITES = [
    Suite("Barcelona, waiting in busy weeks", "barcelona", "published", (1, 10, 60), _busy),
    Suite("Barcelona, the rest", "barcelona", "published", (1,), lambda file: not _busy(file)),
    Suite("handling by position", "suites/positions", "published", (1, 5)),
    Suite("cranes", "suites/cranes", "published", (1, 10)),
    Suite("berths: Cordeau", "suites/berths", "measured", (1,), lambda file: "cordeau" in file),
    Suite("berths: Lalla-Ruiz", "suites/berths", "measured", (1,), lambda file: "lalla" in file),
    Suite(
        "berths: Kramer", "suites/berths", "measured", (1, 10, 60), lambda file: "kramer" in file
    ),
    Suite("tides, up to 20 vessels", "suites/tides", "measured", (1,), _small),
    Suite("tides, 40 and 80", "suites/tides", "measured", (1, 10), lambda file: not _small(file)),
    Suite("makespan", "suites/other", "none", (1,)),
]


def entries_of(folder: Path) -> list[Entry]:
    for listing in ("reference.json", "published.json"):
        if (folder / listing).exists():
            return json.loads((folder / listing).read_text())
    return [{"file": path.name, "best": float("inf"), "bound": 0} for path in folder.glob("*.json")]


def constant_of(folder: Path, instance: bap.Instance) -> float:
    """What the reference's values count besides bap's objective."""
    if folder.name == "berths":
        return sum(vessel.weight * vessel.handling for vessel in instance.vessels)
    if folder.name == "tides":
        return sum(vessel.arrival + vessel.handling for vessel in instance.vessels)
    return 0


def instance_of(folder: Path, entry: Entry) -> bap.Instance:
    instance = bap.read(folder / entry["file"])
    if "objective" in entry:
        return instance.replace(objective=bap.Objective(**entry["objective"]))
    return instance


def run(folder: Path, entry: Entry, seconds: float, seed: int) -> Run:
    instance = instance_of(folder, entry)
    try:
        result = bap.solve(instance, time_limit=seconds, threads=2, seed=seed)
    except bap.NoPlanError as error:
        if error.proved and entry.get("best") is None:
            return Run(entry["file"], 0, 0, 0, 0)  # both agree that there is no plan
        raise
    if violations := bap.check(instance, result):
        raise SystemExit(f"{entry['file']}: {violations}")
    constant = constant_of(folder, instance)
    value, bound = result.objective + constant, result.lower_bound + constant
    if bound > entry["best"] + _TOLERANCE or value < entry["bound"] - _TOLERANCE:
        raise SystemExit(f"{entry['file']}: {value} >= {bound} contradicts the reference")
    figures = value, bound, entry["best"], entry["bound"]
    return Run(entry["file"], *(figure - entry.get("no_wait", 0) for figure in figures))


def measure(data: Path, suite: Suite, seconds: float, seed: int) -> list[object]:
    folder = data / suite.folder
    entries = [entry for entry in entries_of(folder) if suite.takes(entry["file"])]
    runs = [run(folder, entry, seconds, seed) for entry in entries]
    better = [each for each in runs if each.value < each.best - _TOLERANCE]
    worse = [each for each in runs if each.value > each.best + _TOLERANCE]
    proved = sum(each.bound > each.value - _TOLERANCE for each in runs)
    for each in worse:
        print(f"{seconds} s, {each.file}: {each.value:g} against {each.best:g}", file=sys.stderr)
    if "Kramer" in suite.name:
        above = statistics.mean(each.value / each.best_bound - 1 for each in runs)
        own = statistics.mean(each.bound / each.best_bound - 1 for each in runs)
        print(f"{seconds} s, over Kramer's bound: {above:+.3%}, ours {own:+.3%}", file=sys.stderr)
    _, *columns = zip(*runs, strict=True)
    value, bound, best, best_bound = (f"{sum(column):,.0f}" for column in columns)
    reference = [f"{best}, {suite.source}", best_bound, f"{len(better)} / {len(worse)}"]
    if suite.source == "none":
        reference = ["none", "", ""]
    row = [suite.name, len(runs), seconds, value, bound, proved, *reference]
    print(*row, sep=" | ", file=sys.stderr)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="has the folders barcelona and suites")
    parser.add_argument("--only", default="", help="the suites whose name has this")
    parser.add_argument("--longest", type=float, default=60, help="skip rows of more seconds")
    parser.add_argument("--seconds", type=float, nargs="+", help="in place of each suite's own")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    header = ["suite", "files", "s each", "plans", "bounds", "proved"]
    print_table(
        [*header, "reference", "its bounds", "better / worse"],
        [
            measure(options.data, suite, seconds, options.seed)
            for suite in SUITES
            for seconds in options.seconds or suite.seconds
            if options.only in suite.name and seconds <= options.longest
        ],
    )


if __name__ == "__main__":
    main()
