"""Ends the worker with its caller, however the caller ends.

SCIP, CBC and GLPK hold the GIL while they solve, so no thread of the worker could see to it.
"""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_PR_SET_PDEATHSIG = 1
_CREATE_NEW_PROCESS_GROUP, _CREATE_NO_WINDOW = 0x200, 0x8000000

# The system closes the pipe when the caller dies, even of SIGKILL.
_GUARD = """
import os, sys
os.read(0, 1)
getattr(os, "killpg", os.kill)(int(sys.argv[1]), 9)
"""


@contextmanager
def child(arguments: list[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Python, out of reach of the terminal's signals. It is killed and reaped on leaving."""
    if sys.platform == "win32":
        options["creationflags"] = _CREATE_NEW_PROCESS_GROUP | _CREATE_NO_WINDOW
    else:
        options["start_new_session"] = True
    process = subprocess.Popen([sys.executable or "", *arguments], stdin=subprocess.PIPE, **options)
    try:
        yield process
    finally:
        kill(process)
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()
        process.wait()


def kill(process: "subprocess.Popen[bytes]") -> None:
    """With any processes that it started."""
    if sys.platform != "win32" and process.returncode is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


@contextmanager
def guarded(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """Keeps a second, tiny process, which kills `process` if this one dies."""
    silent = subprocess.DEVNULL
    with child(["-I", "-S", "-c", _GUARD, str(process.pid)], stdout=silent, stderr=silent):
        yield


def die_with_parent() -> None:
    """Linux only. It holds even if the guard is killed too, or a fork keeps its pipe open.

    The parent is the thread that started this process, so that thread must outlive it.
    """
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
