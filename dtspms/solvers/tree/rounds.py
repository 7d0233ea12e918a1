"""The exact method for minimisation on nearly metric distances: insert one order at a time into both tours.

Read delivery backwards, so that both tours climb the stacks. Two orders are *opposed* if the tours then disagree
on which comes first, so that they cannot share a stack.

A *node* is a set of orders with an ordering in each city, in which no k+1 orders are pairwise opposed. Its children
insert one more order into both orderings (branching.py). Its bound is the sum, over the cities, of the shortest
complete tour that keeps the node's ordering (bound.py). The bound uses coarse costs that never exceed the true ones
(costs.py). A *leaf* has all the orders; it is valued with the true costs, and checked for capacity.

A *round* walks the tree for a target, and so proves that no other solution is cheaper than the target. The
work grows exponentially with the target, so a few rounds with rising targets give a bound at any time, and
cost little beside the last.
"""

import math
from typing import Any, NamedTuple, Self

from ...problem.distances import Array
from ...problem.instance import Instance
from ...problem.plans import find_plan
from ...problem.vertices import reverse
from ...support.clock import Clock
from ...support.progress import Show, time_left
from ..proof import Proof
from ..search.annealing import is_nearly_metric, search
from .bound import MOST_ORDERS
from .branching import Branching
from .costs import Relaxation, relax
from .workers import WorkerPool, root_bound

STEPS_A_SECOND = 16_000_000  # on two cores
GROWTH, LEAST_GROWTH = 4, 1.3  # of the work, from one round to the next
LAST_GROWTH = 40  # the last round is begun when it seems to be within this factor
RELIABLE_STEPS = 200_000  # a shorter round says little about the growth
SEARCH_SHARE = 0.04  # of a round's work goes to the search first, since a poor incumbent makes the last round dear


class Root(NamedTuple):
    relaxation: Relaxation
    bound: Any


def find_root(instance: Instance, clock: Clock) -> Root | None:
    """The root of the tree, or ``None`` if the tree does not suit the instance.

    The bound must solve TSPs by insertion thousands of times, so the root's own two are the trial. Points in
    the plane take a small part of the steps allowed, and distances of 1 or 2 far too many.
    """
    if instance.n > MOST_ORDERS or not is_nearly_metric(instance):
        return None
    relaxation = relax(instance)
    trial_steps = int(2 ** (9 + instance.n / 3))  # 512, doubled for every three orders
    bound = root_bound(relaxation, trial_steps, clock)
    return None if bound is None else Root(relaxation, bound)


class Tree:
    """The rounds of one proof, on ``jobs`` workers who may take ``most_steps`` in all."""

    def __init__(self, proof: Proof, root: Root, jobs: int | None, most_steps: float) -> None:
        relaxation, floor = root
        self.proof, self.relaxation, self.most_steps = proof, relaxation, most_steps
        self.pool = WorkerPool(relaxation, jobs, proof.clock)
        instance = proof.instance
        # A good solution costs about an eighth more than the two TSPs.
        arc = max((relaxation.limit(floor) * 9 // 8) // (2 * instance.n + 2), 1)
        fixed_levels = 7 if instance.stacks == 2 else 9
        self.rules = Branching(instance.stacks, instance.symmetric, fixed_levels, arc)
        self.arc = arc * relaxation.unit
        self.leaves = self.steps = 0
        self.started = proof.clock.elapsed
        proof.raise_bound(floor)
        paused = proof.paused.get("tree", {})
        self.rounds: list[list[Any]] = paused.get("rounds", [])  # the target and the steps of each finished one
        self.target, self.spent = paused.get("target"), paused.get("spent", 0)
        self.pool.start_from(relaxation.nodes(paused.get("open", [])))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.pool.free_remote_caches()

    def close_gap(self, seed: int, most_leaves: float, show: Show) -> None:
        """Work until the proof is complete, or until the time, the steps or the leaves allowed are used up."""
        proof, pool = self.proof, self.pool
        try:
            while not proof.complete and proof.clock.left and self.steps < self.most_steps:
                if self.leaves >= most_leaves or not (pool.has_open_nodes or self._begin_round(seed)):
                    return
                self._advance()
                proof.save_if_due("tree", self._state)
                steps_to_go = min(self._steps_to_the_end(), self.most_steps - self.steps)
                show(f"{proof}{time_left(steps_to_go / self._steps_a_second(), proof.clock.left)}")
        finally:
            proof.save_if_due("tree", self._state, now=True)

    def _state(self) -> dict[str, Any]:
        nodes = self.relaxation.orderings(self.pool.open_nodes())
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
        self.pool.start_from(self.relaxation.root())
        return True

    def _next_target(self, last: int) -> tuple[Any, float]:
        """A target that can be afforded, and how many times the ``last`` round's steps it should take."""
        proof, e_folding, unit = self.proof, self._e_folding(), self.relaxation.unit
        steps_left = self.most_steps - self.steps
        # Steps alone decide where they are limited, so the result repeats. A checkpoint loses no round that is cut.
        if steps_left == math.inf and not proof.file:
            steps_left = proof.clock.left * self._steps_a_second()
        affordable = max(0.75 * steps_left / last, LEAST_GROWTH)
        to_the_end = self._growth_over(proof.best - proof.bound)
        if last > RELIABLE_STEPS and to_the_end <= min(LAST_GROWTH, affordable):
            return proof.best, to_the_end
        if len(self.rounds) > 6:
            earlier_target, earlier_steps = self.rounds[-6]
            if last < 1.5 * earlier_steps:  # the work has hardly grown, so take a far longer stride
                return proof.bound + 4 * (proof.bound - earlier_target) + unit, 1
        growth = min(GROWTH, affordable)
        return proof.bound + math.ceil(math.log(growth) * e_folding / unit) * unit, growth

    def _advance(self) -> None:
        """One turn of every worker. Turns lengthen with the round, as a worker who runs out of nodes must wait."""
        proof, pool = self.proof, self.pool
        limit = self.relaxation.limit(min(self.target, proof.best - proof.slack))
        turn = min(self.spent / 16, proof.clock.left * self._steps_a_second())
        for result in pool.walk(self.rules, limit, turn, self.most_steps - self.steps):
            self._value_leaves(result.leaves)
            proof.nodes += result.closed
            self.steps += result.steps
            self.spent += result.steps
        pool.commit_turn()
        if not pool.has_open_nodes:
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

    def _e_folding(self) -> float:
        """By how much the target must rise for the work to grow e-fold."""
        if len(self.rounds) < 2:
            return 0.5 * self.arc
        (low, fewer), *_, (high, more) = self.rounds[-3:]
        measured = (high - low) / math.log(max(more / fewer, 1.1))
        return min(max(measured, 0.3 * self.arc), 1.3 * self.arc)

    def _growth_over(self, rise: Any) -> float:
        """The factor by which the work should grow if the target rises by so much."""
        return math.exp(min(rise / self._e_folding(), 50))

    def _steps_a_second(self) -> float:
        elapsed = self.proof.clock.elapsed - self.started
        return self.steps / elapsed if self.steps and elapsed > 0 else STEPS_A_SECOND

    def _steps_to_the_end(self) -> float:
        """An estimate, from the share of this round that is done and the growth from round to round."""
        if not self.rounds:
            return math.nan
        done = 1 - self.pool.open_nodes()["share"].sum()
        last_target, last_steps = self.rounds[-1]
        target = min(self.target, self.proof.best)
        forecast = last_steps * self._growth_over(target - last_target)
        # Early in a round the forecast is the better guide, and later the share.
        whole = (self.spent + 0.1 * forecast) / (done + 0.1)
        later_rounds = whole * self._growth_over(self.proof.best - target) if target < self.proof.best else 0
        return whole * (1 - done) + later_rounds
