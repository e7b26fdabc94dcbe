RANKS ?= 2
JIBAN := target/release/jiban
PYTHON := .venv/bin/python

# scripts/setup.sh may have put Rust here.
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: build setup run test test-field test-slurm test-mpich lint bench bench-search inputs figure

build: setup
	cargo build --release --locked

setup:
	@scripts/setup.sh

run: build
	scripts/mpirun.sh $(RANKS) $(JIBAN) run jobs/tottori.toml

# Optimised, since the tests run real inversions and simulations.
test: setup
	cargo test --release --locked

# Real surveys, which ../shared/field must hold.
test-field: setup
	cargo test --release --locked --test jobs -- --ignored field

# Starts a private one-node cluster, and stops it again.
test-slurm: setup
	@scripts/setup.sh slurm
	cargo test --release --locked --test jobs --no-run
	scripts/slurm/with-cluster.sh cargo test --release --locked --test jobs -- --ignored --test-threads 4 slurm::

# The same tests of whole jobs, built with and launched by MPICH.
test-mpich: setup
	@scripts/setup.sh mpich
	MPICC=mpicc.mpich MPIRUN=mpirun.mpich cargo test --release --locked --target-dir target/mpich --test jobs

lint: setup
	@scripts/setup.sh lint
	cargo fmt --check
	cargo clippy --release --locked --all-targets -- -D warnings
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/mypy
	.venv/bin/shellcheck scripts/*.sh scripts/slurm/* .ci/run

# BENCH="waves noise" picks some of scripts/bench/.
bench: build
	@scripts/setup.sh bench
	$(PYTHON) -m scripts.bench $(BENCH)

bench-search: build
	@scripts/setup.sh science
	$(PYTHON) -m scripts.bench search

# Remakes the synthetic inputs of the examples.
inputs: build
	@scripts/setup.sh science
	$(PYTHON) scripts/make_tottori.py
	$(PYTHON) scripts/make_sites.py
	$(PYTHON) scripts/make_gravity.py

# Draws the results of `make run`.
figure: run
	@scripts/setup.sh science
	$(PYTHON) scripts/plot_results.py out/tottori out/tottori/tottori.png
