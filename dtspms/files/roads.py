"""An instance from two road networks: its distances are shortest paths between the stops."""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..problem.distances import Array, Edge, Number, as_number
from ..problem.instance import Instance
from ..problem.limits import require_orders
from .columns import side_of

EXACT_IN_A_FLOAT = 2**53


def road_instance(
    pickup: Any,
    delivery: Any,
    stops: Any,
    weight: str,
    container: dict[str, Any],
    columns: Sequence[str] | None,
    *,
    one_place: bool,
) -> Instance:
    pickup_stops, delivery_stops = _both_cities(stops, columns)
    _check_stops(pickup, pickup_stops, "pickup", one_place=one_place)
    _check_stops(delivery, delivery_stops, "delivery", one_place=one_place)
    there = _shortest_paths(pickup, pickup_stops, weight, "pickup")
    back = _shortest_paths(delivery, delivery_stops, weight, "delivery")
    found: dict[str, Any] = {}
    points = _positions(pickup, pickup_stops), _positions(delivery, delivery_stops)
    if all(points):
        found["coordinates"] = points
    if all(isinstance(node, str) for node in (*pickup_stops, *delivery_stops)):  # long ids would clutter a map
        found["places"] = pickup_stops, delivery_stops
    return Instance(there, back, **found | container)


def edge_length(attributes: dict[str, Any], weight: str, edge: str) -> Number:
    if weight not in attributes:
        cause = f"{edge} has no {weight!r}, but the attributes {list(attributes)}"
        raise ValueError(f"{cause}: name the one that is its distance with weight=")
    if isinstance(attributes[weight], str):
        raise ValueError(f"the {weight!r} of {edge} is the text {attributes[weight]!r}: convert it to a number")
    return as_number(attributes[weight], edge)


def _both_cities(stops: Any, columns: Sequence[str] | None) -> tuple[list[Hashable], list[Hashable]]:
    expected = "stops must be a list of pairs (pickup node, delivery node), with the depots first"
    if isinstance(stops, str | set | dict) or not hasattr(stops, "__iter__"):
        raise ValueError(f"{expected}, got {type(stops).__name__}")
    pairs = list(stops.itertuples(index=False) if hasattr(stops, "itertuples") else stops)
    require_orders(len(pairs) - 1)
    for number, pair in enumerate(pairs):
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise ValueError(f"{expected}, but stop {number} is {pair!r}")
    if len(pairs) < 2:
        raise ValueError(f"{expected}, and at least one order")
    headers = list(stops.columns if hasattr(stops, "itertuples") else getattr(pairs[0], "_fields", (0, 1)))
    first_side, second_side = (side_of(str(header)) for header in headers)
    if columns is not None:
        if list(columns) not in (headers, headers[::-1]):
            raise ValueError(f"columns must be the two headers of stops, {headers}; got {columns!r}")
        is_reversed = list(columns) != headers
    elif first_side == second_side and all(isinstance(header, str) for header in headers):
        raise ValueError(f"the headers {headers} of stops do not say which is which: give columns=(pickup, delivery)")
    else:
        is_reversed = first_side == "delivery" or second_side == "pickup"
    firsts, seconds = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    return (seconds, firsts) if is_reversed else (firsts, seconds)


def _check_stops(graph: Any, stops: Sequence[Hashable], city: str, *, one_place: bool) -> None:
    for number, node in enumerate(stops):
        if node not in graph:
            alike = [other for other in graph if str(other) == str(node)]
            hint = f": it has {alike[0]!r}, but text never equals a number" if alike else ""
            raise ValueError(f"stop {number} is at {node!r}, which is no node of the {city} graph{hint}")
    orders = stops[1:]
    if len(set(orders if len(orders) > 1 else stops)) == 1 and not one_place:
        cause = "osmnx's nearest_nodes does that to degrees on a graph in metres. If it is meant, give one_place=True"
        raise ValueError(f"every order is at the node {orders[0]!r} of the {city} graph: {cause}")


def _shortest_paths(graph: Any, stops: Sequence[Hashable], weight: str, city: str) -> Array:
    index = {node: place for place, node in enumerate(graph)}
    shortest: dict[Edge, Number] = {}  # of parallel roads only the shortest counts
    for u, v, attributes in graph.edges(data=True):
        length = edge_length(attributes, weight, f"the {city} edge {u!r}–{v!r}")
        shortest[index[u], index[v]] = min(length, shortest.get((index[u], index[v]), math.inf))

    # scipy adds floats. Ints and Fractions stay exact as whole multiples of their common unit.
    is_exact = not any(isinstance(length, float) for length in shortest.values())
    scale = math.lcm(*{Fraction(length).denominator for length in shortest.values()}) if is_exact else 1
    lengths = [length * scale for length in shortest.values()]
    if is_exact and sum(lengths) >= EXACT_IN_A_FLOAT:
        raise ValueError(f"the {city} graph's lengths are too large or too fine for exact sums: give them as floats")
    ends = np.array(list(shortest), dtype=np.int32).reshape(-1, 2).T
    roads = csr_array((np.array(lengths, dtype=float), tuple(ends)), shape=(len(index), len(index)))
    places = [index[node] for node in stops]
    matrix = np.array([dijkstra(roads, graph.is_directed(), place)[places] for place in places])

    _require_reachable(matrix, stops, city)
    if not is_exact:
        return matrix
    multiples = matrix.astype(np.int64)
    return multiples if scale == 1 else multiples.astype(object) * Fraction(1, scale)


def _require_reachable(matrix: Array, stops: Sequence[Hashable], city: str) -> None:
    """If the depot reaches every stop and every stop reaches the depot, then all reach each other."""
    cut_off = np.flatnonzero(np.isinf(matrix[0]) | np.isinf(matrix[:, 0]))
    if len(cut_off):
        first = cut_off[0]
        depot, stop = f"the depot (node {stops[0]!r})", f"stop {first} (node {stops[first]!r})"
        way = f"from {depot} to {stop}" if np.isinf(matrix[0, first]) else f"from {stop} back to {depot}"
        count = f"{len(cut_off)} of {len(stops) - 1}"
        raise ValueError(f"in the {city} graph no road leads {way}. Stops that are cut off from the depot: {count}")


def _positions(graph: Any, stops: Sequence[Hashable]) -> list[Any]:
    """From osmnx's attributes x and y, or networkx's pos. Empty unless every stop has a point in the plane."""
    nodes = [graph.nodes[node] for node in stops]
    try:
        points = np.array([(node["x"], node["y"]) if "x" in node else node["pos"] for node in nodes], dtype=float)
    except (KeyError, TypeError, ValueError):
        return []
    return points.tolist() if points.shape == (len(stops), 2) and np.isfinite(points).all() else []
