"""What can be wrong with the cranes that a plan gives a vessel."""

from collections.abc import Iterator

from bap._check.work import allowed_counts
from bap._model.vessel import Vessel
from bap._rules.cranes import run_text


def broken_crane_pins(vessel: Vessel, count: int, first: int) -> Iterator[str]:
    if vessel.cranes not in (None, count):
        yield f"has {run_text(count, first)}, but is pinned to a number of {vessel.cranes}"
    if count and vessel.first_crane not in (None, first):
        yield f"has {run_text(count, first)}, but its first is pinned to {vessel.first_crane}"


def faults_of_cranes(
    vessel: Vessel, count: int, first: int, quay: str, there: int
) -> Iterator[str]:
    allowed = allowed_counts(vessel)
    if count not in allowed:
        *others, last = map(str, allowed)
        needed = f"{', '.join(others)} or {last}" if others else last if allowed[0] else "none"
        yield f"has {run_text(count, first)}, but needs {needed}"
    yield from broken_crane_pins(vessel, count, first)
    if count and not first:
        yield "does not say which cranes it has; give its first_crane"
    elif count and first + count - 1 > there:
        yield f"has {run_text(count, first)}, but {quay} has {there or 'none'}"


def tangle(lower: tuple[int, int], upper: tuple[int, int]) -> str:
    """Of two runs, as (count, first), where the lower does not end before the upper begins."""
    first, beyond = max(lower[1], upper[1]), min(sum(lower), sum(upper))
    if first < beyond:
        return f"share {run_text(beyond - first, first)}"
    return f"need cranes to pass each other ({run_text(*lower)} below {run_text(*upper)})"
