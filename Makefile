PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: run test lint bench clean

run: $(READY)
	@$(BIN)/catcheck run $(ARGS)

# The tests start many interpreters, which should not each compile what they import.
test: $(READY)-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n auto --dist worksteal $(ARGS)

lint: $(READY)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	@$(BIN)/python benchmarks/speed.py
	@$(BIN)/python benchmarks/convergence.py

clean:
	rm -rf .venv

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
