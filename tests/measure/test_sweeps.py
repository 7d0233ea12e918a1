import subprocess
import sys
import time
import warnings
from functools import partial
from types import SimpleNamespace

import joblib
import numpy as np
import pandas as pd
import pytest

import dtspms
from dtspms import generate

pytestmark = pytest.mark.filterwarnings("ignore:there are several seeds")
INSTANCES = {f"e{seed}": generate.euclidean(7, seed) for seed in range(3)}


def halves(instance):
    return [range(1, 5), range(5, 8)]


METHODS = {"apx": "apx", "brief": ("search", {"iterations": 3}), "random": "random", "mine": halves}


def run(methods=METHODS, **options):
    return dtspms.sweep(methods, INSTANCES, seeds=[0, 1], progress=False, **options)


def test_rows_match_single_runs_for_any_number_of_workers():
    table = run()
    assert len(table) == 24
    assert (table.error == "").all()
    row = table.set_index(["instance", "method", "seed"]).loc["e1", "random", 1]
    report = dtspms.ratios(INSTANCES["e1"], dtspms.solve(INSTANCES["e1"], "random", seed=1))
    assert (row.value, row.differential_low) == (report.value, float(report.differential.low))
    pd.testing.assert_frame_equal(table, run(jobs=2))


def test_the_same_call_runs_on_a_local_dask_cluster():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    methods = {"apx": "apx", "mine": lambda instance: [range(1, 5), range(5, 8)]}
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster), joblib.parallel_config(backend="dask"):
        table = run(methods, jobs=-1)
    pd.testing.assert_frame_equal(table, run(methods))


def test_a_failed_run_is_reported_not_hidden():
    with pytest.warns(UserWarning, match="6 of 6 runs failed"):
        table = run([lambda instance: [[1, 1]]])
    assert table.error.str.contains("1 is repeated").all()
    assert table.value.isna().all()


def test_a_checkpoint_never_serves_other_settings(tmp_path):
    def splitting(at):
        return {"m": lambda instance: [range(1, at), range(at, 8)]}

    variants = [
        splitting(4),
        splitting(5),
        {"m": halves},
        *({"m": ("search", {"iterations": i})} for i in (0, 99)),
    ]
    for methods in variants:
        pd.testing.assert_frame_equal(run(methods, checkpoint=tmp_path), run(methods))
    assert len(list(tmp_path.glob("*.json"))) == 30
    for methods in variants:
        pd.testing.assert_frame_equal(run(methods, checkpoint=tmp_path), run(methods))
    assert len(list(tmp_path.glob("*.json"))) == 30
    other = dtspms.sweep({"m": halves}, {"e0": INSTANCES["e0"].opposite()}, checkpoint=tmp_path, progress=False)
    assert other.value[0] != run({"m": halves}).value[0]


PROGRAM = """
import os, time, dtspms

def logged(instance, seed):
    while seed == 3 and os.path.exists("hold"):
        time.sleep(0.05)
    with open("calls", "a") as file:
        print(seed, file=file)
    return dtspms.solve(instance, "random", seed=seed)

dtspms.sweep([logged], [dtspms.generate.euclidean(5)], range(6), checkpoint="rows").to_csv("table.csv")
"""


def test_a_killed_sweep_resumes_without_loss_or_repeat(tmp_path):
    (tmp_path / "hold").touch()
    process = subprocess.Popen([sys.executable, "-c", PROGRAM], cwd=tmp_path)
    while len(list(tmp_path.glob("rows/*.json"))) < 3 and process.poll() is None:
        time.sleep(0.05)
    process.kill()
    process.wait()
    (tmp_path / "hold").unlink()
    subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, check=True)
    assert (tmp_path / "calls").read_text().split() == list("012345")
    assert list(pd.read_csv(tmp_path / "table.csv").seed) == list(range(6))


@pytest.mark.parametrize(
    "method", [halves, lambda instance, **options: halves(instance), partial(halves), ("random", {"seed": 1})]
)
def test_several_seeds_for_a_function_that_takes_none_give_a_warning(method):
    with pytest.warns(UserWarning, match="several seeds, but 'mine' has no argument seed"):
        run({"apx": "apx", "mine": method})


def test_a_function_that_draws_from_its_seed_gives_the_same_rows_for_any_jobs():
    def shuffled(instance, seed):
        orders = np.random.default_rng(seed).permutation(7) + 1
        return [orders[:4], orders[4:]]

    with warnings.catch_warnings(action="error", category=UserWarning):
        pd.testing.assert_frame_equal(run([shuffled, "apx"]), run([shuffled, "apx"], jobs=2))
        dtspms.sweep([halves], INSTANCES, progress=False)  # one seed needs no warning


def test_a_failed_run_is_not_saved(tmp_path):
    with pytest.warns(UserWarning, match="6 of 6 runs failed"):
        run([lambda instance: 1 / 0], checkpoint=tmp_path)
    assert not list(tmp_path.glob("*.json"))


@pytest.mark.parametrize(
    ("instance", "method", "options", "using"),
    [
        (generate.metric(6), "tsp-sum", {}, "christofides"),
        (generate.asymmetric(6), "tsp-sum", {"tours": "best"}, "patch_cycle_cover"),
        (generate.metric(6, goal="max"), "tsp-sum", {}, "the better of patch_two_factor and above_average"),
        (generate.metric(6, goal="max"), "tsp-best", {}, "serdyukov"),
        (generate.metric(6), "tsp-best", {"tsp": partial(dtspms.tsp.exact, time_limit=9)}, "exact(time_limit=9)"),
        (generate.metric(6), "apx", {"ties": "random"}, "random ties"),
    ],
)
def test_the_table_says_what_a_method_ran_with(instance, method, options, using):
    table = dtspms.sweep([(method, options), "random"], instance, ratios=False, progress=False)
    assert list(table.using) == [using, ""]
    if hasattr(dtspms.tsp, using):
        assert table.value[0] == dtspms.solve(instance, method, **options, tsp=getattr(dtspms.tsp, using)).value


def test_times_leave_out_the_warm_up_but_not_what_a_method_remembers(monkeypatch):
    clock, seen = [0], set()
    monkeypatch.setattr("dtspms.measure.runs.time", SimpleNamespace(perf_counter=lambda: clock[0]))

    def slow_at_first(instance):
        clock[0] += 100 * (not seen) + (instance not in seen)
        seen.add(instance)
        return halves(instance)

    table = dtspms.sweep([slow_at_first], INSTANCES, timed=True, progress=False)
    assert list(table.seconds) == [1, 1, 1]
    assert len(seen) == 4
    assert dtspms.summary(table)["seconds"].item() == 1


def test_a_timed_sweep_resumes_only_rows_that_were_timed(tmp_path):
    resumed = [run(["apx"], checkpoint=tmp_path, timed=timed).attrs["resumed"] for timed in (False, True, True, False)]
    assert resumed == [0, 0, 6, 6]


def test_no_label_is_a_repr():
    class Planner:
        def __call__(self, instance):
            return halves(instance)

    def weighted(instance, weight, key):
        return halves(instance)

    table = run([Planner(), partial(weighted, weight=0.5, key=halves), lambda instance: halves(instance)])
    assert list(table.method.unique()) == ["Planner", "weighted(weight=0.5, key=halves)", "lambda"]
