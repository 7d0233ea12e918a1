"""One city as a file, frame or graph gives it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..problem.distances import Array, as_points, euclidean, whole
from ..problem.labelled import has_zero_triangle, look_like_degrees
from .columns import Column, Role
from .options import Options

EARTH_RADIUS = 6371.0088  # the mean radius, in kilometres
PLANE_OR_DEGREES = "give plane=True (--plane), or degrees=True (--degrees) for latitude and longitude"


class Measure(NamedTuple):
    """How points become distances, that in ``words``, and where a picture puts them."""

    distances: Callable[[Array], Array]
    words: str
    picture: Callable[[Array], Array | None] = lambda points: points
    in_degrees: bool = False


@dataclass
class City:
    """Either a ``matrix``, or ``points`` and their ``measure``, in the rows' order."""

    matrix: Array | None = None
    points: Array | None = None
    measure: Measure | None = None
    columns: Sequence[Column] = ()
    form: str = "a matrix"
    has_other_city: bool = False  # whether the same table gives the other city too
    sorts_by_id: bool = True  # whether ids 0, 1, 2, … or 1, 2, 3, … decide the order of the vertices
    possible_depots: Sequence[int] = ()  # rows other than the first that the layout suggests

    def __len__(self) -> int:
        return len(self.points if self.matrix is None else self.matrix)  # type: ignore[arg-type]

    def id_column(self) -> Column | None:
        """The column that numbers the rows from 0 or from 1, and is named as an id or not at all."""
        named = [each for each in self.columns if each.is_id or each.role is not Role.UNKNOWN]
        return min((each for each in named if each.is_numbering), key=lambda each: each.role, default=None)

    def rows_in_order(self) -> list[int]:
        """The rows in the order of the vertices, before any pairing."""
        ids = self.id_column()
        return ids.sorted_rows() if ids and self.sorts_by_id else list(range(len(self)))

    def take(self, rows: list[int]) -> tuple[Array, Array | None]:
        """The distances of some rows, and their places in a picture; only these are ever measured."""
        points = None if self.points is None else self.points[rows]
        if self.matrix is not None:
            return self.matrix[np.ix_(rows, rows)], points
        assert self.measure is not None
        assert points is not None
        if points.shape[1] == 2:
            points = as_points(points, "coordinates")
        matrix = self.measure.distances(points)
        np.fill_diagonal(matrix, 0)
        return matrix, self.measure.picture(points)


def without_zero_triangle(matrix: Array, options: Options) -> Array:
    """Programs write 0 for the half of a symmetric matrix that they leave out, but 0 is a distance too."""
    if not has_zero_triangle(matrix):
        return matrix
    if options.matrix is None:
        advice = "give matrix='triangle' (--matrix) to mirror the other, or matrix='from-to' if those distances are 0"
        raise ValueError(f"one triangle of the matrix is all 0: {advice}")
    return matrix + matrix.T if options.matrix == "triangle" else matrix


def measure_of(*, degrees: bool, plane: bool, rounded: bool) -> Measure:
    """For points (x, y), or (longitude, latitude). ``plane`` is true if the caller has said so."""

    def straight_lines(points: Array) -> Array:
        if not plane and look_like_degrees(points):
            raise ValueError(f"the coordinates look like longitude and latitude: {PLANE_OR_DEGREES}")
        return euclidean(points, rounded=rounded)

    rounding = ", rounded" if rounded else ""
    if degrees:
        words = f"great-circle kilometres{rounding}"
        return Measure(partial(_great_circle, rounded=rounded), words, _map, in_degrees=True)
    return Measure(straight_lines, f"straight lines in a plane{rounding}")


def _great_circle(points: Array, *, rounded: bool) -> Array:
    for name, values, most in ("longitude", points[:, 0], 360), ("latitude", points[:, 1], 90):
        if abs(worst := values[abs(values).argmax()]) > most:
            raise ValueError(f"{worst:g} is no {name} in degrees: are the columns swapped, or in other units?")
    lon, lat = np.radians(points).T
    across, along = (np.sin(abs(angle[:, None] - angle) / 2) ** 2 for angle in (lon, lat))
    haversine = along + np.outer(np.cos(lat), np.cos(lat)) * across
    exact = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return whole(np.floor(exact + 0.5)) if rounded else exact


def _map(points: Array) -> Array:
    """Kilometres east and north of the first point, across the date line too."""
    east, north = ((points - points[0] + 180) % 360 - 180).T
    return EARTH_RADIUS * np.radians(np.c_[east * np.cos(np.radians(points[:, 1].mean())), north])
