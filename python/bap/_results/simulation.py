"""What `simulate` returns."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from bap._display.comparison import comparison_summary
from bap._model.comparison import Comparison
from bap._values.arrays import read_only


class Simulation:
    """The scores of some ports and policies on the same futures. ``print`` it for a table.

    A case is one port under one policy. Each is compared with the first, run by run.
    """

    def __init__(self, comparison: Comparison, paths: Sequence[Path]) -> None:
        self._comparison, self._paths = comparison, paths

    @property
    def objective(self) -> NDArray[Any]:
        """The score of each run: a row for each case, in the order of `rows`."""
        return read_only(self._comparison.scores.copy())

    @property
    def waiting(self) -> NDArray[Any]:
        """The total waiting of each run, from the actual arrivals; like `objective`."""
        return read_only(self._comparison.waiting.copy())

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each case: its means, and its difference with a 95% interval."""
        return self._comparison.rows()

    def __str__(self) -> str:
        return comparison_summary(self._comparison)

    def __repr__(self) -> str:
        cases, runs = self._comparison.scores.shape
        return f"<bap.Simulation: {cases} cases, {runs} runs>"


def paths_of(simulation: Simulation) -> Sequence[Path]:
    """The files that its ports were read from."""
    return simulation._paths


def comparison_of(simulation: Simulation) -> Comparison:
    return simulation._comparison
