//! Whether a run gave the baseline's answer.

use super::child::Problem;
use crate::base::{BASELINE, Row};
use crate::experiment::{Configuration, Experiment, deviation, tolerance};

/// For an outside simulator, also records how far each result is off.
pub fn check(
    row: &mut Row,
    baseline: Option<&Row>,
    experiment: &Experiment,
    configuration: &Configuration,
) -> Result<(), Problem> {
    let (Some(baseline), (case, engine)) = (baseline, experiment.parts(configuration)) else {
        return Ok(());
    };
    let differs = |row: &Row, name: &str| {
        format!("{name} is {}, but {BASELINE} gave {}", row.text(name), baseline.text(name))
    };
    let tolerances = engine.backend.tolerances(case.workload.has_flows(), &engine.options);
    let mut causes = Vec::new();
    for &(name, share) in tolerances.iter().flatten() {
        let Some((own, expected)) = row.number(name).zip(baseline.number(name)) else { continue };
        let off = if own == expected { 0.0 } else { own / expected - 1.0 };
        row.set(&deviation(name), off);
        row.set(&tolerance(name), share);
        if off.abs() > share {
            causes.push(format!(
                "{}, and the `tolerance` is {}%",
                differs(row, name),
                100.0 * share
            ));
        }
    }
    // An outside simulator that gives a digest claims the very same answer.
    let is_exact = |name: &&String| {
        tolerances.is_none() || !(row.text("digest").is_empty() || row.text(name).is_empty())
    };
    let mut exact = experiment.columns.answer.iter().filter(is_exact);
    let unequal =
        exact.find(|name| row.text(name) != baseline.text(name)).map(|name| differs(row, name));
    unequal.or(causes.into_iter().next()).map_or(Ok(()), |cause| Err(("mismatch", cause)))
}
