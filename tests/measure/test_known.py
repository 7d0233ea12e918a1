"""A sweep that takes OPT and WOR from an earlier table."""

from fractions import Fraction

import pandas as pd
import pytest

import dtspms
from dtspms import generate
from dtspms.lesson import Lesson

INSTANCES = {f"m{seed}": generate.metric(6, seed) for seed in range(2)}


def sweep(instances=INSTANCES, methods=("apx", "exact"), **options):
    return dtspms.sweep(methods, instances, progress=False, **options)


@pytest.fixture(scope="module")
def earlier():
    return sweep(methods=["random"])


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("scale", [1, Fraction(1, 3), 0.1**0.5, 1e12 / 7])
def test_a_saved_table_gives_the_same_rows_without_solving(goal, scale, tmp_path, monkeypatch):
    instances = {
        name: dtspms.Instance(i.pickup * scale, i.delivery * scale, goal=goal) for name, i in INSTANCES.items()
    }
    computed = sweep(instances)
    Lesson("x", tmp_path).table(computed[computed.method == "apx"], "earlier")
    monkeypatch.setattr("dtspms.measure.runs.extremes", lambda *_, **__: pytest.fail("OPT was computed"))
    taken = sweep(instances, known=tmp_path / "data/results/earlier.csv")
    assert taken.attrs["known"] == 2
    pd.testing.assert_frame_equal(taken, computed, check_dtype=False, rtol=1e-8)
    assert taken.standard_low.equals(taken.standard_high)


@pytest.mark.parametrize("has_digest", [True, False])
@pytest.mark.parametrize("change", [{"stacks": 3}, {"capacity": 4}, {"goal": "max"}, None])
def test_a_row_is_only_for_its_own_orders_container_and_goal(change, has_digest, earlier):
    others = {"m0": INSTANCES["m0"].replace(**change) if change else generate.metric(5)}
    table = sweep(others, known=earlier if has_digest else earlier.drop(columns="digest"))
    assert table.attrs["known"] == 0
    assert table.equals(sweep(others))


def test_the_distances_decide_and_only_without_a_digest_the_name(earlier):
    assert sweep({"m0": generate.metric(6, 9)}, known=earlier).attrs["known"] == 0
    assert sweep({"renamed": INSTANCES["m0"]}, known=earlier).attrs["known"] == 1
    mixed = {"renamed": INSTANCES["m0"], "m1": INSTANCES["m1"]}
    table = sweep(mixed, known=earlier.drop(columns="digest"))
    assert table.attrs["known"] == 1
    assert table.equals(sweep(mixed))


@pytest.mark.parametrize(("name", "shift"), [("opt", 1), ("opt", -1), ("wor", -10_000)])
def test_a_value_outside_the_table_is_an_error_of_each_run_on_that_instance(name, shift, earlier):
    wrong = earlier.copy()
    wrong.loc[wrong.instance == "m0", [f"{name}_low", f"{name}_high"]] += shift
    with pytest.warns(UserWarning, match="2 of 4 runs failed.*known is wrong for this instance"):
        table = sweep(known=wrong)
    assert list(table.standard_low.isna()) == [True, True, False, False]
    assert table.value.equals(sweep().value)


def test_a_checkpoint_keeps_nothing_of_the_table(earlier, tmp_path):
    wide = earlier.assign(opt_low=1)
    assert (sweep(methods=["apx"], known=wide, checkpoint=tmp_path).opt_low == 1).all()
    again = sweep(methods=["apx"], known=earlier, checkpoint=tmp_path)
    assert again.attrs["resumed"] == 2
    assert again.equals(sweep(methods=["apx"], checkpoint=tmp_path))
    assert list(again.opt_low) == list(earlier.opt_low)


def test_a_table_that_cannot_serve_is_refused(earlier, tmp_path):
    earlier.to_csv(tmp_path / "semicolons.csv", sep=";", index=False)
    for known, cause in [
        (tmp_path / "gone.csv", "No such file"),
        (tmp_path / "semicolons.csv", "between commas.*begins with 'instance;orders"),
        (earlier.drop(columns="wor_low"), "no 'wor_low'"),
        (earlier.assign(opt_low="1,5"), "needs numbers"),
        (pd.concat([earlier, earlier.assign(opt_low=1, opt_high=2)]), "contradicts itself on the instance m0"),
        (dtspms.extremes(INSTANCES["m0"]), "got Extremes"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sweep(known=known)
    with pytest.raises(ValueError, match="ratios=False"):
        sweep(known=earlier, ratios=False)


def test_our_table_rates_a_method_on_the_public_instances_exactly(benchmarks, root):
    files = {name: [benchmarks / f"petersen33/{name}{city}.tsp" for city in "pd"] for name in ("R00", "R01")}
    public = [dtspms.read(*pair, stacks=3) for pair in files.values()]
    table = sweep(public, ["apx"], known=root / "data/results/benchmark-ratios.csv")
    assert list(table.standard_low) == list(table.standard_high) == list(table.value / [1063, 1032])
