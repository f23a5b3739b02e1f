"""The search on the public suites for berths, tides, positions and cranes, on two threads."""

import argparse
import json
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import bap
from cases import print_table

Entry = dict[str, Any]


class Row(NamedTuple):
    suite: str
    name: str
    takes: Callable[[str], bool]
    seconds: float


def _small(file: str) -> bool:
    return int(file.split("_")[0]) <= 20


ROWS = [
    Row("berths", "Cordeau", lambda file: file.startswith("cordeau"), 1),
    Row("berths", "Lalla-Ruiz", lambda file: file.startswith("lalla"), 1),
    Row("berths", "Kramer", lambda file: file.startswith("kramer"), 10),
    Row("berths", "Kramer", lambda file: file.startswith("kramer"), 60),
    Row("tides", "tides, up to 20", _small, 1),
    Row("tides", "tides, 40 and 80", lambda file: not _small(file), 10),
    Row("positions", "positions", lambda _: True, 1),
    Row("positions", "positions", lambda _: True, 5),
    Row("cranes", "cranes, 20 vessels", lambda file: "_20_" in file, 1),
    Row("cranes", "cranes", lambda _: True, 1),
    Row("cranes", "cranes", lambda _: True, 10),
]


def constant_of(suite: str, instance: bap.Instance) -> float:
    """What the reference's values count besides bap's objective."""
    if suite == "berths":
        return sum(vessel.weight * vessel.handling for vessel in instance.vessels)
    if suite == "tides":
        return sum(vessel.arrival + vessel.handling for vessel in instance.vessels)
    return 0


def value_and_bound(folder: Path, row: Row, entry: Entry, seed: int) -> tuple[float, float] | None:
    """None if the search proves that there is no plan."""
    instance = bap.read(folder / row.suite / entry["file"])
    if "objective" in entry:
        instance = instance.replace(objective=bap.Objective(**entry["objective"]))
    try:
        result = bap.solve(instance, time_limit=row.seconds, threads=2, seed=seed)
    except bap.NoPlanError as error:
        if error.proved and entry.get("best") is None:
            return None
        raise
    if violations := bap.check(instance, result):
        raise SystemExit(f"{entry['file']}: {violations}")
    constant = constant_of(row.suite, instance)
    value, bound = result.objective + constant, result.lower_bound + constant
    if bound > entry["best"] + 1e-6 or value < entry["bound"] - 1e-6:
        raise SystemExit(
            f"{entry['file']}: {value} with the bound {bound} contradicts the reference"
        )
    return value, bound


def measure(folder: Path, row: Row, seed: int) -> list[object]:
    entries = json.loads((folder / row.suite / "reference.json").read_text())
    entries = [entry for entry in entries if row.takes(entry["file"])]
    runs = [(entry, value_and_bound(folder, row, entry, seed)) for entry in entries]
    found = [(entry, *run) for entry, run in runs if run]
    better = sum(value < entry["best"] - 1e-6 for entry, value, _ in found)
    worse = [entry["file"] for entry, value, _ in found if value > entry["best"] + 1e-6]
    proved = sum(bound > value - 1e-6 for _, value, bound in found) + len(runs) - len(found)
    totals = [
        sum(column) - sum(entry.get("no_wait", 0) for entry, _, _ in found)
        for column in zip(*((v, e["best"], b, e["bound"]) for e, v, b in found), strict=True)
    ]
    if row.name == "Kramer":
        above = statistics.mean(value / entry["bound"] - 1 for entry, value, _ in found)
        own = statistics.mean(bound / entry["bound"] - 1 for entry, _, bound in found)
        print(f"Kramer, {row.seconds} s, over the reference's bound: {above:+.3%}, ours {own:+.3%}")
    for file in worse:
        print(f"worse in {row.seconds} s: {file}")
    return [row.name, len(runs), row.seconds, *map(round, totals), better, len(worse), proved]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has the folders of the suites")
    parser.add_argument("--only", default="", help="the rows whose name starts with this")
    parser.add_argument("--longest", type=float, default=60, help="skip rows of more seconds")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = [r for r in ROWS if r.name.startswith(options.only) and r.seconds <= options.longest]
    header = ["suite", "files", "seconds", "total", "reference", "bound", "reference's bound"]
    print_table(
        [*header, "better", "worse", "proved"],
        [measure(options.folder, row, options.seed) for row in rows],
    )


if __name__ == "__main__":
    main()
