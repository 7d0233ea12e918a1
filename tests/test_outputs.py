"""`reproduce` and `Lesson` replace only their own files, all or none, and run only lessons."""

import io
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import nbformat
import pytest
from bs4 import BeautifulSoup
from nbconvert.filters.markdown_mistune import markdown2html_mistune
from PIL import Image

from dtspms.cli import main
from dtspms.files import outputs
from dtspms.lesson import Lesson
from dtspms.runs import notebooks
from dtspms.runs.gallery import write_gallery


def tree(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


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
    ("lesson", "name"),
    [
        ("02", "figures/figure-01.png"),
        ("02", "figures/figure-02.pdf"),
        ("02", "data/results/metric-family.csv"),
        ("02", "html/02-metric-family.html"),
        ("09", "docs/ledger.md"),
        ("13", "data/instances/worst-algorithm-1-4.json"),
    ],
)
def test_a_users_file_is_refused_before_anything_runs(tmp_path, monkeypatch, capsys, lesson, name):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dtspms.runs.reproduce._execute", None)
    write(tmp_path / name, mine := own_figure(name[-3:]) if "figure" in name else b"a,b\n1,2\n")
    assert main(["reproduce", lesson, "--html"]) == 1
    assert "was not written by dtspms" in (error := capsys.readouterr().err) and "--out" in error
    assert tree(tmp_path) == {name: mine}


@pytest.mark.parametrize("with_record", [True, False])
def test_every_committed_result_is_known_as_ours(root, tmp_path, with_record):
    for folder in "figures", "data", "docs":
        shutil.copytree(root / folder, tmp_path / folder)
    if with_record:
        shutil.copy(root / outputs.RECORD, tmp_path)
    names = {name for path in root.glob("notebooks/*.ipynb") for name in notebooks.targets(path, tmp_path)}
    results = {name for name in tree(tmp_path) if name.startswith(("figures/", "data/results/")) or "worst-" in name}
    assert results - names == {
        "data/results/better-than-2009.csv",
        "data/results/proved-optima.csv",
        "figures/README.md",
    }
    for name in (
        names if with_record else (each for each in names if each in outputs.RELEASED or "results/" not in each)
    ):
        outputs.require_replaceable(tmp_path, name)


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
    assert (project / "scratch/figures/a.txt").read_text() == "[6, 2.5]" and not (project / "ran").exists()
    values = [notebooks.like(None, "limit", text) for text in ("3", "None", "true", "(1, 2)", "3/2", "a b")]
    assert values == [3, None, True, [1, 2], "3/2", "a b"]


def test_if_one_target_is_locked_none_changes_and_the_results_are_kept(project, monkeypatch, capsys):
    lesson = Lesson("01-a", project)
    for name in "bc":
        lesson.text("old", f"figures/{name}.txt")
    before, write_atomically = tree(project), outputs.write_atomically

    def locked(path, *args, **options):
        if path.name == "c.txt":
            raise ValueError(f"{path} cannot be written: Permission denied")
        write_atomically(path, *args, **options)

    monkeypatch.setattr(outputs, "write_atomically", locked)
    assert main(["reproduce"]) == 1
    (kept,) = project.glob("dtspms-results-*")
    assert f"the results of this run are in {kept}" in capsys.readouterr().err
    assert {tree(kept)[f"figures/{name}.txt"] for name in "abc"} == {b"[5, None]"}
    shutil.rmtree(kept)
    assert tree(project) == before


def test_a_missing_relative_path_is_told_where_the_kernel_started(project, capsys):
    notebook(project / "notebooks/mine.ipynb", "", "import dtspms; dtspms.read('../p.csv', '../d.csv')")
    assert main(["reproduce", "notebooks/mine.ipynb"]) == 1
    assert f"its kernel started in {project}" in capsys.readouterr().err


def test_captions_and_names_stay_text_in_the_gallery(tmp_path):
    caption, name = r"From $5 to $9: *not* [a](b) `c` <i> \(x\) a_b_c #", "cost (a) [1] $"
    Lesson("01-x", tmp_path).figure(plt.figure().add_subplot(), name, caption + "\n# more")
    plt.close("all")
    write_gallery(tmp_path / "figures")
    page = BeautifulSoup(markdown2html_mistune((tmp_path / "figures/README.md").read_text()), "html.parser")
    assert page.h2.text.rstrip("¶") == caption + " # more" and not page.h2.select("em, code, i")
    assert page.img["src"] == "cost%20%28a%29%20%5B1%5D%20%24.png"


def test_a_gallery_is_rewritten_unless_it_has_a_users_notes(root, tmp_path):
    shutil.copy(root / "figures/figure-01.png", tmp_path)
    whole, page = (root / "figures/README.md").read_bytes(), tmp_path / "README.md"
    for text in whole, whole + b"\nMy notes.\n", whole.replace(b"# Gallery\n", b"# Gallery\n\nFor chapter 3.\n"):
        page.write_bytes(text)
        write_gallery(tmp_path)
        assert (page.read_bytes() == text) == (text != whole)


def test_lessons_that_write_to_one_folder_at_once_lose_no_entry_of_the_record(tmp_path):
    def write_often(name):
        for run in range(100):
            outputs.publish(tmp_path, {f"{name}.txt": f"run {run}".encode()})

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write_often, "xyz"))
    assert tree(tmp_path).keys() == {outputs.RECORD, "x.txt", "y.txt", "z.txt"}
    assert {tree(tmp_path)[f"{name}.txt"] for name in "xyz"} == {b"run 99"}


def test_the_lock_of_a_killed_process_is_taken_over(tmp_path, monkeypatch):
    monkeypatch.setattr("dtspms.problem.atomic.LOCK_SECONDS", 0.05)
    (tmp_path / f"{outputs.RECORD}.lock").touch()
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
