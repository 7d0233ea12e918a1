"""Small helpers for numbers and arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def ceil_div(above: Any, below: Any) -> Any:
    """The quotient rounded up, exact for integers of any size."""
    return -(-above // below)


def off_diagonal(size: int) -> Array:
    """A square mask that is true for every pair of distinct vertices."""
    return ~np.eye(size, dtype=bool)


def circle(size: int) -> Array:
    """Evenly spaced points on the unit circle, clockwise from the top."""
    angle = 2 * np.pi * np.arange(size) / size
    return np.c_[np.sin(angle), np.cos(angle)]
