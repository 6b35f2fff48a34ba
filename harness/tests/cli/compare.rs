//! `compare`, and `report` into another folder.

use crate::support::*;

/// Sweeps into `name`, with times of `slower` times the repeat's number.
fn sweep(folder: &Folder, name: &str, rest: &str, slower: f64) {
    folder.write("e.toml", &experiment("grid", &format!("repeats = 7\nparams.side = 2\n{rest}")));
    folder.expect(0, &format!("sweep e.toml --out {name}"));
    folder.edit(&format!("{name}/results/x/runs.csv"), |row| {
        row.insert("wall_s".into(), (slower * (100.0 + cell(row, "repeat"))).to_string()).is_some()
    });
}

#[test]
fn each_row_gets_its_ratio_to_the_first_folder() {
    let folder = Folder::new();
    sweep(&folder, "a", "params.duration = '1ms'", 1.0);
    sweep(&folder, "b", "params.duration = '1ms'\noptions.threaded-lp.schedule = 'none'", 1.5);
    sweep(&folder, "c", "params.duration = '2ms'", 0.5);
    let (printed, said) = folder.expect(0, "compare a b/ c --out d --format pdf");
    assert_says(&printed, &["ratio", "1.50", "1.44–1.56"]);
    assert_says(
        &said,
        &[
            "a has schedule=time in place of none",
            "rows of c have no ratio",
            "duration=1ms in place of 2ms",
        ],
    );
    let table = "d/results/x/comparison.csv";
    assert_eq!(folder.column(table, "source"), ["a", "b", "a", "b", "c", "c"]);
    assert_eq!(folder.column(table, "ratio"), ["1", "1.5", "1", "1.5", "", ""]);
    assert_eq!(folder.column(table, "same_answer")[..2], ["true", "true"]);
    assert_says(
        &folder.read("d/results/report.html"),
        &["Provenance of a", "Provenance of c", "<svg"],
    );
    assert!(labels(&folder.read("d/plots/x/ratio-vs-backend.svg")).contains(&"b"));
    assert!(folder.path("d/plots/x/ratio-vs-backend.pdf").exists());

    folder.edit("b/results/x/runs.csv", |row| {
        row.insert("digest".into(), "00000000000000e1".into()).is_some()
    });
    assert_says(&folder.expect(0, "compare a b --out d").0, &["same_answer", "false"]);
    assert_says(&folder.expect(2, "compare a b --out a").1, &["results of a sweep"]);
    std::fs::rename(folder.path("b/results/x"), folder.path("b/results/y")).unwrap();
    assert_says(&folder.expect(2, "compare a b --out d").1, &["b has no results of it"]);
}

#[test]
fn a_report_into_another_folder_leaves_the_results_as_they_are() {
    let folder = Folder::new();
    sweep(&folder, "a", "params.duration = '1ms'", 1.0);
    let before = folder.read("a/results/x/summary.csv");
    std::fs::remove_file(folder.path("a/results/.lock")).unwrap();
    folder.expect(0, "report a --out b");
    assert_eq!(folder.column("b/results/x/summary.csv", "wall_s"), ["104", "104"]);
    assert!(
        folder.path("b/plots/x/pi-vs-workers.svg").exists()
            && !folder.path("a/results/.lock").exists()
    );
    assert_eq!(folder.read("a/results/x/summary.csv"), before);
}
