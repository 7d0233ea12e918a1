import subprocess
import sys
import time
import warnings
from functools import partial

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
