//! The benchmark harness for parallel network simulation.
//!
//! A program that adds its own model, workload or backend to the [`Registry`] and calls [`main`]
//! gets the whole command line. The traits to implement are in [`kernel`].

mod case;
mod commands;
mod console;
mod csv_file;
mod experiment;
mod family;
mod gate;
mod machine;
mod markup;
mod memory;
mod plots;
mod registry;
mod report;
mod results;
mod row;
mod stats;
mod summary;
mod sweep;
mod tables;

pub use commands::main;
pub use registry::Registry;
pub use simbench_kernel as kernel;
