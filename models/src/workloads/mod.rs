//! One file a workload.

mod cbr_rows;
mod neighbour;
mod replay;

pub use cbr_rows::CbrRows;
pub use neighbour::Neighbour;
pub use replay::Replay;
