"""The table that ``bap batch`` prints."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from bap._io.saved.references import Reference
from bap._values.errors import InputError
from bap._values.values import figure

_Runs = list[dict[str, Any]]


class Terms(NamedTuple):
    """How one instance's values are shown."""

    reference: Reference | None
    literature: tuple[str, float] | None


class _Line(NamedTuple):
    best: float
    mean: float
    bound: float
    known: Reference | None


def print_summary(
    rows: Iterable[dict[str, Any]], terms: Mapping[str, Terms], compare: bool
) -> None:
    """`rows` are the runs that gave a plan, and those that found none."""
    groups: dict[tuple[str, str], _Runs] = defaultdict(list)
    for row in rows:
        groups[row["instance"], row["method"]].append(row)
    header = ["instance", "method", "runs", "best", "mean", "deviation", "seconds"]
    header += ["reference", "best gap", "mean gap", "bound", "reference bound"] * compare
    table, compared = [header], defaultdict(list)
    for (name, method), runs in groups.items():
        known, literature = terms[name]
        planned = [run for run in runs if run["status"] != "error"]
        if not planned:
            cells = [str(len(runs)), "no plan", "-", "-", "-", *_comparison(None, known)]
        else:
            scores, bounds = (
                [value + (literature[1] if literature else 0) for value in _values(planned, key)]
                for key in ("objective", "lower_bound")
            )
            line = _Line(min(scores), statistics.fmean(scores), max(bounds), known)
            spread = figure(statistics.stdev(scores)) if len(scores) > 1 else "-"
            seconds = f"{statistics.fmean(_values(planned, 'seconds')):.3f}"
            cells = [str(len(planned)), figure(line.best), figure(line.mean), spread, seconds]
            cells += _comparison(line, known)
            if known and known.best is not None:
                compared[method].append(line)
        table.append([name, method, *cells][: len(header)])
    for method, lines in compared.items():
        total = _total(lines)
        cells = [
            "",
            figure(total.best),
            figure(total.mean),
            "",
            "",
            *_comparison(total, total.known),
        ]
        table.append([f"total of {len(lines)}", method, *cells])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        print("  ".join(f"{c:{'<' if k < 2 else '>'}{widths[k]}}" for k, c in enumerate(cells)))
    for method, lines in compared.items():
        print(f"{method}: {_tally(lines)}")
    if counted := sorted({own.literature[0] for own in terms.values() if own.literature}):
        print(
            f"Values are the {' or '.join(counted)}; the results table has them as published_value."
        )


def _values(runs: _Runs, key: str) -> list[float]:
    try:
        return [float(run[key]) for run in runs]
    except ValueError:
        raise InputError(
            f"the results table has a row for {runs[0]['instance']} that is not a number; remove it"
        ) from None


def _comparison(line: _Line | None, known: Reference | None) -> list[str]:
    best = "-" if known is None else "no plan" if known.best is None else figure(known.best)
    bound = "-" if known is None or known.bound is None else figure(known.bound)
    if line is None:
        return [best, "-", "-", "-", bound]
    return [best, _gap(line.best, known), _gap(line.mean, known), figure(line.bound), bound]


def _gap(score: float, known: Reference | None) -> str:
    if known is None or known.best is None:
        return "-"
    base = known.best - (known.no_wait or 0)
    return (
        "-" if base == 0 and score != known.best else f"{(score - known.best) / (base or 1):+.2%}"
    )


def _total(lines: list[_Line]) -> _Line:
    known = [line.known for line in lines if line.known]
    bounds = [entry.bound for entry in known if entry.bound is not None]
    reference = Reference(
        sum(entry.best or 0 for entry in known),
        sum(bounds) if len(bounds) == len(known) else None,
        no_wait=sum(entry.no_wait or 0 for entry in known),
    )
    best, mean, bound = (sum(column) for column in zip(*(line[:3] for line in lines), strict=True))
    return _Line(best, mean, bound, reference)


def _tally(lines: list[_Line]) -> str:
    excess = [round(line.best - (line.known.best or 0), 4) for line in lines if line.known]
    better, worse = sum(e < 0 for e in excess), sum(e > 0 for e in excess)
    proved = sum(round(line.best - line.bound, 4) <= 0 for line in lines)
    equal = len(lines) - better - worse
    if all(line.known and line.known.is_published for line in lines):
        return (
            f"{better} better than the reference, {equal} equal, {worse} worse; "
            f"{proved} proved optimal"
        )
    return (
        f"{proved} proved optimal. The reference is not marked as published, so it is only a "
        f"check: {better} below it, {equal} equal, {worse} above"
    )
