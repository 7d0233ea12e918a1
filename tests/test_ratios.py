import math
from fractions import Fraction

import brute
import numpy as np
import pytest
from hypothesis import given, settings

import dtspms
from dtspms import Instance, Interval, families, generate


@given(brute.instances(orders=(3, 5), numbers=["small", "fractions"]))
def test_exact_ratios_against_brute_force(instance):
    opt, wor = brute.extremes(instance)[:: 1 if instance.goal == "min" else -1]
    solution = dtspms.solve(instance, "random")
    report = dtspms.ratios(instance, solution)
    assert report.standard.low == report.standard.high == Fraction(solution.value) / opt
    assert report.differential.low == report.differential.high == Fraction(solution.value - wor) / (opt - wor)


@pytest.mark.parametrize("iterations", [0, 300])
@settings(max_examples=100)
@given(instance=brute.instances(orders=(1, 9), numbers=[*brute.EXACT, "huge"]))
def test_intervals_contain_the_truth_without_the_exact_solver(iterations, instance):
    solution = dtspms.solve(instance, "random")
    truth = dtspms.ratios(instance, solution)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dtspms.measure.ratios.solve_exactly", None)
        patch.setattr("dtspms.measure.ratios.default_iterations", lambda n: iterations)
        report = dtspms.ratios(instance, solution, exact=False)
    for name in "opt", "wor", "standard", "differential":
        assert getattr(truth, name).low in getattr(report, name)


def test_the_lemmas_tighten_the_two_tsp_bound():
    for instance in generate.metric(9, stacks=1), generate.symmetric(9, stacks=1, goal="max"):
        two_tsps = dtspms.solve(instance.replace(stacks=9)).value
        known = dtspms.extremes(instance, exact=False)
        assert dtspms.solve(instance).value in known.opt
        assert instance.goal == "max" or (known.opt.exact and known.opt.low > two_tsps)


def test_opt_of_zero_and_opt_equal_to_wor():
    instance = families.matching_tight(0, 1, 1).instance
    assert dtspms.ratios(instance, dtspms.solve(instance)).standard == Interval(1, 1)
    report = dtspms.ratios(instance, dtspms.worst(instance))
    assert (report.standard, report.differential) == (Interval(math.inf, math.inf), Interval(0, 0))
    for distance in 0, 0.1, 3:
        flat = Instance(*np.full((2, 5, 5), distance))
        report = dtspms.ratios(flat, dtspms.solve(flat, "random"))
        assert report.standard == report.differential == Interval(1, 1)


def test_a_large_instance_gets_an_interval():
    instance = generate.euclidean(25, stacks=3)
    report = dtspms.ratios(instance, dtspms.solve(instance, "apx"))
    assert 1 < report.standard.low < report.standard.high and 0 < report.differential.low < report.differential.high < 1


def test_extremes_of_another_instance_are_refused():
    first, second = generate.euclidean(5, 1), generate.euclidean(5, 2)
    with pytest.raises(ValueError, match="another instance"):
        dtspms.ratios(first, dtspms.solve(first), known=dtspms.extremes(second))
    assert dtspms.ratios(first, dtspms.solve(second)).opt.low == dtspms.solve(first).value


def test_printed_intervals_are_rounded_outwards():
    assert str(Interval(Fraction(2, 3), Fraction(5, 6))) == "[0.6666, 0.8334]"
