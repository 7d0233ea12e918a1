"""A city from a list with a row for each pair of places: from, to and distance."""

from collections.abc import Sequence

import numpy as np

from ...problem.labelled import canonical
from ...problem.limits import TooLargeError, require_orders
from ..cities import City
from ..columns import find_columns, side_of
from ..numbers import is_numeric
from ..options import Options
from ..text import MAX_ROWS
from .matrices import distances_city
from .table import Table, not_understood

ROADS = 'For roads, dtspms.from_graphs(..., stops=...) takes the shortest paths: see "Roads" in docs/files.md'


def ends_by_header(headers: Sequence[str], options: Options) -> list[int] | None:
    """The columns from and to, and that of the distance if the caller names it."""
    if options.names:
        return find_columns(headers, options.names) if len(options.names) == 3 else None
    sides = [side_of(header) for header in headers]
    return [sides.index("pickup"), sides.index("delivery")] if {"pickup", "delivery"} <= set(sides) else None


def ends_by_repeats(table: Table) -> list[int] | None:
    """The first two of three columns, if they hold the same places over and over."""
    start = len(table.headers) - 3  # after the index that pandas writes
    has_index = table.is_users_frame or (not table.headers[0] and any(table.headers))
    if start != has_index:
        return None
    tails, heads = table.column(start), table.column(start + 1)
    places = len({*tails.keys, *heads.keys})
    is_small_matrix = len(table) < 5 and not tails.is_text
    repeats = len(tails.row_of) < len(table) and places <= len(table) + 1
    if is_small_matrix or not repeats or tails.is_text != heads.is_text:
        return None
    is_reversed = side_of(tails.name) == "delivery" or side_of(heads.name) == "pickup"
    return [start + 1, start] if is_reversed else [start, start + 1]


def list_city(table: Table, places: list[int], options: Options) -> City:
    if len(table) > MAX_ROWS:
        raise TooLargeError(f"the list is over the limit of {MAX_ROWS} rows")
    arcs = list(zip(table.column(places[0]).values, table.column(places[1]).values))
    names: dict[str, object] = {}
    for arc in arcs:
        for name in arc:
            names.setdefault(canonical(name), name)
    if "" in names:
        raise not_understood("a row of this list names no origin or no destination")
    size = len(names)
    if 2 * len(table) < size * (size - 1):
        raise ValueError(f"the list is not complete: its {size} places need a distance for every pair. {ROADS}")
    require_orders(size - 1)

    distances = table.numbers(places[2:] or _distance_column(table, places), options, blanks=True).ravel().tolist()
    vertex = {key: number for number, key in enumerate(names)}
    matrix = np.full((size, size), None)
    for row, (tail, head) in enumerate(arcs):
        u, v = vertex[canonical(tail)], vertex[canonical(head)]
        if u != v and matrix[u, v] not in (None, distances[row]):
            raise table.fault(row, f"there is already another distance from {tail!r} to {head!r}")
        matrix[u, v] = distances[row]
    city = distances_city(matrix, list(names.values()), "a list", options)
    # In a list that is sorted by destination, the first origin is the second place of the matrix that it was made from.
    if len(arcs) > 1 and arcs[0][0] != arcs[0][1] == arcs[1][1] and not city.id_column():
        city.possible_depots = [1]
    return city


def _distance_column(table: Table, ends: list[int]) -> list[int]:
    others = {place: table.column(place) for place in range(table.is_users_frame, len(table.headers))}
    places = []
    for place, column in others.items():
        is_id = column.is_id or (place == 0 and not column.name)
        if place not in ends and not is_id and any(map(is_numeric, column.values[:50])):
            places.append(place)
    if len(places) != 1:
        advice = "name the columns from, to and distance with columns= (--columns)"
        raise ValueError(f"this list has {len(places)} columns that could be the distance: {advice}")
    return places
