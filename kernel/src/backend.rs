//! The trait of an engine.

use std::time::Instant;

use crate::{Outcome, Param, Params, Result, Scenario};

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

    /// Runs the scenario.
    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome>;
}

/// The declaration of a result that a backend reports.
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
    /// Whether to keep each worker's times in each round.
    pub rounds: bool,
    /// When set-up began.
    pub started: Instant,
}

impl Request {
    /// A request whose set-up begins now.
    pub fn new(workers: usize, options: Params) -> Self {
        let started = Instant::now();
        Self { workers: workers.max(1), options, trace: false, rounds: false, started }
    }
}
