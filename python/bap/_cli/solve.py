"""``bap solve`` and ``bap replan``."""

import math
import signal
import sys
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from bap._api.batch import METHODS
from bap._api.plot import plot_convergence
from bap._cli import options as shared
from bap._display.pictures import PICTURES, SMALL, picture_bytes
from bap._io.files import as_path, check_output, same_file, write_atomically
from bap._io.port.dates import DATE_ORDERS, parse_moment
from bap._io.port.vocabulary import plain
from bap._io.read_plan import read_plan
from bap._io.write import PLAN_SUFFIXES, write
from bap._model.errors import InputError
from bap._model.values import figure
from bap._objects.instance import Instance, provenance_of
from bap._objects.result import Progress, Result
from bap._solvers.ga import DEFAULT_EVALUATIONS
from bap._solvers.milp.solve import DEFAULT_MILP_SECONDS
from bap._solvers.replan import replan_rows
from bap._solvers.run import Callback
from bap._solvers.search import DEFAULT_SECONDS


def configure_solve(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    group = shared.add_budget(parser, tuple(METHODS))
    group.add_argument("--method", choices=METHODS, default="search", help="default: search")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    group.add_argument("--initial", metavar="PLAN", help="search, MILP: a plan to improve or prove")
    _add_outputs(parser)
    parser.set_defaults(run=_solve)


def configure_replan(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    parser.add_argument("--previous", required=True, metavar="PLAN", help="the last plan")
    parser.add_argument(
        "--now", required=True, metavar="TIME", help="the present: '2027-06-09 12:00'"
    )
    shared.add_budget(parser, ("search",)).add_argument(
        "--seed", type=int, default=0, metavar="N", help="default: 0"
    )
    _add_outputs(parser)
    parser.set_defaults(run=_replan, method="search")


def _add_outputs(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("outputs").add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="the plan as .csv, .xlsx or .json, or a report as .html; may be repeated",
    )
    add("--plot", metavar="FILE", help="the time-space chart as .png, .svg or .pdf")
    add("--convergence", metavar="FILE", help="the convergence chart, likewise")


def _solve(options: Namespace) -> int:
    settings = shared.settings_of(options)
    instance = shared.instance_of(options, settings)
    arguments = shared.method_options(options, [options.method])[options.method]
    if options.initial is not None:
        if options.method == "ga":
            raise InputError("--initial is not for --method ga; drop it or change the method")
        spelling = vars(settings.spelling)
        arguments["initial"] = read_plan(
            options.initial, instance, columns=settings.columns, **spelling
        )
    method = partial(
        METHODS[options.method], instance, seed=options.seed, threads=options.threads, **arguments
    )
    return _run(options, instance, options.initial, method)


def _replan(options: Namespace) -> int:
    settings = shared.settings_of(options)
    instance = shared.instance_of(options, settings)
    rows = shared.berthings_in(options.previous, instance, settings)
    now = parse_moment(
        plain(options.now), settings.dates if settings.dates in DATE_ORDERS else None
    ) or shared.number_or_text(options.now)
    method = partial(
        replan_rows,
        instance,
        rows,
        now,
        options.time_limit,
        iterations=options.iterations,
        seed=options.seed,
        threads=options.threads,
    )
    return _run(options, instance, options.previous, method)


def _run(
    options: Namespace, instance: Instance, plan_file: str | None, method: Callable[..., Result]
) -> int:
    inputs = [*provenance_of(instance).paths, *([as_path(plan_file)] if plan_file else [])]
    wanted: list[tuple[str, tuple[str, ...]]] = [(name, PLAN_SUFFIXES) for name in options.output]
    wanted += [(name, PICTURES) for name in (options.plot, options.convergence) if name is not None]
    paths: list[Path] = []
    for name, suffixes in wanted:
        path = as_path(name)
        check_output(path, suffixes, inputs)
        if any(same_file(path, other) for other in paths):
            raise InputError(f"{path}: named for two outputs; choose another name for one")
        paths.append(path)

    with _ctrl_c_as_request() as interrupted, _progress_bar(options) as show:
        result = method(progress=lambda progress: show(progress) or interrupted.is_set())
    # Files come first, so that a closed pipe cannot lose the plan.
    for path in paths[: len(paths) - (options.convergence is not None)]:
        write(result, path)
    if options.convergence is not None:
        write_atomically(
            paths[-1],
            picture_bytes(
                lambda ax: plot_convergence(result, ax=ax), SMALL, paths[-1].suffix.lower()
            ),
        )
    print(result)
    if options.command == "replan" and not result.changes:
        print("\nNothing changes.")
    if paths:
        print(f"\nSaved {', '.join(map(str, paths))}")
    if interrupted.is_set():
        print("bap: stopped early; this is the best plan so far", file=sys.stderr)
    return 130 if interrupted.is_set() else 0


@contextmanager
def _ctrl_c_as_request() -> Iterator[threading.Event]:
    """Ctrl-C asks the solver to finish, so that its best plan is still written."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    usual = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _progress_bar(options: Namespace) -> Iterator[Callback]:
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from tqdm import tqdm

    if options.method == "ga":
        seconds, steps = options.time_limit, options.evaluations or DEFAULT_EVALUATIONS
    elif options.method == "milp":
        seconds, steps = options.time_limit or DEFAULT_MILP_SECONDS, None
    else:
        steps = options.iterations
        seconds = options.time_limit or (None if steps else DEFAULT_SECONDS)
    with tqdm(
        total=1, leave=False, bar_format="{percentage:3.0f}%|{bar:30}| {elapsed} {desc}"
    ) as bar:

        def show(progress: Progress) -> None:
            bar.n = min(
                1,
                max(
                    0,
                    progress.seconds / (seconds or math.inf),
                    progress.iterations / (steps or math.inf),
                ),
            )
            bound = "" if options.method == "ga" else f", bound {figure(progress.lower_bound)}"
            bar.set_description_str(f"best {figure(progress.objective)}{bound}")

        yield show
