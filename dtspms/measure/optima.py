"""OPT of one member of a family: proved if that can be done in time, and otherwise a proved interval."""

from __future__ import annotations

from typing import NamedTuple

from ..problem.distances import Number
from ..problem.instance import Instance
from ..problem.solution import Solution
from ..solvers.exact import exact, fits_in_memory, is_plain_tsp, tightest, two_tsp_bound
from ..solvers.prices.ascent import price_bound
from ..solvers.search.annealing import default_iterations, search
from ..solvers.tree.rounds import find_root
from ..support.clock import Clock
from ..support.numeric import rounding_slack
from .ratios import EXACT_ORDERS, Interval

PROOF_SECONDS = 60  # for each step of a proof
BRIEF_SHARE = 1 / 30  # of that time, for a bound that the solution is not expected to meet
PRICE_EFFORT = 1


class Optimum(NamedTuple):
    """The best solution known, and an interval that has its value at one end and contains OPT."""

    best: Solution
    interval: Interval


def optimum(start: Solution, time_limit: float, *, brief: bool = False) -> Optimum:
    """The optimum of the instance of ``start``. If ``brief``, little is tried beyond the exact solver's reach."""
    instance = start.instance
    in_reach = _is_in_reach(instance)
    gives_up_soon = brief and not in_reach

    # Most families are built round a solution whose tours are optimal in both cities, which settles any size.
    bound = two_tsp_bound(instance, BRIEF_SHARE * time_limit if gives_up_soon else time_limit)
    first = _between(start, bound)
    if first.interval.exact:
        return first

    if in_reach:
        limit = None if instance.n <= EXACT_ORDERS and fits_in_memory(instance) else time_limit
        best = exact(instance, start=start, time_limit=limit, progress=False)
        return _between(best, bound, best.bound)

    best = start
    if not gives_up_soon:
        steps = default_iterations(instance)
        best = search(instance, start=start, iterations=steps, time_limit=time_limit, progress=False)
    return _between(best, bound, price_bound(best, PRICE_EFFORT, time_limit, progress=False))


def _is_in_reach(instance: Instance) -> bool:
    """Whether the exact solver has a method for it."""
    return is_plain_tsp(instance) or fits_in_memory(instance) or find_root(instance, Clock(None)) is not None


def _between(best: Solution, *bounds: Number | None) -> Optimum:
    """With the tightest of the ``bounds``. One that meets the value, but for the rounding of floats, proves it."""
    value, slack = best.value, rounding_slack(best.value)
    bound = tightest(bounds, best.instance.goal)
    low, high = (bound, value) if best.instance.goal == "min" else (value, bound)
    if high - low <= slack:
        return Optimum(best, Interval(value, value))
    return Optimum(best, Interval(low, high))
