"""The bounds on OPT and WOR that the TSP I_Σ gives: Lemmas 3.1 and 5.1.

The value of every solution lies between a *floor* and a *ceiling*. One bounds OPT, and the other WOR.
"""

from functools import cache
from typing import cast

from .. import tsp
from ..problem.distances import Number, broken_triangle, divide
from ..problem.instance import TSP, Instance
from ..support.clock import Clock

QUICK_ORDERS = 300  # up to here, first bounds and the check of the triangle inequality take no time to speak of


def has_time(instance: Instance, clock: Clock) -> bool:
    """Whether these bounds may still be sought."""
    return instance.n <= QUICK_ORDERS or clock.left > 0


def raised_floor(
    instance: Instance, min_sum: TSP, floor: Number, ceiling: Number, clock: Clock, *, progress: bool
) -> Number:
    """The best of ``floor`` and the two lemmas. ``min_sum`` is the instance's I_Σ, to be minimised."""

    @cache
    def is_metric() -> bool:
        return _is_proved_metric(instance, clock)

    def floor_from(shortest: Number) -> Number:
        bound = max(floor, 2 * shortest - ceiling)  # Lemma 5.1: OPT(I_Σ) ≤ (OPT + WOR)/2
        by_stacks = divide(shortest, instance.stacks)  # Lemma 3.1: OPT(I_Σ) ≤ k·OPT, on metric distances
        if by_stacks > bound and is_metric():
            return by_stacks
        return bound

    # I_Σ is solved only if a quick tour of it shows that its bound could help.
    quick = tsp.exact(min_sum, time_limit=0, progress=progress)
    if floor_from(quick.value) <= floor:
        return floor
    return floor_from(_proved_bound(min_sum, clock.share(0.5), progress=progress))


def lowered_ceiling(max_sum: TSP, floor: Number, ceiling: Number, clock: Clock, *, progress: bool) -> Number:
    """The better of ``ceiling`` and Lemma 5.1. ``max_sum`` is I_Σ, to be maximised."""

    def ceiling_from(longest: Number) -> Number:
        return min(ceiling, 2 * longest - floor)  # Lemma 5.1: OPT(I_Σ) ≥ (OPT + WOR)/2

    quick = tsp.exact(max_sum, time_limit=0, progress=progress)
    if ceiling_from(quick.value) >= ceiling:
        return ceiling
    return ceiling_from(_proved_bound(max_sum, clock.share(1), progress=progress))


def _proved_bound(problem: TSP, time_limit: float | None, *, progress: bool) -> Number:
    result = tsp.exact(problem, time_limit=time_limit, progress=progress)
    return cast(Number, result.bound)  # the exact solver always gives one


def _is_proved_metric(instance: Instance, clock: Clock) -> bool:
    """The check is cubic, so on a large instance it gets only half of the time left."""
    if instance.n <= QUICK_ORDERS:
        return instance.metric
    share = Clock(clock.share(0.5))
    for city in instance.pickup, instance.delivery:
        if broken_triangle(city, "", in_time=lambda: share.left):
            return False
    return True
