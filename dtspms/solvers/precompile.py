"""Compile every loop ahead of its first use. numba keeps the results on disk."""

from itertools import product

import numpy as np

from ..problem.distances import UNCOMPILED_VERTICES, broken_triangle
from ..problem.instance import Instance
from ..problem.plans import find_plan
from ..problem.tours import best_tours
from ..tsp.assignment import UNINTERRUPTED_VERTICES, optimal_cycle_cover
from .exact import TABLE_ORDERS, exact, quick_bound


def compile_loops() -> None:
    """Solve one instance for each pair of table types and one by the tree; then reach the remaining loops."""
    distances = np.random.default_rng(0).integers(1, 100, (2, 12, 12))
    # Each city's table holds small or large integers, unless both hold floats.
    for pickup_scale, delivery_scale in [*product((1, 10**6), repeat=2), (0.5, 0.5)]:
        instance = Instance(distances[0] * pickup_scale, distances[1] * delivery_scale)
        best_tours(instance, exact(instance, progress=False).plan)
    exact(Instance.from_coordinates(*np.random.default_rng(0).random((2, TABLE_ORDERS + 2, 2))), progress=False)
    quick_bound(instance, 1, progress=False)
    # First fit would overfill a stack for these tours, and only then does find_plan use its compiled search.
    find_plan(instance, range(12), (0, 10, 11, *range(9, 0, -1)))
    # Our own assignment solver takes integers too wide for scipy's, and large matrices.
    optimal_cycle_cover(distances[0] * 2**50)
    optimal_cycle_cover(np.ones((UNINTERRUPTED_VERTICES + 1,) * 2))
    for number_type in np.int64, np.float64:
        broken_triangle(np.zeros((UNCOMPILED_VERTICES + 1,) * 2, number_type), "zeros")
