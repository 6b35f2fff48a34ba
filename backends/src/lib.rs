//! The simulation engines that come with simbench.

mod ahead;
mod base;
mod engines;
mod outside;
mod partition;
mod ranks;
mod rounds;
#[cfg(test)]
mod tests;

use simbench_kernel::{Backend, Metric};

use engines::{Elp, Mpi, RunAhead, Sequential, StaticLp, ThreadedLp, TimeWarp};
use outside::{AnyCommand, Fpga, Ns2, Ns3};

pub use partition::{Cut, Division, Method, Plan};

/// For the harness, which profiles other programs. It may change in any release.
#[doc(hidden)]
pub mod profiling {
    pub use crate::outside::probe::{Ns3Build, loader, probe};
    pub use crate::partition::{WeightedLink, divide_weighted};
}

/// A user's own engine, which is `command` under another name and with `metrics` of its own.
pub fn named_engine(name: &'static str, metrics: Vec<Metric>) -> Box<dyn Backend> {
    Box::new(AnyCommand { name, metrics })
}

/// Every built-in backend.
pub fn backends() -> Vec<Box<dyn Backend>> {
    vec![
        Box::new(Sequential),
        Box::new(ThreadedLp),
        Box::new(RunAhead),
        Box::new(Elp),
        Box::new(TimeWarp),
        Box::new(StaticLp::BACKEND),
        Box::new(Mpi),
        Box::new(Ns3),
        Box::new(Ns2),
        Box::new(AnyCommand::default()),
        Box::new(Fpga),
    ]
}
