"""Where the paper cannot be followed as printed, each with a small case that runs.

A case returns what the printed text gives and what a computation gives; the two differ.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import families, reductions, tsp
from ..apx import construct, load, standard_ratio
from ..completions import C
from ..dapx import even_candidates
from ..measure.methods import solve
from ..measure.ratios import ratios
from ..problem.distances import divide, metric_closure
from ..problem.instance import TSP, Instance, reverse
from ..problem.plans import min_stacks
from ..problem.solution import best_of, there_and_back
from ..problem.tours import best_tours
from .structure import completes, matchings_of

if TYPE_CHECKING:
    import pandas as pd

Case = tuple[Any, Any]


def modulus() -> Case:
    """I(λ,k,c) takes indices modulo kc+1. Vertices that steps of c = 3 reach, for k = 2: modulo 6, modulo 7."""
    return len({3 * i % 6 for i in range(7)}), len(families.metric_tight(1, 2, 3).solution.delivery)


def undirected_closure() -> Case:
    """I(λ,k,c) closes the undirected cycles. OPT(I_Σ) of I(1/10,2,3): by the formula, and if they are directed."""
    lam = Fraction(1, 10)
    pickup, delivery = (metric_closure(np.where(np.roll(np.eye(7), step, axis=1), 1, 7)) for step in (1, 3))
    return families.metric_tight(lam, 2, 3).expected_tsp_sum, tsp.exact(Instance(pickup * lam, delivery).tsp_sum).value


def introduction_ratio() -> Case:
    """The introduction's ratio 3 is 3k/2 for k = 2. That 3, and what an optimal tour of I_Σ gives on I(3/7,4,8)."""
    family = families.metric_tight(Fraction(3, 7), 4, 8)
    return 3, divide(tsp.exact(family.instance.tsp_sum).value, family.solution.value)


def halved_twice() -> Case:
    """Section 3.2 halves d_P + d_D once too often. On a unit triangle: the halved value, and each tour's length."""
    triangle = TSP(np.ones((3, 3), int))
    solution = solve(reductions.from_tsp(triangle))
    return divide(solution.value, 2), triangle.length(solution.pickup)


def symmetric_only() -> Case:
    """Theorem 4.1 is about symmetric distances. Its bound at 9 orders, and the ratio with one-way edges."""
    cycle = tuple(range(10))
    matchings = matchings_of((cycle,))
    level = {0: 0} | {v: height for lane in load([cycle]) for height, v in enumerate(lane, 1)}
    cities = np.zeros((2, 10, 10), int)
    for city, matching in zip(cities, matchings):
        for edge in matching:
            city[tuple(sorted(edge, key=level.__getitem__, reverse=True))] = 1  # only downwards
    instance = Instance(cities[0], cities[1].T, goal="max")
    return standard_ratio(10, "max"), ratios(instance, best_tours(instance, load([cycle]))).standard.low


def tight_from_two() -> Case:
    """I(λ,μ,n) is tight only for n ≥ 2. Algorithm 1 on I(1,0,1): by the formula, and as run."""
    family = families.matching_tight(1, 0, 1)
    return family.expected_apx, solve(family.instance, "apx", **family.tie_breaks).value


def ratio_is_halved() -> Case:
    """Theorem 5.3 follows as 3/8 − ε. The printed 3/4, and what an optimal tour of I_Σ gives on I(1,3,3)."""
    instance = families.metric_tight(1, 3, 3).instance
    return Fraction(3, 4), ratios(instance, there_and_back(instance, tsp.exact(instance.tsp_sum).tour)).differential.low


def both_distances() -> Case:
    """Algorithm 2 means d_P, d_D. Its 1/2, and the ratio if both matchings come from a d_P of zeros."""
    family = families.differential_tight(9)
    flat = family.instance.replace(pickup=np.zeros((10, 10), int), delivery=np.zeros((10, 10), int))
    lanes = construct(flat, **family.tie_breaks).lanes
    delivery = np.zeros((10, 10), int)
    for u, v in (lanes[0][1], lanes[0][3]), (lanes[0][2], lanes[0][4]), (lanes[1][1], lanes[1][3]):
        delivery[u, v] = delivery[v, u] = 1
    instance = flat.replace(delivery=delivery)
    solution = best_of([best_tours(instance, plan) for plan in even_candidates(lanes)])
    return Fraction(1, 2), ratios(instance, solution).differential.low


def first_edge_of_c() -> Case:
    """C and C′ each lack their edge from the depot. Whether M ∪ C is a tour: as printed, and with that edge."""
    lanes, (matching, _) = load([(1, 2), (3, 4)]), matchings_of(((1, 2), (3, 4)))
    return completes(lanes, matching, C(lanes)[1:]), completes(lanes, matching, C(lanes))


def four_cycle() -> Case:
    """Lemma A.2 for W₀ = (0,a,b,c) puts x on the edge ac. The stacks that there are, and that the tours need."""
    a, b, c, x = 1, 2, 3, 4
    return 2, min_stacks((0, a, x, c, b, 5, 6), reverse((0, c, x, a, b, 5, 6)))


def stated_half() -> Case:
    """Theorem A.3 states 1/2, and its proof gives 1/2 − 2/|V|. Both at |V| = 9; we know no instance below 1/2."""
    return Fraction(1, 2), solve(families.matching_tight(1, 0, 2).instance, "dapx").guarantee.differential


CASES: dict[str, Callable[[], Case]] = {
    case.__name__: case
    for case in (
        modulus,
        undirected_closure,
        introduction_ratio,
        halved_twice,
        symmetric_only,
        tight_from_two,
        ratio_is_halved,
        both_distances,
        first_edge_of_c,
        four_cycle,
        stated_half,
    )
}


def corrections() -> "pd.DataFrame":
    """Run every small case. The source of each, in this module, is a few lines to read and change."""
    import pandas as pd

    rows = [(name, case.__doc__, *map(str, case())) for name, case in CASES.items()]
    return pd.DataFrame(rows, columns=["case", "correction", "printed", "computed"])
