# Needs Python 3.11 or later, Rust and make. Everything else goes into .venv and target.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
OLDEST := target/oldest
LIBRARIES := target/libraries
BENCHMARKS ?= exact vectors growth features analyses structure blocks sampling reading studies large

export VIRTUAL_ENV := $(CURDIR)/$(VENV)
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python
# maturin refuses to choose between two environments.
unexport CONDA_PREFIX

.PHONY: demo test test-oldest test-libraries test-package lint format bench build

demo: build
	$(BIN)/netrel example > target/example.csv
	$(BIN)/netrel reliability target/example.csv --terminals Aldport Northwick
	$(BIN)/netrel importance target/example.csv --top 5
	$(BIN)/netrel cuts target/example.csv --max-size 2

test: build $(VENV)/test.installed
	cargo test --locked --package netrel-core
	$(BIN)/pytest -q

# Runs the Python tests on the oldest release of each dependency that pyproject.toml allows. The
# manual's examples are left out, since they show how the newest releases print. The oldest
# Matplotlib and SymPy draw warnings from a newer pyparsing and mpmath.
test-oldest: build
	rm -rf $(OLDEST)
	$(BIN)/python -m venv $(OLDEST)
	$(BIN)/python .ci/requirements.py oldest > $(OLDEST)/requirements.txt
	$(OLDEST)/bin/pip install --quiet -r $(OLDEST)/requirements.txt hypothesis pytest \
		'pyparsing<3.3' 'mpmath<1.4'
	PYTHONPATH=$(CURDIR)/python $(OLDEST)/bin/pytest -q tests

# Runs the tests against pandapower and WNTR, on their newest releases and then on the oldest that
# pyproject.toml allows. They get environments of their own, since pandapower holds pandas back.
# The other targets skip these tests, whereas here a skip is a failure.
test-libraries: build
	for age in newest oldest; do \
		rm -rf $(LIBRARIES) && \
		$(BIN)/python -m venv $(LIBRARIES) && \
		$(BIN)/python .ci/requirements.py $$age-libraries > $(LIBRARIES)/requirements.txt && \
		$(LIBRARIES)/bin/pip install --quiet -r $(LIBRARIES)/requirements.txt && \
		PYTHONPATH=$(CURDIR)/python:$(CURDIR)/.ci \
			$(LIBRARIES)/bin/pytest -q -p no_skips tests/libraries || exit 1; \
	done

# Installs from a source archive into an empty environment, away from the checkout.
test-package: $(VENV)/build.installed
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	$(BIN)/maturin sdist --out "$$scratch" && \
	$(BIN)/python -m venv "$$scratch/env" && cd "$$scratch" && \
	env/bin/pip install --quiet netrel-*.tar.gz && \
	env/bin/netrel example > example.csv && \
	env/bin/netrel importance example.csv --top 3 && \
	env/bin/pip install --quiet 'netrel[plot]' && \
	env/bin/netrel plot example.csv

lint: build $(VENV)/lint.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict python
	$(BIN)/python -m mypy.stubtest netrel._core
	(cargo clippy --version && cargo fmt --version) || rustup component add clippy rustfmt
	cargo clippy --locked --workspace --all-targets -- --deny warnings
	cargo fmt --all --check

format: $(VENV)/lint.installed
	$(BIN)/ruff format .
	cargo fmt --all

bench: build $(VENV)/bench.installed
	for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py || exit 1; done

build: $(VENV)/build.installed
	$(BIN)/maturin develop --release --locked

# One stamp for each dependency group of pyproject.toml.
$(VENV)/%.installed: pyproject.toml | $(VENV)/ready
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

$(VENV)/ready:
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "netrel needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	touch $@
