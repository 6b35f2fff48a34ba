//! The trait of an engine.

use crate::{Error, Metric, Outcome, Param, Params, Request, Result, Scenario};

/// A way to run a [`Scenario`].
///
/// An engine needs three methods: [`name`](Self::name), [`about`](Self::about) and
/// [`run`](Self::run). [`Simulation`](crate::Simulation) shows a whole `run`. All other methods
/// have defaults.
///
/// | if the engine | implement |
/// | --- | --- |
/// | has options or results of its own | [`options`](Self::options), [`metrics`](Self::metrics), [`has_rounds`](Self::has_rounds) |
/// | does not use one thread for each worker | [`is_parallel`](Self::is_parallel), [`threads`](Self::threads) |
/// | is built on [`workers`](crate::workers), and wants forecasts | [`on_virtual_cores`](Self::on_virtual_cores) |
/// | cannot run everywhere, or everything | [`check_ready`](Self::check_ready), [`check_ready_on`](Self::check_ready_on), [`check_scenario`](Self::check_scenario) |
/// | starts other programs | [`tolerances`](Self::tolerances), [`software`](Self::software), [`run_rank`](Self::run_rank) |
pub trait Backend: Send + Sync {
    // What every backend has.

    /// The name on the command line and in experiment files.
    fn name(&self) -> &'static str;

    /// What it is, in a line.
    fn about(&self) -> &'static str;

    /// Runs the scenario.
    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome>;

    // What it takes and reports.

    /// Its options.
    fn options(&self) -> Vec<Param> {
        Vec::new()
    }

    /// What it reports beyond the results of every backend.
    fn metrics(&self) -> Vec<Metric> {
        Vec::new()
    }

    /// Whether it works in rounds, and can report each.
    fn has_rounds(&self, _options: &Params) -> bool {
        false
    }

    // Its workers.

    /// Whether it can use more than one worker.
    fn is_parallel(&self) -> bool {
        true
    }

    /// The threads that so many workers keep busy.
    fn threads(&self, _options: &Params, workers: usize) -> usize {
        workers
    }

    /// What runs on virtual cores to forecast it, if it has forecasts. A backend whose threads are
    /// all those of [`workers::run`](crate::workers::run) returns `Some(self)`.
    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        None
    }

    // When it cannot run.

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

    // For one that starts other programs.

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

    /// What a process does that [`run`](Self::run) has started with [`Request::rank_command`].
    /// It loads the scenario itself, so that it can tell the others if that fails.
    fn run_rank(&self, _load: &dyn Fn() -> Result<Scenario>, _request: Request) -> Result<()> {
        Err(Error::input(format!("{} has no ranks", self.name())))
    }

    /// Whether it divides the network among hosts, so that this one's memory is no limit.
    #[doc(hidden)]
    fn spreads_over_hosts(&self, _options: &Params) -> bool {
        false
    }
}

/// The name of a result, and the share by which it may differ.
pub type Tolerance = (&'static str, f64);
