from fractions import Fraction

import pandas as pd
import pytest

import dtspms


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
        ({"values": (1, 3), "metric": True}, "b ≤ 2a"),
        ({"symmetric": False}, "symmetry"),
    ]:
        with pytest.raises(ValueError, match=cause):
            dtspms.worst_case("apx", 5, **options)
    with pytest.raises(dtspms.TooLargeError):
        dtspms.worst_case("apx", 500)


def test_the_saved_worst_cases_replay(root):
    table = pd.read_csv(root / "data/results/worst-cases.csv", dtype=str)
    assert len(table) == len(list(root.glob("data/instances/worst-*.json"))) > 0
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
