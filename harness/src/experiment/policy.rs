//! How often each configuration runs, and what a run may take.

use serde::{Deserialize, Serialize};
use simbench_kernel::{Kind, Param, Result};

use super::axis::MOST_RUNS;
use super::definition::Definition;
use super::errors::Errors;
use crate::base::ENOUGH_REPEATS;

const REPEATS: Param = Param::new("repeats", Kind::Count, "").range(1.0, MOST_RUNS as f64);
const WARMUPS: Param = Param::new("warmups", Kind::Count, "").range(0.0, 1000.0);
const PRECISION: Param = Param::new("precision", Kind::Fraction, "").range(1e-6, 1.0);
const BUDGET: Param = Param::new("budget", Kind::Time, "").range(1e9, f64::INFINITY);
const TIMEOUT: Param = Param::new("timeout", Kind::Time, "").range(1e9, f64::INFINITY);
const MEMORY_LIMIT: Param = Param::new("memory_limit", Kind::Size, "").range(1e6, f64::INFINITY);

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
    pub fn new(definition: &Definition, errors: &mut Errors) -> Self {
        let number = |param: Param| -> Result<Option<f64>> {
            definition.one(param.name())?.map(|value| value.real(&param)).transpose()
        };
        let repeats = errors.keep(number(REPEATS)).flatten();
        let warmups = errors.keep(number(WARMUPS)).flatten();
        let precision = errors.keep(number(PRECISION)).flatten();
        let budget = errors.keep(number(BUDGET)).flatten();
        let timeout = errors.keep(number(TIMEOUT)).flatten();
        let memory = errors.keep(number(MEMORY_LIMIT)).flatten();
        if let (Some(budget), None) = (definition.own.get("budget"), definition.get("precision")) {
            let error = budget.located.error("`budget` limits the repeats that `precision` adds");
            errors.add(error.help("add precision = \"2%\", or use `timeout` to limit each run"));
        }
        let usual = if precision.is_some() { ENOUGH_REPEATS as u64 } else { 3 };
        Self {
            repeats: repeats.map_or(usual, |repeats| repeats as u64),
            warmups: warmups.unwrap_or(0.0) as u64,
            precision,
            budget_s: precision.map(|_| budget.map_or(600.0, |ps| ps / 1e12)),
            timeout_s: timeout.map(|ps| ps / 1e12),
            memory_limit_bytes: memory.map(|bytes| bytes as u64),
            counters: errors.keep(definition.flag("counters")).flatten().unwrap_or(false),
        }
    }
}
