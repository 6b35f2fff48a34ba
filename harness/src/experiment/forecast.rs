//! The forecasts that an experiment asks for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use simbench_kernel::{Error, Result};

use super::axis;
use super::definition::Settings;
use super::shapes::Placed;
use crate::base::{COSTS, Engine, WORKERS};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ForecastSpec {
    pub workers: Vec<u64>,
    /// Those that are given, as they were written.
    pub costs: BTreeMap<String, String>,
}

impl ForecastSpec {
    pub fn new(forecast: &Placed<Settings>, engines: &[Engine]) -> Result<Self> {
        let mut workers = Vec::new();
        let mut costs = BTreeMap::new();
        for (key, given) in &forecast.value.0 {
            if key.text == WORKERS.name() {
                let counts = axis::values(given, &WORKERS)?;
                workers =
                    counts.iter().map(|count| count.whole(&WORKERS)).collect::<Result<_>>()?;
            } else if let Some(cost) = COSTS.iter().find(|cost| cost.name() == key.text) {
                let value = given.one()?;
                value.parse(cost)?;
                costs.insert(key.text.clone(), value.text);
            } else {
                let known = [WORKERS].into_iter().chain(COSTS).map(|param| param.name());
                return Err(key.locate(Error::unknown("key", &key.text, known)));
            }
        }
        if workers.is_empty() {
            return Err(forecast
                .place
                .error("expected workers, as in forecast = { workers = [8, 64] }"));
        }
        if !engines.iter().any(Engine::has_forecast) {
            return Err(forecast.place.error("none of this experiment's backends has a forecast"));
        }
        Ok(Self { workers, costs })
    }

    pub fn most_workers(&self) -> usize {
        self.workers.iter().copied().max().unwrap_or(1) as usize
    }
}
