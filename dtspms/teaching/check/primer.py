"""Checkers for the exercises of lesson 0."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import networkx as nx
import numpy as np

from ... import tsp
from ...problem.distances import Array, Edge, arcs, asymmetry
from ...support.rounding import number
from .verdicts import Function, attempt, checker, require


@checker
def euler_tour(function: Function) -> str:
    def judge(edges: list[Edge], walk: Any) -> None:
        require(walk[0] == walk[-1] == 0, "the walk must start and end at 0")
        given, driven = (Counter(tuple(sorted(edge)) for edge in each) for each in (edges, pairwise(walk)))
        for u, v in driven - given:
            raise ValueError(f"the walk drives {u}–{v} more often than it is in the list")
        for u, v in given - driven:
            raise ValueError(f"the walk leaves out the edge {u}–{v}")

    rng = np.random.default_rng(0)
    for cycles in [1, 2, 2, 3, 3, 4, 5] * 3:
        edges: list[Edge] = []
        for _ in range(cycles):  # each starts on an earlier one, so that the graph is connected
            start = edges[rng.integers(len(edges))][0] if edges else 0
            others = [v for v in rng.permutation(7).tolist() if v != start]
            edges += arcs([start, *others[: rng.integers(1, 4)]])
        shuffled = [edges[place][:: rng.choice([1, -1])] for place in rng.permutation(len(edges))]
        attempt(function, (shuffled,), partial(judge, shuffled))
    return "each walk drives every edge exactly once"


@checker
def christofides_fails(distances: Any) -> str:
    city = tsp.TSP(distances)
    require(city.size <= 8, f"your city has {city.size} vertices; use at most 8")
    require(np.count_nonzero(city.distances) == city.size * (city.size - 1), "make every distance positive")
    require(city.symmetric, f"your answer {asymmetry(city.distances, 'distances')}")
    # The algorithm leaves ties open, and the lesson's code and the package's break them differently.
    found = max(tsp.christofides(city).value, city.length(_tour_of_the_lesson(city.distances)))
    opt = tsp.exact(city).value
    values = f"Christofides' tour has the length {number(found)}, and OPT = {number(opt)}"
    require(found >= 10 * opt > 0, f"{values}, so it is less than ten times as long")
    return values


def _tour_of_the_lesson(d: Array) -> list[int]:
    """Christofides' algorithm, by the very calls of lesson 0."""

    def complete_graph(among: Iterable[int]) -> nx.Graph:
        return nx.Graph((u, v, {"weight": d.item(u, v)}) for u, v in combinations(among, 2))

    tree = sorted(nx.minimum_spanning_tree(complete_graph(range(len(d)))).edges)
    odd = [v for v, degree in nx.Graph(tree).degree if degree % 2 == 1]
    matching = sorted(nx.min_weight_matching(complete_graph(odd)))
    walk = nx.eulerian_circuit(nx.MultiGraph(tree + matching), source=0)
    return list(dict.fromkeys(u for u, _ in walk))
