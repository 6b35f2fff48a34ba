//! The medians of each configuration's repeats.

use simbench_kernel::Measure;

use crate::analysis::frame::Frame;
use crate::base::{Estimate, Row, outliers};
use crate::experiment::{WAITING, deviation, tolerance};
use crate::store::{CHECKED, Meta, NOTHING, flags};

pub struct Measured {
    pub row: Row,
    /// A run without events has a time, but no speed, and so none of this.
    pub wall: Option<Estimate>,
}

pub fn combined(runs: &[Row], meta: &Meta) -> Vec<Measured> {
    let runs: Vec<&Row> = runs.iter().collect();
    let if_ok = |value: &dyn Fn(&Row) -> Option<f64>| -> Vec<_> {
        runs.iter().map(|run| if run.is_ok() { value(run) } else { None }).collect()
    };
    let mut frame = Frame::new(&runs, &meta.columns.of_configuration());
    let mut names = meta.columns.measures.clone();
    for name in &names {
        frame = frame.with(name, if_ok(&|run| run.number(name)));
    }
    frame = frame.with(WAITING, if_ok(&Row::waiting_share));
    names.push(WAITING.into());

    let combine = |(places, medians): (Vec<usize>, Row)| {
        let repeats: Vec<&Row> = places.into_iter().map(|place| runs[place]).collect();
        combine(&repeats, &medians, meta)
    };
    frame.groups().into_iter().zip(frame.medians(&names)).map(combine).collect()
}

/// The `medians` are of the repeats that succeeded. An engine that once gave a wrong answer gets none.
fn combine(repeats: &[&Row], medians: &Row, meta: &Meta) -> Measured {
    let mut row = verdict(repeats, meta);
    let is_wrong = row.text("status") == "mismatch";
    let good: Vec<&Row> = repeats.iter().copied().filter(|run| run.is_ok() && !is_wrong).collect();
    row.set("runs", good.len() as u64);
    let Some(first) = good.first() else { return Measured { row, wall: None } };
    for name in &meta.columns.measures {
        let is_count = !name.ends_with("_s")
            && good.iter().all(|run| matches!(run.get(name), Measure::Count(_)));
        match medians.number(name) {
            Some(median) if is_count => row.set(name, median.round() as u64),
            Some(median) => row.set(name, median),
            None => row.set(name, first.get(name).clone()),
        }
    }
    let policy = &meta.experiment.policy;
    let walls: Vec<f64> = good.iter().filter_map(|run| run.number("wall_s")).collect();
    row.set(WAITING, medians.number(WAITING));
    row.set("outliers", outliers(&walls) as u64);
    let wall = Estimate::of_repeats(walls, policy.precision.is_some());
    row.set_estimate("wall_s", wall);
    row.set("flags", &*flags::of_configuration(&row, &good, policy));
    let wall = wall.filter(|wall| row.number("n_events") != Some(0.0) && wall.value > 0.0);
    Measured { row, wall }
}

/// What was run, how its worst repeat went, and what its answer was compared by.
fn verdict(repeats: &[&Row], meta: &Meta) -> Row {
    let first_of = |column: &str, worst_first: &[&'static str]| {
        worst_first.iter().copied().find(|&word| repeats.iter().any(|run| run.text(column) == word))
    };
    let mut row = Row::default();
    row.set(
        "status",
        first_of("status", &["mismatch", "failed", "timeout", "skipped"]).unwrap_or("ok"),
    );
    for name in meta.columns.of_configuration() {
        row.set(name, repeats[0].get(name).clone());
    }
    // How far a simulator was off is worth seeing above all when it was too far.
    for name in meta.columns.compared.iter().flat_map(|name| [deviation(name), tolerance(name)]) {
        row.set(&name, repeats.iter().find_map(|run| run.number(&name)));
    }
    row.set(CHECKED, first_of(CHECKED, &[NOTHING, "counts", "digest"]));
    row
}
