"""Many instances at once, on threads or on any executor."""

import inspect
import math
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Any, Literal

from bap._io.files import PathLike
from bap._io.read import read
from bap._model.errors import InputError, NoPlanError, quoted
from bap._objects.instance import Instance
from bap._objects.result import Result
from bap._solvers.ga import ga
from bap._solvers.milp.solve import milp
from bap._solvers.run import Callback, thread_count
from bap._solvers.search import solve

METHODS: dict[str, Callable[..., Result]] = {"search": solve, "ga": ga, "milp": milp}

_MOST_IN_FLIGHT = 2048
_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass(frozen=True)
class Failure:
    """Stands in a batch's results for an instance that could not be read or solved.

    Attributes
    ----------
    message
        What went wrong.
    status, objective
        ``"error"`` and NaN, so that a table of results needs no special case.
    """

    message: str
    status: Literal["error"] = field(default="error", init=False)
    objective: float = field(default=math.nan, init=False, compare=False)


class NoPlan(Failure):
    """The instance is sound, but no plan meets its hard rules, or none was found."""


Finished = Generator[tuple[int, Result | Failure], None, None]


@dataclass(frozen=True)
class Job:
    source: Instance | PathLike | Failure
    method: str
    options: Mapping[str, Any]


def solve_many(
    instances: Iterable[Instance | PathLike],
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


def run_job(job: Job, threads: int, progress: Callback | None = None) -> Result | Failure:
    if isinstance(job.source, Failure):
        return job.source
    try:
        instance = job.source if isinstance(job.source, Instance) else read(job.source)
        return METHODS[job.method](instance, threads=threads, progress=progress, **job.options)
    except Exception as error:
        return failure_of(error)


def failure_of(error: BaseException) -> Failure:
    if isinstance(error, NoPlanError):
        return NoPlan(str(error))
    return Failure(
        str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    )


def run_jobs(
    jobs: Sequence[Job], threads: int | None, executor: Any, progress_bar: bool | None
) -> Finished:
    """Yields each job's index and result as it finishes."""
    from tqdm import tqdm

    if executor is None:
        finished = _on_threads(jobs, thread_count(threads))
    else:
        finished = _on_executor(
            jobs, _as_executor(executor), thread_count(1 if threads is None else threads)
        )
    hidden = None if progress_bar is None else not progress_bar
    with closing(finished), tqdm(total=len(jobs), unit="run", disable=hidden, leave=False) as bar:
        for pair in finished:
            bar.update()
            yield pair


def _on_threads(jobs: Sequence[Job], cpus: int) -> Finished:
    """The threads fetch their own jobs: waking the caller for each would cost them the GIL."""
    waiting, done = deque(enumerate(jobs)), deque[tuple[int, Result | Failure]]()
    workers, abandoned = max(1, min(cpus, len(jobs))), threading.Event()

    def work() -> None:
        while not abandoned.is_set():
            try:
                index, job = waiting.popleft()
            except IndexError:
                return
            done.append((index, run_job(job, cpus // workers, lambda _: abandoned.is_set())))

    with ThreadPoolExecutor(workers) as pool, ExitStack() as stack:
        stack.callback(abandoned.set)
        running = {pool.submit(work) for _ in range(workers)}
        while running:
            try:
                ended, running = wait(running, timeout=_SECONDS_BETWEEN_LOOKS)
            finally:  # also at Ctrl-C
                for _ in range(len(done)):
                    yield done.popleft()
            for future in ended:
                future.result()


def _on_executor(jobs: Sequence[Job], executor: Executor, threads: int) -> Finished:
    pending: dict[Future[Result | Failure], int] = {}
    submitted = 0
    try:
        while submitted < len(jobs) or pending:
            while submitted < len(jobs) and len(pending) < _MOST_IN_FLIGHT:
                pending[_submit(executor, jobs[submitted], threads)] = submitted
                submitted += 1
            for future in wait(pending, timeout=0.5, return_when=FIRST_COMPLETED).done:
                error = RuntimeError("cancelled") if future.cancelled() else future.exception()
                yield pending.pop(future), future.result() if error is None else failure_of(error)
    finally:
        for future in pending:
            future.cancel()


def _as_executor(executor: Any) -> Any:
    if hasattr(executor, "get_executor"):  # a Dask client
        return executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError(
            "executor must be a Dask client or a concurrent.futures executor, not "
            f"{quoted(executor)}"
        )
    return executor


def _submit(executor: Executor, job: Job, threads: int) -> Future[Result | Failure]:
    try:
        return executor.submit(run_job, job, threads)
    except Exception as error:  # a broken pool must not cost the results that are already in
        future: Future[Result | Failure] = Future()
        future.set_exception(error)
        return future
