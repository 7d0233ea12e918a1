"""Compile every loop ahead of its first use. numba keeps the results on disk."""

import numpy as np

from ..problem.instance import Instance
from ..problem.tours import best_tours
from .exact import exact


def compile_loops() -> None:
    """Solve one instance for each type of table: small integers, large integers and floats."""
    distances = np.random.default_rng(0).integers(1, 100, (2, 12, 12))
    for scale in 1, 10**6, 0.5:
        instance = Instance(distances[0] * scale, distances[1] * scale)
        best_tours(instance, exact(instance, progress=False).plan)
