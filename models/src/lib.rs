//! The topologies and workloads that come with simbench.

mod formats;
mod routing;
mod topologies;
mod workloads;

use simbench_kernel::{Model, Workload};

/// Every built-in model.
pub fn models() -> Vec<Box<dyn Model>> {
    vec![
        Box::new(topologies::WattsStrogatz),
        Box::new(topologies::Grid),
        Box::new(topologies::File),
    ]
}

/// Every built-in workload.
pub fn workloads() -> Vec<Box<dyn Workload>> {
    vec![Box::new(workloads::Neighbour), Box::new(workloads::CbrRows), Box::new(workloads::Replay)]
}
