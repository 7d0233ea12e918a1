PYTHON ?= python3
CONDA ?= micromamba
BIN := .venv/bin
WITH_SLOW := -m "not browser and not install"

.PHONY: setup figures site test lab lint test-slow test-browser test-wheel test-install test-oldest test-conda benchmark

figures: .venv/compiled
	$(BIN)/dtspms reproduce

setup: .venv/compiled

site: .venv/compiled
	$(BIN)/dtspms reproduce --html

test: .venv/compiled
	$(BIN)/pytest -n 2 --dist worksteal

lab: .venv/compiled
	$(BIN)/jupyter lab notebooks/01-start-here.ipynb --ServerApp.root_dir=.

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-slow: .venv/compiled
	$(BIN)/pytest -m slow -n 2 --dist worksteal

test-browser: .venv/compiled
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
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[benchmark]"
	$(BIN)/python benchmarks/run.py

.venv/compiled: .venv/installed $(wildcard $(addprefix dtspms/,problem/*.py solvers/*.py solvers/*/*.py support/*.py tsp/*.py))
	$(BIN)/dtspms compile
	touch $@

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(None if sys.version_info >= (3, 11) else 'dtspms needs Python 3.11 or later')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
