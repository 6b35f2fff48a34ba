//! Figures and tables that can go into a paper as they are.

use crate::support::*;

const SWEEP: &str = r#"backends = ["threaded-lp", "static-lp"]
workers = [1, 2]
repeats = 3
params = { n = 10, u = "10%", delay = ["100us", "0.5ms"], duration = "2ms" }
[[experiment.figure]]
name = "own"
x = "delay"
y = "wall_s"
x_label = "Link delay"
y_label = "Time (s)"
where = { workers = 2 }
title = "Two workers"
labels = { threaded-lp = "Ours", typo = "x" }
legend = "bottom"
width = "column"
height = "2in"
font_size = 10
y_range = [0, "2500ms"]
[[experiment.figure]]
name = "log"
kind = "bars"
x = "backend"
y = "n_events"
log = "y"
where = { workers = 1, delay = "100us" }
[[experiment.table]]
columns = ["delay", "u", "backend", "self_speedup"]
labels = { self_speedup = "Scaling" }
where = { workers = 2 }"#;

/// `sequential` takes 6 s, the others 3 s on one worker and 2 s on two, which are too many.
fn reported() -> (Folder, String) {
    let folder = Folder::with(&[("e.toml", &experiment("watts-strogatz", SWEEP))]);
    folder.expect(0, "sweep e.toml");
    folder.edit("results/x/runs.csv", |row| {
        let seconds = if row["backend"] == "sequential" { 6.0 } else { 4.0 - cell(row, "workers") };
        row.insert(
            "flags".into(),
            if row["workers"] == "2" { "oversubscribed" } else { "" }.into(),
        );
        row.insert("wall_s".into(), (seconds * (0.98 + cell(row, "repeat") / 100.0)).to_string())
            .is_some()
    });
    let (printed, said) = folder.expect(0, "report .");
    (folder, printed + &said)
}

#[test]
fn the_gain_on_one_worker_stands_apart_from_the_scaling() {
    let (folder, printed) = reported();
    assert_says(&printed, &["gain on 1", "scaling", "pi_vs_best"]);
    let row = &folder.csv("results/x/summary.csv")[2];
    assert_eq!(
        ["one_worker_gain", "self_speedup", "speedup"].map(|name| cell(row, name)),
        [2.0, 1.5, 3.0]
    );
    assert_near(cell(row, "pi_vs_best"), cell(row, "pi") / 2.0, 1e-9);
    let has =
        |figure: &str, text| labels(&folder.read(&format!("plots/x/{figure}.svg"))).contains(&text);
    assert!(has("self_speedup-vs-workers", "ideal") && !has("speedup-vs-workers", "ideal"));
    assert!(
        has("speedup-vs-workers", "oversubscribed")
            && !has("one_worker_gain-vs-backend", "oversubscribed")
    );
}

#[test]
fn a_figure_and_a_table_follow_their_keys() {
    let (folder, said) = reported();
    let svg = folder.read("plots/x/own.svg");
    assert_says(&svg, &[r#"width="245pt" height="144pt""#]);
    let texts = labels(&svg);
    for text in
        ["Two workers", "Ours", "static-lp", "100 µs", "0.5 ms", "Link delay", "Time (s)", "2.5"]
    {
        assert!(texts.contains(&text), "{text} in {texts:?}");
    }
    assert_says(&said, &["no text `typo`"]);
    let data = folder.csv("plots/x/own.csv");
    assert_eq!(
        ["series", "x", "x_value", "y", "oversubscribed"].map(|name| &data[0][name]),
        ["threaded-lp, 2 workers", "100 µs", "0.0001", "2", "true"]
    );
    assert_eq!(data.len(), 4);
    // The only rectangle is the background.
    assert_eq!(folder.read("plots/x/log.svg").matches("<rect").count(), 1);
    assert_says(
        &folder.read("results/x/table.tex"),
        &["delay & utilization & backend & Scaling", r"100 $\mu$s & 10\% & threaded-lp & 1.50"],
    );
    assert_eq!(folder.read("results/x/table.md").matches("| 1.50 |").count(), 4);
}

#[test]
fn a_backend_keeps_its_colour_and_error_bars_stand_apart() {
    let (folder, _) = reported();
    for figure in ["own", "log", "self_speedup-vs-workers", "pi-vs-delay"] {
        let svg = folder.read(&format!("plots/x/{figure}.svg"));
        assert!(
            svg.contains("#0072B2") && svg.contains("#009E73") && !svg.contains("#D55E00"),
            "{figure}"
        );
    }
    // The two engines have the same times, so their lines differ only by standing apart.
    let svg = folder.read("plots/x/own.svg");
    let line = |colour| {
        svg.lines()
            .find(|line| line.contains("<polyline") && line.contains(colour))
            .unwrap()
            .split("points")
            .nth(1)
    };
    assert_ne!(line("#0072B2"), line("#009E73"));
}

#[test]
fn another_simulator_shares_no_panel_of_speedups_with_ours() {
    let rest = r#"backends = ["command", "threaded-lp"]
repeats = 1
params.duration = "1ms"
options.command.command = """echo '{"wall_s": 9}'""""#;
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.expect(0, "sweep e.toml");
    for row in folder.csv("plots/x/speedup-vs-workers.csv") {
        assert_eq!(
            row["panel"] == "against itself on one worker",
            row["series"].starts_with("command"),
            "{row:?}"
        );
    }
    let summary = folder.csv("results/x/summary.csv");
    assert_near(cell(&summary[1], "one_worker_gain"), cell(&summary[0], "wall_s") / 9.0, 1e-9);
}
