//! The workloads, and the parts that they share.

mod cbr_rows;
mod constant_rate;
mod flows;
mod neighbour;
mod random_pairs;
mod replay;
mod timetable;

pub use cbr_rows::CbrRows;
pub use flows::Flows;
pub use neighbour::Neighbour;
pub use random_pairs::RandomPairs;
pub use replay::Replay;
