"""The README's table: the search on the public suites, on two threads, with every plan checked.

Files that are missing are downloaded first.
"""

import argparse
import csv
import sys
from pathlib import Path
from typing import NamedTuple

import bap
from cases import print_table
from fetch import SERVER, fetch_all
from manifest import DATA, MANIFESTS, Entry, Suite, load_suites

_TOLERANCE = 1e-6
_HEADER = ["suite", "files", "plans", "gap", "proved", "published plans", "better / worse"]


class Run(NamedTuple):
    """Its values are in the reference's terms, less any part that no plan can avoid."""

    suite: str
    file: str
    checksum: str
    version: str
    seed: int
    time_limit: float
    value: float
    bound: float
    reference: float | None
    reference_bound: float | None
    seconds: float

    @property
    def is_proved(self) -> bool:
        return self.bound > self.value - _TOLERANCE


def _margin(suite: Suite, reference: float) -> float:
    """Some references have only a few digits."""
    return _TOLERANCE + suite.about.get("tolerance", 0) * reference


def run(suite: Suite, data: Path, entry: Entry, seconds: float, seed: int) -> Run:
    instance, known = suite.instance(data, entry), [entry.get(key) for key in ("best", "bound")]
    name = "#".join(entry[key] for key in ("file", "case") if key in entry)
    what = suite.name, name, entry["checksum"], bap.__version__, seed, seconds
    try:
        result = bap.solve(instance, time_limit=seconds, threads=2, seed=seed)
    except bap.NoPlanError as error:
        if error.proved and entry.get("has_no_plan"):
            return Run(*what, 0, 0, None, None, 0)
        raise
    if violations := bap.check(instance, result):
        raise SystemExit(f"{name}: {violations}")
    constant = 0.0  # what the reference's values count besides bap's objective
    if result.published_value is not None and "constant" not in entry:
        constant = result.published_value - result.objective
    unavoidable = entry.get("no_wait", 0)
    value, bound = (own + constant - unavoidable for own in (result.objective, result.lower_bound))
    best, floor = (None if figure is None else figure - unavoidable for figure in known)
    is_too_low = floor is not None and value < floor - _TOLERANCE
    if (
        entry.get("has_no_plan")
        or (best is not None and bound > best + _margin(suite, best))
        or (is_too_low and not suite.about.get("has_false_bounds"))
    ):
        raise SystemExit(f"{name}: {value} >= {bound} contradicts the reference")
    figures = (round(figure, 6) for figure in (value, bound))
    return Run(*what, *figures, best, floor, round(result.seconds, 3))


def row_of(suite: Suite, runs: list[Run]) -> list[object]:
    """A short run of our own is no rival, so only published values are compared with."""
    value, bound = (sum(getattr(run, name) for run in runs) for name in ("value", "bound"))
    row = [suite.name, len(runs), f"{value:,.0f}", f"{1 - bound / value:.1%}"]
    row.append(sum(run.is_proved for run in runs))
    if not suite.is_published:
        return [*row, "", ""]
    better = sum(run.value < run.reference - _margin(suite, run.reference) for run in runs)
    worse = sum(run.value > run.reference + _margin(suite, run.reference) for run in runs)
    return [*row, f"{sum(run.reference for run in runs):,.0f}", f"{better} / {worse}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=DATA, help="default: benchmarks/data")
    parser.add_argument("--only", default="", help="the suites whose name has this")
    parser.add_argument("--optimal", action="store_true", help="the files with a known optimum")
    parser.add_argument("--seconds", type=float, default=1, help="for each file (default: 1)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--save", type=Path, metavar="CSV", help="the result for each file")
    parser.add_argument("--server", default=SERVER, help="a mirror with the same paths")
    parser.add_argument("--manifests", type=Path, default=MANIFESTS, metavar="DIR")
    options = parser.parse_args()
    known, data = load_suites(options.manifests), options.data
    suites = [suite for suite in known if options.only in suite.name]
    if not suites:
        names = "; ".join(suite.name for suite in known)
        parser.error(f"no suite has {options.only!r} in its name; the suites are: {names}")
    is_whole, rows, everything = fetch_all(suites, data, options.server), [], []
    for suite in (s for s in suites if s.is_in(data)):
        entries = [e for e in suite.runs() if e.get("optimal") or not options.optimal]
        if not entries:
            continue
        runs = [run(suite, data, entry, options.seconds, options.seed) for entry in entries]
        rows.append(row_of(suite, runs))
        everything += runs
        print(*rows[-1], sep=" | ", file=sys.stderr)
    print_table(_HEADER, rows)
    if options.save:
        with options.save.open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([Run._fields, *everything])
    return 0 if is_whole else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except bap.InputError as error:
        sys.exit(str(error))
