//! The forecasts that an experiment asks for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use simbench_kernel::{Kind, Param, Result};

use super::axis;
use super::tree::Node;
use crate::base::{Engine, WORKERS};

pub const COSTS: [Param; 3] = [
    Param::new("barrier", Kind::Time, ""),
    Param::new("latency", Kind::Time, ""),
    Param::new("bandwidth", Kind::Rate, ""),
];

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
        table
            .unknown_keys(&["workers", "barrier", "latency", "bandwidth"])
            .next()
            .map_or(Ok(()), Err)?;
        let workers = table
            .get("workers")
            .ok_or_else(|| node.located.error(format!("expected workers, as in {EXAMPLE}")))?;
        let workers = axis::values(workers, &WORKERS)?
            .iter()
            .map(|count| count.whole(&WORKERS))
            .collect::<Result<_>>()?;
        let mut costs = BTreeMap::new();
        for cost in COSTS {
            if let Some(given) = table.one(cost.name())? {
                given.parse(&cost)?;
                costs.insert(cost.name().into(), given.text.clone());
            }
        }
        match engines.iter().any(|engine| engine.forecaster().is_some()) {
            true => Ok(Self { workers, costs }),
            false => Err(node.located.error("none of this experiment's backends has a forecast")),
        }
    }
}
