"""Wins, the paired test and the performance profile, on tables small enough to work out by other means."""

import math
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import dtspms
from dtspms import plots


def table_of(values, opt=100, goal="min", slack=0):
    """For each method a list with, for each instance, a value or a value for each seed. None is a failure."""
    rows = []
    for method, results in values.items():
        for instance, (result, best) in enumerate(zip(results, np.broadcast_to(opt, len(results)))):
            for seed, value in enumerate(result if isinstance(result, tuple) else [result]):
                row = {"instance": instance, "goal": goal, "method": method, "seed": seed, "error": "RuntimeError"}
                if value is not None:
                    row |= {"value": value, "standard_low": value / best, "standard_high": value / best + slack}
                    row |= {"differential_low": 0.5, "differential_high": 0.5, "error": ""}
                rows.append(row)
    return pd.DataFrame(rows)


def p_by_all_signs(gaps):
    ranks = pd.Series(np.abs(gaps)).rank().to_numpy()
    observed = abs(ranks @ np.sign(gaps))
    return np.mean([abs(ranks @ signs) >= observed for signs in product([1, -1], repeat=len(gaps))])


@pytest.mark.parametrize(("goal", "wins", "losses"), [("min", 5, 1), ("max", 1, 5)])
def test_wins_and_the_test_are_on_means_over_the_seeds(goal, wins, losses):
    mine = [(110, 128), (118, 118), (130, 104), (90, 140), (114, 114), (121, 127), (100, 140)]
    overview = dtspms.summary(table_of({"base": [(120, 120)] * 7, "mine": mine}, goal=goal), baseline="base")
    row = overview["baseline"].loc["mine"]
    assert (row.wins, row.ties, row.losses) == (wins, 1, losses)
    assert row.p == row["p Holm"] == pytest.approx(p_by_all_signs([1, 2, 3, 5, 6, -4]))
    assert overview["baseline"].loc["base"].isna().all()


def test_exact_ratios_are_ranked_and_otherwise_the_values():
    values = {"base": [200, 200, 200, 200, 2000], "mine": [190, 180, 170, 160, 2050]}
    opt = [100, 100, 100, 100, 1000]
    exact, wide = (dtspms.summary(table_of(values, opt, slack=slack), baseline="base") for slack in (0, 1))
    assert exact["baseline", "p"]["mine"] == pytest.approx(p_by_all_signs([0.1, 0.2, 0.3, 0.4, -0.05]))
    assert wide["baseline", "p"]["mine"] == pytest.approx(p_by_all_signs([10, 20, 30, 40, -50]))
    assert exact["baseline", "wins"]["mine"] == wide["baseline", "wins"]["mine"] == 4


def test_holm_counts_every_test_of_the_summary_and_a_failure_is_none():
    base, better, same = [200] * 6, [190, 180, 170, 160, 150, 140], [200] * 6
    first = table_of({"better": better, "base": base, "same": same, "fails": [*better[:5], None]})
    second = table_of({"base": base, "better": [*better[:5], 201]})
    table = pd.concat([first.assign(kind="z"), second.assign(kind="a")]).sample(frac=1, random_state=0)
    compared = dtspms.summary(table, "kind", baseline="base")["baseline"].dropna()
    assert compared["p"].to_dict() == {("z", "better"): 2 / 64, ("a", "better"): 4 / 64, ("z", "same"): 1}
    assert compared["p Holm"].to_dict() == {("z", "better"): 6 / 64, ("a", "better"): 8 / 64, ("z", "same"): 1}


def test_instances_of_one_name_are_not_averaged():
    small, large = table_of({"base": [110], "mine": [120]}), table_of({"base": [900], "mine": [800]})
    table = pd.concat([small.assign(orders=5), large.assign(orders=9)])
    assert list(dtspms.summary(table, baseline="base")["baseline"].loc["mine"][:3]) == [1, 0, 1]


def test_a_baseline_that_is_not_there_is_refused():
    with pytest.raises(ValueError, match="baseline='dapx' is no method of the table: choose from mine"):
        dtspms.summary(table_of({"mine": [1]}), baseline="dapx")


def shares(table, factors):
    """What each line of the profile shows at these factors, by the key's order."""
    ax = plots.profile(table)
    lines = [line for line in ax.lines if line.get_drawstyle() == "steps-post"]
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    plt.close(ax.figure)
    steps = [(line.get_xdata(), line.get_ydata()) for line in lines]
    return {name: list(ys[np.searchsorted(xs, factors, "right") - 1]) for name, (xs, ys) in zip(names, steps)}


def test_a_profile_never_counts_a_failure_as_solved():
    values = {"steady": [100, 150, 300, None], "flaky": [(200, 200), (100, 100), (100, None), None], "no": [None] * 4}
    assert shares(table_of(values), [1, 1.5, 2, math.inf]) == {
        "steady": [0.5, 0.75, 0.75, 0.75],
        "flaky": [0.25, 0.25, 0.5, 0.5],
        "no": [0, 0, 0, 0],
    }


@pytest.mark.parametrize(
    ("goal", "expected"),
    [("min", {"a": [1, 1], "b": [1 / 3, 2 / 3]}), ("max", {"a": [1 / 3, 2 / 3], "b": [1, 1]})],
)
def test_a_profile_follows_the_goal_and_takes_values_of_zero(goal, expected):
    assert shares(table_of({"a": [0, 0, 50], "b": [0, 7, 100]}, goal=goal), [1, 2]) == expected
