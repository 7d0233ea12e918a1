"""The exact method for minimisation on nearly metric distances: insert one order at a time into both tours.

Read delivery backwards, so that both tours climb the stacks. A *node* is a set of orders with an ordering in
each city, in which no k+1 orders are pairwise opposed. Its children insert one more order into both. Its
bound is the sum, over the cities, of the shortest complete tour that keeps the node's ordering. The bound uses
coarse costs that never exceed the true ones; a leaf is valued with the true costs, and checked for capacity.

A *round* walks the tree for a target, and so proves that no other solution is cheaper than the target. The
work grows exponentially with the target, so a few rounds with rising targets give a bound at any time, and
cost little beside the last.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ..problem.clock import Clock, time_left
from ..problem.distances import Array
from ..problem.instance import Instance, reverse
from ..problem.plans import find_plan
from .proof import Proof
from .search import is_smooth, search
from .tree_bound import MOST_ORDERS
from .tree_costs import Relaxation, relax
from .tree_loops import Rules
from .tree_workers import Crew, root_bound

STEPS_A_SECOND = 16_000_000  # on two cores
GROWTH, LEAST_GROWTH = 4, 1.3  # of the work, from one round to the next
LAST_GROWTH = 40  # the last round is begun when it seems to be within this factor
TELLING_STEPS = 200_000  # a shorter round says little about the growth
SEARCH_SHARE = 0.04  # of a round's work goes to the search first, since a poor incumbent makes the last round dear


class Root(NamedTuple):
    relaxation: Relaxation
    bound: Any


def plant(instance: Instance, clock: Clock) -> Root | None:
    """The root of the tree, or ``None`` if the tree does not suit the instance.

    The bound must solve TSPs by insertion thousands of times, so the root's own two are the trial. Points in
    the plane take a small part of the steps allowed, and distances of 1 or 2 far too many.
    """
    if instance.n > MOST_ORDERS or not is_smooth(instance):
        return None
    relaxation = relax(instance)
    bound = root_bound(relaxation, int(2 ** (9 + instance.n / 3)), clock)
    return None if bound is None else Root(relaxation, bound)


class Tree:
    """The rounds of one proof, on ``jobs`` workers who may take ``most_steps`` in all."""

    def __init__(self, proof: Proof, root: Root, jobs: int | None, most_steps: float) -> None:
        relaxation, floor = root
        self.proof, self.relaxation, self.most_steps = proof, relaxation, most_steps
        self.crew = Crew(relaxation, jobs, proof.clock)
        instance = proof.instance
        # A good solution costs about an eighth more than the two TSPs.
        arc = max((relaxation.limit(floor) * 9 // 8) // (2 * instance.n + 2), 1)
        # The first orders go in by a fixed sequence, so that many nodes share each ordering and its bound.
        fixed_levels = 7 if instance.stacks == 2 else 9
        self.rules = Rules(instance.stacks, instance.symmetric, fixed_levels, arc)
        self.arc = arc * relaxation.unit
        self.leaves = self.steps = 0
        self.started = proof.clock.elapsed
        proof.raise_bound(floor)
        paused = proof.paused.get("tree", {})
        self.rounds: list[list[Any]] = paused.get("rounds", [])  # the target and the steps of each finished one
        self.target, self.spent = paused.get("target"), paused.get("spent", 0)
        self.crew.give(relaxation.nodes(paused.get("open", [])))

    def close_gap(self, seed: int, most_leaves: float, show: Callable[[str], None]) -> None:
        """Work until the proof is complete, or until the time, the steps or the leaves allowed are used up."""
        proof, crew = self.proof, self.crew
        try:
            while not proof.complete and proof.clock.left and self.steps < self.most_steps:
                if self.leaves >= most_leaves or not (crew.busy or self._begin_round(seed)):
                    return
                self._advance()
                proof.pause("tree", self._state)
                show(f"{proof}{time_left(self._steps_to_the_end() / self._pace())}")
        finally:
            proof.pause("tree", self._state, now=True)

    def close(self) -> None:
        self.crew.free_remote_memory()

    def _state(self) -> dict[str, Any]:
        nodes = self.relaxation.orderings(self.crew.open_nodes())
        return {"rounds": self.rounds, "target": self.target, "spent": self.spent, "open": nodes}

    def _begin_round(self, seed: int) -> bool:
        """False if too few steps are left for a higher target."""
        proof = self.proof
        last = self.rounds[-1][1] if self.rounds else 1
        if self.most_steps - self.steps < last:
            return False
        target, growth = self._next_target(last)
        iterations = int(SEARCH_SHARE * last * growth / (3 * proof.instance.n))
        if iterations > 10_000:
            share = proof.clock.share(0.2)
            seed += len(self.rounds)
            proof.offer(search(proof.instance, seed=seed, iterations=iterations, time_limit=share, progress=False))
        self.target, self.spent = target, 0
        self.crew.give(self.relaxation.root())
        return True

    def _next_target(self, last: int) -> tuple[Any, float]:
        """A target that can be afforded, and how many times the ``last`` round's steps it should take."""
        proof, fold, unit = self.proof, self._fold(), self.relaxation.unit
        steps_left = self.most_steps - self.steps
        # Steps alone decide where they are limited, so the result repeats. A checkpoint loses no round that is cut.
        if steps_left == math.inf and not proof.file:
            steps_left = proof.clock.left * self._pace()
        affordable = max(0.75 * steps_left / last, LEAST_GROWTH)
        to_the_end = math.exp(min((proof.best - proof.bound) / fold, 50))
        if last > TELLING_STEPS and to_the_end <= min(LAST_GROWTH, affordable):
            return proof.best, to_the_end
        if len(self.rounds) > 6 and last < 1.5 * self.rounds[-6][1]:  # the work has stalled: take longer strides
            return proof.bound + 4 * (proof.bound - self.rounds[-6][0]) + unit, 1
        growth = min(GROWTH, affordable)
        return proof.bound + math.ceil(math.log(growth) * fold / unit) * unit, growth

    def _advance(self) -> None:
        """One turn of every worker. Turns lengthen with the round, as a worker who runs out of nodes must wait."""
        proof, crew = self.proof, self.crew
        limit = self.relaxation.limit(min(self.target, proof.best - proof.slack))
        turn = min(self.spent / 16, proof.clock.left * self._pace())
        for report in crew.walk(self.rules, limit, turn, self.most_steps - self.steps):
            self._value_leaves(report.leaves)
            proof.nodes += report.closed
            self.steps += report.steps
            self.spent += report.steps
        crew.keep_open_nodes()
        if not crew.busy:
            proof.raise_bound(min(self.target, proof.best))
            self.rounds.append([self.target, self.spent])

    def _value_leaves(self, leaves: Array) -> None:
        proof = self.proof
        self.leaves += len(leaves)
        for _, *orderings in self.relaxation.orderings(leaves):
            tours = [(0, *ordering) for ordering in orderings]
            cost = proof.cost_of(tours)
            if cost < proof.best - proof.slack and find_plan(proof.instance, tours[0], reverse(tours[1])):
                proof.tours, proof.best = tours, cost

    def _fold(self) -> float:
        """By how much the target must rise for the work to grow e-fold."""
        if len(self.rounds) < 2:
            return 0.5 * self.arc
        (low, fewer), *_, (high, more) = self.rounds[-3:]
        measured = (high - low) / math.log(max(more / fewer, 1.1))
        return min(max(measured, 0.3 * self.arc), 1.3 * self.arc)

    def _pace(self) -> float:
        elapsed = self.proof.clock.elapsed - self.started
        return self.steps / elapsed if self.steps and elapsed > 0 else STEPS_A_SECOND

    def _steps_to_the_end(self) -> float:
        """An estimate, from the share of this round that is done and the growth from round to round."""
        if not self.rounds:
            return math.nan
        fold, done = self._fold(), 1 - self.crew.open_nodes()["share"].sum()
        last_target, last_steps = self.rounds[-1]
        target = min(self.target, self.proof.best)
        forecast = last_steps * math.exp(min((target - last_target) / fold, 50))
        # Early in a round the forecast is the better guide, and later the share.
        whole = (self.spent + 0.1 * forecast) / (done + 0.1)
        later_rounds = whole * math.exp(min((self.proof.best - target) / fold, 50)) if target < self.proof.best else 0
        return whole * (1 - done) + later_rounds
