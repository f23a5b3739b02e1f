"""``bap batch``."""

import hashlib
import os
import statistics
import sys
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from bap._api.batch import METHODS, Failure, Job, check_options, run_jobs
from bap._cli import options as shared
from bap._cli.results_table import Key, ResultsTable
from bap._cli.signals import signals_as_request
from bap._io.files import as_path, check_output, rescue, same_file
from bap._io.port.cells import Spelling
from bap._io.port.records import Records
from bap._io.port.schemas import REFERENCE
from bap._io.reader import Reader
from bap._io.tables.source import open_source
from bap._io.write import instance_bytes
from bap._model.errors import InputError, Problems, quoted
from bap._model.values import figure, label, whole_number
from bap._objects.instance import Instance
from bap._objects.result import Result

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json")
# These change no plan, so a run is not repeated for them.
_NO_MATTER = ("imo", "call_id", "berthing", "moored")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", metavar="FILE|DIR", help="instances, or folders of them"
    )
    parser.add_argument(
        "-o",
        "--output",
        default="results.csv",
        metavar="FILE",
        help="the results table (default: results.csv); runs already in it are not repeated",
    )
    parser.add_argument(
        "--reference", metavar="FILE", help="a table of instance and reference, to show gaps to"
    )
    shared.add_port(parser)
    add = shared.add_budget(parser, tuple(METHODS)).add_argument
    add(
        "--method",
        action="append",
        metavar="NAME[,NAME]",
        help=f"any of {', '.join(METHODS)} (default: search)",
    )
    add("--seed", type=int, default=0, metavar="N", help="the first seed (default: 0)")
    add("--seeds", type=int, default=1, metavar="COUNT", help="how many seeds to run (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.set_defaults(run=_batch)


def _batch(options: Namespace) -> int:
    methods = list(dict.fromkeys(",".join(options.method or ["search"]).split(",")))
    for method in methods:
        check_options(method, {"seed": options.seed})
    settings = shared.method_options(options, methods)
    for method in methods:
        check_options(method, settings[method])
    seeds = range(options.seed, options.seed + whole_number(options.seeds, "--seeds", 1, 10**6))
    output = as_path(options.output)
    reader = Reader(shared.settings_of(options))
    side_files = [
        *reader.side_files(),
        *([as_path(options.reference)] if options.reference else []),
    ]
    files = _instance_files(options.paths, [output, *side_files])
    check_output(output, (".csv",), [*files, *side_files])
    references = {} if options.reference is None else _references(options.reference)
    table = ResultsTable(output)

    jobs: dict[Key, Job] = {}
    for path in files:
        source, checksum = _read(path, reader)
        name = label(path.as_posix(), "path") or ""
        for method in methods:
            words = " ".join(f"{key}={value}" for key, value in settings[method].items())
            for seed in seeds:
                jobs[Key(name, method, str(seed), words, checksum)] = Job(
                    source, method, {**settings[method], "seed": seed}
                )
    todo = [key for key in jobs if not table.is_done(key)]
    if len(todo) < len(jobs):
        print(
            f"{output} has {len(jobs) - len(todo)} of the {len(jobs)} runs already", file=sys.stderr
        )
    trouble = None
    with (
        _client(options.scheduler) as client,
        closing(run_jobs([jobs[key] for key in todo], options.threads, client, None)) as finished,
    ):
        for index, result in finished:
            try:
                table.append(todo[index]._asdict() | _figures(result))
            except OSError as error:
                trouble = f"{output}: cannot be written: {error.strerror}"
                break
    with signals_as_request() as stop:
        trouble = _save(table, jobs, trouble)

    rows = [table.rows[key] for key in jobs if key in table.rows]
    _print_summary([row for row in rows if row["status"] != "error"], references)
    failures = dict.fromkeys(
        (row["instance"], row["error"]) for row in rows if row["status"] == "error"
    )
    for name, message in failures:
        print(
            f"bap: failed: {message if name in message else f'{name}: {message}'}", file=sys.stderr
        )
    if trouble:
        raise InputError(trouble)
    print(f"\nSaved {output}")
    return stop.status or (1 if failures else 0)


def _save(table: ResultsTable, order: Iterable[Key], trouble: str | None) -> str | None:
    """If the table's file fails or has failed, returns why, and where the rows are instead."""
    if trouble is None:
        try:
            table.save(order)
        except InputError as error:
            trouble = str(error)
        else:
            return None

    def save_as(path: Path) -> None:
        table.path = path
        table.save(order)

    spare = rescue(table.path, save_as)
    return f"{trouble}; the finished runs are saved in {spare}" if spare else trouble


def _instance_files(names: list[str], others: list[Path]) -> list[Path]:
    files = []
    for path in map(as_path, names):
        if not path.is_dir():
            files.append(path)
            continue
        inside = (
            p for p in sorted(path.rglob("*")) if p.suffix.lower() in _SUFFIXES and p.is_file()
        )
        found = [
            p
            for p in inside
            if not p.name.startswith((".", "~$"))
            and not any(same_file(p, other) for other in others)
        ]
        if not found:
            raise InputError(f"{path}: holds no file that ends in {', '.join(_SUFFIXES)}")
        files += found
    return list(dict.fromkeys(files))


def _read(path: Path, reader: Reader) -> tuple[Instance | Failure, str]:
    try:
        instance = reader.read(path)
    except InputError as error:
        return Failure(str(error)), ""
    return instance, "x" + hashlib.sha256(
        instance_bytes(instance, ".json", without=_NO_MATTER)
    ).hexdigest()[:12]


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install 'dask[distributed]'"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)} ({error}); check the address"
        ) from None
    with client:
        yield client


def _figures(result: Result | Failure) -> dict[str, Any]:
    if isinstance(result, Failure):
        return {"status": result.status, "error": " ".join(result.message.split())[:5000]}
    figures = {
        name: round(getattr(result, name), 6)
        for name in ("objective", "lower_bound", "gap", "seconds")
    }
    return {"status": result.status, "vessels": len(result.plan.quay), **figures}


def _references(name: str) -> dict[str, float]:
    problems = Problems()
    records = Records(
        open_source(name, REFERENCE, None).table(REFERENCE), REFERENCE, Spelling(), problems
    )
    problems.raise_if_any()
    return {values.get("instance", ""): values["reference"] for _, values in records}


def _reference_for(name: str, references: dict[str, float]) -> float | None:
    """The entry that matches the longest end of the path, with or without its extension."""
    parts = name.split("/")
    for ending in ("/".join(parts[k:]) for k in range(len(parts))):
        for key in (ending, os.path.splitext(ending)[0]):
            if key in references:
                return references[key]
    return None


def _print_summary(rows: list[dict[str, Any]], references: dict[str, float]) -> None:
    groups = defaultdict(list)
    for row in rows:
        groups[row["instance"], row["method"]].append(row)
    lines = [
        ["instance", "method", "runs", "best", "mean", "deviation", "seconds"]
        + ["reference", "best gap", "mean gap"] * bool(references)
    ]
    for (name, method), runs in groups.items():
        try:
            scores, seconds = (
                [float(run[key]) for run in runs] for key in ("objective", "seconds")
            )
        except ValueError:
            raise InputError(
                f"the results table has a row for {name} that is not a number; remove it"
            ) from None
        best, mean = min(scores), statistics.fmean(scores)
        spread = figure(statistics.stdev(scores)) if len(scores) > 1 else "-"
        lines.append(
            [
                name,
                method,
                str(len(runs)),
                figure(best),
                figure(mean),
                spread,
                f"{statistics.fmean(seconds):.3f}",
            ]
        )
        if references:
            known = _reference_for(name, references)
            gaps = [
                "-"
                if known is None or known == 0 != score
                else f"{(score - known) / (known or 1):+.2%}"
                for score in (best, mean)
            ]
            lines[-1] += ["-" if known is None else figure(known), *gaps]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print(
            "  ".join(f"{cell:{'<' if k < 2 else '>'}{widths[k]}}" for k, cell in enumerate(line))
        )
