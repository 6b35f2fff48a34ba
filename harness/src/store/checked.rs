//! The column `checked`: what a run's answer was compared by.

use std::collections::HashSet;

use crate::base::{BASELINE, Row};
use crate::experiment::{Columns, deviation};

pub const CHECKED: &str = "checked";
pub const NOTHING: &str = "nothing";

pub fn checked(run: &Row, has_reference: bool, columns: &Columns) -> &'static str {
    let has_deviations = columns.compared.iter().any(|name| run.number(&deviation(name)).is_some());
    if has_reference && !run.text("digest").is_empty() {
        "digest"
    } else if has_reference && has_deviations {
        "counts"
    } else {
        NOTHING
    }
}

/// Fills in the column for runs that were stored without it.
pub fn add_checked(runs: &mut [Row], columns: &Columns) {
    let of_case = columns.of_case();
    let baselines = runs.iter().filter(|run| run.is_ok() && run.text("backend") == BASELINE);
    let cases: HashSet<_> = baselines.map(|run| run.key(&of_case)).collect();
    let has_answer = |run: &Row| run.is_ok() || run.text("status") == "mismatch";
    for run in runs.iter_mut().filter(|run| has_answer(run) && run.text(CHECKED).is_empty()) {
        run.set(CHECKED, checked(run, cases.contains(&run.key(&of_case)), columns));
    }
}
