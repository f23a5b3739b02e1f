"""The marks along a quay at which vessels lie."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

from bap._model import limits
from bap._model.errors import InputError, quoted
from bap._model.values import label, number, round_down

Marks = tuple[tuple[str, float], ...]  # names and positions, from the low end up


def tidy_bollards(given: Any) -> float | Marks | None:
    if given is None or isinstance(given, Real):
        return None if given is None else number(given, "the bollards' spacing", positive=True)
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"bollards must be a spacing, or positions by name, not {quoted(given)}")
    items = list(
        islice(given.items() if isinstance(given, Mapping) else given, limits.BOLLARDS + 1)
    )
    limits.at_most(len(items), limits.BOLLARDS, "bollards of one quay", "leave some out")
    named = (item if isinstance(item, tuple) and len(item) == 2 else (None, item) for item in items)
    pairs = [(number(at, "a bollard's position"), label(name, "bollard")) for name, at in named]
    pairs.sort(key=lambda pair: pair[0])
    return tuple((name or str(k), at) for k, (at, name) in enumerate(pairs, 1)) or None


class Bollards(NamedTuple):
    positions: list[float]
    names: list[str]

    @classmethod
    def along(cls, given: Any, low: float, high: float) -> "Bollards":
        if isinstance(given, tuple):
            return cls([at for _, at in given], [name for name, _ in given])
        count = round_down((high - low) / given) + 1
        limits.at_most(count, limits.BOLLARDS, "bollards of one quay", "give a wider spacing")
        return cls([low + k * given for k in range(count)], [str(k + 1) for k in range(count)])

    def text(self, low: float, high: float) -> str:
        """The one nearest to a vessel's low end, and the first that its high end does not pass."""
        above = bisect_left(self.positions, low)
        near = range(max(0, above - 1), min(len(self.names), above + 1))
        first = min(near, key=lambda k: abs(self.positions[k] - low))
        last = min(bisect_left(self.positions, high - 1e-6), len(self.names) - 1)
        return f"{self.names[first]} to {self.names[last]}"
