"""The exact method for any distances, from two tables of n·2ⁿ entries.

A solution costs the two TSP optima plus an *excess* in each city. To beat the incumbent, the two excesses
must sum to less than its own, the *gap*. Each city therefore lists its tours by rising excess, and pairs
each with the best tour of the other city that fits the container. Once the excesses covered in the two
cities sum to the gap, no better solution is left. Until then their sum is a lower bound.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from ...problem.instance import Instance
from ...problem.solution import there_and_back
from ...problem.vertices import Tour
from ...support.numeric import ceil_div
from ...support.progress import Show, time_left
from ...tsp.subsets import completion_table, shortest_tour, table_bytes
from ..proof import Proof
from .loops import Band, CityTable, PairRules, Walk, sweep_band

BANDS = 24  # the gap is covered in about this many *bands*, which are ranges of cost
# Steps between two exchanges of the incumbent. The longest round takes about a tenth of a second.
FIRST_ROUND, LONGEST_ROUND = 1 << 15, 1 << 24
# Up to these sizes, starting threads would take longer than the work.
BRIEF_BUILD_ORDERS, SMALL_ORDERS, BRIEF_ROUND = 14, 12, 1 << 18


def bytes_needed(instance: Instance) -> int:
    return sum(map(table_bytes, instance._costs[:2]))


class _Listing:
    """One city's tours by rising cost: those cheaper than ``done`` are paired, those up to ``target`` under way."""

    def __init__(self, city: CityTable) -> None:
        n = len(city.cost) - 1
        self.city = city
        self.shortest, self.done = shortest_tour(*city)
        self.target = self.done
        path, untried = np.full((2, n), -1)
        self.walk = Walk(-1, path, untried, np.zeros(n, city.cost.dtype), np.zeros((2, n), np.int64))

    @property
    def under_way(self) -> bool:
        return self.walk.depth >= 0

    def next_band(self, width: Any, best: Any, slack: Any, other: "_Listing") -> Band:
        """The band under way, or else a new one of this ``width``, less the tours that cannot beat ``best``."""
        to_beat = best - slack
        if not self.under_way:
            self.walk = self.walk._replace(depth=0)
            self.walk.untried[0] = (1 << len(self.walk.path)) - 1
            # Leave to the other city what it has begun, unless nothing else is left.
            unclaimed = to_beat - other.target
            self.target = min(self.done + width, unclaimed) if unclaimed > self.done else self.done + width
        self.target = min(self.target, to_beat - other.done)
        return Band(self.done - slack / 2, self.target, to_beat)

    def pause_at(self, depth: int, *, interrupted: bool) -> None:
        self.walk = self.walk._replace(depth=depth)
        if not self.under_way and not interrupted:
            self.done = self.target

    def best_pair(self) -> list[Tour]:
        """This city's tour, then the other's."""
        return [(0, *orders) for orders in (self.walk.pair + 1).tolist()]


class Tables:
    """The work of this method on one proof. The tables are built at the first call of ``close_gap``."""

    def __init__(self, proof: Proof) -> None:
        self.proof, instance = proof, proof.instance
        self.rules = PairRules(instance.stacks, min(instance.capacity, instance.n), instance.symmetric)
        self.listings: list[_Listing] = []
        self.steps, self.round_length = 0, FIRST_ROUND
        self.history: list[tuple[float, Any]] = []  # each time at which the bound rose, and that bound

    def close_gap(self, most_steps: float, show: Show) -> None:
        """Work until the proof is complete, its time is up, or more than ``most_steps`` have been taken in all."""
        proof, clock = self.proof, self.proof.clock
        if not self.listings and not self._build():
            return
        while True:
            done = [listing.done for listing in self.listings]
            proof.raise_bound(sum(done))
            out_of_time = not clock.left
            proof.save_if_due("tables", done.copy, now=out_of_time or proof.complete)
            if out_of_time or proof.complete or self.steps > most_steps:
                return
            if not self.history or sum(done) > self.history[-1][1]:
                self.history.append((clock.elapsed, sum(done)))
            show(f"{proof}{time_left(_seconds_left(self.history, proof.best, clock.elapsed), clock.left)}")
            self._pair_one_round()

    def _build(self) -> bool:
        """False if the time ran out first."""
        proof, clock, costs = self.proof, self.proof.clock, self.proof.instance._costs[:2]
        tasks = [partial(completion_table, cost, clock.stop) for cost in costs]
        tables = clock.run(tasks, brief=proof.instance.n <= BRIEF_BUILD_ORDERS)
        if clock.stop[0]:
            return False
        self.listings = [_Listing(CityTable(cost, table)) for cost, table in zip(costs, tables)]
        self.two_tsp_bound = sum(listing.done for listing in self.listings)
        if not proof.tours:
            for listing in self.listings:
                proof.offer(there_and_back(proof.instance, listing.shortest))
        for listing, done in zip(self.listings, proof.paused.get("tables", ())):
            listing.done = listing.target = done
        return True

    def _pair_one_round(self) -> None:
        """Each city goes on with its band, in a thread of its own. Then they share the best pair."""
        proof, clock, (pickup, delivery) = self.proof, self.proof.clock, self.listings
        is_small, best, slack = proof.instance.n <= SMALL_ORDERS, proof.best, proof.slack
        gap, bands = best - self.two_tsp_bound, 2 if is_small else BANDS
        width = gap / bands if isinstance(gap, float) else ceil_div(gap, bands)
        tasks = []
        for listing, other in (pickup, delivery), (delivery, pickup):
            band = listing.next_band(width, best, slack, other)
            work = self.rules, band, listing.walk, self.round_length, clock.stop
            tasks.append(partial(sweep_band, listing.city, other.city, *work))
        results = clock.run(tasks, brief=is_small and self.round_length < BRIEF_ROUND)
        for listing, (cost, depth) in zip(self.listings, results):
            listing.pause_at(depth, interrupted=clock.stop[0])
            if cost < proof.best - slack:
                proof.best, proof.tours = cost, listing.best_pair() if listing is pickup else listing.best_pair()[::-1]
        self.steps += self.round_length
        if pickup.under_way and delivery.under_way:
            self.round_length = min(2 * self.round_length, LONGEST_ROUND)


def _seconds_left(history: list[tuple[float, Any]], best: Any, now: float) -> float:
    """From the times at which the bound rose, if the time keeps growing exponentially with the bound."""
    started = history[0][0]
    if len(history) < 5 or history[-4][0] <= started:
        return math.nan
    (earlier, low), (later, high) = history[-4], history[-1]
    rate = math.log((later - started) / (earlier - started)) / (high - low)
    return (later - started) * math.exp(min(rate * (best - high), 50)) - (now - started)
