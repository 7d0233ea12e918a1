"""Checks of the statements on plans and completions, which need no distances. Each yields a truth value a case."""

import math
from collections.abc import Iterator
from itertools import permutations
from typing import Any

from ..apx import load, tour_through
from ..completions import N_P, N_Q, A, A_prime, B, B_prime, exchange, plan_P, plan_Q
from ..dapx import even_candidates
from ..insertion import allowed_edges, candidate_plans, crossed_plan
from ..lanes import cut, ways_to_cut
from ..problem.distances import arcs
from ..problem.solution import violation
from ..problem.vertices import reverse
from ..tsp.matchings import cycles_of, normalised
from . import shapes
from .shapes import completes, cycle_shapes, matchings_of, merged


def loading(largest: int, stacks: int = 2) -> Iterator[bool]:
    """Algorithm 1's plan, cut into ``stacks``, admits tours that contain both matchings."""
    for size in range(2, largest + 1):
        box = shapes.container(size, stacks)
        for shape, matchings in shapes.loading_shapes(size):
            lanes = load(shape)
            tours = [tour_through(lanes, matching) for matching in matchings]
            contained = all(set(m) <= set(normalised(arcs(t))) for m, t in zip(matchings, tours))
            yield contained and violation(box, cut(box, lanes), tours[0], reverse(tours[1])) is None


def lemma_5_4(largest: int, stacks: int = 2) -> Iterator[bool]:
    for size in range(4, largest + 1, 2):
        for shape in cycle_shapes(range(size)):
            plans, matchings = even_candidates(load(shape)), matchings_of(shape)
            first = all(completes(p, m, A(p)) for p in plans for m in matchings)
            second = all(completes(p, m, A_prime(p)) for p in plans for m in matchings if (0, p[0][0]) in m)
            pickup, delivery = (merged(A(p), A_prime(p), size, None) for p in (plans[0], exchange(plans[0])))
            third = pickup is not None and delivery is not None and shapes.feasible_pair(pickup, delivery, stacks)
            yield first and second and third and shapes.admits_completions(plans, matchings, None, stacks)


def lemma_a_2(largest: int, stacks: int = 2) -> Iterator[bool]:
    for size in range(5, largest + 1, 2):
        for x, shape in shapes.odd_shapes(size):
            edges = allowed_edges(shape, x)
            met = shapes.meets_every_tour(edges, set(range(size)) - {x})
            for edge in edges:
                ways = zip(*(ways_to_cut(lanes, stacks) for lanes in candidate_plans(shape, x, edge)))
                fits = (shapes.admits_completions(plans, matchings_of(shape), (x, edge), stacks) for plans in ways)
                yield met and any(fits)


def fact_1(largest: int) -> Iterator[bool]:
    for size in range(4, largest + 1, 2):
        for shape in cycle_shapes(range(size)):
            if (m := len(shape[0]) // 2 - 1) < 1:
                continue
            lanes = crossed_plan(shape)
            both = B(lanes, m), B_prime(lanes, m)
            gamma = set(lanes[0][:m] + lanes[1][:m])
            cycles = [set(cycle) for cycle in cycles_of([*both[0], *both[1]])]
            tours = all(completes(lanes, matching, edges) for matching in matchings_of(shape) for edges in both)
            yield tours and cycles == [set(range(size)) - gamma, gamma]


def claim_1(longest: int) -> Iterator[bool]:
    """Every row of the printed table, for every pair (i, j) to which it applies."""
    for m in range(4, longest + 1, 2):
        cycle = tuple(range(1, m + 1))
        families = {"P": (plan_P, N_P), "Q": (plan_Q, N_Q)} if m > 4 else {"P": (plan_P, N_P)}
        edges: dict[Any, Any] = {}
        for name, (plan, completion) in families.items():
            for i in range(m):
                edges[name, i] = completion(cycle, i)
                yield all(completes(plan(cycle, i), matching, edges[name, i]) for matching in matchings_of((cycle,)))
        for i, j in permutations(range(m), 2):
            for first, second in _rows_of_claim_1(m, i, j):
                if first in edges and second in edges:
                    yield merged(edges[first], edges[second], m + 1, (0, (cycle[i], cycle[j]))) is not None


def _rows_of_claim_1(m: int, i: int, j: int) -> list[tuple[tuple[str, int], tuple[str, int]]]:
    gap, half = (j - i) % m, m // 2 % 6
    odd, adjacent = gap % 2 == 1, gap in (1, m - 1)
    rows = [
        (math.gcd(abs(j - i), m) == 1, ("P", i), ("P", j)),
        (half == 3 and gap % 3 != 0, ("P", i), ("Q", j)),
        (half in (1, 5) and odd, ("Q", i), ("Q", j)),
        (half == 0 and odd, ("Q", i), ("Q", j)),
        (half == 4 and odd and not adjacent, ("Q", i), ("Q", j)),
        (half == 2 and adjacent, ("Q", i), ("Q", j)),
        (half == 2 and gap % 6 in (1, 5), ("Q", (i + 4) % m), ("Q", j)),
        (half == 2 and gap % 6 in (3, 5), ("Q", i), ("Q", (j + 4) % m)),
    ]
    return [(first, second) for applies, first, second in rows if applies]
