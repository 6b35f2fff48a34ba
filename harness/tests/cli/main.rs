//! Tests of the `simbench` program, as a user runs it.

mod agreement;
mod barnes;
mod commands;
mod corpus;
mod golden;
mod mistakes;
mod routing;
mod support;
mod sweep;
mod threaded_lp;
