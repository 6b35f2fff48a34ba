//! The checks that no noise can affect: whether a configuration ran, and what it computed.

use super::findings::{Findings, Verdict};
use crate::analysis::matching::Pair;
use crate::base::Row;
use crate::experiment::ANSWER;
use crate::store::Results;

/// Returns whether both sides have runs to compare. `instead` says what stands in a missing one's place.
pub fn check_status(pair: &Pair, instead: Option<String>, findings: &mut Findings) -> bool {
    let [had, has] = [&pair.old, &pair.new].map(|runs| runs.iter().any(|run| run.is_ok()));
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

pub fn check_answer(pair: &Pair, [old, new]: [&Results; 2], findings: &mut Findings) {
    let Some(expected) = pair.old.iter().find(|run| run.is_ok()) else { return };
    let names =
        old.meta.columns.answer.iter().filter(|name| new.meta.columns.answer.contains(name));
    let mut cells = names.flat_map(|name| {
        pair.new.iter().filter(|run| run.is_ok()).map(move |run| (name, run.text(name)))
    });
    // In pairs, the older program may lack a statistic that the experiment has a column for.
    let is_new = |name: &str| expected.text(name).is_empty() && !ANSWER.contains(&name);
    let (verdict, mut detail) =
        match cells.find(|(name, text)| *text != expected.text(name) && !is_new(name)) {
            Some((name, text)) => {
                (Verdict::Tripped, format!("{name} changed from {} to {text}", expected.text(name)))
            }
            None => (Verdict::Passed, "the same".into()),
        };
    if verdict == Verdict::Tripped {
        detail.extend(["model", "workload"].iter().filter_map(|what| {
            correction(what, expected, pair.new.iter().find(|run| run.is_ok())?)
        }));
    }
    let has_changed = |(path, sum): &(&String, &String)| {
        new.meta.inputs.get(*path).is_some_and(|now| now != *sum)
    };
    if let Some((path, _)) =
        old.meta.inputs.iter().find(has_changed).filter(|_| verdict == Verdict::Tripped)
    {
        detail += &format!("; {path} has changed too");
    }
    findings.add(pair.experiment, &pair.label, "answer", verdict, &detail);
}

/// Results that record no revision are of the first.
fn correction(what: &str, old: &Row, new: &Row) -> Option<String> {
    let [from, to] = [old, new].map(|run| run.number(&format!("{what}_revision")).unwrap_or(1.0));
    let name = new.text(what);
    let when = if to > from {
        "was corrected in this release"
    } else {
        "was corrected after this release"
    };
    (from != to).then(|| {
        format!("; the {what} `{name}` {when} (revision {from} in the baseline, and {to} here)")
    })
}
