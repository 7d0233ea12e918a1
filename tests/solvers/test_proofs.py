"""Long proofs: checkpoints, workers and the command line."""

import errno
import itertools
import json
import re
import shutil
import subprocess
import sys
import weakref
from pathlib import Path

import joblib
import pytest

import dtspms
from dtspms import cli, generate
from dtspms.solvers.proof import Proof
from dtspms.solvers.tree import workers as tree_workers
from dtspms.support.clock import Clock

# The tree takes about a second.
HARD, OPTIMUM = generate.euclidean(22, 1), 880


def state_in(folder):
    (file,) = Path(folder).glob("proofs/*.json")
    return json.loads(file.read_text())["state"]


@pytest.fixture
def no_search(monkeypatch):
    """Then a solution that the checkpoint loses stays lost."""
    monkeypatch.setattr("dtspms.solvers.exact.search", lambda instance, **_: dtspms.solve(instance, "random"))
    monkeypatch.setattr("dtspms.solvers.tree.rounds.SEARCH_SHARE", 0)


def test_a_killed_proof_resumes(tmp_path):
    program = f"""
import time, dtspms
from dtspms.solvers import proof
proof.SECONDS_BETWEEN_SAVES, save = 0, proof.Proof.save
def save_and_hang(self):
    save(self)
    if self.nodes > 20_000 and self.paused["tree"]["open"]:
        print(flush=True)
        time.sleep(60)
proof.Proof.save = save_and_hang
dtspms.solve(dtspms.generate.euclidean(22, 1), checkpoint={str(tmp_path / "killed")!r})
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.kill()
    before = state_in(tmp_path / "killed")
    assert before["bound"] < OPTIMUM
    for name in "killed", "whole":
        solution = dtspms.solve(HARD, checkpoint=tmp_path / name, jobs=3)
        assert (solution.value, solution.optimal) == (OPTIMUM, True)
    rounds = state_in(tmp_path / "killed")["paused"]["tree"]["rounds"]
    assert rounds[: len(before["paused"]["tree"]["rounds"])] == before["paused"]["tree"]["rounds"] != []


@pytest.mark.parametrize("instance", [generate.euclidean(18, 1), generate.asymmetric(16, 1, goal="max")])
def test_a_proof_that_is_interrupted_again_and_again_loses_nothing(tmp_path, monkeypatch, no_search, instance):
    optimum, save, bounds = dtspms.solve(instance).value, Proof.save, []

    def save_and_interrupt(proof):
        save(proof)
        if proof.bound is not None and (proof.bound, proof.nodes) not in bounds:
            bounds.append((proof.bound, proof.nodes))
            raise KeyboardInterrupt

    monkeypatch.setattr("dtspms.solvers.proof.SECONDS_BETWEEN_SAVES", -1)
    monkeypatch.setattr(Proof, "save", save_and_interrupt)
    for _ in range(500):
        try:
            solution = dtspms.solve(instance, checkpoint=tmp_path)
            break
        except KeyboardInterrupt:
            pass
    assert (solution.value, solution.optimal) == (optimum, True)
    assert len(bounds) > 5
    assert bounds == sorted(bounds)


def test_a_finished_proof_is_not_repeated_and_serves_no_other_instance(tmp_path, monkeypatch):
    instance = generate.euclidean(16)
    variants = [instance, instance.replace(stacks=3), instance.replace(capacity=16), instance.opposite()]
    values = [dtspms.solve(each, checkpoint=tmp_path).value for each in variants]
    assert values == [dtspms.solve(each).value for each in variants]
    assert len(list(tmp_path.glob("proofs/*.json"))) == 4
    monkeypatch.setattr(tree_workers, "walk", None)
    monkeypatch.setattr("dtspms.solvers.tables.bands.completion_table", None)
    assert [dtspms.solve(each, checkpoint=tmp_path).value for each in variants] == values
    assert dtspms.worst(instance, checkpoint=tmp_path).optimal


def test_a_checkpoint_of_version_1_resumes(tmp_path, no_search):
    shutil.copytree(Path(__file__).parent / "proof-version-1", tmp_path / "proofs")
    before = state_in(tmp_path)
    assert before["paused"]["tree"]["open"]
    solution = dtspms.solve(HARD, checkpoint=tmp_path)
    assert (solution.value, solution.optimal) == (OPTIMUM, True)
    assert state_in(tmp_path)["nodes"] > before["nodes"]


def test_a_damaged_checkpoint_is_not_believed(tmp_path):
    instance = generate.euclidean(16)
    optimum = dtspms.solve(instance, checkpoint=tmp_path).value
    (file,) = tmp_path.glob("proofs/*.json")
    text = file.read_text()
    for damaged in text[:40], "[]", text.replace(f'"bound": {optimum}', '"bound": 1'):
        file.write_text(damaged)
        with pytest.warns(UserWarning, match="damaged"):
            assert dtspms.solve(instance, checkpoint=tmp_path).bound == optimum
    file.write_text(later := text.replace('"version": 1', '"version": 2'))
    with pytest.raises(ValueError, match="version 2"):
        dtspms.solve(instance, checkpoint=tmp_path)
    assert file.read_text() == later


def test_bad_options_are_named(tmp_path):
    (tmp_path / "file").write_text("mine")
    for options in {"jobs": 0}, {"jobs": "2"}, {"checkpoint": True}:
        with pytest.raises(ValueError, match=f"{min(options)} must be"):
            dtspms.solve(HARD, **options)
    with pytest.raises(ValueError, match="cannot be written"):
        dtspms.solve(HARD, checkpoint=tmp_path / "file")


def test_a_proof_runs_on_a_local_dask_cluster(tmp_path, monkeypatch, no_search):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    instance = generate.euclidean(18, 1)
    optimum = dtspms.solve(instance).value
    monkeypatch.setattr(tree_workers, "walk", None)  # so this process cannot do the work
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        solution = dtspms.solve(instance, jobs=-1, checkpoint=tmp_path)
        kept = client.run(lambda: len(sys.modules["dtspms.solvers.tree.workers"]._remote_workers))
    assert (solution.value, solution.optimal) == (optimum, True)
    assert list(kept.values()) == [0, 0]


def test_the_command_line_takes_jobs_and_a_checkpoint(tmp_path, capsys):
    dtspms.save(HARD, tmp_path / "hard.json")
    command = ["solve", str(tmp_path / "hard.json"), "--checkpoint", str(tmp_path), "--jobs", "-1"]
    assert cli.main([*command, "--time-limit", "0"]) == 0
    assert "(optimal)" not in capsys.readouterr().out
    assert cli.main(command) == 0
    assert f"{OPTIMUM} (optimal)" in capsys.readouterr().out
    assert state_in(tmp_path)["bound"] == OPTIMUM
    assert cli.main([*command, "--method", "apx"]) == 1
    assert "is for --method exact" in capsys.readouterr().err


@pytest.mark.parametrize("gibibytes", ["4", "1e-6"])
@pytest.mark.parametrize(
    "instance", [generate.euclidean(40, stacks=12), generate.asymmetric(16), generate.euclidean(8)], ids=repr
)
def test_a_finished_proof_is_found_with_no_time_and_no_memory(tmp_path, monkeypatch, instance, gibibytes):
    proved = dtspms.solve(instance, checkpoint=tmp_path)
    monkeypatch.setenv("DTSPMS_MEMORY_GB", gibibytes)
    found = dtspms.solve(instance, checkpoint=tmp_path, time_limit=0)
    assert (found.value, found.optimal) == (proved.value, True)


def test_an_unfinished_proof_counts_where_no_method_can_go_on(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "proof-version-1", tmp_path / "proofs")
    stored = Proof(HARD, Clock(), tmp_path).result()
    monkeypatch.setattr("dtspms.solvers.exact.find_root", lambda *_: None)
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "1e-6")
    found = dtspms.solve(HARD, checkpoint=tmp_path, time_limit=0)
    assert (found.value, found.bound) == (stored.value, stored.bound)


def test_a_slower_process_never_replaces_a_finished_proof_and_learns_from_it(tmp_path):
    slower = Proof(HARD, Clock(), tmp_path)
    slower.offer(dtspms.solve(HARD, "random"))
    dtspms.solve(HARD, checkpoint=tmp_path)
    finished = state_in(tmp_path)
    slower.save()
    assert state_in(tmp_path) == finished
    assert (slower.result().value, slower.result().optimal) == (OPTIMUM, True)


def test_a_slower_process_never_lowers_the_stored_bound(tmp_path):
    slower, faster = Proof(HARD, Clock(), tmp_path), Proof(HARD, Clock(), tmp_path)
    for proof, bound in (faster, 850), (slower, 800):
        proof.raise_bound(bound)
        proof.save()
    assert state_in(tmp_path)["bound"] == 850


@pytest.mark.parametrize("good_writes", [0, 1])
@pytest.mark.parametrize("instance", [generate.euclidean(16), generate.asymmetric(12)], ids=["tree", "tables"])
def test_a_failed_write_costs_one_warning_and_not_the_result(tmp_path, monkeypatch, instance, good_writes):
    write_bytes, writes = Path.write_bytes, itertools.count()

    def fill_the_disk(path, data):
        if next(writes) >= good_writes:
            raise OSError(errno.ENOSPC, "No space left on device")
        write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.warns(UserWarning, match="without its checkpoint.*No space left") as caught:
        solution = dtspms.solve(instance, checkpoint=tmp_path)
    assert len(caught) == 1
    assert (solution.value, solution.optimal) == (dtspms.solve(instance).value, True)


@pytest.mark.parametrize("step", ["_find_first_solution", "_take_turns"])
def test_an_interrupt_says_how_far_the_proof_came_and_what_to_do(monkeypatch, capsys, tmp_path, step):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    instance = generate.euclidean(16)
    opt = dtspms.solve(instance).value
    monkeypatch.setattr(f"dtspms.solvers.exact.{step}", interrupt)
    with pytest.raises(KeyboardInterrupt, match=r"time_limit=.*checkpoint=") as caught:
        dtspms.solve(instance)
    assert caught.value._render_traceback_() == [str(caught.value)]
    if step == "_take_turns":
        best, bound = map(int, re.findall(r"\d+", str(caught.value)))
        assert 0 < bound <= opt <= best
    dtspms.save(instance, tmp_path / "instance.json")
    assert cli.main(["solve", str(tmp_path / "instance.json"), "--checkpoint", str(tmp_path)]) == 130
    assert "--time-limit SECONDS returns the best solution, and the same call resumes" in capsys.readouterr().err


@pytest.mark.parametrize("call", [dtspms.solve, dtspms.extremes])
@pytest.mark.parametrize("goal", ["min", "max"], ids=["tree", "tables"])
def test_an_interrupt_that_is_kept_holds_no_table(monkeypatch, call, goal):
    at_work = []

    def interrupt(method, *_):
        at_work.append(weakref.ref(method))
        raise KeyboardInterrupt

    monkeypatch.setattr("dtspms.solvers.tree.rounds.Tree.close_gap", interrupt)
    monkeypatch.setattr("dtspms.solvers.tables.bands.Tables.close_gap", interrupt)
    with pytest.raises(KeyboardInterrupt) as kept:
        call(generate.euclidean(16, goal=goal))
    assert kept.value.__traceback__
    assert [method() for method in at_work] == [None]
