"""An instance as the insertion tree sees it: renumbered, with coarse costs that obey the triangle inequality."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...problem.distances import Array, metric_closure
from ...problem.instance import Instance
from ...support.numeric import ceil_div, off_diagonal
from .bound import LANES, LONGEST_ARC
from .branching import NODE

ABOVE_ALL_TOURS = 1 << 21
CACHE_LINE = 64  # bytes


@dataclass(frozen=True)
class Relaxation:
    """Every solution truly costs at least ``unit`` times its coarse ``costs``, plus ``offset``.

    The tree's vertex i is the instance's ``vertices[i]``. The depot is last, and before it stand the orders
    that the tree inserts first.
    """

    vertices: Array
    costs: Array
    unit: Any
    offset: Any

    def limit(self, cost: Any) -> int:
        """Every solution that is cheaper than ``cost`` has a coarse cost under this."""
        return int(ceil_div(min(cost - self.offset, ABOVE_ALL_TOURS * self.unit), self.unit))

    def detours(self, city: int) -> Array:
        """The table ``TreeCity.detour``, placed so that no row straddles two cache lines."""
        cost = self.costs[city]
        n = len(cost) - 1
        blocks = math.ceil(n / LANES)
        by_arc = np.zeros(((n + 1) ** 2, blocks * LANES), np.int16)
        by_arc[:, :n] = _detours(cost).reshape(-1, n + 1)[:, :n]
        room = np.empty(by_arc.size + LANES, np.int16)
        start = (-room.ctypes.data % CACHE_LINE) // room.itemsize
        table = room[start : start + by_arc.size].reshape(blocks, -1, LANES)
        table[:] = by_arc.reshape(-1, blocks, LANES).transpose(1, 0, 2)
        return table

    def root(self) -> Array:
        first = [int(self.vertices[-2])]
        return self.nodes([[1.0, first, first]])

    def nodes(self, orderings: list[Any]) -> Array:
        """Nodes from triples of a share and two orderings, in the instance's numbers."""
        nodes, index = np.zeros(len(orderings), NODE), np.argsort(self.vertices)
        for node, (share, pickup, delivery) in zip(nodes, orderings):
            node["share"], node["size"] = share, len(pickup)
            node["orderings"][:, : len(pickup)] = index[[pickup, delivery],]
        return nodes

    def orderings(self, nodes: Array) -> list[Any]:
        """The inverse of ``nodes``."""
        return [[float(node["share"]), *self.vertices[node["orderings"][:, : node["size"]]].tolist()] for node in nodes]


def relax(instance: Instance) -> Relaxation:
    """The relaxation of a minimisation: shortest paths, rounded down to whole units, and shortest paths again.

    No step raises a cost, so it is valid for any distances. It is tight for nearly metric ones.
    """
    closed = np.array([metric_closure(city) for city in instance._costs[:2]])
    unit = _unit(closed)
    coarse = np.array([metric_closure(city) for city in (closed // unit).astype(np.int64)])
    vertices = _far_apart_first(coarse)[::-1]
    coarse = np.ascontiguousarray(coarse[:, vertices][:, :, vertices])
    subtracted = sum(_subtract_least_detours(city) for city in coarse)
    return Relaxation(vertices, coarse, unit, subtracted * unit)


def _unit(costs: Array) -> Any:
    """The finest unit in which every cost fits a lane. Whole numbers stay whole where they can, so ties are seen."""
    top = costs.max().item()
    if isinstance(top, float):
        return max(math.ldexp(1, math.frexp(top)[1] - LONGEST_ARC.bit_length()), math.ulp(0))
    divisor = int(np.gcd.reduce(costs.ravel())) or 1
    return divisor * max(ceil_div(top, divisor * LONGEST_ARC), 1)


def _detours(cost: Array) -> Array:
    """``[a, b, v]``: what it adds to go from a to b by way of v."""
    return cost[:, None, :] + cost.T[None, :, :] - cost[:, :, None]


def _subtract_least_detours(cost: Array) -> int:
    """Take from each order's arcs the least detour that it ever costs, so that a bound counts it from the start.

    Every tour leaves each order once, so it pays the same less. No detour becomes negative, which is the triangle
    inequality that the bound needs.
    """
    others = off_diagonal(len(cost))
    least_detours = np.where(others[:, None, :] & others[None, :, :], _detours(cost), 2 * LONGEST_ARC).min(axis=(0, 1))
    least_detours[-1] = 0
    cost -= least_detours[:, None] * others
    return int(least_detours.sum())


def _far_apart_first(costs: Array) -> Array:
    """The depot, then each time the order with the largest product of its distances to those before it."""
    logs = np.log(costs + costs.transpose(0, 2, 1) + 0.1).sum(axis=0)
    sequence, score = [0], np.zeros(len(logs))
    while len(sequence) < len(logs):
        score += logs[sequence[-1]]
        score[sequence[-1]] = -np.inf
        sequence.append(int(score.round(9).argmax()))  # rounded, so that a tie falls alike on every machine
    return np.array(sequence)
