//! One file a model.

mod bcube;
mod complete;
mod dumbbell;
mod fat_tree;
mod file;
mod grid;
mod limits;
mod reconfigurable;
mod spine_leaf;
mod tiers;
mod torus;
mod watts_strogatz;

pub use bcube::Bcube;
pub use complete::Complete;
pub use dumbbell::Dumbbell;
pub use fat_tree::FatTree;
pub use file::File;
pub use grid::Grid;
pub use reconfigurable::Reconfigurable;
pub use spine_leaf::SpineLeaf;
pub use tiers::Tiers;
pub use torus::Torus;
pub use watts_strogatz::WattsStrogatz;
