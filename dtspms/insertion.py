"""The cases of Lemma A.2: where Algorithm 3 puts the vertex x that the matchings leave out.

``components`` are the cycles of M_P ∪ M_D on V∖{x}, the depot's W₀ first. docs/corrections.md has the
completions for |W₀| = 4, where the printed construction fails.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

from .apx import Component, load
from .completions import exchange, plan_P, plan_Q
from .lanes import Lanes
from .problem.distances import Edge

__all__ = ["allowed_edges", "candidate_plans", "crossed_plan"]


def allowed_edges(components: Sequence[Component], x: int) -> list[Edge]:
    """F_x: a set of edges of which every tour of V∖{x} has one."""
    first, *others = components
    if x == 0 and others:
        return [edge for pair in combinations(components, 2) for edge in product(*pair)]
    if x == 0:
        modulus = 3 if len(first) % 12 == 6 else 2
        return [(first[i], first[j]) for i, j in combinations(range(len(first)), 2) if (j - i) % modulus]
    return list(product(*allowed_ends(components)))


def allowed_ends(components: Sequence[Component]) -> tuple[Sequence[int], Sequence[int]]:
    """If x is an order, F_x has every edge from the first of these sets to the second."""
    first, *others = components
    outside = [v for component in others for v in component]
    if len(first) == 2:
        return [0], outside or first[1:]
    if len(first) == 4:
        return (first, outside) if outside else (first[1:], [0])
    middle = first[len(first) // 2]
    gamma = [v for v in first if v not in (0, middle)]
    return gamma, [0, middle, *outside]


def candidate_plans(components: Sequence[Component], x: int, edge: Edge) -> list[Lanes]:
    """The plans P_x and P′_x for e_x = ``edge``, a member of ``allowed_edges``; one plan if they are equal."""
    first, *others = components
    u, y = edge
    if x == 0 and others:
        # The completions C and C′ make two strands. u starts one, and y must end the other.
        (start,) = [_turned(c, u, 0) for c in components if u in c]
        rest = [c for c in components if u not in c]
        height = sum(map(len, components)) // 2
        return [load([start, *_with_last(rest, y, lane=height % 2)])]
    if x == 0:
        return [plan(first, i) for plan, i in claim_row(len(first), first.index(u), first.index(y))]
    if u == 0:
        i, j = load([first, *_with_last(others, y, lane=0)])
        lanes = i, (*j, x)
        return [lanes] if len(first) == 2 else [lanes, exchange(lanes)]
    if len(first) == 4:
        _, a, b, c = first
        i, j = load(sorted((_turned(w, y, 0) for w in others), key=lambda w: y not in w))
        return [((a, x, *i), (c, b, *j)), ((a, b, *i), (c, x, *j))]
    return _around_gamma(first, others, x, u, y)


def crossed_plan(components: Sequence[Component], mirrored: bool = False) -> Lanes:
    """The plan Q of Fact 1: P with the even levels of Γ exchanged, or if ``mirrored`` the odd ones."""
    return exchange(load(components), range(1 if mirrored else 2, len(components[0]) // 2, 2))


def _around_gamma(first: Component, others: list[Component], x: int, u: int, y: int) -> list[Lanes]:
    """|W₀| ≥ 6. One plan has x on an edge of Γ at u, the other on an edge of the second cycle at y."""
    m = len(first) // 2 - 1
    mirrored = u in crossed_plan([first])[0]
    level = min(crossed_plan([first], mirrored=mirrored)[1].index(u) + 1, m - 1)
    # The edge of Γ above an even level is in B. The other plan then takes B′, which ends on lane 2.
    i, j = crossed_plan([first, *_with_last(others, y, lane=1 - level % 2)], mirrored=mirrored)
    heights = level, m if y in first[1:] else len(j)
    return [(i, (*j[:height], x, *j[height:])) for height in heights]


def claim_row(m: int, i: int, j: int) -> list[tuple[Any, int]]:
    """The two plans, as (family, index), that Claim 1 gives for the edge {v_i, v_j} of a cycle of length m."""
    gap = (j - i) % m
    if m % 12 == 6:
        return [(plan_P, i), (plan_Q, j)]  # row (2)
    if math.gcd(gap, m) == 1:
        return [(plan_P, i), (plan_P, j)]  # row (1)
    if m % 12 != 4:
        return [(plan_Q, i), (plan_Q, j)]  # rows (3) to (5)
    return [(plan_Q, i), (plan_Q, j + 4)] if gap % 6 == 3 else [(plan_Q, i + 4), (plan_Q, j)]  # (8), (7)


def _turned(cycle: Component, v: int, place: int) -> Component:
    """``cycle`` rotated so that v, if it has it, stands at ``place``."""
    shift = cycle.index(v) - place if v in cycle else 0
    return cycle[shift:] + cycle[:shift]


def _with_last(cycles: Sequence[Component], y: int, lane: int) -> list[Component]:
    """``cycles`` arranged so that y, if they have it, is loaded on top of lane ``lane`` + 1."""
    return sorted((_turned(c, y, len(c) // 2 - 1 + lane) for c in cycles), key=lambda c: y in c)
