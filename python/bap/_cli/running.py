"""What ``bap solve`` and ``bap replan`` share: run a method, then save and show its plan."""

import math
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bap._cli.outputs import Saving, checked_outputs, plan_as_csv, save
from bap._cli.signals import signals_as_request
from bap._display.figures import table_lines
from bap._io.files import as_path
from bap._model.instance import Instance
from bap._results.result import Progress, Result
from bap._solvers.milp.solve import DEFAULT_MILP_SECONDS
from bap._solvers.paper.ga import DEFAULT_EVALUATIONS
from bap._solvers.run import Callback
from bap._solvers.search.search import DEFAULT_SECONDS
from bap._values.errors import NoPlanError
from bap._values.values import figure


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
    add("--statistics", action="store_true", help="print what each method of the search did")


def run_and_save(
    options: Namespace, instance: Instance, plan_file: str | None, method: Callable[..., Result]
) -> int:
    inputs = [*instance.provenance.paths, *([as_path(plan_file)] if plan_file else [])]
    outputs = checked_outputs(options, inputs)
    with signals_as_request() as stop:
        try:
            with _progress_bar(options) as show:
                result = method(progress=lambda progress: show(progress) or bool(stop.status))
        except NoPlanError as error:
            if error.proved or not stop.status:
                raise
            print("bap: stopped before any plan was found; nothing is saved", file=sys.stderr)
            return stop.status
        stopped_early = bool(stop.status)
        saving = save(result, outputs)
        print(result)
        if options.command == "replan" and not result.changes:
            print("\nNothing changes.")
        if options.statistics:
            print(f"\n{_statistics(result)}")
        _print_saving(saving, result)
        if stopped_early:
            print("bap: stopped early; this is the best plan so far", file=sys.stderr)
    return 2 if saving.errors else stop.status


def _statistics(result: Result) -> str:
    if not result.statistics:
        return "No method of the search has run."
    rows = [("Method", "Tasks", "Iterations", "Seconds", "Improvements", "Gain", "Lower bound")]
    rows += [
        (
            own.name,
            f"{own.tasks:,}",
            f"{own.iterations:,.1f}",
            f"{own.seconds:.3f}",
            f"{own.improvements:,}",
            figure(own.gain),
            "" if own.lower_bound is None else figure(own.lower_bound),
        )
        for own in result.statistics
    ]
    return "\n".join(table_lines(rows, to_the_right=range(1, len(rows[0]))))


def _print_saving(saving: Saving, result: Result) -> None:
    if saving.saved:
        print(f"\nSaved {', '.join(map(str, saving.saved))}")
    if saving.errors and saving.plan_file is None:
        print(f"\n{plan_as_csv(result)}", end="")
    sys.stdout.flush()
    for error in saving.errors:
        print(f"bap: error: {error}", file=sys.stderr)
    if saving.errors and saving.plan_file is None:
        print("bap: no folder could take the plan, so it is printed as CSV", file=sys.stderr)
    elif saving.errors:
        print(f"bap: the plan is saved in {saving.plan_file}", file=sys.stderr)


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
            bar.set_description_str(_standing(progress, with_bound=options.method != "ga"))

        yield show


def _standing(progress: Progress, with_bound: bool) -> str:
    if not math.isfinite(progress.objective):
        return "no plan yet"
    bound = f", bound {figure(progress.lower_bound)}" if with_bound else ""
    return f"best {figure(progress.objective)}{bound}"
