//! Tests of the `simbench` program, as a user runs it.

mod agreement;
mod barnes;
mod changes;
mod commands;
mod corpus;
mod elp;
mod flows;
mod golden;
mod mistakes;
mod mpi;
mod ranks;
mod routing;
mod support;
mod sweep;
mod tcp;
mod threaded_lp;
mod topologies;
