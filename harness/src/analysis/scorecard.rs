//! What several experiments come to, in a few rows.

use statrs::statistics::Statistics;

use super::frame::grouped;
use super::summary::AGAINST;
use crate::base::Row;
use crate::experiment::SOURCE;
use crate::store::{CHECKED, Meta};

pub const SCORES: [&str; 6] =
    ["n_events", "events_per_s", "speedup", "self_speedup", "pi", "peak_rss_bytes"];
/// What makes an outside engine's scores comparable with the others.
pub const FURTHER_SCORES: [&str; 2] = ["pi_vs_best", AGAINST];
/// What says whose they are, and whether they count.
pub const SCORED: [&str; 5] = ["experiment", "engine", "workers", SOURCE, "correct"];

/// An experiment that is scored.
#[derive(Clone, Copy)]
pub struct Scored<'a> {
    pub name: &'a str,
    pub meta: &'a Meta,
    pub summary: &'a [Row],
}

impl Scored<'_> {
    pub fn has_known_digest(&self) -> bool {
        self.meta.experiment.outputs.digest.is_some()
    }
}

/// `yes` by the digest, `roughly` by counts within their tolerances, or else what stands in the way.
fn correct(rows: &[&Row]) -> &'static str {
    let any = |column: &str, text: &str| rows.iter().any(|row| row.text(column) == text);
    if any("status", "mismatch") {
        "NO"
    } else if any("status", "failed") {
        "failed"
    } else if any("status", "timeout") {
        "timeout"
    } else if any(CHECKED, "nothing") {
        "unchecked"
    } else if any(CHECKED, "counts") {
        "roughly"
    } else if any(CHECKED, "digest") {
        "yes"
    } else {
        "skipped"
    }
}

fn scores(Scored { name, meta, .. }: Scored, shown: &Row, judged: &[&Row]) -> Row {
    let mut row = Row::default();
    let correct = correct(judged);
    row.set("experiment", name);
    row.set("engine", &*meta.columns.variant(shown));
    row.set("correct", correct);
    for name in ["workers", SOURCE].into_iter().chain(SCORES).chain(FURTHER_SCORES) {
        row.set(name, shown.get(name).clone());
    }
    row
}

/// The fastest row of each experiment, with a verdict on all of its answers. A verdict that is
/// against another engine names that one.
pub fn overview(all: &[Scored]) -> Vec<Row> {
    let fastest = |&scored: &Scored| {
        let rate = |row: &&Row| row.number("events_per_s").unwrap_or(0.0);
        let best = scored.summary.iter().max_by(|a, b| rate(a).total_cmp(&rate(b)))?;
        let mut row = scores(scored, best, &scored.summary.iter().collect::<Vec<_>>());
        let verdict = row.text("correct");
        if correct(&[best]) != verdict
            && let Some(other) = scored.summary.iter().find(|row| correct(&[row]) == verdict)
        {
            row.set("correct", &*format!("{verdict} ({})", other.text("backend")));
        }
        Some(row)
    };
    all.iter().filter_map(fastest).collect()
}

/// For the experiments whose digests are known: each engine on its most workers, and then its geometric means.
pub fn scorecard(all: &[Scored]) -> Vec<Row> {
    let mut rows = Vec::new();
    for &scored @ Scored { meta, summary, .. } in
        all.iter().filter(|scored| scored.has_known_digest())
    {
        let mut engine = vec!["backend", SOURCE];
        engine.extend(meta.columns.swept_options.iter().map(String::as_str));
        for own in grouped(summary, &engine) {
            let most = own.iter().max_by_key(|row| row.number("workers").map(|count| count as u64));
            rows.extend(most.map(|most| scores(scored, most, &own)));
        }
    }
    let engines = grouped(&rows, &["engine", "workers", SOURCE]);
    let means: Vec<Row> = engines.iter().map(|own| mean(own)).collect();
    [rows, means].concat()
}

/// Over the experiments that the engine did not skip.
fn mean(all: &[&Row]) -> Row {
    let ran: Vec<&Row> =
        all.iter().copied().filter(|row| row.text("correct") != "skipped").collect();
    let right = ran.iter().filter(|row| row.text("correct") == "yes").count();
    let mut row = all[0].clone();
    match all.len() - ran.len() {
        0 => row.set("correct", &*format!("{right} of {}", ran.len())),
        skipped => row.set(
            "correct",
            &*format!("{right} of the {} that it ran; {skipped} skipped", ran.len()),
        ),
    }
    row.set("experiment", "geometric mean");
    let has_wrong_answer = ran.iter().any(|row| row.text("correct") == "NO");
    row.set(AGAINST, ran.first().map(|first| first.text(AGAINST)).as_deref());
    for name in SCORES.into_iter().chain(["pi_vs_best"]) {
        let values: Option<Vec<f64>> = ran.iter().map(|row| row.number(name)).collect();
        let mean = values.map(Statistics::geometric_mean);
        row.set(name, if has_wrong_answer { None } else { mean });
    }
    row
}
