RANKS ?= 2
JIBAN := target/release/jiban
PYTHON := .venv/bin/python
# A macro declares these files, so `cargo fmt` does not find them.
FORMAT_OBSERVABLES := rustfmt --edition 2024 src/site/observables/*.rs

# scripts/setup.sh may have put Rust and mdBook here.
export PATH := $(PATH):$(HOME)/.cargo/bin:$(CURDIR)/target/mdbook/bin

.PHONY: build setup run test test-slow test-surface test-field test-valley test-outside test-sections test-trust test-slurm test-mpich format lint bench bench-search bench-coverage bench-shaking bench-scaling bench-regional inputs manual test-manual figure

build: setup
	cargo build --release --locked

setup:
	@scripts/setup.sh

run: build
	scripts/mpirun.sh $(RANKS) $(JIBAN) run jobs/tottori.toml

# Optimised, since the tests run real inversions and simulations.
test: setup
	cargo test --release --locked

# The tests that take a minute each.
test-slow: setup
	cargo test --release --locked --lib --test jobs -- --ignored slowly

# The fit must give the free surface's constants in src/wave/boundary/fitted.rs.
test-surface:
	@scripts/setup.sh science
	$(PYTHON) -m scripts.surface

# Real surveys and reference wavefields, which ../shared must hold.
test-field: setup
	cargo test --release --locked --test jobs -- --ignored field --skip two_grids

# The Grenoble valley with 6 and 12 points per wavelength.
test-valley: setup
	cargo test --release --locked --test jobs -- --ignored two_grids

# The report in Chromium, the results in GMT and a CF checker, and responses and exports in Python's readers.
test-outside: setup
	@scripts/setup.sh outside
	cargo test --release --locked --lib --test jobs -- --ignored outside

# What `trusted` means, on 1,440 random arrays and 1,200 triangles.
test-trust: setup
	cargo test --release --locked --test jobs -- --ignored --nocapture trust_holds

# The three experiments of docs/section.md, at their full size.
test-sections: setup
	cargo test --release --locked --test jobs -- --ignored is_rebuilt

# Starts a private cluster of five nodes, and stops it again. It needs root.
test-slurm: setup
	@scripts/setup.sh slurm
	cargo test --release --locked --test jobs --no-run
	scripts/slurm/with-cluster.sh cargo test --release --locked --offline --test jobs -- --ignored --test-threads 4 slurm::

# The same tests of whole jobs, built with and launched by MPICH.
test-mpich: setup
	@scripts/setup.sh mpich
	MPICC=mpicc.mpich MPIRUN=mpirun.mpich cargo test --release --locked --target-dir target/mpich --test jobs

format: setup
	cargo fmt
	$(FORMAT_OBSERVABLES)

lint: setup
	@scripts/setup.sh lint
	cargo fmt --check
	$(FORMAT_OBSERVABLES) --check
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

bench-coverage: build
	@scripts/setup.sh science
	$(PYTHON) -m scripts.bench coverage

bench-shaking: build
	@scripts/setup.sh science
	$(PYTHON) -m scripts.bench shaking

bench-scaling: build
	@scripts/setup.sh bench
	$(PYTHON) -m scripts.bench scaling

# It needs 16 GB of memory.
bench-regional: build
	@scripts/setup.sh bench
	$(PYTHON) -m scripts.bench regional

# Remakes the synthetic inputs of the examples.
inputs: build
	@scripts/setup.sh science
	$(PYTHON) scripts/make_tottori.py
	$(PYTHON) scripts/make_sites.py
	$(PYTHON) scripts/make_gravity.py
	$(PYTHON) scripts/make_grounds.py
	$(PYTHON) scripts/make_coast.py
	$(PYTHON) scripts/make_regional.py
	$(PYTHON) -m scripts.hills

# The book, in target/manual/, with a check of its links.
manual:
	scripts/setup.sh manual && mdbook build
	python3 -m scripts.manual.links

# Every complete job of the manual and the README must run without a warning.
test-manual: build manual
	python3 -m scripts.manual.jobs

# The pictures of the README and the manual. PICTURES="hvsr grenoble" picks some.
figure: build
	python3 -m scripts.manual.figures $(PICTURES)
