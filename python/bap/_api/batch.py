"""Many instances at once, on threads or on any executor."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import product
from time import perf_counter
from typing import TYPE_CHECKING, Any, TypeAlias

from bap._api.jobs import Failure, run_jobs
from bap._check.judge import violations
from bap._display.figures import budget_text
from bap._model.checksum import checksum
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._results.result import Result, plan_of
from bap._solvers.milp.solve import milp
from bap._solvers.paper.ga import ga
from bap._solvers.run import Callback, checked_seed
from bap._solvers.search.solve import solve
from bap._values.errors import InputError, quoted
from bap._values.values import whole_number

if TYPE_CHECKING:
    from bap._io.files import PathLike

Method: TypeAlias = str | Callable[..., Plan | Result]

METHODS: dict[str, Callable[..., Result]] = {"search": solve, "ga": ga, "milp": milp}
_MOST_SEEDS = 10**6
_FIGURES = (
    "objective", "lower_bound", "gap", "published_value", "seconds", "seconds_to_best", "version"
)  # fmt: skip


@dataclass(frozen=True)
class Job:
    source: "Instance | PathLike | Failure"
    method: Method
    options: Mapping[str, Any]

    def run(self, threads: int, progress: Callback | None) -> Result | Failure:
        if isinstance(self.source, Failure):
            return self.source
        if not isinstance(instance := self.source, Instance):
            from bap._io.read import read  # it is slow to import, and many batches need no file

            instance = read(instance)
        if not isinstance(self.method, str):
            return _own_result(self.method, instance, self.options, threads)
        return METHODS[self.method](instance, threads=threads, progress=progress, **self.options)


def solve_many(
    instances: "Iterable[Instance | PathLike]",
    *,
    method: Method | Iterable[Method] = "search",
    seeds: int | Iterable[int] | None = None,
    threads: int | None = None,
    executor: Executor | Any = None,
    progress_bar: bool | None = None,
    **options: Any,
) -> list[Result | Failure]:
    """Solve many instances side by side. The results are in order of instance, method and seed.

    With a fixed budget (``iterations`` or ``evaluations``) each result is the one that a single
    call would give, however the work is spread. A run that fails gives a `Failure` in its place.
    `table` makes rows of the results.

    Parameters
    ----------
    instances
        Instances, or paths that `read` can open without options.
    method
        ``"search"``, ``"ga"``, ``"milp"`` or a function of your own; or a list of them. Your
        function takes the instance, and any of ``seed``, ``threads`` and the options by name. It
        returns a `Plan` or a `Result`, which is checked.
    seeds
        A list of seeds; or how many, counting from ``seed`` or else from 0.
    threads
        The most threads in all; by default the CPUs that this process may use. With an executor
        it is the threads of each task instead, and 1 by default.
    executor
        A Dask ``Client``, or any ``concurrent.futures.Executor``. It is left running.
    progress_bar
        By default it shows on a terminal.
    **options
        Each goes to the methods that take it, such as ``time_limit`` (which is for each run).
    """
    if isinstance(instances, str | os.PathLike) or not isinstance(instances, Iterable):
        raise InputError(f"instances must be a list of instances or paths, not {quoted(instances)}")
    is_one = isinstance(method, str) or not isinstance(method, Iterable)
    methods: list[Any] = [method] if is_one else list(method)  # type: ignore[arg-type]
    all_seeds = _seeds(seeds, options.pop("seed", None))
    settings = _shared_out(options, methods)
    runs = list(product(enumerate(instances), zip(methods, settings, strict=True), all_seeds))
    jobs = [Job(source, how, {**own, "seed": seed}) for (_, source), (how, own), seed in runs]
    results = dict(run_jobs(jobs, threads, executor, progress_bar))
    return [
        replace(results[k], case=_case_of(*source), method=_name_of(how), seed=seed)
        for k, (source, (how, _), seed) in enumerate(runs)
    ]


def table(results: Iterable[Result | Failure]) -> list[dict[str, Any]]:
    """One dictionary for each run, ready for ``pandas.DataFrame`` or ``polars.DataFrame``.

    The keys are the columns of ``bap batch``'s file, but for its ``settings``. What a run does not
    have is ``None``.
    """
    if not isinstance(results, Iterable):
        raise InputError(f"results must be a list of results, not {quoted(results)}")
    rows, checksums = [], dict[int, str]()
    for result in list(results):  # which keeps the instances, and so their ids
        row = row_of(result)
        if isinstance(result, Result):
            instance = result.plan.instance.provenance.listed or result.plan.instance
            if id(instance) not in checksums:
                checksums[id(instance)] = checksum(instance)
            row["checksum"] = checksums[id(instance)]
            row["instance"] = instance.provenance.name if result.case is None else result.case
        rows.append(row)
    if any(isinstance(row["instance"], str) for row in rows):  # a column has one type
        for row in rows:
            row["instance"] = None if row["instance"] is None else str(row["instance"])
    return rows


def row_of(result: Result | Failure) -> dict[str, Any]:
    if not isinstance(result, Result | Failure):
        raise InputError(f"expected a bap.Result or bap.Failure, not {quoted(result)}")
    row = {"instance": result.case, "method": result.method, "seed": result.seed}
    row |= {"status": result.status} | dict.fromkeys(
        (*_FIGURES, "vessels", "budget", "checksum", "error")
    )
    if isinstance(result, Failure):
        return row | {"error": result.message}
    figures = {name: getattr(result, name) for name in _FIGURES}
    return row | figures | {"vessels": len(result.plan.quay), "budget": budget_text(result.budget)}


def _case_of(index: int, source: object) -> str | int:
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    return (isinstance(source, Instance) and source.provenance.name) or index


def _name_of(method: Method) -> str:
    function = getattr(method, "func", method)  # of a partial
    return method if isinstance(method, str) else getattr(function, "__name__", repr(function))


def _seeds(seeds: int | Iterable[int] | None, first: int | None) -> list[int]:
    if not isinstance(seeds, Iterable):
        count = 1 if seeds is None else whole_number(seeds, "seeds", 1, _MOST_SEEDS)
        start = 0 if first is None else checked_seed(first)
        seeds = range(start, start + count)
    elif first is not None:
        raise InputError("give a seed or a list of seeds, not both")
    if not (listed := list(map(checked_seed, seeds))):
        raise InputError("the list of seeds is empty; give at least one")
    return listed


def _taken_by(function: Callable[..., object], options: Mapping[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    takes_all = any(own.kind is own.VAR_KEYWORD for own in parameters.values())
    return {name: value for name, value in options.items() if takes_all or name in parameters}


def _shared_out(options: Mapping[str, Any], methods: list[Method]) -> list[dict[str, Any]]:
    """For each method, the options that it takes."""
    if not methods:
        raise InputError("the list of methods is empty; give at least one")
    settings = [
        _taken_by(method, options)
        if callable(method)
        else {name: options[name] for name in option_names(method) if name in options}
        for method in methods
    ]
    unused = {name: own for name, own in options.items() if not any(name in s for s in settings)}
    for method, own in zip(methods, settings, strict=True):
        if not callable(method):
            check_options(method, own | unused)
    for name in unused:
        raise InputError(f"{', '.join(map(_name_of, methods))} has no option {quoted(name)}")
    return settings


def _own_result(
    function: Callable[..., Plan | Result],
    instance: Instance,
    options: Mapping[str, Any],
    threads: int,
) -> Result | Failure:
    arguments = _taken_by(function, {**options, "threads": threads})
    began = perf_counter()
    answer = function(instance, **arguments)
    seconds, plan = perf_counter() - began, plan_of(answer)
    # A bound on some other instance says nothing about this one.
    is_for_it = instance in (plan.instance, plan.instance.provenance.listed)
    if not (is_for_it and isinstance(answer, Result)):
        plan = plan.on(instance)
        answer = Result(plan=plan, lower_bound=0.0, status="feasible", method="", seconds=seconds)
    if broken := violations(plan):
        return Failure(f"the plan is not valid: {broken[0]}")
    budget = {name: value for name, value in arguments.items() if name != "seed"}
    found_at = answer.history_seconds + max(0, seconds - answer.seconds)
    return replace(answer, seconds=seconds, history_seconds=found_at, budget=budget)


def option_names(method: str) -> list[str]:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {quoted(method)}")
    names = inspect.signature(METHODS[method]).parameters
    return [name for name in names if name not in ("instance", "threads", "initial", "progress")]


def check_options(method: str, options: Mapping[str, Any]) -> None:
    """A bad option is the caller's mistake, not a failure of every instance."""
    known = option_names(method)
    for name in options:
        if name not in known:
            raise InputError(
                f"method '{method}' has no option {quoted(name)}; it has {', '.join(known)}"
            )
    METHODS[method](Instance([], 1), **options)
