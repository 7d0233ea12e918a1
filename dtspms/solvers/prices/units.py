"""An instance in small integers, for the bound by prices. Every rounding, there and back, lowers the bound."""

import math
from fractions import Fraction

import numpy as np

from ...problem.distances import Array, Number
from ...problem.instance import unscale
from ...problem.solution import Solution
from ...support.numeric import off_diagonal

ARC_BITS = 14  # costs are scaled until a solution's mean arc has so many bits


class Units:
    """Any solution has a machine cost of at least ``offset`` + ``unit`` · its sum of ``cities``, shape (2, N, N).

    ``arc`` is the mean arc of the given solution in these units.
    """

    def __init__(self, solution: Solution) -> None:
        *cities, self.scale = solution.instance._costs
        self.is_float = cities[0].dtype.kind == "f"
        known = Fraction(solution.value) * self.scale
        # An arc that costs more than a whole solution may as well cost just that much.
        if self.is_float:
            costs = np.minimum(cities, float(abs(known)))
            grain = Fraction(math.ulp(abs(costs).max()))
            costs = (costs // float(grain)).astype(np.int64)
        else:
            costs, grain = np.minimum(cities, int(abs(known))), Fraction(1)

        self.offset = grain * _reduce(costs)
        above_offset = max(math.ceil((known - self.offset) / grain), 1)
        arc = above_offset / (2 * solution.instance.n + 2)
        shift = ARC_BITS - math.frexp(arc)[1]
        costs = costs.clip(0, above_offset)
        self.cities = (costs << shift if shift >= 0 else costs >> -shift).astype(np.int32)
        self.unit = grain / Fraction(2) ** shift
        self.arc = math.ldexp(arc, shift)

    def value(self, bound: int) -> Number:
        """The bound on OPT that follows from one on the sum of ``cities``."""
        cost = self.offset + self.unit * max(bound, 0)
        if not self.is_float:
            return unscale(math.ceil(cost), self.scale)  # no solution costs a part of a unit
        nearest = float(cost)
        return unscale(nearest if nearest <= cost else math.nextafter(nearest, -math.inf), self.scale)


def _reduce(costs: Array) -> int:
    """Take off what every tour pays to leave each vertex, and then to enter it. Returns the sum of all that."""
    apart, total = off_diagonal(costs.shape[1]), 0
    for axis in 2, 1:
        least = costs.min(axis, where=apart, initial=costs.max(), keepdims=True)
        costs -= least
        total += sum(least.ravel().tolist())
    return total
