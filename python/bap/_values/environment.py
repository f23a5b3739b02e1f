"""What the process may use, and BAP_STRICT, with which tests make bap less forgiving."""

import math
import os
from contextlib import suppress
from pathlib import Path

from bap._values import limits
from bap._values.values import whole_number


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


def fails_on_false_bounds() -> bool:
    """Otherwise a bound above a valid plan is only a warning."""
    return os.environ.get("BAP_STRICT") in ("1", "2")


def checks_everything() -> bool:
    """The core asserts its invariants, and the checker sees every plan. That takes time."""
    return os.environ.get("BAP_STRICT") == "2"
