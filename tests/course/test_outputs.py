"""`reproduce` and `Lesson` replace only their own files, all or none, and run only lessons."""

import errno
import io
import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbconvert.filters.markdown_mistune import markdown2html_mistune
from PIL import Image

import dtspms
from dtspms.cli import main
from dtspms.course import outputs
from dtspms.course.site.gallery import write_gallery
from dtspms.lesson import Lesson

SAVES_A_TEXT = 'from dtspms.lesson import Lesson; Lesson("mine", out).text("a note", "notes.txt")'


def tree(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def write(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def notebook(path, parameters, code):
    cells = [nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}), nbformat.v4.new_code_cell(code)]
    metadata = {"kernelspec": {"name": "x", "display_name": "x", "language": "python"}}
    write(path, nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=metadata)).encode())


def own_figure(kind):
    figure, data = plt.figure(), io.BytesIO()
    figure.savefig(data, format=kind, metadata={"Title": "Mine"})
    plt.close(figure)
    return data.getvalue()


@pytest.mark.parametrize(
    "name",
    [
        "figures/figure-01.png",
        "figures/figure-02.pdf",
        "data/results/metric-family.csv",
        "docs/ledger.md",
        "data/instances/worst-algorithm-1-4.json",
    ],
)
def test_a_users_file_is_never_replaced(root, tmp_path, name):
    write(tmp_path / name, mine := own_figure(name[-3:]) if "figure" in name else b"a,b\n1,2\n")
    with pytest.raises(ValueError, match=r"was not written by dtspms.*another folder as out"):
        outputs.publish(tmp_path, {"other.txt": b"new", name: (root / name).read_bytes()})
    assert tree(tmp_path) == {name: mine}


def test_a_users_file_costs_neither_itself_nor_the_results_of_the_run(project, capsys):
    write(project / "figures/b.txt", b"mine")
    assert main(["reproduce"]) == 1
    (kept,) = project.glob("dtspms-results-*")
    assert f"the results of this run are in {kept}" in capsys.readouterr().err
    assert tree(project / "figures") == {"b.txt": b"mine"}
    assert tree(kept)["figures/b.txt"] == b"[5, None]"


def committed_results(root):
    patterns = "figures/*", "data/results/*", "data/instances/worst-*", "docs/ledger.md"
    names = {path.relative_to(root).as_posix() for pattern in patterns for path in root.glob(pattern)}
    from_benchmarks = "better-than-2009", "proved-optima", "benchmark-ratios"
    return names - {f"data/results/{name}.csv" for name in from_benchmarks}


def test_the_lock_is_no_result(project):
    notebook(project / "notebooks/mine.ipynb", 'out = "scratch"', SAVES_A_TEXT)
    assert main(["reproduce", "notebooks/mine.ipynb"]) == 0
    assert list(json.loads((project / outputs.RECORD).read_text())["files"]) == ["notes.txt"]


def test_the_record_lists_every_committed_result(root):
    record = json.loads((root / outputs.RECORD).read_text())["files"]
    for name in committed_results(root):
        assert outputs.short_digest((root / name).read_bytes()) in record[name], name


@pytest.mark.parametrize("name", ["data/results/metric-family.csv", "docs/ledger.md", "figures/figure-01.png"])
def test_without_a_record_an_edited_result_is_kept(root, tmp_path, name):
    write(tmp_path / name, edited := (root / name).read_bytes() + b"mine\n")
    with pytest.raises(ValueError, match="not written by dtspms"):
        outputs.publish(tmp_path, {name: (root / name).read_bytes()})
    assert tree(tmp_path) == {name: edited}


def test_a_users_file_that_resembles_ours_is_kept(root, tmp_path):
    lesson = Lesson("01-mine", tmp_path)
    write(tmp_path / "data/results/ratios.csv", b"n,ratio\n33,1.49\n")
    dtspms.save(dtspms.generate.euclidean(3), tmp_path / "data/instances/mine.json")
    shutil.copytree(root / "figures", tmp_path / "figures", ignore=lambda _, names: {*names} - {"figure-01.png"})
    plt.figure().savefig(tmp_path / "figures/figure-01.pdf", metadata={"Title": "Mine", "CreationDate": None})
    before = tree(tmp_path)
    for save in (
        lambda: lesson.table(pd.DataFrame({"n": [5], "ratio": [1.1]}), "ratios"),
        lambda: lesson.instance(dtspms.generate.euclidean(4), "mine"),
        lambda: lesson.figure(plt.figure(), "figure-01", "Ours"),
    ):
        with pytest.raises(ValueError, match="not written by dtspms"):
            save()
    assert tree(tmp_path) == before


@pytest.mark.parametrize("damage", ["<<<<<<< HEAD\n{}=======\n", "", "[]", '{{"version": 1}}'])
def test_a_damaged_record_proves_nothing(tmp_path, damage):
    name, record = "data/results/metric-family.csv", tmp_path / outputs.RECORD
    outputs.publish(tmp_path, {name: b"a,b\n"})
    write(tmp_path / name, b"a,b\nmy row\n")
    record.write_text(damage.format(record.read_text()))
    before = tree(tmp_path)
    with pytest.raises(ValueError, match=r"the record .* is damaged"):
        outputs.publish(tmp_path, {name: b"new"})
    assert tree(tmp_path) == before
    outputs.publish(tmp_path, {"other.txt": b"other"})
    with pytest.raises(ValueError, match="left as it is"):
        outputs.publish(tmp_path, {name: b"new"})


def test_a_lesson_replaces_the_ledger_that_init_copied_unless_it_is_edited(tmp_path):
    for folder in "kept", "edited":
        assert main(["init", str(tmp_path / folder)]) == 0
    Lesson("09-x", tmp_path / "kept").text("new", "docs/ledger.md")
    with (tmp_path / "edited/docs/ledger.md").open("a") as ledger:
        ledger.write("My note.")
    with pytest.raises(ValueError, match="has changed since"):
        Lesson("09-x", tmp_path / "edited").text("new", "docs/ledger.md")


def test_a_recorded_figure_that_was_changed_is_the_users(root, tmp_path):
    figures = [(root / f"figures/figure-0{number}.png").read_bytes() for number in (1, 2, 3)]
    outputs.publish(tmp_path, {"f.png": figures[0]})
    write(tmp_path / "f.png", figures[1])
    with pytest.raises(ValueError, match="has changed since dtspms wrote it"):
        outputs.publish(tmp_path, {"f.png": figures[2]})


def test_a_result_that_the_user_has_edited_is_theirs(root, tmp_path):
    lesson = Lesson("01-x", tmp_path)
    for text in "a\n1\n", "b\n2\n":
        lesson.text(text, "t.csv")
    (tmp_path / "t.csv").write_bytes(b"a\r\n1\r\n")  # an earlier state, as git may check it out
    lesson.text("b\n3\n", "t.csv")
    (tmp_path / "t.csv").write_text("b\n3\nmy row\n")
    with pytest.raises(ValueError, match="has changed since dtspms wrote it"):
        lesson.text("b\n4\n", "t.csv")
    Image.open(root / "figures/figure-01.png").rotate(90).save(tmp_path / "f.png")
    write(tmp_path / "f.pdf", (root / "figures/figure-01.pdf").read_bytes() + b"/Annot (a note)\n%%EOF\n")
    for name in "f.png", "f.pdf":
        with pytest.raises(ValueError, match="not written by dtspms"):
            outputs.require_replaceable(tmp_path, name)


WRITES = """
from dtspms.lesson import Lesson
lesson = Lesson("01-a", out)
for name in "abc":
    lesson.text(repr([orders, limit]), f"figures/{name}.txt")
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "thesis {draft} {0}"
    notebook(folder / "notebooks/01-a.ipynb", 'orders: int = 5\nlimit = None\nout: str = "scratch"', WRITES)
    monkeypatch.chdir(folder)
    return folder


def test_only_lessons_run_with_any_kind_of_parameter_in_any_folder(project):
    for name in "2024-cleanup", "12-31-backup":
        notebook(project / f"notebooks/{name}.ipynb", 'out = "report.csv"', "open('ran', 'w')")
    write(project / "notebooks/07-broken.ipynb", b"{")
    assert main(["reproduce", "-p", "orders", "6", "-p", "limit", "2.5"]) == 0
    assert (project / "scratch/figures/a.txt").read_text() == "[6, 2.5]"
    assert not (project / "ran").exists()


def test_if_one_target_is_locked_none_changes_and_the_results_are_kept(project, monkeypatch, capsys):
    lesson = Lesson("01-a", project)
    for name in "bc":
        lesson.text("old", f"figures/{name}.txt")
    before, replace = tree(project), Path.replace

    def locked(partial, path):
        if path.name == "c.txt":
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(partial, path)

    monkeypatch.setattr(Path, "replace", locked)
    assert main(["reproduce"]) == 1
    (kept,) = project.glob("dtspms-results-*")
    assert f"the results of this run are in {kept}" in capsys.readouterr().err
    assert {tree(kept)[f"figures/{name}.txt"] for name in "abc"} == {b"[5, None]"}
    shutil.rmtree(kept)
    assert tree(project) == before


def test_on_a_full_disk_the_old_files_stay_and_the_new_ones_are_kept_elsewhere(project, tmp_path, monkeypatch, capsys):
    Lesson("01-a", project).text("old", "figures/a.txt")
    before, write_bytes = tree(project), Path.write_bytes
    room = [True, True]  # for the record and one result

    def write_if_there_is_room(path, data):
        if path.is_relative_to(project) and not (room and room.pop()):
            raise OSError(errno.ENOSPC, "No space left on device")
        write_bytes(path, data)

    def copy_in_part(source, target):
        write(target / "half", b"")

    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(Path, "write_bytes", write_if_there_is_room)
    monkeypatch.setattr(shutil, "copytree", copy_in_part)
    assert main(["reproduce"]) == 1
    (kept,) = (tmp_path / "temporary").iterdir()
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith(f"No space left on device. No file was replaced, and the results of this run are in {kept}")
    assert {tree(kept)[f"figures/{name}.txt"] for name in "abc"} == {b"[5, None]"}
    assert tree(project) == before
    assert not list(project.glob("dtspms-results-*"))


def test_what_a_notebook_saved_before_it_failed_is_kept(project, capsys):
    notebook(project / "notebooks/01-a.ipynb", 'orders, limit = 5, 6\nout = "scratch"', f"{WRITES}1 / 0")
    assert main(["reproduce"]) == 1
    (kept,) = project.glob("dtspms-results-*")
    assert f"by zero. No file was replaced, and the results of this run are in {kept}" in capsys.readouterr().err
    assert tree(kept)["figures/a.txt"] == b"[5, 6]"


def test_a_trial_does_not_replace_a_real_run(project):
    Lesson("01-a", "scratch").text("a week's work", "figures/a.txt")
    assert main(["reproduce", "--quick"]) == 0
    assert (project / "scratch/figures/a.txt").read_text() == "a week's work"
    assert (project / "scratch/quick/figures/a.txt").read_text() == "[5, None]"


def test_a_missing_relative_path_is_told_where_the_kernel_started(project, capsys):
    notebook(project / "notebooks/mine.ipynb", "", "import dtspms; dtspms.read('../p.csv', '../d.csv')")
    assert main(["reproduce", "notebooks/mine.ipynb"]) == 1
    assert f"its kernel started in {project}" in capsys.readouterr().err


def test_captions_and_names_stay_text_in_the_gallery(tmp_path):
    caption, name = r"From $5 to $9: *not* [a](b) `c` <i> \(x\) a_b_c #", "cost (a) [1] $"
    Lesson("01-x", tmp_path).figure(plt.figure().add_subplot(), name, caption + "\n# more")
    plt.close("all")
    write_gallery(tmp_path)
    page = BeautifulSoup(markdown2html_mistune((tmp_path / "figures/README.md").read_text()), "html.parser")
    assert page.h2.text.rstrip("¶") == caption + " # more"
    assert not page.h2.select("em, code, i")
    assert page.img["src"] == "cost%20%28a%29%20%5B1%5D%20%24.png"


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"", b""), (b".pdf)\n", b".pdf)\n\nMy notes.\n"), (b"# Gallery\n", b"# Gallery\n\nFor chapter 3.\n")],
)
def test_a_gallery_is_rewritten_unless_it_has_a_users_notes(root, tmp_path, old, new):
    text = (root / "figures/README.md").read_bytes().replace(old, new)
    outputs.publish(tmp_path, {"figures/README.md": (root / "figures/README.md").read_bytes()})
    write(page := tmp_path / "figures/README.md", text)
    shutil.copy(root / "figures/figure-01.png", page.parent)
    write_gallery(tmp_path)
    assert (page.read_bytes() == text) == bool(new)


def test_lessons_that_write_to_one_folder_at_once_lose_no_entry_of_the_record(tmp_path):
    def write_often(name):
        for run in range(100):
            outputs.publish(tmp_path, {f"{name}.txt": f"run {run}".encode()})

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write_often, "xyz"))
    assert tree(tmp_path).keys() == {outputs.RECORD, "x.txt", "y.txt", "z.txt"}
    assert {tree(tmp_path)[f"{name}.txt"] for name in "xyz"} == {b"run 99"}


def test_the_lock_of_a_killed_process_is_taken_over(tmp_path):
    holder = "import os, sys, filelock; lock = filelock.FileLock(sys.argv[1]); lock.acquire(); os._exit(0)"
    subprocess.run([sys.executable, "-c", holder, tmp_path / ".dtspms.lock"], check=True)
    outputs.publish(tmp_path, {"x.txt": b"x"})
    assert tree(tmp_path).keys() == {outputs.RECORD, "x.txt"}


SLOW_AFTER_ITS_LAST_ANSWER = """
import time
handlers = get_ipython().kernel.shell_handlers
answer = handlers["kernel_info_request"]
async def answer_and_linger(*request):
    await answer(*request)
    time.sleep(1)
handlers["kernel_info_request"] = answer_and_linger
"""


def test_a_kernel_on_a_busy_machine_is_not_interrupted_at_its_end(project):
    notebook(project / "notebooks/mine.ipynb", "", SLOW_AFTER_ITS_LAST_ANSWER)
    command = [sys.executable, "-m", "dtspms", "reproduce", "notebooks/mine.ipynb"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stderr == ""
