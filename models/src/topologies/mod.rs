//! One file a model.

mod file;
mod grid;
mod watts_strogatz;

pub use file::File;
pub use grid::Grid;
pub use watts_strogatz::WattsStrogatz;
