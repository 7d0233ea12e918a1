"""Instances on which the guarantees are tight.

The ``expected_…`` fields are closed formulas, to be compared with what the algorithms compute. Use ints
and Fractions, and the comparison is exact.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import tsp
from .measure.ratios import standard_of
from .problem.distances import Array, Number, as_number, divide
from .problem.instance import Instance
from .problem.limits import require_orders, whole_number
from .problem.solution import Solution, there_and_back
from .solvers.exact import exact, two_tsp_bound

__all__ = ["MatchingTight", "MetricTight", "differential_tight", "matching_tight", "metric_tight"]


def _measured_opt(family: "MetricTight | MatchingTight") -> Number:
    """OPT with no use of the formula: the solution's value if it meets the two-TSP bound, or else solved."""
    value = family.solution.value
    return value if two_tsp_bound(family.instance) == value else exact(family.instance).value


@dataclass(frozen=True)
class MetricTight:
    """I(λ,k,c), the paper's solution of it, and its formulas for OPT(I) and OPT(I_Σ)."""

    instance: Instance
    solution: Solution
    expected_opt: Number
    expected_tsp_sum: Number

    measured_opt = _measured_opt

    @property
    def expected_ratio(self) -> Number:
        return divide(self.expected_tsp_sum, self.expected_opt)

    def measured_tsp_sum(self) -> Number:
        """OPT(I_Σ), by the exact TSP solver."""
        return tsp.exact(self.instance.tsp_sum).value


@dataclass(frozen=True)
class MatchingTight:
    """An instance, an optimal solution, and the tie-breaks that mislead a matching algorithm.

    Pass the tie-breaks as ``solve(instance, method, **tie_breaks)``.
    """

    instance: Instance
    solution: Solution
    expected_opt: Number
    tie_breaks: dict[str, Any]
    expected_apx: Number

    measured_opt = _measured_opt

    @property
    def expected_ratio(self) -> Number:
        return standard_of(self.expected_apx, self.expected_opt)


def metric_tight(lam: Number, k: int, c: int) -> MetricTight:
    """I(λ,k,c) of Lemma 3.1, for λ > 0 and c ≥ k ≥ 2. With λ = (k−1)/(c−1), OPT(I_Σ)/OPT(I) tends to k.

    Both cities are undirected cycles on kc+1 vertices, with shortest-path distances: the pickup cycle
    takes steps of 1 that cost λ, the delivery cycle steps of c that cost 1.

    >>> family = metric_tight(1, 2, 3)
    >>> family.solution.plan, family.solution.value, family.expected_ratio
    (((1, 2, 3), (4, 5, 6)), 14, Fraction(3, 2))
    """
    lam, k, c = as_number(lam, "λ"), whole_number(k, "k", 2), whole_number(c, "c", 2)
    if lam == 0 or c < k:
        raise ValueError(f"I(λ,k,c) needs λ > 0 and c ≥ k, got λ={lam}, k={k}, c={c}")
    require_orders(k * c)
    size = k * c + 1
    pickup, delivery = np.arange(size), np.arange(size) * c % size
    steps = _steps(pickup).astype(object if isinstance(lam, int) and lam > 2**31 else int)
    circle = _circle(size)
    instance = Instance(steps * lam, _steps(delivery), k, c, coordinates=(circle, circle[delivery.argsort()]))
    solution = Solution(instance, pickup[1:].reshape(k, c), pickup, delivery)  # type: ignore[arg-type]
    return MetricTight(instance, solution, size * (lam + 1), size * min(lam + k, lam * c + 1))


def matching_tight(lam: Number, mu: Number, n: int) -> MatchingTight:
    """I(λ,μ,n) of Theorem 4.1: 4n orders, distance λ along one cycle and μ elsewhere.

    The goal is to maximise if λ > μ. ``expected_apx`` is what Algorithm 1 returns only for n ≥ 2: for n = 1
    the paper's plan is optimal.

    >>> matching_tight(1, 0, 2).expected_ratio
    Fraction(4, 9)
    """
    lam, mu, n = as_number(lam, "λ"), as_number(mu, "μ"), whole_number(n, "n")
    if lam == mu:
        raise ValueError(f"I(λ,μ,n) needs λ ≠ μ, got {lam} for both")
    size = 4 * n + 1
    components = [(0,), *((v, v - 1) for v in range(4, size, 4)), *((v, v + 1) for v in range(1, size, 4))]
    return _one_cycle(size, lam, mu, components, (size - 1) * lam + (size + 1) * mu)


def differential_tight(orders: int) -> MatchingTight:
    """Ours, not the paper's: Algorithm 2 gets exactly 1/2, for an odd number of orders from 9 on.

    Distance 1 along one cycle and 0 elsewhere, to be maximised, so WOR = 0. Both matchings are
    {01, 23, …}. Every other edge of the cycle joins two orders of one stack that are not neighbours there.

    >>> differential_tight(9).expected_ratio
    Fraction(1, 2)
    """
    if whole_number(orders, "orders", 9) % 2 == 0:
        raise ValueError(f"Algorithm 2 needs an odd number of orders, got {orders}")
    last = orders // 2
    pairs = [*range(last - 1, 0, -2), *range(last, 0, -2)]
    components = [(0, 1), *((2 * t, 2 * t + 1) if t % 2 else (2 * t + 1, 2 * t) for t in pairs)]
    return _one_cycle(orders + 1, 1, 0, components, orders + 1)


def _one_cycle(size: int, lam: Number, mu: Number, components: list[Any], apx: Number) -> MatchingTight:
    require_orders(size - 1)
    distances = np.array([mu, lam])[(_steps(np.arange(size)) == 1).astype(int)]
    instance = Instance(distances, distances, goal="max" if lam > mu else "min", coordinates=[_circle(size)] * 2)
    matching = tuple(sorted(tuple(sorted(pair)) for pair in components if len(pair) == 2))
    tie_breaks = {"matchings": (matching, matching), "components": tuple(components)}
    return MatchingTight(instance, there_and_back(instance, tuple(range(size))), 2 * size * lam, tie_breaks, apx)


def _steps(cycle: Array) -> Array:
    """How many steps apart each two vertices are on the undirected cycle."""
    place = cycle.argsort()
    apart = abs(place[:, None] - place)
    return np.minimum(apart, len(cycle) - apart)


def _circle(size: int) -> Array:
    angle = 2 * np.pi * np.arange(size) / size
    return np.c_[np.sin(angle), np.cos(angle)]
