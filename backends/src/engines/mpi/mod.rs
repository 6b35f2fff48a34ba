//! Ranks as processes, over MPI. Without the cargo feature `mpi` only the declarations are here,
//! so that an experiment file means the same in every build.

#[cfg_attr(not(feature = "mpi"), allow(dead_code, reason = "only its metrics are declared"))]
mod hosts;
#[cfg(feature = "mpi")]
mod launch;
#[cfg(feature = "mpi")]
mod rank;
#[cfg(feature = "mpi")]
mod world;

use crate::base::launcher::is_local;
use crate::ranks::PARTITION;
use simbench_kernel::{
    Backend, Forecaster, Metric, Outcome, Param, Params, Request, Result, Scenario,
};

use crate::base::{HOSTFILE, LAUNCHER};
use crate::ranks::{
    check_options, has_forecast, has_rounds, rank_metrics, rank_options, threads_per_rank,
};

pub struct Mpi(pub Forecaster);

impl Backend for Mpi {
    fn name(&self) -> &'static str {
        "mpi"
    }

    fn about(&self) -> &'static str {
        "MPI ranks with a fixed share each, by time windows or null messages (Barnes et al.)"
    }

    fn options(&self) -> Vec<Param> {
        [rank_options(), vec![LAUNCHER, HOSTFILE]].concat()
    }

    fn metrics(&self) -> Vec<Metric> {
        [rank_metrics(), vec![hosts::HOSTS, hosts::PLACEMENT]].concat()
    }

    fn has_rounds(&self, options: &Params) -> bool {
        has_rounds(options)
    }

    fn threads(&self, options: &Params, workers: usize) -> usize {
        workers * threads_per_rank(options)
    }

    fn check_ready(&self, options: &Params) -> Result<()> {
        launch::check_ready(options)
    }

    #[cfg(feature = "mpi")]
    fn software(&self, _: &Params) -> Option<String> {
        launch::library()
    }

    fn spreads_over_hosts(&self, options: &Params) -> bool {
        !is_local(options) && options.word(&PARTITION) == "block"
    }

    fn check_scenario(&self, _: &Scenario, options: &Params) -> Result<()> {
        check_options(options)
    }

    fn forecaster(&self, options: &Params) -> Option<Forecaster> {
        has_forecast(options).then_some(self.0)
    }

    fn run(&self, _: &Scenario, request: &Request) -> Result<Outcome> {
        launch::run(request)
    }

    #[cfg(feature = "mpi")]
    fn run_rank(&self, load: &dyn Fn() -> Result<Scenario>, request: Request) -> Result<()> {
        rank::run(load, request)
    }
}

#[cfg(not(feature = "mpi"))]
mod launch {
    use simbench_kernel::{Error, Outcome, Params, Request, Result};

    fn not_built() -> Error {
        Error::input("this simbench was built without MPI")
            .help("install an MPI library, and run `cargo build --release --features mpi`")
    }

    pub fn check_ready(_: &Params) -> Result<()> {
        Err(not_built())
    }

    pub fn run(_: &Request) -> Result<Outcome> {
        Err(not_built())
    }
}
