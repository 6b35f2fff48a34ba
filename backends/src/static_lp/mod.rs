//! Threads with one fixed LP each: the protocols of `mpi`, without MPI.

mod channels;

use simbench_kernel::{
    Backend, Forecasts, Metric, Outcome, Param, Params, Question, Request, Result, Scenario,
    Simulation,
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

    fn has_forecast(&self, options: &Params) -> bool {
        ranked::has_forecast(options)
    }

    fn forecast(
        &self,
        scenario: &Scenario,
        options: &Params,
        question: &Question,
    ) -> Result<Forecasts> {
        crate::forecast::of_ranks(scenario, options, question)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        crate::check_threads(self.threads(&request.options, request.workers))?;
        let (options, workers) = (&request.options, request.workers);
        let reports = if ranked::needs_only_a_share(scenario, options) {
            channels::on_threads(workers, |transport| {
                ranked::run_share(scenario, request, transport)
            })?
        } else {
            let simulation = Simulation::new(scenario, request)?;
            let ranks = ranked::assign(simulation.graph(), options, workers)?;
            let layout = Layout::new(simulation.graph(), &ranks, request);
            channels::on_threads(workers, |transport| {
                ranked::run_rank(&simulation, &layout, scenario.duration(), request, transport)
            })?
        };
        Ok(ranked::outcome(reports, options, true))
    }
}
