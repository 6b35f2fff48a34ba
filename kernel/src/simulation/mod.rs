//! Simulates a scenario: nodes, the LPs that hold them, and the traits of workloads and backends.

mod backend;
mod lp;
mod node;
mod scenario;
mod setup;
mod workload;

pub use backend::{Backend, Tolerance};
pub use lp::{FutureEvents, Lp, Nodes, Optimistic, Outbox, Speculation, Step, Turns};
pub(crate) use node::Effort;
pub use node::{Behaviour, Context, Packet, Parcel, Timer, Timers, Worker};
pub use scenario::Scenario;
pub use setup::Simulation;
pub use workload::{Estimate, Traffic, Workload};
