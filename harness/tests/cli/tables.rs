//! The π table, pivots, Parquet and the report's findings, from times that the test sets.

use polars::prelude::{ParquetReader, SerReader};

use crate::manual::shell;
use crate::support::*;

const RUNS: &str = "results/x/runs.csv";

/// `sequential` takes 8 s, `elp` 8 s on one worker and 4 s on two, and `mine` four times as long as that.
/// With the second seed, `elp` on two takes 1 s.
fn swept(rest: &str) -> Folder {
    let engine = "[engine.mine]\nprogram = 'engine'\n";
    let common = "workers = [1, 2]\nrepeats = 1\nparams = { side = 2, delay = ['2ms', '500us'], duration = '3ms' }";
    let folder = Folder::with(&[(
        "e.toml",
        &format!("{engine}{}", experiment("grid", &format!("{common}\n{rest}"))),
    )]);
    folder.script(
        "engine",
        &format!("exec python3 {}/../examples/engine.py \"$1\"", env!("CARGO_MANIFEST_DIR")),
    );
    folder.expect(0, "sweep e.toml");
    folder.edit(RUNS, |row| {
        let mut wall =
            8.0 / cell(row, "workers") * if row["backend"] == "mine" { 4.0 } else { 1.0 };
        if row["seed"] == "2" && row["workers"] == "2" {
            wall /= 4.0;
        }
        row.insert("wall_s".into(), wall.to_string()).is_some()
    });
    folder
}

#[test]
fn the_pi_table_has_a_row_for_each_setting_and_marks_another_baseline() {
    let folder = swept("backends = ['elp', 'mine']");
    let printed = folder.expect(0, "report .").0;
    assert!(printed.lines().all(|line| line.chars().count() <= 100), "{printed}");
    let rows = folder.csv("results/x/pi.csv");
    assert_eq!(rows.len(), 2);
    for row in &rows {
        let serial_share = cell(row, "l_cp") / cell(row, "n_events");
        for (column, speedup) in [
            ("sequential 1", 1.0),
            ("elp 2", 2.0),
            ("mine 2 (against itself)", 2.0),
            ("pi_vs_best: mine 2", 0.5),
        ] {
            assert_near(cell(row, column), speedup * serial_share, 1e-12);
        }
    }
    let markdown = folder.read("results/x/pi.md");
    let first_row: Vec<&str> = markdown.lines().nth(2).unwrap().split(" | ").collect();
    let bold: Vec<usize> =
        (0..first_row.len()).filter(|&place| first_row[place].starts_with("**")).collect();
    assert_eq!(bold, [6]);
    assert_says(&markdown, &["mine† 2", "† against the same engine"]);
    assert_says(&folder.read("results/x/summary.md"), &["2.00†"]);
    assert_says(
        &folder.read("results/report.html"),
        &[
            "The answers agree",
            "elp is the fastest in 2 of 2 settings",
            "mine is 2.0 times as fast on 2",
            "against the number of workers",
        ],
    );
    if has("pdflatex") {
        folder.write("t.tex", r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\input{results/x/pi}\end{document}");
        shell(&folder, "pdflatex -halt-on-error t.tex");
    }
}

#[test]
fn a_users_table_combines_seeds_pivots_and_takes_labels() {
    let folder = swept(
        "backends = ['elp']\nseeds = [1, 2]\ntable = [\n\
         { name = 'pi', columns = ['delay', 'speedup'], where = { workers = 2 }, labels = { '500 µs' = 'short' } },\n\
         { name = 'walls', pivot = 'wall_s', labels = { elp = 'ELP' } },\n\
         { name = 'counts', columns = ['delay', 'n_events'], where = { workers = 1 } }]\n\
         figure = [{ name = 'f', x = 'delay', y = 'pi', labels = { 500us = 'short', pi = 'Efficiency' } }]",
    );
    assert!(!folder.expect(0, "report .").1.contains("no text"));
    let own = folder.read("results/x/pi.md");
    assert_says(
        &own,
        &["| 2ms | 4.00 |\n| short | 4.00 |\n\n", "mean over the seeds", "few-repeats"],
    );
    assert!(!folder.read("results/x/counts.md").contains("few-repeats"));
    assert_near(cell(&folder.csv("results/x/walls.csv")[0], "elp 2"), 2.0, 1e-12);
    assert_says(&folder.read("results/x/walls.md"), &["ELP 2", "**2.00**"]);
    let figure = folder.read("plots/x/f.svg");
    assert!(["short", "Efficiency"].iter().all(|label| labels(&figure).contains(label)));
    assert_eq!(folder.csv("results/x/summary.csv").len(), 12);
    assert!(folder.csv("results/x/across-seeds.csv")[0].contains_key("delivered_low"));
}

#[test]
fn parquet_has_quantities_as_numbers() {
    let folder = swept("backends = ['sequential']");
    folder.expect(0, "report .");
    let file = std::fs::File::open(folder.path("results/x/runs.parquet")).unwrap();
    let table = ParquetReader::new(file).finish().unwrap();
    let numbers =
        |name| table.column(name).unwrap().f64().unwrap().into_no_null_iter().collect::<Vec<_>>();
    assert_eq!(numbers("delay_s"), [2e-3, 5e-4]);
    assert_eq!(numbers("bandwidth_bps"), [1e9; 2]);
    assert_eq!(numbers("wall_s"), [8.0; 2]);
}

#[test]
fn flows_are_tabulated_and_drawn_at_their_own_size() {
    let flows = "start,source,destination,bytes\n0s,0,9,10000\n1ms,0,9,1448\n";
    let rest = "backends = 'sequential'\nrepeats = 1\nparams = { flow_file = 'f.csv', transport = 'udp', bottleneck = '1Gbps' }";
    let folder = Folder::with(&[("f.csv", flows), ("e.toml", &experiment("dumbbell", rest))]);
    folder.expect(0, "sweep e.toml");
    assert_eq!(folder.column("results/x/by-size.csv", "median_bytes"), ["1448", "10000"]);
    // 1500 bytes over two links of 10 Gbps and one of 1 Gbps, of 3 µs each.
    assert_near(cell(&folder.csv("results/x/by-size.csv")[0], "fct_median_s"), 23.4e-6, 1e-3);
    assert_eq!(folder.column("plots/x/slowdown-by-size.csv", "x_value")[1], "10000");
}

#[test]
fn a_parameter_that_changes_along_an_axis_is_shown_on_it() {
    let rest = "repeats = 1\nparams = [{ side = 2, work = 0, duration = '4ms' }, { side = 2, work = 9, duration = '2ms' }]";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.expect(0, "sweep e.toml");
    let figure = folder.read("plots/x/speedup-vs-duration.svg");
    assert!(["duration / work", "2 ms / 9"].iter().all(|label| labels(&figure).contains(label)));
}

#[test]
fn a_users_table_repeats_no_row_and_tells_all_rows_apart() {
    let rest = r#"backends = "static-lp"
        repeats = 1
        params = { side = [2, 3], duration = "2ms" }
        options.static-lp.sync = ["window", "null-message"]
        table = [
            { name = "counts", columns = ["side", "n_events"] },
            { name = "times", columns = ["side", "backend", "wall_s"], labels = { side = "σ" } },
        ]"#;
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
    folder.expect(0, "sweep e.toml");
    let rows = |name: &str| -> Vec<String> {
        let text = folder.read(&format!("results/x/{name}.md"));
        text.lines().filter(|line| line.starts_with('|')).skip(2).map(String::from).collect()
    };
    assert_eq!(rows("counts").len(), 2);
    assert_eq!(rows("times").iter().filter(|row| row.contains("null-message")).count(), 2);
    assert_says(&folder.read("results/x/times.tex"), &[r"$\sigma$"]);
}
