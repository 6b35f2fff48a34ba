//! Sweeps in parts, without a baseline, or with a stored one.

use crate::support::*;

const SUMMARY: &str = "results/x/summary.csv";

fn file(rest: &str) -> String {
    experiment("grid", &format!("repeats = 2\nparams.duration = '2ms'\n{rest}"))
}

#[test]
fn shards_merge_into_what_one_sweep_gives() {
    let text = file("params.side = [2, 3]\nseeds = [1, 2]")
        + &file("params.side = 2").replace("\"x\"", "\"y\"");
    let folder = Folder::with(&[("e.toml", &text)]);
    for shard in ["1/3", "3/3"] {
        assert_says(
            &folder.expect(0, &format!("sweep e.toml --shard {shard}")).0,
            &["simbench merge ."],
        );
    }
    assert_says(&folder.expect(2, "merge .").1, &["--shard 2/3"]);
    folder.expect(0, "sweep e.toml --shard 2/3 --out other");
    folder.expect(0, "merge . other");
    folder.expect(0, "sweep e.toml --out whole");
    for (name, column) in [("x", "side"), ("x", "seed"), ("x", "digest"), ("y", "runs")] {
        let path = format!("results/{name}/summary.csv");
        assert_eq!(folder.column(&path, column), folder.column(&format!("whole/{path}"), column));
    }
    assert_says(&folder.expect(0, "sweep e.toml").1, &["x: 16 runs are done already"]);
    assert_says(&folder.expect(2, "merge . other other").1, &["shard 2 is there twice"]);
    assert_says(&folder.expect(2, "sweep e.toml --shard 0/3").1, &["from 1 to N"]);
}

#[test]
fn without_a_baseline_engines_check_each_other_and_scale_from_the_fewest_workers() {
    let folder = Folder::with(&[("e.toml", &file("baseline = 'none'\nworkers = [2, 4]"))]);
    folder.expect(0, "sweep e.toml");
    folder.edit("results/x/runs.csv", |row| {
        row.insert("wall_s".into(), (8.0 - cell(row, "workers")).to_string()).is_some()
    });
    assert_says(&folder.expect(0, "report .").0, &["fewest workers"]);
    for (column, expected) in [
        ("relative_to", ["2", "2"]),
        ("relative_speedup", ["1", "1.5"]),
        ("relative_efficiency", ["1", "0.75"]),
        ("checked", ["digest"; 2]),
        ("pi", [""; 2]),
    ] {
        assert_eq!(folder.column(SUMMARY, column), expected);
    }
    assert!(
        labels(&folder.read("plots/x/relative_speedup-vs-workers.svg"))
            .contains(&"speedup over its fewest workers")
    );

    folder.edit("results/x/runs.csv", |row| {
        row.insert("digest".into(), "0123456789abcdef".into()).is_some()
    });
    folder.write("e.toml", &file("baseline = 'none'\nworkers = [2, 3, 4]"));
    assert_says(
        &folder.expect(1, "sweep e.toml").1,
        &["threaded-lp on 2 workers gave 0123456789abcdef"],
    );
    folder.write("e.toml", &file("baseline = 'none'"));
    folder.expect(0, "sweep e.toml");
    assert_eq!(folder.column(SUMMARY, "checked"), ["nothing"]);
}

#[test]
fn a_stored_baseline_is_not_run_again() {
    let folder = Folder::with(&[
        ("a.toml", &file("backends = 'sequential'")),
        ("b.toml", &file("baseline = 'a'")),
        ("c.toml", &file("baseline = 'a'\nseeds = 2")),
    ]);
    assert_says(&folder.expect(2, "sweep b.toml").1, &["no such folder of results"]);
    folder.expect(0, "sweep a.toml --out a");
    folder.edit("a/results/x/runs.csv", |row| row.insert("wall_s".into(), "77".into()).is_some());
    for _ in 0..2 {
        assert_says(&folder.expect(0, "sweep b.toml").0, &["stored-baseline"]);
        assert_eq!(
            [folder.column(SUMMARY, "serial_wall_s"), folder.column(SUMMARY, "runs")],
            [["77"; 2], ["2"; 2]]
        );
    }
    assert_says(&folder.expect(2, "sweep c.toml").1, &["a has no baseline for", "seed=2"]);
    folder.edit("a/results/x/runs.csv", |row| {
        row.insert("model_revision".into(), "0".into()).is_some()
    });
    assert_says(&folder.expect(2, "sweep b.toml").1, &["another revision of the model"]);
}

#[test]
fn a_sweep_goes_on_from_another_host_of_the_same_kind() {
    let folder = Folder::with(&[("e.toml", &file(""))]);
    folder.expect(0, "sweep e.toml");
    let host = folder.column("results/x/runs.csv", "host").remove(0);
    let meta = "results/x/meta.json";
    folder.write(meta, &folder.read(meta).replace(&host, "00000001"));
    folder.edit("results/x/runs.csv", |row| {
        row.insert("host".into(), "00000001".into()).is_some() && row["repeat"] == "1"
    });
    assert_says(&folder.expect(0, "sweep e.toml").1, &["2 runs are done already", "another host"]);
    assert_eq!(folder.column("results/x/runs.csv", "host"), ["00000001", "00000001", &host, &host]);
}

#[test]
fn weak_scaling_without_a_baseline_compares_no_run_with_itself() {
    let rest = "baseline = 'none'\nworkers = [2, 4]\nrepeats = 1\nparams = { n = { per_worker = 10 }, duration = '1ms' }";
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", rest))]);
    folder.expect(0, "sweep e.toml");
    assert_eq!(folder.column(SUMMARY, "relative_efficiency"), [""; 2]);
    assert_eq!(folder.column(SUMMARY, "weak_efficiency")[0], "1");
}
