from itertools import combinations

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import dtspms
from dtspms import generate


@given(brute.instances(orders=(1, 6)))
def test_best_tours_agree_with_brute_force(instance):
    plan = dtspms.solve(instance, "random").plan
    unloading = [tour for tour in brute.tours(instance.n) if brute.can_unload(plan, tour)]
    pick = min if instance.goal == "min" else max
    there, back = instance.pickup.T.tolist(), instance.delivery.tolist()
    expected = pick(brute.length(there, t) for t in unloading) + pick(brute.length(back, t) for t in unloading)
    solution = dtspms.best_tours(instance, plan)
    assert brute.same(solution.value, expected)
    assert solution.plan == plan
    assert not solution.optimal


def test_best_tours_follows_the_stack_heights_not_their_number():
    instance = generate.euclidean(200, stacks=50, capacity=200)
    assert dtspms.best_tours(instance, [[], range(1, 201), *[[]] * 48]).pickup == tuple(range(201))
    with pytest.raises(dtspms.TooLargeError, match=r"memory limit.*search"):
        dtspms.best_tours(instance, np.arange(1, 201).reshape(50, 4))


@pytest.mark.parametrize(("n", "k", "c"), [(5, 2, 3), (6, 2, 3), (6, 2, 4), (6, 3, 2), (5, 3, 2), (4, 5, 1)])
def test_find_plan_on_every_pair_of_tours(n, k, c):
    instance, pickup = generate.symmetric(n, stacks=k, capacity=c), (0, *range(n, 0, -1))
    plans = list(brute.plans_along(instance, pickup))
    for delivery in brute.tours(n):
        plan = dtspms.find_plan(instance, pickup, delivery)
        assert (plan is not None) == any(brute.can_unload(each, delivery) for each in plans)
        assert plan is None or (brute.can_unload(plan, delivery) and [list(s) for s in plan] in plans)


@settings(max_examples=40)
@given(brute.instances(orders=(8, 9), stacks=(3, 3), numbers=["ties"]))
def test_find_plan_when_only_the_capacity_may_forbid_it(instance):
    tight = instance.replace(stacks=3)
    seed = int(instance.pickup.sum() * 100 + instance.delivery.sum())
    loose = dtspms.solve(instance.replace(capacity=9), "random", seed=seed)
    expected = any(brute.can_unload(plan, loose.delivery) for plan in brute.plans_along(tight, loose.pickup))
    assert (dtspms.find_plan(tight, loose.pickup, loose.delivery) is not None) == expected


@pytest.mark.parametrize(("n", "k"), [(300, 2), (132, 3), (60, 5), (40, 10)])
def test_find_plan_recovers_large_tight_plans(n, k):
    instance = generate.symmetric(n, stacks=k)
    for seed in range(3):
        hidden = dtspms.solve(instance, "random", seed=seed)
        plan = dtspms.find_plan(instance, hidden.pickup, hidden.delivery)
        assert dtspms.violation(instance, plan, hidden.pickup, hidden.delivery) is None


@pytest.mark.parametrize("seed", range(20))
def test_least_stacks_is_the_largest_clique(seed):
    rng = np.random.default_rng(seed)
    pickup, delivery = ((0, *rng.permutation(12) + 1) for _ in range(2))
    graph, least = dtspms.conflict_graph(pickup, delivery), dtspms.min_stacks(pickup, delivery)
    assert least == max(map(len, nx.find_cliques(graph)))
    assert dtspms.obstruction(generate.symmetric(12, stacks=least), pickup, delivery) is None
    for k in range(1, least):
        clique = dtspms.obstruction(generate.symmetric(12, stacks=k), pickup, delivery)
        assert len(clique) == k + 1
        assert all(graph.has_edge(*pair) for pair in combinations(clique, 2))
        assert [v for v in pickup if v in clique] == [v for v in delivery if v in clique]


def test_a_search_for_a_plan_that_outgrows_the_memory_says_so_and_does_not_deny_the_plan(monkeypatch):
    box, tours = generate.euclidean(11), (range(12), (0, 10, 11, *range(9, 0, -1)))
    assert dtspms.find_plan(box, *tours) is not None
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "1e-9")
    monkeypatch.setattr("dtspms.problem.plans.FEW_STATES", 1)
    with pytest.raises(dtspms.TooLargeError, match="outgrew the memory limit"):
        dtspms.find_plan(box, *tours)
