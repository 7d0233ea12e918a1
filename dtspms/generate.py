"""Seeded random instances, by default with integer distances."""

from __future__ import annotations

from collections.abc import Callable
from typing import Unpack

import numpy as np

from .problem.distances import Array, Number, as_number, metric_closure
from .problem.instance import Container, Instance
from .problem.limits import require_orders, whole_number

__all__ = ["CLASSES", "asymmetric", "by_name", "clustered", "euclidean", "metric", "symmetric", "two_valued"]
CLASSES = ["asymmetric", "clustered", "euclidean", "metric", "symmetric", "two_valued"]


def euclidean(orders: int, seed: int = 0, *, rounded: bool = True, **container: Unpack[Container]) -> Instance:
    """Uniform points in a 100×100 square with the depot at its centre, as in the literature.

    Rounding, also as in the literature, can break the triangle inequality by one unit.

    Parameters
    ----------
    orders : int
        The number n of orders.
    seed : int
        The same arguments give the same instance.
    rounded : bool
        Whether to round the distances to integers.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance
    """
    points = _rng(orders, seed).uniform(0, 100, (2, orders + 1, 2))
    return _around_depot(points, container, rounded=rounded)


def clustered(
    orders: int, seed: int = 0, *, clusters: int = 3, rounded: bool = True, **container: Unpack[Container]
) -> Instance:
    """Points scattered normally (σ = 5) around a few centres; each city has its own centres and members.

    Parameters
    ----------
    orders : int
        The number n of orders.
    seed : int
        The same arguments give the same instance.
    clusters : int
        The number of centres in each city.
    rounded : bool
        Whether to round the distances to integers.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance
    """
    rng = _rng(orders, seed)
    centres = rng.uniform(15, 85, (2, whole_number(clusters, "clusters"), 2))
    points = np.array([rng.normal(city[rng.integers(clusters, size=orders + 1)], 5) for city in centres])
    return _around_depot(points, container, rounded=rounded)


def symmetric(orders: int, seed: int = 0, **container: Unpack[Container]) -> Instance:
    """Independent distances from 1 to 100, the same both ways.

    Parameters
    ----------
    orders : int
        The number n of orders.
    seed : int
        The same arguments give the same instance.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance
    """
    pickup, delivery = _draw(orders, seed, 1, 100, mirrored=True)
    return Instance(pickup, delivery, **container)


def asymmetric(orders: int, seed: int = 0, **container: Unpack[Container]) -> Instance:
    """Independent distances from 1 to 100.

    Parameters
    ----------
    orders : int
        The number n of orders.
    seed : int
        The same arguments give the same instance.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance
    """
    pickup, delivery = _draw(orders, seed, 1, 100, mirrored=False)
    return Instance(pickup, delivery, **container)


def metric(orders: int, seed: int = 0, *, symmetric: bool = True, **container: Unpack[Container]) -> Instance:
    """Shortest paths over independent distances from 1 to 100.

    Parameters
    ----------
    orders : int
        The number n of orders.
    seed : int
        The same arguments give the same instance.
    symmetric : bool
        Whether each distance is the same both ways.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance
    """
    pickup, delivery = map(metric_closure, _draw(orders, seed, 1, 100, mirrored=symmetric))
    return Instance(pickup, delivery, **container)


def two_valued(
    orders: int, seed: int = 0, *, a: Number = 1, b: Number = 2, symmetric: bool = True, **container: Unpack[Container]
) -> Instance:
    """Each distance is a or b, by the toss of a coin.

    Parameters
    ----------
    orders : int
        The number n of orders.
    seed : int
        The same arguments give the same instance.
    a, b : number
        The two distances.
    symmetric : bool
        Whether each distance is the same both ways.
    **container
        ``stacks``, ``capacity`` and ``goal``, as for `Instance`.

    Returns
    -------
    Instance
    """
    values = np.array([as_number(a, "a"), as_number(b, "b")])
    pickup, delivery = values[_draw(orders, seed, 0, 1, mirrored=symmetric)]
    return Instance(pickup, delivery, **container)


def by_name(name: str) -> Callable[..., Instance]:
    """A generator by its name, as a notebook's parameter gives it.

    Parameters
    ----------
    name : str
        "euclidean", "clustered", "metric", "symmetric", "asymmetric" or "two_valued".

    Returns
    -------
    function
    """
    if name not in CLASSES:
        raise ValueError(f"unknown instance class {name!r}: choose from {', '.join(CLASSES)}")
    return globals()[name]


def _rng(orders: int, seed: int) -> np.random.Generator:
    require_orders(whole_number(orders, "orders"))
    return np.random.default_rng([whole_number(seed, "seed", 0), orders])


def _draw(orders: int, seed: int, low: int, high: int, *, mirrored: bool) -> Array:
    both = _rng(orders, seed).integers(low, high + 1, (2, orders + 1, orders + 1))
    return np.triu(both, 1) + np.triu(both, 1).transpose(0, 2, 1) if mirrored else both


def _around_depot(points: Array, container: Container, *, rounded: bool) -> Instance:
    points[:, 0] = 50
    return Instance.from_coordinates(points[0], points[1], rounded=rounded, plane=True, **container)
