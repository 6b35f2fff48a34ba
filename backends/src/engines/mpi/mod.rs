//! Ranks as processes, over MPI. Without the cargo feature `mpi` only the declarations are here,
//! so that an experiment file means the same in every build.

#[cfg_attr(not(feature = "mpi"), allow(dead_code, reason = "only its metrics are declared"))]
mod hosts;
#[cfg(feature = "mpi")]
mod launch;
#[cfg(feature = "mpi")]
mod rank;
#[cfg(feature = "mpi")]
mod share;
#[cfg(feature = "mpi")]
mod world;

use simbench_kernel::{Backend, Metric, Outcome, Param, Params, Request, Result, Scenario};

use super::static_lp::StaticLp;
use crate::base::launcher::is_local;
use crate::base::{HOSTFILE, LAUNCHER};
use crate::ranks::{Settings, rank_metrics, rank_options};

pub struct Mpi;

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
        Settings::new(options).has_rounds()
    }

    fn threads(&self, options: &Params, workers: usize) -> usize {
        workers * Settings::new(options).threads_per_rank()
    }

    fn check_ready(&self, options: &Params) -> Result<()> {
        launch::check_ready(options)
    }

    #[cfg(feature = "mpi")]
    fn software(&self, _: &Params) -> Option<String> {
        launch::library()
    }

    fn spreads_over_hosts(&self, options: &Params) -> bool {
        !is_local(options) && Settings::new(options).has_blocks
    }

    fn check_scenario(&self, _: &Scenario, options: &Params) -> Result<()> {
        Settings::new(options).check()
    }

    /// The ranks' own code, with the messages and collectives of virtual cores in place of MPI's.
    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        Some(&StaticLp::LIKE_MPI)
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
        Error::input("this simbench was built without MPI").help(
            "install an MPI library, and add `--features mpi` to `cargo install` or `cargo build`",
        )
    }

    pub fn check_ready(_: &Params) -> Result<()> {
        Err(not_built())
    }

    pub fn run(_: &Request) -> Result<Outcome> {
        Err(not_built())
    }
}
