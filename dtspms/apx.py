"""Algorithm 1: load the container along two optimal matchings (section 4).

`apx` is the method "apx" of `solve`. The other names are its steps.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np

from .lanes import Lanes, best_loading, require_two_lanes
from .problem.distances import Array, Edge, Number, arcs, weight
from .problem.instance import Goal, Instance, Tour, TourLike, as_vertices, require_instance
from .problem.limits import whole_number
from .problem.solution import NOT_TWO_VALUED, Guarantee, Solution, at_least_trivial, standard_from_share
from .tsp.matchings import Matching, normalised, optimal_matching

__all__ = [
    "Construction",
    "Ties",
    "apx",
    "components_of",
    "consecutive_cycles",
    "construct",
    "load",
    "matchings_of",
    "standard_ratio",
    "tour_through",
]

Component = tuple[int, ...]
MatchingsLike = Iterable[Iterable[TourLike]]  # for each city, its pairs of vertices


@dataclass(frozen=True, eq=False)
class Ties:
    """A way to make every choice that the paper leaves free. Low numbers win.

    Attributes
    ----------
    edges : array
        ``edges[city, i, j]``, for i < j, chooses among optimal matchings.
    vertices : array
        ``vertices[v]`` orders the components, and picks where each starts and which way it runs.
    """

    edges: Array
    vertices: Array

    @classmethod
    def random(cls, instance: Instance, seed: int = 0) -> Self:
        """Random ties for the vertices of ``instance``; the same for the same ``seed``."""
        size = require_instance(instance).n + 1
        rng = np.random.default_rng(whole_number(seed, "seed", 0))
        edges = np.triu(rng.integers(100, size=(2, size, size)), 1)
        return cls(edges + edges.transpose(0, 2, 1), rng.permutation(size))

    @classmethod
    def favouring(cls, instance: Instance, matchings: MatchingsLike) -> Self:
        """Ties that choose ``matchings`` = (M_P, M_D) if they are optimal, and take the vertices by number."""
        size = require_instance(instance).n + 1
        edges = np.ones((2, size, size), int)
        for city, matching in zip(edges, _as_matchings(matchings, size)):
            for u, v in matching:
                city[u, v] = city[v, u] = 0
        return cls(edges, np.arange(size))


@dataclass(frozen=True)
class Construction:
    """The steps of Algorithm 1.

    Attributes
    ----------
    matchings : pair of tuples of edges
        M_P and M_D.
    components : tuple of tuples of int
        The cycles and the chain of M_P ∪ M_D, in the order of loading.
    lanes : pair of tuples of int
        The two stacks that they are folded into. With k = 2 this is the plan.
    solution : Solution
        The plan with its tours.
    optimal_matchings : bool
        False if the caller gave matchings that are not the best.
    """

    matchings: tuple[Matching, Matching]
    components: tuple[Component, ...]
    lanes: Lanes
    solution: Solution
    optimal_matchings: bool


def construct(
    instance: Instance,
    *,
    matchings: MatchingsLike | None = None,
    components: Iterable[TourLike] | None = None,
    ties: Ties | None = None,
) -> Construction:
    """Algorithm 1, with the result of each step.

    Parameters
    ----------
    instance, matchings, components, ties
        As for `apx`.

    Returns
    -------
    Construction

    Examples
    --------
    >>> import dtspms
    >>> d = [[0, 1, 2, 3], [1, 0, 3, 2], [2, 3, 0, 1], [3, 2, 1, 0]]
    >>> steps = dtspms.apx.construct(dtspms.Instance(d, d))
    >>> steps.components, steps.solution.plan
    (((0, 1), (2, 3)), ((1, 2), (3,)))
    """
    require_two_lanes(instance, "apx")
    size = instance.n + 1
    preferences, rank = unpack_ties(ties, size)
    best = tuple(map(optimal_matching, instance._costs[:2], preferences))
    used = best if matchings is None else _as_matchings(matchings, size)
    found = components_of(used, range(size), rank)
    if components is not None:
        found = _as_components(components, found, used)
    lanes = load(found)
    cities = instance.pickup, instance.delivery
    optimal = used is best or list(map(weight, cities, used)) == list(map(weight, cities, best))
    guarantee = matching_guarantee(instance) if optimal else Guarantee(reason="the given matchings are not optimal")
    solution = replace(best_loading(instance, [lanes]), guarantee=guarantee)
    return Construction((used[0], used[1]), found, lanes, solution, optimal)


def apx(
    instance: Instance,
    *,
    matchings: MatchingsLike | None = None,
    components: Iterable[TourLike] | None = None,
    ties: Ties | None = None,
) -> Solution:
    """Algorithm 1: standard ratio ⌊|V|/2⌋/|V| for maximisation; symmetric distances, k ≥ 2, O(|V|³).

    That is 1/2 for even |V|. `standard_ratio` also has the ratios for two-valued distances.

    1. Find a best matching M_P of the pickup city, and M_D of the delivery city.
    2. Their union falls into cycles and at most one chain. Fold each of these components in two, and load its
       halves on the two stacks. With more stacks, cut those two into k.
    3. Return the best tours for that plan. They are as good as two that contain both matchings. If their table is
       over the memory limit, take the best that climb the two uncut stacks, and set ``rough_tours``.

    Parameters
    ----------
    instance : Instance
        Either goal.
    matchings : pair of sequences of edges, optional
        (M_P, M_D), in place of the best ones. Unless they are as good, there is no guarantee.
    components : sequence of sequences of int, optional
        The components of M_P ∪ M_D in the order of loading, each in walking order. The depot's starts with 0.
    ties : Ties, optional
        It decides whatever those two leave free.

    Returns
    -------
    Solution

    See Also
    --------
    construct : The result of each step.

    References
    ----------
    Algorithm 1 and Theorem 4.1, which lesson 3 proves. The cut for k > 2 is ours: see docs/more-stacks.md.

    Examples
    --------
    >>> import dtspms
    >>> dtspms.solve(dtspms.generate.symmetric(8, goal="max"), "apx").guarantee.standard
    Fraction(4, 9)
    """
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

    unvisited = dict.fromkeys(neighbours)  # a set that keeps its order

    def walk(start: int) -> list[int]:
        """The path from ``start`` through unvisited vertices, as far as it goes."""
        path = [start]
        while True:
            del unvisited[path[-1]]
            onward = [v for v in neighbours[path[-1]] if v in unvisited]
            if not onward:
                return path
            path.append(min(onward, key=key))

    components = []
    while unvisited:
        start = next(iter(unvisited))
        forward = walk(start)
        # A chain that was entered in the middle has a second half.
        other_side = [v for v in neighbours[start] if v in unvisited]
        backward = walk(other_side[0])[::-1] if other_side else []
        components.append((*forward, *backward) if start == 0 else (*backward, *forward))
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


def standard_ratio(vertices: int, goal: Goal, values: tuple[Number, Number] | None = None) -> Number | None:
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
