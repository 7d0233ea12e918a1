"""Installation outside the checkout: `make test-wheel` and `make test-install`. It needs the package index."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

pytestmark = pytest.mark.install
PYTHONS = os.environ.get("DTSPMS_PYTHONS", sys.executable).split(os.pathsep)


def build_wheel(source, folder):
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, source], check=True)
    (wheel,) = folder.glob("*.whl")
    return zipfile.ZipFile(wheel)


def test_the_wheel_runs_a_lesson(root, tmp_path):
    """With this environment's libraries, so it is quick."""
    build_wheel(root, tmp_path).extractall(installed := tmp_path / "installed")
    paths = os.pathsep.join([str(installed), os.environ["PYTHONPATH"]])
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": paths}, "text": True}
    where = "from dtspms.course.notebooks import shipped_course; print(shipped_course())"
    assert subprocess.check_output([sys.executable, "-c", where], **options).startswith(str(installed))
    subprocess.check_call([sys.executable, "-m", "dtspms", "reproduce", "02", "--quick", "--html"], **options)
    assert (tmp_path / "scratch/quick/figures/figure-02.pdf").exists()
    assert "data:image/png;base64,iVBOR" in (tmp_path / "scratch/quick/html/index.html").read_text(encoding="utf-8")


def test_the_wheel_builds_without_any_result(root, tmp_path):
    results = shutil.ignore_patterns(".*", "html", "scratch", "__pycache__", "figures", "results", "ledger.md")
    names = build_wheel(shutil.copytree(root, tmp_path / "emptied", ignore=results), tmp_path).namelist()
    assert "dtspms/course/shipped/notebooks/01-start-here.ipynb" in names


@pytest.mark.parametrize(("python", "source"), [(PYTHONS[0], "git"), *((python, "wheel") for python in PYTHONS)])
def test_an_installed_copy_works_from_any_folder(root, tmp_path, python, source):
    home = tmp_path / "a folder with spaces"
    home.mkdir()

    def run(*command, cwd=home):
        subprocess.run(command, check=True, cwd=cwd)

    scripts = home / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(python, "-m", "venv", "env")
    package = f"git+{root.as_uri()}"
    if source == "wheel":
        package = build_wheel(root, home).filename
    run(scripts / "python", "-m", "pip", "install", "--quiet", "-c", root / "constraints.txt", package)
    run(scripts / "dtspms", "reproduce", "02", "10", "experiments/families", "--quick", "--html", "--out", "my results")
    assert "data:image/png;base64,iVBOR" in (home / "my results/html/index.html").read_text(encoding="utf-8")
    assert (home / "my results/figures/figure-02.pdf").exists()
    run(scripts / "dtspms", "init", "my class")
    assert (home / "my class/data/results/proved-optima.csv").exists()
    run(scripts / "papermill", "notebooks/experiments/ratios.ipynb", "run.ipynb", cwd=home / "my class")
    assert (home / "my class/scratch/data/results/experiment-ratios.csv").exists()
    run(scripts / "dtspms", "reproduce", "01", "--html", cwd=home / "my class")
    assert (home / "my class/html/figures/conflict-graph.pdf").exists()
