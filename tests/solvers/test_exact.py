import brute
import numpy as np
import pytest
from hypothesis import given, settings

import dtspms
from dtspms import generate


def check_extremes(instance):
    least, most = brute.extremes(instance)
    best, worst = dtspms.solve(instance, "exact"), dtspms.worst(instance)
    assert brute.same(best.value, least if instance.goal == "min" else most)
    assert brute.same(worst.value, most if instance.goal == "min" else least)
    assert best.optimal
    assert worst.optimal
    assert best.bound == best.value


@settings(max_examples=200)
@given(brute.instances())
def test_exact_and_worst_agree_with_brute_force(instance):
    check_extremes(instance)


@settings(max_examples=10)
@given(brute.instances(orders=(6, 6), stacks=(2, 3), numbers=["small", "floats"]))
def test_six_orders_agree_with_brute_force(instance):
    check_extremes(instance)


@pytest.mark.parametrize("make", [generate.euclidean, generate.asymmetric])
def test_exact_agrees_with_the_best_of_all_plans(make):
    instance = make(7, 3)
    plans = ((t[1:5], t[5:]) for t in brute.tours(7))
    assert dtspms.solve(instance).value == min(dtspms.best_tours(instance, plan).value for plan in plans)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("goal", ["min", "max"])
def test_narrow_bands_find_the_optimum_from_a_poor_start(monkeypatch, seed, goal):
    instance = generate.euclidean(13, seed, stacks=2 + seed % 2, rounded=seed < 2, goal=goal)
    found, optimum = dtspms.solve(instance, "search").value, dtspms.solve(instance).value
    assert brute.same(found, optimum) if goal == "min" else found <= optimum
    monkeypatch.setattr("dtspms.solvers.exact.search", lambda instance, **_: dtspms.solve(instance, "random"))
    assert brute.same(dtspms.solve(instance).value, optimum)
    monkeypatch.setattr("dtspms.solvers.tables.bands.BANDS", 1)
    assert brute.same(dtspms.solve(instance).value, optimum)


@pytest.mark.slow
def test_exact_finds_the_published_optima(benchmarks, published):
    rows = [row for row in published if row["status"] == "optimal"]
    assert len(rows) == 30
    for row in rows:
        files = benchmarks / row["pickup_file"], benchmarks / row["delivery_file"]
        solution = dtspms.solve(dtspms.read(*files, stacks=int(row["stacks"]), orders=int(row["orders"])))
        assert (solution.value, solution.optimal) == (int(row["value"]), True)


def test_a_large_table_is_refused_with_advice(monkeypatch):
    with pytest.raises(dtspms.TooLargeError, match=r"memory limit of 4 GiB.*'search'"):
        dtspms.solve(generate.euclidean(2000))
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "0.001")
    for instance in generate.euclidean(18, goal="max"), generate.symmetric(18), generate.two_valued(18):
        with pytest.raises(dtspms.TooLargeError):
            dtspms.solve(instance)
    assert dtspms.solve(generate.euclidean(18)).optimal


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("limit", [0, 0.01, 0.05])
def test_a_time_limit_leaves_a_valid_bound(goal, limit):
    instance = generate.euclidean(16, 1, goal=goal)
    optimum, cut_short = dtspms.solve(instance).value, dtspms.solve(instance, time_limit=limit)
    low, high = (cut_short.bound, cut_short.value) if goal == "min" else (cut_short.value, cut_short.bound)
    assert low <= optimum <= high
    assert cut_short.optimal == (low == high)
    assert limit or not cut_short.optimal


def test_a_time_limit_serves_instances_beyond_the_tables():
    solution = dtspms.solve(generate.euclidean(41), time_limit=0.3)
    assert not solution.optimal
    assert 0 < solution.bound < solution.value


def far_depot(orders, **container):
    points = np.random.default_rng(1).uniform(0, 100, (2, orders + 1, 2))
    points[:, 0] = 5000
    return dtspms.Instance.from_coordinates(*points, **container)


def two_tsps(instance):
    return dtspms.tsp.exact(instance.tsp_pickup).value + dtspms.tsp.exact(instance.tsp_delivery).value


@pytest.mark.parametrize(
    ("orders", "limit", "goal"), [(17, 0, "min"), (20, 0, "min"), (20, 0, "max"), (30, 1000, "min")]
)
def test_the_bound_is_never_weaker_than_the_two_tsps(monkeypatch, orders, limit, goal):
    """The far depot makes the tree's costs coarse. The methods get no work done, as when the time is short."""
    monkeypatch.setattr("dtspms.solvers.tree.rounds.Tree.close_gap", lambda *_: None)
    monkeypatch.setattr("dtspms.solvers.exact.search", lambda instance, **_: dtspms.solve(instance, "random"))
    monkeypatch.setattr("dtspms.solvers.exact.suits_prices", lambda _: False)
    instance = far_depot(orders, stacks=3, goal=goal)
    assert dtspms.solve(instance, time_limit=limit).bound == pytest.approx(two_tsps(instance), rel=1e-9)


@pytest.mark.parametrize("limit", [60, None])
def test_the_two_tsps_finish_a_proof_that_coarse_costs_cannot(limit):
    rng = np.random.default_rng(1)
    at_twelve_addresses = rng.uniform(0, 100, (2, 13, 2))[:, np.r_[0, rng.integers(1, 13, 30)]]
    instance = dtspms.Instance.from_coordinates(*at_twelve_addresses, stacks=10, capacity=30)
    solution = dtspms.solve(instance, time_limit=limit)
    assert (solution.value, solution.optimal) == (pytest.approx(two_tsps(instance)), True)


@pytest.mark.parametrize("limit", [0, None])
@pytest.mark.parametrize("seed", range(5))
def test_a_small_instance_is_solved_with_no_memory_for_tables(monkeypatch, seed, limit):
    instance = generate.euclidean(10, seed)
    optimum = dtspms.solve(instance).value
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "1e-6")
    solution = dtspms.solve(instance, time_limit=limit)
    assert solution.bound <= optimum <= solution.value
    assert solution.optimal == (limit is None)


def test_a_forbidden_edge_does_not_blur_float_distances():
    base = generate.euclidean(5, rounded=False)
    pickup = np.array(base.pickup)
    pickup[1, 2] = pickup[2, 1] = 1e18
    instance = base.replace(pickup=pickup)
    assert brute.same(dtspms.solve(instance).value, brute.extremes(instance)[0])


def test_two_plain_tsps_are_optimal_only_if_both_are_proved():
    hard = generate.euclidean(40).pickup
    solution = dtspms.solve(dtspms.Instance(0 * hard, hard, stacks=40), time_limit=0)
    assert not solution.optimal
    assert solution.bound <= dtspms.tsp.exact(dtspms.TSP(hard)).value
