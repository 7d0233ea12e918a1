"""Algorithm 1: load the container along two optimal matchings (section 4)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np

from .lanes import Lanes, best_loading, require_two_lanes
from .problem.distances import Array, Edge, Number, arcs, weight
from .problem.instance import Instance, Tour, as_vertices
from .problem.limits import whole_number
from .problem.solution import NOT_TWO_VALUED, Guarantee, Solution, at_least_trivial, standard_from_share
from .tsp.matchings import Matching, normalised, optimal_matching

__all__ = [
    "Construction",
    "Ties",
    "components_of",
    "consecutive_cycles",
    "construct",
    "load",
    "matchings_of",
    "standard_ratio",
    "tour_through",
]

Component = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Ties:
    """A way to make every choice that the paper leaves free. Low numbers win.

    ``edges[city, i, j]``, for i < j, chooses among optimal matchings. ``vertices[v]`` orders the components,
    and picks where each starts and which way it runs.
    """

    edges: Array
    vertices: Array

    @classmethod
    def random(cls, instance: Instance, seed: int = 0) -> Self:
        rng, size = np.random.default_rng(whole_number(seed, "seed", 0)), instance.n + 1
        edges = np.triu(rng.integers(100, size=(2, size, size)), 1)
        return cls(edges + edges.transpose(0, 2, 1), rng.permutation(size))

    @classmethod
    def favouring(cls, instance: Instance, matchings: Any) -> Self:
        """Ties that choose ``matchings`` = (M_P, M_D) if they are optimal, and take the vertices by number."""
        size = instance.n + 1
        edges = np.ones((2, size, size), int)
        for city, matching in zip(edges, _as_matchings(matchings, size)):
            for u, v in matching:
                city[u, v] = city[v, u] = 0
        return cls(edges, np.arange(size))


@dataclass(frozen=True)
class Construction:
    """The steps of Algorithm 1. With two stacks, ``lanes`` is the plan."""

    matchings: tuple[Matching, Matching]
    components: tuple[Component, ...]
    lanes: Lanes
    solution: Solution
    optimal_matchings: bool


def construct(
    instance: Instance, *, matchings: Any = None, components: Any = None, ties: Ties | None = None
) -> Construction:
    """Algorithm 1, with the standard ratios of ``standard_ratio``; symmetric distances, k ≥ 2, O(|V|³).

    ``matchings`` fixes (M_P, M_D). ``components`` fixes the order and orientation of the components of
    M_P ∪ M_D, each a sequence of vertices, the depot's starting with 0. ``ties`` decides whatever is left.

    >>> d = [[0, 1, 2, 3], [1, 0, 3, 2], [2, 3, 0, 1], [3, 2, 1, 0]]
    >>> steps = construct(Instance(d, d))
    >>> steps.components, steps.solution.plan
    (((0, 1), (2, 3)), ((1, 2), (3,)))

    Reference: Algorithm 1 and Theorem 4.1.
    """
    require_two_lanes(instance, "apx")
    size = instance.n + 1
    preferences, rank = unpack_ties(ties, size)
    used = best = tuple(map(optimal_matching, instance._costs[:2], preferences))
    if matchings is not None:
        used = _as_matchings(matchings, size)
    found = components_of(used, range(size), rank)
    if components is not None:
        found = _as_components(components, found, used)
    lanes = load(found)
    cities = instance.pickup, instance.delivery
    optimal = used is best or list(map(weight, cities, used)) == list(map(weight, cities, best))
    guarantee = matching_guarantee(instance) if optimal else Guarantee(reason="the given matchings are not optimal")
    solution = replace(best_loading(instance, [lanes]), guarantee=guarantee)
    return Construction((used[0], used[1]), found, lanes, solution, optimal)


def apx(instance: Instance, *, matchings: Any = None, components: Any = None, ties: Ties | None = None) -> Solution:
    return construct(instance, matchings=matchings, components=components, ties=ties).solution


def unpack_ties(ties: Ties | None, size: int) -> tuple[Any, Sequence[int]]:
    if ties is None:
        return (None, None), range(size)
    if not isinstance(ties, Ties) or ties.edges.shape != (2, size, size) or len(ties.vertices) != size:
        raise ValueError(f"ties must be a Ties for {size} vertices, such as Ties.random(instance, seed)")
    return ties.edges, ties.vertices.tolist()


def components_of(
    matchings: Sequence[Matching], vertices: Iterable[int], rank: Sequence[int] | None = None
) -> tuple[Component, ...]:
    """The cycles, and at most one chain, of M_P ∪ M_D, each in walking order; the depot's comes first."""
    key = rank.__getitem__ if rank else int
    neighbours: dict[int, set[int]] = {v: set() for v in sorted(vertices, key=lambda v: (v != 0, key(v)))}
    for u, v in (*matchings[0], *matchings[1]):
        neighbours[u].add(v)
        neighbours[v].add(u)

    def walk(v: int) -> list[int]:
        path = []
        while onward := neighbours.pop(v) & neighbours.keys():
            path.append(v := min(onward, key=key))
        return path

    components = []
    while neighbours:
        start = next(iter(neighbours))
        around = neighbours[start]
        forward = walk(start)
        # A chain entered in the middle has a second half.
        backward = [v for other in around & neighbours.keys() for v in (other, *walk(other))][::-1]
        components.append((0, *forward, *backward) if start == 0 else (*backward, start, *forward))
    return tuple(components)


def consecutive_cycles(lengths: Sequence[int], first: int = 0) -> tuple[Component, ...]:
    """Components of the given even lengths on the vertices from ``first`` on, to draw or to test with."""
    if any(whole_number(length, "a cycle's length", 2) % 2 for length in lengths):
        raise ValueError(f"the cycles of two matchings have even lengths, got {list(lengths)}")
    return tuple(tuple(range(*ends)) for ends in pairwise(accumulate(lengths, initial=first)))


def matchings_of(cycles: Sequence[Component]) -> tuple[Matching, Matching]:
    """The two matchings that alternate around even ``cycles``."""
    first, second = (normalised(edge for cycle in cycles for edge in arcs(cycle)[turn::2]) for turn in (0, 1))
    return first, second


def load(components: Iterable[Component]) -> Lanes:
    """Fold each component in two: its first half goes on lane 1, its second half, backwards, on lane 2."""
    first: Component = ()
    second: Component = ()
    for component in components:
        orders = component[1:] if component[0] == 0 else component
        half = len(component) // 2
        first += orders[:half]
        second += orders[half:][::-1]
    return first, second


def tour_through(lanes: Lanes, matching: Iterable[Edge]) -> Tour:
    """A tour that contains ``matching`` and climbs both lanes level by level, as in docs/more-stacks.md."""
    level = {0: 0} | {v: height for lane in lanes for height, v in enumerate(lane, 1)}
    blocks = [sorted(edge, key=level.__getitem__) for edge in matching]
    blocks += [[v] for v in sorted(level.keys() - {v for block in blocks for v in block})]
    blocks.sort(key=lambda block: level[block[0]] + level[block[-1]])
    return tuple(v for block in blocks for v in block)


def standard_ratio(vertices: int, goal: str, values: tuple[Number, Number] | None = None) -> Number | None:
    """What Theorem 4.1's proof gives for |V| = ``vertices`` and, if two-valued, the distances ``values`` = (a, b).

    For even |V| that is better than the theorem states, by its term in 1/(2|V|).

    >>> standard_ratio(9, "max"), standard_ratio(10, "max"), standard_ratio(9, "min", (1, 2)), standard_ratio(9, "min")
    (Fraction(4, 9), Fraction(1, 2), Fraction(14, 9), None)
    """
    return standard_from_share(Fraction(vertices // 2, vertices), goal, values)


def matching_guarantee(instance: Instance) -> Guarantee:
    """The standard ratio of tours that are as good as two that contain optimal matchings."""
    size = instance.n + 1
    ratio = standard_ratio(size, instance.goal, instance.two_valued)
    # On metric distances the matching, and each of the other edges of a tour, cost at most half its city's optimum.
    metric_ratio = Fraction(1 + (size + 1) // 2, 2)
    if instance.goal == "min" and (ratio is None or metric_ratio < ratio) and instance.metric:
        ratio, source = metric_ratio, "our bound for metric minimisation in lesson 13"
    elif ratio is None:
        return Guarantee(reason=f"Theorem 4.1 {NOT_TWO_VALUED}, and our own bound needs the triangle inequality")
    else:
        source = "Theorem 4.1" if size % 2 else "the proof of Theorem 4.1"
        if instance.stacks > 2:
            source += ", extended by us to k > 2"
    return at_least_trivial(Guarantee(ratio, None, source), instance.goal, instance.pickup, instance.delivery)


def _as_matchings(data: Any, size: int) -> tuple[Matching, ...]:
    try:
        pickup, delivery = ([as_vertices(edge, "an edge of a matching") for edge in edges] for edges in data)
        matchings = tuple(normalised((u, v) for u, v in edges) for edges in (pickup, delivery))
    except (TypeError, ValueError) as error:
        raise ValueError(f"matchings must be two sequences of vertex pairs: {error}") from None
    for name, matching in zip(("pickup", "delivery"), matchings):
        covered = {v for edge in matching for v in edge if 0 <= v < size}
        if not len(covered) == 2 * len(matching) == size - size % 2:
            raise ValueError(f"the {name} matching must have {size // 2} disjoint edges on 0..{size - 1}")
    return matchings


def _as_components(data: Any, found: Sequence[Component], matchings: Sequence[Matching]) -> tuple[Component, ...]:
    listed = data if isinstance(data, Iterable) else [data]
    given = sorted((as_vertices(c, "a component") for c in listed), key=lambda c: 0 not in c)
    if sorted(map(sorted, given)) != sorted(map(sorted, found)):
        raise ValueError(f"components must list those of the two matchings, for example {list(found)}")
    if given[0][0] != 0:
        raise ValueError(f"the depot's component must start with 0, got {given[0]}")
    # A chain has an odd size, and does not close. The depot's chain does, as it is written from the depot on.
    steps = [pairwise(c) if len(c) % 2 and c[0] != 0 else arcs(c) for c in given]
    walked = normalised(arc for component in steps for arc in component)
    if missed := {*matchings[0], *matchings[1]} - set(walked):
        raise ValueError(f"each component must be in walking order, but none steps along {min(missed)}")
    return tuple(given)
