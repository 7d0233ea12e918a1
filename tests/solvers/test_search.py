"""The search, against exact optima and published values."""

import brute
import numpy as np
import pytest
from hypothesis import given

import dtspms
from dtspms import generate
from dtspms.solvers.search import annealing


@given(brute.instances(orders=(1, 7)))
def test_search_finds_small_optima(instance):
    optimum, found = dtspms.solve(instance).value, dtspms.solve(instance, "search")
    assert not found.optimal
    assert abs(found.value - optimum) <= 1e-9 * max(optimum, 1)


@pytest.mark.parametrize(
    ("make", "goal"), [(generate.asymmetric, "min"), (generate.symmetric, "min"), (generate.euclidean, "max")]
)
def test_search_is_within_a_percent_far_from_metric_minimisation(make, goal):
    instances = [make(16, seed, goal=goal) for seed in range(6)]
    gaps = [abs(dtspms.solve(each, "search").value / dtspms.solve(each).value - 1) for each in instances]
    assert np.mean(gaps) <= 0.01


def test_a_forbidden_edge_does_not_blind_the_search():
    base = generate.euclidean(12, rounded=False)
    pickup = np.array(base.pickup)
    pickup[1, 2] = pickup[2, 1] = 1e18
    instance = base.replace(pickup=pickup)
    assert brute.same(dtspms.solve(instance, "search").value, dtspms.solve(instance).value)


def test_search_never_loses_its_start():
    instance = generate.euclidean(14, stacks=3)
    optimum = dtspms.solve(instance)
    for iterations in (0, 1, 30):
        assert dtspms.solve(instance, "search", iterations=iterations, start=optimum).value == optimum.value


@pytest.mark.parametrize("stacks", [2, 10, 30])
def test_search_improves_under_any_capacity(stacks):
    instance = generate.euclidean(30, stacks=stacks)
    assert dtspms.solve(instance, "search", iterations=3000).value < 0.85 * dtspms.solve(instance, "tsp-sum").value


@pytest.mark.parametrize(("make", "sought"), [(generate.euclidean, False), (generate.asymmetric, True)])
def test_on_a_large_map_an_iteration_never_pays_for_the_best_tours_of_a_plan(make, sought):
    landscape, _ = annealing._landscape(make(330))
    assert np.isfinite(landscape.reoptimising_price) == sought
