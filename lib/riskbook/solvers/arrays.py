"""One name for each type of array, for the whole library."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]  # Yes or no for each row, such as the options that a plan buys.
Indices = NDArray[np.intp]  # Row numbers, or places in another array.
Ints = NDArray[np.int64]  # Whole numbers, such as amounts in the units of a `Grid`.
Floats = NDArray[np.float64]
Amounts = NDArray[Any]  # Floats or whole numbers, as given: a long whole number would not survive as a float.


def all_subsets(count: int) -> Mask:
    """Mark the members (rows) of every subset (columns), by the binary digits of its number."""
    return np.asarray((np.arange(2**count) >> np.arange(count)[:, None]) & 1 == 1)
