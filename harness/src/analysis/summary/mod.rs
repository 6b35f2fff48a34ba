//! From a row for each run to a row for each configuration, with the ratios and their intervals.

mod ratios;
mod repeats;
mod seeds;

use super::frame::grouped;
use crate::base::Row;
use crate::experiment::{Columns, result_columns};
use crate::store::{CHECKED, Meta};

pub use ratios::AGAINST;
pub use seeds::{Table, across_seeds, combine_seeds, with_seeds_combined};

pub fn summary_header(columns: &Columns) -> Vec<String> {
    let mut header = vec!["status".to_string(), "runs".into()];
    header.extend(columns.of_configuration().into_iter().map(String::from));
    header.extend(result_columns(columns));
    header.extend(["flags", CHECKED, AGAINST].map(String::from));
    header
}

/// Case by case.
pub fn summarise(runs: &[Row], meta: &Meta) -> Vec<Row> {
    let configurations = repeats::combined(runs, meta);
    let rows = ratios::with_ratios(&configurations, &meta.columns);
    grouped(&rows, &meta.columns.of_case()).into_iter().flatten().cloned().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATIOS: [&str; 10] = [
        "speedup",
        "pi",
        "efficiency",
        "self_speedup",
        "speedup_vs_best",
        "events_per_s",
        "one_worker_gain",
        "pi_vs_best",
        "efficiency_per_thread",
        "scaling_efficiency",
    ];

    fn summary(runs: &[(&str, u64, &str, f64)], n_events: u64) -> Vec<Row> {
        let run = |&(backend, workers, status, wall): &(&str, u64, &str, f64)| {
            let mut row = Row::default();
            row.set("backend", backend);
            row.set("workers", workers);
            row.set("total_threads", if backend == "hybrid" { 2 } else { workers });
            row.set("status", status);
            row.set("wall_s", wall);
            row.set("n_events", n_events);
            row.set("l_cp", n_events / 100);
            row.set("parallelism", 100.0);
            row
        };
        let mut meta = Meta::default();
        meta.columns.measures =
            ["wall_s", "n_events", "l_cp", "parallelism", "total_threads"].map(String::from).into();
        summarise(&runs.iter().map(run).collect::<Vec<_>>(), &meta)
    }

    #[test]
    fn ratios_follow_from_the_medians() {
        let runs = [
            ("sequential", 1, "ok", 8.0),
            ("x", 1, "ok", 6.0),
            ("y", 1, "ok", 4.0),
            ("x", 2, "ok", 1.0),
            ("x", 2, "ok", 50.0),
            ("x", 2, "ok", 2.0),
            ("hybrid", 1, "ok", 3.0),
        ];
        let row = &summary(&runs, 1000)[3];
        assert_eq!(
            RATIOS.map(|name| row.number(name).unwrap()),
            [4.0, 0.04, 2.0, 3.0, 2.0, 500.0, 8.0 / 6.0, 0.02, 2.0, 1.5]
        );
        assert_eq!(row.text("serial_wall_s"), "8");
        let hybrid = &summary(&runs, 1000)[4];
        assert_eq!(
            ["efficiency", "efficiency_per_thread"].map(|name| hybrid.number(name).unwrap()),
            [8.0 / 3.0, 4.0 / 3.0]
        );
        assert_eq!(
            row.key(&["speedup_low", "outliers", "flags"]),
            ["", "1", "outliers few-repeats"]
        );
    }

    #[test]
    fn ratios_are_undefined_without_events_a_baseline_or_the_right_answer() {
        for rows in [
            summary(&[("sequential", 1, "ok", 1.0), ("x", 2, "ok", 1.0)], 0),
            summary(&[("sequential", 1, "failed", 1.0), ("x", 2, "ok", 1.0)], 1000),
            summary(
                &[("sequential", 1, "ok", 1.0), ("x", 2, "ok", 1.0), ("x", 2, "mismatch", 1.0)],
                1000,
            ),
        ] {
            assert_eq!(rows[1].key(&["speedup", "pi", "efficiency"]), ["", "", ""]);
        }
    }
}
