"""The search near a given instance: small changes to its distances, in its own units and number type."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ...problem.distances import Array, Edge, Number, common_denominator, simplest
from ...problem.instance import Instance
from ...support.numeric import off_diagonal, rounding_slack
from .classes import InstanceClass
from .ties import with_other_ties
from .trials import Judge, Trial, anneal

# A distance changes by up to a fifth. A tenth of them may instead go to the next possible distance above or below,
# as small whole numbers could not change otherwise.
CHANGES = [Fraction(percent, 100) for percent in range(-20, 21, 5)]
REACH = CHANGES[-1]
STRAY_SHARE = Fraction(1, 10)
HEAT = 0.004
TIE_SHARE = 0.25  # of the moves, if the method takes ties


def nearby_search(judge: Judge, kind: InstanceClass, rng: np.random.Generator, near: Instance) -> Trial:
    """Anneal from ``near``, and then take back each change that the ratio does not need."""
    moves = NearbyMoves(judge, kind, rng, near)
    taking_back = min(judge.left // 4, 2 * len(moves.edges))
    worst = anneal(moves, judge.left - taking_back, HEAT)
    for city in range(2):
        for edge, distance in moves.taken_back(worst, city).items():
            trial = moves.changed(worst, city, {edge: distance}) if judge.left else None
            if trial is not None and trial.badness >= worst.badness:
                worst = trial
    return worst


class NearbyMoves:
    """The state is the two cities, before a metric class lowers any distance."""

    def __init__(self, judge: Judge, kind: InstanceClass, rng: np.random.Generator, near: Instance) -> None:
        self.judge, self.kind, self.rng, self.near = judge, kind, rng, near
        self.origin = [near.pickup, near.delivery.T]
        if kind.values is not None:  # the same numbers, in a type that holds the other values too
            places = np.searchsorted(kind.values, self.origin)
            self.origin = list(kind.values[places] * off_diagonal(kind.size))
        self.edges = [(u, v) for u, v in np.ndindex(kind.size, kind.size) if u < v or (u > v and not kind.symmetric)]
        self.choices = [_choices(city, self.edges, kind.values) for city in self.origin]

    def start(self) -> Trial:
        return self.judge.trial(self.origin, self.near, ties=None)

    def change(self, trial: Trial) -> Trial:
        rng = self.rng
        if self.judge.takes_ties and rng.random() < TIE_SHARE:
            ties = with_other_ties(trial.ties, self.kind.size, rng)
            return self.judge.trial(trial.state, trial.solution.instance, ties)
        city = int(rng.integers(2))
        distances = self._other_distances(trial, city)
        changed = self.changed(trial, city, distances)
        if changed is not None:
            return changed

        # That led too far. Make room by taking back as many earlier changes.
        earlier = list(self.taken_back(trial, city).items())
        chosen = rng.permutation(len(earlier))[: len(distances)]
        taken_back = dict(earlier[place] for place in chosen)
        return self.changed(trial, city, taken_back | distances) or trial

    def _other_distances(self, trial: Trial, city: int) -> dict[Edge, Number]:
        """Spoil a few edges that the method uses, improve a few that it misses, or change any either way."""
        rng, kind = self.rng, self.kind
        ours = kind.edges(trial.solution, city)
        optimal = kind.edges(trial.rival, city)
        aims = [(ours - optimal, kind.sign), (optimal - ours, -kind.sign), (set(self.edges), 1), (set(self.edges), -1)]
        aims = [(edges, direction) for edges, direction in aims if edges]
        edges, direction = aims[rng.integers(len(aims))]
        count = rng.geometric(0.5)
        distances = {}
        for u, v in rng.permutation(sorted(edges))[:count]:
            now = trial.state[city].item(u, v)
            further = [each for each in self.choices[city][u, v] if direction * (each - now) > 0]
            if further:
                distances[u, v] = further[rng.integers(len(further))]
        return distances

    def taken_back(self, trial: Trial, city: int) -> dict[Edge, Number]:
        """The original distance of each edge that the trial has changed."""
        origin = self.origin[city]
        return {edge: origin.item(edge) for edge in self.edges if trial.state[city][edge] != origin[edge]}

    def changed(self, trial: Trial, city: int, distances: dict[Edge, Number]) -> Trial | None:
        """A trial with other distances in one city, unless they lead too far."""
        cities = [matrix.copy() for matrix in trial.state]
        for (u, v), distance in distances.items():
            self.kind.put(cities[city], u, v, distance)
        closed = [self.kind.closed(matrix) for matrix in cities]
        if not self._is_near(closed[city], city):
            return None
        try:
            instance = self.near.replace(pickup=closed[0], delivery=closed[1].T)
        except ValueError:  # its sums would overflow
            return None
        return self.judge.trial(cities, instance, trial.ties)

    def _is_near(self, matrix: Array, city: int) -> bool:
        origin = self.origin[city]
        change = abs(matrix - origin) - rounding_slack(origin)
        is_stray = change * REACH.denominator > origin * REACH.numerator
        strays = [edge for edge in self.edges if is_stray[edge]]
        if len(strays) > math.ceil(STRAY_SHARE * len(self.edges)):
            return False
        return all(matrix[edge] in self.choices[city][edge] for edge in strays)


def _choices(city: Array, edges: list[Edge], values: Array | None) -> dict[Edge, list[Number]]:
    """The distances that each edge may take."""
    if values is not None:
        return {edge: _values_around(city.item(edge), values.tolist()) for edge in edges}
    if city.dtype == np.float64:
        return {edge: [city.item(edge) * (1 + change) for change in CHANGES] for edge in edges}
    unit = Fraction(1, common_denominator(city))
    return {edge: _multiples_around(city.item(edge), unit) for edge in edges}


def _values_around(distance: Number, values: list[Number]) -> list[Number]:
    own = values.index(distance)
    low, high = (1 - REACH) * distance, (1 + REACH) * distance
    return [value for place, value in enumerate(values) if low <= value <= high or abs(place - own) <= 1]


def _multiples_around(distance: int | Fraction, unit: Fraction) -> list[Number]:
    units = int(distance / unit)
    steps = {math.trunc(change * units) for change in CHANGES} | {-1, 1}
    return [simplest((units + step) * unit) for step in sorted(steps) if units + step >= 0]
