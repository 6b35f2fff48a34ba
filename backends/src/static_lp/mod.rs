//! Threads with one fixed LP each: the protocols of `mpi`, without MPI.

mod channels;

use simbench_kernel::{
    Backend, Metric, Outcome, Param, Params, Request, Result, Scenario, Simulation,
};

use crate::ranked::{self, Layout};

pub struct StaticLp;

impl Backend for StaticLp {
    fn name(&self) -> &'static str {
        "static-lp"
    }

    fn about(&self) -> &'static str {
        "Threads with one fixed logical process each, by time windows or null messages"
    }

    fn options(&self) -> Vec<Param> {
        ranked::options()
    }

    fn metrics(&self) -> Vec<Metric> {
        ranked::metrics()
    }

    fn has_rounds(&self, options: &Params) -> bool {
        ranked::has_rounds(options)
    }

    fn threads(&self, options: &Params, workers: usize) -> usize {
        workers * ranked::threads(options)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        crate::check_threads(self.threads(&request.options, request.workers))?;
        let simulation = Simulation::new(scenario, request)?;
        let ranks = ranked::assign(simulation.graph(), request)?;
        let layout = Layout::new(simulation.graph(), &ranks, request);
        let reports = channels::on_threads(request.workers, |transport| {
            ranked::run_rank(&simulation, &layout, scenario.duration(), request, transport)
        })?;
        Ok(ranked::outcome(reports, &layout, &request.options, true))
    }
}
