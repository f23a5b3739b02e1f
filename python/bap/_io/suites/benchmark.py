"""What the reader of a benchmark format returns, and the lines of numbers that some are made of."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bap._io.formats.table import Formatted
from bap._model.objective import Objective
from bap._model.quay import Berth, Section
from bap._model.vessel import Vessel
from bap._values.errors import InputError, quoted
from bap._values.values import number

TIME_IN_PORT = Objective(waiting=1, extra_stay=1, makespan=0)


@dataclass(frozen=True)
class Benchmark:
    vessels: list[Vessel]
    quay: float | list[Berth] | list[Section]
    objective: Objective | None  # None if the file leaves that open
    # For each objective of the suite's papers, as in `Provenance`.
    literature: Mapping[Objective, tuple[str, float]]
    rules: Mapping[str, Any] = field(default_factory=dict)  # further arguments of the instance
    periods: float | None = None  # a horizon that is not enforced


Cases = dict[str, Callable[[], Benchmark]]  # of a file that has several, by name


def cell_number(cell: object, place: str) -> float:
    return number(cell.value if isinstance(cell, Formatted) else cell, f"{place}:")


class Line(NamedTuple):
    place: str
    words: list[str]

    def numbers(self, what: str, count: int, *, surplus: bool = False) -> list[float]:
        """With `surplus`, values beyond the `count` are passed over."""
        if len(self.words) < count or (len(self.words) > count and not surplus):
            raise InputError(
                f"{self.place}: has {len(self.words)} values, but needs {count} for {what}; "
                "correct the line, or the counts at the top"
            )
        for word in self.words:
            if not re.fullmatch(r"\d{1,12}(\.\d*)?|\.\d+", word, re.ASCII):
                raise InputError(
                    f"{self.place}: {quoted(word)} in {what} is not a number from 0; correct it"
                )
        return [number(float(word), what) for word in self.words[:count]]

    def how_many(self, what: str, most: int, index: int = 0) -> int:
        word = self.words[index] if index < len(self.words) else ""
        if not (re.fullmatch(r"[0-9]{1,9}", word) and 1 <= int(word) <= most):
            raise InputError(
                f"{self.place}: the number of {what} must be from 1 to {most:,}, not {quoted(word)}"
            )
        return int(word)


def lines_of(text: str, name: str) -> list[Line]:
    """Those that are not blank. Commas and spaces both separate."""
    return [
        Line(f"{name}, line {count}", words)
        for count, line in enumerate(text.splitlines(), 1)
        if (words := line.replace(",", " ").split())
    ]
