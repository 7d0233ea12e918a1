"""Checkers for the exercises on lower bounds."""

from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from ... import tsp
from ...solvers.prices.loops import dearest_tops
from ...support.rounding import number
from .verdicts import Function, attempt, checker, require, require_metric


@checker
def most_paid(function: Function) -> str:
    def judge(tops: list[int], paid: int, got: Any) -> None:
        require(got == paid, f"the dearest possible tops are {tops}, and they pay {paid}")

    rng = np.random.default_rng(0)
    for size, _ in product((4, 6), range(5)):
        prices = rng.permutation(20)[:size]
        on_every_arc = np.tile(prices[:, None, None], (size, size)).astype(np.uint16)
        for k, (u, v) in product(range(1, size), permutations(range(size), 2)):
            tops = np.zeros(k, np.int64)
            paid = dearest_tops(on_every_arc, u, v, tops)
            attempt(function, (prices.tolist(), u, v, k), partial(judge, tops.tolist(), paid))
    return "it counts the dearest possible tops on every arc"


@checker
def one_tree_is_weak(distances: Any) -> str:
    city = tsp.TSP(distances)
    require(3 <= city.size <= 13, f"your city has {city.size} vertices; use 3 to 13")
    require(np.count_nonzero(city.distances) == city.size * (city.size - 1), "make every distance positive")
    require_metric(symmetric=True, distances=city.distances)
    d = city.distances.astype(float)
    tree, opt = minimum_spanning_tree(csr_array(d[1:, 1:])).sum() + np.sort(d[0, 1:])[:2].sum(), tsp.exact(city).value
    values = f"the cheapest 1-tree has the length {tree:g}, and the shortest tour {number(opt)}"
    require(opt >= 1.7 * tree, f"{values}, which is less than 1.7 times as much")
    return values
