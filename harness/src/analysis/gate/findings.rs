//! What the gate has found.

use simbench_kernel::Notes;

use crate::analysis::matching::Pair;
use crate::store::{Results, flags};

/// Worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Tripped,
    /// The noise allows neither a pass nor a trip.
    Unsure,
    Skipped,
    Passed,
}

pub struct Finding {
    pub experiment: String,
    pub configuration: String,
    pub check: String,
    pub verdict: Verdict,
    pub detail: String,
}

pub struct Findings {
    /// For time and memory.
    pub threshold: f64,
    pub instruction_threshold: f64,
    pub scaling_threshold: f64,
    /// For each time that did not trip, the least ratio that would have.
    pub least_found: Vec<f64>,
    is_strict: bool,
    /// The one engine that is judged, if not all are.
    pub only_engine: Option<String>,
    /// What to call the baseline and the current results.
    pub folders: [String; 2],
    pub all: Vec<Finding>,
    pub warnings: Notes,
}

impl Findings {
    /// Without a threshold, each check has its usual one.
    pub fn new(threshold: Option<f64>, is_strict: bool) -> Self {
        Self {
            threshold: threshold.unwrap_or(0.1),
            instruction_threshold: threshold.unwrap_or(0.01),
            scaling_threshold: threshold.unwrap_or(0.03),
            least_found: Vec::new(),
            is_strict,
            only_engine: None,
            folders: Default::default(),
            all: Vec::new(),
            warnings: Notes::default(),
        }
    }

    pub fn add(
        &mut self,
        experiment: &str,
        configuration: &str,
        check: &str,
        verdict: Verdict,
        detail: &str,
    ) {
        let verdict =
            if self.is_strict && verdict == Verdict::Unsure { Verdict::Tripped } else { verdict };
        let experiment = experiment.replace(char::is_control, " ");
        let configuration = configuration.replace(char::is_control, " ");
        let check = check.replace(char::is_control, " ");
        let detail = detail.replace(char::is_control, " ");
        self.all.push(Finding { experiment, configuration, check, verdict, detail });
    }

    pub fn covers(&self, pair: &Pair) -> bool {
        let is_of = |name: &str| {
            pair.old
                .iter()
                .chain(&pair.new)
                .any(|run| run.text("backend").eq_ignore_ascii_case(name))
        };
        self.only_engine.as_deref().is_none_or(is_of)
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.all.iter().filter(|finding| finding.verdict == verdict).count()
    }

    /// A gate that could check nothing does not pass.
    pub fn trips(&self) -> bool {
        self.count(Verdict::Tripped) > 0 || self.count(Verdict::Skipped) == self.all.len()
    }

    /// Warns of what makes times hard to compare.
    pub fn warn_of_differences(&mut self, old: &Results, new: &Results) {
        if let Some(difference) = old.meta.machine.difference(&new.meta.machine) {
            self.warnings.add(format!("the machines differ, so times may too: {difference}"));
        }
        for (side, results) in [("baseline", old), ("current", new)] {
            if results.meta.build.debug {
                self.warnings.add(format!("the {side} results are of a debug build"));
            }
            let busy = results.runs.iter().filter(|run| flags::has(run, "busy")).count();
            if 4 * busy > results.runs.len() {
                self.warnings
                    .add(format!("{}: the machine was busy during the {side} sweep", results.name));
            }
        }
    }
}
