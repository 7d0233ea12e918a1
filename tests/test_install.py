"""Installation into new environments outside the checkout: `make test-install`. It needs the package index."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.install
PYTHONS = os.environ.get("DTSPMS_PYTHONS", sys.executable).split(os.pathsep)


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
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", root)
        (package,) = home.glob("*.whl")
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
