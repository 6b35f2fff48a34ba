//! Threads without barriers, whose nodes each run to a horizon of their own.

use simbench_kernel::{
    Backend, Forecaster, Metric, Outcome, Params, Request, Result, Scenario, Simulation, Timing,
};

use crate::ahead::Engine;
use crate::base::time_split;

const TURNS: Metric = Metric::new("turns", "Times that a node ran to its horizon");
const HAND_OVERS: Metric = Metric::new("hand_overs", "Times that nodes moved to another worker");

pub struct RunAhead(pub Forecaster);

impl Backend for RunAhead {
    fn name(&self) -> &'static str {
        "run-ahead"
    }

    fn about(&self) -> &'static str {
        "Threads without barriers; each node runs to a horizon of its own"
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![time_split::P, time_split::S, time_split::M, TURNS, HAND_OVERS]
    }

    fn forecaster(&self, _: &Params) -> Option<Forecaster> {
        Some(self.0)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let mut engine = Engine::new(&simulation, request.workers, request.rounds)?;
        let timing = Timing::of(request, || engine.run())?;
        let (totals, record) = engine.finish();
        let outcome =
            record.busy.report(Outcome::new(totals, timing), request.workers, timing.wall);
        Ok(outcome
            .with(TURNS, record.turns)
            .with(HAND_OVERS, record.hand_overs)
            .with_rounds(record.shares))
    }
}
