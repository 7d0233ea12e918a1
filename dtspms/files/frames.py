"""A city from a pandas frame."""

from numbers import Number
from typing import Any

import numpy as np

from ..problem.distances import Array
from ..problem.limits import require_orders
from .cities import City
from .columns import Column
from .points import NAME_THEM, Request, named_axes, points_city, two_number_columns, unnamed_city


def frame_city(frame: Any, request: Request) -> City:
    if not hasattr(frame, "columns") or not frame.index.is_unique:
        raise ValueError(f"{request.side} must be a DataFrame with distinct row labels")
    require_orders(len(frame) - 1)
    city = _city(frame, request)
    city.sorts_by_id = False
    return city


def _city(frame: Any, request: Request) -> City:
    names, labels = [str(name) for name in frame.columns], list(frame.index)
    if sorted(names) == sorted(map(str, labels)):  # read_csv gives numbered columns as text
        return _matrix(frame.iloc[:, [names.index(str(label)) for label in labels]], labels)
    pairs = named_axes(names, request)
    is_square = len(names) == len(labels) and len(set(map(str, frame.to_numpy().diagonal()))) == 1
    if is_square and not pairs and not request.columns:
        return _matrix(frame, list(frame.columns) if labels == list(range(len(labels))) else labels)

    def points(*places: int) -> Array:
        return frame.iloc[:, list(places)].to_numpy()

    cells = frame.astype(object).where(frame.notna(), "")
    table = [Column(name, list(cells.iloc[:, place])) for place, name in enumerate(names)]
    index = Column(str(frame.index.name or ""), labels)
    if pairs:
        return points_city([*table, index], pairs, request, points)
    if request.columns:
        raise ValueError(f"the {request.side} frame lacks the columns {', '.join(map(repr, request.columns))}")
    if places := two_number_columns(table, lambda value: isinstance(value, Number)):
        return unnamed_city([*table, index], places, request, points)
    cause = f"the {request.side} frame has no columns x and y, and is not a square matrix with a zero diagonal"
    raise ValueError(f"{cause}; for points, {NAME_THEM}")


def _matrix(frame: Any, labels: list[Any]) -> City:
    """A triangle of missing values mirrors the other one."""
    values, missing = frame.to_numpy(), frame.isna().to_numpy()
    above = np.triu(np.ones(values.shape, bool), 1)
    for empty in above, above.T:
        if missing[empty].all():
            values = np.where(empty, values.T, values)
    return City(np.where(np.eye(len(labels), dtype=bool), 0, values), columns=[Column("", labels)])
