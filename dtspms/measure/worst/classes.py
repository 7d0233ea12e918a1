"""The instances that a search ranges over."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...problem.distances import Array, Edge, arcs, as_number, machine_numbers, metric_closure
from ...problem.instance import Goal, Instance, goal_sign
from ...problem.limits import MAX_FLOAT_SUM
from ...problem.solution import Solution
from ...problem.vertices import reverse
from ...support.numeric import off_diagonal


@dataclass(frozen=True)
class InstanceClass:
    """A size, a container, a goal and conditions on the distances. ``values`` are the allowed ones, rising.

    A search holds its distances as *cities*: two matrices, with delivery transposed.
    """

    orders: int
    stacks: int
    capacity: int | None
    goal: Goal
    symmetric: bool
    metric: bool
    values: Array | None

    @property
    def size(self) -> int:
        return self.orders + 1

    @property
    def sign(self) -> int:
        return goal_sign(self.goal)

    def instance(self, cities: Iterable[Array]) -> Instance:
        pickup, delivery = map(self.closed, cities)
        return Instance(pickup, delivery.T, self.stacks, self.capacity, self.goal)

    def closed(self, city: Array) -> Array:
        """The city as a member of the class: in a metric one, distances are lowered until no detour is shorter."""
        if not self.metric:
            return city
        apart = off_diagonal(self.size)
        while True:
            shortest = metric_closure(city * apart)
            if self.values is None:
                return shortest
            # Rounding down to an allowed value may open new detours.
            city = self.values[np.searchsorted(self.values, shortest, side="right") - 1]
            if np.array_equal(city[apart], shortest[apart]):
                return shortest

    def put(self, matrix: Array, u: int, v: int, entry: object) -> None:
        """Set the entry of an arc, and in a symmetric class that of its reverse too."""
        matrix[u, v] = entry
        if self.symmetric:
            matrix[v, u] = entry

    def edges(self, solution: Solution, city: int) -> set[Edge]:
        """The entries of a city that the solution pays for; in a symmetric class, those above the diagonal."""
        tour = reverse(solution.delivery) if city else solution.pickup
        if self.symmetric:
            return {(min(arc), max(arc)) for arc in arcs(tour)}
        return set(arcs(tour))

    def require_member(self, near: Instance) -> None:
        """Refuse a starting instance that is outside the class, and name the argument that excludes it."""
        own = {"orders": near.n, "stacks": near.stacks, "capacity": near.capacity, "goal": near.goal}
        for name, value in own.items():
            asked = getattr(self, name)
            if asked is not None and asked != value:
                raise ValueError(f"{name}={asked!r} contradicts near=, which has {name}={value!r}: leave {name} out")
        if self.symmetric and not near.symmetric:
            raise ValueError(f"with symmetric=True, near= {near._asymmetry}")
        if self.metric and not near.metric:
            raise ValueError(f"with metric=True, near= {near._broken_triangle}")
        if self.values is not None:
            apart = off_diagonal(self.size)
            distances = {*near.pickup[apart].tolist(), *near.delivery[apart].tolist()}
            missing = distances - set(self.values.tolist())
            if missing:
                raise ValueError(f"near= has the distance {min(missing)}, which is not among the values")


def as_values(values: object, orders: int) -> Array:
    """The distinct numbers of ``values``, rising, in the type that a matrix of them has."""
    is_list = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping)
    if not is_list or getattr(values, "ndim", 1) != 1:
        raise ValueError(f"values must be a list of distances, such as (1, 2), got {values!r}")
    numbers = [as_number(value, "one of the values") for value in values]  # type: ignore[attr-defined]
    if not numbers:
        raise ValueError("values must hold at least one distance")
    if max(numbers) > MAX_FLOAT_SUM:
        raise ValueError("one of the values is so large that sums of it would overflow")
    kinds = set(map(type, numbers))
    distinct = np.unique(np.array(numbers, float if float in kinds else object))

    # Refuse now what would overflow only once the search has put it into both cities.
    rows = np.tile(distinct, (orders + 1, 1))
    machine_numbers(rows, rows)
    return distinct.astype(np.int64) if kinds == {int} else distinct
