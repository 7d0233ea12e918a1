"""Optimal matchings and 2-factors, exact for ints, Fractions and floats alike."""

from collections.abc import Iterable, Iterator

import numpy as np
import rustworkx as rx
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import csc_array

from ..problem.distances import Array, Edge
from ..problem.instance import TSP
from .highs import in_fresh_thread

Matching = tuple[Edge, ...]
# rustworkx computes in 128 bits; wider weights go to networkx, which is slow but unbounded.
RUSTWORKX_BITS = 110


def normalised(edges: Iterable[Edge]) -> Matching:
    return tuple(sorted((min(u, v), max(u, v)) for u, v in edges))


def integer_costs(cost: Array) -> Array:
    """Python ints in exactly the proportions of ``cost``: a float is an integer times a power of two."""
    if cost.dtype != np.float64:
        return cost.astype(object)
    mantissa, exponent = np.frexp(cost)
    return (mantissa * 2**53).astype(np.int64).astype(object) << (exponent - exponent.min()).astype(object)


def optimal_matching(cost: Array, preference: Array | None = None) -> Matching:
    """A cheapest perfect matching, or near-perfect if the size is odd, in O(|V|³).

    Among the cheapest it takes one with the least total ``preference``.
    """
    size = len(cost)
    weights = _with_preference(cost, preference)
    if size % 2:  # the vertex that is left out pairs with a dummy
        padded = np.zeros((size + 1, size + 1), object)
        padded[:size, :size] = weights
        weights = padded
    return tuple(edge for edge in _cheapest_perfect(_complete_graph(weights)) if edge[1] < size)


def matchings_without_each_vertex(cost: Array, preference: Array | None = None) -> Iterator[Matching]:
    """For x = 0, 1, …, a cheapest perfect matching of V∖{x}. All share one graph and its potentials."""
    graph = _complete_graph(_with_preference(cost, preference))
    for x in range(len(cost)):
        rest = graph.copy()
        rest.remove_node(x)
        yield _cheapest_perfect(rest)


def _with_preference(cost: Array, preference: Array | None) -> Array:
    weights = integer_costs(cost)
    if preference is None:
        return weights
    whole = integer_costs(preference if preference.dtype.kind != "f" else preference.astype(float))
    whole = whole - min(whole.min(), 0)
    return weights * (len(cost) * whole.max() + 1) + whole


def _complete_graph(weights: Array) -> rx.PyGraph:
    if len(weights) > 30:
        # Every perfect matching pays each potential once, so the optimum stays, but the blossom
        # algorithm starts close to it: 2 to 20 times faster at 1,000 vertices.
        potential = _assignment_potentials(weights)
        weights = 2 * weights - potential[:, None] - potential
    u, v = np.triu_indices(len(weights), 1)
    return _graph(len(weights), u, v, weights[u, v])


def _as_floats(weights: Array) -> tuple[Array, int]:
    """``weights`` to 30 bits, and the shift that restores their scale."""
    shift = max(int(abs(weights).max()).bit_length() - 30, 0)
    return (weights >> shift).astype(float), shift


def _assignment_potentials(weights: Array) -> Array:
    """Dual values of the assignment relaxation, by Bellman–Ford on its optimum."""
    cost, shift = _as_floats(weights)
    np.fill_diagonal(cost, np.inf)
    rows, columns = linear_sum_assignment(cost)
    paid = cost[rows, columns]
    price = np.zeros(len(cost))
    for _ in rows:
        price, before = (cost + (price[columns] - paid)[:, None]).min(axis=0), price
        if np.array_equal(price, before):
            break
    return (paid - price[columns] + price).astype(np.int64).astype(object) << shift


def _graph(size: int, u: Array, v: Array, cost: Array) -> rx.PyGraph:
    graph: rx.PyGraph = rx.PyGraph()
    graph.add_nodes_from(range(size))
    graph.extend_from_weighted_edge_list(list(zip(u.tolist(), v.tolist(), (cost.max() + 1 - cost).tolist())))
    return graph


def _cheapest_perfect(graph: rx.PyGraph) -> Matching:
    if max(graph.edges()).bit_length() <= RUSTWORKX_BITS:
        return normalised(rx.max_weight_matching(graph, max_cardinality=True, weight_fn=int))
    import networkx as nx

    wide = nx.Graph()
    wide.add_weighted_edges_from(graph.weighted_edge_list())
    return normalised(nx.max_weight_matching(wide, maxcardinality=True))


def optimal_two_factor(tsp: TSP) -> list[list[int]]:
    """The best cover of a symmetric instance by disjoint cycles of at least three vertices.

    Tutte's reduction to a perfect matching, run on the edges that the linear relaxation prices lowest.
    Their number doubles until, in exact arithmetic, no edge left out could improve the result.
    """
    size = tsp.size
    u, v = np.triu_indices(size, 1)
    cost = integer_costs(tsp._costs[0])[u, v] << 10
    rough, shift = _as_floats(cost)
    degree = csc_array((np.ones(2 * len(u)), (np.r_[u, v], np.tile(np.arange(len(u)), 2))))
    relaxed = in_fresh_thread(linprog, rough / 2**20, A_eq=degree, b_eq=np.full(size, 2), bounds=(0, 1))
    potential = np.rint(relaxed.eqlin.marginals * 2**20).astype(np.int64).astype(object) << shift
    cost = cost - potential[u] - potential[v]
    ranked = sorted(range(len(u)), key=lambda e: (cost[e], -relaxed.x[e]))
    floor = cost[cost < 0].sum()
    count = 3 * size
    while True:
        kept = np.array(ranked[:count])
        chosen = kept[_two_factor_among(size, u[kept], v[kept], cost[kept])]
        if len(chosen) == size and (count >= len(u) or cost[chosen].sum() <= floor + max(cost[ranked[count]], 0)):
            return cycles_of(zip(u[chosen].tolist(), v[chosen].tolist()))
        count *= 2


def _two_factor_among(size: int, u: Array, v: Array, cost: Array) -> list[int]:
    # Each vertex has two copies and each edge two ends. The ends pair with each other if the edge is
    # not used, and with a copy of their vertices if it is.
    first = 2 * size + 2 * np.arange(len(u))
    left, right = np.r_[first, u, u + size, v, v + size], np.r_[first + 1, first, first, first + 1, first + 1]
    graph = _graph(2 * size + 2 * len(u), left, right, np.concatenate([0 * cost, cost, cost, cost, cost]))
    pairs = _cheapest_perfect(graph)
    if 2 * len(pairs) < graph.num_nodes():
        return []
    return sorted({(end - 2 * size) // 2 for copy, end in pairs if copy < 2 * size})


def cycles_of(edges: Iterable[Edge]) -> list[list[int]]:
    """The cycles of a multigraph in which every vertex has degree two, each from its least vertex."""
    neighbours: dict[int, list[int]] = {}
    for u, v in edges:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    cycles = []
    for start in sorted(neighbours):
        cycle, v = [], start
        while neighbours[v]:
            cycle.append(v)
            v = neighbours[v].pop(0)
            neighbours[v].remove(cycle[-1])
        if cycle:
            cycles.append(cycle)
    return cycles
