//! The checks of time and memory. Growth trips the gate if it is past the threshold and real.

use super::findings::{Findings, Verdict};
use crate::analysis::comparison::{Comparison, holm};
use crate::analysis::matching::Pair;
use crate::analysis::noise::Noise;
use crate::base::{Row, as_change, median, significant};

/// The chance that unchanged code trips the gate anywhere, if its runs are independent.
const LEVEL: f64 = 0.05;
/// The same for pairs, which are judged again after each further one.
const PAIRED_LEVEL: f64 = 0.002;
/// The chance that pairs are cleared although they have grown by twice the threshold.
const PAIRED_MISS: f64 = 0.002;
/// A few stalls can look like a slowdown, so pairs that are to be measured on get at least so many.
const LEAST_PAIRS: usize = 6;
/// Pairs whose interval is narrower than this ratio have had no stall, and need no more.
const STEADY_INTERVAL: f64 = 1.01;
/// Each end of the 95% interval that is shown is passed with this chance.
const TAIL: f64 = 0.025;
/// A pass rules out twice the threshold, but need not rule out less than this beyond the threshold.
const LEAST_MARGIN: f64 = 0.05;
/// No drift of a machine is taken to explain a ratio above this.
const BEYOND_DRIFT: f64 = 1.45;
/// Allocators take memory in steps, so less growth than this is not counted.
const LEAST_GROWTH_BYTES: f64 = 4e6;

#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    Time,
    Memory,
}

pub struct Candidate<'a> {
    pub pair: &'a Pair<'a>,
    pub cost: Cost,
    old_median: f64,
    new_median: f64,
    repeats: usize,
    /// None with too few repeats.
    comparison: Option<Comparison>,
    /// The ratio of the least values, unless the runs were paired.
    least_ratio: Option<f64>,
    best_new_over_worst_old: f64,
}

impl<'a> Candidate<'a> {
    /// None if the baseline does not report the cost. If only the new side lacks it, the gate trips.
    pub fn new(pair: &'a Pair, cost: Cost) -> Option<Self> {
        let is_paired = pair.is_paired;
        let column = if cost == Cost::Time { "wall_s" } else { "peak_rss_bytes" };
        let value = |run: &&Row| run.number(column).filter(|&value| run.is_ok() && value > 0.0);
        let old: Vec<f64> = pair.old.iter().filter_map(value).collect();
        let new: Vec<f64> = pair.new.iter().filter_map(value).collect();
        let with_partner = |run: &&Row| {
            let partner = pair.new.iter().find(|other| other.get("repeat") == run.get("repeat"))?;
            Some([value(run)?, value(partner)?])
        };
        let comparison = if is_paired {
            Comparison::paired(&pair.old.iter().filter_map(with_partner).collect::<Vec<_>>())
        } else {
            Comparison::independent(&old, &new)
        };
        let least = |values: &[f64]| values.iter().copied().fold(f64::INFINITY, f64::min);
        Some(Self {
            pair,
            least_ratio: (!is_paired).then(|| least(&new) / least(&old)),
            best_new_over_worst_old: least(&new) / old.iter().copied().fold(0.0, f64::max),
            repeats: old.len().min(new.len()),
            old_median: median(old)?,
            new_median: median(new).unwrap_or(0.0),
            cost,
            comparison,
        })
    }

    /// That of the medians, if there are enough repeats to judge it.
    pub fn ratio(&self) -> Option<f64> {
        self.comparison.is_some().then_some(self.new_median / self.old_median)
    }

    fn judged(&self, test: Test, threshold: f64) -> Judged {
        let Some(comparison) = &self.comparison else { return self.without_comparison() };
        let limit = self.limit(threshold);
        let ratio = self.new_median / self.old_median;
        let seems_grown = test.finds_growth && ratio > limit;
        // A second estimate must agree: for two sweeps the best runs, and for pairs their ratios.
        let second_ratio = match self.least_ratio {
            Some(of_best_runs) => of_best_runs,
            None => comparison.ratio(),
        };
        let has_grown = seems_grown && second_ratio > limit;
        let is_cleared = self.is_cleared(comparison, limit);

        let mut detail = self.describe(comparison, ratio);
        let verdict = if has_grown || self.best_new_over_worst_old > limit.max(BEYOND_DRIFT) {
            Verdict::Tripped
        } else if seems_grown && !self.pair.is_paired {
            // A machine can be slow for a whole sweep, but seldom in every one of its runs.
            detail += "; but not in the best runs, so the machine may have drifted";
            Verdict::Unsure
        } else if ratio > limit || !is_cleared {
            detail += &format!("; too few repeats ({}) to tell at this noise", self.repeats);
            Verdict::Unsure
        } else {
            Verdict::Passed
        };

        let mut least_found = comparison.least_found(limit, test.strictest_level);
        if self.pair.is_paired && is_cleared {
            least_found = least_found.min(must_rule_out(limit));
        }
        // While more pairs can be had, a trip waits for the test to confirm it.
        let is_confirmed = has_grown && self.cannot_be_stalls(comparison);
        let is_settled = verdict == Verdict::Passed || is_confirmed;
        Judged { verdict, detail, least_found: Some(least_found), is_settled }
    }

    /// Whether the noise is too small to hide a growth well beyond the `limit`.
    fn is_cleared(&self, comparison: &Comparison, limit: f64) -> bool {
        if self.pair.is_paired {
            let [_, highest] = comparison.interval(PAIRED_MISS);
            comparison.ratio() <= limit && highest <= must_rule_out(limit)
        } else {
            let [_, highest] = comparison.interval(TAIL);
            highest <= must_rule_out(limit)
        }
    }

    fn cannot_be_stalls(&self, comparison: &Comparison) -> bool {
        let [low, high] = comparison.interval(TAIL);
        self.repeats >= LEAST_PAIRS
            || self.best_new_over_worst_old > BEYOND_DRIFT
            || high / low < STEADY_INTERVAL
    }

    /// The interval is that of the trimmed means, so it is widened to hold the medians' `ratio`.
    fn describe(&self, comparison: &Comparison, ratio: f64) -> String {
        let [low, high] = comparison.interval(TAIL);
        let from = as_change(low.min(ratio));
        let to = as_change(high.max(ratio));
        format!("{} ({from} to {to}); {}", as_change(ratio), self.medians())
    }

    /// Without a test the gate could never trip, so it must not pass either.
    fn without_comparison(&self) -> Judged {
        let has = self.repeats;
        let needs = Comparison::LEAST;
        let detail = if has == 0 {
            "the baseline reports it, but no new run does".into()
        } else {
            format!("{}; too few repeats to tell: {has}, and it takes {needs}", self.medians())
        };
        Judged { verdict: Verdict::Tripped, detail, least_found: None, is_settled: false }
    }

    /// The greatest ratio that is let through.
    fn limit(&self, threshold: f64) -> f64 {
        match self.cost {
            Cost::Time => 1.0 + threshold,
            Cost::Memory => 1.0 + threshold.max(LEAST_GROWTH_BYTES / self.old_median),
        }
    }

    fn medians(&self) -> String {
        let show = |value| match self.cost {
            Cost::Time => format!("{} s", significant(value, 4)),
            Cost::Memory => format!("{} MB", significant(value / 1e6, 4)),
        };
        format!("medians {} and {}", show(self.old_median), show(self.new_median))
    }
}

/// The ratio that a pass must rule out, if `limit` is the greatest that is let through.
fn must_rule_out(limit: f64) -> f64 {
    let threshold = limit - 1.0;
    limit + threshold.max(LEAST_MARGIN)
}

/// What the statistical test says of one candidate, with Holm's correction.
#[derive(Clone, Copy)]
struct Test {
    finds_growth: bool,
    /// The level that a lone slowdown among all the candidates has to reach.
    strictest_level: f64,
}

pub struct Judged {
    pub verdict: Verdict,
    detail: String,
    least_found: Option<f64>,
    /// Whether more runs are needless.
    pub is_settled: bool,
}

/// Judges all together, to share what they know of the noise and to allow for their number.
pub fn judge_together(candidates: &mut [Candidate], threshold: f64) -> Vec<Judged> {
    for cost in [Cost::Time, Cost::Memory] {
        // One side may be far noisier than the other, so each learns only from itself. Pairs have
        // one side only, which is their ratios.
        for side in 0..2 {
            let alike = candidates.iter_mut().filter(|each| each.cost == cost);
            let samples = alike.filter_map(|each| each.comparison.as_mut()?.samples.get_mut(side));
            let noises: Vec<&mut Noise> = samples.map(|sample| &mut sample.noise).collect();
            let shared = Noise::shared(&noises.iter().map(|noise| **noise).collect::<Vec<_>>());
            for noise in noises {
                *noise = noise.with(shared);
            }
        }
    }
    let level =
        if candidates.iter().any(|each| each.pair.is_paired) { PAIRED_LEVEL } else { LEVEL };
    let chances: Vec<f64> =
        candidates.iter().map(|each| each.comparison.as_ref().map_or(1.0, Comparison::p)).collect();
    let strictest_level = level / chances.len() as f64;
    let judged = |(each, finds_growth): (&Candidate, _)| {
        each.judged(Test { finds_growth, strictest_level }, threshold)
    };
    candidates.iter().zip(holm(&chances, level)).map(judged).collect()
}

pub fn check(mut candidates: Vec<Candidate>, findings: &mut Findings) {
    let all = judge_together(&mut candidates, findings.threshold);
    for (candidate, judged) in candidates.iter().zip(all) {
        let Judged { verdict, mut detail, least_found, .. } = judged;
        let is_time = candidate.cost == Cost::Time;
        if verdict != Verdict::Tripped
            && let Some(ratio) = least_found
        {
            detail += &format!("; {} could have been found", as_change(ratio));
            if is_time {
                findings.least_found.push(ratio);
            }
        }
        let check = if is_time { "time" } else { "memory" };
        findings.add(candidate.pair.experiment, &candidate.pair.label, check, verdict, &detail);
    }
}
