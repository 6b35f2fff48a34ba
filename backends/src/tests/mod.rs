//! Tests that run engines in this process, on the built-in models.

mod schedules;
pub mod support;
mod workers;
