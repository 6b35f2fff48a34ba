//! The benchmark harness for parallel network simulation.
//!
//! A program that adds its own model, workload or backend to the [`Registry`] and calls [`main`]
//! gets the whole command line. The traits to implement are in [`kernel`].

mod analysis;
mod base;
mod cli;
mod experiment;
mod measure;
mod render;
mod store;

pub use base::Registry;
pub use cli::main;
pub use simbench_kernel as kernel;
