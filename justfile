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
