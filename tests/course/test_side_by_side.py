"""Which notebooks `reproduce` runs together, and how it stops them."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import nbformat
import pytest

from dtspms import cli
from dtspms.course import reproduce
from dtspms.course.side_by_side import run_all

A, B, C, D, MINE = map(Path, ["a", "b", "c", "d", "mine"])


@pytest.mark.parametrize(("at_once", "first"), [(1, {A, B}), (2, {B, C})])
def test_side_by_side_the_longest_start_first_and_the_results_keep_their_order(at_once, first):
    started, together = [], threading.Barrier(at_once, timeout=30)

    def run(notebook, _):
        started.append(notebook)
        together.wait()
        return notebook.name

    results = run_all(run, {A: 1, B: 3, C: 2, D: 1}, at_once)
    assert set(started[:2]) == first
    assert list(results.items()) == [(A, "a"), (B, "b"), (C, "c"), (D, "d")]


def test_ours_run_together_and_a_notebook_of_the_user_alone_in_its_place():
    pair, events = threading.Barrier(2, timeout=30), []

    def run(notebook, _):
        events.append(("start", notebook))
        if notebook != MINE:
            pair.wait()
        events.append(("end", notebook))

    run_all(run, {A: 1, B: 1, MINE: None, C: 9, D: 9}, 4)
    assert {notebook for _, notebook in events[:4]} == {A, B}
    assert events[4:6] == [("start", MINE), ("end", MINE)]


def test_a_failure_starts_no_more_but_lets_the_others_finish():
    finished = []

    def run(notebook, stop):
        if notebook == A:
            raise ValueError("a failed")
        if not stop.wait(0.3):
            finished.append(notebook)

    with pytest.raises(ValueError, match="a failed"):
        run_all(run, {A: 3, B: 2, C: 1}, 2)
    assert finished == [B]


def test_a_terminal_gets_one_line(monkeypatch, capsys):
    monkeypatch.setattr("dtspms.support.progress.QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run_all(lambda *_: time.sleep(0.7), {A: 1, B: 1}, 2)
    said = capsys.readouterr()
    assert "reproduce: 0 of 2 done; running a, b" in said.err
    assert "\n" not in said.out + said.err


@pytest.mark.parametrize(("cores", "gibibytes", "expected"), [(2, "4", 2), (16, "4", 4), (16, "64", 16), (8, "0.5", 1)])
def test_the_cores_and_the_memory_limit_set_how_many_run(monkeypatch, cores, gibibytes, expected):
    monkeypatch.setattr("joblib.cpu_count", lambda: cores)
    monkeypatch.setenv("DTSPMS_MEMORY_GB", gibibytes)
    assert cli._notebooks_at_once(None) == expected
    assert cli._notebooks_at_once(3) == 3
    with pytest.raises(ValueError, match="--jobs must be a whole number"):
        cli._notebooks_at_once(0)


def test_only_our_notebooks_share_the_cores_and_no_experiment_that_may_be_timed(root, tmp_path):
    ours = sorted(root.glob("notebooks/**/[!.]*.ipynb"))
    assert all(reproduce._usual_seconds(notebook, {}, ours) for notebook in ours)
    experiment, copy = root / "notebooks/experiments/ratios.ipynb", tmp_path / "17-mine.ipynb"
    copy.write_bytes(ours[0].read_bytes())
    assert reproduce._usual_seconds(copy, {}, [*ours, copy]) is None
    assert reproduce._usual_seconds(experiment, {"timed": True}, ours) is None


@pytest.mark.slow
def test_side_by_side_gives_the_same_bytes(tmp_path):
    written = []
    for jobs in "1", "2":
        assert cli.main(["reproduce", "1", "5", "--quick", "--jobs", jobs, "--out", str(tmp_path / jobs)]) == 0
        files = [path for path in (tmp_path / jobs).rglob("*") if path.is_file()]
        written.append({path.relative_to(tmp_path / jobs): path.read_bytes() for path in files})
    assert len(written[0]) > 10
    assert written[0] == written[1]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_ctrl_c_ends_every_kernel_and_keeps_what_was_made(tmp_path):
    (tmp_path / "notebooks").mkdir()
    names = "01-start-here", "02-metric-family"
    for name in names:
        parameters = nbformat.v4.new_code_cell('out = "scratch"', metadata={"tags": ["parameters"]})
        save = f"import os, time, pathlib\npathlib.Path(out, '{name}.csv').write_text('made')\n"
        sleep = f"pathlib.Path('{name}.pid').write_text(str(os.getpid()))\ntime.sleep(70)"
        notebook = nbformat.v4.new_notebook(cells=[parameters, nbformat.v4.new_code_cell(save + sleep)])
        nbformat.write(notebook, tmp_path / "notebooks" / f"{name}.ipynb")
    command = [sys.executable, "-c", "from dtspms.cli import main; exit(main(['reproduce', '--jobs', '2']))"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        for _ in range(600):
            if sum(bool(path.read_text()) for path in tmp_path.glob("*.pid")) == 2:
                break
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert said.startswith("dtspms: interrupted. No file was replaced")
    assert said.count("\n") == 1
    assert len(list(tmp_path.glob("dtspms-results-*/*.csv"))) == 2
    for name in names:
        with pytest.raises(ProcessLookupError):
            os.kill(int((tmp_path / f"{name}.pid").read_text()), 0)


def test_a_site_is_refused_at_once_without_its_libraries(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("dtspms.course.site.build.find_spec", lambda _: None)
    assert cli.main(["reproduce", "1", "--html", "--out", str(tmp_path)]) == 1
    assert "run make site" in capsys.readouterr().err
