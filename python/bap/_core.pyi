from collections.abc import Callable
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int64]
_Report = Callable[[float, float, int], object] | None

class _Outcome(TypedDict):
    plan: NDArray[np.int32]
    cost: float
    bound: float
    iterations: int
    history: NDArray[np.float64]
    history_seconds: NDArray[np.float64]
    sequences: NotRequired[int]

class Problem:
    def __init__(
        self,
        vessels: _Ints,
        rates: NDArray[np.float64],
        stretches: _Ints,
        obstacles: _Ints,
        makespan_rate: float,
        makespan_floor: int,
        cost_step: float,
    ) -> None: ...
    def admits(self, plan: _Ints) -> bool: ...
    def decoder_memory(self) -> float: ...
    def independent_quays(self) -> list[list[int]]: ...
    def decode(self, order: _Ints, seconds: float) -> NDArray[np.int32] | None: ...
    def place_pins(self, seconds: float) -> tuple[NDArray[np.int32], list[int], bool]: ...
    def repair(self, previous: _Ints, seconds: float) -> NDArray[np.int32]: ...
    def restore(self, plan: _Ints, previous: _Ints, seconds: float) -> NDArray[np.int32]: ...
    def ga(
        self,
        generations: int,
        population: int,
        elites: int,
        offspring: int,
        kept_genes: int,
        seed: int,
        threads: int,
        kernel: str,
        seconds: float,
        report: _Report,
    ) -> _Outcome: ...
    def search(
        self,
        seed: int,
        threads: int,
        iterations: int | None,
        start: _Ints | None,
        seconds: float,
        report: _Report,
    ) -> _Outcome: ...

def kernels() -> list[str]: ...
