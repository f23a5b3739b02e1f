"""Many instances at once, on threads or on any executor."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from bap._api.jobs import Failure, run_jobs
from bap._model.instance import Instance
from bap._results.result import Result
from bap._solvers.milp.solve import milp
from bap._solvers.paper.ga import ga
from bap._solvers.run import Callback
from bap._solvers.search.solve import solve
from bap._values.errors import InputError, quoted

if TYPE_CHECKING:
    from bap._io.files import PathLike

METHODS: dict[str, Callable[..., Result]] = {"search": solve, "ga": ga, "milp": milp}


@dataclass(frozen=True)
class Job:
    source: "Instance | PathLike | Failure"
    method: str
    options: Mapping[str, Any]

    def run(self, threads: int, progress: Callback | None) -> Result | Failure:
        if isinstance(self.source, Failure):
            return self.source
        if not isinstance(instance := self.source, Instance):
            from bap._io.read import read  # it is slow to import, and many batches need no file

            instance = read(instance)
        return METHODS[self.method](instance, threads=threads, progress=progress, **self.options)


def solve_many(
    instances: "Iterable[Instance | PathLike]",
    *,
    method: str = "search",
    threads: int | None = None,
    executor: Executor | Any = None,
    progress_bar: bool | None = None,
    **options: Any,
) -> list[Result | Failure]:
    """Solve many instances side by side. The results come in the order of the instances.

    With a fixed budget (``iterations`` or ``evaluations``) each result is the one that a single
    call would give, however the work is spread. A bad instance gives a `Failure` in its place.

    Parameters
    ----------
    instances
        Instances, or paths that `read` can open without options.
    method
        ``"search"``, ``"ga"`` or ``"milp"``.
    threads
        The most threads in all; by default the CPUs that this process may use. With an executor
        it is the threads of each task instead, and 1 by default.
    executor
        A Dask ``Client``, or any ``concurrent.futures.Executor``. It is left running.
    progress_bar
        By default it shows on a terminal.
    **options
        For the method, such as ``seed`` and ``time_limit`` (which is for each instance).
    """
    if isinstance(instances, str | os.PathLike) or not isinstance(instances, Iterable):
        raise InputError(f"instances must be a list of instances or paths, not {quoted(instances)}")
    check_options(method, options)
    jobs = [Job(instance, method, options) for instance in instances]
    results = dict(run_jobs(jobs, threads, executor, progress_bar))
    return [results[index] for index in range(len(jobs))]


def option_names(method: str) -> list[str]:
    if method not in METHODS:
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
