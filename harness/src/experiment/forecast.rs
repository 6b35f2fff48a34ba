//! The forecasts that an experiment asks for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use simbench_kernel::Result;

use super::axis;
use super::tree::Node;
use crate::base::{COSTS, Engine, WORKERS};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ForecastSpec {
    pub workers: Vec<u64>,
    /// Those that are given, as they were written.
    pub costs: BTreeMap<String, String>,
}

impl ForecastSpec {
    pub fn new(node: &Node, engines: &[Engine]) -> Result<Self> {
        const EXAMPLE: &str = "forecast = { workers = [8, 64] }";
        let table = node.table(EXAMPLE)?;
        let keys: Vec<&str> =
            ["workers"].into_iter().chain(COSTS.map(|cost| cost.name())).collect();
        table.allow_only(&keys)?;
        let Some(workers) = table.get("workers") else {
            return Err(node.located.error(format!("expected workers, as in {EXAMPLE}")));
        };
        let counts = axis::values(workers, &WORKERS)?;
        let workers = counts.iter().map(|count| count.whole(&WORKERS)).collect::<Result<_>>()?;
        let mut costs = BTreeMap::new();
        for cost in COSTS {
            if let Some(given) = table.one(cost.name())? {
                given.parse(&cost)?;
                costs.insert(cost.name().into(), given.text.clone());
            }
        }
        if !engines.iter().any(Engine::has_forecast) {
            return Err(node.located.error("none of this experiment's backends has a forecast"));
        }
        Ok(Self { workers, costs })
    }

    pub fn most_workers(&self) -> usize {
        self.workers.iter().copied().max().unwrap_or(1) as usize
    }
}
