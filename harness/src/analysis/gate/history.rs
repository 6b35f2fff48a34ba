//! Where along a row of folders, such as those of successive commits, a time or an answer changed.

use std::collections::HashSet;

use super::costs::{Candidate, Cost, judge_together};
use super::findings::Verdict;
use crate::analysis::matching::{Pair, pairs};
use crate::base::{Row, as_change};
use crate::experiment::{ANSWER, ENGINE_COMMIT};
use crate::store::{Results, flags};

/// A smaller change of time is not named.
const THRESHOLD: f64 = 0.1;

pub struct Change {
    /// The first folder that has it.
    pub source: String,
    pub commit: Option<String>,
    pub configuration: String,
    /// `time`, `answer` or `status`.
    pub kind: &'static str,
    pub detail: String,
}

/// A configuration in one folder, against the same in an earlier one.
struct Step<'a> {
    source: &'a str,
    earlier: &'a Results,
    results: &'a Results,
    forwards: Pair<'a>,
    backwards: Pair<'a>,
}

/// The settings that are `ignored` may differ. The changes are in the order of the folders.
pub fn changes(sides: &[(&str, &Results)], ignored: &[&str]) -> Vec<Change> {
    let mut changes = Vec::new();
    for step in steps(sides, ignored, |_| true) {
        changes.extend(changed_status(&step.forwards).map(|detail| step.change("status", detail)));
    }
    for step in steps(sides, ignored, has_answer) {
        changes.extend(changed_answer(&step.forwards).map(|detail| step.change("answer", detail)));
    }
    changes.extend(changed_times(&steps(sides, ignored, Row::is_ok)));
    changes.sort_by_key(|change| sides.iter().position(|(source, _)| *source == change.source));
    changes
}

/// Sets each configuration that has a run which `counts` against the last folder where it had one.
/// So a commit that is broken does not hide what has changed across it.
fn steps<'a>(
    sides: &[(&'a str, &'a Results)],
    ignored: &[&str],
    counts: fn(&Row) -> bool,
) -> Vec<Step<'a>> {
    let has_such_a_run = |runs: &[&Row]| runs.iter().any(|run| counts(run));
    let mut steps = Vec::new();
    for (place, &(source, results)) in sides.iter().enumerate() {
        let label = |run: &Row| results.meta.columns.label(run);
        let mut unmatched: HashSet<String> =
            results.runs.iter().filter(|run| counts(run)).map(label).collect();
        for &(_, earlier) in sides[..place].iter().rev() {
            if unmatched.is_empty() {
                break;
            }
            for forwards in pairs(earlier, results, ignored) {
                if has_such_a_run(&forwards.old)
                    && has_such_a_run(&forwards.new)
                    && unmatched.remove(&label(forwards.new[0]))
                {
                    let mut backwards = forwards.clone();
                    std::mem::swap(&mut backwards.old, &mut backwards.new);
                    steps.push(Step { source, earlier, results, forwards, backwards });
                }
            }
        }
    }
    steps
}

/// A time has changed if the gate would trip on it in either direction, with all steps judged together.
fn changed_times(steps: &[Step]) -> Vec<Change> {
    let steps: Vec<&Step> = steps.iter().filter(|step| !step.is_only_noise()).collect();
    let directions = steps.iter().flat_map(|step| [&step.forwards, &step.backwards]);
    let mut candidates: Vec<_> =
        directions.filter_map(|pair| Candidate::new(pair, Cost::Time)).collect();
    let verdicts = judge_together(&mut candidates, THRESHOLD);
    let growth = |pair: &Pair| {
        let place = candidates.iter().position(|candidate| std::ptr::eq(candidate.pair, pair))?;
        if verdicts[place].verdict == Verdict::Tripped { candidates[place].ratio() } else { None }
    };
    let change = |step: &&Step| {
        let ratio = growth(&step.forwards).or(growth(&step.backwards).map(f64::recip))?;
        Some(step.change("time", as_change(ratio)))
    };
    steps.iter().filter_map(change).collect()
}

impl Step<'_> {
    fn is_outside(&self) -> bool {
        self.results.meta.columns.is_outside(self.forwards.new[0])
    }

    /// The baseline beside a user's engine is often too short to time, and is the same program in
    /// every folder.
    fn is_only_noise(&self) -> bool {
        let mut runs = self.forwards.old.iter().chain(&self.forwards.new);
        !self.is_outside()
            && self.earlier.meta.build.checksum == self.results.meta.build.checksum
            && runs.all(|run| flags::is_short(run))
    }

    fn change(&self, kind: &'static str, detail: String) -> Change {
        let commit = if self.is_outside() {
            Some(self.forwards.new[0].text(ENGINE_COMMIT)).filter(|commit| !commit.is_empty())
        } else {
            let own = self.results.meta.build.commit.clone();
            own.filter(|own| Some(own) != self.earlier.meta.build.commit.as_ref())
        };
        let configuration = self.forwards.label.clone();
        Change { source: self.source.into(), commit, configuration, kind, detail }
    }
}

/// A run that disagrees with `sequential` has an answer too.
fn has_answer(run: &Row) -> bool {
    run.is_ok() || run.text("status") == "mismatch"
}

/// Only where it has stopped giving an answer, or has begun to.
fn changed_status(pair: &Pair) -> Option<String> {
    let gives_answer = |runs: &[&Row]| runs.iter().any(|run| has_answer(run));
    (gives_answer(&pair.old) != gives_answer(&pair.new))
        .then(|| format!("from {} to {}", pair.old[0].text("status"), pair.new[0].text("status")))
}

fn changed_answer(pair: &Pair) -> Option<String> {
    let first =
        |runs: &[&Row], name| runs.iter().map(|run| run.text(name)).find(|text| !text.is_empty());
    ANSWER.into_iter().find_map(|name| {
        let old = first(&pair.old, name)?;
        let new = first(&pair.new, name)?;
        (old != new).then(|| format!("{name} from {old} to {new}"))
    })
}
