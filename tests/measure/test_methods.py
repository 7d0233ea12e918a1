"""What holds for every method of ``solve``."""

import math
import pickle
import subprocess
import sys
from fractions import Fraction
from itertools import permutations, product

import pytest

import dtspms
from dtspms import Instance, Solution, generate
from dtspms.measure.methods import METHODS

D = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]


def changed(value):
    matrix = [row[:] for row in D]
    matrix[1][3] = value
    return matrix


def test_results_are_the_same_in_every_process():
    program = """
import dtspms
for instance in dtspms.generate.two_valued(40), dtspms.generate.euclidean(41, stacks=3):
    for method in sorted(dtspms.measure.methods.METHODS.keys() - {"exact", "search"}):
        print(dtspms.solve(instance, method))
    print(dtspms.solve(instance, "search", iterations=2000, seed=3), dtspms.tsp.exact(instance.tsp_sum))
print(dtspms.worst(dtspms.generate.euclidean(15)))
"""
    first, second = (subprocess.check_output([sys.executable, "-c", program]) for _ in range(2))
    assert first == second
    assert first.count(b"Solution(") == 2 * (len(METHODS) - 1) + 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("orders", [1, 2, 3, 4])
@pytest.mark.parametrize("stacks", [2, 3, 7])
def test_every_method_takes_the_smallest_cases(method, orders, stacks):
    for distance, goal in (0, "min"), (0, "max"), (Fraction(1, 3), "max"):
        matrix = [[distance] * (orders + 1)] * (orders + 1)
        solution = dtspms.solve(Instance(matrix, matrix, stacks, 10**12, goal), method)
        assert solution.value == 2 * (orders + 1) * distance
        assert len(solution.plan) == stacks


def test_solve_refuses_what_it_cannot_do():
    with pytest.raises(ValueError, match=r"needs symmetry: pickup\[1,3\]=4, pickup\[3,1\]=2"):
        dtspms.solve(Instance(changed(4), D), "apx")
    for method, options, cause in [
        ("best", {}, "unknown method"),
        ("apx", {"iterations": 5}, "no option 'iterations'"),
        ("search", {"seed": -1}, "seed must be"),
        ("exact", {"time_limit": math.nan}, "time_limit must be"),
        (lambda instance: None, {}, "a plan must be"),
    ]:
        with pytest.raises(ValueError, match=cause):
            dtspms.solve(Instance(D, D), method, **options)


def test_a_users_solution_loses_its_claims():
    def boastful(instance):
        return Solution(instance, [[1, 3], [2]], [0, 2, 1, 3], [0, 3, 1, 2], optimal=True)

    assert not dtspms.solve(Instance(D, D), boastful).optimal


@pytest.mark.parametrize("method", ["apx", "dapx", "directed"])
def test_our_plans_get_their_best_tours_as_a_users_do(method):
    instance = generate.euclidean(54, 1, stacks=6)
    solution = dtspms.solve(instance, method)
    assert solution.value == dtspms.solve(instance, lambda _: solution.plan).value
    assert method != "apx" or solution.value == 1951
    assert not solution.rough_tours


@pytest.mark.parametrize("orders", [23, 24])
@pytest.mark.parametrize("method", ["apx", "dapx", "directed"])
def test_beyond_the_memory_limit_the_solution_and_its_row_say_so(method, orders, monkeypatch, tmp_path):
    def sweep():
        return dtspms.sweep([method, "random"], [instance], ratios=False, checkpoint=tmp_path, progress=False)

    instance = generate.euclidean(orders, stacks=6)
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "0.0001")
    rough = dtspms.solve(instance, method)
    dtspms.save(rough, tmp_path / "saved")
    assert dtspms.load(tmp_path / "saved").rough_tours
    assert pickle.loads(pickle.dumps(rough)).rough_tours
    assert "rough_tours=True" in repr(rough)
    assert "DTSPMS_MEMORY_GB" in rough._repr_html_()
    assert list(sweep().rough_tours) == list(sweep().rough_tours) == [True, False]
    with pytest.raises(dtspms.TooLargeError):
        dtspms.solve(instance, lambda _: rough.plan)
    monkeypatch.delenv("DTSPMS_MEMORY_GB")
    assert "rough_tours" not in (table := sweep())
    assert table.value[0] < rough.value


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("method", ["tsp-sum", "tsp-best", "random"])
def test_a_method_that_keeps_its_tours_can_have_the_best_of_its_plan(method, goal):
    gains = 0
    for seed in range(4):
        instance = dtspms.generate.metric(5, seed, goal=goal)
        own, best = (dtspms.solve(instance, method, seed=seed, tours=tours) for tours in ("own", "best"))
        tours = [(0, *orders) for orders in permutations(range(1, 6))]
        pickups = [tour for tour in tours if not dtspms.violation(instance, own.plan, tour, own.delivery)]
        deliveries = [tour for tour in tours if not dtspms.violation(instance, own.plan, own.pickup, tour)]
        values = [dtspms.Solution(instance, own.plan, *pair).value for pair in product(pickups, deliveries)]
        assert best.value == (min(values) if goal == "min" else max(values))
        assert (best.plan, best.guarantee) == (own.plan, own.guarantee)
        assert own == dtspms.solve(instance, method, seed=seed)
        gains += best.value != own.value
    assert gains


def test_best_tours_that_do_not_fit_in_memory_are_marked_as_rough():
    instance = dtspms.generate.euclidean(120, stacks=20)
    rough = dtspms.solve(instance, "random", tours="best")
    assert rough.rough_tours
    assert rough.value == dtspms.solve(instance, "random").value


@pytest.mark.parametrize(
    ("method", "tours", "cause"), [("apx", "best", "no option 'tours'"), ("random", True, "'own' or 'best'")]
)
def test_a_wrong_choice_of_tours_is_refused(method, tours, cause):
    with pytest.raises(ValueError, match=cause):
        dtspms.solve(dtspms.generate.metric(4), method, tours=tours)


@pytest.mark.parametrize("method", ["apx", "dapx", "directed"])
def test_random_ties_come_from_the_seed(method):
    instance = dtspms.generate.symmetric(15)
    drawn = [dtspms.solve(instance, method, ties="random", seed=seed) for seed in range(5)]
    assert drawn == [dtspms.solve(instance, method, ties=dtspms.apx.Ties.random(instance, seed)) for seed in range(5)]
    assert len({solution.value for solution in drawn}) > 1
