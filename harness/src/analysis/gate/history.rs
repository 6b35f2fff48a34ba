//! Where along a row of folders, such as those of successive commits, a time or an answer changed.

use super::costs::{Candidate, Cost, judge_together};
use super::findings::Verdict;
use crate::analysis::matching::{Pair, pairs};
use crate::base::{Row, as_change};
use crate::experiment::{ANSWER, ENGINE_COMMIT};
use crate::store::Results;

/// A smaller change of time is not named.
const THRESHOLD: f64 = 0.1;

pub struct Change {
    /// The first folder that has it.
    pub source: String,
    pub commit: Option<String>,
    pub configuration: String,
    /// `time` or `answer`.
    pub kind: &'static str,
    pub detail: String,
}

/// A configuration in one folder, against the same in the folder before.
struct Step<'a> {
    source: &'a str,
    results: &'a Results,
    forwards: Pair<'a>,
    backwards: Pair<'a>,
}

/// The settings that are `ignored` may differ. A time has changed if the gate would trip on it in
/// either direction, with all steps judged together.
pub fn changes(sides: &[(&str, &Results)], ignored: &[&str]) -> Vec<Change> {
    let mut steps = Vec::new();
    for [(_, before), (source, results)] in sides.array_windows() {
        for forwards in pairs(before, results, ignored) {
            let backwards =
                Pair { old: forwards.new.clone(), new: forwards.old.clone(), ..forwards.clone() };
            steps.push(Step { source, results, forwards, backwards });
        }
    }
    let directions = steps.iter().flat_map(|step| [&step.forwards, &step.backwards]);
    let mut candidates: Vec<_> =
        directions.filter_map(|pair| Candidate::new(pair, Cost::Time)).collect();
    let verdicts = judge_together(&mut candidates, THRESHOLD);
    let growth = |pair: &Pair| {
        let place = candidates.iter().position(|candidate| std::ptr::eq(candidate.pair, pair))?;
        if verdicts[place].verdict == Verdict::Tripped { candidates[place].ratio() } else { None }
    };

    let mut changes = Vec::new();
    for step in &steps {
        if let Some(detail) = changed_answer(&step.forwards) {
            changes.push(step.change("answer", detail));
        }
        if let Some(ratio) = growth(&step.forwards).or(growth(&step.backwards).map(f64::recip)) {
            changes.push(step.change("time", as_change(ratio)));
        }
    }
    changes
}

impl Step<'_> {
    fn change(&self, kind: &'static str, detail: String) -> Change {
        let run = self.forwards.new[0];
        let commit = if self.results.meta.columns.is_outside(run) {
            Some(run.text(ENGINE_COMMIT)).filter(|commit| !commit.is_empty())
        } else {
            self.results.meta.build.commit.clone()
        };
        let configuration = self.forwards.label.clone();
        Change { source: self.source.into(), commit, configuration, kind, detail }
    }
}

/// A run that disagrees with `sequential` has an answer too.
fn changed_answer(pair: &Pair) -> Option<String> {
    let first =
        |runs: &[&Row], name| runs.iter().map(|run| run.text(name)).find(|text| !text.is_empty());
    ANSWER.into_iter().find_map(|name| {
        let old = first(&pair.old, name)?;
        let new = first(&pair.new, name)?;
        (old != new).then(|| format!("{name} from {old} to {new}"))
    })
}
