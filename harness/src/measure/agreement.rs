//! Whether a run gave the answer of the run that it is compared with.

use simbench_kernel::Tolerance;

use super::problem::{Problem, Status};
use crate::base::{BASELINE, Row};
use crate::experiment::{Configuration, Experiment, deviation, tolerance};
use crate::store::{CHECKED, checked};

/// Counts that can be few, and then are a matter of chance. Their deviation is a share of at least
/// `LEAST_RARE` of the packets that were sent.
const RARE: [&str; 3] = ["drops", "retransmits", "marks"];
const LEAST_RARE: f64 = 0.02;
/// One flow that ends just in time must not be a large share of the flows.
const LEAST_FLOWS: f64 = 10.0;

/// The share by which a result is above that of the reference.
fn share_off(name: &str, own: f64, reference: &Row) -> Option<f64> {
    let expected = reference.number(name)?;
    let least = match name {
        _ if RARE.contains(&name) => {
            (LEAST_RARE * reference.number("sends").unwrap_or(0.0)).max(1.0)
        }
        "flows_finished" => LEAST_FLOWS,
        _ if expected == 0.0 => 1.0,
        _ => 0.0,
    };
    Some((own - expected) / expected.max(least))
}

/// Records what the row was compared by, and for an outside simulator how far each result is off.
pub fn check(
    row: &mut Row,
    reference: Option<&Row>,
    experiment: &Experiment,
    configuration: &Configuration,
) -> Result<(), Problem> {
    let case = experiment.case(configuration);
    let engine = experiment.engine(configuration);
    let digest = row.text("digest");
    let known = if digest.is_empty() { None } else { experiment.outputs.digest.as_ref() };
    if let Some(known) = known
        && *known != digest
    {
        row.set(CHECKED, "digest");
        return Err(Status::Mismatch
            .because(format!("digest is {digest}, but the experiment's is {known}")));
    }
    let is_vouched_for = known.is_some() || engine.backend.name() == BASELINE;
    let Some(reference) = reference else {
        row.set(CHECKED, checked(row, is_vouched_for, &experiment.columns));
        return Ok(());
    };

    let tolerances = engine.backend.tolerances(case.workload.has_flows(), &engine.options);
    let beyond_tolerance =
        record_deviations(row, reference, tolerances.as_deref().unwrap_or_default());
    // A run that agrees with an earlier repeat of itself has shown nothing.
    let settings = experiment.columns.of_configuration();
    let is_of_another = reference.key(&settings) != row.key(&settings);
    row.set(CHECKED, checked(row, is_vouched_for || is_of_another, &experiment.columns));

    for name in &experiment.columns.answer {
        // An outside simulator that gives a digest claims the very same answer, in all that it reports.
        let is_claimed = !digest.is_empty() && !row.text(name).is_empty();
        if (tolerances.is_none() || is_claimed) && row.text(name) != reference.text(name) {
            return Err(Status::Mismatch.because(difference(row, reference, name)));
        }
    }
    match beyond_tolerance {
        Some(cause) => Err(Status::Mismatch.because(cause)),
        None => Ok(()),
    }
}

/// Returns what is wrong with the first result that is off by more than it may be.
fn record_deviations(row: &mut Row, reference: &Row, tolerances: &[Tolerance]) -> Option<String> {
    let mut first_cause = None;
    for &(name, share) in tolerances {
        let Some(off) = row.number(name).and_then(|own| share_off(name, own, reference)) else {
            continue;
        };
        row.set(&deviation(name), off);
        row.set(&tolerance(name), share);
        if off.abs() > share && first_cause.is_none() {
            let difference = difference(row, reference, name);
            first_cause = Some(format!("{difference}, and the `tolerance` is {}%", 100.0 * share));
        }
    }
    first_cause
}

fn difference(row: &Row, reference: &Row, name: &str) -> String {
    let backend = reference.text("backend");
    let who = match &*reference.text("workers") {
        _ if backend == BASELINE => backend,
        "1" => format!("{backend} on one worker"),
        workers => format!("{backend} on {workers} workers"),
    };
    format!("{name} is {}, but {who} gave {}", row.text(name), reference.text(name))
}
