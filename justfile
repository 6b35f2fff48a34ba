set positional-arguments

# List the recipes
default:
    @just --list --unsorted

# Run an experiment file, by default the tour
sweep file="experiments.toml" *flags:
    cargo run --release -- sweep "$@"

# Install missing system packages, then lint and test
test:
    scripts/test

# Check formatting and lints
lint:
    scripts/lint

# Measure the speed and memory targets; needs an otherwise idle machine
bench *groups:
    scripts/install-packages
    cargo bench --features mpi --bench speed -- "$@"

# Reproduce the four papers; `just papers large` runs their own sizes
papers preset="":
    cargo build --release
    scripts/papers "${CARGO_TARGET_DIR:-target}/release/simbench" "$1"

# Fetch GEANT and ChinaNet, for `just papers`
wans:
    scripts/fetch-wans

# Write docs/reference.md from the declarations of models and backends
reference:
    cargo run --quiet -- list --markdown >docs/reference.md
