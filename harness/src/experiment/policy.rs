//! How often each configuration runs, and what a run may take.

use serde::{Deserialize, Serialize};
use simbench_kernel::{Kind, Param};

use super::axis::MOST_RUNS;
use super::definition::{Definition, flag};
use super::errors::Errors;
use crate::base::{ENOUGH_REPEATS, Located};

const REPEATS: Param = Param::new("repeats", Kind::Count, "").range(1.0, MOST_RUNS as f64);
const WARMUPS: Param = Param::new("warmups", Kind::Count, "").range(0.0, 1000.0);
const PRECISION: Param = Param::new("precision", Kind::Fraction, "").range(1e-6, 1.0);
const BUDGET: Param = Param::new("budget", Kind::Time, "").range(1e9, f64::INFINITY);
const TIMEOUT: Param = Param::new("timeout", Kind::Time, "").range(1e9, f64::INFINITY);
const MEMORY_LIMIT: Param = Param::new("memory_limit", Kind::Size, "").range(1e6, f64::INFINITY);

const USUAL_REPEATS: u64 = 3;
const USUAL_BUDGET_S: f64 = 600.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunPolicy {
    /// With a `precision`, the least.
    pub repeats: u64,
    /// Runs of each configuration that are not recorded.
    pub warmups: u64,
    /// Repeats go on until half the interval of `wall_s` is at most this share of its median,
    pub precision: Option<f64>,
    /// or until the experiment's runs have taken this long.
    pub budget_s: Option<f64>,
    pub timeout_s: Option<f64>,
    pub memory_limit_bytes: Option<u64>,
    /// Whether instructions and cache misses are counted.
    pub counters: bool,
}

impl RunPolicy {
    pub fn new(definition: &Definition, defaults: &Definition, errors: &mut Errors) -> Self {
        let mut number = |given: &Option<Located>, param| errors.keep(given.as_ref()?.real(&param));
        let repeats = number(&definition.repeats, REPEATS);
        let warmups = number(&definition.warmups, WARMUPS);
        let precision = number(&definition.precision, PRECISION);
        let budget_ps = number(&definition.budget, BUDGET);
        let timeout_ps = number(&definition.timeout, TIMEOUT);
        let memory_limit = number(&definition.memory_limit, MEMORY_LIMIT);

        // A default budget may be meant for other experiments.
        if let Some(budget) = &definition.budget
            && definition.precision.is_none()
            && defaults.budget.as_ref().is_none_or(|default| default.span() != budget.span())
        {
            let error = budget.error("`budget` limits the repeats that `precision` adds");
            errors.add(error.help("add precision = \"2%\", or use `timeout` to limit each run"));
        }
        let usual_repeats = if precision.is_some() { ENOUGH_REPEATS as u64 } else { USUAL_REPEATS };
        let budget_s = budget_ps.map_or(USUAL_BUDGET_S, |ps| ps / 1e12);
        Self {
            repeats: repeats.map_or(usual_repeats, |repeats| repeats as u64),
            warmups: warmups.unwrap_or(0.0) as u64,
            precision,
            budget_s: precision.is_some().then_some(budget_s),
            timeout_s: timeout_ps.map(|ps| ps / 1e12),
            memory_limit_bytes: memory_limit.map(|bytes| bytes as u64),
            counters: flag("counters", &definition.counters, errors).unwrap_or(false),
        }
    }
}
