"""A sweep's table, reduced to a row for each method."""

import io
import pickle
import warnings
from statistics import mean

import brute
import pandas as pd
import pytest

import dtspms
from dtspms import generate

CASES = [generate.two_valued(4, seed, goal=goal) for goal in ("min", "max") for seed in range(4)]


def in_order(instance):
    return [(1, 2), (3, 4)]


def gives_up(instance):
    if instance == CASES[0]:
        raise TimeoutError("too hard")
    return in_order(instance)


@pytest.fixture(scope="module")
def table():
    with pytest.warns(UserWarning, match="failed"):
        return dtspms.sweep(["apx", "random", gives_up], CASES, progress=False)


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("method", ["apx", "random"])
def test_means_and_worst_ratios_agree_with_brute_force(table, goal, method):
    standard, differential = [], []
    for case in (case for case in CASES if case.goal == goal):
        best, worst = brute.extremes(case)[:: 1 if goal == "min" else -1]
        value = dtspms.solve(case, method, seed=0).value
        standard.append(value / best)
        differential.append((value - worst) / (best - worst))
    row = dtspms.summary(table).loc[goal, method]
    assert (row["runs", ""], row["failures", ""]) == (4, 0)
    assert row["standard", "mean"] == pytest.approx(mean(standard))
    assert row["standard", "worst"] == pytest.approx(max(standard) if goal == "min" else min(standard))
    assert row["differential", "mean"] == pytest.approx(mean(differential))
    assert row["differential", "worst"] == pytest.approx(min(differential))


def test_a_method_that_does_not_apply_has_no_mean_and_no_failure():
    cases = [generate.symmetric(4), generate.asymmetric(4), generate.symmetric(4, stacks=1)]
    with warnings.catch_warnings(action="error", category=UserWarning):
        runs = dtspms.sweep(["apx", "exact"], cases, progress=False)
    overview = dtspms.summary(runs)
    assert overview[["failures", "not applicable"]].values.tolist() == [[0, 2], [0, 0]]
    assert list(overview["standard", "mean"].isna()) == [True, False]
    with pytest.warns(UserWarning, match="2 of 3 runs failed"):
        dtspms.sweep([lambda instance: dtspms.solve(instance, "apx")], cases, progress=False)


@pytest.mark.parametrize("goal", ["min", "max"])
def test_a_rounded_summary_still_holds(goal):
    cases = [generate.two_valued(8, seed, goal=goal) for seed in range(3)]
    runs = dtspms.sweep(["dapx"], cases, ratios={"exact": False, "effort": 0}, progress=False)
    runs[["standard_high", "differential_high"]] += 0.001  # so that both are intervals
    exact, rounded = (dtspms.summary(runs, decimals=decimals).loc["dapx"] for decimals in (None, 2))
    for ratio, column in exact.index[2:]:
        is_upper = column.endswith("high") or (column, ratio, goal) == ("guarantee", "standard", "min")
        excess = rounded[ratio, column] - exact[ratio, column]
        assert 0 <= (excess if is_upper else -excess) < 0.01


def test_a_method_that_failed_has_no_mean_and_no_worst(table):
    row = dtspms.summary(table).loc["min", "gives_up"]
    assert (row["runs", ""], row["failures", ""]) == (4, 1)
    assert row[["standard", "differential"]].isna().all()
    assert dtspms.summary(table).loc[("max", "gives_up"), ("standard", "mean")] > 0
    only_failures = dtspms.summary(table[table.error != ""]).loc["gives_up"]
    assert only_failures["failures", ""] == 1
    assert only_failures["standard"].isna().all()


@pytest.mark.parametrize(("goal", "weakest"), [("min", max), ("max", min)])
def test_the_guarantee_is_the_weakest_and_must_hold_for_every_run(goal, weakest):
    cases = [generate.two_valued(n, goal=goal) for n in (4, 5)]
    proved = {float(dtspms.solve(case, "apx").guarantee.standard) for case in cases}
    assert len(proved) == 2
    table = dtspms.sweep(["apx"], cases, progress=False)
    assert dtspms.summary(table).loc["apx", ("standard", "guarantee")] == weakest(proved)
    table.loc[0, "guaranteed_standard"] = None
    assert pd.isna(dtspms.summary(table).loc["apx", ("standard", "guarantee")])


@pytest.mark.parametrize("goal", ["min", "max"])
def test_intervals_contain_the_true_summary(goal):
    cases = [generate.euclidean(9, seed, goal=goal) for seed in range(3)]
    true, bounded = (
        dtspms.summary(dtspms.sweep(["random"], cases, ratios={"exact": exact}, progress=False)).loc["random"]
        for exact in (True, False)
    )
    for ratio in "standard", "differential":
        for name in "mean", "worst":
            low, high = bounded[ratio, f"{name} low"], bounded[ratio, f"{name} high"]
            assert low - 1e-12 <= true[ratio, name] <= high + 1e-12
        assert bounded[ratio, "mean low"] < bounded[ratio, "mean high"]


def test_groups_and_latex_and_a_table_read_back(table):
    assert dtspms.summary(table, by="instance").index.names == ["goal", "instance", "method"]
    assert dtspms.summary(table[table.goal == "min"], by=["orders", "method"]).index.names == ["orders", "method"]
    assert r"gives\_up & 4 & 1 &" in dtspms.summary(table).to_latex(escape=True)
    read_back = pd.read_csv(io.StringIO(table.to_csv(index=False)))
    pd.testing.assert_frame_equal(dtspms.summary(read_back), dtspms.summary(table))


def test_a_wrong_table_is_refused(table):
    unrated = dtspms.sweep(["apx"], CASES[:1], ratios=False, progress=False)
    for wrong, by, cause in [
        (unrated, None, "a sweep with ratios"),
        ([1, 2], None, "a sweep with ratios"),
        (table, "size", "by='size' is not a column"),
        (table[:0], None, "no rows"),
    ]:
        with pytest.raises(ValueError, match=cause):
            dtspms.summary(wrong, by)


def test_a_sweep_is_a_plain_table(table):
    assert table._repr_html_() == pd.DataFrame._repr_html_(table)
    assert type(table) is pd.DataFrame
    assert list(table.columns[:3]) == ["instance", "orders", "stacks"]
    assert pickle.loads(pickle.dumps(table)).equals(table)


def test_a_run_is_optimal_exactly_when_it_meets_a_proved_optimum(table):
    assert set(table.optimal[table.standard_low == 1]) == {True}
    assert set(table.optimal[table.standard_low > 1]) == {False}
    unproved = dtspms.sweep(["search"], [generate.euclidean(12)], ratios={"exact": False}, progress=False)
    assert (unproved.standard_low[0], unproved.optimal[0]) == (1, False)
