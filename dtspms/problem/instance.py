"""The problem's input (section 1), and the TSP instances related to it."""

from collections.abc import Sized
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np

from ..support import html
from ..support.numeric import ceil_div
from . import distances
from .distances import Array, Number
from .labelled import require_one_order
from .limits import MAX_STACKS, TooLargeError, whole_number

Tour = tuple[int, ...]


def as_vertices(data: Any, name: str) -> tuple[int, ...]:
    try:
        vertices = tuple(data)
    except TypeError:
        raise ValueError(f"{name} must be a sequence of vertex numbers, got {data!r}") from None
    for v in vertices:
        if type(v) is not int and (isinstance(v, bool) or not isinstance(v, Integral)):
            raise ValueError(f"{name} holds {v!r}, which is not a vertex number")
    return tuple(map(int, vertices))


def require_permutation(vertices: tuple[int, ...], expected: range, name: str) -> None:
    if sorted(vertices) == list(expected):
        return
    cause = f"{name} is not a permutation of {expected.start}..{expected.stop - 1}"
    seen = set()
    for v in vertices:
        if v not in expected:
            raise ValueError(f"{cause}: {v} is out of range")
        if v in seen:
            raise ValueError(f"{cause}: {v} is repeated")
        seen.add(v)
    raise ValueError(f"{cause}: {min(set(expected) - seen)} is missing")


def as_tour(data: Any, size: int, name: str) -> Tour:
    tour = as_vertices(data, name)
    require_permutation(tour, range(size), name)
    if tour[0] != 0:
        raise ValueError(f"{name} must start at the depot 0, but starts at {tour[0]}")
    return tour


def reverse(tour: Tour) -> Tour:
    """The paper's T⁻: the same cycle driven the other way."""
    return (0, *tour[:0:-1])


def goal_sign(goal: str) -> int:
    """1 to minimise and -1 to maximise: ``sign * value`` is always to be made small."""
    if goal not in ("min", "max"):
        raise ValueError(f"goal must be 'min' or 'max', got {goal!r}")
    return 1 if goal == "min" else -1


def unscale(cost: Any, scale: int) -> Number:
    """The value that a sum of machine costs stands for."""
    return float(cost) * scale + 0.0 if isinstance(cost, float) else distances.simplest(Fraction(int(cost), scale))


@dataclass(frozen=True, eq=False)
class TSP:
    """A travelling salesman instance: a distance matrix and a goal."""

    distances: Array
    goal: str = "min"

    def __post_init__(self) -> None:
        goal_sign(self.goal)
        object.__setattr__(self, "distances", distances.as_matrix(self.distances, "distances"))

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.distances)

    @cached_property
    def symmetric(self) -> bool:
        return distances.asymmetry(self.distances, "distances") is None

    @cached_property
    def metric(self) -> bool:
        return distances.broken_triangle(self.distances, "distances") is None

    @cached_property
    def _costs(self) -> tuple[Array, int]:
        """Machine numbers to minimise, and the signed scale that turns their sums back into values."""
        (matrix,), scale = distances.machine_numbers(self.distances)
        return goal_sign(self.goal) * matrix, goal_sign(self.goal) * scale

    def length(self, tour: Any) -> Number:
        """The sum of the tour's distances, with its return to the start."""
        return distances.weight(self.distances, distances.arcs(as_tour(tour, self.size, "the tour")))


class Costs(NamedTuple):
    """An instance as every algorithm sees it: int64 or float64 *machine costs*, always to be minimised.

    Delivery is transposed, so both tours run from the bottom of the stacks to the top. A sum of costs is ``scale``
    times the value. This is the interface between an instance and the algorithms, as ``instance._costs``: the
    underscore keeps it from users, and not from the rest of the package.
    """

    pickup: Array
    delivery: Array
    scale: int


def _as_names(data: Any, size: int, name: str) -> tuple[str, ...]:
    if isinstance(data, str) or not isinstance(data, Sized) or len(data) != size:
        raise ValueError(f"{name} must be a sequence of {size} names, the depot's first")
    return tuple(map(str, data))  # type: ignore[call-overload]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Instance:
    """n orders, two cities and a container of ``stacks`` stacks of ``capacity`` orders each.

    ``pickup`` and ``delivery`` are (n+1)×(n+1) matrices of ints, Fractions or floats. Rows are origins, and vertex 0
    is the depot. ``capacity=None`` means ⌈n/k⌉. ``coordinates``, one array of points a city, only place the
    vertices in pictures. ``labels`` has the user's id or name for each vertex, and ``places`` the name of its
    place in either city. None of the three counts in a comparison.

    >>> Instance([[0, 1], [1, 0]], [[0, 2], [3, 0]])
    Instance(n=1, stacks=2, capacity=1, goal='min')
    """

    pickup: Array
    delivery: Array
    stacks: int
    capacity: int
    goal: str
    coordinates: tuple[Array, Array] | None
    labels: tuple[str, ...] | None = None
    places: tuple[tuple[str, ...], tuple[str, ...]] | None = None
    _costs: Costs = field(init=False)

    def __init__(
        self,
        pickup: Any,
        delivery: Any,
        stacks: int = 2,
        capacity: int | None = None,
        goal: str = "min",
        *,
        coordinates: Any = None,
        labels: Any = None,
        places: Any = None,
    ) -> None:
        sign = goal_sign(goal)
        require_one_order(pickup, delivery)
        pickup, delivery = distances.as_matrix(pickup, "pickup"), distances.as_matrix(delivery, "delivery")
        n = len(pickup) - 1
        if len(delivery) != n + 1:
            raise ValueError(f"the matrices differ in size: pickup has {n + 1} rows, delivery {len(delivery)}")
        stacks = whole_number(stacks, "stacks")
        if stacks > MAX_STACKS:
            raise TooLargeError(f"{stacks} stacks are over the limit of {MAX_STACKS}")
        capacity = ceil_div(n, stacks) if capacity is None else whole_number(capacity, "capacity")
        if stacks * capacity < n:
            raise ValueError(f"{stacks} stacks of capacity {capacity} cannot hold {n} orders")
        if coordinates is not None:
            coordinates = tuple(distances.as_points(points, "coordinates") for points in coordinates)
            if [len(points) for points in coordinates] != [n + 1, n + 1]:
                raise ValueError(f"coordinates must be two sequences of {n + 1} points")
        (there, back), scale = distances.machine_numbers(pickup, delivery)
        costs = Costs(sign * there, np.ascontiguousarray(sign * back.T), sign * scale)
        vars(self).update(pickup=pickup, delivery=delivery, stacks=stacks, capacity=capacity, goal=goal)
        vars(self).update(coordinates=coordinates, _costs=costs)
        # Absent names are not stored, as they would change the instance's pickle, and so the digests of checkpoints.
        if labels is not None:
            vars(self)["labels"] = _as_names(labels, n + 1, "labels")
        if places is not None:
            if len(places) != 2:
                raise ValueError("places must be two sequences of names, one for each city")
            vars(self)["places"] = tuple(_as_names(names, n + 1, "each city of places") for names in places)

    @classmethod
    def from_coordinates(
        cls,
        pickup: Any,
        delivery: Any,
        stacks: int = 2,
        capacity: int | None = None,
        goal: str = "min",
        *,
        rounded: bool = False,
    ) -> Self:
        """Euclidean distances between (x, y) points, the depot first; ``rounded`` gives TSPLIB's integers."""
        points = distances.as_points(pickup, "pickup"), distances.as_points(delivery, "delivery")
        require_one_order(pickup, delivery)
        there, back = (distances.euclidean(city, rounded=rounded) for city in points)
        return cls(there, back, stacks, capacity, goal, coordinates=points)

    def replace(self, **changes: Any) -> Self:
        """A copy with other fields. New ``stacks`` get the tight capacity unless one is given."""
        if "stacks" in changes:
            changes.setdefault("capacity", None)
        if isinstance(matrix := changes.get("pickup"), Sized) and len(matrix) != self.n + 1:
            changes = {"labels": None, "places": None} | changes
        return replace(self, **changes)

    def opposite(self) -> Self:
        """The same instance with the other goal: its optimum is this one's worst solution."""
        return self.replace(goal="max" if self.goal == "min" else "min")

    @property
    def n(self) -> int:
        """The number of orders."""
        return len(self.pickup) - 1

    @property
    def symmetric(self) -> bool:
        """Whether each distance is the same both ways (floats: to a relative 1e-12)."""
        return self._asymmetry is None

    @property
    def metric(self) -> bool:
        """Whether both cities obey the triangle inequality (floats: to a relative 1e-12)."""
        return self._broken_triangle is None

    @cached_property
    def two_valued(self) -> tuple[Number, Number] | None:
        """``(a, b)`` with a ≤ b if every distance is a or b, else ``None``."""
        return distances.two_values(self.pickup, self.delivery)

    @cached_property
    def tsp_pickup(self) -> TSP:
        """The paper's I_P."""
        return TSP(self.pickup, self.goal)

    @cached_property
    def tsp_delivery(self) -> TSP:
        """The paper's I_D."""
        return TSP(self.delivery, self.goal)

    @cached_property
    def tsp_sum(self) -> TSP:
        """The paper's I_Σ, with d_Σ(i, j) = d_P(i, j) + d_D(j, i)."""
        return TSP(self.pickup + self.delivery.T, self.goal)

    @cached_property
    def _asymmetry(self) -> str | None:
        return distances.asymmetry(self.pickup, "pickup") or distances.asymmetry(self.delivery, "delivery")

    @cached_property
    def _broken_triangle(self) -> str | None:
        broken = distances.broken_triangle
        return broken(self.pickup, "pickup") or broken(self.delivery, "delivery")

    def _container(self) -> tuple[int, int, int, str]:
        return self.n, self.stacks, self.capacity, self.goal

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Instance)
            and self._container() == other._container()
            and np.array_equal(self.pickup, other.pickup)
            and np.array_equal(self.delivery, other.delivery)
        )

    def __hash__(self) -> int:
        return hash(self._container())

    def __repr__(self) -> str:
        return "Instance(n={}, stacks={}, capacity={}, goal={!r})".format(*self._container())

    def _repr_html_(self) -> str:
        return html.instance_html(self)


def require_instance(value: Any) -> Instance:
    if not isinstance(value, Instance):
        raise ValueError(f"the first argument must be an Instance, got {type(value).__name__}")
    return value
