"""What a TSP algorithm returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..problem.distances import Number
from ..problem.instance import TSP
from ..problem.solution import Guarantee
from ..problem.standard_ratios import at_least_trivial
from ..problem.vertices import Tour


@dataclass(frozen=True)
class Result:
    """What a TSP algorithm returns.

    Attributes
    ----------
    tour : tuple of int
        It starts with 0, and does not repeat it.
    value : number
        The tour's length.
    guarantee : Guarantee
        The ratios whose hypotheses hold on this TSP.
    optimal : bool
        True only if it is proved that no tour is better.
    bound : number or None
        A proved bound on OPT, if the algorithm found one.
    """

    tour: Tour
    value: Number
    guarantee: Guarantee
    optimal: bool = False
    bound: Number | None = None
    _solved: TSP | None = field(default=None, repr=False, compare=False)


def claims_apply(result: Result, tsp: TSP) -> bool:
    """False if the result's claims were made for another tour, other distances or the other goal."""
    solved = result._solved or tsp
    same = solved is tsp or (solved.goal == tsp.goal and np.array_equal(solved.distances, tsp.distances))
    return same and result.value == tsp.length(result.tour)


def from_depot(cycle: Sequence[int]) -> Tour:
    start = list(cycle).index(0)
    return tuple(map(int, [*cycle[start:], *cycle[:start]]))


def best_result(tsp: TSP, cycles: Sequence[Sequence[int]], guarantee: Guarantee) -> Result:
    pick = min if tsp.goal == "min" else max
    tour = pick(map(from_depot, cycles), key=tsp.length)
    return Result(tour, tsp.length(tour), at_least_trivial(guarantee, tsp.goal, tsp.distances), _solved=tsp)
