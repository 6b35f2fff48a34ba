//! Tests that run engines in this process, on the built-in models.

mod schedules;
mod support;
mod workers;
