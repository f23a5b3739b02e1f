"""``bap batch``."""

import glob
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from bap._api.batch import METHODS, Job, check_options, row_of
from bap._api.jobs import Failure, NoPlan, failure_of, run_jobs
from bap._cli import options as shared
from bap._cli.batch_summary import Terms, print_summary
from bap._cli.cluster import add_scheduler, client_at
from bap._cli.results_table import Key, ResultsTable
from bap._cli.signals import signals_as_request
from bap._io.files import as_path, check_output, reason_of, rescue, same_file
from bap._io.port.reader import Reader
from bap._io.saved.references import Reference, read_references, reference_for
from bap._io.suites.formats import case_name, is_benchmark_text
from bap._model.checksum import checksum
from bap._model.instance import Instance
from bap._results.result import Result
from bap._values.errors import InputError
from bap._values.notes import notes
from bap._values.values import label, whole_number

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json", ".jsonl")
_NO_INSTANCES = ("reference", "published", "license", "licence", "readme")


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
        "--reference",
        metavar="FILE",
        help="known values to show gaps to: a table, or a suite's reference.json",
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
    add_scheduler(add)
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
    references = {} if options.reference is None else read_references(options.reference)
    table = ResultsTable(output)

    jobs: dict[Key, Job] = {}
    terms: dict[str, Terms] = {}
    for name, known, source in (own for path in files for own in _cases(path, reader, references)):
        digest = "" if isinstance(source, Failure) else checksum(source)
        terms[name] = _terms(source, known)
        for method in methods:
            words = " ".join(f"{key}={value}" for key, value in settings[method].items())
            for seed in seeds:
                jobs[Key(name, method, str(seed), words, digest)] = Job(
                    source, method, {**settings[method], "seed": seed}
                )
    todo = [key for key in jobs if not table.is_done(key)]
    if len(todo) < len(jobs):
        print(
            f"{output} has {len(jobs) - len(todo)} of the {len(jobs)} runs already", file=sys.stderr
        )
    trouble, without_plan = None, set()
    with (
        client_at(options.scheduler) as client,
        closing(run_jobs([jobs[key] for key in todo], options.threads, client, None)) as finished,
    ):
        for index, result in finished:
            if isinstance(result, NoPlan):
                without_plan.add(todo[index])
            try:
                table.append(_figures(result) | todo[index]._asdict())
            except OSError as error:
                trouble = f"{output}: cannot be written: {reason_of(error)}"
                break
    with signals_as_request() as stop:
        trouble = _save(table, jobs, trouble)

    rows = {key: table.rows[key] for key in jobs if key in table.rows}
    shown = (row for key, row in rows.items() if row["status"] != "error" or key in without_plan)
    print_summary(shown, terms, bool(references))
    foreseen = {k for k in without_plan if (r := terms[k.instance].reference) and r.best is None}
    failures = dict.fromkeys(
        (key.instance, row["error"])
        for key, row in rows.items()
        if row["status"] == "error" and key not in foreseen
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
    for path in (match for name in names for match in _matches(name)):
        if not path.is_dir():
            files.append(path)
            continue
        inside = (p for p in sorted(path.rglob("*")) if p.is_file() and _may_be_instance(p))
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


def _matches(name: str) -> list[Path]:
    """The shells of Windows leave wildcards to the program."""
    path = as_path(name)
    found = [] if os.path.lexists(path) else sorted(glob.glob(str(path).replace("[", "[[]")))
    return [Path(match) for match in found if not Path(match).name.startswith("~$")] or [path]


def _may_be_instance(path: Path) -> bool:
    if path.suffix.lower() not in (".txt", ".dat"):
        return path.suffix.lower() in _SUFFIXES and path.stem.lower() not in _NO_INSTANCES
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return is_benchmark_text(file.read(1000))
    except OSError:
        return True  # reading it will say why


def _terms(source: Instance | Failure, known: Reference | None) -> Terms:
    if isinstance(source, Failure) or (known and known.constant is not None):
        return Terms(known, None)
    literature = source.provenance.literature
    return Terms(known, literature if literature and literature[1] else None)


def _cases(
    path: Path, reader: Reader, references: dict[str, Reference]
) -> Iterator[tuple[str, Reference | None, Instance | Failure]]:
    """Each instance in a file, with its name and its known values."""

    def name_and_reference(case: str | None) -> tuple[str, Reference | None]:
        short, whole = (
            label(case_name(own.as_posix(), case), "path") or "" for own in (path, path.absolute())
        )
        return short, reference_for(whole, references) or reference_for(short, references)

    name, known = name_and_reference(None)
    objective = known.objective if known else None
    try:
        instances = reader.read_cases(path, objective)
    except InputError as error:
        yield name, known, failure_of(error)
        return
    for case, instance in instances.items():
        if objective not in (None, instance.objective):
            notes.warning("%s: the reference is for another objective; drop --objective", path)
        yield *name_and_reference(case), instance


def _figures(result: Result | Failure) -> dict[str, Any]:
    row = {name: value for name, value in row_of(result).items() if value is not None}
    if "error" in row:
        row["error"] = " ".join(row["error"].split())[:5000]
    return {name: round(own, 6) if isinstance(own, float) else own for name, own in row.items()}
