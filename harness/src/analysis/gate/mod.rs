//! The gate: whether results have got worse.

mod answers;
mod costs;
mod expect;
mod findings;
mod matching;

use crate::store::Results;
use costs::{Candidate, Cost};
pub use expect::shortfalls;
pub use findings::{Finding, Findings, Verdict};

#[derive(Clone, Copy, PartialEq)]
pub enum Check {
    Answer,
    Time,
    Memory,
    Expect,
}

pub fn judge(
    baseline: &[Results],
    current: &[Results],
    checks: &[Check],
    mut findings: Findings,
) -> Findings {
    let mut candidates = Vec::new();
    let costs = [(Check::Time, Cost::Time), (Check::Memory, Cost::Memory)];
    let costs: Vec<Cost> =
        costs.iter().filter(|cost| checks.contains(&cost.0)).map(|cost| cost.1).collect();
    for old in baseline {
        let Some(new) = current.iter().find(|new| new.name == old.name) else {
            findings.add(&old.name, "", "present", Verdict::Tripped, "the experiment is missing");
            continue;
        };
        if !costs.is_empty() {
            findings.warn_of_differences(old, new);
        }
        let is_paired = old.meta.paired.is_some() && old.meta.paired == new.meta.paired;
        for pair in matching::pairs(old, new) {
            if !answers::check_status(&pair, &mut findings) {
                continue;
            }
            if checks.contains(&Check::Answer) {
                answers::check_answer(&pair, [old, new], &mut findings);
            }
            candidates
                .extend(costs.iter().filter_map(|&cost| Candidate::new(&pair, cost, is_paired)));
        }
    }
    for new in current.iter().filter(|new| baseline.iter().all(|old| old.name != new.name)) {
        matching::all_new(new)
            .iter()
            .for_each(|pair| _ = answers::check_status(pair, &mut findings));
    }
    costs::judge_together(&candidates, &mut findings);
    current
        .iter()
        .filter(|_| checks.contains(&Check::Expect))
        .for_each(|new| expect::check(new, &mut findings));
    findings
}
