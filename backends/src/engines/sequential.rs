//! The baseline: one thread, one global time order.

use simbench_kernel::{Backend, Outcome, Partition, Request, Result, Scenario, Simulation, Timing};

pub struct Sequential;

impl Backend for Sequential {
    fn name(&self) -> &'static str {
        "sequential"
    }

    fn about(&self) -> &'static str {
        "One thread, one global time order: the baseline of every speedup"
    }

    fn is_parallel(&self) -> bool {
        false
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let mut lp = simulation.lp(&Partition::single(simulation.graph()), 0);
        let mut worker = simulation.worker();
        let timing = Timing::of(request, || lp.advance(scenario.duration(), &mut worker))?;
        lp.finish(&mut worker);
        Ok(Outcome::new(worker.finish(), timing))
    }
}
