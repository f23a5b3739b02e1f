"""The caller's end of the worker process.

Solvers can overrun their time limit and hold back Ctrl-C, so they run where they can be killed.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, NamedTuple, Self

from bap._reduce.problem import Problem
from bap._solvers.milp import lifetime
from bap._values.arrays import Ints

# The answers follow this line. What comes before it was printed while Python started.
READY = b"\0bap worker ready\0\n"

_LAST_WORDS_BYTES = 600


class Request(NamedTuple):
    problem: Problem
    cutoff: float
    unit: float
    solver: str
    deadline: float  # on time.time(), which both processes share


class Answer(NamedTuple):
    plan: Ints | None  # not yet checked
    bound: float  # on the plans within the cutoff; infinite if there are none


class SolverFailure(Exception):
    """Carries the solver's own message."""


class Worker:
    """The process starts with the first request. Ask and leave on the same thread."""

    def __enter__(self) -> Self:
        self._cleanup = ExitStack()
        self._started = self._ready = False
        self._printed: IO[bytes] | None = None
        return self

    def __exit__(self, *error: object) -> None:
        self._cleanup.close()

    def ask(self, request: Request, give_up: Callable[[], bool]) -> Answer | None:
        """``None`` if `give_up` says so first; the worker is then of no further use."""
        try:
            if not self._started:
                self._start()
            future = self._courier.submit(self._exchange, request)
        except (OSError, RuntimeError) as error:
            raise SolverFailure(f"its process could not start: {error}") from None
        while not wait([future], timeout=0.03).done:
            if give_up():
                return None
        answer = future.result()
        if isinstance(answer, Answer):
            return answer
        raise SolverFailure((answer or self._cause_of_death()) + self._last_words())

    def _start(self) -> None:
        enter = self._cleanup.enter_context
        with suppress(OSError):  # without a temporary folder, only the messages are lost
            self._printed = enter(tempfile.TemporaryFile("a+b"))  # noqa: SIM115
        self._process = enter(
            lifetime.child(
                ["-P", "-m", "bap._solvers.milp.worker"],
                stdout=subprocess.PIPE,
                stderr=self._printed or subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": _import_path()},
            )
        )
        enter(lifetime.guarded(self._process))
        self._courier = enter(ThreadPoolExecutor(1))
        self._cleanup.callback(lifetime.kill, self._process)  # runs first, to free the courier
        self._started = True

    def _exchange(self, request: Request) -> Answer | str | None:
        """The answer, or the solver's error, or ``None`` if the process has ended."""
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None and answers is not None
        try:
            self._ready = self._ready or any(line.endswith(READY) for line in answers)
            pickle.dump(request, requests)
            requests.flush()
            answer: Answer | str = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return answer

    def _cause_of_death(self) -> str:
        try:
            status = self._process.wait(0.1)
        except subprocess.TimeoutExpired:
            return "its process ended"
        if status >= 0:
            return f"its process ended with status {status}"
        return f"its process was ended by signal {-status}" + ", perhaps for lack of memory" * (
            status == -9
        )

    def _last_words(self) -> str:
        if self._printed is None:
            return ""
        size = self._printed.seek(0, os.SEEK_END)
        self._printed.seek(max(0, size - _LAST_WORDS_BYTES))
        words = self._printed.read(_LAST_WORDS_BYTES).decode(errors="replace").split()
        return f"; it last printed: {' '.join(words)}" if words else ""


def _import_path() -> str:
    """The entries that imports use. This package may have come from the working folder."""
    folders = [entry for entry in sys.path if isinstance(entry, str) and "\0" not in entry]
    return os.pathsep.join(filter(None, [*folders, str(Path(__file__).parents[3])]))
