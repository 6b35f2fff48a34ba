//! What `init` writes, and the tutorials that need no compiler.

use crate::manual::{checkout, shell};
use crate::support::*;

#[test]
fn the_suite_gives_its_known_digests_and_scorecards_that_compare() {
    let folder = Folder::new();
    folder.expect(0, "init --suite");
    folder.expect(0, "sweep experiments.toml --dry-run --preset large --no-memory-check");
    let quick = "[defaults]\nrepeats = 1\ndefault_figures = false";
    folder.write(
        "e.toml",
        &folder
            .read("experiments.toml")
            .replace("[defaults]", quick)
            .replace("[1, \"cores\"]", "2"),
    );
    assert_says(
        &folder.expect(0, "sweep e.toml --out a").0,
        &["The scorecard", "geometric mean", "10 of 10"],
    );
    let card = folder.csv("a/results/scorecard.csv");
    let rates: Vec<f64> = card
        .iter()
        .filter(|row| row["engine"] == "run-ahead")
        .map(|row| cell(row, "events_per_s"))
        .collect();
    assert_near(rates[..10].iter().product::<f64>().powf(0.1), rates[10], 1e-9);

    let digest = folder.column("a/results/v1-grid/runs.csv", "digest").remove(0);
    folder.write("e.toml", &folder.read("e.toml").replace(&digest, "00000000000000aa"));
    assert_says(
        &folder.expect(1, "sweep e.toml --only v1-grid --out b").1,
        &["the experiment's is 00000000000000aa"],
    );
    folder.expect(0, "compare a b --out c");
    assert_eq!(
        folder.column("c/results/scorecard.csv", "correct")[..4],
        ["yes", "NO", "yes", "NO"]
    );
    assert_says(&folder.read("c/results/report.html"), &["Scorecard"]);
}

#[test]
fn the_kit_matches_the_tier_without_tcp() {
    if !has("mpicc") {
        return;
    }
    let folder = Folder::new();
    shell(
        &folder,
        "simbench init --engine && mpicc -O2 -o engine engine.c && simbench init --suite s && mv engine s/",
    );
    let text = folder.read("s/without-tcp.toml").replace(
        "backends = [\"run-ahead\"]",
        "repeats = 1\nbaseline = 'none'\ndefault_figures = false",
    );
    folder.write(
        "s/e.toml",
        &text
            .replace("# backends", "backends")
            .replace("# options", "options")
            .replace("[1, \"cores\"]", "1"),
    );
    assert_says(&folder.expect(0, "sweep s/e.toml").0, &["6 of 6"]);
}

#[test]
fn the_papers_are_those_of_the_checkout_and_a_missing_optional_input_skips() {
    let folder = Folder::new();
    folder.expect(0, "init --papers");
    for entry in std::fs::read_dir(checkout().join("experiments"))
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().is_file())
    {
        let own = folder.read(&format!("experiments/{}", entry.file_name().display()));
        assert_says(&own, &["[[experiment]]"]);
    }
    folder.expect(0, "sweep experiments/unison.toml --only unison-dctcp --dry-run");
    for flag in ["--dry-run", ""] {
        assert_says(
            &folder.expect(0, &format!("sweep experiments/unison-wans.toml {flag}")).1,
            &["is skipped, because", "Geant2012.json"],
        );
    }
    shell(&folder, "test -x scripts/papers");
}

#[test]
fn the_tutorials_run_from_their_first_command_to_their_last() {
    for (page, file, result) in [
        ("gate-ci.md", "gate.toml", "results/paired/current"),
        ("paper-figure.md", "paper.toml", "plots/lookahead/scaling.pdf"),
    ] {
        let folder = Folder::new();
        let text = std::fs::read_to_string(checkout().join("docs").join(page)).unwrap();
        for block in text.split("```").skip(1).step_by(2) {
            match block.split_once('\n').unwrap() {
                ("toml", content) => folder.write(file, content),
                ("sh", lines) => {
                    for line in lines.lines() {
                        // The verdict on real times is no matter for a test.
                        shell(&folder, &line.replace("--paired", "--check answer --paired"));
                    }
                }
                _ => {}
            }
        }
        assert!(folder.path(result).exists(), "{page}");
    }
}

#[test]
fn a_scenario_that_a_backend_refuses_is_skipped_in_the_scorecard() {
    let folder = Folder::new();
    folder.expect(0, "init --suite");
    folder.write(
        "e.toml",
        &folder.read("experiments.toml").replace("[\"run-ahead\"]", "'ns2'\nrepeats = 1"),
    );
    assert_says(
        &folder.expect(0, "sweep e.toml --only v1-all-reduce").1,
        &["ns2 cannot run `collective`"],
    );
    assert_eq!(
        folder.column("results/scorecard.csv", "correct"),
        ["yes", "skipped", "1 of 1", "0 of the 0 that it ran; 1 skipped"]
    );
}

#[test]
fn only_the_scorecards_own_names_are_taken() {
    for (name, status) in [("scorecard.v2", 0), ("scorecard.csv", 2)] {
        let text = experiment("grid", "").replace("\"x\"", &format!("'{name}'"));
        Folder::with(&[("e.toml", &text)]).expect(status, "sweep e.toml --dry-run");
    }
}
