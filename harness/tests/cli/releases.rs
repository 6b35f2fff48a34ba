//! What each release wrote still opens, and gives the tables that it gave then.

use std::path::{Path, PathBuf};

use crate::manual::checkout;
use crate::support::*;

fn releases() -> Vec<PathBuf> {
    let folders = std::fs::read_dir(checkout().join("harness/tests/releases")).unwrap();
    folders.map(|folder| folder.unwrap().path()).collect()
}

fn rows(path: &Path) -> Vec<Record> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
fn stored_results_give_the_tables_that_their_release_wrote() {
    let mut compared = 0;
    for release in releases() {
        let folder = Folder::new();
        expect(0, folder.command("report --out now").arg(&release));
        for experiment in std::fs::read_dir(release.join("results")).unwrap() {
            let name = Path::new("results").join(experiment.unwrap().file_name());
            for table in ["summary.csv", "across-seeds.csv"].map(|table| name.join(table)) {
                if release.join(&table).exists() {
                    let mut then = rows(&release.join(&table));
                    if release.ends_with("d38f984") {
                        forget_intervals(&mut then);
                    }
                    check_cells(&then, &rows(&folder.path("now").join(&table)));
                    compared += 1;
                }
            }
        }
    }
    assert!(compared >= 8);
}

/// Those of the first release were too narrow for few repeats, and have been corrected.
fn forget_intervals(rows: &mut [Record]) {
    for row in rows {
        row.retain(|column, _| !column.ends_with("_low") && !column.ends_with("_high"));
    }
}

fn check_cells(then: &[Record], now: &[Record]) {
    assert_eq!(then.len(), now.len());
    for (then, now) in then.iter().zip(now) {
        for (column, text) in then {
            match text.parse::<f64>() {
                Ok(value) if text.contains('.') => assert_near(cell(now, column), value, 1e-12),
                _ => assert_eq!(now[column], *text, "{column}"),
            }
        }
    }
}

#[test]
fn a_releases_experiments_still_run_and_pass_its_gate() {
    for release in releases() {
        let folder = Folder::new();
        expect(0, folder.command("sweep").arg(release.join("experiments.toml")));
        expect(0, folder.command("gate --check answer").arg(&release).arg("."));
    }
}
