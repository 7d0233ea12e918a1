"""Making a bad instance easier to read."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...problem.distances import Array
from .classes import InstanceClass
from .trials import Judge, Trial


def shrunk(judge: Judge, kind: InstanceClass, worst: Trial, budget: int) -> Trial:
    """Lower whole distances, all at once and then one by one, while the ratio stays as bad."""
    if kind.values is not None:
        return worst
    instance = worst.solution.instance
    worst = worst._replace(state=np.array([instance.pickup, instance.delivery.T]))

    def smaller() -> Iterator[Array]:
        """Each single distance is lowered in the cities that are the worst by then."""
        cities = worst.state
        for top in range(1, cities.max()):
            yield np.rint(cities * top / cities.max()).astype(int)
        distinct = np.triu(worst.state) if kind.symmetric else worst.state
        for city, u, v in np.argwhere(distinct > 1):
            cities = worst.state.copy()
            kind.put(cities[city], u, v, cities[city, u, v] - 1)
            yield cities

    while budget and worst.state.max() > 1:
        before = worst.state.sum()
        for cities in islice(smaller(), budget):
            budget -= 1
            if cities.sum() < worst.state.sum():
                trial = judge.trial(cities, kind.instance(cities), worst.ties)
                if trial.badness >= worst.badness:
                    worst = trial
        if worst.state.sum() == before:
            break
    return worst
