//! What several backends need: ways for workers to cooperate, metrics, and other programs.

mod calls;
mod drafts;
pub mod faults;
pub mod launcher;
pub mod metrics;
pub mod process;
pub mod shares;
pub mod tools;

pub use calls::Calls;
pub use drafts::Drafts;
pub use launcher::{HOSTFILE, LAUNCHER};
