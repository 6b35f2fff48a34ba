//! The checks that no noise can affect: whether a configuration ran, and what it computed.

use super::findings::{Findings, Verdict};
use crate::analysis::matching::Pair;
use crate::base::Row;
use crate::experiment::ANSWER;
use crate::store::Results;

/// Returns whether both sides have runs to compare. `instead` says what stands in a missing one's place.
pub fn check_status(pair: &Pair, instead: Option<String>, findings: &mut Findings) -> bool {
    let had = pair.old.iter().any(|run| run.is_ok());
    let has = pair.new.iter().any(|run| run.is_ok());
    let failure = pair.new.iter().find(|run| !run.is_ok() && run.text("status") != "skipped");
    let cause = |run: &Row| format!("{}: {}", run.text("status"), run.text("error"));
    let (verdict, detail) = match (failure, pair.new.first()) {
        (Some(run), _) => (Verdict::Tripped, cause(run)),
        _ if had && has => return true,
        (_, None) => {
            let instead = instead.map_or(String::new(), |text| format!("; the nearest has {text}"));
            (Verdict::Tripped, format!("the configuration is missing{instead}"))
        }
        (_, Some(run)) if had => {
            (Verdict::Tripped, format!("it ran in the baseline, but is now {}", cause(run)))
        }
        _ if has => (Verdict::Skipped, "the baseline has no run of it to compare with".into()),
        (_, Some(run)) => (Verdict::Skipped, cause(run)),
    };
    findings.add(pair.experiment, &pair.label, "status", verdict, &detail);
    false
}

pub fn check_answer(pair: &Pair, old: &Results, new: &Results, findings: &mut Findings) {
    let Some(expected) = pair.old.iter().find(|run| run.is_ok()) else { return };
    let runs: Vec<&Row> = pair.new.iter().copied().filter(|run| run.is_ok()).collect();
    let mut names =
        old.meta.columns.answer.iter().filter(|name| new.meta.columns.answer.contains(name));
    let Some(mut detail) = names.find_map(|name| change_of(name, expected, &runs)) else {
        findings.add(pair.experiment, &pair.label, "answer", Verdict::Passed, "the same");
        return;
    };
    for what in ["model", "workload"] {
        detail += &correction(what, expected, runs[0]).unwrap_or_default();
    }
    if let Some(path) = old.meta.changed_input(&new.meta) {
        detail += &format!("; {path} has changed too");
    }
    findings.add(pair.experiment, &pair.label, "answer", Verdict::Tripped, &detail);
}

fn change_of(name: &str, expected: &Row, runs: &[&Row]) -> Option<String> {
    let before = expected.text(name);
    // In pairs, the older program may lack a statistic that the experiment has a column for.
    if before.is_empty() && !ANSWER.contains(&name) {
        return None;
    }
    let now = runs.iter().map(|run| run.text(name)).find(|now| *now != before)?;
    Some(format!("{name} changed from {before} to {now}"))
}

/// Results that record no revision are of the first.
fn correction(what: &str, old: &Row, new: &Row) -> Option<String> {
    let column = format!("{what}_revision");
    let from = old.number(&column).unwrap_or(1.0);
    let to = new.number(&column).unwrap_or(1.0);
    if from == to {
        return None;
    }
    let name = new.text(what);
    let when = if to > from {
        "was corrected in this release"
    } else {
        "was corrected after this release"
    };
    Some(format!("; the {what} `{name}` {when} (revision {from} in the baseline, and {to} here)"))
}
