//! The metrics that several engines report.

use simbench_kernel::{Metric, workers};

pub const ROUNDS: Metric = Metric::new("rounds", "Time windows");
pub const LPS: Metric = Metric::new("lps", "Logical processes");
pub const ACTIVE_WORKERS: Metric =
    Metric::new("active_workers", "Mean number of workers that the engine did not leave idle");

/// P, S and M, between an engine's other metrics.
pub fn around_time_split(before: &[Metric], after: &[Metric]) -> Vec<Metric> {
    [before, &workers::METRICS, after].concat()
}
