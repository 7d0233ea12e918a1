PYTHON ?= python3
CONDA ?= micromamba
BIN := .venv/bin
WITH_SLOW := -m "not browser and not install"
# pip would compile every module of every library. Python compiles those that are imported, and keeps them.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile -c constraints.txt
# The dependencies in pyproject.toml less JupyterLab and those of the site, and the kernel that JupyterLab would bring.
CORE := charset-normalizer filelock ipykernel ipywidgets joblib matplotlib networkx numba numpy pandas papermill \
	pillow pyyaml rustworkx scipy tqdm

.PHONY: setup figures paper site test lab lint test-slow test-browser test-wheel test-install test-oldest test-conda benchmark

figures: .venv/compiled
	$(BIN)/dtspms reproduce

# These four lessons have the paper's twelve figures and its two families.
paper: .venv/compiled
	$(BIN)/dtspms reproduce 2 3 7 8

setup: .venv/installed .venv/compiled

site: setup
	$(BIN)/dtspms reproduce --html

test: setup
	$(BIN)/pytest -n 2 --dist worksteal

lab: setup
	$(BIN)/jupyter lab notebooks/01-start-here.ipynb --ServerApp.root_dir=.

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-slow: setup
	$(BIN)/pytest -m slow -n 2 --dist worksteal

test-browser: setup
	$(BIN)/pytest -m browser -n 2 --dist loadfile tests/test_widgets_in_a_browser.py tests/course/test_site_in_a_browser.py

test-wheel: .venv/installed
	$(BIN)/pytest -m install tests/test_install.py tests/test_types.py -k test_the_wheel

test-install: .venv/installed
	$(BIN)/pytest -m install tests/test_install.py

# Every "name>=version" of pyproject.toml becomes "name==version", in an environment of its own.
test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	grep -o '"[a-z][a-z0-9-]*>=[0-9.]*"' pyproject.toml | tr -d '"' | sed 's/>=/==/' > .venv-oldest/floors.txt
	.venv-oldest/bin/python -m pip install --quiet -c .venv-oldest/floors.txt -e ".[test]"
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-oldest/cache" .venv-oldest/bin/pytest $(WITH_SLOW) -n 2 --dist worksteal

test-conda: IN_CONDA := $(CONDA) run --prefix "$(CURDIR)/.venv-conda"
test-conda:
	rm -rf .venv-conda
	$(CONDA) env create --yes --quiet --prefix "$(CURDIR)/.venv-conda" --file environment.yml
	$(IN_CONDA) dtspms compile
	$(IN_CONDA) dtspms reproduce --html --out .venv-conda/results
	$(IN_CONDA) pytest $(WITH_SLOW) -n 2 --dist worksteal

benchmark: .venv/installed
	$(INSTALL) -e ".[benchmark]"
	$(BIN)/python benchmarks/run.py

.venv/compiled: .venv/core $(wildcard $(addprefix dtspms/,problem/*.py solvers/*.py solvers/*/*.py support/*.py tsp/*.py))
	$(BIN)/dtspms compile
	touch $@

.venv/installed: .venv/core
	$(INSTALL) -e ".[dev]"
	touch $@

.venv/core: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(None if sys.version_info >= (3, 11) else 'dtspms needs Python 3.11 or later')"
	$(PYTHON) -m venv .venv
	$(INSTALL) --no-warn-conflicts $(CORE)
	$(INSTALL) --no-deps -e .
	touch $@
