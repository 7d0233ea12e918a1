import copy
import math
import pickle
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import product

import brute
import numpy as np
import pytest
from hypothesis import given, settings

import dtspms
from dtspms import Instance, Interval, families, generate
from dtspms.solvers.exact import narrow
from dtspms.support.clock import Clock


@given(brute.instances(orders=(3, 5), numbers=["small", "fractions"]))
def test_exact_ratios_agree_with_brute_force(instance):
    opt, wor = brute.extremes(instance)[:: 1 if instance.goal == "min" else -1]
    solution = dtspms.solve(instance, "random")
    report = dtspms.ratios(instance, solution)
    assert report.standard.low == report.standard.high == Fraction(solution.value) / opt
    assert report.differential.low == report.differential.high == Fraction(solution.value - wor) / (opt - wor)


@pytest.mark.parametrize("iterations", [0, 300])
@settings(max_examples=100)
@given(instance=brute.instances(orders=(1, 9), numbers=[*brute.EXACT, "huge"]))
@pytest.mark.slow
def test_intervals_contain_the_truth_without_the_exact_solver(iterations, instance):
    solution = dtspms.solve(instance, "random")
    truth = dtspms.ratios(instance, solution)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dtspms.measure.ratios.solve_exactly", None)
        patch.setattr("dtspms.measure.ratios.default_iterations", lambda n: iterations)
        report = dtspms.ratios(instance, solution, exact=False)
    for name in "opt", "wor", "standard", "differential":
        assert getattr(truth, name).low in getattr(report, name)


def test_lemma_3_1_tightens_the_two_tsp_bound():
    instance = generate.metric(9, stacks=1)
    two_tsps = dtspms.solve(instance.replace(stacks=9)).value
    assert dtspms.extremes(instance, exact=False, effort=0).opt.low == dtspms.solve(instance).value > two_tsps


def test_lemma_3_1_is_not_used_without_the_triangle_inequality():
    instance = generate.symmetric(9, stacks=1)
    assert dtspms.extremes(instance, exact=False, effort=0).opt.low == dtspms.solve(instance.replace(stacks=9)).value


@pytest.mark.parametrize("goal", ["min", "max"])
def test_lemma_5_1_turns_a_proved_opt_into_a_proved_wor(goal):
    """All tours of I_Σ are equally long here, so the lemma is tight. From two-TSP bounds alone it gives nothing."""
    pickup = generate.asymmetric(5).pickup
    instance = Instance(pickup, pickup.max() - pickup.T, goal=goal)
    wor = brute.extremes(instance)[1 if goal == "min" else 0]
    assert not dtspms.extremes(instance, exact=False).wor.exact
    assert dtspms.extremes(instance, exact=False, start=dtspms.solve(instance)).wor == Interval(wor, wor)


def test_ratios_are_defined_for_opt_of_zero_and_opt_equal_to_wor():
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
    report = dtspms.ratios(instance, dtspms.solve(instance, "apx"), effort=0)
    assert 1 < report.standard.low < report.standard.high
    assert 0 < report.differential.low < report.differential.high < 1


@pytest.mark.slow
def test_effort_narrows_the_interval_and_repeats():
    instance = generate.euclidean(22, 1)
    found = [dtspms.extremes(instance, effort=effort).opt for effort in (0, 0.01, 0.1, 0.1, 100)]
    assert found[0].low < found[1].low < found[2].low < found[4].low
    assert found[2] == found[3]
    assert found[4].exact
    assert all(found[4].low in interval for interval in found)
    with pytest.raises(ValueError, match="effort must be"):
        dtspms.extremes(instance, effort=-1)


def test_extremes_of_another_instance_are_refused():
    first, second = generate.euclidean(5, 1), generate.euclidean(5, 2)
    with pytest.raises(ValueError, match="another instance"):
        dtspms.ratios(first, dtspms.solve(first), known=dtspms.extremes(second))
    assert dtspms.ratios(first, dtspms.solve(second)).opt.low == dtspms.solve(first).value


def test_a_claim_belongs_to_the_value_that_it_was_made_for():
    instance = generate.metric(6)
    best, other = dtspms.solve(instance), dtspms.solve(instance, "random")
    parts = {"plan": other.plan, "pickup": other.pickup, "delivery": other.delivery}
    for claimant in best, dtspms.solve(instance, "dapx"), pickle.loads(pickle.dumps(best)):
        assert replace(claimant, **parts) == other
        assert replace(claimant, instance=instance.opposite()) == claimant.on(instance.opposite())
        assert replace(claimant) == claimant == replace(claimant, instance=instance.replace())
    assert replace(best, bound=1).optimal
    assert replace(best, bound=1, **parts).bound == 1
    assert dtspms.ratios(instance, replace(best, **parts)).standard.low == Fraction(other.value, best.value) > 1


@pytest.mark.parametrize("exact", [True, False])
def test_ratios_trusts_no_claim_of_a_file_or_a_caller(tmp_path, exact):
    instance = generate.metric(6)
    poor, truth = dtspms.solve(instance, "random"), dtspms.solve(instance).value
    for claims in {"optimal": True}, {"bound": poor.value}:
        dtspms.save(boast := replace(poor, **claims), tmp_path / "s.json", overwrite=True)
        for each in boast, dtspms.load(tmp_path / "s.json"):
            assert truth < poor.value
            assert truth in dtspms.ratios(instance, each, exact=exact).opt


def test_a_proof_of_this_process_is_not_repeated():
    instance = generate.euclidean(14)
    assert not dtspms.extremes(instance, exact=False).opt.exact
    assert dtspms.extremes(instance, exact=False, start=dtspms.solve(instance)).opt.exact


def test_a_copy_of_a_proved_solution_keeps_its_claims_but_is_not_trusted():
    instance = generate.euclidean(14)
    best = dtspms.solve(instance)
    for each in replace(best), copy.copy(best), pickle.loads(pickle.dumps(best)):
        assert (each, hash(each), each.optimal) == (best, hash(best), True)
        assert not dtspms.extremes(instance, exact=False, effort=0, start=each).opt.exact


def test_a_stated_ratio_is_never_attached_to_our_algorithms():
    instance = generate.metric(8, goal="max")
    for method, options in product(["tsp-sum", "tsp-best"], [{}, {"tsp": dtspms.tsp.serdyukov}]):
        with pytest.warns(UserWarning, match="stated ratio is ignored"):
            assert dtspms.solve(instance, method, standard=1, **options) == dtspms.solve(instance, method, **options)

    def tampered(tsp):
        return replace(dtspms.tsp.exact(tsp), tour=tuple(range(tsp.size)))

    assert dtspms.solve(instance, "tsp-sum", tsp=tampered).guarantee.differential is None


def test_no_cubic_step_runs_once_the_time_is_over(monkeypatch):
    monkeypatch.setattr(Instance, "metric", property(lambda self: pytest.fail("the whole check was run")))
    monkeypatch.setattr("dtspms.tsp.assignment.linear_sum_assignment", None)
    instance = generate.euclidean(800, rounded=False)
    report = dtspms.ratios(instance, dtspms.solve(instance, "random"), time_limit=0.3)
    assert 0 < report.opt.low < report.opt.high <= report.value


def test_lemma_3_1_divides_by_the_number_of_stacks():
    """On the paper's family, OPT(I_Σ) is well over OPT, so any smaller divisor would give a false bound."""
    family = families.metric_tight(Fraction(1, 5), 2, 6)
    instance = family.instance.replace(delivery=family.instance.delivery + generate.metric(12).pickup * Fraction(1, 99))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dtspms.measure.ratios.default_iterations", lambda _: 0)
        known = dtspms.extremes(instance, exact=False)
    assert dtspms.solve(instance).value in known.opt


@pytest.mark.parametrize("metric", [True, False])
def test_a_large_instance_is_checked_for_the_triangle_inequality_too(monkeypatch, metric):
    instance = (generate.metric if metric else generate.symmetric)(9, stacks=1)
    expected = dtspms.extremes(instance, exact=False).opt
    monkeypatch.setattr("dtspms.measure.sum_bounds.QUICK_ORDERS", 0)
    assert dtspms.extremes(instance, exact=False).opt == expected


def test_a_tsp_that_is_cut_short_lends_its_bound_and_not_its_tour():
    instance = generate.euclidean(40, stacks=1, rounded=False)
    known = dtspms.extremes(instance, exact=False, time_limit=0)
    assert dtspms.solve(instance).value in known.opt
    assert dtspms.worst(instance).value in known.wor


@pytest.mark.parametrize("goal", ["min", "max"])
def test_a_solution_beyond_the_known_extremes_narrows_them(goal):
    instance = generate.euclidean(12, goal=goal)
    rough = dtspms.extremes(instance, exact=False, time_limit=0)
    best, worst = dtspms.solve(instance), dtspms.worst(instance)
    assert best.value != rough.best.value
    assert worst.value != rough.worst.value
    of_best, of_worst = (dtspms.ratios(instance, each, known=rough) for each in (best, worst))
    assert (of_best.differential.high, of_worst.differential.low) == (1, 0)


def test_the_bound_of_an_unfinished_proof_is_kept():
    instance = generate.euclidean(22, 1)
    unfinished = narrow(dtspms.solve(instance, "search"), 0.05, Clock(), progress=False)
    assert dtspms.extremes(instance, exact=False).opt.low < unfinished.bound < unfinished.value
    assert dtspms.extremes(instance, exact=False, start=unfinished).opt.low == unfinished.bound


def test_a_high_effort_lengthens_the_search_for_the_least_value(monkeypatch):
    module, searches = sys.modules["dtspms.measure.ratios"], []

    def short_search(instance, iterations, start=None, **_):
        searches.append((instance.goal, iterations, start is not None))
        return dtspms.solve(instance, "random")

    monkeypatch.setattr(module, "search", short_search)
    monkeypatch.setattr(module, "price_bound", lambda solution, *_, **__: solution.value)
    monkeypatch.setattr(module, "two_tsp_bound", lambda *_: 0)
    instance = generate.euclidean(125)
    dtspms.extremes(instance)
    dtspms.extremes(instance, effort=10)
    least, most = ([(goal, 6400, False), (goal, 160_000, False)] for goal in ("min", "max"))
    assert searches == [*least, *most, *least, ("min", 320_000, True), *most]
