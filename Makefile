# Everything uses the release profile, because HiGHS is compiled once for each profile.
CARGO := cargo
FLAGS := --release --locked

.PHONY: build demo test lint bench tools

build: tools
	$(CARGO) build $(FLAGS)

demo: build
	$(CARGO) run $(FLAGS) --quiet -- optimize problems/worldwide.toml

test: tools
	@scripts/install-tools browser
	$(CARGO) test $(FLAGS)

lint: tools
	$(CARGO) fmt --check
	$(CARGO) clippy $(FLAGS) --all-targets -- -D warnings

bench: build
	benches/run

tools:
	@scripts/install-tools compiler
