"""Our families, against their formulas."""

import pickle
from dataclasses import replace
from fractions import Fraction

import pytest

import dtspms
from dtspms import families, tsp
from dtspms.measure import family_members


@pytest.mark.parametrize("orders", [16, 20, 24, 40, 80, 160])
def test_algorithm_3_tends_to_one_half(orders):
    family = families.odd_differential_tight(orders)
    assert dtspms.solve(family.instance, "dapx").value == family.expected_apx == orders + 4
    assert family.measured_opt() == family.expected_opt
    assert tsp.exact(family.instance.opposite().tsp_sum).value == family.expected_wor == 0
    assert family.expected_differential == Fraction(1, 2) + Fraction(3, 2 * orders + 2)


@pytest.mark.parametrize("orders", [6, 8, 10, 12])
def test_algorithm_1_can_return_a_worst_solution(orders):
    family = families.differential_zero(orders)
    report = dtspms.ratios(family.instance, dtspms.solve(family.instance, "apx", **family.tie_breaks))
    assert report.value == family.expected_apx == report.wor.low == family.expected_wor
    assert report.opt.low == family.expected_opt == family.solution.value
    assert report.differential.high == family.expected_differential == 0


@pytest.mark.parametrize("far", [1, Fraction(5, 2), 10**9])
@pytest.mark.parametrize("orders", range(3, 14))
def test_algorithm_1_has_no_constant_on_metric_minimisation(orders, far):
    family = families.metric_unbounded(orders, far)
    solution = dtspms.solve(family.instance, "apx")
    assert family.instance.metric
    assert solution.value == family.expected_apx
    assert family.measured_opt() == family.expected_opt == family.solution.value
    assert family.expected_ratio <= solution.guarantee.standard <= Fraction(orders + 4, 4)
    assert far < 10**9 or family.expected_ratio == pytest.approx((orders + 2) // 4)


@pytest.mark.parametrize(
    ("k", "legs", "length", "at_least"), [(2, 3, 2, 1), (2, 4, 6, 1.94), (2, 10, 10, 2.37), (3, 7, 5, 2), (4, 8, 6, 3)]
)
def test_christofides_tends_to_its_ratio(k, legs, length, at_least):
    family = families.christofides_tight(k, legs, length)
    solution = dtspms.solve(family.instance, "tsp-sum", tsp=tsp.christofides)
    assert solution.guarantee.standard == Fraction(3 * k, 2)
    assert family.solution.value <= family.expected_opt_at_most
    assert solution.value >= family.expected_apx_at_least
    assert solution.value / family.solution.value >= at_least


@pytest.mark.parametrize(
    "call",
    [
        lambda: families.odd_differential_tight(18),
        lambda: families.odd_differential_tight(12),
        lambda: families.differential_zero(7),
        lambda: families.metric_unbounded(7, 0.5),
        lambda: families.directed_tight(8),
        lambda: families.dealt_tight(2, 4),
        lambda: families.dealt_tight(3, 5),
        lambda: families.cycle_covers_tight(1),
        lambda: families.christofides_tight(1, 4, 4),
    ],
)
def test_parameters_outside_a_family_are_refused(call):
    with pytest.raises(ValueError, match=r"needs|at least"):
        call()


def test_huge_members_are_refused_at_once():
    sized = families.odd_differential_tight, families.differential_zero, families.directed_tight
    for make in *sized, families.cycle_covers_tight, lambda height: families.dealt_tight(3, height):
        with pytest.raises(dtspms.TooLargeError):
            make(10**12)
    for call in lambda: families.metric_unbounded(10**12, 2), lambda: families.christofides_tight(2, 10**6, 10**6):
        with pytest.raises(dtspms.TooLargeError):
            call()


@pytest.mark.parametrize(("lam", "mu"), [(1, 0), (3, 2), (Fraction(1, 3), 2)])
@pytest.mark.parametrize("n", [2, 3, 6])
def test_matching_family_lies_on_the_bound(lam, mu, n):
    family = families.matching_tight(lam, mu, n)
    solution = dtspms.solve(family.instance, "apx", **family.tie_breaks)
    assert solution.plan[0] == (*range(4, 4 * n + 1, 4), *range(1, 4 * n, 4))
    report = dtspms.ratios(family.instance, solution)
    assert (solution.value, report.opt.low) == (family.expected_apx, family.expected_opt)
    assert report.standard.low == report.standard.high == solution.guarantee.standard


@pytest.mark.parametrize(("lam", "k", "c"), [(Fraction(1, 10), 2, 3), (1, 3, 4), (Fraction(1, 4), 3, 9), (0.5, 2, 4)])
def test_metric_family_follows_its_formulas(lam, k, c):
    family = families.metric_tight(lam, k, c)
    instance = family.instance
    assert instance.metric
    assert instance.symmetric
    bound = tsp.exact(instance.tsp_pickup).value + tsp.exact(instance.tsp_delivery).value
    assert bound == family.solution.value == family.expected_opt
    assert tsp.exact(instance.tsp_sum).value == family.expected_tsp_sum


@pytest.mark.parametrize("orders", range(9, 62, 2))
def test_algorithm_2_gets_exactly_one_half(orders):
    family = families.differential_tight(orders)
    solution = dtspms.solve(family.instance, "dapx", **family.tie_breaks)
    assert 2 * solution.value == family.solution.value == 2 * (orders + 1)
    if orders < 16:
        assert dtspms.ratios(family.instance, solution).differential == dtspms.Interval(Fraction(1, 2), Fraction(1, 2))


@pytest.mark.parametrize(
    "call",
    [
        lambda: families.metric_tight(0, 2, 3),
        lambda: families.metric_tight(1, 3, 2),
        lambda: families.matching_tight(1, 1, 2),
        lambda: families.differential_tight(10),
    ],
)
def test_families_refuse_parameters_outside_their_range(call):
    with pytest.raises(ValueError, match="needs"):
        call()


MEMBERS = {
    "metric_tight": ((Fraction(1, 2), 2, 3), "tsp-sum", "standard", "exact"),
    "matching_tight": ((1, 2, 2), "apx", "standard", "exact"),
    "differential_tight": ((9,), "dapx", "differential", "exact"),
    "odd_differential_tight": ((16,), "dapx", "differential", "exact"),
    "differential_zero": ((6,), "apx", "differential", "exact"),
    "metric_unbounded": ((7, 100), "apx", "standard", "exact"),
    "christofides_tight": ((2, 3, 2), "tsp-sum", "standard", "lower bound"),
    "directed_tight": ((12,), "directed", "standard", "exact"),
    "dealt_tight": ((3, 4), "directed", "standard", "upper bound"),
    "cycle_covers_tight": ((3,), "tsp-sum", "standard", "exact"),
}


@pytest.mark.parametrize("name", [name for name in families.__all__ if name.islower()])
def test_every_family_measures_itself(name):
    arguments, *expected = MEMBERS[name]
    family = getattr(families, name)(*arguments)
    result = family.measure()
    assert [family.method, result.ratio, result.formula_is] == expected
    report = dtspms.ratios(family.instance, result.solution)  # by the exact solver, and not by the two-TSP bound
    assert (result.apx, result.opt, result.measured_is) == (report.value, report.opt.low, "exact")
    assert result.measured == getattr(report, result.ratio).low == result.ratio_of(result.solution)
    assert result.ratio_of(family.solution) == 1
    assert result.disagreement is None
    excess = result.measured - result.formula
    assert {"exact": excess == 0, "lower bound": excess > 0, "upper bound": excess < 0}[result.formula_is]


def member_of(name):
    return getattr(families, name)(*MEMBERS[name][0])


@pytest.mark.parametrize("name", MEMBERS)
def test_the_tie_breaks_of_any_member_give_what_its_formula_says(name):
    member = member_of(name)
    value = dtspms.solve(member.instance, member.method, **member.tie_breaks).value
    assert type(member) is families.Member
    assert member.expected_apx in (value, None)
    assert (member.expected_apx_at_least or value) <= value <= (member.expected_apx_at_most or value)
    ratios = member.expected_ratio, member.expected_ratio_at_least, member.expected_ratio_at_most
    assert ratios.count(None) == 2


@pytest.mark.parametrize(
    ("formulas", "printed", "ratio", "kind"),
    [
        ({"expected_opt": 18, "expected_apx_at_most": 9}, "standard ratio ≤ 1/2", Fraction(1, 2), "upper bound"),
        ({"expected_opt_at_least": 16, "expected_apx": 8}, "OPT ≥ 16", Fraction(1, 2), "upper bound"),
        ({"expected_opt_at_most": 24, "expected_apx_at_least": 6}, "ratio ≥ 1/4", Fraction(1, 4), "lower bound"),
        ({"expected_opt_at_most": 24, "expected_apx_at_most": 9}, "gets at most 9.", None, "no formula"),
        ({"expected_opt": 18, "expected_wor": 0, "expected_apx_at_most": 9}, "WOR = 0", None, "no formula"),
        ({}, "to be maximised.", None, "no formula"),
    ],
)
def test_a_bound_is_never_given_as_an_exact_formula(formulas, printed, ratio, kind):
    tight = families.matching_tight(1, 0, 2)
    member = families.Member(tight.instance, tight.solution, tie_breaks=tight.tie_breaks, **formulas)
    result = member.measure()
    assert (result.apx, result.formula, result.formula_is) == (8, ratio, kind)
    assert (member.expected_ratio, member.expected_differential, member.expected_tsp_sum) == (None, None, None)
    assert printed in str(member)
    assert ("An optimal solution" in member._repr_html_()) == ("expected_opt" in formulas)


def test_a_bare_instance_makes_a_member():
    member = families.Member(families.matching_tight(1, 0, 2).instance)
    assert str(member) == "8 orders in 2 stacks, to be maximised."
    assert str(member) in member._repr_html_()
    assert member.measured_opt() == 18
    result = member.measure()
    assert (result.opt, result.good.value, result.formula_is) == (18, 18, "no formula")


@pytest.mark.parametrize(
    ("name", "released_class", "released_fields"),
    [
        ("metric_tight", "MetricTight", "expected_opt expected_tsp_sum"),
        ("matching_tight", "MatchingTight", "expected_opt tie_breaks expected_apx expected_wor method in_family"),
        ("christofides_tight", "ChristofidesTight", "expected_opt_at_most expected_apx_at_least"),
        ("dealt_tight", "DealtTight", "expected_opt tie_breaks expected_apx_at_most"),
    ],
)
def test_a_member_pickled_by_release_1_loads_whole(name, released_class, released_fields):
    member = member_of(name)
    state = {field: getattr(member, field) for field in ["instance", "solution", *released_fields.split()]}
    loaded = object.__new__(getattr(family_members, released_class))
    loaded.__setstate__(state)
    assert vars(loaded) == vars(member)
    assert pickle.loads(pickle.dumps(loaded))._repr_html_() == member._repr_html_()


def test_a_measurement_takes_nothing_from_the_formulas_or_on_trust():
    family = families.matching_tight(1, 2, 2)
    poor = dtspms.solve(family.instance, "random")
    result = replace(family, solution=poor, expected_opt=poor.value, expected_apx=1).measure()
    assert (result.apx, result.opt) == (28, 18)
    assert replace(family, tie_breaks={}).measure().measured < result.measured


def test_a_measurement_says_what_is_out_of_reach(monkeypatch):
    spiders = families.christofides_tight(2, 5, 5)
    (result,) = spiders.compare(time_limit=0)
    assert (result.opt, result.measured_is) == (None, "lower bound")
    assert result.measured == Fraction(result.apx, spiders.solution.value) == result.measured_interval.low
    with pytest.raises(ValueError, match="out of reach"):
        result.ratio_of(spiders.solution)

    monkeypatch.setattr(tsp, "exact", lambda city, **_: tsp.christofides(city))  # as if its time had run out
    row = families.metric_tight(1, 2, 3).measure().row(c=3)
    assert (row["c"], row["measured"], row["measured_is"], row["formula"]) == (3, None, "out of reach", 1.5)


@pytest.mark.parametrize(
    ("goal", "ratio", "kind"),
    [
        ("min", "standard", "lower bound"),
        ("max", "standard", "upper bound"),
        ("min", "differential", "out of reach"),
        ("max", "differential", "out of reach"),
    ],
)
def test_without_the_exact_solver_the_intervals_hold_the_truth(goal, ratio, kind, monkeypatch):
    instance = dtspms.generate.symmetric(9, 1, goal=goal)
    truth = dtspms.ratios(instance, dtspms.solve(instance, "apx"))
    monkeypatch.setattr("dtspms.measure.optima._is_in_reach", lambda _: False)
    monkeypatch.setattr("dtspms.measure.optima.PRICE_EFFORT", 0.001)
    (result,) = families.Member(instance, expected_opt=truth.opt.low).compare(ratio=ratio)
    assert (result.measured_is, result.opt, result.disagreement) == (kind, None, None)
    assert truth.opt.low in result.opt_interval
    assert getattr(truth, ratio).low in result.measured_interval


def test_the_smallest_matching_instance_is_outside_its_family():
    family = families.matching_tight(1, 0, 1)
    result = family.measure()
    assert (result.apx, result.measured, result.formula, result.formula_is) == (10, 1, None, "outside the family")
    assert "outside the family" in str(family)
    assert "gets 4" not in str(family)


@pytest.mark.parametrize("orders", [12, 16, 20, 40])
def test_the_hidden_tour_of_directed_tight_is_the_one_that_lesson_14_describes(orders):
    family, height = families.directed_tight(orders), orders // 2
    first, second = family.measure().solution.plan
    levels = [*range(4, height + 1, 2), 2, *range(height - 1, 0, -2)]
    described = (0, *(first[level - 1] for level in levels), *(second[-level] for level in reversed(levels)))
    assert family.solution.pickup == described
