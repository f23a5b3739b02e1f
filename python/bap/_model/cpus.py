"""How many threads a call may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

from bap._model import limits
from bap._model.values import whole_number


def usable_cpus() -> int:
    """The CPUs that this process may use, allowing for affinity and a container's quota."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        count = min(count, math.ceil(int(quota) / int(period)))
    return count


def thread_count(threads: int | None, what: str = "threads") -> int:
    return usable_cpus() if threads is None else whole_number(threads, what, 1, limits.THREADS)
