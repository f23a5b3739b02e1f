"""Builds the Cython baseline at -O3, and prepares its input."""

from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np
import pyximport

import bap


@cache
def module() -> ModuleType:
    build = Path(__file__).parents[1] / "build" / "baseline"
    pyximport.install(build_dir=str(build), language_level=3)  # baseline.pyxbld has the flags
    import baseline

    return baseline


def inputs(instance: bap.Instance, orders: int) -> tuple[np.ndarray, np.ndarray]:
    """The vessel table, and this many random orders."""
    vessels = [
        (v.arrival, v.handling, v.length, *instance.stretches(i)[0][1:])
        for i, v in enumerate(instance.vessels)
    ]
    random = np.random.default_rng(0)
    drawn = [random.permutation(len(vessels)) for _ in range(orders)]
    return np.array(vessels, dtype=np.intc), np.array(drawn, dtype=np.intc)
