"""Instances from files, pandas frames and networkx graphs."""

from __future__ import annotations

import os
import warnings
from collections.abc import Hashable, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import Any, Unpack

import numpy as np

from ..problem.instance import Container, Goal, Instance
from ..problem.limits import MAX_ORDERS, TooLargeError, require_orders
from ..support.numeric import off_diagonal
from ..support.paths import PathLike
from . import store, tsplib
from .cities import City
from .csv import tables
from .csv.columns import Column
from .csv.labels import labels_of
from .csv.lists import ROADS
from .csv.pairing import Pairing, pair
from .csv.points import Request
from .frames import frame_city
from .roads import edge_length, road_instance
from .text import TITLE_ROWS, naming, read_lines, require_few_lines, stream_lines, warn

SAMPLE_ROWS = 2 * MAX_ORDERS
SIDES = "pickup", "delivery"
ONE_CITY = "this holds one city: give the delivery {} too, or add its coordinates as delivery_x and delivery_y"


def read(
    pickup: PathLike,
    delivery: PathLike | None = None,
    stacks: int | None = None,
    capacity: int | None = None,
    goal: Goal | None = None,
    *,
    orders: int | None = None,
    rounded: bool = False,
    key: str | None = None,
    depot: Hashable = None,
    columns: Sequence[str] | None = None,
    degrees: bool = False,
) -> Instance:
    """An instance from TSPLIB or CSV files, or from a file of `save`.

    It tells the format from the content. docs/files.md lists the layouts that it understands.

    Parameters
    ----------
    pickup : path
        The pickup city; or one file with both cities.
    delivery : path, optional
        The delivery city.
    stacks, capacity, goal
        As for `Instance`. They default to what a saved file says, or else to 2, ⌈n/k⌉ and "min".
    orders : int, optional
        Keep only so many orders, the first after the depot.
    rounded : bool
        Round the distances between CSV coordinates to integers. A TSPLIB file says itself how to round.
    key : str, optional
        The column that pairs the rows of the two files: its header, "index" for one that has none, or "position".
        By default it is the column that identifies the same orders in both.
    depot : str or int, optional
        The depot's id or name. By default it is the first row, or the lowest of the ids 0…n or 1…n+1.
    columns : sequence of str, optional
        The headers of x and y; four headers, for pickup and then delivery; or the from, to and distance of a list.
    degrees : bool
        Whether the coordinates are latitude and longitude, in that order unless the headers say otherwise.

    Returns
    -------
    Instance

    Raises
    ------
    ValueError
        With the file, the line and the cause. If a file is missing, the error is also a FileNotFoundError.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import dtspms
    >>> rows = ["name,pickup_x,pickup_y,delivery_x,delivery_y", "Yard,0,0,0,0", "Mill,3,4,6,8", "Kiln,3,0,0,8"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "orders.csv")
    ...     _ = path.write_text("\\n".join(rows))
    ...     dtspms.read(path, stacks=2).labels
    ('Yard', 'Mill', 'Kiln')
    """
    container = {"stacks": stacks, "capacity": capacity, "goal": goal}
    options: dict[str, Any] = {"rounded": rounded, "columns": columns, "degrees": degrees}
    return read_with_account(pickup, delivery, container, orders=orders, key=key, depot=depot, **options)[0]


def read_with_account(
    pickup: PathLike,
    delivery: PathLike | None,
    container: dict[str, Any],
    *,
    orders: int | None,
    key: str | None,
    depot: Hashable,
    needs_stacks: bool = False,
    **options: Any,
) -> tuple[Instance, str]:
    """The instance of ``read``, and one line on what was read."""
    container = {name: value for name, value in container.items() if value is not None}
    one_file = delivery is None or _same_file(pickup, delivery)
    requests = _requests(one_source=one_file, **options)
    with naming(pickup):
        lines = _lines(pickup, orders, requests[0])
        if delivery is None and _is_json(lines):
            return _from_saved(store.parse(lines, only_instance=True), container, orders, depot)
        first = second = _file_city(pickup, lines, requests[0])
        if one_file and first.has_other_city:
            second = _file_city(pickup, lines, requests[1])
        elif delivery is None:
            raise ValueError(ONE_CITY.format("file"))
    if delivery is not None and not one_file:
        with naming(delivery):
            second = _file_city(delivery, _lines(delivery, orders, requests[1]), requests[1])
    if needs_stacks and "stacks" not in container:
        raise ValueError("--stacks is required: the files do not say how many there are")
    with naming(pickup if one_file else f"{pickup} and {delivery}"):
        pairing = pair(first, second, orders, depot, key, same_rows=one_file)
        instance = _instance(first, second, pairing, container)
    return instance, _account(instance, first, second, pairing, one_file=one_file)


def _same_file(first: PathLike, second: PathLike) -> bool:
    return os.path.realpath(first) == os.path.realpath(second)


def _requests(*, one_source: bool, rounded: bool, columns: Sequence[str] | None, degrees: bool) -> list[Request]:
    columns = columns.split(",") if isinstance(columns, str) else columns
    names = [] if columns is None else [str(name).strip() for name in columns]
    if len(names) not in (0, 2, 3, 4):
        raise ValueError(f"columns needs two names, four for both cities, or three for a list; got {names}")
    return [Request(side, one_source, rounded, names, degrees) for side in SIDES]


def _lines(path: PathLike, orders: int | None, request: Request) -> list[str]:
    """The lines of a file, once a pass that keeps none of them has shown that they are not too many."""
    path = os.path.expanduser(path)
    if os.path.isfile(path):  # a pipe can be read only once
        stream: Any = stream_lines(path)
        with closing(stream):
            head = list(islice(stream, TITLE_ROWS))
            if tsplib.is_tsplib(head) and orders is None:
                tsplib.require_small(head)
            elif not tsplib.is_tsplib(head) and not _is_json(head):
                rows = require_few_lines(chain(head, stream), any_number_of_points=orders is not None)
                if rows > SAMPLE_ROWS and orders is None:
                    _require_few_points(path, request)
    return read_lines(path)


def _require_few_points(path: PathLike, request: Request) -> None:
    """Only a list of distances may have so many rows. The first of them show whether they are points."""
    stream: Any = stream_lines(path)
    with closing(stream):
        sample = list(islice(filter(None, stream), SAMPLE_ROWS))
    try:
        with warnings.catch_warnings(action="ignore"):
            city = tables.parse(sample, request)
    except ValueError:  # as for a part of a list
        return
    if city.points is not None and len(city) > MAX_ORDERS + 1:
        advice = "orders=N (--orders N) reads the first of them"
        raise TooLargeError(f"its points are over the limit of {MAX_ORDERS} orders; {advice}")


def _is_json(lines: list[str]) -> bool:
    start = next((line.strip() for line in lines if line.strip()), "")
    return start.startswith(("{", "[[", "[{")) or start == "["


def _file_city(path: PathLike, lines: list[str], request: Request) -> City:
    if _is_json(lines):
        store.parse(lines)  # refuses the JSON of other programs, with that cause
        raise ValueError("a saved instance holds both cities, so give it alone")
    if tsplib.is_tsplib(lines) or str(path).lower().removesuffix(".gz").endswith((".tsp", ".atsp")):
        if request.degrees:
            raise ValueError("degrees is for CSV: a TSPLIB file says itself how to measure")
        return tsplib.parse(lines)
    return tables.parse(lines, request)


def _from_saved(saved: Instance, given: dict[str, Any], orders: int | None, depot: Hashable) -> tuple[Instance, str]:
    points, ids = saved.coordinates or (None, None), Column("", saved.labels or range(saved.n + 1))
    cities = [
        City(getattr(saved, side), each, columns=[ids], form="a saved instance", sorts_by_id=False)
        for side, each in zip(SIDES, points)
    ]
    pairing = pair(cities[0], cities[1], orders, depot, None, same_rows=True)
    same_load = given.get("stacks", saved.stacks) == saved.stacks and orders in (None, saved.n)
    fields: dict[str, Any] = {
        "stacks": saved.stacks,
        "goal": saved.goal,
        "capacity": saved.capacity if same_load else None,
    }
    fields["places"] = [[names[row] for row in pairing.there] for names in saved.places] if saved.places else None
    instance = _instance(cities[0], cities[1], pairing, fields | given)
    return instance, _account(instance, cities[0], cities[1], pairing, one_file=True)


def _instance(pickup: City, delivery: City, pairing: Pairing, fields: dict[str, Any]) -> Instance:
    (first, first_points), (second, second_points) = pickup.take(pairing.there), delivery.take(pairing.back)
    points = None if first_points is None or second_points is None else (first_points, second_points)
    found: dict[str, Any] = {"coordinates": points, **labels_of(pickup, delivery, pairing)}
    instance = Instance(first, second, **found | fields)
    for warning in dict.fromkeys([*pickup.warnings, *delivery.warnings]):
        warn(warning)
    return instance


def _account(instance: Instance, pickup: City, delivery: City, pairing: Pairing, *, one_file: bool) -> str:
    row, cities = pairing.there[0], (pickup, delivery)
    name = (instance.labels or [""])[0]
    depot = repr(name) if name else f"in row {row + 1} of the data"
    if pickup.measure and pickup.points is not None:
        point = pickup.points[row][::-1] if pickup.measure.in_degrees else pickup.points[row]  # latitude first
        depot += f" at ({', '.join(f'{value:.10g}' for value in point)})"
    paired = pairing.match or ("row (one file)" if one_file else "position")
    measures = " and ".join(dict.fromkeys(city.measure.words if city.measure else "as given" for city in cities))
    forms = " and ".join(dict.fromkeys(city.form for city in cities))
    return f"read {instance.n} orders; depot {depot}; paired by {paired}; distances: {measures}, from {forms}"


def from_frames(
    pickup: Any,
    delivery: Any = None,
    *,
    depot: Hashable = None,
    rounded: bool = False,
    key: str | None = None,
    columns: Sequence[str] | None = None,
    degrees: bool = False,
    **container: Unpack[Container],
) -> Instance:
    """An instance from pandas frames.

    Vertices are numbered in the order of the pickup frame's rows, with the depot moved to the front.

    Parameters
    ----------
    pickup : pandas.DataFrame
        A matrix, a table of points, or a list with the columns from, to and distance; or the points of both cities.
    delivery : pandas.DataFrame, optional
        The same for the delivery city. Its rows are paired as by `read`, with the index as one more column.
    depot : label, optional
        The depot's row; by default the first.
    rounded, key, columns, degrees
        As for `read`.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance

    Examples
    --------
    >>> import dtspms
    >>> import pandas as pd
    >>> sites = pd.DataFrame({"x": [0, 3, 3], "y": [0, 4, 0]}, index=["Yard", "Mill", "Kiln"])
    >>> dtspms.from_frames(sites, sites, rounded=True).pickup.tolist()
    [[0, 5, 3], [5, 0, 4], [3, 4, 0]]
    """
    one_frame = delivery is None or delivery is pickup
    requests = _requests(one_source=one_frame, rounded=rounded, columns=columns, degrees=degrees)
    first = frame_city(pickup, requests[0])
    if delivery is None and not first.has_other_city:
        raise ValueError(ONE_CITY.format("frame"))
    second = frame_city(pickup if one_frame else delivery, requests[1])
    return _instance(first, second, pair(first, second, None, depot, key, same_rows=one_frame), {**container})


def from_graphs(
    pickup: Any,
    delivery: Any,
    *,
    stops: Any = None,
    depot: Hashable = None,
    weight: str = "weight",
    **container: Unpack[Container],
) -> Instance:
    """An instance from two networkx graphs: road networks with ``stops``, or else complete graphs.

    Parameters
    ----------
    pickup, delivery : networkx.Graph
        Road networks may be sparse or directed, and have parallel edges. Their distances are shortest paths, and the
        nodes' attributes ``x`` and ``y``, or ``pos``, place the stops in pictures. Complete graphs must have the
        same nodes, which are numbered in the pickup graph's order, or by value if they are 0…n.
    stops : sequence of pairs, optional
        For each vertex, its node in the pickup graph and its node in the delivery graph. The depots come first.
    depot : node, optional
        In complete graphs, the node that is moved to the front; by default the first.
    weight : str
        The attribute that holds an edge's length.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance

    Examples
    --------
    >>> import dtspms
    >>> import networkx as nx
    >>> road = nx.Graph([("Yard", "Fork", {"km": 2}), ("Fork", "Mill", {"km": 4})])
    >>> dtspms.from_graphs(road, road, stops=[("Yard", "Yard"), ("Mill", "Fork")], weight="km").pickup.tolist()
    [[0, 6], [6, 0]]
    """
    if not all(hasattr(graph, "is_multigraph") for graph in (pickup, delivery)):
        raise ValueError("from_graphs needs two networkx graphs")
    if stops is not None:
        if depot is not None:
            raise ValueError("with stops= the first pair is the depot, so leave out depot=")
        return road_instance(pickup, delivery, stops, weight, {**container})
    nodes = list(pickup)
    if odd := set(nodes) ^ set(delivery):
        raise ValueError(f"the graphs differ in their nodes: only one has {min(odd, key=repr)!r}. {ROADS}")
    try:
        require_orders(len(nodes) - 1)
    except TooLargeError as error:
        raise TooLargeError(f"{error}. {ROADS}") from None
    if set(nodes) == set(range(len(nodes))):
        nodes.sort()
    cities = []
    for name, graph in (("pickup", pickup), ("delivery", delivery)):
        if graph.is_multigraph():
            raise ValueError(f"the {name} graph is a multigraph: keep one edge between two nodes. {ROADS}")
        matrix = np.zeros((len(nodes), len(nodes)), dtype=object)
        for i, j in zip(*np.nonzero(off_diagonal(len(nodes)))):
            u, v = nodes[i], nodes[j]
            if not graph.has_edge(u, v):
                raise ValueError(f"the {name} graph is not complete: it has no edge {u!r}–{v!r}. {ROADS}")
            matrix[i, j] = edge_length(graph[u][v], weight, f"the {name} edge {u!r}–{v!r}")
        cities.append(City(matrix, columns=[Column("node", nodes)], sorts_by_id=False))
    pairing = pair(cities[0], cities[1], None, depot, None, same_rows=True)
    return _instance(cities[0], cities[1], pairing, {**container})
