//! The topologies and workloads that come with simbench.

mod changes;
mod formats;
mod node_set;
pub mod routing;
mod survey;
mod topologies;
mod workloads;

use simbench_kernel::{Model, Workload};

use topologies::{
    Bcube, Complete, Dumbbell, FatTree, File, Grid, Reconfigurable, SpineLeaf, Tiers, Torus,
    WattsStrogatz,
};
use workloads::{CbrRows, Collective, Flows, Neighbour, Phold, RandomPairs, Replay};

pub use changes::{CHANGES, with_changes};
pub use formats::with_decimal_point;
pub use workloads::LEAST_SHARE_FINISHED;

/// Every built-in model.
pub fn models() -> Vec<Box<dyn Model>> {
    vec![
        Box::new(WattsStrogatz),
        Box::new(Grid),
        Box::new(Torus),
        Box::new(FatTree),
        Box::new(Reconfigurable),
        Box::new(Bcube),
        Box::new(SpineLeaf),
        Box::new(Dumbbell),
        Box::new(Tiers),
        Box::new(Complete),
        Box::new(File),
    ]
}

/// Every built-in workload.
pub fn workloads() -> Vec<Box<dyn Workload>> {
    vec![
        Box::new(Neighbour),
        Box::new(CbrRows),
        Box::new(RandomPairs),
        Box::new(Flows),
        Box::new(Phold),
        Box::new(Collective),
        Box::new(Replay),
    ]
}
