//! Threads without barriers, whose nodes each run to a horizon of their own.

use simbench_kernel::{
    Backend, Kind, Metric, Outcome, Param, Request, Result, Scenario, Simulation,
};

use crate::ahead;
use crate::base::metrics::{self, ACTIVE_WORKERS};

const ADAPTIVE: Param =
    Param::new("adaptive", Kind::Flag, "Leave those workers idle that the network cannot use")
        .default("true");

const TURNS: Metric = Metric::new("turns", "Times that a node ran to its horizon");
const HAND_OVERS: Metric = Metric::new("hand_overs", "Times that nodes moved to another worker");

pub struct RunAhead;

impl Backend for RunAhead {
    fn name(&self) -> &'static str {
        "run-ahead"
    }

    fn about(&self) -> &'static str {
        "Threads without barriers; each node runs to a horizon of its own"
    }

    fn options(&self) -> Vec<Param> {
        vec![ADAPTIVE]
    }

    fn metrics(&self) -> Vec<Metric> {
        metrics::around_time_split(&[], &[TURNS, HAND_OVERS, ACTIVE_WORKERS])
    }

    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        Some(self)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let (outcome, record) = ahead::run(&simulation, request, !request.options.flag(&ADAPTIVE))?;
        Ok(outcome
            .with(TURNS, record.turns)
            .with(HAND_OVERS, record.hand_overs)
            .with(ACTIVE_WORKERS, record.active_workers))
    }
}
