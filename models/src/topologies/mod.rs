//! One file a model.

mod bcube;
mod dumbbell;
mod fat_tree;
mod file;
mod grid;
mod reconfigurable;
mod spine_leaf;
mod tiers;
mod torus;
mod watts_strogatz;

use simbench_kernel::{Error, Param, Result};

pub use bcube::Bcube;
pub use dumbbell::Dumbbell;
pub use fat_tree::FatTree;
pub use file::File;
pub use grid::Grid;
pub use reconfigurable::Reconfigurable;
pub use spine_leaf::SpineLeaf;
pub use tiers::Tiers;
pub use torus::Torus;
pub use watts_strogatz::WattsStrogatz;

/// Checks that so many nodes or links can be numbered. `None` is more than could be counted.
fn check_count(count: Option<u64>, culprit: &Param) -> Result<u32> {
    let count = count.and_then(|count| u32::try_from(count).ok()).filter(|&count| count < u32::MAX);
    count.ok_or_else(|| {
        Error::input("this network would have 2^32 nodes or links, or more").blame(culprit)
    })
}
