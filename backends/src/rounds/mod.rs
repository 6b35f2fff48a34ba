//! The rounds of Unison, which `threaded-lp` runs alone and a rank runs on its threads.

mod active_threads;
mod engine;
mod jobs;
mod schedule;
mod slowdown;
mod thread;

pub use active_threads::worth;
pub use engine::{Engine, Observed, Settings};
pub use schedule::Priority;
