//! The flows' completion times and slowdowns, by class of size.

use super::frame::grouped;
use super::summary::Table;
use crate::base::Row;
use crate::experiment::Columns;
use crate::store::{COMPLETION_TIMES, SLOWDOWNS};

/// There are two classes to each power of ten.
pub struct SizeClass {
    /// The median of its flows; in the first releases, the middle of the class.
    pub bytes: f64,
    /// The median and the 99th percentile.
    pub slowdowns: [f64; 2],
    /// The same. The first releases did not record these.
    pub times_s: Option<[f64; 2]>,
}

impl SizeClass {
    pub fn number(&self) -> i32 {
        (2.0 * self.bytes.log10()).floor() as i32
    }
}

/// Those that a run has recorded, as `bytes:median:p99` for each.
pub fn size_classes(run: &Row) -> Vec<SizeClass> {
    let triples = |column| -> Vec<[f64; 3]> {
        let triple = |class: &str| {
            let numbers = class.split(':').filter_map(|number| number.parse().ok());
            numbers
                .filter(|&number: &f64| number.is_normal() && number > 0.0)
                .collect::<Vec<_>>()
                .try_into()
                .ok()
        };
        run.text(column).split(' ').filter_map(triple).collect()
    };
    let times = triples(COMPLETION_TIMES);
    let class = |[bytes, slowdowns @ ..]: [f64; 3]| {
        let times_s = times.iter().find(|[own, ..]| *own == bytes).map(|&[_, times @ ..]| times);
        SizeClass { bytes, slowdowns, times_s }
    };
    triples(SLOWDOWNS).into_iter().map(class).collect()
}

/// A row for each answer and class; none without flows.
pub fn by_size(runs: &[Row], columns: &Columns) -> Option<Table> {
    const RESULTS: [&str; 5] =
        ["median_bytes", "fct_median_s", "fct_p99_s", "slowdown_median", "slowdown_p99"];
    let mut settings = columns.varying_params();
    settings.extend(["seed", "backend"].into_iter().chain(columns.source()));
    // simbench's own engines all give one answer.
    let mut answer = columns.of_case();
    answer.extend(["digest", SLOWDOWNS].into_iter().chain(columns.source()));
    let recorded = runs.iter().filter(|run| run.is_ok() && !run.text(SLOWDOWNS).is_empty());
    let mut rows = Vec::new();
    for run in grouped(recorded, &answer).into_iter().map(|alike| alike[0]) {
        for SizeClass { bytes, slowdowns, times_s } in size_classes(run) {
            let mut row = run.clone();
            row.set("median_bytes", bytes as u64);
            row.set("fct_median_s", times_s.map(|[median, _]| median));
            row.set("fct_p99_s", times_s.map(|[_, p99]| p99));
            row.set("slowdown_median", slowdowns[0]);
            row.set("slowdown_p99", slowdowns[1]);
            rows.push(row);
        }
    }
    let header = settings.into_iter().chain(RESULTS).map(String::from).collect();
    (!rows.is_empty()).then_some(Table { header, rows })
}
