//! The topologies and workloads that come with simbench.

mod changes;
mod formats;
mod node_set;
mod routing;
mod survey;
mod topologies;
mod workloads;

use simbench_kernel::{Model, Workload};

pub use changes::{CHANGES, with_changes};

/// Every built-in model.
pub fn models() -> Vec<Box<dyn Model>> {
    vec![
        Box::new(topologies::WattsStrogatz),
        Box::new(topologies::Grid),
        Box::new(topologies::Torus),
        Box::new(topologies::FatTree),
        Box::new(topologies::Reconfigurable),
        Box::new(topologies::Bcube),
        Box::new(topologies::SpineLeaf),
        Box::new(topologies::Dumbbell),
        Box::new(topologies::Tiers),
        Box::new(topologies::File),
    ]
}

/// Every built-in workload.
pub fn workloads() -> Vec<Box<dyn Workload>> {
    vec![
        Box::new(workloads::Neighbour),
        Box::new(workloads::CbrRows),
        Box::new(workloads::RandomPairs),
        Box::new(workloads::Flows),
        Box::new(workloads::Replay),
    ]
}
