from fractions import Fraction

import brute
import numba
import numpy as np
import pandas as pd
import pytest

import dtspms
from dtspms.measure.worst.classes import InstanceClass, as_values
from dtspms.measure.worst.planting import planted_search
from dtspms.measure.worst.trials import Judge
from dtspms.support import compiling, progress

SINGLE_TOUR = {"goal": "min", "metric": True, "stacks": 3, "tsp": dtspms.tsp.exact}


def nearest_first(instance):
    orders = sorted(range(1, instance.n + 1), key=lambda order: instance.pickup[0, order])
    return [orders[stack :: instance.stacks] for stack in range(instance.stacks)]


def true_ratio(solution, ratio="standard"):
    least, most = brute.extremes(solution.instance)
    opt, wor = (least, most) if solution.instance.goal == "min" else (most, least)
    above, below = (solution.value, opt) if ratio == "standard" else (solution.value - wor, opt - wor)
    if below == 0:
        return float("inf") if above else 1
    return above / below if isinstance(above, float) else Fraction(above, below)


def distances(instance):
    apart = ~np.eye(instance.n + 1, dtype=bool)
    return [*instance.pickup[apart].tolist(), *instance.delivery[apart].tolist()]


@pytest.mark.slow
def test_the_search_finds_the_bound_of_theorem_4_1():
    case = dtspms.worst_case("apx", 8, budget=5300)
    assert case.ratio == Fraction(4, 9)
    assert case.instance.pickup.max() == 1


@pytest.mark.parametrize(
    ("options", "check"),
    [
        ({"metric": True, "goal": "min"}, lambda i: i.metric and i.symmetric),
        ({"metric": True, "symmetric": False}, lambda i: i.metric and not i.symmetric),
        ({"values": (Fraction(1, 2), 3), "stacks": 3}, lambda i: i.two_valued == (Fraction(1, 2), 3) and i.stacks == 3),
        ({"ratio": "differential"}, lambda i: i.symmetric),
    ],
)
def test_it_stays_in_the_class_and_is_seeded(options, check, tmp_path):
    def blind(instance):
        return [(1, 2), (3, 4)]

    case = dtspms.worst_case(blind, 4, budget=150, seed=1, **options)
    assert check(case.instance)
    assert case.evaluations <= 150
    assert case.ratio != 1
    dtspms.save(case, tmp_path / "case.json")
    assert case == dtspms.worst_case(blind, 4, budget=150, seed=1, **options) == dtspms.load(tmp_path / "case.json")


def test_it_refuses_what_it_cannot_do():
    for options, cause in [
        ({"ratio": "best"}, "ratio must"),
        ({"values": []}, "at least one distance"),
        ({"values": 3}, "must be a list"),
        ({"values": "12"}, "must be a list"),
        ({"values": [(1, 2)]}, "not a number"),
        ({"values": [1, -2]}, "negative"),
        ({"values": [1, float("inf")]}, "finite"),
        ({"values": [1, 2**70]}, "overflow"),
        ({"values": [0.5, 10**400]}, "overflow"),
        ({"symmetric": False}, "symmetry"),
    ]:
        with pytest.raises(ValueError, match=cause):
            dtspms.worst_case("apx", 5, **options)
    with pytest.raises(dtspms.TooLargeError):
        dtspms.worst_case("apx", 500)
    with pytest.raises(ValueError, match="number of orders"):
        dtspms.worst_case("apx")


@pytest.mark.slow
def test_the_search_finds_the_rings_of_lesson_13(root):
    case = dtspms.worst_case("tsp-sum", 12, seed=2, **SINGLE_TOUR)
    assert case.ratio == Fraction(7, 3)
    rings = dtspms.load(root / "data/instances/worst-single-tour-12.json")
    optimum = dtspms.solve(rings)
    assert optimum.on(case.instance).value == optimum.value == dtspms.solve(case.instance).value


def test_a_short_search_in_three_stacks_gets_past_equal_cities():
    case = dtspms.worst_case("tsp-sum", 7, budget=250, **SINGLE_TOUR)
    assert case.ratio > 1.4  # with equal cities the best single tour is optimal


@pytest.mark.parametrize(
    ("orders", "stacks", "capacity", "goal", "symmetric", "metric", "values", "ratio"),
    [
        (4, 2, None, "min", True, True, None, "standard"),
        (4, 3, 3, "max", False, False, None, "standard"),
        (4, 2, 3, "max", True, True, None, "differential"),
        (4, 1, None, "min", False, True, [1, 3, Fraction(7, 2)], "differential"),
        (3, 5, None, "max", True, False, [0.5, 2], "standard"),
        (1, 2, None, "min", True, False, None, "standard"),
    ],
)
def test_planting_stays_in_the_class_and_its_winner_is_solved(
    orders, stacks, capacity, goal, symmetric, metric, values, ratio
):
    tried = []

    def method(instance, ties):
        tried.append(instance)
        return nearest_first(instance)

    allowed = values and as_values(values, orders)
    kind = InstanceClass(orders, stacks, capacity, goal, symmetric, metric, allowed)
    worst = planted_search(Judge(method, {}, ratio, 60, progress.show_nothing), kind, np.random.default_rng(0), 60)
    assert brute.same(abs(worst.badness), true_ratio(worst.solution, ratio))
    assert 1 < len(tried) <= 60
    assert all(each.symmetric for each in tried) == symmetric
    assert all(each.metric for each in tried) or not metric
    assert not values or all(set(distances(each)) <= set(values) for each in tried)


@pytest.mark.parametrize("budget", [1, 2, 11, 60])
@pytest.mark.parametrize("near", [None, dtspms.generate.metric(4)])
def test_each_evaluation_is_a_new_run_within_the_budget(budget, near):
    tried = []

    def method(instance):
        tried.append(instance)
        return nearest_first(instance)

    case = dtspms.worst_case(method, 4, goal="min", metric=True, near=near, budget=budget)
    assert len(set(tried)) == case.evaluations == len(tried) - 1 <= budget  # the last run is the verification
    assert case.ratio == true_ratio(case.solution)


@pytest.mark.parametrize(
    "values", [[5], (2, 2), {0, 1}, (3, 1), range(1, 9), np.array([0.1, 0.7, 0.8]), [7, Fraction(1, 3), 1, 7, 2]]
)
def test_any_values_give_a_metric_instance_of_them(values):
    case = dtspms.worst_case(nearest_first, 5, goal="min", metric=True, values=values, budget=80)
    assert set(distances(case.instance)) <= set(values)
    assert case.instance.metric
    assert brute.same(case.ratio, true_ratio(case.solution))
    assert (case.ratio > 1) == (len(set(values)) > 1)


@pytest.mark.parametrize(
    ("numbers", "goal", "options"),
    [
        ("small", "min", {"metric": True}),
        ("small", "max", {"ratio": "differential"}),
        ("huge", "max", {}),
        ("fractions", "min", {}),
        ("floats", "min", {"metric": True}),
        ("ties", "max", {"values": [0, Fraction(1, 2), 1, 9]}),
    ],
)
def test_near_an_instance_it_finds_a_worse_one_close_by(numbers, goal, options):
    cities = brute.NUMBERS[numbers](np.random.default_rng(3), (2, 5, 5))
    if options.get("metric"):
        cities = cities + cities.max()
    near = dtspms.Instance(*cities, stacks=3, capacity=3, goal=goal, labels=["depot", "a", "b", "c", "d"])
    case = dtspms.worst_case(nearest_first, near=near, budget=80, **options)
    found, ratio = case.instance, options.get("ratio", "standard")
    assert (repr(found), found.labels) == (repr(near), near.labels)
    assert found.metric or not options.get("metric")

    before = true_ratio(dtspms.solve(near, nearest_first), ratio)
    assert brute.same(case.ratio, true_ratio(case.solution, ratio))
    assert case.ratio > before if (goal, ratio) == ("min", "standard") else case.ratio < before

    changes = [(abs(new - old), old) for new, old in zip(distances(found), distances(near))]
    strays = [change for change, old in changes if change > 0.2001 * old]
    assert len(strays) <= len(changes) / 10
    assert max(strays, default=0) <= (8 if "values" in options else 1)


def test_near_a_worst_case_it_returns_that(root):
    known = dtspms.load(root / "data/instances/worst-algorithm-1-metric-4.json")
    case = dtspms.worst_case("apx", near=known.instance, metric=True, budget=60, **known.options)
    assert (case.instance, case.ratio) == (known.instance, known.ratio)


def test_near_starts_from_the_default_ties_and_keeps_symmetry():
    near = dtspms.generate.metric(4)
    assert dtspms.worst_case("apx", near=near, budget=1).solution == dtspms.solve(near, "apx")
    case = dtspms.worst_case("apx", near=near, budget=60)
    assert case.instance.symmetric
    assert case.instance != near
    assert dtspms.solve(case.instance, "apx", **case.options) == case.solution


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"goal": "max"}, "goal='max' contradicts"),
        ({"stacks": 2}, "stacks=2 contradicts"),
        ({"capacity": 2}, "capacity=2 contradicts"),
        ({"orders": 3}, "orders=3 contradicts"),
        ({"symmetric": True}, "needs symmetry"),
        ({"metric": True}, "needs the triangle inequality"),
        ({"values": [1, 2]}, "the distance 9"),
        ({"near": dtspms.families.differential_zero(6)}, "pass its .instance"),
        ({"near": dtspms.generate.metric(15)}, "at most 14 orders"),
    ],
)
def test_near_refuses_a_contradiction(options, cause):
    city = [[0, 1, 9], [1, 0, 1], [2, 1, 0]]
    with pytest.raises(ValueError, match=cause):
        dtspms.worst_case(nearest_first, **{"near": dtspms.Instance(city, city, stacks=3)} | options)


def searching_twice(instance):
    return dtspms.solve(instance, "search", iterations=5, start="dapx")


@pytest.mark.parametrize("method", ["exact", "dapx", searching_twice])
def test_without_progress_it_prints_nothing(method, monkeypatch, capfd):
    monkeypatch.setattr(progress, "QUIET_SECONDS", -1)
    dtspms.worst_case(method, 4, ratio="differential", budget=3, progress=False)
    assert capfd.readouterr() == ("", "")
    dtspms.worst_case(method, 4, budget=3)
    assert "worst case: 1 of 3" in capfd.readouterr().err


def test_without_progress_it_does_not_announce_compiling(monkeypatch, capfd):
    def compiles(instance):
        compiling.compiled()(lambda: 0).compile(())
        return nearest_first(instance)

    monkeypatch.setattr(compiling._notice, "said", False)
    monkeypatch.setattr(compiling, "njit", lambda **_: numba.njit)  # no cache, or only the first run would compile
    dtspms.worst_case(compiles, 2, budget=1, progress=False)
    assert capfd.readouterr() == ("", "")
    dtspms.worst_case(compiles, 2, budget=1)
    assert "compiling" in capfd.readouterr().err


def test_the_saved_worst_cases_replay(root):
    table = pd.read_csv(root / "data/results/worst-cases.csv", dtype=str)
    assert len(table) == len(list(root.glob("data/instances/worst-algorithm-1-*.json"))) > 0
    for row in table.itertuples():
        case = dtspms.load(root / f"data/instances/worst-{row.question}-{row.orders}.json")
        solution = dtspms.solve(case.instance, "apx", **case.options)
        assert getattr(dtspms.ratios(case.instance, solution), row.ratio).low == case.ratio == Fraction(row.exact)
        assert case.instance.metric or case.instance.goal == "max"


def test_a_method_that_does_not_repeat_its_result_is_refused():
    calls = iter(range(99))

    def bad_only_at_first(instance):
        return dtspms.worst(instance) if next(calls) == 0 else dtspms.solve(instance)

    with pytest.raises(ValueError, match="two results for one instance"):
        dtspms.worst_case(bad_only_at_first, 5, ratio="differential", budget=1)


def test_a_worst_case_shows_both_solutions_and_its_ratio(root):
    case = dtspms.load(root / "data/instances/worst-algorithm-1-4.json")
    page = case._repr_html_()
    assert "the ratio <b>1/2</b>" in page
    assert f"The method's solution, of value {case.solution.value}:" in page
    assert f"An optimal solution, of value {2 * case.solution.value}:" in page
    assert page.count("<svg") >= 4
