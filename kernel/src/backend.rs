//! The trait of an engine.

use std::ffi::OsString;
use std::time::Instant;

use crate::{Error, Forecasts, Outcome, Param, Params, Question, Result, Scenario};

/// A way to run a [`Scenario`].
pub trait Backend: Send + Sync {
    /// The name on the command line and in experiment files.
    fn name(&self) -> &'static str;

    /// What it is, in a line.
    fn about(&self) -> &'static str;

    /// Its options.
    fn options(&self) -> Vec<Param> {
        Vec::new()
    }

    /// What it reports beyond the results of every backend.
    fn metrics(&self) -> Vec<Metric> {
        Vec::new()
    }

    /// Whether it can use more than one worker.
    fn is_parallel(&self) -> bool {
        true
    }

    /// Whether it works in rounds, and can report each.
    fn has_rounds(&self, _options: &Params) -> bool {
        false
    }

    /// The threads that so many workers keep busy.
    fn threads(&self, _options: &Params, workers: usize) -> usize {
        workers
    }

    /// Whether it can run in this build and on this machine. The error says how to make it so.
    /// A sweep skips a backend that cannot.
    fn check_ready(&self, _options: &Params) -> Result<()> {
        Ok(())
    }

    /// Whether it can run this scenario at all. A sweep asks before its first run, and stops if not.
    fn check_scenario(&self, _scenario: &Scenario, _options: &Params) -> Result<()> {
        Ok(())
    }

    /// For an outside simulator, how far its answer may be from that of `sequential`. Its speedup
    /// is then against itself on one worker. `None` if it gives the same answer, bit for bit.
    fn tolerances(&self, _has_flows: bool, _options: &Params) -> Option<Vec<Tolerance>> {
        None
    }

    /// The outside software that it runs on, with its version. A sweep records this, and never
    /// mixes rows of different versions.
    fn software(&self, _options: &Params) -> Option<String> {
        None
    }

    /// Runs the scenario.
    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome>;

    /// Whether it has a [`forecast`](Self::forecast) with these options.
    #[doc(hidden)]
    fn has_forecast(&self, _options: &Params) -> bool {
        false
    }

    /// How long the scenario would take on other worker counts.
    #[doc(hidden)]
    fn forecast(
        &self,
        _scenario: &Scenario,
        _options: &Params,
        _question: &Question,
    ) -> Result<Forecasts> {
        Err(Error::input(format!("{} has no forecast", self.name())))
    }

    /// What a process does that [`run`](Self::run) has started with [`Request::rank_command`].
    /// It loads the scenario itself, so that it can tell the others if that fails.
    fn run_rank(&self, _load: &dyn Fn() -> Result<Scenario>, _request: Request) -> Result<()> {
        Err(Error::input(format!("{} has no ranks", self.name())))
    }
}

/// The declaration of a result that a backend or a workload reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metric {
    /// The JSON key and the column.
    pub name: &'static str,
    /// What it measures.
    pub help: &'static str,
}

impl Metric {
    /// Declares a metric.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self { name, help }
    }
}

/// The name of a result, and the share by which it may differ.
pub type Tolerance = (&'static str, f64);

/// How a scenario is to be run. Nothing here changes the answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The number of workers, at least 1.
    pub workers: usize,
    /// A value for each of [`Backend::options`].
    pub options: Params,
    /// Whether to keep every packet event.
    pub trace: bool,
    /// Whether to keep a record of each flow.
    pub flows: bool,
    /// Whether to keep each worker's times in each round.
    pub rounds: bool,
    /// When set-up began.
    pub started: Instant,
    /// A program and its arguments that call [`Backend::run_rank`] with this same request. Once it
    /// has read a byte of standard input, the process ends when that input does.
    pub rank_command: Vec<OsString>,
}

impl Request {
    /// A request whose set-up begins now.
    pub fn new(workers: usize, options: Params) -> Self {
        let started = Instant::now();
        Self {
            workers: workers.max(1),
            options,
            trace: false,
            flows: false,
            rounds: false,
            started,
            rank_command: Vec::new(),
        }
    }
}
