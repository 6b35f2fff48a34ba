//! Whether a run gave the baseline's answer.

use super::child::Problem;
use crate::experiment::{Configuration, Experiment};
use crate::registry::BASELINE;
use crate::row::Row;

pub fn check(
    row: &mut Row,
    baseline: Option<&Row>,
    experiment: &Experiment,
    _: &Configuration,
) -> Result<(), Problem> {
    let Some(baseline) = baseline else { return Ok(()) };
    match experiment.columns.answer.iter().find(|name| row.text(name) != baseline.text(name)) {
        Some(name) => Err((
            "mismatch",
            format!("{name} is {}, but {BASELINE} gave {}", row.text(name), baseline.text(name)),
        )),
        None => Ok(()),
    }
}
