"""Proved optima.

A solution costs the two TSP optima plus an *excess* in each city. To beat the incumbent, the two excesses
must sum to less than its own, the *gap*. Each city therefore lists its tours by rising excess, and pairs
each with the best tour of the other city that fits the container. Once the excesses covered in the two
cities sum to the gap, no better solution is left. Until then their sum is a lower bound.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .. import tsp
from ..problem.clock import Clock, status_line
from ..problem.distances import FLOAT_TOLERANCE, Array, Number
from ..problem.instance import Instance, Tour, require_instance, reverse, unscale
from ..problem.limits import memory_limit, require_memory
from ..problem.plans import find_plan
from ..problem.solution import Solution, best_of, certified, there_and_back
from ..tsp.subsets import completion_table, shortest_tour, table_bytes
from .exact_loops import Band, City, Rules, Walk, sweep_band
from .search import search

BANDS = 24  # the gap is covered in about this many steps
LONGEST_ROUND = 1 << 24  # steps between two exchanges of the incumbent, about a tenth of a second


def exact(
    instance: Instance,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    start: Solution | None = None,
    progress: bool = True,
) -> Solution:
    """A proved optimum for any k, capacity and goal, asymmetric too; exponential time and memory.

    After ``time_limit`` seconds it returns its best solution with a valid ``bound`` and ``optimal`` false.
    Without a time limit, an instance whose tables exceed the memory limit is refused.

    >>> d = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]
    >>> exact(Instance(d, d)).value
    8
    """
    clock = Clock(time_limit)
    n, costs = instance.n, instance._costs
    if instance.stacks == 1 or instance.stacks >= n:
        return _plain_tsp(instance, clock, progress)
    if not fits_in_memory(instance):
        if time_limit is None:
            instead = "use the method 'search', or give a time_limit to get a solution and a bound"
            require_memory(_table_bytes(instance), f"'exact' on {n} orders", instead)
        bound = two_tsp_bound(instance, clock.share(0.5))
        found = search(instance, seed=seed, time_limit=clock.left, start=start, progress=progress)
        return certified(found, bound)
    if n > 10 or start is not None:
        iterations = min(int(2 ** (0.6 * n)), 100_000)
        start = search(instance, seed=seed, iterations=iterations, time_limit=clock.share(0.5), start=start)
    # If the tables are not ready in time, this is the only bound there will be.
    fallback = two_tsp_bound(instance, clock.share(0.25)) if n > 20 and time_limit is not None else None
    tasks = [partial(completion_table, cost, clock.stop) for cost in costs[:2]]
    with status_line("exact", clock, progress) as show:
        tables = clock.run(tasks, brief=n <= 14)
        if clock.stop[0]:
            assert start is not None
            return certified(start, two_tsp_bound(instance, 0) if fallback is None else fallback)
        return _close_gap(instance, tables, start, clock, show)


def worst(instance: Instance, *, time_limit: float | None = None, progress: bool = True) -> Solution:
    """A worst feasible solution: the optimum of ``instance.opposite()``, which it belongs to.

    So ``optimal`` says that it is proved worst, and ``bound`` bounds WOR.
    """
    return exact(require_instance(instance).opposite(), time_limit=time_limit, progress=progress)


def two_tsp_bound(instance: Instance, time_limit: float | None = None) -> Number:
    """OPT(I_P) + OPT(I_D), or past the time limit a weaker bound: no solution is better."""
    return sum(result.bound or 0 for result in _solve_cities(instance, Clock(time_limit), False))


def fits_in_memory(instance: Instance) -> bool:
    return _table_bytes(instance) <= memory_limit()


def _table_bytes(instance: Instance) -> int:
    return sum(map(table_bytes, instance._costs[:2]))


def _solve_cities(instance: Instance, clock: Clock, progress: bool) -> tuple[tsp.Result, tsp.Result]:
    pickup = tsp.exact(instance.tsp_pickup, time_limit=clock.share(0.5), progress=progress)
    return pickup, tsp.exact(instance.tsp_delivery, time_limit=clock.share(1), progress=progress)


def _plain_tsp(instance: Instance, clock: Clock, progress: bool) -> Solution:
    if instance.stacks == 1:
        results: Any = [tsp.exact(instance.tsp_sum, time_limit=clock.share(1), progress=progress)]
        solution = there_and_back(instance, results[0].tour)
    else:
        results = _solve_cities(instance, clock, progress)
        solution = _from_tours(instance, results[0].tour, results[1].tour)
    proved = all(result.optimal for result in results)
    return certified(solution, solution.value if proved else sum(result.bound for result in results))


def _from_tours(instance: Instance, pickup: Tour, delivery: Tour) -> Solution:
    plan = find_plan(instance, pickup, delivery)
    assert plan is not None
    return Solution(instance, plan, pickup, delivery)


class _Listing:
    """One city's tours by rising cost: those cheaper than ``done`` are paired, those up to ``target`` under way."""

    def __init__(self, city: City) -> None:
        n = len(city.cost) - 1
        self.city = city
        self.shortest, self.done = shortest_tour(*city)
        self.target = self.done
        path, untried = np.full((2, n), -1)
        self.walk = Walk(-1, path, untried, np.zeros(n, city.cost.dtype), np.zeros((2, n), np.int64))

    @property
    def under_way(self) -> bool:
        return self.walk.depth >= 0

    def cost_of(self, tour: Tour) -> Any:
        return self.city.cost[tour, [*tour[1:], 0]].sum().item()

    def next_band(self, step: Any, best: Any, slack: Any, other: "_Listing") -> Band:
        """The band under way, or else a new one of width ``step``, less the tours that cannot beat ``best``."""
        to_beat = best - slack
        if not self.under_way:
            self.walk = self.walk._replace(depth=0)
            self.walk.untried[0] = (1 << len(self.walk.path)) - 1
            # Leave to the other city what it has begun, unless nothing else is left.
            unclaimed = to_beat - other.target
            self.target = min(self.done + step, unclaimed) if unclaimed > self.done else self.done + step
        self.target = min(self.target, to_beat - other.done)
        return Band(self.done - slack / 2, self.target, to_beat)

    def pause_at(self, depth: int, interrupted: bool) -> None:
        self.walk = self.walk._replace(depth=depth)
        if not self.under_way and not interrupted:
            self.done = self.target

    def best_pair(self) -> list[Tour]:
        """This city's tour, then the other's."""
        return [(0, *orders) for orders in (self.walk.pair + 1).tolist()]


def _close_gap(
    instance: Instance, tables: list[Array], start: Solution | None, clock: Clock, show: Callable[[str], None]
) -> Solution:
    costs = instance._costs
    pickup, delivery = listings = _Listing(City(costs.pickup, tables[0])), _Listing(City(costs.delivery, tables[1]))
    rules = Rules(instance.stacks, min(instance.capacity, instance.n), instance.symmetric)
    incumbent = start or best_of([there_and_back(instance, listing.shortest) for listing in listings])
    tours = [incumbent.pickup, reverse(incumbent.delivery)]
    best = pickup.cost_of(tours[0]) + delivery.cost_of(tours[1])
    floor = pickup.done + delivery.done
    bands = BANDS if instance.n > 12 else 2
    work = 1 << 15
    while True:
        # With floats, equal tours differ by rounding; they must neither count as better nor fall between bands.
        slack = FLOAT_TOLERANCE * abs(best) if isinstance(best, float) else 0
        bound = pickup.done + delivery.done
        proved = bound >= best - 2 * slack
        if proved or not clock.left:
            break
        show(f"best {unscale(best, costs.scale)}, bound {unscale(bound, costs.scale)}")
        step = (best - floor) / bands if isinstance(best, float) else -((floor - best) // bands)
        tasks = []
        for listing, other in (pickup, delivery), (delivery, pickup):
            band = listing.next_band(step, best, slack, other)
            tasks.append(partial(sweep_band, listing.city, other.city, rules, band, listing.walk, work, clock.stop))
        results = clock.run(tasks, brief=instance.n <= 12 and work < 1 << 18)
        for listing, (cost, depth) in zip(listings, results):
            listing.pause_at(depth, interrupted=clock.stop[0])
            if cost < best - slack:
                best, tours = cost, listing.best_pair() if listing is pickup else listing.best_pair()[::-1]
        if pickup.under_way and delivery.under_way:
            work = min(2 * work, LONGEST_ROUND)
    solution = _from_tours(instance, tours[0], reverse(tours[1]))
    return certified(solution, solution.value if proved else unscale(bound, costs.scale))
