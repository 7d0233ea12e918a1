"""A lower bound on a minimum, for any distances: let the stacks pay for the arcs that the trucks drive.

Read delivery backwards, so that both tours climb the stacks. For each arc (i, j) of a plan, a truck drives a *leg*
from i to j. On each arc of its tour k legs are under way, which began at the *tops* of the stacks. Choose any prices
p(i; u, v) ≥ 0 in each city. Let leg(i, j) be the cheapest path under p(i; ·), and let rest(u, v) be d(u, v) less the
most that k tops can pay for that arc. Then

    OPT ≥ TSP(rest_P) + TSP(rest_D) + the least sum of leg_P + leg_D over the arcs of any plan.

Each of the three terms is relaxed as Held and Karp do, and subgradient steps raise the sum. All numbers are integers,
so the bound is exact, and the same on every machine. docs/solvers.md and lesson 16 have the proof.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any

import numpy as np

from ...problem.distances import Array, Number
from ...problem.instance import Instance, unscale
from ...problem.limits import memory_limit
from ...problem.solution import Solution
from ...support.clock import Clock
from ...support.progress import status_line
from .loops import LOW_BITS, MOST_PRICE, find_legs, find_payments, move_multipliers, move_prices, relaxed_plan

MOST_ORDERS = 300
ARC_BITS = 11  # costs are scaled until a solution's mean arc has so many bits
FIRST_STEP, MULTIPLIER_STEP = 0.7, 0.3  # of a stack's share of that arc; of the step of a price
STEPS_A_VERTEX, STEPS_IF_SMALL = 100, 3000  # on a map, more gain next to nothing
THREAD_ORDERS = 60  # from here on a thread for each city is worth its hand-overs


class PricedCity:
    """One city's prices, and the multipliers of its tour."""

    def __init__(self, cost: Array, stacks: int, prices: Array) -> None:
        size = len(cost)
        self.cost, self.prices = cost, np.ascontiguousarray(prices, np.uint16)
        self.paid, self.tops = np.zeros((size, size), np.int64), np.zeros(stacks, np.int64)
        self.labels, self.settled = np.zeros((2, size, size), np.int32)
        self.room = np.zeros((size, size), np.int32), np.zeros(size, np.int32)
        self.multipliers, self.tour = np.zeros((2, size), np.int64), np.zeros((size, 2), np.int64)
        find_payments(self.prices, self.tops, self.paid)
        self.solve()

    def solve(self) -> None:
        find_legs(self.prices, self.labels, self.settled, *self.room)
        self.legs, self.rest = self.labels >> LOW_BITS, self.cost - self.paid
        self.tour_bound = relaxed_plan(self.rest, self.multipliers, self.tour)

    def move(self, plan: Array, step: int) -> None:
        move_prices(self.prices, self.tops, self.paid, self.tour, plan, self.labels, self.settled, step)
        move_multipliers(self.multipliers, self.tour, math.ceil(MULTIPLIER_STEP * step))
        self.solve()


class Ascent:
    """Two cities with their prices, and the multipliers of the plan. ``bound()`` is valid whatever all those are."""

    def __init__(self, pickup: PricedCity, delivery: PricedCity) -> None:
        size, stacks = len(pickup.cost), len(pickup.tops)
        self.pickup, self.delivery = pickup, delivery
        self.multipliers, self.plan = np.zeros((2, size), np.int64), np.zeros((size - 1 + stacks, 2), np.int64)

    def bound(self) -> int:
        legs = np.add(self.pickup.legs, self.delivery.legs, dtype=np.int64)
        return self.pickup.tour_bound + self.delivery.tour_bound + relaxed_plan(legs, self.multipliers, self.plan)

    def move(self, step: int, pool: ThreadPoolExecutor | None = None) -> None:
        """One subgradient step, from what the last ``bound()`` chose."""
        move_multipliers(self.multipliers, self.plan, math.ceil(MULTIPLIER_STEP * step))
        if pool:
            other = pool.submit(self.delivery.move, self.plan, step)
            self.pickup.move(self.plan, step)
            other.result()
        else:
            self.pickup.move(self.plan, step)
            self.delivery.move(self.plan, step)


def suits_prices(instance: Instance) -> bool:
    return instance.goal == "min" and instance.n <= MOST_ORDERS and 4 * (instance.n + 1) ** 3 <= memory_limit()


def steps_for(effort: float, instance: Instance) -> int:
    """As many steps as take about ``effort`` seconds on two cores, but no more than are of use."""
    size, stacks = instance.n + 1, min(instance.stacks, instance.n)
    seconds_a_step = 5e-5 + 1.3e-9 * size**3 * (1 + stacks / 32)  # measured
    return int(min(effort / seconds_a_step, max(STEPS_A_VERTEX * size, STEPS_IF_SMALL)))


def price_bound(solution: Solution, effort: float, time_limit: float | None = None, *, progress: bool = True) -> Number:
    """A bound on OPT of the solution's instance, or 0 if that does not suit. The solution only sets the scale."""
    instance, steps, clock = solution.instance, steps_for(effort, solution.instance), Clock(time_limit)
    if not (suits_prices(instance) and steps and solution.value and clock.left):
        return 0
    *costs, scale = instance._costs
    known: Any = float(solution.value) if costs[0].dtype.kind == "f" else int(solution.value * scale)
    arc = known / (2 * instance.n + 2)
    shift = ARC_BITS - math.frexp(arc)[1]
    stacks = min(instance.stacks, instance.n)
    # An arc that costs more than a whole solution may as well cost just that much.
    ascent = Ascent(*(_first_prices(_shifted(cost.clip(max=known), shift), stacks) for cost in costs))

    def as_value(bound: int) -> Number:
        cost = max(bound, 0) / Fraction(2) ** shift
        return unscale(float(cost) if isinstance(known, float) else math.ceil(cost), scale)

    best, first_step = as_value(ascent.bound()), FIRST_STEP * math.ldexp(arc, shift) / stacks
    with status_line("prices", clock, shown=progress) as show, ThreadPoolExecutor(1) as pool:
        for count in range(steps):
            # If time runs short, the steps shrink to nothing in its last quarter.
            to_go = min(1 - count / steps, 4 - 4 * clock.elapsed / clock.limit)
            if to_go <= 0 or best >= solution.value:
                break
            ascent.move(math.ceil(first_step * to_go * to_go), pool if instance.n >= THREAD_ORDERS else None)
            best = max(best, as_value(ascent.bound()))
            show(f"bound {float(best):.6g}, step {count + 1} of {steps}")
    return best


def _shifted(cost: Array, shift: int) -> Array:
    """``cost`` times 2^shift, rounded down."""
    if cost.dtype.kind == "f":
        return np.floor(np.ldexp(cost, shift)).astype(np.int64)
    return cost << shift if shift >= 0 else cost >> -shift


def _first_prices(cost: Array, stacks: int) -> PricedCity:
    """Midway between the two-TSP bound's prices, 0, and those of Lemma 3.1, d/k."""
    shares = (cost // (2 * stacks)).clip(max=MOST_PRICE).astype(np.uint16)
    return PricedCity(np.ascontiguousarray(cost), stacks, np.broadcast_to(shares, (len(cost), *cost.shape)))
