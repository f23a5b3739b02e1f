"""The kinds of array that pass between the stages."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bap._values.values import NOISE

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]


def snapped(ticks: Floats) -> Floats:
    """Without the noise that converting a time leaves."""
    return np.where(np.abs(ticks - np.rint(ticks)) < 1e-6, np.rint(ticks), ticks)


def rounded_up(values: Floats) -> Ints:
    return np.asarray(np.ceil(values - NOISE), np.int64)


def rounded_down(values: Floats) -> Ints:
    return np.asarray(np.floor(values + NOISE), np.int64)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
