PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest

.PHONY: demo app test test-lowest lint docs benchmarks

demo: .venv/installed
	mkdir -p output
	$(BIN)/affect run --example hse-584 -o output/hse-584.csv
	$(BIN)/affect compare --example 1 --plot output/stages.png

app: .venv/installed-app
	$(BIN)/affect app

test: .venv/installed-test
	$(BIN)/pytest -q -n auto

# The suite again, with the oldest release of each dependency that pyproject.toml allows.
test-lowest: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--requirements pyproject.toml --extra test --editable .
	PATH="$(CURDIR)/$(LOWEST)/bin:$$PATH" pytest -q -n auto

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/python docs/site/build.py

# A missed target fails the run, but does not stop the scripts after it.
benchmarks: .venv/installed-benchmarks
	for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || missed=1; done; exit $${missed:-0}

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("AFFECT needs Python 3.11 or later: name one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
