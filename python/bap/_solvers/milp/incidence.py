"""Sums variables by their owners."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from bap._values.arrays import Ints


def incidence(owners: Ints | Sequence[int], count: int) -> Any:
    columns = np.arange(len(owners))
    return sparse.csr_array((np.ones(len(owners)), (owners, columns)), shape=(count, len(owners)))
