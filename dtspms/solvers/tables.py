"""The exact method for any distances, from two tables of n·2ⁿ entries.

A solution costs the two TSP optima plus an *excess* in each city. To beat the incumbent, the two excesses
must sum to less than its own, the *gap*. Each city therefore lists its tours by rising excess, and pairs
each with the best tour of the other city that fits the container. Once the excesses covered in the two
cities sum to the gap, no better solution is left. Until then their sum is a lower bound.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..problem.clock import time_left
from ..problem.instance import Instance, Tour
from ..problem.solution import there_and_back
from ..tsp.subsets import completion_table, shortest_tour, table_bytes
from .exact_loops import Band, City, Rules, Walk, sweep_band
from .proof import Proof

BANDS = 24  # the gap is covered in about this many steps
LONGEST_ROUND = 1 << 24  # steps between two exchanges of the incumbent, about a tenth of a second


def bytes_needed(instance: Instance) -> int:
    return sum(map(table_bytes, instance._costs[:2]))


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


def pair_tours(proof: Proof, show: Callable[[str], None]) -> Iterator[int]:
    """Work on ``proof`` until it is complete or its time is up. After each round, yield the steps allowed so far."""
    instance, clock = proof.instance, proof.clock
    costs = instance._costs[:2]
    tables = clock.run([partial(completion_table, cost, clock.stop) for cost in costs], brief=instance.n <= 14)
    if clock.stop[0]:
        return
    pickup, delivery = listings = [_Listing(City(cost, table)) for cost, table in zip(costs, tables)]
    rules = Rules(instance.stacks, min(instance.capacity, instance.n), instance.symmetric)
    for listing in [] if proof.tours else listings:
        proof.offer(there_and_back(instance, listing.shortest))
    floor = pickup.done + delivery.done
    for listing, done in zip(listings, proof.paused.get("tables", ())):
        listing.done = listing.target = done
    bands = BANDS if instance.n > 12 else 2
    work, steps, history = 1 << 15, 0, [(clock.elapsed, pickup.done + delivery.done)]
    while True:
        proof.raise_bound(pickup.done + delivery.done)
        out_of_time = not clock.left
        proof.pause("tables", lambda: [pickup.done, delivery.done], now=out_of_time or proof.complete)
        if out_of_time or proof.complete:  # saving may have met the finished proof of another process
            return
        best, slack = proof.best, proof.slack
        if pickup.done + delivery.done > history[-1][1]:
            history.append((clock.elapsed, pickup.done + delivery.done))
        show(f"{proof}{time_left(_seconds_left(history, best, clock.elapsed))}")
        step = (best - floor) / bands if isinstance(best, float) else -((floor - best) // bands)
        tasks = []
        for listing, other in (pickup, delivery), (delivery, pickup):
            band = listing.next_band(step, best, slack, other)
            tasks.append(partial(sweep_band, listing.city, other.city, rules, band, listing.walk, work, clock.stop))
        results = clock.run(tasks, brief=instance.n <= 12 and work < 1 << 18)
        for listing, (cost, depth) in zip(listings, results):
            listing.pause_at(depth, interrupted=clock.stop[0])
            if cost < proof.best - slack:
                proof.best, proof.tours = cost, listing.best_pair() if listing is pickup else listing.best_pair()[::-1]
        steps += work
        if pickup.under_way and delivery.under_way:
            work = min(2 * work, LONGEST_ROUND)
        yield steps


def _seconds_left(history: list[tuple[float, Any]], best: Any, now: float) -> float:
    """From the times at which the bound rose, if the time keeps growing exponentially with the bound."""
    started = history[0][0]
    if len(history) < 5 or history[-4][0] <= started:
        return math.nan
    (earlier, low), (later, high) = history[-4], history[-1]
    rate = math.log((later - started) / (earlier - started)) / (high - low)
    return (later - started) * math.exp(min(rate * (best - high), 50)) - (now - started)
