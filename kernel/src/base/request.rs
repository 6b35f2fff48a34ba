//! How a run is asked for.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use crate::{Params, VirtualCores};

/// How a scenario is to be run. Nothing here changes the answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The number of workers, at least 1.
    pub workers: usize,
    /// A value for each of [`Backend::options`](crate::Backend::options).
    pub options: Params,
    /// Whether to keep every packet event.
    pub trace: bool,
    /// A folder in which a trace waits, in place of memory; see `merged_trace`.
    #[doc(hidden)]
    pub trace_folder: Option<PathBuf>,
    /// Whether to keep a record of each flow.
    pub flows: bool,
    /// Whether to keep each worker's times in each round or, for an engine without rounds, in
    /// each of any stretches that follow one another.
    pub rounds: bool,
    /// When set-up began.
    pub started: Instant,
    /// A program and its arguments that call [`run_rank`](crate::Backend::run_rank) with this same request. Once it
    /// has read a byte of standard input, the process ends when that input does.
    pub rank_command: Vec<OsString>,
    /// The cores that [`workers::run`](crate::workers::run) is to use, in place of the machine's.
    pub virtual_cores: Option<VirtualCores>,
    /// Whether other processes of the same run need this one's cores too.
    #[doc(hidden)]
    pub shares_cores: bool,
}

impl Request {
    /// A request whose set-up begins now.
    pub fn new(workers: usize, options: Params) -> Self {
        let started = Instant::now();
        Self {
            workers: workers.max(1),
            options,
            trace: false,
            trace_folder: None,
            flows: false,
            rounds: false,
            started,
            rank_command: Vec::new(),
            virtual_cores: None,
            shares_cores: false,
        }
    }

    /// How many threads can run at once. There are as many virtual cores as an engine wants.
    pub fn cores(&self) -> usize {
        if self.virtual_cores.is_some() { usize::MAX } else { crate::cores() }
    }
}
