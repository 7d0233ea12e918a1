import _thread
import csv
import re
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import brute
import numpy as np
import pytest
from hypothesis import given, settings

import dtspms
from dtspms import generate
from dtspms.problem.clock import status_line


def check_extremes(instance):
    least, most = brute.extremes(instance)
    best, worst = dtspms.solve(instance, "exact"), dtspms.worst(instance)
    assert brute.same(best.value, least if instance.goal == "min" else most)
    assert brute.same(worst.value, most if instance.goal == "min" else least)
    assert best.optimal and worst.optimal and best.bound == best.value


@settings(max_examples=200)
@given(brute.instances())
def test_exact_and_worst_against_brute_force(instance):
    check_extremes(instance)


@settings(max_examples=10)
@given(brute.instances(orders=(6, 6), stacks=(2, 3), numbers=["small", "floats"]))
def test_six_orders_against_brute_force(instance):
    check_extremes(instance)


@pytest.mark.parametrize("make", [generate.euclidean, generate.asymmetric])
def test_exact_against_the_best_of_all_plans(make):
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
    monkeypatch.setattr("dtspms.solvers.tables.BANDS", 1)
    assert brute.same(dtspms.solve(instance).value, optimum)


def test_published_optima(benchmarks, published):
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
    assert low <= optimum <= high and cut_short.optimal == (low == high)
    assert limit or not cut_short.optimal


def test_a_time_limit_serves_instances_beyond_the_tables():
    solution = dtspms.solve(generate.euclidean(41), time_limit=0.3)
    assert not solution.optimal and 0 < solution.bound < solution.value


@pytest.mark.parametrize(("method", "orders", "options"), [("exact", 30, {}), ("search", 60, {"iterations": 10**10})])
def test_an_interrupt_stops_the_compiled_loops(method, orders, options):
    dtspms.solve(generate.euclidean(16))
    before = threading.active_count()
    timer = threading.Timer(1.5, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        dtspms.solve(generate.euclidean(orders, 1), method, **options)
    timer.join()
    assert threading.active_count() <= before


def test_long_runs_show_progress(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    dtspms.solve(generate.euclidean(30, 1), time_limit=4)
    assert re.search(r"exact: best \d+, bound \d+, about \d+ \w+ to go", capsys.readouterr().err)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_gets_frequent_progress_lines(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with status_line("work", SimpleNamespace(elapsed=3), True) as show:
        for step in range(2):
            time.sleep(0.6 * step)
            show(f"step {step}")
    assert set(re.findall(r"step (\d)", capsys.readouterr().err)) == ({"0", "1"} if is_terminal else {"0"})


@pytest.mark.parametrize("progress", [True, False])
@pytest.mark.parametrize("call", [dtspms.solve, dtspms.worst, dtspms.extremes])
def test_progress_false_is_silent_in_every_step(capsys, monkeypatch, call, progress):
    call(generate.euclidean(16), progress=False)  # which may compile, and say so
    capsys.readouterr()
    monkeypatch.setattr("dtspms.problem.clock.QUIET_SECONDS", -1)
    call(generate.euclidean(16), progress=progress)
    assert set(re.findall(r"(\w+): ", capsys.readouterr().err)) == ({"search", "exact"} if progress else set())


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
    monkeypatch.setattr("dtspms.solvers.tree.Tree.close_gap", lambda *_: None)
    monkeypatch.setattr("dtspms.solvers.exact.search", lambda instance, **_: dtspms.solve(instance, "random"))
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


@given(brute.instances(orders=(1, 7)))
def test_search_finds_small_optima(instance):
    optimum, found = dtspms.solve(instance).value, dtspms.solve(instance, "search")
    assert not found.optimal and abs(found.value - optimum) <= 1e-9 * max(optimum, 1)


@pytest.mark.parametrize(
    ("make", "goal"), [(generate.asymmetric, "min"), (generate.symmetric, "min"), (generate.euclidean, "max")]
)
def test_search_is_within_a_percent_on_rugged_landscapes(make, goal):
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


def test_results_are_the_same_in_every_process():
    program = """
import dtspms
for instance in dtspms.generate.two_valued(40), dtspms.generate.euclidean(41, stacks=3):
    for method in "apx", "dapx", "tsp-sum", "tsp-best", "random":
        print(dtspms.solve(instance, method))
    print(dtspms.solve(instance, "search", iterations=2000, seed=3), dtspms.tsp.exact(instance.tsp_sum))
print(dtspms.worst(dtspms.generate.euclidean(15)))
"""
    first, second = (subprocess.check_output([sys.executable, "-c", program]) for _ in range(2))
    assert first == second and first.count(b"Solution(") == 13


def test_a_forbidden_edge_does_not_blur_float_distances():
    base = generate.euclidean(5, rounded=False)
    pickup = np.array(base.pickup)
    pickup[1, 2] = pickup[2, 1] = 1e18
    instance = base.replace(pickup=pickup)
    assert brute.same(dtspms.solve(instance).value, brute.extremes(instance)[0])


def stored_solutions(name, benchmarks, published, root):
    """Each row of a table of results, with its verified solution and the value of 2009."""
    with open(root / "data" / "results" / name) as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        (source,) = [
            each
            for each in published
            if row["instance"] in each["pickup_file"] and (each["orders"], each["stacks"]) == (row["orders"], "3")
        ]
        instance = dtspms.read(benchmarks / source["pickup_file"], benchmarks / source["delivery_file"], stacks=3)
        *plan, pickup, delivery = (
            list(map(int, text.split())) for text in [*row["plan"].split("|"), row["pickup"], row["delivery"]]
        )
        solution = dtspms.Solution(instance, plan, pickup, delivery)
        assert (solution.value, source["value"]) == (int(row["value"]), row["value_2009"])
        yield solution, int(source["value"])


def test_solutions_better_than_the_2009_values_are_real(benchmarks, published, root):
    for solution, known in stored_solutions("better-than-2009.csv", benchmarks, published, root):
        assert solution.value < known


def test_the_proved_optima_are_real_solutions(benchmarks, published, root):
    for solution, known in stored_solutions("proved-optima.csv", benchmarks, published, root):
        assert solution.value <= known


def test_two_plain_tsps_are_optimal_only_if_both_are_proved():
    hard = generate.euclidean(40).pickup
    solution = dtspms.solve(dtspms.Instance(0 * hard, hard, stacks=40), time_limit=0)
    assert not solution.optimal
    assert solution.bound <= dtspms.tsp.exact(dtspms.TSP(hard)).value
