"""A city from a square table of distances."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations, product

import numpy as np

from ...problem.distances import Array
from ...problem.labelled import rows_are_destinations
from ...problem.limits import require_orders
from ..cities import City
from ..text import TITLE_ROWS, LineError
from .cells import FILLERS, Row, is_numeric, number_reader, require_labels
from .columns import Column, canonical, is_numbering, words_of


def has_labels(header: Row, body: list[Row]) -> bool:
    """Whether the header names the rows too."""
    above, beside = header.cells[-len(body) :], [row.cells[0] for row in body]
    return len(body) > 1 and sorted(map(canonical, above)) == sorted(map(canonical, beside))


def heads_matrix(header: Row, body: list[Row]) -> bool:
    """Whether words such as X, Y, Start and End in this header are only the names of places."""
    skip = int(bool(body) and not is_numeric(body[0].cells[0]))
    diagonal = (row.cells[i : i + 1] for i, row in enumerate(body, skip))
    has_ids = Column(header.cells[0], ()).is_id or header.cells[0].lower() == "index"
    return has_labels(header, body) or (len(body) > 2 and not has_ids and all(cell == ["0"] for cell in diagonal))


def matrix_city(matrix: Array, labels: Sequence[str] | None, form: str) -> City:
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
    if labels and header and has_labels(header, rows):  # the columns may stand in another order than the rows
        of_rows, of_columns = Column("", labels), Column("", header.cells[-len(rows) :])
        if of_rows.row_of.keys() == set(of_columns.keys):
            columns = [skip + of_columns.row_of[key] for key in of_rows.keys]
    read = number_reader(((line, cell) for line, cells in rows for cell in cells[skip:]), separator)
    matrix = np.zeros((len(rows), len(rows)), dtype=object)

    def is_blank(pairs: Iterable[tuple[int, int]]) -> bool:
        return len(rows) > 2 and all(rows[i].cells[columns[j]].lower() in FILLERS for i, j in pairs)

    no_upper = is_blank(combinations(range(len(rows)), 2))
    no_lower = is_blank((j, i) for i, j in combinations(range(len(rows)), 2))
    for i, j in product(range(len(rows)), repeat=2):
        is_mirrored = no_upper if i < j else no_lower
        row, column = (j, i) if is_mirrored else (i, j)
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
    labels = _better_labels(header, rows, labels) if header else labels
    corner = header.cells[0] if skip and header and len(header.cells) > len(rows) else ""
    if rows_are_destinations(corner):
        return matrix_city(matrix.T, labels, "a matrix whose rows are destinations")
    city = matrix_city(matrix, labels, "a triangle" if no_upper or no_lower else "a matrix")
    directions = [word for word in words_of(corner) if word in ("from", "to")]
    if directions == ["to", "from"] and (matrix != matrix.T).any():
        city.warnings.append(f"the rows under {corner!r} are taken for origins: write to\\from there if they are not")
    return city


def _better_labels(header: Row, rows: list[Row], labels: list[str] | None) -> list[str] | None:
    """The header's names, if the rows have no ``labels`` or are only numbered, as pandas and R do it."""
    if labels is None:
        return header.cells if len(header.cells) == len(rows) else None
    names = Column("", header.cells[-len(rows) :])
    only_numbered = is_numbering(labels) and Column("", labels).sorted_rows() == list(range(len(rows)))
    says_more = not has_labels(header, rows) and not all(re.fullmatch(r"v\d+", key) for key in names.keys)  # R's V1, …
    return list(names.values) if only_numbered and says_more and len(names.row_of) == len(rows) else labels
