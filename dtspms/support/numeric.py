"""Small helpers for numbers and arrays."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
FLOAT_TOLERANCE = 1e-12


def rounding_slack(value: Fraction | float | Array) -> Any:
    """How far a sum may lie from ``value`` and still count as equal: a little for floats, and else not at all."""
    numbers = np.asarray(value)
    if numbers.dtype.kind != "f":
        return 0
    slack = FLOAT_TOLERANCE * abs(numbers)
    return slack if numbers.ndim else float(slack)


def ceil_div(above: Any, below: Any) -> Any:
    """The quotient rounded up, exact for integers of any size."""
    return -(-above // below)


def off_diagonal(size: int) -> Array:
    """A square mask that is true for every pair of distinct vertices."""
    return ~np.eye(size, dtype=bool)


def cheapest_pairs(cost: Array, count: int) -> Array:
    """A symmetric mask that has, for each vertex, its ``count`` cheapest pairs with others."""
    size = len(cost)
    # Ties go to the vertices that follow, or else all would choose the same few.
    others = (np.arange(size)[:, None] + np.arange(1, size)) % size
    ranks = np.take_along_axis(cost, others, axis=1).argsort(axis=1, kind="stable")
    chosen = np.zeros((size, size), bool)
    np.put_along_axis(chosen, np.take_along_axis(others, ranks[:, :count], axis=1), values=True, axis=1)
    return chosen | chosen.T


def circle(size: int) -> Array:
    """Evenly spaced points on the unit circle, clockwise from the top."""
    angle = 2 * np.pi * np.arange(size) / size
    return np.c_[np.sin(angle), np.cos(angle)]


def moved_apart(points: Array, share: float) -> Array:
    """Points for a drawing. Any two that are nearer than a ``share`` of its extent are pushed that far apart."""
    gap = (np.ptp(points, axis=0).max() or 1) * min(share, 0.8 / len(points) ** 0.5)  # or they might not fit
    sideways = 1e-3 * gap * circle(len(points))  # parts points that coincide, or lie on one line
    for _ in range(200):
        apart = (points + sideways)[:, None] - (points + sideways)
        lengths = np.linalg.norm(apart, axis=2, keepdims=True)
        lengths[np.diag_indices(len(points))] = np.inf
        if lengths.min() > 0.97 * gap:
            break
        points = points + (apart * (gap / lengths - 1).clip(min=0) / 2).sum(axis=1)
    return points
