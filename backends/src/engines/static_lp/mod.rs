//! Threads with one fixed LP each: the protocols of `mpi`, without MPI.

mod threads;

use simbench_kernel::{
    Backend, Metric, Outcome, Param, Params, Request, Result, Scenario, Simulation,
};

use crate::ranks::{Host, Layout, Settings, plan, rank_metrics, rank_options};
use threads::Switchboard;

pub struct StaticLp {
    /// Whether ranks that get no nodes take part in the protocol all the same, as MPI's have to.
    starts_empty_ranks: bool,
}

impl StaticLp {
    pub const BACKEND: Self = Self { starts_empty_ranks: false };
    /// The ranks of `mpi`, for its forecasts.
    pub const LIKE_MPI: Self = Self { starts_empty_ranks: true };
}

impl Backend for StaticLp {
    fn name(&self) -> &'static str {
        "static-lp"
    }

    fn about(&self) -> &'static str {
        "Threads with one fixed logical process each, by time windows or null messages"
    }

    fn options(&self) -> Vec<Param> {
        rank_options()
    }

    fn metrics(&self) -> Vec<Metric> {
        rank_metrics()
    }

    fn has_rounds(&self, options: &Params) -> bool {
        Settings::new(options).has_rounds()
    }

    fn threads(&self, options: &Params, workers: usize) -> usize {
        workers * Settings::new(options).threads_per_rank()
    }

    fn check_scenario(&self, _: &Scenario, options: &Params) -> Result<()> {
        Settings::new(options).check()
    }

    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        Some(self)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let settings = &Settings::new(&request.options);
        let simulation = &Simulation::new(scenario, request)?;
        let division = plan(&request.options, request.workers).divide(simulation.graph())?;
        let ranks = if self.starts_empty_ranks { request.workers } else { division.parts() };
        let layout = &Layout::new(simulation.graph(), &division.parts_of_nodes(), ranks, settings)?;
        let switchboard = Switchboard::new(ranks, settings.threads_per_rank());
        let host = Host { simulation, request, layout, settings, ranks: 0..ranks };
        let report = host.run(|rank| switchboard.connect(rank))?;
        Ok(report.outcome(request.workers, settings))
    }
}
