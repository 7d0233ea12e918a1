import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import dtspms
from dtspms import Instance, Solution, generate

D = [[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]


def changed(value):
    matrix = [row[:] for row in D]
    matrix[1][3] = value
    return matrix


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((D[:3], D), "pickup is not square"),
        (([[0, 1], [1]], D), "row 1 has 1 entries"),
        ((D, [[0, 1], [1, 0]]), "differ in size"),
        (([[0]], [[0]]), "at least one order"),
        ((5, D), "square matrix"),
        ((np.zeros((2, 2, 2)), D), "square matrix"),
        ((changed(math.nan), D), r"pickup\[1,3\] is NaN"),
        ((D, changed(math.inf)), r"delivery\[1,3\] is infinite"),
        ((changed(-1), D), r"pickup\[1,3\] is negative"),
        ((changed("2"), D), r"pickup\[1,3\] is not a number"),
        ((changed(None), D), "not a number"),
        ((changed(2**61), D), "overflow"),
        ((changed(2**63), D), "overflow"),
        ((changed(10**400), D), "overflow"),
        ((changed(1e308), D), "overflow"),
        ((changed(Fraction(1, 10**30)), D), "overflow"),
        ((D, D, 0), "stacks must be"),
        ((D, D, 1.5), "stacks must be"),
        ((D, D, 10**9), "over the limit"),
        ((D, D, 2, 1), "2 stacks of capacity 1 cannot hold 3 orders"),
        ((D, D, 2, None, "best"), "goal must be"),
    ],
)
def test_bad_instances_name_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Instance(*arguments)


def test_too_many_orders_are_refused_before_any_matrix_is_built():
    with pytest.raises(dtspms.TooLargeError):
        Instance.from_coordinates(np.zeros((10**6, 2)), np.zeros((10**6, 2)))
    with pytest.raises(dtspms.TooLargeError):
        generate.symmetric(10**9)


def test_an_instance_keeps_its_own_copy():
    matrix = np.array(D)
    instance = Instance(matrix, matrix)
    matrix[0, 1] = 50
    assert instance == Instance(D, D) == pickle.loads(pickle.dumps(instance))
    with pytest.raises(ValueError, match="read-only"):
        instance.pickup[0, 1] = 3


def test_an_instance_knows_its_properties_and_related_tsps():
    assert (Instance(D, D).symmetric, Instance(D, D).metric, Instance(D, D).two_valued) == (
        True,
        True,
        (1, 2),
    )
    odd = Instance(D, changed(9))
    assert (odd.symmetric, odd.metric, odd.two_valued) == (False, False, None)
    assert (odd.tsp_sum.distances[3, 1], odd.tsp_sum.distances[1, 3]) == (11, 4)
    line = [(0.1 * i, 0.3 * i) for i in range(20)]
    assert Instance.from_coordinates(line, line).metric


def test_replace_retightens_the_capacity():
    assert generate.symmetric(9, stacks=1).replace(stacks=3).capacity == 3
    assert generate.symmetric(9, capacity=7).opposite().capacity == 7


@pytest.mark.parametrize(
    ("plan", "pickup", "delivery", "cause"),
    [
        ([[1, 2], [2]], [0, 1, 2, 3], [0, 3, 2, 1], "2 is repeated"),
        ([[1, 2]], [0, 1, 2, 3], [0, 3, 2, 1], "3 is missing"),
        ([[1, 2], [0]], [0, 1, 2, 3], [0, 3, 2, 1], "0 is out of range"),
        ([[1, 2, 3]], [0, 1, 2, 3], [0, 3, 2, 1], "over the capacity 2"),
        ([[1], [2], [3]], [0, 1, 2, 3], [0, 3, 2, 1], "has 3 stacks"),
        ([1, 2, 3], [0, 1, 2, 3], [0, 3, 2, 1], "must be a sequence"),
        ([[1, 2], [3]], [1, 0, 2, 3], [0, 3, 2, 1], "must start at the depot"),
        ([[1, 2], [3]], [0, 1, 2, 3, 0], [0, 3, 2, 1], "0 is repeated"),
        ([[1, 2], [3]], [0, 1.5, 2, 3], [0, 3, 2, 1], "not a vertex number"),
        (
            [[1, 2], [3]],
            [0, 2, 1, 3],
            [0, 3, 2, 1],
            "order 1 lies under 2 in stack 1, but is picked up after",
        ),
        (
            [[3], [1, 2]],
            [0, 1, 2, 3],
            [0, 1, 2, 3],
            "order 1 lies under 2 in stack 2, but is delivered before",
        ),
    ],
)
def test_a_solution_explains_its_violation(plan, pickup, delivery, cause):
    assert cause in dtspms.violation(Instance(D, D), plan, pickup, delivery)
    with pytest.raises(ValueError, match=cause):
        Solution(Instance(D, D), plan, pickup, delivery)


@pytest.mark.parametrize("unit", [1, 0.1])
@pytest.mark.parametrize("via", [0, 15, 16, 119, 120])
def test_one_broken_triangle_among_many_vertices_is_found(unit, via):
    matrix = np.full((121, 121), 3 * unit)
    matrix[7, via] = matrix[via, 90] = unit
    matrix[7, 90] = 2 * unit
    assert Instance(matrix, matrix).metric
    matrix[7, 90] = 3 * unit
    assert f"pickup[7,{via}]+pickup[{via},90]" in Instance(matrix, matrix)._broken_triangle


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item, 4))])
def test_a_copy_is_as_read_only_as_its_original(duplicate):
    original = dtspms.generate.euclidean(4)
    city = duplicate(original.tsp_sum)
    instance = duplicate(dtspms.solve(original)).instance
    for array in instance.pickup, instance.delivery, *instance.coordinates, city.distances, duplicate(original).pickup:
        with pytest.raises(ValueError, match="read-only"):
            array[1, 0] = 1000
