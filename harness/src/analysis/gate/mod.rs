//! The gate: whether results have got worse.

mod answers;
mod costs;
mod expect;
mod findings;
mod history;
mod instructions;
mod scaling;
#[cfg(test)]
mod tests;

use crate::analysis::matching::{Pair, all_new, nearest, pairs};
use crate::base::Row;
use crate::store::Results;
use costs::{Candidate, Cost};

pub use expect::shortfalls;
pub use findings::{Finding, Findings, Verdict};
pub use history::{Change, changes};

#[derive(Clone, Copy, PartialEq)]
pub enum Check {
    Answer,
    Time,
    Memory,
    Instructions,
    Scaling,
    Expect,
}

/// With no `checks` named, all are made.
pub fn judge(
    baseline: &[Results],
    current: &[Results],
    checks: &[Check],
    mut findings: Findings,
) -> Findings {
    let wants = |check| checks.is_empty() || checks.contains(&check);
    let mut compared = Vec::new();
    let mut costs = Vec::new();
    if wants(Check::Time) {
        costs.push(Cost::Time);
    }
    if wants(Check::Memory) {
        costs.push(Cost::Memory);
    }
    for old in baseline {
        let Some(new) = current.iter().find(|new| new.name == old.name) else {
            findings.add(&old.name, "", "present", Verdict::Tripped, "the experiment is missing");
            continue;
        };
        check_whole(old, new, &mut findings);
        if !costs.is_empty() {
            findings.warn_of_differences(old, new);
        }
        if wants(Check::Scaling) {
            scaling::check(old, new, !checks.is_empty(), &mut findings);
        }
        let mut all = pairs(old, new, &[]);
        all.retain(|pair| findings.covers(pair));
        let added: Vec<&Row> =
            all.iter().filter(|pair| pair.old.is_empty()).map(|pair| pair.new[0]).collect();
        for pair in all {
            let instead = if pair.new.is_empty() {
                nearest(pair.old[0], &added, &old.meta.columns)
            } else {
                None
            };
            if !answers::check_status(&pair, instead, &mut findings) {
                continue;
            }
            if wants(Check::Answer) {
                answers::check_answer(&pair, old, new, &mut findings);
            }
            if wants(Check::Instructions) {
                instructions::check(&pair, &new.meta.columns, !checks.is_empty(), &mut findings);
            }
            compared.push(pair);
        }
    }
    for new in current.iter().filter(|new| baseline.iter().all(|old| old.name != new.name)) {
        let [_, folder] = &findings.folders;
        if new.meta.is_unfinished()
            && let Some(doubt) = new.meta.doubt(folder)
        {
            findings.add(&new.name, "", "whole", Verdict::Tripped, &doubt);
        }
        for pair in &all_new(new) {
            _ = answers::check_status(pair, None, &mut findings);
        }
    }
    costs::check(candidates(&compared, &costs), &mut findings);
    if wants(Check::Expect) {
        for new in current {
            expect::check(new, &mut findings);
        }
    }
    findings
}

/// A baseline may be older than the rest of its folder, but what is judged may not.
fn check_whole(old: &Results, new: &Results, findings: &mut Findings) {
    let [baseline, current] = findings.folders.clone();
    if let Some(doubt) = old.meta.doubt(&baseline) {
        if old.meta.is_unfinished() {
            findings.add(&new.name, "", "whole", Verdict::Tripped, &doubt);
        } else {
            findings.warnings.add(format!("{}: {doubt}", old.name));
        }
    }
    if let Some(doubt) = new.meta.doubt(&current) {
        findings.add(&new.name, "", "whole", Verdict::Tripped, &doubt);
    }
}

fn candidates<'a>(pairs: &'a [Pair], costs: &[Cost]) -> Vec<Candidate<'a>> {
    pairs
        .iter()
        .flat_map(|pair| costs.iter().filter_map(move |&cost| Candidate::new(pair, cost)))
        .collect()
}

/// The configurations whose time more runs could settle: each one's experiment, and a run of it.
pub fn suspects(experiments: &[[&Results; 2]], findings: &Findings) -> Vec<(String, Row)> {
    let mut all: Vec<Pair> =
        experiments.iter().flat_map(|[old, new]| pairs(old, new, &[])).collect();
    all.retain(|pair| {
        findings.covers(pair)
            && !pair.new.is_empty()
            && pair.old.iter().chain(&pair.new).all(|run| run.is_ok())
    });
    let mut candidates = candidates(&all, &[Cost::Time, Cost::Memory]);
    let judged = costs::judge_together(&mut candidates, findings.threshold);
    let open = candidates
        .iter()
        .zip(judged)
        .filter(|(each, judged)| each.cost == Cost::Time && !judged.is_settled);
    open.map(|(each, _)| (each.pair.experiment.into(), each.pair.new[0].clone())).collect()
}
