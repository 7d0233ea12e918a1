"""Planting: hide a good solution, and make all other edges bad but for a few decoys. The paper's families do so too.

The hidden solution stands in for the optimum. That spares the exact solver, and one move can reroute a good tour,
where the free search would have to change several distances at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...apx import Ties
from ...problem.distances import Array, arcs
from ...problem.solution import Solution, padded
from ...problem.vertices import Tour, reverse
from ...support.numeric import ceil_div
from .classes import InstanceClass
from .ties import random_ties, with_other_ties
from .trials import Judge, Trial, anneal, worst_of

RUN = 2000  # steps from one random start
HEAT = 0.006
TIE_SHARE = 0.25  # of the moves, if the method takes ties
# The distances, unless the class has its own values.
TO_MINIMISE = 0, 1, 2, 3, 4, 12
TO_MAXIMISE = 0, 1, 2, 3, 4


def planted_search(judge: Judge, kind: InstanceClass, rng: np.random.Generator, budget: int) -> Trial:
    """Anneal from one hidden solution after another. The worst trial of each run is solved exactly."""
    moves = PlantingMoves(judge, kind, rng, _palette(kind))
    end = judge.evaluations + budget

    def runs() -> Iterator[Trial]:
        for _ in range(ceil_div(budget, RUN) + 1):  # one more, as some steps need no evaluation
            steps = min(RUN, end - judge.evaluations)
            if steps:
                yield judge.solved(anneal(moves, steps, HEAT))

    return worst_of(runs())


def _palette(kind: InstanceClass) -> Array:
    """The distances to plant with, from good to bad. A *grade* is a place in this list."""
    if kind.goal == "min":
        return np.array(TO_MINIMISE) if kind.values is None else kind.values
    distances = np.array(TO_MAXIMISE) if kind.values is None else kind.values
    if kind.metric:  # detours along shorter edges would undercut the hidden ones
        distances = distances[2 * distances >= distances[-1]]
    return distances[::-1]


class Decoy(NamedTuple):
    city: int
    tail: int
    head: int
    grade: int


@dataclass(frozen=True)
class Hidden:
    """A solution that is feasible by its form, and the edges that are not bad.

    - ``orders``, shape (n,): the plan, stack after stack, each from the bottom.
    - ``turns``, shape (2, n): the stack that each city's tour serves at each step, with delivery read backwards.
    - ``grades``, shape (2, n + 1): the grade of each step's edge.
    """

    orders: Array
    turns: Array
    grades: Array
    decoys: tuple[Decoy, ...] = ()

    def stacks(self) -> list[Array]:
        heights = np.bincount(self.turns[0])
        return np.split(self.orders, heights.cumsum()[:-1])

    def climb(self, city: int) -> Tour:
        steps_by_stack = self.turns[city].argsort(kind="stable")
        visited = np.empty_like(self.orders)
        visited[steps_by_stack] = self.orders
        return (0, *visited.tolist())


@dataclass(frozen=True)
class PlantingMoves:
    """The state is a `Hidden` solution."""

    judge: Judge
    kind: InstanceClass
    rng: np.random.Generator
    palette: Array

    def start(self) -> Trial:
        kind, rng = self.kind, self.rng
        orders = rng.permutation(kind.orders) + 1
        in_turn = np.arange(kind.orders) % kind.stacks
        turns = rng.permuted([in_turn, in_turn], axis=1)
        grades = np.ones((2, kind.size), int)
        if kind.values is not None:  # with 1 and 3, say, a whole tour of 1 would make every metric distance 1
            grades = rng.integers(len(self.palette), size=grades.shape)
        return self._trial(Hidden(orders, turns, grades), random_ties(kind.size, rng))

    def change(self, trial: Trial) -> Trial:
        rng = self.rng
        if self.judge.takes_ties and rng.random() < TIE_SHARE:
            return self._trial(trial.state, with_other_ties(trial.ties, self.kind.size, rng))
        shares = {
            self._shift_step: 0.35,
            self._grade_edge: 0.2,
            self._exchange_orders: 0.15,
            self._add_decoy: 0.1,
            self._drop_decoy: 0.1,
            self._grade_city: 0.05,
            self._restack: 0.05,
        }
        move = list(shares)[rng.choice(len(shares), p=list(shares.values()))]
        city = int(rng.integers(2))
        return self._trial(move(trial.state, city), trial.ties)

    def _shift_step(self, hidden: Hidden, city: int) -> Hidden:
        """Serve a stack earlier or later, in one tour."""
        old, new = self.rng.integers(self.kind.orders, size=2)
        turns = hidden.turns.copy()
        others = np.delete(turns[city], old)
        turns[city] = np.insert(others, new, turns[city, old])
        return replace(hidden, turns=turns)

    def _restack(self, hidden: Hidden, city: int) -> Hidden:
        """Make one stack lower and another higher, if that has room."""
        kind, rng = self.kind, self.rng
        lower = rng.choice(hidden.turns[city])
        higher = rng.integers(min(kind.stacks, kind.orders))
        capacity = kind.capacity or ceil_div(kind.orders, kind.stacks)
        if np.count_nonzero(hidden.turns[city] == higher) == capacity:
            return hidden
        turns = hidden.turns.copy()
        for tour in turns:
            step = rng.choice(np.flatnonzero(tour == lower))
            tour[step] = higher
        return replace(hidden, turns=turns)

    def _exchange_orders(self, hidden: Hidden, city: int) -> Hidden:
        places = self.rng.permutation(self.kind.orders)[:2]
        orders = hidden.orders.copy()
        orders[places] = orders[places[::-1]]
        return replace(hidden, orders=orders)

    def _grade_edge(self, hidden: Hidden, city: int) -> Hidden:
        grades = hidden.grades.copy()
        grades[city, self.rng.integers(self.kind.size)] = self._grade()
        return replace(hidden, grades=grades)

    def _grade_city(self, hidden: Hidden, city: int) -> Hidden:
        grades = hidden.grades.copy()
        grades[city] = self._grade()
        return replace(hidden, grades=grades)

    def _add_decoy(self, hidden: Hidden, city: int) -> Hidden:
        tail, head = self.rng.permutation(self.kind.size)[:2]
        decoy = Decoy(city, tail, head, self._grade())
        return replace(hidden, decoys=(*hidden.decoys, decoy))

    def _drop_decoy(self, hidden: Hidden, city: int) -> Hidden:
        decoys = list(hidden.decoys)
        if decoys:
            del decoys[self.rng.integers(len(decoys))]
        return replace(hidden, decoys=tuple(decoys))

    def _grade(self) -> int:
        return int(self.rng.integers(len(self.palette)))

    def _trial(self, hidden: Hidden, ties: Ties | None) -> Trial:
        kind = self.kind
        pickup, delivery_backwards = hidden.climb(0), hidden.climb(1)
        grades = np.full((2, kind.size, kind.size), len(self.palette) - 1)
        for decoy in hidden.decoys:
            kind.put(grades[decoy.city], decoy.tail, decoy.head, decoy.grade)
        for city, tour in enumerate([pickup, delivery_backwards]):
            for (u, v), grade in zip(arcs(tour), hidden.grades[city]):
                kind.put(grades[city], u, v, grade)
        instance = kind.instance(self.palette[grades])
        plan = padded(instance, hidden.stacks())
        planted = Solution(instance, plan, pickup, reverse(delivery_backwards))
        return self.judge.trial(hidden, instance, ties, planted)
