# Each target sets up .venv and builds the extension, in release mode, when it must.

PYTHON ?= python3
BIN := .venv/bin
EXTENSION := python/kaprs/_core.abi3.so
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python

.PHONY: demo test lint docs bench model model-trial

demo: $(EXTENSION) .venv/group-demo
	$(BIN)/kaprs demo --report demo-report.html

test: $(EXTENSION) .venv/group-test
	cargo test --release --locked -p kaprs-core
	$(BIN)/pytest

lint: $(EXTENSION) .venv/group-test .venv/group-lint
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml kaprs._core
	cargo fmt --all --check
	cargo clippy --locked --all-targets -- -D warnings

# Any warning fails it, a broken link among them.
docs: $(EXTENSION) .venv/group-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . site

# A missed target fails it, once all have run.
bench: $(EXTENSION) .venv/group-bench
	cargo bench --locked -p kaprs-core --bench sweep
	status=0; for name in costs speed scale breaks.speed "monitoring --only cost"; do \
	    $(BIN)/python -m benches.$$name || status=1; done; exit $$status

# Fits the shipped weights and their calibration again, in under an hour on two cores.
model: $(EXTENSION) .venv/group-training
	$(BIN)/python -m training

# A few steps of the same, into a file that nothing reads.
model-trial: $(EXTENSION) .venv/group-training
	$(BIN)/python -m training --members 1 --batches 2 --steps 6 --kinds 30 --output target/trial.npz

$(BIN)/maturin:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "pip>=25.1" "maturin>=1.9.4,<2"

.venv/group-%: pyproject.toml $(BIN)/maturin
	$(BIN)/pip install --quiet --group $*
	touch $@

$(EXTENSION): $(BIN)/maturin pyproject.toml Cargo.toml Cargo.lock $(shell find rust -type f)
	env -u CONDA_PREFIX VIRTUAL_ENV="$(CURDIR)/.venv" $(BIN)/maturin develop --release --locked
	touch $@
