"""What ``bap solve`` and ``bap replan`` share: run a method, then save and show its plan."""

import math
import signal
import sys
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bap._api.plot import plot_convergence
from bap._display.pictures import PICTURES, SMALL, picture_bytes
from bap._io.files import as_path, check_output, same_file, write_atomically
from bap._io.write import PLAN_SUFFIXES, write
from bap._model.errors import InputError
from bap._model.values import figure
from bap._objects.instance import Instance, provenance_of
from bap._objects.result import Progress, Result
from bap._solvers.ga import DEFAULT_EVALUATIONS
from bap._solvers.milp.solve import DEFAULT_MILP_SECONDS
from bap._solvers.run import Callback
from bap._solvers.search import DEFAULT_SECONDS


def add_outputs(parser: ArgumentParser) -> None:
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


def run_and_save(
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
