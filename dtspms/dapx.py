"""Algorithms 2 and 3: differential approximation (section 5.3 and the appendix).

`dapx` is the method "dapx" of `solve`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .apx import Component, MatchingsLike, Ties, components_of, construct, matching_guarantee, unpack_ties
from .completions import exchange
from .insertion import allowed_edges, allowed_ends, candidate_plans
from .lanes import Lanes, best_loading, require_two_lanes, ways_to_cut
from .problem.distances import Array, Edge
from .problem.instance import Instance, TourLike, require_instance
from .problem.solution import Guarantee, Solution, best_of
from .support.clock import Clock
from .support.progress import Show, counted, show_nothing, status_line
from .tsp.matchings import matchings_without_each_vertex

__all__ = ["dapx", "differential_ratio", "odd_candidates"]


def dapx(
    instance: Instance,
    *,
    matchings: MatchingsLike | None = None,
    components: Iterable[TourLike] | None = None,
    ties: Ties | None = None,
    progress: bool = True,
) -> Solution:
    """Algorithms 2 and 3: differential ratio 1/2 for even |V|, in O(|V|³), and 1/2 − 1/|V| for odd |V|, in O(|V|⁴).

    It needs symmetric distances and k ≥ 2, and has the standard ratios of Algorithm 1 too.

    For even |V|, Algorithm 2 takes the plan P of Algorithm 1, and the plan P′ with its two bottom orders exchanged.
    It finds the best tours of each, and returns the better solution.

    For odd |V|, Algorithm 3 does the following for each vertex x, and returns the best solution of all.

    1. Find a best matching of the other vertices in each city.
    2. Among the allowed edges F_x, take the one on which x makes the best detour.
    3. Load one or two plans that have room for x on that edge, and find their best tours.

    For k > 2, the plans are cut and get their tours as in `apx.apx`.

    Parameters
    ----------
    instance : Instance
        Either goal.
    matchings, components, ties
        As for `apx.apx`. For odd |V| only ``ties`` can be given.
    progress : bool
        Whether a long run shows its progress.

    Returns
    -------
    Solution

    References
    ----------
    Algorithm 2 and Theorem 5.5, which lesson 7 proves. Algorithm 3 and Theorem A.3, with our proof in lesson 8.

    Examples
    --------
    >>> import dtspms
    >>> dtspms.solve(dtspms.generate.symmetric(7), "dapx").guarantee.differential
    Fraction(1, 2)
    """
    require_two_lanes(instance, "dapx")
    if instance.n % 2:
        steps = construct(instance, matchings=matchings, components=components, ties=ties)
        solution = best_of([best_loading(instance, [lanes]) for lanes in even_candidates(steps.lanes)])
        if not steps.optimal_matchings:
            return replace(solution, guarantee=steps.solution.guarantee)
        source = "Theorem 5.5"
    elif matchings is None and components is None:
        with status_line("dapx", Clock(), shown=progress) as show:
            candidates = list(dict.fromkeys(_odd_candidates(instance, ties, show)))
            solution = best_loading(instance, counted(candidates, "tours of plan", show))
        source = "our sharper proof of Theorem A.3"
    else:
        raise ValueError("with an even number of orders 'dapx' has two matchings a vertex: steer it with ties=")
    if instance.stacks > 2:
        source += ", extended by us to k > 2"
    if (standard := matching_guarantee(instance).standard) is not None:
        source += ", and the standard ratio is that of Algorithm 1"
    return replace(solution, guarantee=Guarantee(standard, differential_ratio(instance.n + 1), source))


def differential_ratio(vertices: int) -> Fraction:
    """The ratio proved for |V| = ``vertices``.

    For odd |V| Theorem A.3 states 1/2 and its proof gives 1/2 − 2/|V|. Ours, in lesson 8, gives 1/2 − 1/|V|.
    """
    loss = Fraction(1, vertices) if vertices % 2 else 0
    return max(Fraction(1, 2) - loss, Fraction(0))


def even_candidates(lanes: Lanes) -> list[Lanes]:
    """The plans P and P′ of Algorithm 2."""
    return [lanes, exchange(lanes)] if lanes[1] else [lanes]


def odd_candidates(instance: Instance, ties: Ties | None = None) -> Iterator[Lanes]:
    """The plans that Algorithm 3 evaluates: for each x, those for the best edge e_x of F_x."""
    return _odd_candidates(require_instance(instance), ties, show_nothing)


def _odd_candidates(instance: Instance, ties: Ties | None, show: Show) -> Iterator[Lanes]:
    size, costs = instance.n + 1, instance._costs
    preferences, rank = unpack_ties(ties, size)
    pickup = matchings_without_each_vertex(costs.pickup, preferences[0], lambda text: show(f"pickup, {text}"))
    delivery = matchings_without_each_vertex(costs.delivery, preferences[1], lambda text: show(f"delivery, {text}"))
    total = costs.pickup + costs.delivery
    for x, *matchings in zip(counted(range(size), "plans for vertex", show), pickup, delivery):
        components = components_of(matchings, set(range(size)) - {x}, rank)
        for lanes in candidate_plans(components, x, _best_detour(total, components, x)):
            yield from ways_to_cut(lanes, instance.stacks)


def _best_detour(total: Array, components: Sequence[Component], x: int) -> Edge:
    """e_x: the edge of F_x with the least δ_P + δ_D in machine costs, and the lowest ends among equals."""

    def cheapest(i: Any, j: Any) -> int:
        return (total[i, x] + total[x, j] - total[i, j]).argmin()

    if x == 0:
        edges = sorted(allowed_edges(components, x))
        return edges[cheapest(*np.array(edges).T)]
    # Here F_x joins two sets, so a table of detours saves listing up to |V|²/4 edges.
    starts, ends = map(sorted, allowed_ends(components))
    row, column = divmod(cheapest(np.array(starts)[:, None], np.array(ends)), len(ends))
    return starts[row], ends[column]
