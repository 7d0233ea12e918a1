"""Instances from files, pandas frames and networkx graphs."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from ..problem.distances import as_number, euclidean
from ..problem.instance import Instance
from ..problem.limits import require_orders
from . import store, tables, tsplib
from .cities import City, combine
from .text import PathLike, read_lines


def read(
    pickup: PathLike,
    delivery: PathLike | None = None,
    stacks: int | None = None,
    capacity: int | None = None,
    goal: str | None = None,
    *,
    orders: int | None = None,
    rounded: bool = False,
) -> Instance:
    """An instance from a pickup and a delivery file, TSPLIB or CSV, or from one file of ``save``.

    The first vertex is the depot, and ``orders`` keeps only that many after it. ``stacks`` and ``goal``
    default to what a saved file says, or else to 2 and "min". ``rounded`` rounds the distances between CSV
    coordinates to integers; a TSPLIB file says itself how to round.
    """
    if delivery is not None:
        cities = [_read_city(path, orders, rounded) for path in (pickup, delivery)]
        container: dict[str, Any] = {}
    else:
        saved = _read_saved(pickup)
        points = saved.coordinates or (None, None)
        cities = [City(saved.pickup, points[0]), City(saved.delivery, points[1])]
        same_load = stacks in (None, saved.stacks) and orders in (None, saved.n)
        container = {
            "stacks": saved.stacks,
            "goal": saved.goal,
            "capacity": saved.capacity if same_load else None,
        }
    given = {"stacks": stacks, "capacity": capacity, "goal": goal}
    container |= {name: value for name, value in given.items() if value is not None}
    try:
        return combine(cities[0], cities[1], orders, **container)
    except ValueError as error:
        raise type(error)(f"{pickup}{f' and {delivery}' if delivery else ''}: {error}") from None


def _read_city(path: PathLike, orders: int | None, rounded: bool) -> City:
    try:
        lines = read_lines(path)
        if _is_json(lines):
            raise ValueError("a saved instance holds both cities, so give it alone")
        if tsplib.is_tsplib(lines) or str(path).lower().endswith((".tsp", ".atsp")):
            return tsplib.parse(lines, orders)
        return tables.parse(lines, rounded)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _read_saved(path: PathLike) -> Instance:
    try:
        lines = read_lines(path)
        if not _is_json(lines):
            raise ValueError("this holds one city: give the delivery file too (or this one twice)")
        saved = store.parse(lines)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return saved if isinstance(saved, Instance) else saved.instance


def _is_json(lines: list[str]) -> bool:
    return next(line for line in lines if line.strip()).lstrip().startswith("{")


def from_frames(
    pickup: Any, delivery: Any, *, depot: Hashable = None, rounded: bool = False, **container: Any
) -> Instance:
    """An instance from two DataFrames, each a square matrix or a table with the columns x and y.

    Vertices are numbered in the order of the pickup frame's rows, with ``depot`` (a row label; by default
    the first) moved to the front. If both frames have the same labels, rows are paired by label. A table of points
    with a name or id column takes its labels from there.
    ``container`` takes ``stacks``, ``capacity`` and ``goal``.
    """
    cities = _frame_city(pickup, "pickup", rounded), _frame_city(delivery, "delivery", rounded)
    return combine(*cities, depot=depot, **container)


def _frame_city(frame: Any, name: str, rounded: bool) -> City:
    if not hasattr(frame, "columns") or not frame.index.is_unique:
        raise ValueError(f"{name} must be a DataFrame with distinct row labels")
    labels, columns = list(frame.index), [str(column) for column in frame.columns]
    if sorted(columns) == sorted(map(str, labels)):  # read_csv gives numbered columns as text
        frame = frame.iloc[:, [columns.index(str(label)) for label in labels]]
    elif axes := tables.named_axes(columns):
        keys = [key for key in tables.label_columns(columns) if frame.iloc[:, key].is_unique]
        labels = list(frame.iloc[:, keys[0]]) if keys else labels
        return City(None, frame.iloc[:, list(axes)].to_numpy(), partial(euclidean, rounded=rounded), labels)
    elif len(columns) != len(labels) or len(set(map(str, frame.to_numpy().diagonal()))) > 1:
        raise ValueError(f"the {name} frame has no columns x and y, and is not a square matrix with a zero diagonal")
    elif labels == list(range(len(labels))):
        labels = list(frame.columns)
    return City(np.where(np.eye(len(labels), dtype=bool), 0, frame.to_numpy()), labels=labels)


def from_graphs(
    pickup: Any, delivery: Any, *, depot: Hashable = None, weight: str = "weight", **container: Any
) -> Instance:
    """An instance from two complete networkx graphs or digraphs on the same nodes.

    Vertices are numbered in the pickup graph's node order, or by value if the nodes are 0…n, with ``depot``
    (by default the first) moved to the front. ``container`` takes ``stacks``, ``capacity`` and ``goal``.
    """
    if not all(hasattr(graph, "is_multigraph") for graph in (pickup, delivery)):
        raise ValueError("from_graphs needs two networkx graphs")
    nodes = list(pickup)
    require_orders(len(nodes) - 1)
    if odd := set(nodes) ^ set(delivery):
        raise ValueError(f"the graphs differ in their nodes: only one has {min(odd, key=repr)!r}")
    if set(nodes) == set(range(len(nodes))):
        nodes.sort()
    cities = []
    for name, graph in (("pickup", pickup), ("delivery", delivery)):
        if graph.is_multigraph():
            raise ValueError(f"the {name} graph is a multigraph: keep one edge between two nodes")
        matrix = np.zeros((len(nodes), len(nodes)), dtype=object)
        for i, j in zip(*np.nonzero(~np.eye(len(nodes), dtype=bool))):
            u, v = nodes[i], nodes[j]
            if weight not in graph[u].get(v, ()):
                raise ValueError(f"the {name} graph has no edge {u!r}–{v!r} with a {weight!r}; it must be complete")
            matrix[i, j] = as_number(graph[u][v][weight], f"the {name} edge {u!r}–{v!r}")
        cities.append(City(matrix, labels=nodes))
    return combine(cities[0], cities[1], depot=depot, **container)
