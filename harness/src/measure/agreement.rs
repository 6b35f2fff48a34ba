//! Whether a run gave the answer of the run that it is compared with.

use super::child::Problem;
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
    let (case, engine) = experiment.parts(configuration);
    let known = experiment.outputs.digest.as_ref().filter(|_| !row.text("digest").is_empty());
    if let Some(known) = known.filter(|known| **known != row.text("digest")) {
        row.set(CHECKED, "digest");
        return Err((
            "mismatch",
            format!("digest is {}, but the experiment's is {known}", row.text("digest")),
        ));
    }
    let Some(reference) = reference else {
        row.set(
            CHECKED,
            checked(row, known.is_some() || engine.backend.name() == BASELINE, &experiment.columns),
        );
        return Ok(());
    };
    let differs = |row: &Row, name: &str| {
        let who = match reference.text("backend") {
            backend if backend == BASELINE => backend,
            backend => format!("{backend} on {} workers", reference.text("workers"))
                .replace(" 1 workers", " one worker"),
        };
        format!("{name} is {}, but {who} gave {}", row.text(name), reference.text(name))
    };
    let tolerances = engine.backend.tolerances(case.workload.has_flows(), &engine.options);
    let mut causes = Vec::new();
    for &(name, share) in tolerances.iter().flatten() {
        let Some(off) = row.number(name).and_then(|own| share_off(name, own, reference)) else {
            continue;
        };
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
    let settings = experiment.columns.of_configuration();
    let is_other = known.is_some()
        || engine.backend.name() == BASELINE
        || reference.key(&settings) != row.key(&settings);
    row.set(CHECKED, checked(row, is_other, &experiment.columns));
    // An outside simulator that gives a digest claims the very same answer.
    let is_exact = |name: &&String| {
        tolerances.is_none() || !(row.text("digest").is_empty() || row.text(name).is_empty())
    };
    let mut exact = experiment.columns.answer.iter().filter(is_exact);
    let unequal =
        exact.find(|name| row.text(name) != reference.text(name)).map(|name| differs(row, name));
    unequal.or(causes.into_iter().next()).map_or(Ok(()), |cause| Err(("mismatch", cause)))
}
