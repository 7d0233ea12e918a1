"""What holds for every method of ``solve``."""

import math
import pickle
import subprocess
import sys
from fractions import Fraction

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
