PYTHON ?= python3
# ROSS 3.1, which the benchmarks compare with, needs Python 3.13 or later.
PYTHON_FOR_ROSS ?= python3.13
BIN := .venv/bin

.PHONY: run test wheel oldest reports benchmarks

run: .venv/installed
	$(BIN)/rotorpm run scenarios/cruise.yaml

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	$(BIN)/python -m compileall -q rotorpm
	touch $@

benchmarks: .venv/installed .venv-ross/installed-3.1
	$(BIN)/pip install --quiet --editable ".[benchmarks]"
	$(BIN)/python benchmarks/run.py

.venv-ross/installed-3.1:
	$(PYTHON_FOR_ROSS) -m venv --clear .venv-ross
	.venv-ross/bin/pip install --quiet "ross-rotordynamics==3.1.*"
	touch $@

wheel:
	PYTHON=$(PYTHON) .ci/install-check

reports: .venv/installed
	.ci/browser-check

oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	.venv-oldest/bin/pip install --quiet uv
	.venv-oldest/bin/uv pip install --quiet --python .venv-oldest --resolution lowest-direct --compile-bytecode --editable ".[dev]"
	.venv-oldest/bin/pytest -q -W ignore::DeprecationWarning -W ignore::RuntimeWarning:importlib._bootstrap
