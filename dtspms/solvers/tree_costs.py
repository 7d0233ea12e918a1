"""An instance as the insertion tree sees it: renumbered, with coarse costs that obey the triangle inequality."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problem.distances import Array, metric_closure
from ..problem.instance import Instance
from .rows import LANES
from .tree_bound import LONGEST_ARC
from .tree_loops import NODE

ABOVE_ALL_TOURS = 1 << 21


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
        return int(-(-min(cost - self.offset, ABOVE_ALL_TOURS * self.unit) // self.unit))

    def detours(self, city: int) -> Array:
        """The table ``City.detour``, placed so that no row straddles two cache lines."""
        cost = self.costs[city]
        n = len(cost) - 1
        blocks = math.ceil(n / LANES)
        by_arc = np.zeros(((n + 1) ** 2, blocks * LANES), np.int16)
        by_arc[:, :n] = _detours(cost).reshape(-1, n + 1)[:, :n]
        room = np.empty(by_arc.size + LANES, np.int16)
        table = room[-room.ctypes.data % 64 // 2 :][: by_arc.size].reshape(blocks, -1, LANES)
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
    """The relaxation of a minimisation. It is valid for any distances, and tight for nearly metric ones."""
    closed = np.array([metric_closure(city) for city in instance._costs[:2]])
    unit = _unit(closed)
    coarse = np.array([metric_closure(city) for city in (closed // unit).astype(np.int64)])
    vertices = _far_apart_first(coarse)[::-1]
    coarse = np.ascontiguousarray(coarse[:, vertices][:, :, vertices])
    tolls = sum(_take_off_tolls(city) for city in coarse)
    return Relaxation(vertices, coarse, unit, tolls * unit)


def _unit(costs: Array) -> Any:
    """The finest unit in which every cost fits a lane. Whole numbers stay whole where they can, so ties are seen."""
    top = costs.max().item()
    if isinstance(top, float):
        return max(math.ldexp(1, math.frexp(top)[1] - LONGEST_ARC.bit_length()), math.ulp(0))
    divisor = int(np.gcd.reduce(costs.ravel())) or 1
    return divisor * max(-(-top // (divisor * LONGEST_ARC)), 1)


def _detours(cost: Array) -> Array:
    """``[a, b, v]``: what it adds to go from a to b by way of v."""
    return cost[:, None, :] + cost.T[None, :, :] - cost[:, :, None]


def _take_off_tolls(cost: Array) -> int:
    """Take from each order's arcs the least detour that it ever costs, so that a bound counts it from the start."""
    others = ~np.eye(len(cost), dtype=bool)
    tolls = np.where(others[:, None, :] & others[None, :, :], _detours(cost), 2 * LONGEST_ARC).min(axis=(0, 1))
    tolls[-1] = 0
    cost -= tolls[:, None] * others
    return int(tolls.sum())


def _far_apart_first(costs: Array) -> Array:
    """The depot, then each time the order with the largest product of its distances to those before it."""
    logs = np.log(costs + costs.transpose(0, 2, 1) + 0.1).sum(axis=0)
    sequence, score = [0], np.zeros(len(logs))
    while len(sequence) < len(logs):
        score += logs[sequence[-1]]
        score[sequence[-1]] = -np.inf
        sequence.append(int(score.round(9).argmax()))  # rounded, so that a tie falls alike on every machine
    return np.array(sequence)
