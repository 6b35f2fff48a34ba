//! The gate on two builds of a user's engine, and its history along commits.
//!
//! The engines here state their times, with noise from a count of their runs, so no test needs a clock.

use serde_json::Value;

use crate::manual::{checkout, shell};
use crate::support::*;

const GATE: &str = "[engine.mine]\nprogram = 'engine'\n[[experiment]]\nname = 'x'\nmodel = 'grid'\n\
                    backends = ['mine']\nrepeats = 4\nbaseline = 'none'\nparams = { side = 2, duration = '1ms' }";

/// Its times are within `noise` per cent of `time`.
fn engine(time: f64, noise: f64, events: u64) -> String {
    format!(
        r#"echo >>"$TMPDIR/runs"
        awk 'END {{ srand(NR); printf "{{\"wall_s\": %f, \"n_events\": {events}}}\n", {time} * (1 + {noise} / 50 * (rand() - 0.5)) }}' "$TMPDIR/runs""#
    )
}

#[test]
fn the_gate_takes_two_builds_of_an_engine() {
    let folder = Folder::with(&[("gate.toml", &GATE.replace("['mine']", "['mine', 'elp']"))]);
    folder.script("old", &engine(1.0, 1.0, 80));
    folder.script("slow", &engine(1.2, 1.0, 80));
    folder.script("wrong", &engine(1.0, 1.0, 81));
    folder.script("noisy", &engine(1.0, 60.0, 80));
    let gate = |status, rest: &str| {
        folder.expect(status, &format!("gate --paired gate.toml --engine mine old {rest}"))
    };
    assert!(!gate(0, "old").0.contains("elp"));
    assert_says(&gate(1, "slow").0, &["TRIPPED", "time"]);
    assert_says(
        &folder.expect(1, "gate results/paired/baseline results/paired/current").0,
        &["time"],
    );
    assert_says(&gate(1, "wrong").0, &["n_events changed from 80 to 81"]);
    assert_says(
        &gate(2, "old --check instructions").1,
        &["does not tell where its event loop starts"],
    );
    assert_says(&gate(125, "noisy --bisect --budget 0s").0, &["unsure"]);
    assert_says(&gate(128, "nothing --bisect").1, &["there is no program nothing"]);
    assert_says(&gate(128, "old --bisect --thresold 5%").1, &["--thresold"]);
}

#[test]
fn a_slowdown_is_named_across_a_commit_that_fails() {
    let folder = Folder::with(&[("gate.toml", &GATE.replace("baseline = 'none'\n", ""))]);
    for (name, script, status) in
        [("a", engine(1.0, 1.0, 40), 0), ("b", "exit 3".into(), 1), ("c", engine(1.5, 1.0, 40), 0)]
    {
        folder.script("engine", &script);
        folder.expect(status, &format!("sweep gate.toml --out {name}"));
    }
    folder.expect(0, "compare a b c --out all");
    let changes = folder.csv("all/results/x/changes.csv");
    let own = changes.iter().filter(|row| row["configuration"].starts_with("mine"));
    let found: Vec<_> = own.map(|row| [&*row["source"], &*row["changed"]]).collect();
    assert_eq!(found, [["b", "status"], ["c", "status"], ["c", "time"]]);
    assert_eq!(folder.csv("all/plots/x/history.csv").len(), 2);
}

/// Sixteen commits, of which the eleventh is 20% slower, the fourteenth changes the answer if
/// `changes_answer`, and the eighth does not build.
fn repository(changes_answer: bool) -> Folder {
    let folder = Folder::with(&[("gate.toml", GATE), (".gitignore", "*\n!source\n!Makefile\n")]);
    shell(&folder, "git init -q");
    for number in 1..=16 {
        let time = if number >= 11 { 1.2 } else { 1.0 };
        let events = if changes_answer && number >= 14 { 81 } else { 80 };
        folder.script("source", &format!("# {number}\n{}", engine(time, 2.0, events)));
        let recipe = if number == 8 { "false" } else { "cp source engine" };
        folder.write("Makefile", &format!(".PHONY: engine\nengine:\n\t{recipe}\n"));
        shell(
            &folder,
            &format!(
                "git add . && git -c user.name=t -c user.email=t@example.org commit -q -m {number} && git tag v{number}"
            ),
        );
    }
    folder
}

/// The block of the tutorial that has this text.
fn recipe(text: &str) -> String {
    let page = std::fs::read_to_string(checkout().join("docs/gate-ci.md")).unwrap();
    let mut blocks = page.split("```").filter_map(|part| part.strip_prefix("bash\n"));
    blocks.find(|block| block.contains(text)).unwrap().into()
}

#[test]
fn the_recipe_for_bisection_finds_the_slow_commit() {
    let folder = repository(false);
    shell(&folder, &recipe("git bisect run"));
    assert_eq!(shell(&folder, "git log -1 --format=%s refs/bisect/bad").trim(), "11");
}

#[test]
fn the_recipe_for_history_names_the_commits_that_changed_time_and_answer() {
    let folder = repository(true);
    let printed = shell(&folder, &recipe("simbench compare"));
    let changes = folder.csv("history/all/results/x/changes.csv");
    let commit = |tag| shell(&folder, &format!("git rev-parse {tag}")).trim().to_string();
    let found: Vec<_> =
        changes.iter().map(|row| (row["commit"].clone(), &*row["changed"])).collect();
    assert_eq!(found, [(commit("v11"), "time"), (commit("v14"), "answer")]);
    assert_says(&printed, &[&format!("(commit {:.12}), the time of mine", commit("v11"))]);
    assert_eq!(folder.csv("history/all/plots/x/history.csv").len(), 14);
}

#[test]
fn times_are_exported_in_the_trackers_units() {
    let folder = Folder::with(&[("gate.toml", GATE)]);
    folder.script("engine", &engine(2.0, 1.0, 80));
    folder.expect(0, "sweep gate.toml");
    folder.expect(0, "report . --github-benchmark g.json --bencher b.json");
    let json = |name| serde_json::from_str::<Value>(&folder.read(name)).unwrap();
    let entry = &json("g.json")[0];
    assert!(entry["unit"] == "s" && entry["range"].is_string());
    assert_near(number(entry, "value"), 2.0, 0.01);
    let latency = &json("b.json")[entry["name"].as_str().unwrap()]["latency"];
    assert_near(number(latency, "value"), 2e9, 0.01);
    assert!(number(latency, "lower_value") < number(latency, "upper_value"));
}
