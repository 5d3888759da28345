PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
OLDEST := .venv-oldest
PYTEST_OPTIONS := -q -n auto --dist worksteal

.PHONY: run test test-oldest coverage lint hooks bench clean

run: $(READY)
	@$(BIN)/catcheck run $(ARGS)

# The tests start many interpreters, which should not each compile what they import.
test: $(READY)-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest $(PYTEST_OPTIONS) $(ARGS)

test-oldest: $(OLDEST)/ready
	PYTHONDONTWRITEBYTECODE= NUMBA_CACHE_DIR=$(CURDIR)/$(OLDEST)/numba \
		$(OLDEST)/bin/pytest $(PYTEST_OPTIONS) $(ARGS)

# Compiled code cannot be traced: the kernels' lines come from the test that turns the JIT off.
# The cache starts empty, so that the code that compiles them runs too.
coverage: $(READY)-dev
	rm -rf .coverage-data
	PYTHONDONTWRITEBYTECODE= NUMBA_CACHE_DIR=$(CURDIR)/.coverage-data/numba \
		$(BIN)/coverage run -m pytest $(PYTEST_OPTIONS) $(ARGS)
	$(BIN)/coverage combine -q
	$(BIN)/coverage html -q
	$(BIN)/coverage report

lint: $(READY)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

hooks: $(READY)-dev
	$(BIN)/pre-commit install

bench: $(READY)
	@PYTHONDONTWRITEBYTECODE= $(BIN)/python benchmarks/speed.py
	@$(BIN)/python benchmarks/convergence.py

clean:
	rm -rf .venv $(OLDEST) .coverage-data htmlcov

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "catcheck needs Python 3.11 or later: try make PYTHON=python3.12")'
	@echo "Installing catcheck into .venv" >&2
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install -qq -c constraints.txt -e .
	@touch $@

$(READY)-dev: $(READY)
	@echo "Installing the test and lint tools" >&2
	@$(BIN)/pip install -qq --no-compile -c constraints.txt -e '.[dev]'
	@touch $@

$(OLDEST)/ready: pyproject.toml tests/oldest_pins.py
	@echo "Installing the oldest versions allowed into $(OLDEST)" >&2
	@$(PYTHON) -m venv --clear $(OLDEST)
	@$(OLDEST)/bin/python tests/oldest_pins.py > $(OLDEST)/pins.txt
	@$(OLDEST)/bin/pip install -q --no-compile -c $(OLDEST)/pins.txt -e '.[dev]'
	@touch $@
