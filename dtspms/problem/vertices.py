"""Sequences of vertices: a tour, and the checks on one that a caller gives."""

from collections.abc import Iterable
from numbers import Integral
from typing import SupportsIndex

Tour = tuple[int, ...]
TourLike = Iterable[SupportsIndex]


def as_vertices(data: Iterable[object], name: str) -> tuple[int, ...]:
    try:
        items = tuple(data)
    except TypeError:
        raise ValueError(f"{name} must be a sequence of vertex numbers, got {data!r}") from None
    vertices = []
    for v in items:
        if type(v) is int:  # much faster than the general test
            vertices.append(v)
        elif isinstance(v, Integral) and not isinstance(v, bool):
            vertices.append(int(v))
        else:
            raise ValueError(f"{name} holds {v!r}, which is not a vertex number")
    return tuple(vertices)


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


def as_tour(data: Iterable[object], size: int, name: str) -> Tour:
    tour = as_vertices(data, name)
    require_permutation(tour, range(size), name)
    if tour[0] != 0:
        raise ValueError(f"{name} must start at the depot 0, but starts at {tour[0]}")
    return tour


def reverse(tour: Tour) -> Tour:
    """The paper's T⁻: the same cycle driven the other way."""
    return (0, *tour[:0:-1])
