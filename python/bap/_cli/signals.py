"""Ctrl-C, SIGTERM and SIGHUP, which all mean the same: stop, and keep what is done."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass


class Terminated(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__()
        self.status = 128 + number


@dataclass
class StopRequest:
    status: int = 0  # to exit with; 0 until a signal comes

    def note(self, number: int) -> None:
        self.status = self.status or 128 + number


@contextmanager
def signals_as_request() -> Iterator[StopRequest]:
    """Signals interrupt nothing, so that the solver can finish and its plan be written."""
    request = StopRequest()
    with _handled([signal.SIGINT, *_terminations()], request.note):
        yield request


def terminations_as_ctrl_c() -> AbstractContextManager[None]:
    first = StopRequest()

    def interrupt(number: int) -> None:
        if not first.status:  # a closing terminal sends two, and the second must spare the clean-up
            first.note(number)
            raise Terminated(number)

    return _handled(_terminations(), interrupt)


def _terminations() -> list[int]:
    """Those that the platform has, unless they are ignored, as under nohup."""
    names = "SIGTERM", "SIGHUP", "SIGBREAK"  # the last is Ctrl-Break on Windows
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]


@contextmanager
def _handled(numbers: list[int], react: Callable[[int], None]) -> Iterator[None]:
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                if signal.getsignal(number) is not None:  # one set from C cannot be put back
                    usual = signal.signal(number, lambda received, _: react(received))
                    restore.callback(signal.signal, number, usual)
        yield
