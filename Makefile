PYTHON ?= python3
BIN := .venv/bin

.PHONY: figures test lab lint test-browser test-install benchmark

figures: .venv/compiled
	$(BIN)/dtspms reproduce

test: .venv/compiled
	$(BIN)/pytest -n 2 --dist worksteal

lab: .venv/compiled
	$(BIN)/jupyter lab notebooks/01-start-here.ipynb --ServerApp.root_dir=.

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-browser: .venv/compiled
	$(BIN)/pytest -m browser tests/test_browser.py

test-install: .venv/installed
	$(BIN)/pytest -m install tests/test_install.py

benchmark: .venv/installed
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[benchmark]"
	$(BIN)/python benchmarks/run.py

.venv/compiled: .venv/installed $(wildcard dtspms/problem/*.py dtspms/solvers/*.py dtspms/tsp/*.py)
	$(BIN)/dtspms compile
	touch $@

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(None if sys.version_info >= (3, 11) else 'dtspms needs Python 3.11 or later')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
