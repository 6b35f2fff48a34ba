//! Ranks as processes, over MPI. Without the cargo feature `mpi` only the declarations are here,
//! so that an experiment file means the same in every build.

#[cfg(feature = "mpi")]
mod launch;
#[cfg(feature = "mpi")]
mod rank;
#[cfg(feature = "mpi")]
mod world;

use simbench_kernel::{
    Backend, Forecasts, Kind, Metric, Outcome, Param, Params, Question, Request, Result, Scenario,
};

use crate::ranked;

const LAUNCHER: Param = Param::new(
    "launcher",
    Kind::Text,
    "The command that starts the ranks, with {workers} and {hostfile} filled in; no shell reads it",
)
.default("mpirun -n {workers}");
const HOSTFILE: Param = Param::new(
    "hostfile",
    Kind::Path,
    "A file of hosts, given to the launcher as --hostfile unless it has {hostfile}",
)
.or_words(&["none"])
.default("none");

pub struct Mpi;

impl Backend for Mpi {
    fn name(&self) -> &'static str {
        "mpi"
    }

    fn about(&self) -> &'static str {
        "MPI ranks with a fixed share each, by time windows or null messages (Barnes et al.)"
    }

    fn options(&self) -> Vec<Param> {
        [ranked::options(), vec![LAUNCHER, HOSTFILE]].concat()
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

    fn check_ready(&self, options: &Params) -> Result<()> {
        launch::check_ready(options)
    }

    #[cfg(feature = "mpi")]
    fn software(&self, _: &Params) -> Option<String> {
        let version = ::mpi::environment::library_version().ok()?;
        Some(version.split([',', '\n', '\0']).next()?.trim().into())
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
