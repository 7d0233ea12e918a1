"""A city from a square table of distances."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...problem.distances import Array
from ...problem.labelled import canonical, frame_matrix, is_lost_point, rows_are_destinations, vertex_labels
from ...problem.limits import require_orders
from ...support.numeric import off_diagonal
from ..cities import City, without_zero_triangle
from ..columns import Column
from ..numbers import is_numeric
from ..options import Options
from .table import Table


class Square(NamedTuple):
    """The columns of a table that could be a matrix, its row labels, and what speaks for that reading."""

    places: Sequence[int]
    labels: Column | None
    is_named: bool = False  # the header repeats the row labels
    has_even_diagonal: bool = False


def square_in(table: Table) -> Square | None:
    """The columns whose headers are the names in some other column; or else all columns, after any row labels."""
    height, width = table.frame.shape
    start = width - height
    if start < table.is_users_frame:
        return None
    headers = Column("", table.headers).row_of
    for place in range(width if start else 0):
        if place and is_numeric(table.frame.iat[0, place]):
            continue
        labels = table.column(place)
        places = sorted(headers[key] for key in labels.row_of if key in headers)
        if len(places) == height:
            # A column of numbers that has no row is a sign of a lost row, and must not be dropped.
            others = set(range(table.is_users_frame, width)) - {place, *places}
            if not any(is_numeric(cell) for other in others for cell in table.column(other).values):
                return Square(places, labels, is_named=True)
    if start > 1:
        return None
    diagonal = {canonical(table.frame.iat[row, start + row]) for row in range(height)}
    return Square(range(start, width), table.column(0) if start else None, has_even_diagonal=len(diagonal) == 1)


def matrix_city(table: Table, square: Square, options: Options) -> City:
    import pandas as pd

    require_orders(len(table) - 1)
    if table.is_users_frame and not options.header and is_lost_point(table.frame.columns[:1]):
        advice = "if it is the depot's row, read the file with header=None, and otherwise give header=True"
        raise ValueError(f"the header of the matrix begins with the number {table.headers[0]}: {advice}")
    frame = pd.DataFrame(table.numbers(square.places, options, blanks=True))
    if square.labels:
        table.require_places(square.labels, unique=True)
        frame.index = frame.columns = pd.Index(square.labels.values, name=square.labels.name, tupleize_cols=False)
    headers = [table.headers[place] for place in square.places]
    frame.columns = headers if any(headers) else list(frame.columns)
    if not options.matrix and any(rows_are_destinations(cells[0]) for cells in table.title[:-1]):
        frame.index.name = "to from"  # above the header, it may speak of the rows or of the columns
    labels = vertex_labels(frame)
    matrix = frame_matrix(frame, options.matrix).to_numpy()

    # A table that lost a row can pass for a smaller one with labels, but its diagonal gives it away.
    diagonal = pd.Series(matrix.diagonal()).fillna(0)
    if diagonal.nunique() > 1 and not (table.is_users_frame and square.is_named and len(table) > 2):
        cause = "this table would be a square matrix, but its diagonal is not 0, blank or one filler value"
        cause += ". If it holds points, name their columns with columns= (--columns)"
        raise table.fault(int((diagonal != diagonal[0]).argmax()), cause)
    return distances_city(matrix, labels, "a matrix", options)


def distances_city(matrix: Array, labels: list[object], form: str, options: Options) -> City:
    """The city of a matrix with NaN or None where no distance is given. If no pair has two, each holds both ways."""
    import pandas as pd

    apart = off_diagonal(len(matrix))
    matrix = np.where(apart, matrix, 0)
    missing = pd.isna(matrix)
    is_mirrored = (missing | missing.T)[apart].all()
    if is_mirrored:
        matrix = np.where(missing, matrix.T, matrix)
    for u, v in np.argwhere(pd.isna(matrix)):
        cause = f"there is no distance from {labels[u]!r} to {labels[v]!r}"
        raise ValueError(f"{cause}: {form} needs every pair, either once or in both directions")
    for u, v in np.argwhere(matrix < 0):
        raise ValueError(f"the distance {matrix[u, v]} from {labels[u]!r} to {labels[v]!r} is negative")
    if is_mirrored:
        form += ", the same both ways"
    return City(without_zero_triangle(matrix, options), columns=[Column("", labels)] if any(labels) else [], form=form)
