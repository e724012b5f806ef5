# Tests and lint take the same profile and packages, because HiGHS is compiled once for each such choice.
CARGO := cargo
FLAGS := --release --locked --workspace
TOOLS := target/python/bin

SEEDS := 0..2000

.PHONY: build demo test test-prebuilt soak lint bench dist tools

build: tools
	$(CARGO) build $(FLAGS)

demo:
	scripts/with-prebuilt-highs $(CARGO) run --profile demo --locked --features system-highs -- optimize problems/revisit.toml

test: tools
	@scripts/install-tools browser
	@scripts/python-with pytest mypy pandas pandas-stubs matplotlib pint shapely
	$(CARGO) build $(FLAGS) --lib --bins --tests
	$(CARGO) test $(FLAGS)
	install $$(ls target/release/liborbitmix_python.so target/release/liborbitmix_python.dylib 2>/dev/null) python/orbitmix/_native.abi3.so
	$(TOOLS)/pytest -q

test-prebuilt:
	scripts/with-prebuilt-highs $(MAKE) test FLAGS="$(FLAGS) --features orbitmix/system-highs"

soak: tools
	SEEDS=$(SEEDS) $(CARGO) test $(FLAGS) --test product -- --ignored --nocapture soak

lint: tools
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(FLAGS) --all-targets -- -D warnings
	@scripts/python-with ruff mypy pandas pandas-stubs matplotlib
	$(TOOLS)/ruff check
	$(TOOLS)/ruff format --check
	$(TOOLS)/mypy

bench: build
	@scripts/python-with numpy scipy astroz sgp4 skyfield highspy tatc pymsis
	$(TOOLS)/python -B benches/speed.py
	$(TOOLS)/python -B benches/scale.py
	$(TOOLS)/python -B benches/growth.py
	$(TOOLS)/python -B benches/accuracy.py
	$(TOOLS)/python -B benches/payloads.py
	$(TOOLS)/python -B benches/drag.py
	$(TOOLS)/python -B benches/designs.py
	$(TOOLS)/python -B benches/studies.py
	$(TOOLS)/python -B benches/problems.py

dist: build
	@scripts/python-with maturin
	$(TOOLS)/maturin build --release --out dist
	install -s target/release/orbitmix dist/orbitmix

tools:
	@scripts/install-tools compiler
