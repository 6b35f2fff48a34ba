//! Logical processes: what a backend schedules.
//!
//! The workload's type is erased at this boundary, so workloads and backends compile as a sum and
//! not as a product, while the path of each event stays monomorphic.

mod blueprint;
mod future;
mod group;
mod members;
mod nodes;
mod optimistic;
mod process;
mod single;
mod turns;

pub(crate) use blueprint::Blueprint;
pub use future::FutureEvents;
pub use nodes::Nodes;
pub use optimistic::{Optimistic, Outbox, Speculation};
pub use process::{Lp, Step};
pub use turns::Turns;
