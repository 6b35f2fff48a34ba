//! One result of a summary, with the settings down and the engines across.

use super::frame::{grouped, joined};
use super::summary::with_seeds_combined;
use crate::base::Row;
use crate::experiment::Columns;

/// What a pivot says of each setting, beside its cells.
pub const OF_THE_MODEL: [&str; 3] = ["n_events", "l_cp", "parallelism"];

pub struct Pivot {
    /// The columns that tell the settings apart.
    pub settings: Vec<String>,
    /// A row of each engine and worker count.
    pub engines: Vec<Row>,
    pub lines: Vec<Line>,
    pub has_combined_seeds: bool,
}

pub struct Line {
    /// A row with the setting, and with its counts by an engine that is exact.
    pub setting: Row,
    /// For each engine, its row here.
    pub cells: Vec<Option<Row>>,
}

impl Pivot {
    pub fn new(summary: &[Row], columns: &Columns) -> Self {
        let mut settings = columns.varying_params();
        if settings.is_empty() {
            settings.push("model");
        }
        let mut engine = vec!["backend"];
        engine.extend(columns.options.iter().map(String::as_str));
        let rows = with_seeds_combined(summary, columns);

        let same_setting = grouped(&rows, &settings);
        let firsts: Vec<&Row> =
            same_setting.iter().map(|rows| with_counts(rows, columns)).collect();
        let mut lines: Vec<Line> =
            firsts.iter().map(|&row| Line { setting: row.clone(), cells: Vec::new() }).collect();
        let mut engines = Vec::new();
        // An engine's worker counts stand together, even if some come only with a later setting.
        for variant in grouped(&rows, &engine) {
            for own in grouped(variant, &["workers"]) {
                for (line, cell) in lines.iter_mut().zip(joined(&firsts, &own, &settings)) {
                    line.cells.push(cell.cloned());
                }
                engines.push(own[0].clone());
            }
        }
        let settings = settings.into_iter().map(String::from).collect();
        Self { settings, engines, lines, has_combined_seeds: rows.len() < summary.len() }
    }
}

fn with_counts<'a>(rows: &[&'a Row], columns: &Columns) -> &'a Row {
    let counted = || rows.iter().copied().filter(|row| row.number("n_events").is_some());
    counted().find(|row| !columns.is_outside(row)).or(counted().next()).unwrap_or(rows[0])
}
