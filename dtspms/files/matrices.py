"""A city from a table of distances: a square, a triangle, or a list with a row for each pair of places."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations, product

import numpy as np

from ..problem.distances import Array
from ..problem.labelled import rows_are_destinations
from ..problem.limits import require_orders
from .cells import FILLERS, TITLE_ROWS, Row, is_numeric, is_zero, number_reader, rectangle, require_labels
from .cities import City
from .columns import Column, canonical, counts, side_of, words_of
from .points import find_columns
from .text import LineError, not_understood

ROADS = 'For a network of roads, give its shortest paths to dtspms.from_graphs: see "Roads" in docs/files.md'


def has_labels(header: Row, body: list[Row]) -> bool:
    """Whether the header names the rows too."""
    ours, theirs = header.cells[-len(body) :], [row.cells[0] for row in body]
    return 1 < len(body) == len(ours) and sorted(map(canonical, ours)) == sorted(map(canonical, theirs))


def heads_matrix(header: Row, body: list[Row]) -> bool:
    """Whether words such as X, Y, Start and End in this header are only the names of places."""
    skip = int(bool(body) and not is_numeric(body[0].cells[0]))
    diagonal = (row.cells[i : i + 1] for i, row in enumerate(body, skip))
    has_ids = Column(header.cells[0], ()).is_id or header.cells[0].lower() == "index"
    return has_labels(header, body) or (len(body) > 2 and not has_ids and all(cell == ["0"] for cell in diagonal))


def _city(matrix: Array, labels: Sequence[str] | None, form: str) -> City:
    return City(matrix, columns=[Column("", labels or ())] if any(labels or ()) else [], form=form)


def named_matrix(rows: list[Row], separator: str) -> City | None:
    """The city, if a header repeats the names in some column. Columns of other text are ignored."""
    for top, header in enumerate(rows[: min(TITLE_ROWS, len(rows) - 2)]):
        body, width = rows[top + 1 :], len(header.cells)
        if width <= len(body) or any(len(row.cells) != width for row in body):
            continue
        names = Column("", header.cells)
        for place in (i for i, cell in enumerate(body[0].cells) if cell and not is_numeric(cell)):
            labels = Column("", [row.cells[place] for row in body])
            if not labels.is_text or len(labels.row_of.keys() & names.row_of.keys()) < len(body):
                continue
            kept = [place, *(names.row_of[key] for key in labels.keys)]
            # A column of numbers that has no row is a sign of a lost row, and must not be dropped.
            if not any(is_numeric(row.cells[i]) for i in set(range(width)) - set(kept) for row in body):
                header, *body = (Row(line, [cells[i] for i in kept]) for line, cells in (header, *body))
                return square(header, body, 1, separator)
    return None


def square(header: Row | None, rows: list[Row], skip: int, separator: str) -> City:
    """``skip`` is 1 if the rows begin with a label."""
    require_orders(len(rows) - 1)
    labels = require_labels(rows, 0, unique=True) if skip else None
    columns = list(range(skip, skip + len(rows)))
    if labels and header and has_labels(header, rows):
        ours, theirs = Column("", labels), Column("", header.cells[-len(rows) :])
        columns = [skip + theirs.row_of[key] for key in ours.keys] if ours.row_of.keys() == {*theirs.keys} else columns
    read = number_reader(((line, cell) for line, cells in rows for cell in cells[skip:]), separator)
    matrix = np.zeros((len(rows), len(rows)), dtype=object)

    def is_blank(pairs: Iterable[tuple[int, int]]) -> bool:
        return len(rows) > 2 and all(rows[i].cells[columns[j]].lower() in FILLERS for i, j in pairs)

    no_upper = is_blank(combinations(range(len(rows)), 2))
    no_lower = is_blank((j, i) for i, j in combinations(range(len(rows)), 2))
    for i, j in product(range(len(rows)), repeat=2):
        row, column = (j, i) if (no_upper if i < j else no_lower) else (i, j)
        line, cell = rows[row].line, rows[row].cells[columns[column]]
        if i != j and not cell:
            raise LineError(line, "a cell is empty: a matrix needs every distance, or those of one triangle")
        if i != j or cell.lower() not in FILLERS:
            matrix[i, j] = read(line, cell, distance=i != j)
    # A table that lost a row can pass for a smaller one with labels, but its diagonal gives it away.
    if (uneven := np.flatnonzero(matrix.diagonal() != matrix[0, 0])).size:
        cause = "this table would be a square matrix, but its diagonal is not 0, blank or one filler value"
        raise LineError(rows[uneven[0]].line, cause)
    np.fill_diagonal(matrix, 0)
    if header and not skip and len(header.cells) == len(rows):
        labels = header.cells
    elif header and labels and counts(labels) and len(header.cells) >= len(rows) and not has_labels(header, rows):
        names = Column("", header.cells[-len(rows) :])
        # The rows are only numbered, as pandas and R do it. R's V1, V2, … name nothing either.
        if Column("", labels).sorted_rows() == list(range(len(rows))) and len(names.row_of) == len(rows):
            labels = labels if all(re.fullmatch(r"v\d+", key) for key in names.keys) else list(names.values)
    corner = header.cells[0] if skip and header and len(header.cells) > len(rows) else ""
    if rows_are_destinations(corner):
        return _city(matrix.T, labels, "a matrix whose rows are destinations")
    city = _city(matrix, labels, "a triangle" if no_upper or no_lower else "a matrix")
    directions = [word for word in words_of(corner) if word in ("from", "to")]
    if directions == ["to", "from"] and (matrix != matrix.T).any():
        city.doubts.append(f"the rows under {corner!r} are taken for origins: write to\\from there if they are not")
    return city


def triangle(rows: list[Row], separator: str) -> City | None:
    """The symmetric city, if the rows hold 1, 2, 3, … numbers, or …, 3, 2, 1, with or without the diagonal."""
    for top in range(min(TITLE_ROWS, len(rows) - 2)):
        header, body = rows[top - 1] if top else None, rows[top:]
        first = [row.cells[0] for row in body]
        are_names = not any(map(is_numeric, first))
        in_header = header is not None and len(set(first) - set(header.cells)) <= 1 < len(set(first))
        for skip in (1,) if are_names else (1, 0) if in_header or counts(first) else (0,):
            if city := _triangle(header, body, skip, separator, sure_of_labels=are_names or in_header):
                return city
        # Only a title or a header may stand above the triangle, and a header's numbers are ids.
        numbers = list(filter(is_numeric, body[0].cells))
        if len(numbers) > 1 and not (counts(numbers) or has_labels(body[0], body[1:])):
            break
        if header and sum(map(is_numeric, header.cells)) > 1:
            break
    return None


def _triangle(header: Row | None, body: list[Row], skip: int, separator: str, sure_of_labels: bool) -> City | None:
    runs: list[list[str]] = []
    for row in body:
        filled = [i for i, cell in enumerate(row.cells[skip:], skip) if cell.lower() not in FILLERS]
        runs.append(row.cells[filled[0] : filled[-1] + 1] if filled else [])
        if len(runs) > 1 and abs(len(runs[-1]) - len(runs[-2])) != 1:
            return None
    lower = len(runs[0]) < len(runs[-1])
    rising = runs if lower else runs[::-1]
    if [len(run) for run in rising] not in (list(range(len(runs))), list(range(1, len(runs) + 1))):
        return None
    if not all(is_numeric(run[0]) or is_numeric(run[-1]) for run in runs if run):
        return None
    has_diagonal = all(is_zero(run[-1 if lower else 0]) for run in runs if run)
    if has_diagonal and not rising[0]:  # the row with no number is a title
        return None
    size = len(rising[-1]) + (not has_diagonal)
    require_orders(size - 1)
    if skip and not sure_of_labels and not has_diagonal:
        raise LineError(body[0].line, "ambiguous: does this triangle begin with ids? Write 0 on the diagonal")
    labels = _triangle_labels(header, body, skip, size, lower, separator)
    read = number_reader(((row.line, cell) for row, run in zip(body, runs) for cell in run), separator)
    matrix = np.zeros((size, size), dtype=object)
    for i, (row, run) in enumerate(zip(body, runs), size - len(body) if lower else 0):
        for j, cell in enumerate(run, 0 if lower else size - len(run)):
            matrix[i, j] = matrix[j, i] = read(row.line, cell, distance=True)
    return _city(matrix, labels, "a triangle")


def _triangle_labels(
    header: Row | None, body: list[Row], skip: int, size: int, lower: bool, separator: str
) -> list[str] | None:
    """A triangle without its diagonal may lack one row and one column, and has that label in the header alone."""
    above = [cell for cell in header.cells if cell] if header else []
    if not skip or not any(row.cells[0] for row in body):
        if len(above) > size and separator != " ":  # between spaces, these may be the words of a title
            raise LineError(body[-1].line, f"the header names {len(above)} places, the rows {size}: is it truncated?")
        return above if len(above) == size else None
    labels = require_labels(body, 0, unique=True)
    if not set(above) & set(labels):
        above = []
    above = above[bool(header and header.cells[0] and header.cells[0] not in labels and len(above) >= size) :]
    if len(labels) < size:
        labels = [*(above[:1] or [""]), *labels] if lower else [*labels, *(above[-1:] or [""])]
    if len(above) > size:
        raise LineError(body[-1].line, f"the header names {len(above)} places, the rows {size}: is it truncated?")
    if [name for name in above if name in labels] != [name for name in labels if name in above]:
        raise LineError(body[0].line, "a triangle needs its rows in the order of its columns")
    return labels


def list_layout(rows: list[Row], named: Sequence[str]) -> tuple[Row | None, list[Row], list[int]] | None:
    """The header, the body and the columns from and to, if the rows may be a list of distances."""
    for top, row in enumerate(rows[: min(TITLE_ROWS, len(rows) - 1)]):
        body, sides = rows[top + 1 :], [side_of(name) for name in row.cells]
        if len(named) == 3 and (places := find_columns(row.cells, named)):
            return row, body, places
        if not named and len(body[0].cells) == len(sides) > 2 and "pickup" in sides and "delivery" in sides:
            ends = [sides.index("pickup"), sides.index("delivery")]
            is_square = len(body) <= len(sides) and is_numeric(body[0].cells[ends[1]]) and len(sides) > 3
            if not is_square and not heads_matrix(row, body):
                return row, body, ends
    first = next((i for i, row in enumerate(rows[:TITLE_ROWS]) if any(map(is_numeric, row.cells[2:]))), None)
    if named or first is None:
        return None
    header, body = rows[first - 1] if first and sum(map(bool, rows[first - 1].cells)) > 2 else None, rows[first:]
    names = header.cells if header else []
    start = int(bool(names) and not names[0] and len(names) == 4)  # after the index that pandas writes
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
    if not (layout := list_layout(rows, named)):
        return None
    header, body, (tail, head, *value) = layout
    body = rectangle(body, len((header or body[0]).cells))
    names: dict[str, str] = {}
    for _, cells in body:
        for name in cells[tail], cells[head]:
            names.setdefault(canonical(name), name)
    size = len(names)
    # So few rows are no complete list. Nor can they be roads that join the places, if they are fewer than a tree's.
    if not named and 4 * len(body) < size * (size - 1) and len(body) < size - 1:
        return None
    arcs = [(canonical(cells[tail]), canonical(cells[head])) for _, cells in body]
    if nameless := [row.line for row, arc in zip(body, arcs) if not all(arc)]:
        raise not_understood(nameless[0], "this row of a list names no origin or no destination")
    each_pair_once = _require_complete({(u, v) for u, v in arcs if u != v}, names)
    require_orders(size - 1)
    numeric = {i for _, cells in body[:50] for i, cell in enumerate(cells) if is_numeric(cell)}
    others = sorted(numeric - {tail, head})
    value = value or [i for i in others if not header or (header.cells[i] and not Column(header.cells[i], ()).is_id)]
    if len(value) != 1:
        advice = "name the columns from, to and distance with columns= (--columns)"
        raise LineError(body[0].line, f"this list has {len(value)} columns that could be the distance: {advice}")
    read = number_reader(((line, cells[value[0]]) for line, cells in body), separator)
    given: dict[tuple[str, str], object] = {}
    for (line, cells), arc in zip(body, arcs):
        if arc[0] == arc[1]:
            continue
        distance = read(line, cells[value[0]], distance=True)
        if given.setdefault(arc, distance) != distance:
            raise LineError(line, f"there is already another distance from {cells[tail]!r} to {cells[head]!r}")
    matrix = np.array([[given.get((u, v), given.get((v, u), 0)) for v in names] for u in names], dtype=object)
    return _city(matrix, list(names.values()), f"a list{', the same both ways' * each_pair_once}")


def _require_complete(arcs: set[tuple[str, str]], names: dict[str, str]) -> bool:
    """Refuse a list that lacks a pair of places. Returns whether it has each pair in one direction only."""
    each_pair_once = not any((v, u) in arcs for u, v in arcs)
    for u, v in permutations(names, 2):
        if (u, v) not in arcs and not (each_pair_once and (v, u) in arcs):
            cause = f"the list is not complete: it has no distance from {names[u]!r} to {names[v]!r}"
            raise ValueError(f"{cause}, and needs every pair, either once or in both directions. {ROADS}")
    return each_pair_once
