"""Standard and differential ratios: exact where OPT and WOR are in reach, certified intervals elsewhere."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any

from .. import tsp
from ..problem.distances import Number, broken_triangle, divide
from ..problem.instance import Instance, goal_sign, require_instance
from ..problem.solution import Solution, best_of, is_certified, require_solution
from ..solvers.exact import exact as solve_exactly
from ..solvers.exact import fits_in_memory, is_plain_tsp, narrow, two_tsp_bound
from ..solvers.prices.ascent import price_bound
from ..solvers.search.annealing import default_iterations, search
from ..support import html
from ..support.clock import Clock, seconds

EXACT_ORDERS = 20
EFFORT = 5
QUICK_ORDERS = 300  # up to here, first bounds and the check of the triangle inequality take no time to speak of


@dataclass(frozen=True)
class Interval:
    """Proved to contain a number; a single point when ``exact``."""

    low: Number
    high: Number

    @property
    def exact(self) -> bool:
        return self.low == self.high

    def __contains__(self, value: Number) -> bool:
        return self.low <= value <= self.high

    def __str__(self) -> str:
        return html.interval(self.low, self.high)


@dataclass(frozen=True)
class Extremes:
    """What is proved about OPT and WOR, and the solutions that come closest to each."""

    opt: Interval
    wor: Interval
    best: Solution = field(repr=False)
    worst: Solution = field(repr=False)


@dataclass(frozen=True)
class Report:
    """A solution's value between WOR and OPT, and its two ratios."""

    value: Number
    opt: Interval
    wor: Interval
    standard: Interval
    differential: Interval

    def _repr_html_(self) -> str:
        return html.report_html(self)


def ratios(
    instance: Instance,
    solution: Solution,
    *,
    known: Extremes | None = None,
    exact: bool = True,
    time_limit: float | None = 60,
    effort: float = EFFORT,
    progress: bool = True,
) -> Report:
    """Intervals that contain value/OPT and (value − WOR)/(OPT − WOR), for either goal.

    If OPT = 0, the standard ratio is 1 for a value of 0 and infinite otherwise. If OPT = WOR, every
    solution is optimal and the differential ratio is 1. To rate many solutions of one instance, pass its
    ``extremes`` as ``known``; the other keywords are arguments of that function.

    >>> d = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
    >>> instance = Instance(d, d)
    >>> report = ratios(instance, Solution(instance, [[1, 3], [2]], [0, 1, 2, 3], [0, 3, 1, 2]))
    >>> str(report.standard), str(report.differential)
    ('5/4', '1/2')
    """
    require_solution(solution, "ratios")
    value = solution.on(instance).value
    if not known:
        known = extremes(instance, exact=exact, time_limit=time_limit, effort=effort, progress=progress, start=solution)
    if known.best.instance != instance:
        raise ValueError("known= holds the extremes of another instance")
    opt, wor = known.opt, known.wor
    low, high = (opt, wor) if instance.goal == "min" else (wor, opt)
    # The solution is itself a witness: neither extreme lies on the wrong side of it.
    low = Interval(min(low.low, value), min(low.high, value))
    high = Interval(max(high.low, value), max(high.high, value))
    opt, wor = (low, high) if instance.goal == "min" else (high, low)
    standard = [standard_of(value, o) for o in (opt.low, opt.high)]
    differential = [differential_of(value, opt.low, wor.low), differential_of(value, opt.high, wor.high)]
    return Report(value, opt, wor, Interval(*sorted(standard)), Interval(*sorted(differential)))


def standard_of(value: Number, opt: Number) -> Number:
    if opt == 0:
        return Fraction(1) if value == 0 else math.inf
    return divide(value, opt)


def differential_of(value: Number, opt: Number, wor: Number) -> Number:
    return Fraction(1) if opt == wor else divide(value - wor, opt - wor) + 0  # not -0.0


def extremes(
    instance: Instance,
    *,
    exact: bool = True,
    time_limit: float | None = 60,
    start: Solution | None = None,
    progress: bool = True,
    effort: float = EFFORT,
) -> Extremes:
    """Bounds on OPT and WOR. Up to 20 orders the exact solver tries for both, unless ``exact`` is false.

    Beyond, or past about ``time_limit`` seconds, one end of each interval is a solution found by search and
    the other the tightest of the two-TSP bound and Lemmas 3.1 and 5.1. ``effort`` then raises the bound on the least
    value: by prices up to 300 orders, and by the exact solver up to 40 orders on nearly metric distances. It is a fixed
    amount of work, of up to about so many seconds on two cores. So the result repeats, unless the time limit cuts it.

    ``start`` is a solution already known. Its ``optimal`` and ``bound`` count only if the exact solver made
    them in this process.
    """
    require_instance(instance)
    clock, effort = Clock(time_limit), seconds(effort, "effort")
    other = instance.opposite()
    minimised, maximised = (instance, other) if instance.goal == "min" else (other, instance)
    # All values lie between ``floor`` and ``ceiling``. The solutions ``least`` and ``most`` come closest to them.
    least, floor = _extreme(minimised, effort, Clock(clock.share(0.4)), start, exact=exact, progress=progress)
    most, ceiling = _extreme(maximised, effort, Clock(clock.share(0.7)), start, exact=exact, progress=progress)
    if floor < least.value:
        floor = max(floor, price_bound(least, effort, clock.share(0.9), progress=progress))

    @cache
    def metric() -> bool:
        if instance.n <= QUICK_ORDERS:
            return instance.metric
        share = Clock(clock.share(0.5))
        return not any(broken_triangle(city, "", lambda: share.left) for city in (instance.pickup, instance.delivery))

    def has_time() -> bool:
        return instance.n <= QUICK_ORDERS or clock.left > 0

    def floor_from_sum_tsp(optimum: Number) -> Number:
        bound = max(floor, 2 * optimum - ceiling)  # Lemma 5.1
        by_stacks = divide(optimum, instance.stacks)  # Lemma 3.1
        return by_stacks if by_stacks > bound and metric() else bound

    def sum_tsp(side: Instance, limit: float | None) -> Any:
        return tsp.exact(side.tsp_sum, time_limit=limit, progress=progress)

    # I_Σ is solved only if a quick tour of it shows that its bound could help.
    if floor < least.value and has_time() and floor_from_sum_tsp(sum_tsp(minimised, 0).value) > floor:
        floor = floor_from_sum_tsp(sum_tsp(minimised, clock.share(0.5)).bound)
    if ceiling > most.value and has_time() and 2 * sum_tsp(maximised, 0).value - floor < ceiling:
        ceiling = min(ceiling, 2 * sum_tsp(maximised, clock.share(1)).bound - floor)  # Lemma 5.1, other goal
    low, high = Interval(min(floor, least.value), least.value), Interval(most.value, max(ceiling, most.value))
    return Extremes(low, high, least, most) if instance.goal == "min" else Extremes(high, low, most, least)


def _extreme(
    instance: Instance, effort: float, clock: Clock, start: Solution | None, *, exact: bool, progress: bool
) -> tuple[Solution, Number]:
    """The best solution found for this goal, and a bound on the optimum."""
    given = start if start is not None and start.instance == instance and is_certified(start) else None
    if given is not None and given.optimal:
        return given, given.value
    if exact and (is_plain_tsp(instance) or (instance.n <= EXACT_ORDERS and fits_in_memory(instance))):
        found = solve_exactly(instance, time_limit=clock.share(1), progress=progress)
        bounds = [found.bound]
    else:
        bounds = [two_tsp_bound(instance, clock.share(0.6))]
        found = search(instance, iterations=default_iterations(instance), time_limit=clock.share(1), progress=progress)
        if exact and effort and (narrowed := narrow(_better(found, start), effort, clock, progress=progress)):
            found = narrowed
            bounds.append(narrowed.bound)
    if start is not None:
        found = _better(found, start)
        bounds.append(given.bound if given else None)
    return found, max((b for b in bounds if b is not None), key=lambda b: goal_sign(instance.goal) * b)


def _better(found: Solution, start: Solution | None) -> Solution:
    return found if start is None else best_of([found, start.on(found.instance)])
