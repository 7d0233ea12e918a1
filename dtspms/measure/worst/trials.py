"""Running the method on an instance and rating it, and annealing towards worse ratings."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...apx import Ties
from ...problem.distances import Number
from ...problem.instance import Instance, goal_sign
from ...problem.solution import Solution, best_of
from ...solvers.exact import exact
from ...support.progress import Show
from ..methods import Method, options_of, solve
from ..ratios import RatioName, differential_of, standard_of

UNBEATABLE = 0, math.inf  # no badness is greater than these
REMEMBERED = 2000  # evaluations


class Trial(NamedTuple):
    """A run of the method. Its ``badness`` is its ratio to the ``rival``, signed so that larger is worse.

    The rival is an optimal solution, or else a planted one, which can only understate the badness. ``state`` is
    what the moves have made the instance from.
    """

    state: Any
    ties: Ties | None
    solution: Solution
    rival: Solution
    badness: Any


def worst_of(trials: Iterable[Trial]) -> Trial:
    """The first trial of the greatest badness. None is drawn after one that cannot be beaten."""
    remaining = iter(trials)
    worst = next(remaining)
    while worst.badness not in UNBEATABLE and (trial := next(remaining, None)):
        if trial.badness > worst.badness:
            worst = trial
    return worst


class Judge:
    """Makes the trials of one search. An *evaluation* is a run of the method; a recent one is not repeated."""

    def __init__(self, method: Method, options: dict[str, Any], ratio: RatioName, budget: int, show: Show) -> None:
        self.method, self.options, self.ratio, self.budget, self.show = method, options, ratio, budget, show
        self.takes_ties = "ties" in options_of(method) and "ties" not in options
        self.optimum_of = lru_cache(maxsize=8)(exact)  # a change of ties leaves the instance as it was
        self.recent: dict[Hashable, Solution] = {}
        self.evaluations = 0
        self.record: Number = -math.inf

    @property
    def left(self) -> int:
        """The evaluations that the budget still allows."""
        return self.budget - self.evaluations

    def tie_options(self, ties: Ties | None) -> dict[str, Any]:
        if self.takes_ties and ties is not None:
            return {"ties": ties}
        return {}

    def run(self, instance: Instance, ties: Ties | None) -> Solution:
        return solve(instance, self.method, **self.options, **self.tie_options(ties))

    def trial(self, state: Any, instance: Instance, ties: Ties | None, planted: Solution | None = None) -> Trial:
        """Rate the method against the optimum, or against a ``planted`` solution."""
        solution = self._evaluated(instance, ties)
        rival = self.optimum_of(instance) if planted is None else best_of([planted, solution])
        badness = self._badness(solution, rival)
        self.record = max(self.record, badness)
        self.show(f"{self.evaluations} of {self.budget}, ratio {abs(float(self.record)):.4f}")
        return Trial(state, ties, solution, rival, badness)

    def _evaluated(self, instance: Instance, ties: Ties | None) -> Solution:
        costs = instance._costs
        arrays = [costs.pickup, costs.delivery]
        if self.takes_ties and ties is not None:
            arrays += [ties.edges, ties.vertices]
        key = costs.scale, *(array.tobytes() for array in arrays)
        if key not in self.recent:
            if len(self.recent) == REMEMBERED:
                oldest = next(iter(self.recent))
                del self.recent[oldest]
            self.evaluations += 1
            self.recent[key] = self.run(instance, ties)
        return self.recent[key]

    def solved(self, trial: Trial) -> Trial:
        """The same run, rated against an optimal solution."""
        optimum = self.optimum_of(trial.solution.instance)
        return trial._replace(rival=optimum, badness=self._badness(trial.solution, optimum))

    def _badness(self, solution: Solution, rival: Solution) -> Number:
        instance = solution.instance
        if self.ratio == "standard":
            return goal_sign(instance.goal) * standard_of(solution.value, rival.value)
        if solution.value == rival.value:  # no need for WOR
            return -1
        worst = self.optimum_of(instance.opposite())
        return -differential_of(solution.value, rival.value, worst.value)


class Moves(Protocol):
    """A way to wander among instances. Each call spends at most one evaluation."""

    @property
    def rng(self) -> np.random.Generator: ...

    def start(self) -> Trial: ...

    def change(self, trial: Trial) -> Trial: ...


def anneal(moves: Moves, steps: int, heat: float) -> Trial:
    """The worst trial of a walk. At first a step may give back about the share ``heat`` of the ratio, at last none."""
    current = worst = moves.start()
    for step in range(1, steps):
        if worst.badness in UNBEATABLE:
            break
        temperature = heat * (1 - step / steps) * max(1, float(worst.badness))
        trial = moves.change(current)
        if trial.badness >= current.badness - temperature * moves.rng.exponential():
            current = trial
            worst = worst_of([worst, trial])
    return worst
