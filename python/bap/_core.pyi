from collections.abc import Callable
from typing import Any, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int64]
_Report = Callable[[float, float, int], object] | None

class _Statistics(TypedDict):
    name: str
    tasks: int
    iterations: float
    seconds: float
    improvements: int
    gain: float
    bound: float | None

class _Outcome(TypedDict):
    plan: NDArray[np.int32]
    cost: float
    bound: float
    iterations: int
    history: NDArray[np.float64]
    history_seconds: NDArray[np.float64]
    statistics: NotRequired[list[_Statistics]]
    sequences: NotRequired[int]
    contradicted: NotRequired[bool]  # some quay's bound was above a valid plan
    proved_by: NotRequired[str]  # the MILP's solver, if the proof is its work
    # Mode, start and hold of those that miss; whether every plan has a miss; who suffices for that;
    # and the moored vessels that cannot have their least cranes.
    failure: NotRequired[tuple[dict[int, tuple[int, int, int]], bool, list[int], list[int]]]

class Problem:
    def __init__(self, columns: dict[str, NDArray[Any]]) -> None: ...
    def cost(self, plan: _Ints) -> float: ...
    def decoder_memory(self) -> float: ...
    def independent_quays(self) -> list[list[int]]: ...
    def decode(self, order: _Ints, seconds: float) -> NDArray[np.int32] | None: ...
    def place_pins(
        self, thorough: bool, seconds: float, report: _Report
    ) -> tuple[NDArray[np.int32] | None, list[int]]: ...
    def prove(
        self,
        plan: _Ints,
        rules: int,
        work: float,
        rounds: int,
        method: str = ...,
        incumbent: float = ...,
        in_steps: bool = ...,
    ) -> tuple[float, float, float] | None: ...
    def repair(self, previous: _Ints, seconds: float) -> NDArray[np.int32] | None: ...
    def with_promises(
        self,
        previous: _Ints,
        ends: list[int],
        price: float,
        patience: int | None,
        cost_step: float,
    ) -> Problem: ...
    def keep_berths(
        self, plan: _Ints, previous: _Ints, seconds: float, report: _Report
    ) -> NDArray[np.int32]: ...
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
        starts: list[_Ints],
        until_valid: bool,
        seconds: float,
        report: _Report,
        disabled: list[str] = ...,
        seconds_to_finish: float = ...,
    ) -> _Outcome: ...

class Decoder:
    def __init__(
        self, problem: Problem, members: list[int], fixed_cost: list[float], kernel: str, /
    ) -> None: ...
    def evaluate(
        self, orders: _Ints, with_stays: bool, threads: int, /
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]: ...
    def evaluate_one(self, order: _Ints, /) -> float: ...
    def place(self, vessel: int, /) -> bool: ...
    def undo(self) -> bool: ...
    def reset(self) -> None: ...
    def order(self) -> list[int]: ...
    def score(self) -> tuple[float, int]: ...
    def stays(self) -> NDArray[np.int32]: ...
    def plan(self) -> NDArray[np.int32]: ...

class _Decision(TypedDict):
    action: dict[int, tuple[int, ...]]  # by vessel, a row of a plan
    next_start: int
    actions: int
    futures: int
    iterations: float

# Records by future and vessel; costs and misses by future; the patience.
_Played = tuple[NDArray[np.int32], NDArray[np.float64], NDArray[np.int32], int]

class Situation:
    def __init__(self, columns: dict[str, NDArray[Any]]) -> None: ...
    def median_arrivals(self) -> list[int]: ...
    def keeps_times(self) -> bool: ...
    def decide(
        self,
        plan: _Ints,
        promised: _Ints | None,
        price: float,
        seed: int,
        threads: int,
        iterations: int | None,
        seconds: float,
        report: _Report,
    ) -> _Decision | None: ...
    def follow(
        self,
        plan: _Ints,
        patience: int | None,
        futures: int,
        seed: int,
        threads: int,
        iterations: int | None,
    ) -> _Played: ...
    def run(
        self,
        truth: NDArray[np.float64],
        policy: str,
        iterations: int,
        seed: int,
        threads: int,
        report: _Report,
    ) -> _Played: ...

def methods() -> list[str]: ...
def kernels() -> list[str]: ...
def compare_bound(bound: float, cost: float, step: float, rebates: float) -> int: ...
def set_assertions(on: bool) -> None: ...
