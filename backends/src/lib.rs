//! The simulation engines that come with simbench.

mod ahead;
mod base;
mod engines;
mod forecast;
mod outside;
mod partition;
mod ranks;
mod rounds;

use simbench_kernel::Backend;

use engines::{Elp, Mpi, RunAhead, Sequential, StaticLp, ThreadedLp, TimeWarp};
use forecast::{of_elp, of_ranks, of_run_ahead, of_threads};
use outside::{AnyCommand, Fpga, Ns2, Ns3};

/// Every built-in backend. Forecasts stand above the engines, so an engine is handed its own.
pub fn backends() -> Vec<Box<dyn Backend>> {
    vec![
        Box::new(Sequential),
        Box::new(ThreadedLp(of_threads)),
        Box::new(RunAhead(of_run_ahead)),
        Box::new(Elp(of_elp)),
        Box::new(TimeWarp),
        Box::new(StaticLp(of_ranks)),
        Box::new(Mpi(of_ranks)),
        Box::new(Ns3),
        Box::new(Ns2),
        Box::new(AnyCommand),
        Box::new(Fpga),
    ]
}
