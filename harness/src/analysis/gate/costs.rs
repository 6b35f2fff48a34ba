//! The checks of time and memory. Growth trips the gate if it is past the threshold and real.

use super::findings::{Findings, Verdict};
use super::matching::Pair;
use crate::analysis::comparison::{Comparison, holm};
use crate::base::{Row, median, show_bytes, significant};

/// The chance that unchanged code trips the gate anywhere, if its runs are independent.
const LEVEL: f64 = 0.05;
/// No drift of a machine is taken to explain a ratio above this.
const BEYOND_DRIFT: f64 = 1.45;
/// Allocators take memory in steps, so less growth than this is not counted.
const LEAST_GROWTH_BYTES: f64 = 4e6;

#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    Time,
    Memory,
}

pub struct Candidate {
    experiment: String,
    label: String,
    cost: Cost,
    medians: [f64; 2],
    repeats: usize,
    /// None with too few repeats.
    comparison: Option<Comparison>,
    /// The ratio of the least values, unless the runs were paired.
    least_ratio: Option<f64>,
    /// The best current run over the worst of the baseline.
    gap: f64,
}

impl Candidate {
    /// None if the baseline does not report the cost. What the other side lacks has too few repeats.
    pub fn new(pair: &Pair, cost: Cost, is_paired: bool) -> Option<Self> {
        let column = if cost == Cost::Time { "wall_s" } else { "peak_rss_bytes" };
        let value = |run: &&Row| run.number(column).filter(|&value| run.is_ok() && value > 0.0);
        let [old, new] =
            [&pair.old, &pair.new].map(|runs| runs.iter().filter_map(value).collect::<Vec<_>>());
        let with_partner = |run: &&Row| {
            let partner = pair.new.iter().find(|other| other.get("repeat") == run.get("repeat"))?;
            Some([value(run)?, value(partner)?])
        };
        let comparison = match is_paired {
            true => {
                Comparison::paired(&pair.old.iter().filter_map(with_partner).collect::<Vec<_>>())
            }
            false => Comparison::independent(&old, &new),
        };
        let least = |values: &[f64]| values.iter().copied().fold(f64::INFINITY, f64::min);
        Some(Self {
            experiment: pair.experiment.into(),
            label: pair.label.clone(),
            least_ratio: (!is_paired).then(|| least(&new) / least(&old)),
            gap: least(&new) / old.iter().copied().fold(0.0, f64::max),
            repeats: old.len().min(new.len()),
            medians: [median(old)?, median(new).unwrap_or(0.0)],
            cost,
            comparison,
        })
    }

    fn verdict(&self, is_real: bool, threshold: f64) -> (Verdict, String) {
        let [old, new] = self.medians.map(|value| match self.cost {
            Cost::Time => format!("{} s", significant(value, 3)),
            Cost::Memory => show_bytes(value),
        });
        let Some(Comparison { ratio, interval: [low, high], .. }) = self.comparison else {
            let (has, needs) = (self.repeats, Comparison::LEAST);
            return (
                Verdict::Tripped,
                format!(
                    "medians {old} and {new}; too few repeats to tell: {has}, and it takes {needs}"
                ),
            );
        };
        let [change, low_end, high_end] =
            [ratio, low, high].map(|r| format!("{:+.1}%", 100.0 * (r - 1.0)));
        let detail = format!("{change} ({low_end} to {high_end}); medians {old} and {new}");
        let least =
            if self.cost == Cost::Memory { LEAST_GROWTH_BYTES / self.medians[0] } else { 0.0 };
        let limit = 1.0 + threshold.max(least);
        match () {
            _ if self.gap > limit.max(BEYOND_DRIFT)
                || (is_real && ratio > limit.max(BEYOND_DRIFT)) =>
            {
                (Verdict::Tripped, detail)
            }
            // A machine can be slow for a whole sweep, but seldom in every one of its runs.
            _ if ratio > limit
                && is_real
                && self.least_ratio.is_some_and(|least| least <= limit) =>
            {
                (
                    Verdict::Unsure,
                    detail + "; but not in the best runs, so the machine may have drifted",
                )
            }
            _ if ratio > limit && is_real => (Verdict::Tripped, detail),
            // A pass must at least rule out twice the threshold.
            _ if ratio > limit || high > limit * limit.max(1.05) => (
                Verdict::Unsure,
                format!("{detail}; too few repeats ({}) to tell at this noise", self.repeats),
            ),
            _ => (Verdict::Passed, detail),
        }
    }
}

/// Judges all together, to allow for their number.
pub fn judge_together(candidates: &[Candidate], findings: &mut Findings) {
    let chances: Vec<f64> =
        candidates.iter().map(|each| each.comparison.map_or(1.0, |c| c.p)).collect();
    for (candidate, is_real) in candidates.iter().zip(holm(&chances, LEVEL)) {
        let (verdict, detail) = candidate.verdict(is_real, findings.threshold);
        let check = if candidate.cost == Cost::Time { "time" } else { "memory" };
        findings.add(&candidate.experiment, &candidate.label, check, verdict, &detail);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Passes over three configurations of one build, in the order in which they ran.
    const RECORDED: &str = include_str!("recorded-timings.csv");
    const REPEATS: usize = 20;

    /// How many of 20 comparisons trip, if the second side is `factor` times as slow.
    fn trips(factor: f64, is_paired: bool) -> usize {
        let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let passes: Vec<Vec<f64>> = RECORDED.lines().skip(1).map(numbers).collect();
        let does_trip = |block: &&[Vec<f64>]| {
            let mut candidates = Vec::new();
            for configuration in 0..3 {
                let run = |side: usize, repeat: usize| {
                    let pass = if is_paired { 2 * repeat + side } else { repeat + side * REPEATS };
                    let wall = block[pass][configuration] * [1.0, factor][side];
                    let cells =
                        [("wall_s", wall), ("peak_rss_bytes", 1e8), ("repeat", repeat as f64)];
                    cells
                        .map(|(name, value)| (name, value.into()))
                        .into_iter()
                        .chain([("status", "ok".into())])
                        .collect()
                };
                let sides: [Vec<Row>; 2] =
                    [0, 1].map(|side| (0..REPEATS).map(|at| run(side, at)).collect());
                let [old, new] = sides.each_ref().map(|runs| runs.iter().collect());
                let pair = Pair { experiment: "", label: String::new(), old, new };
                candidates.extend(
                    [Cost::Time, Cost::Memory]
                        .map(|c| Candidate::new(&pair, c, is_paired).unwrap()),
                );
            }
            let mut findings = Findings::new(0.1, false);
            judge_together(&candidates, &mut findings);
            findings.trips()
        };
        assert_eq!(passes.len(), 20 * 2 * REPEATS);
        passes.chunks(2 * REPEATS).filter(does_trip).count()
    }

    #[test]
    fn on_a_noisy_machine_it_seldom_trips_falsely_and_finds_a_slowdown_of_a_fifth() {
        for is_paired in [false, true] {
            let (false_alarms, detections) = (trips(1.0, is_paired), trips(1.2, is_paired));
            println!(
                "paired {is_paired}: {false_alarms} false alarms and {detections} detections in 20"
            );
            assert!(false_alarms <= 1 && detections >= 19);
        }
    }
}
