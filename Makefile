# Everything uses the release profile, because HiGHS is compiled once for each profile.
CARGO := cargo
FLAGS := --release --locked

SEEDS := 0..2000

.PHONY: build demo test soak lint bench tools

build: tools
	$(CARGO) build $(FLAGS)

demo: build
	$(CARGO) run $(FLAGS) --quiet -- optimize problems/worldwide.toml

test: tools
	@scripts/install-tools browser
	$(CARGO) test $(FLAGS)

soak: tools
	SEEDS=$(SEEDS) $(CARGO) test $(FLAGS) --test product -- --ignored --nocapture soak

lint: tools
	$(CARGO) fmt --check
	$(CARGO) clippy $(FLAGS) --all-targets -- -D warnings
	@scripts/python-with ruff mypy numpy
	target/python/bin/ruff check --line-length 120 benches
	target/python/bin/ruff format --line-length 120 --check benches
	target/python/bin/mypy --strict --allow-untyped-calls --ignore-missing-imports --cache-dir target/mypy benches

bench: build
	@scripts/python-with numpy scipy astroz sgp4 skyfield highspy tatc
	target/python/bin/python -B benches/speed.py
	target/python/bin/python -B benches/scale.py
	target/python/bin/python -B benches/accuracy.py
	target/python/bin/python -B benches/payloads.py
	target/python/bin/python -B benches/designs.py

tools:
	@scripts/install-tools compiler
