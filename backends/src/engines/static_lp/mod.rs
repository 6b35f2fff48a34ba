//! Threads with one fixed LP each: the protocols of `mpi`, without MPI.

mod channels;

use simbench_kernel::{
    Backend, Forecaster, Metric, Outcome, Param, Params, Request, Result, Scenario, Simulation,
};

use crate::base::check_threads;
use crate::ranks::{
    Layout, assign, check_options, has_forecast, has_rounds, joined_outcome, needs_only_a_share,
    rank_metrics, rank_options, run_rank, run_share, threads_per_rank,
};

pub struct StaticLp(pub Forecaster);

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
        has_rounds(options)
    }

    fn threads(&self, options: &Params, workers: usize) -> usize {
        workers * threads_per_rank(options)
    }

    fn check_scenario(&self, _: &Scenario, options: &Params) -> Result<()> {
        check_options(options)
    }

    fn forecaster(&self, options: &Params) -> Option<Forecaster> {
        has_forecast(options).then_some(self.0)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let threads = self.threads(&request.options, request.workers);
        check_threads(threads)?;
        let (options, workers) = (&request.options, request.workers);
        let reports = if needs_only_a_share(scenario, options) {
            channels::on_threads([workers, threads], |transport| {
                run_share(scenario, request, transport)
            })?
        } else {
            let simulation = Simulation::new(scenario, request)?;
            let ranks = assign(simulation.graph(), options, workers)?;
            let layout = Layout::new(simulation.graph(), &ranks, request);
            channels::on_threads([workers, threads], |transport| {
                run_rank(&simulation, &layout, scenario.duration(), request, transport)
            })?
        };
        Ok(joined_outcome(reports, options, true))
    }
}
