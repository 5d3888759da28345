PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
OLDEST := .venv-oldest
NEWEST := .venv-newest
NEWEST_PYTHON ?= python3.14
WINDOWS := .venv-windows
WINDOWS_PYTHON := .ci/windows-python
PYTEST_OPTIONS := -q -n auto --dist worksteal
DEV_PACKAGES := -c constraints.txt -e '.[dev,docs]'

# Each module is compiled once, by the first of the many interpreters that import it.
unexport PYTHONDONTWRITEBYTECODE

# The tests fill every core, so BLAS's own threads would only compete with them.
test test-oldest test-newest test-windows coverage: export OPENBLAS_NUM_THREADS := 1

.PHONY: run test test-oldest test-newest test-windows coverage lint docs hooks bench clean

run: $(READY)
	@$(BIN)/catcheck run $(ARGS)

test: $(READY)-dev
	$(BIN)/pytest $(PYTEST_OPTIONS) $(ARGS)

test-oldest: $(OLDEST)/ready
	NUMBA_CACHE_DIR="$(CURDIR)/$(OLDEST)/numba" \
		$(OLDEST)/bin/pytest $(PYTEST_OPTIONS) $(ARGS)

test-newest: $(NEWEST)/ready
	NUMBA_CACHE_DIR="$(CURDIR)/$(NEWEST)/numba" \
		$(NEWEST)/bin/pytest $(PYTEST_OPTIONS) $(ARGS)

test-windows: $(WINDOWS)/ready
	$(call require,wine)
	$(WINDOWS_PYTHON) -m pytest $(PYTEST_OPTIONS) $(ARGS)

# Compiled code cannot be traced: the kernels' lines come from the test that turns the JIT off.
# The cache starts empty, so that the code that compiles them runs too.
coverage: $(READY)-dev
	rm -rf .coverage-data
	NUMBA_CACHE_DIR="$(CURDIR)/.coverage-data/numba" \
		$(BIN)/coverage run -m pytest $(PYTEST_OPTIONS) $(ARGS)
	$(BIN)/coverage combine -q
	$(BIN)/coverage html -q
	$(BIN)/coverage report

lint: $(READY)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Any warning, such as a broken link, is an error.
docs: $(READY)-dev
	$(BIN)/sphinx-build -q --fail-on-warning --keep-going --fresh-env -c docs . site
	@echo "Open site/index.html"

hooks: $(READY)-dev
	$(BIN)/pre-commit install

bench: $(READY)
	@$(BIN)/python benchmarks/run.py $(ARGS)

clean:
	rm -rf .venv $(OLDEST) $(NEWEST) $(WINDOWS) .coverage-data htmlcov site

require = @command -v $(1) >/dev/null || { echo "make $(MAKECMDGOALS) needs $(1) on PATH" >&2; exit 1; }

# The same versions as `requires-python` in pyproject.toml. Any Python can run this test.
define require_supported_python
	@$(1) -c 'import sys; found = sys.version_info[:2]; sys.exit(not (3, 11) <= found <= (3, 14) and "catcheck supports Python 3.11 to 3.14, and $(1) is %d.%d. Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.13" % found)'
endef

# Once .venv exists it keeps its Python, so later targets need no PYTHON.
$(BIN)/pip:
	$(call require_supported_python,$(PYTHON))
	@$(PYTHON) -m venv .venv

$(READY): pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing catcheck into .venv" >&2
	@$(BIN)/pip install -qq -c constraints.txt -e .
	@touch $@

# uv is much quicker than pip, but does not read pip's settings. So pip does the work if they name
# another index, or if uv fails without them.
$(READY)-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing catcheck and the test and lint tools into .venv" >&2
	@! $(BIN)/pip config list | grep -Eq '\.(index-url|no-index)=' \
		&& $(BIN)/pip install -qq -c constraints.txt uv \
		&& $(BIN)/uv pip install -q --python $(BIN)/python $(DEV_PACKAGES) \
		|| $(BIN)/pip install -qq --no-compile $(DEV_PACKAGES)
	@touch $(READY) $@

$(OLDEST)/ready: pyproject.toml tests/oldest_pins.py
	@echo "Installing the oldest versions allowed into $(OLDEST)" >&2
	$(call require_supported_python,$(PYTHON))
	@$(PYTHON) -m venv --clear $(OLDEST)
	@$(OLDEST)/bin/python tests/oldest_pins.py > $(OLDEST)/pins.txt
	@$(OLDEST)/bin/pip install -q --no-compile -c $(OLDEST)/pins.txt -e '.[dev]'
	@touch $@

# Delete the folder to fetch newer versions.
$(NEWEST)/ready: pyproject.toml
	$(call require,$(NEWEST_PYTHON))
	@echo "Installing the newest versions into $(NEWEST)" >&2
	@$(NEWEST_PYTHON) -m venv --clear $(NEWEST)
	@$(NEWEST)/bin/pip install -q --no-compile -e '.[dev]'
	@touch $@

# micromamba puts pip where Linux would look for it, in lib/, which Wine would confuse with Lib/.
$(WINDOWS)/python/ready:
	$(call require,wine)
	$(call require,micromamba)
	@echo "Installing Python for Windows into $(WINDOWS)" >&2
	@rm -rf $(@D)
	@micromamba create -qy -p "$(CURDIR)/$(@D)" --platform win-64 --override-channels -c conda-forge python=3.11
	@rm -rf $(@D)/lib
	@$(WINDOWS_PYTHON) -m ensurepip >/dev/null
	@touch $@

# Typer needs pydantic, whose later wheels call bcryptprimitives.dll. Wine 8 does not have it.
$(WINDOWS)/ready: $(WINDOWS)/python/ready pyproject.toml constraints.txt .ci/wine_clock.py
	@echo "Installing catcheck and the test tools into $(WINDOWS)" >&2
	@$(WINDOWS_PYTHON) -m pip install -q --no-compile --no-warn-script-location -c constraints.txt -e '.[dev]' 'pydantic<2.7'
	@cp .ci/wine_clock.py $(WINDOWS)/python/Lib/site-packages/sitecustomize.py
	@touch $@
