"""A city from a list with a row for each pair of places: from, to and distance."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ...problem.limits import require_orders
from ..cities import City
from ..text import TITLE_ROWS, LineError, not_understood
from .cells import Row, is_numeric, number_reader, rectangle
from .columns import Column, canonical, side_of
from .matrices import heads_matrix, matrix_city
from .points import find_columns

ROADS = 'For roads, dtspms.from_graphs(..., stops=...) takes the shortest paths: see "Roads" in docs/files.md'
# The header, the body, and the columns: from, to, and the distance if the caller has named it.
Layout = tuple[Row | None, list[Row], list[int]]


def _layout_by_header(rows: list[Row], named: Sequence[str]) -> Layout | None:
    """A header has the three columns that the caller has ``named``, or words for from and to."""
    for top, row in enumerate(rows[: min(TITLE_ROWS, len(rows) - 1)]):
        body, sides = rows[top + 1 :], [side_of(name) for name in row.cells]
        if len(named) == 3 and (places := find_columns(row.cells, named)):
            return row, body, places
        if not named and len(body[0].cells) == len(sides) > 2 and "pickup" in sides and "delivery" in sides:
            ends = [sides.index("pickup"), sides.index("delivery")]
            is_square = len(body) <= len(sides) and is_numeric(body[0].cells[ends[1]]) and len(sides) > 3
            if not is_square and not heads_matrix(row, body):
                return row, body, ends
    return None


def _layout_by_repeats(rows: list[Row]) -> Layout | None:
    """There are three columns, and the first repeats its places."""
    first = next((i for i, row in enumerate(rows[:TITLE_ROWS]) if any(map(is_numeric, row.cells[2:]))), None)
    if first is None:
        return None
    header, body = rows[first - 1] if first and sum(map(bool, rows[first - 1].cells)) > 2 else None, rows[first:]
    names = header.cells if header else []
    start = 1 if len(names) == 4 and not names[0] else 0  # after the index that pandas writes
    if any(len(row.cells) != start + 3 for row in body[:50]):
        return None
    tails, heads = ([row.cells[i] for row in body[:5000] if len(row.cells) > i] for i in (start, start + 1))
    is_small_matrix = len(body) < 5 and any(map(is_numeric, tails + heads))
    repeats = len(set(tails)) < len(tails) and any(map(is_numeric, tails)) == any(map(is_numeric, heads))
    sides = [side_of(name) for name in names[start : start + 2]]
    ends = [start + 1, start] if sides in (["delivery", None], [None, "pickup"]) else [start, start + 1]
    return (header, body, ends) if repeats and not is_small_matrix else None


def pair_list(rows: list[Row], named: Sequence[str], separator: str) -> City | None:
    """The city, if each row has two places and their distance. A list with each pair only once is symmetric."""
    layout = _layout_by_header(rows, named) or (None if named else _layout_by_repeats(rows))
    if layout is None:
        return None
    header, body, (tail, head, *named_distance) = layout
    body = rectangle(body, len((header or body[0]).cells))
    names: dict[str, str] = {}
    for _, cells in body:
        for name in cells[tail], cells[head]:
            names.setdefault(canonical(name), name)
    size = len(names)
    is_far_from_complete, could_be_roads = 4 * len(body) < size * (size - 1), len(body) >= size - 1
    if not named and is_far_from_complete and not could_be_roads:  # then these are no pairs of places
        return None
    arcs = [(canonical(cells[tail]), canonical(cells[head])) for _, cells in body]
    if nameless := [row.line for row, arc in zip(body, arcs) if not all(arc)]:
        raise not_understood(nameless[0], "this row of a list names no origin or no destination")
    each_pair_once = _require_complete({(u, v) for u, v in arcs if u != v}, names)
    require_orders(size - 1)
    value = named_distance[0] if named_distance else _distance_column(header, body, {tail, head})
    read = number_reader(((line, cells[value]) for line, cells in body), separator)
    given: dict[tuple[str, str], object] = {}
    for (line, cells), arc in zip(body, arcs):
        if arc[0] == arc[1]:
            continue
        distance = read(line, cells[value], distance=True)
        if given.setdefault(arc, distance) != distance:
            raise LineError(line, f"there is already another distance from {cells[tail]!r} to {cells[head]!r}")
    matrix = np.array([[given.get((u, v), given.get((v, u), 0)) for v in names] for u in names], dtype=object)
    return matrix_city(matrix, list(names.values()), "a list, the same both ways" if each_pair_once else "a list")


def _distance_column(header: Row | None, body: list[Row], ends: set[int]) -> int:
    numeric = {i for _, cells in body[:50] for i, cell in enumerate(cells) if is_numeric(cell)} - ends
    places = [i for i in numeric if not header or (header.cells[i] and not Column(header.cells[i], ()).is_id)]
    if len(places) != 1:
        advice = "name the columns from, to and distance with columns= (--columns)"
        raise LineError(body[0].line, f"this list has {len(places)} columns that could be the distance: {advice}")
    return places[0]


def _require_complete(arcs: set[tuple[str, str]], names: dict[str, str]) -> bool:
    """Refuse a list that lacks a pair of places. Returns whether it has each pair in one direction only."""
    each_pair_once = not any((v, u) in arcs for u, v in arcs)
    for u, v in permutations(names, 2):
        if (u, v) not in arcs and not (each_pair_once and (v, u) in arcs):
            cause = f"the list is not complete: it has no distance from {names[u]!r} to {names[v]!r}"
            raise ValueError(f"{cause}, and needs every pair, either once or in both directions. {ROADS}")
    return each_pair_once
