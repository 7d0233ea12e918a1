"""What holds for every method of ``solve``."""

import math
import subprocess
import sys
from fractions import Fraction

import pytest

import dtspms
from dtspms import Instance, Solution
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
