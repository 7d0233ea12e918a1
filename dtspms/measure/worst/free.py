"""The free search: any distance may change, and each instance is solved exactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...apx import Ties
from ...problem.distances import Array
from ...support.numeric import ceil_div
from .classes import InstanceClass
from .ties import TIE_MOVES, changed_ties, random_ties
from .trials import Judge, Trial, anneal, worst_of

RUN = 2500  # steps from one random start
HEAT = 0.015
# Each run draws its distances from 0..top. Few levels make many ties, where worst cases tend to live.
TOPS = 1, 1, 3, 1, 1, 8
DISTANCE_MOVES = 6


def free_search(judge: Judge, kind: InstanceClass, rng: np.random.Generator, budget: int) -> Trial:
    """Anneal from one random start after another."""
    runs = ceil_div(budget, RUN)
    walks = (FreeMoves(judge, kind, rng, _top_level(kind, run), equal_cities=run % 2 == 0) for run in range(runs))
    return worst_of(anneal(moves, budget // runs, HEAT) for moves in walks)


def _top_level(kind: InstanceClass, run: int) -> int:
    if kind.values is not None:
        return len(kind.values) - 1
    top = TOPS[run % len(TOPS)]
    return 3 * top if kind.metric else top


@dataclass(frozen=True)
class FreeMoves:
    """The state is ``levels[city, i, j]``, from 0 to ``top``: a distance, or its place among the class's values.

    With ``equal_cities``, both cities stay equal, which halves the space.
    """

    judge: Judge
    kind: InstanceClass
    rng: np.random.Generator
    top: int
    equal_cities: bool

    def start(self) -> Trial:
        size = self.kind.size
        levels = self.rng.integers(self.top + 1, size=(2, size, size))
        return self._trial(levels, random_ties(size, self.rng), changed=0)

    def change(self, trial: Trial) -> Trial:
        rng, kind, top = self.rng, self.kind, self.top
        if top == 0:  # one value makes one instance
            return trial
        city = int(rng.integers(2))
        levels, ties = trial.state.copy(), trial.ties
        assert ties is not None
        matrix = levels[city]
        ours = kind.edges(trial.solution, city)
        optimal = kind.edges(trial.rival, city)
        u, v = rng.permutation(kind.size)[:2]
        move = int(rng.integers(DISTANCE_MOVES + TIE_MOVES * self.judge.takes_ties))
        if move < 2 and ours != optimal:  # spoil an edge that the method uses, or improve one that it misses
            options = sorted(optimal - ours if move else ours - optimal)
            u, v = options[rng.integers(len(options))]
            step = rng.integers(1, top + 1) * kind.sign * (-1 if move else 1)
            kind.put(matrix, u, v, min(max(matrix[u, v] + step, 0), top))
        elif move == 2:  # what the optimum does not use need not be good
            for u, v in np.argwhere(rng.random(matrix.shape) < rng.random() / 2):
                if not {(u, v), (v, u)} & optimal:
                    kind.put(matrix, u, v, top if kind.goal == "min" else 0)
        elif move < 5:  # another distance for one edge
            kind.put(matrix, u, v, (matrix[u, v] + rng.integers(1, top + 1)) % (top + 1))
        elif move == 5:  # exchange two vertices in one city
            matrix[[u, v]] = matrix[[v, u]]
            matrix[:, [u, v]] = matrix[:, [v, u]]
        else:
            ties = changed_ties(ties, move - DISTANCE_MOVES, city, (u, v), rng)
        return self._trial(levels, ties, changed=city)

    def _trial(self, levels: Array, ties: Ties, changed: int) -> Trial:
        kind = self.kind
        if self.equal_cities:
            levels = levels[[changed, changed]]
            ties = Ties(ties.edges[[changed, changed]], ties.vertices)
        if kind.symmetric:
            levels = np.where(np.tri(kind.size, dtype=bool), levels.transpose(0, 2, 1), levels)
        cities = levels if kind.values is None else kind.values[levels]
        return self.judge.trial(levels, kind.instance(cities), ties)
