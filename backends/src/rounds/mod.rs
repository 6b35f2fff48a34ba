//! The rounds of Unison, which `threaded-lp` runs alone and a rank runs on its threads.

mod active_threads;
mod engine;
mod leader;
mod progress;
mod range;
mod schedule;
mod thread;

pub use engine::{Engine, Settings, Shares};
pub use leader::{Leader, help};
pub use schedule::Priority;
