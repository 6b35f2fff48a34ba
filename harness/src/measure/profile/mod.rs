//! Runs a user's ns-3 program under the probe, and reads what that recorded.

mod clipping;
mod handlers;
mod program;
mod recording;
mod records;

pub use program::{Probing, place_probe};
