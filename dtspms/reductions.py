"""Reductions to and from the TSP (sections 3 and 5.1–5.2).

`tsp_sum` and `tsp_best` are the methods "tsp-sum" and "tsp-best" of `solve`.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from . import tsp as algorithms
from .problem.distances import Array, Number, as_number, distance_range, divide
from .problem.instance import TSP, Instance, Tour, as_tour, require_instance, require_tsp, reverse
from .problem.solution import (
    NOT_TWO_VALUED,
    OPTIMAL,
    Guarantee,
    Solution,
    at_least_trivial,
    best_of,
    require_solution,
    standard_from_share,
    there_and_back,
)
from .support.numeric import off_diagonal, rounding_slack
from .tsp.approximate import average_share
from .tsp.result import claims_apply

__all__ = ["flipped", "from_tsp", "made_metric", "stack_by_stack", "tour_from_solution", "tsp_best", "tsp_sum"]

TSPAlgorithm = Callable[[TSP], Any]
# Past this size the optimal 2-factor takes too long to be a default.
TWO_FACTOR_VERTICES = 300
# The same for the linear programs of double cycle covers.
DOUBLE_COVER_ORDERS = 1000


def tsp_sum(
    instance: Instance,
    *,
    tsp: TSPAlgorithm | None = None,
    standard: Number | None = None,
    differential: Number | None = None,
) -> Solution:
    """Drive one tour of I_Σ there and back. Any distances and container; the time is that of the TSP algorithm.

    A standard ratio ρ for the TSP gives kρ on metric minimisation, and ρ/2 on maximisation. A differential ratio ρ
    gives ρ/2. With one stack nothing is lost. On metric maximisation, a tour that is no worse than the mean gives
    over 1/2.

    Parameters
    ----------
    instance : Instance
        Either goal.
    tsp : function, optional
        One of `dtspms.tsp`, or your own from a `TSP` to a tour. The default is polynomial, and depends on
        the kind of instance: see docs/tsp-algorithms.md#the-defaults.
    standard, differential : number, optional
        The ratios of your own ``tsp``, which are taken on trust. Ours report their own.

    Returns
    -------
    Solution

    References
    ----------
    Propositions 3.3 and 5.2, which lesson 6 proves.

    Examples
    --------
    >>> import dtspms
    >>> dtspms.solve(dtspms.generate.metric(9), "tsp-sum", tsp=dtspms.tsp.christofides).guarantee.standard
    Fraction(3, 1)
    """
    require_instance(instance)
    use = tsp or _default_algorithm(instance, metric_helps=True)
    tour, of_tsp = _run(use, instance.tsp_sum, standard, differential)
    solutions = [there_and_back(instance, tour)]
    if tsp is None and instance.goal == "max" and instance.metric:
        solutions.append(there_and_back(instance, algorithms.above_average(instance.tsp_sum).tour))
    if tsp is None and use is algorithms.repeated_cycle_covers and instance.n <= DOUBLE_COVER_ORDERS:
        doubled = algorithms.double_cycle_covers(instance.tsp_sum)
        solutions.append(there_and_back(instance, doubled.tour))
        of_tsp = min(doubled.guarantee, of_tsp, key=lambda proved: proved.standard or math.inf)
    solution = best_of(solutions)
    guarantee = _with_mean_tour(solution, _sum_guarantee(instance, of_tsp))
    return replace(solution, guarantee=at_least_trivial(guarantee, instance.goal, instance.pickup, instance.delivery))


def _sum_guarantee(instance: Instance, of_tsp: Guarantee) -> Guarantee:
    """What the ratios of a tour of I_Σ become when it is driven there and back."""
    if min(instance.stacks, instance.n) == 1:
        return _one_stack_guarantee(instance, of_tsp)
    differential = None if of_tsp.differential is None else divide(of_tsp.differential, 2)  # Proposition 5.2
    standards = _standard_ratios(instance, of_tsp.standard, differential)
    if not standards:
        return Guarantee(None, differential, _why_no_standard_ratio(instance, of_tsp))
    best = max if instance.goal == "max" else min
    source = best(standards, key=standards.__getitem__)
    sources = [source] if differential is None else dict.fromkeys([source, "Proposition 5.2"])
    return Guarantee(standards[source], differential, " and ".join(sources) + _applied_to(of_tsp))


def _standard_ratios(instance: Instance, rho: Number | None, differential: Number | None) -> dict[str, Number]:
    """Each standard ratio that follows from the TSP's ``rho`` or from the solution's ``differential``, by source."""
    ratios: dict[str, Number | None] = {}
    if differential is not None:
        ratios["Proposition 5.2"] = standard_from_share(differential, instance.goal, instance.two_valued)
    if rho is not None and instance.goal == "max":
        ratios["Lemma 5.1"] = divide(rho, 2)  # WOR ≥ 0
    if rho is not None and instance.goal == "min" and instance.metric:
        ratios["Proposition 3.3"] = min(instance.stacks, instance.n) * rho
    return {source: ratio for source, ratio in ratios.items() if ratio is not None}


def _one_stack_guarantee(instance: Instance, of_tsp: Guarantee) -> Guarantee:
    """With one stack the problem is I_Σ, so nothing is lost."""
    if of_tsp.standard is None and of_tsp.differential is None:
        return of_tsp
    standard = of_tsp.standard
    if standard is None and of_tsp.differential is not None:
        standard = standard_from_share(of_tsp.differential, instance.goal, instance.two_valued)
    return Guarantee(standard, of_tsp.differential, f"the TSP's own ratio for one stack{_applied_to(of_tsp)}")


def _why_no_standard_ratio(instance: Instance, of_tsp: Guarantee) -> str:
    if instance.goal == "max":
        return "Proposition 5.2 needs a differential ratio for the TSP, or Lemma 5.1 a standard one"
    lack = f"Proposition 3.3 {instance._broken_triangle or 'needs a standard ratio for the TSP'}"
    if of_tsp.differential is None:
        return f"{lack}, and Proposition 5.2 needs a differential ratio for the TSP"
    return f"Proposition 5.2{_applied_to(of_tsp)}. No standard ratio follows, because {lack}"


def _with_mean_tour(solution: Solution, guarantee: Guarantee) -> Guarantee:
    """``guarantee``, raised if this is a metric maximisation and the solution is no worse than the mean tour of I_Σ."""
    instance, share = solution.instance, average_share(solution.instance.n + 1)
    if instance.goal == "min" or (guarantee.standard or 0) >= share:
        return guarantee
    total = sum(instance.tsp_sum.distances.sum(axis=1).tolist())  # of the mean tour, times n
    rounding = rounding_slack(total)
    if instance.n * solution.value < total - rounding or not instance.metric:
        return guarantee
    reason = "the bound on the mean tour"
    if guarantee.differential is not None:
        reason += f", and by {guarantee.reason}"
    return Guarantee(share, guarantee.differential, reason)


def _applied_to(of_tsp: Guarantee) -> str:
    return f", applied to {'an optimal tour' if of_tsp == OPTIMAL else of_tsp.reason}"


def tsp_best(instance: Instance, *, tsp: TSPAlgorithm | None = None, standard: Number | None = None) -> Solution:
    """Solve each city alone, and drive the better tour there and back. Any distances and container; two TSPs' time.

    A standard ratio ρ for the TSP gives ρ/2 for maximisation. With two distances a < b it gives (ρ + a/b)/2 for
    maximisation, and (ρ + b/a)/2 for minimisation.

    Parameters
    ----------
    instance, tsp, standard
        As for `tsp_sum`.

    Returns
    -------
    Solution

    References
    ----------
    Proposition 3.2, which lesson 6 proves.
    """
    require_instance(instance)
    use = tsp or _default_algorithm(instance, metric_helps=not instance.two_valued, for_tsp_best=True)
    pickup, first = _run(use, instance.tsp_pickup, standard, None)
    delivery, second = _run(use, instance.tsp_delivery, standard, None)
    solution = best_of([there_and_back(instance, pickup), there_and_back(instance, reverse(delivery))])
    guarantee = _best_guarantee(instance, first, second)
    return replace(solution, guarantee=at_least_trivial(guarantee, instance.goal, instance.pickup, instance.delivery))


def _best_guarantee(instance: Instance, of_pickup: Guarantee, of_delivery: Guarantee) -> Guarantee:
    """Proposition 3.2: the mean of the TSP's weaker ratio and the ratio that every tour has."""
    of_any_tour = standard_from_share(0, instance.goal, instance.two_valued)
    if of_any_tour is None:
        return Guarantee(reason=f"Proposition 3.2 {NOT_TWO_VALUED}")
    if of_pickup.standard is None or of_delivery.standard is None:
        lacking = of_pickup if of_pickup.standard is None else of_delivery
        return Guarantee(reason=f"Proposition 3.2 needs a standard ratio for the TSP ({lacking.reason})")
    weaker = min if instance.goal == "max" else max
    rho = weaker(of_pickup.standard, of_delivery.standard)
    return Guarantee(divide(rho + of_any_tour, 2), None, f"Proposition 3.2{_applied_to(of_pickup)}")


def _default_algorithm(instance: Instance, *, metric_helps: bool, for_tsp_best: bool = False) -> TSPAlgorithm:
    """A polynomial algorithm whose guarantee suits this reduction and instance."""
    if instance.goal == "min" and metric_helps and instance.metric:
        return algorithms.christofides if instance.symmetric else algorithms.repeated_cycle_covers
    if not instance.symmetric or instance.n >= TWO_FACTOR_VERTICES:
        return algorithms.patch_cycle_cover
    return algorithms.serdyukov if for_tsp_best and instance.goal == "max" else algorithms.patch_two_factor


def _run(algorithm: TSPAlgorithm, tsp: TSP, standard: Any, differential: Any) -> tuple[Tour, Guarantee]:
    if not callable(algorithm):
        raise ValueError(f"tsp must be a function from a TSP to a tour, such as dtspms.tsp.exact; got {algorithm!r}")
    ranges = {"standard": (1, math.inf) if tsp.goal == "min" else (0, 1), "differential": (0, 1)}
    for (name, (low, high)), ratio in zip(ranges.items(), (standard, differential)):
        if ratio is not None and not low <= as_number(ratio, name) <= high:
            raise ValueError(f"a {name} ratio for the goal {tsp.goal!r} lies in [{low}, {high}], got {ratio}")
    result = algorithm(tsp)
    guarantee = Guarantee(reason="no ratio was stated")
    reports = isinstance(result, algorithms.Result)
    tour = as_tour(result.tour if reports else result, tsp.size, "the TSP algorithm's tour")
    if reports and claims_apply(result, tsp):
        guarantee = result.guarantee
    if standard is None and differential is None:
        return tour, guarantee
    if not _is_ours(algorithm):
        return tour, Guarantee(standard, differential, "the ratio that the caller stated")
    if standard not in (None, guarantee.standard) or differential not in (None, guarantee.differential):
        advice = "standard= and differential= describe a function of your own, given as tsp="
        warnings.warn(f"the stated ratio is ignored, as dtspms's algorithms report their own: {advice}", stacklevel=4)
    return tour, guarantee


def _is_ours(algorithm: TSPAlgorithm) -> bool:
    function = algorithm.func if isinstance(algorithm, partial) else algorithm
    return any(function is getattr(algorithms, name) for name in algorithms.__all__)


def from_tsp(tsp: TSP, stacks: int = 2, capacity: int | None = None) -> Instance:
    """The instance with d_P = d/2 and d_D = dᵀ/2, which has the same optimum as ``tsp`` (section 3.2)."""
    require_tsp(tsp)
    half = tsp.distances / 2 if tsp.distances.dtype == np.float64 else tsp.distances * Fraction(1, 2)
    return Instance(half, half.T, stacks, capacity, tsp.goal)


def tour_from_solution(tsp: TSP, solution: Solution) -> Tour:
    """From a solution of ``from_tsp(tsp)``, a tour that is at least as good: the better of T_P and T_D⁻."""
    require_tsp(tsp)
    require_solution(solution, "tour_from_solution")
    better = min if tsp.goal == "min" else max
    return better(solution.pickup, reverse(solution.delivery), key=tsp.length)


def stack_by_stack(solution: Solution) -> Tour:
    """The tour of Lemma 3.1. On a metric instance its d_Σ is at most the value times the stacks in use."""
    require_solution(solution, "stack_by_stack")
    return (0, *(v for stack in solution.plan for v in stack))


def flipped(instance: Instance) -> Instance:
    """Section 5.1's I₁: distances d_max − d and the other goal. Differential ratios do not change."""
    require_instance(instance)
    _, top = distance_range(instance.pickup, instance.delivery)
    return instance.opposite().replace(pickup=top - instance.pickup, delivery=top - instance.delivery)


def made_metric(instance: Instance) -> Instance:
    """Section 5.1's I₂: distances d + d_max − 2·d_min, which are metric. Differential ratios do not change."""
    require_instance(instance)
    low, high = distance_range(instance.pickup, instance.delivery)

    def shifted(matrix: Array) -> Array:
        return np.where(off_diagonal(len(matrix)), matrix + (high - 2 * low), 0)

    return instance.replace(pickup=shifted(instance.pickup), delivery=shifted(instance.delivery))
