"""A solution keeps the guarantee of its start, and no guarantee is weaker than what every solution has."""

from dataclasses import replace
from fractions import Fraction

import brute
import pytest
from hypothesis import given

import dtspms
from dtspms import generate, tsp

INSTANCE = generate.metric(9, 3)


def ratios_of(solution):
    return solution.guarantee.standard, solution.guarantee.differential


@pytest.mark.parametrize("method", ["apx", "dapx", "tsp-sum"])
@pytest.mark.parametrize("goal", ["min", "max"])
def test_the_search_keeps_the_guarantee_of_its_start(method, goal):
    instance = INSTANCE.replace(goal=goal)
    start = dtspms.solve(instance, method)
    improved = dtspms.solve(instance, "search", start=start)
    assert ratios_of(improved) == ratios_of(start) != (None, None)
    assert start.guarantee.reason in str(improved.guarantee)
    assert dtspms.solve(instance, "search", start=method) == improved
    assert dtspms.solve(instance, "search", start=improved).guarantee == improved.guarantee


@pytest.mark.parametrize("stacks", [1, 2, 40])
def test_an_unfinished_proof_keeps_it_too(stacks):
    instance = generate.metric(40, stacks=stacks)
    start = dtspms.solve(instance, "tsp-sum")
    result = dtspms.solve(instance, "exact", start=start, time_limit=0)
    assert not result.optimal
    assert result.bound <= result.value <= start.value
    assert ratios_of(result) == ratios_of(start) != (None, None)


@pytest.mark.parametrize(
    "change", [{"goal": "max"}, {"stacks": 3, "capacity": INSTANCE.capacity}, {"delivery": INSTANCE.pickup}]
)
def test_a_start_from_another_instance_gives_no_guarantee(change):
    for method in "dapx", "exact":
        result = dtspms.solve(INSTANCE.replace(**change), "search", start=dtspms.solve(INSTANCE, method))
        assert (ratios_of(result), result.optimal) == ((None, None), False)


def test_only_a_proved_optimum_is_inherited():
    best = dtspms.solve(INSTANCE)
    assert dtspms.solve(INSTANCE, "search", start=best).optimal
    forged = replace(dtspms.solve(INSTANCE, "random"), guarantee=best.guarantee)
    result = dtspms.solve(INSTANCE, "search", start=forged, iterations=0)
    assert (ratios_of(result), result.optimal) == ((None, None), False)


def test_a_sweep_may_name_the_start():
    table = dtspms.sweep({"both": ("search", {"start": "dapx"}), "dapx": "dapx"}, [INSTANCE], progress=False)
    assert table.value[0] < table.value[1]
    assert list(table.guaranteed_differential) == [0.5, 0.5]


def test_a_wrong_start_is_refused():
    with pytest.raises(ValueError, match="start must be a Solution"):
        dtspms.solve(INSTANCE, "search", start=[(1, 2), (3,)])
    with pytest.raises(ValueError, match="dapxx"):
        dtspms.solve(INSTANCE, "search", start="dapxx")


@given(brute.instances(orders=(2, 5), stacks=(2, 3), symmetric=True, numbers=("ties",)))
def test_no_guarantee_is_weaker_than_the_range_of_the_distances(zeros_and_ones):
    instance = zeros_and_ones.replace(pickup=zeros_and_ones.pickup + 2, delivery=zeros_and_ones.delivery + 2)
    least, greatest = brute.extremes(instance)
    for method in "apx", "dapx", "directed", "tsp-sum", "tsp-best":
        solution = dtspms.solve(instance, method)
        if (proved := solution.guarantee.standard) is None:
            continue
        if instance.goal == "min":
            assert Fraction(solution.value, least) <= proved <= Fraction(3, 2)
        else:
            assert Fraction(solution.value, greatest) >= proved >= Fraction(2, 3)


def test_the_range_replaces_a_weaker_theorem_and_says_so():
    guarantee = dtspms.solve(generate.two_valued(12, stacks=3), "tsp-sum").guarantee
    assert guarantee.standard == 2
    assert "the range of the distances, 1 to 2" in guarantee.reason
    nearly_equal = generate.two_valued(9).pickup + 9
    assert tsp.christofides(dtspms.TSP(nearly_equal)).guarantee.standard == Fraction(11, 10)
