"""A city from a pandas frame."""

from numbers import Number
from typing import Any

import numpy as np

from ..problem.distances import Array
from ..problem.labelled import frame_matrix, is_frame, is_square, lost_row_warning, vertex_labels
from ..problem.limits import TooLargeError, require_orders
from ..support.numeric import off_diagonal
from .cities import City
from .csv.cells import Row
from .csv.columns import Column, side_of
from .csv.lists import pair_list
from .csv.points import NAME_THEM, Request, named_axes, points_city, two_number_columns, unnamed_city
from .text import MAX_ROWS


def frame_city(frame: Any, request: Request) -> City:
    if not is_frame(frame):
        raise ValueError(f"{request.side} must be a DataFrame")
    if city := _list(frame, request):
        return city
    city = _city(frame, request)
    city.sorts_by_id = False
    return city


def _list(frame: Any, request: Request) -> City | None:
    """The city, if the caller or the headers say that each row holds two places and their distance."""
    names = [str(name) for name in frame.columns]
    has_ends = {"pickup", "delivery"} <= set(map(side_of, names)) and not named_axes(names, request)
    if not (len(request.columns) == 3 or (has_ends and not request.columns)) or is_square(frame):
        return None
    if len(frame) > MAX_ROWS:
        raise TooLargeError(f"the list is over the limit of {MAX_ROWS} rows")
    cells = [names, *frame.astype(object).where(frame.notna(), "").map(str).to_numpy().tolist()]
    return pair_list([Row(*each) for each in enumerate(cells, 1)], request.columns, ",")


def _city(frame: Any, request: Request) -> City:
    if not frame.index.is_unique:
        raise ValueError(f"{request.side} must be a DataFrame with distinct row labels")
    require_orders(len(frame) - 1)
    names, labels = [str(name) for name in frame.columns], list(frame.index)
    if sorted(names) == sorted(map(str, labels)):
        return _matrix(frame)
    pairs = named_axes(names, request)
    if is_square(frame) and not pairs and not request.columns:
        return _matrix(frame)

    def points(*places: int) -> Array:
        return frame.iloc[:, list(places)].to_numpy()

    cells = frame.astype(object).where(frame.notna(), "")
    table = [Column(name, list(cells.iloc[:, place])) for place, name in enumerate(names)]
    index = Column(str(frame.index.name or ""), labels)
    if pairs:
        return points_city([*table, index], pairs, request, points)
    if request.columns:
        raise ValueError(f"the {request.side} frame has the columns {names}, and not all of {list(request.columns)}")
    if places := two_number_columns(table, lambda value: isinstance(value, Number)):
        city = unnamed_city([*table, index], places, request, points)
        if warning := lost_row_warning(frame.columns[places]):
            city.warnings.append(warning)
        return city
    cause = f"the {request.side} frame has no columns x and y, and is not a square matrix with a zero diagonal"
    raise ValueError(f"{cause}; for points, {NAME_THEM}")


def _matrix(frame: Any) -> City:
    """A triangle of missing values mirrors the other one."""
    labels, frame = vertex_labels(frame), frame_matrix(frame)
    values, missing = frame.to_numpy(), frame.isna().to_numpy()
    above = np.triu(np.ones(values.shape, bool), 1)
    for empty in above, above.T:
        if missing[empty].all():
            values = np.where(empty, values.T, values)
    return City(np.where(off_diagonal(len(labels)), values, 0), columns=[Column("", labels)])
