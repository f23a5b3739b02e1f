"""The caller's end of the worker process.

HiGHS can overrun its time limit and holds back Ctrl-C, so it runs where it can be killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import NamedTuple, Self

from bap._model.arrays import Ints
from bap._model.errors import InputError
from bap._reduce.problem import Problem


class Request(NamedTuple):
    problem: Problem
    cutoff: float
    unit: float
    solver: str
    deadline: float  # on time.time(), which both processes share


class Answer(NamedTuple):
    plan: Ints | None  # not yet checked
    bound: float  # on the plans within the cutoff; infinite if there are none


class Worker:
    def __enter__(self) -> Self:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "bap._solvers.milp.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
        )
        self._courier = ThreadPoolExecutor(1)
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        self._courier.shutdown()
        with suppress(OSError):
            self._process.__exit__(None, None, None)

    def _exchange(self, request: Request) -> Answer | str:
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            answer: Answer | str = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return "its process ended; it may be out of memory, or CVXPY may not be installed"
        return answer

    def ask(self, request: Request, give_up: Callable[[], bool]) -> Answer | None:
        """``None`` if `give_up` says so first; the worker is then of no further use."""
        future = self._courier.submit(self._exchange, request)
        while not wait([future], timeout=0.03).done:
            if give_up():
                return None
        answer = future.result()
        if isinstance(answer, str):
            raise InputError(
                f"the solver {request.solver} failed ({answer}); try another, or bap.solve"
            )
        return answer
