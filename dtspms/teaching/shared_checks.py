"""What the checkers of several lessons have in common, beside their verdicts."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from .. import generate
from ..apx import construct
from ..measure.methods import solve
from ..problem.distances import Array
from ..problem.instance import Instance
from ..support.numeric import off_diagonal
from ..support.rounding import number
from .verdicts import checker, require, require_class, require_positive


@checker
def fools(instance: Instance, method: Any, factor: float) -> str:
    """Exercises 3.3 and 11.3: a minimisation instance on which ``method`` costs ``factor`` times the optimum."""
    require_class(instance, 12, "min", 2)
    require_positive(instance)
    require(instance.symmetric, "your distances must be symmetric")
    found, opt = solve(instance, method), solve(instance).value
    story = f"the plan {found.plan} costs {number(found.value)}, and OPT = {number(opt)}"
    if found.value < factor * opt:
        start = f"the pickup matching is {construct(instance).matchings[0]}, " if method == "apx" else ""
        raise ValueError(f"{start}{story}. That is less than a factor {factor}: pickup can drive {found.pickup}")
    return story


def sample_matrices() -> Iterator[Array]:
    """Small cities first: with zeros, with halves, metric with room to spare, and with very long shortest paths."""
    for n, seed in product(range(2, 8), range(4)):
        apart = off_diagonal(n + 1)
        yield generate.asymmetric(n, seed).pickup ** 2 // 100
        yield generate.asymmetric(n, seed).delivery / 2
        yield generate.metric(n, seed).pickup + 9 * apart
    for seed in range(8):
        cycle, d = np.random.default_rng(seed).permutation(12), 99 * off_diagonal(12)
        d[cycle, np.roll(cycle, 1)] = 1
        yield d
