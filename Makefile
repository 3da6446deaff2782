PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run demo serve quick test lowest lint

# Queue the example on a real worker, print its load history, and write a figure and a report.
run: .venv/has-clayload
	$(BIN)/clayload submit examples/metro.toml --wait --out out/metro.png --out out/metro.html

# Open a browser on the synthetic tunnel, under watch.
demo: .venv/has-clayload
	$(BIN)/clayload serve --demo

serve: .venv/has-clayload
	$(BIN)/clayload serve

# The tests that need no server, worker or browser.
quick: .venv/has-test
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

# More processes than two cores, since the tests of the service spend much of their time waiting.
test: .venv/has-test
	$(BIN)/pytest -n 4 --dist worksteal

# The tests on the oldest release of each dependency that pyproject.toml allows.
lowest: .venv-lowest/has-test
	.venv-lowest/bin/pytest $(or $(TESTS),-n 4 --dist worksteal)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "clayload needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-clayload: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing clayload into .venv, which takes a minute or two."
	$(INSTALL) -e .
	@touch $@

.venv/has-test .venv/has-lint: .venv/has-%: .venv/has-clayload
	$(INSTALL) -e ".[$*]"
	@touch $@

.venv-lowest/has-test: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	sed -En '/^dependencies/,/^]/s/^ *"([a-z0-9-]+)[^>"]*>=([0-9.]+).*/\1==\2/p' $< > .venv-lowest/bounds.txt
	.venv-lowest/bin/python -m pip install --quiet --disable-pip-version-check \
		-c .venv-lowest/bounds.txt -e ".[test]"
	@touch $@
