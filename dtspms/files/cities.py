"""One city as a file, frame or graph gives it, and how two make an instance."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problem.distances import Array, as_points
from ..problem.instance import Instance
from ..problem.limits import require_orders, whole_number


@dataclass(frozen=True)
class City:
    """Either a ``matrix``, or ``points`` and a ``measure`` that turns them into one."""

    matrix: Array | None = None
    points: Array | None = None
    measure: Callable[[Array], Array] | None = None
    labels: Sequence[Hashable] | None = None

    def __len__(self) -> int:
        return len(self.points if self.matrix is None else self.matrix)  # type: ignore[arg-type]

    def take(self, vertices: Sequence[int]) -> tuple[Array, Array | None]:
        """The distances and the points of some vertices; only these are ever measured."""
        require_orders(len(vertices) - 1)
        points = None if self.points is None else as_points(self.points[list(vertices)], "coordinates")
        if self.matrix is not None:
            return self.matrix[np.ix_(vertices, vertices)], points
        assert self.measure is not None and points is not None
        return self.measure(points), points


def combine(
    pickup: City, delivery: City, orders: int | None = None, depot: Hashable = None, **container: Any
) -> Instance:
    """The instance on the depot and the first ``orders`` orders. Vertices with equal labels are paired."""
    if orders is None and len(pickup) != len(delivery):
        raise ValueError(f"the pickup city has {len(pickup)} vertices, but the delivery city {len(delivery)}")
    most = min(len(pickup), len(delivery)) - 1
    if orders is not None and whole_number(orders, "orders") > most:
        raise ValueError(f"orders={orders}, but there are only {most} orders beside the depot")
    there = list(range(len(pickup)))
    if depot is not None:
        if depot not in (pickup.labels or ()):
            raise ValueError(f"the depot {depot!r} is not a vertex of the pickup city")
        there.insert(0, there.pop(list(pickup.labels or ()).index(depot)))
    there = there[: (orders or most) + 1]
    back = _partners(pickup, delivery, there)
    (first, first_points), (second, second_points) = pickup.take(there), delivery.take(back)
    points = None if first_points is None or second_points is None else (first_points, second_points)
    return Instance(first, second, coordinates=points, **container)


def _partners(pickup: City, delivery: City, vertices: list[int]) -> list[int]:
    """The delivery rows of the pickup ``vertices``: by label, or by position where labels do not contradict it."""
    if not pickup.labels or not delivery.labels:
        return vertices
    ours, theirs = ([str(label) for label in labels] for labels in (pickup.labels, delivery.labels))
    if len({label.casefold() for label in theirs}) == len(theirs):
        ours, theirs = ([label.casefold() for label in labels] for labels in (ours, theirs))
    place = {label: i for i, label in enumerate(theirs)}
    partners = [place.get(ours[v], v) for v in vertices]
    # The two depots may have different names.
    unmatched = [v for v in vertices[1:] if ours[v] not in place]
    if partners != vertices and (unmatched or len(set(partners)) < len(partners)):
        name = pickup.labels[(unmatched or vertices)[0]]
        raise ValueError(f"the cities share names in different rows, but {name!r} has no partner: make the names agree")
    return partners
