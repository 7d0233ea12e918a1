"""Matchings and 2-factors, against networkx and an integer program."""

import warnings
from fractions import Fraction
from functools import partial
from itertools import combinations, product

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import Bounds, LinearConstraint, milp

from dtspms import TSP, generate
from dtspms.apx import Ties
from dtspms.problem.distances import arcs
from dtspms.tsp.matchings import matchings_without_each_vertex, optimal_matching, optimal_two_factor


def exact_weight(matrix, edges):
    return sum(Fraction(matrix.item(u, v)) for u, v in edges)


def networkx_weight(cost, vertices):
    scale = max(Fraction(value).denominator for value in cost.ravel().tolist())
    graph = nx.Graph()
    graph.add_weighted_edges_from((u, v, int(-Fraction(cost.item(u, v)) * scale)) for u, v in combinations(vertices, 2))
    return exact_weight(cost, nx.max_weight_matching(graph, maxcardinality=True))


@given(brute.instances(orders=(1, 14), symmetric=True))
def test_matchings_agree_with_networkx(instance):
    cost = instance._costs.pickup
    assert exact_weight(cost, optimal_matching(cost)) == networkx_weight(cost, range(len(cost)))


@pytest.mark.parametrize("size", [8, 33, 40])
@pytest.mark.parametrize("kind", ["last bit", "wide range", "plain"])
def test_float_matchings_are_truly_optimal(size, kind):
    rng = np.random.default_rng(size)
    draw = rng.integers(0, 9, (size, size))
    cost = {
        "last bit": 1 + draw * 2.0**-52,
        "wide range": 10.0 ** (-40 * draw),
        "plain": -rng.random(draw.shape),
    }[kind]
    cost = np.triu(cost, 1) + np.triu(cost, 1).T
    assert exact_weight(cost, optimal_matching(cost)) == networkx_weight(cost, range(size))


def test_shared_potentials_keep_every_matching_optimal():
    cost = generate.euclidean(32).pickup
    for x, matching in enumerate(matchings_without_each_vertex(cost)):
        assert exact_weight(cost, matching) == networkx_weight(cost, set(range(33)) - {x})


@pytest.mark.parametrize("make", [generate.clustered, generate.two_valued, partial(generate.euclidean, rounded=False)])
@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("steered", [False, True])
@pytest.mark.parametrize("vertices_a_repair", [1, 100], ids=["repairs", "doubling"])
def test_matchings_from_too_few_edges_end_optimal(monkeypatch, make, goal, steered, vertices_a_repair):
    instance = make(40, goal=goal)
    cost, preference = instance._costs.pickup, Ties.random(instance).edges[0] if steered else None

    def weights():
        found = list(matchings_without_each_vertex(cost, preference))
        for x, matching in enumerate(found):
            assert sorted(v for edge in matching for v in edge) == [v for v in range(41) if v != x]
        return [(exact_weight(cost, each), steered and exact_weight(preference, each)) for each in found]

    dense = weights()
    settings = {"DENSE_VERTICES": 0, "FIRST_NEIGHBOURS": 1, "SAMPLES": 1, "VERTICES_A_REPAIR": vertices_a_repair}
    for name, value in settings.items():
        monkeypatch.setattr(f"dtspms.tsp.matchings.{name}", value)
    assert weights() == dense


def test_sparse_matchings_agree_with_networkx():
    cost = generate.clustered(152, clusters=5).pickup
    found = list(matchings_without_each_vertex(cost))
    for x in 1, 100:
        assert exact_weight(cost, found[x]) == networkx_weight(cost, set(range(153)) - {x})


TWO_FACTOR_CASES = [
    *product([generate.clustered, generate.two_valued, generate.euclidean], [2, 3, 5, 9, 30, 45], [0]),
    # In these two, the edges that are tried first hold a 2-factor, but not the best.
    (generate.clustered, 30, 10),
    (generate.metric, 30, 19),
]


@pytest.mark.parametrize(("make", "orders", "seed"), TWO_FACTOR_CASES)
@pytest.mark.parametrize("sign", [1, -1])
def test_two_factor_agrees_with_an_integer_program(make, orders, seed, sign):
    matrix = make(orders, seed).pickup
    edges = list(combinations(range(orders + 1), 2))
    degrees = LinearConstraint([[v in edge for edge in edges] for v in range(orders + 1)], 2, 2)
    best = milp(
        [sign * matrix[e] for e in edges],
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=degrees,
        options={"mip_rel_gap": 0},
    )
    cycles = optimal_two_factor(TSP(matrix, "min" if sign > 0 else "max"))
    assert sorted(v for cycle in cycles for v in cycle) == list(range(orders + 1))
    assert min(map(len, cycles)) >= 3
    assert sum(matrix[arc] for cycle in cycles for arc in arcs(cycle)) == round(sign * best.fun)


def test_no_total_of_preferences_outweighs_one_unit_of_cost():
    cheapest, dearer = [(0, 1), (2, 3), (4, 5)], [(1, 2), (3, 4), (0, 5)]
    cost, preference = np.full((6, 6), 9), np.zeros((6, 6), int)
    for u, v in cheapest + dearer:
        cost[u, v] = cost[v, u] = (u, v) == (0, 5)
        preference[u, v] = preference[v, u] = (u, v) in cheapest
    assert list(optimal_matching(cost, preference)) == cheapest


def test_distances_too_wide_for_the_fast_matching_get_advice_that_works():
    distances = generate.euclidean(40, rounded=False).pickup.copy()
    distances[1, 2] = distances[2, 1] = 1e25
    with pytest.warns(UserWarning, match="forbidden road at most a million times"):
        slow = optimal_matching(distances)
    distances[1, 2] = distances[2, 1] = 1e6 * np.median(distances)
    with warnings.catch_warnings(action="error"):
        assert optimal_matching(distances) == slow
