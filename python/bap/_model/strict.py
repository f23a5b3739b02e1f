"""BAP_STRICT, the environment variable with which tests and benchmarks make bap less forgiving."""

import os


def fails_on_false_bounds() -> bool:
    """Otherwise a bound above a valid plan is only a warning."""
    return os.environ.get("BAP_STRICT") in ("1", "2")


def checks_everything() -> bool:
    """The core asserts its invariants, and the checker sees every plan. That takes time."""
    return os.environ.get("BAP_STRICT") == "2"
