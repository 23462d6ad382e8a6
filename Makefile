PYTHON ?= python3
BIN := .venv/bin
# The browser tests share one worker, and take longer than the rest do on three others.
PARALLEL := -n logical --maxprocesses 4

.PHONY: run test lint lint-scripts bench pins lowest venv

run: .venv/installed  ## Open the dashboard; pass options as ARGS="--signal FILE"
	$(BIN)/hes-dashboard $(ARGS)

# The tests start Python many times, which is a second slower each time without bytecode.
test: .venv/installed-dev  ## On all cores; ARGS="-n 0 FILE" runs one file in one process
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest $(PARALLEL) $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-scripts: .ci/scripts/node_modules  ## Biome and tsc on assets/*.js; only this needs Node
	npm --prefix .ci/scripts run --silent check

.ci/scripts/node_modules: .ci/scripts/package-lock.json
	npm --prefix .ci/scripts ci --ignore-scripts
	@touch $@

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

pins:  ## After a change to the dependencies in pyproject.toml; needs uv
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.txt
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt

lowest:  ## Test with the oldest versions that pyproject.toml allows; needs uv
	uv venv -q --clear --python 3.11 .venv-lowest
	uv pip install -q --python .venv-lowest --resolution lowest-direct -e ".[dask]"
	uv pip install -q --python .venv-lowest -e ".[dev]"
	.venv-lowest/bin/python -m pytest $(PARALLEL) $(ARGS)

# A .venv is made afresh if it lacks pip (as after a failure), has lost its Python or was moved.
SOUND := $(shell $(BIN)/python -c 'import os, pip, sys; \
	sys.exit(os.path.abspath(".venv") not in open(".venv/pyvenv.cfg").read())' 2>/dev/null && echo yes)
AFRESH := $(if $(SOUND),,venv)

venv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hescore needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv --clear .venv

.venv/installed: pyproject.toml requirements.txt $(AFRESH)
	$(BIN)/python -m pip install -r requirements.txt -e .
	@touch $@

.venv/installed-dev: pyproject.toml requirements-dev.txt $(AFRESH)
	$(BIN)/python -m pip install -r requirements-dev.txt -e .
	@touch $@ .venv/installed
