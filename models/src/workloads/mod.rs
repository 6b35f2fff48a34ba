//! The workloads, and the parts that they share.

mod cbr_rows;
mod constant_rate;
mod dependencies;
mod flows;
mod neighbour;
mod phold;
mod random_pairs;
mod replay;
mod timetable;

pub use cbr_rows::CbrRows;
pub use flows::{Collective, Flows, LEAST_SHARE_FINISHED};
pub use neighbour::Neighbour;
pub use phold::Phold;
pub use random_pairs::RandomPairs;
pub use replay::Replay;
