//! Tests of the `simbench` program, as a user runs it.

mod agreement;
mod barnes;
mod commands;
mod corpus;
mod elp;
mod golden;
mod mistakes;
mod mpi;
mod ranks;
mod routing;
mod support;
mod sweep;
mod threaded_lp;
