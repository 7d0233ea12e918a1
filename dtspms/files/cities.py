"""One city as a file, frame or graph gives it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..problem.distances import Array, as_points, euclidean, whole
from ..problem.limits import require_orders

if TYPE_CHECKING:
    from .csv.columns import Column

EARTH_RADIUS = 6371.0088  # the mean radius, in kilometres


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
    columns: Sequence["Column"] = ()
    form: str = "a matrix"
    warnings: list[str] = field(default_factory=list)  # given only if nothing is refused
    has_other_city: bool = False  # whether the same table gives the other city too
    sorts_by_id: bool = True  # whether ids 0, 1, 2, … or 1, 2, 3, … decide the order of the vertices
    is_plane_assumed: bool = False  # the caller has said neither that the points lie in a plane, nor on the Earth

    def __len__(self) -> int:
        return len(self.points if self.matrix is None else self.matrix)  # type: ignore[arg-type]

    def take(self, rows: Sequence[int]) -> tuple[Array, Array | None]:
        """The distances of some rows, and their places in a picture; only these are ever measured."""
        require_orders(len(rows) - 1)
        points = None if self.points is None else self.points[list(rows)]
        if points is not None and points.shape[1] == 2:
            points = as_points(points, "coordinates")
        if self.matrix is not None:
            matrix = self.matrix[np.ix_(rows, rows)]
            if len(rows) > 3 and np.triu(matrix != 0, 1).any() != np.tril(matrix != 0, -1).any():
                self.warnings.append("one triangle of the matrix is all 0, and is read so: leave it blank to mirror it")
            return matrix, points
        assert self.measure is not None
        assert points is not None
        if self.is_plane_assumed and _look_like_degrees(points):
            self.warnings.append(
                "the coordinates look like longitude and latitude, but are taken for a plane: "
                "add degrees=True (--degrees) if they are, or else name them with columns= (--columns)"
            )
        matrix = self.measure.distances(points)
        np.fill_diagonal(matrix, 0)
        same_place = np.unique(points, axis=0, return_counts=True)[1]
        merged = (np.count_nonzero(matrix == 0) - (same_place**2).sum()) // 2
        if merged > matrix.size / 200:  # over 1% of the pairs; the public instances have a few
            cause = f"rounding puts {merged} {'pairs' if merged > 1 else 'pair'} of distinct points at distance 0"
            self.warnings.append(f"{cause}: scale the coordinates up, or give them as CSV without rounding")
        return matrix, self.measure.picture(points)


def _look_like_degrees(points: Array) -> bool:
    """Whether they have decimals, are in the range of degrees, and lie farther from (0, 0) than from each other."""
    smaller, larger = sorted(abs(points).max(axis=0))
    is_in_range = smaller <= 90 and 1 < larger <= 180
    is_off_centre = np.hypot(*points.T).min() > np.ptp(points, axis=0).max()
    return bool(is_in_range and is_off_centre and (points % 1).any())


def measure_of(*, degrees: bool, rounded: bool) -> Measure:
    """For points (x, y), or (longitude, latitude)."""
    rounding = ", rounded" if rounded else ""
    if degrees:
        words = f"great-circle kilometres{rounding}"
        return Measure(partial(_great_circle, rounded=rounded), words, _map, in_degrees=True)
    return Measure(partial(euclidean, rounded=rounded), f"straight lines in a plane{rounding}")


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
