//! The trait of an engine.

use crate::{Error, Metric, Outcome, Param, Params, Request, Result, Scenario};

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

    /// Whether it divides the network among hosts, so that this one's memory is no limit.
    #[doc(hidden)]
    fn spreads_over_hosts(&self, _options: &Params) -> bool {
        false
    }

    /// Whether it can run in this build and on this machine. The error says how to make it so.
    /// A sweep skips a backend that cannot.
    fn check_ready(&self, _options: &Params) -> Result<()> {
        Ok(())
    }

    /// As [`check_ready`](Self::check_ready), for one that needs more on several workers.
    fn check_ready_on(&self, options: &Params, _workers: usize) -> Result<()> {
        self.check_ready(options)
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

    /// What runs on virtual cores to forecast it, if it has forecasts. A backend whose threads are
    /// all those of [`workers::run`](crate::workers::run) returns `Some(self)`.
    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        None
    }

    /// What a process does that [`run`](Self::run) has started with [`Request::rank_command`].
    /// It loads the scenario itself, so that it can tell the others if that fails.
    fn run_rank(&self, _load: &dyn Fn() -> Result<Scenario>, _request: Request) -> Result<()> {
        Err(Error::input(format!("{} has no ranks", self.name())))
    }
}

/// The name of a result, and the share by which it may differ.
pub type Tolerance = (&'static str, f64);
