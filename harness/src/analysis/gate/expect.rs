//! The expectations of an experiment file, which need no second set of results.

use super::findings::{Finding, Findings, Verdict};
use crate::analysis::summary::summarise;
use crate::base::{Estimate, significant};
use crate::experiment::Expectation;
use crate::store::Results;

pub fn check(Results { name, meta, runs, forecasts }: &Results, findings: &mut Findings) {
    let expectations = &meta.experiment.outputs.expect;
    let summary = if expectations.is_empty() { Vec::new() } else { summarise(runs, meta) };
    for expectation @ Expectation { metric, at_least, at_most, only } in expectations {
        let mut bounds = Vec::new();
        if let Some(least) = at_least {
            bounds.push(format!("at least {least}"));
        }
        if let Some(most) = at_most {
            bounds.push(format!("at most {most}"));
        }
        let check = format!("{metric} {}", bounds.join(" and "));
        let of_its_kind = if metric.starts_with("forecast_") { forecasts } else { &summary };
        let rows: Vec<_> = of_its_kind.iter().filter(|row| only.matches(row)).collect();
        if rows.is_empty() {
            findings.add(name, "", &check, Verdict::Tripped, "no run matches its `where`");
        }
        for row in rows {
            let (verdict, detail) = match row.estimate(metric) {
                Some(estimate) => judge(estimate, expectation),
                None if row.text("status") == "skipped" => {
                    (Verdict::Skipped, "it was skipped".into())
                }
                None => (Verdict::Tripped, format!("it has no {metric}")),
            };
            findings.add(name, &meta.columns.label(row), &check, verdict, &detail);
        }
    }
}

/// It trips only if the whole interval is out of bounds.
fn judge(Estimate { value, interval }: Estimate, expectation: &Expectation) -> (Verdict, String) {
    let least = expectation.at_least.unwrap_or(f64::MIN);
    let most = expectation.at_most.unwrap_or(f64::MAX);
    let [low, high] = interval.unwrap_or([value; 2]);
    let shown = significant(value, 3);
    let from = significant(low, 3);
    let to = significant(high, 3);
    let detail = if low < high {
        format!("it is {shown} ({from} to {to})")
    } else {
        format!("it is {shown}")
    };
    if high < least || low > most {
        (Verdict::Tripped, detail)
    } else if value < least || value > most {
        (Verdict::Unsure, detail + "; too few repeats to tell")
    } else {
        (Verdict::Passed, detail)
    }
}

/// An expectation that is not met.
pub struct Shortfall {
    pub description: String,
    pub is_sure: bool,
}

pub fn shortfalls(results: &Results) -> Vec<Shortfall> {
    let mut findings = Findings::new(None, false);
    check(results, &mut findings);
    findings.all.retain(|finding| finding.verdict <= Verdict::Unsure);
    let shortfall = |Finding { configuration, check, verdict, detail, .. }| {
        let mut description = format!("expected {check}, but {detail}");
        if !configuration.is_empty() {
            description = format!("{configuration}: {description}");
        }
        Shortfall { description, is_sure: verdict == Verdict::Tripped }
    };
    findings.all.into_iter().map(shortfall).collect()
}
