"""Runs many jobs side by side, on threads or on any executor."""

import math
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

from bap._solvers.run import Callback
from bap._values.environment import thread_count
from bap._values.errors import InputError, NoPlanError, quoted

T = TypeVar("T", covariant=True)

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
    case, method, seed
        Of the run, as in a `Result`.
    """

    message: str
    status: Literal["error"] = field(default="error", init=False)
    objective: float = field(default=math.nan, init=False, compare=False)
    case: str | int | None = field(default=None, compare=False)
    method: str | None = field(default=None, compare=False)
    seed: int | None = field(default=None, compare=False)


class NoPlan(Failure):
    """The instance is sound, but no plan meets its hard rules, or none was found."""


class Runnable(Protocol[T]):
    def run(self, threads: int, progress: Callback | None) -> T | Failure: ...


Finished: TypeAlias = Generator[tuple[int, T | Failure], None, None]


def run_job(job: Runnable[T], threads: int, progress: Callback | None = None) -> T | Failure:
    try:
        return job.run(threads, progress)
    except Exception as error:
        return failure_of(error)


def failure_of(error: BaseException) -> Failure:
    if isinstance(error, NoPlanError):
        return NoPlan(str(error))
    return Failure(
        str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    )


def run_jobs(
    jobs: Sequence[Runnable[T]], threads: int | None, executor: Any, progress_bar: bool | None
) -> Finished[T]:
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


def _on_threads(jobs: Sequence[Runnable[T]], cpus: int) -> Finished[T]:
    """The threads fetch their own jobs: waking the caller for each would cost them the GIL."""
    waiting, done = deque(enumerate(jobs)), deque[tuple[int, T | Failure]]()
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


def _on_executor(jobs: Sequence[Runnable[T]], executor: Executor, threads: int) -> Finished[T]:
    pending: dict[Future[T | Failure], int] = {}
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


def _submit(executor: Executor, job: Runnable[T], threads: int) -> Future[T | Failure]:
    try:
        return executor.submit(run_job, job, threads)
    except Exception as error:  # a broken pool must not cost the results that are already in
        future: Future[T | Failure] = Future()
        future.set_exception(error)
        return future
