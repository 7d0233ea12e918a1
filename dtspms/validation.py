"""Checks on what a caller hands to the paper's algorithms: matchings, components, and a TSP algorithm."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise

from . import tsp as algorithms
from .problem.distances import Edge, Number, arcs, as_number
from .problem.instance import TSP, Goal
from .problem.solution import Guarantee
from .problem.vertices import Tour, TourLike, as_tour, as_vertices
from .tsp.matchings import Matching, normalised
from .tsp.result import Result, claims_apply

Component = tuple[int, ...]
MatchingsLike = Iterable[Iterable[TourLike]]  # for each city, its pairs of vertices
TSPAlgorithm = Callable[[TSP], Result | TourLike]


def as_matchings(data: MatchingsLike, size: int) -> tuple[Matching, Matching]:
    """``data`` as (M_P, M_D), each of which leaves out at most one of ``size`` vertices."""
    try:
        pickup_edges, delivery_edges = map(_as_edges, data)
        pickup = normalised((u, v) for u, v in pickup_edges)
        delivery = normalised((u, v) for u, v in delivery_edges)
    except (TypeError, ValueError) as error:
        raise ValueError(f"matchings must be two sequences of vertex pairs: {error}") from None
    _require_matching("pickup", pickup, size)
    _require_matching("delivery", delivery, size)
    return pickup, delivery


def _as_edges(edges: Iterable[TourLike]) -> list[tuple[int, ...]]:
    return [as_vertices(edge, "an edge of a matching") for edge in edges]


def _require_matching(city: str, matching: Matching, size: int) -> None:
    covered: set[int] = set()
    for edge in matching:
        covered.update(v for v in edge if 0 <= v < size)
    if len(matching) != size // 2 or len(covered) != 2 * len(matching):
        raise ValueError(f"the {city} matching must have {size // 2} disjoint edges on 0..{size - 1}")


def as_components(
    data: Iterable[TourLike], found: Sequence[Component], matchings: Sequence[Matching]
) -> tuple[Component, ...]:
    """``data`` as another way to order and to walk the ``found`` components of ``matchings``, the depot's first."""
    listed = data if isinstance(data, Iterable) else [data]
    given = [as_vertices(component, "a component") for component in listed]
    given.sort(key=lambda component: 0 not in component)
    if sorted(map(sorted, given)) != sorted(map(sorted, found)):
        raise ValueError(f"components must list those of the two matchings, for example {list(found)}")
    if given[0][0] != 0:
        raise ValueError(f"the depot's component must start with 0, got {given[0]}")

    missed = {*matchings[0], *matchings[1]}
    for component in given:
        missed -= set(normalised(_steps_along(component)))
    if missed:
        raise ValueError(f"each component must be in walking order, but none steps along {min(missed)}")
    return tuple(given)


def _steps_along(component: Component) -> Iterable[Edge]:
    # A chain has an odd size, and does not close. The depot's chain does, as it is written from the depot on.
    if len(component) % 2 and component[0] != 0:
        return pairwise(component)
    return arcs(component)


def run_tsp(
    algorithm: TSPAlgorithm, tsp: TSP, standard: Number | None = None, differential: Number | None = None
) -> tuple[Tour, Guarantee]:
    """The tour that ``algorithm`` finds, and its ratios: those that it reports, or that the caller states for it."""
    if not callable(algorithm):
        raise ValueError(f"tsp must be a function from a TSP to a tour, such as dtspms.tsp.exact; got {algorithm!r}")
    if tsp.goal == "min":
        _require_ratio("standard", standard, tsp.goal, 1, math.inf)
    else:
        _require_ratio("standard", standard, tsp.goal, 0, 1)
    _require_ratio("differential", differential, tsp.goal, 0, 1)

    result = algorithm(tsp)
    vertices = result.tour if isinstance(result, Result) else result
    tour = as_tour(vertices, tsp.size, "the TSP algorithm's tour")
    reported = Guarantee(reason="no ratio was stated")
    if isinstance(result, Result) and claims_apply(result, tsp):
        reported = result.guarantee

    if standard is None and differential is None:
        return tour, reported
    if not _is_ours(algorithm):
        return tour, Guarantee(standard, differential, "the ratio that the caller stated")
    if standard not in (None, reported.standard) or differential not in (None, reported.differential):
        advice = "standard= and differential= describe a function of your own, given as tsp="
        warnings.warn(f"the stated ratio is ignored, as dtspms's algorithms report their own: {advice}", stacklevel=4)
    return tour, reported


def _require_ratio(name: str, ratio: Number | None, goal: Goal, low: float, high: float) -> None:
    if ratio is not None and not low <= as_number(ratio, name) <= high:
        raise ValueError(f"a {name} ratio for the goal {goal!r} lies in [{low}, {high}], got {ratio}")


def _is_ours(algorithm: TSPAlgorithm) -> bool:
    function = algorithm.func if isinstance(algorithm, partial) else algorithm
    return any(function is getattr(algorithms, name) for name in algorithms.__all__)
