//! Tests of the `simbench` program, as a user runs it.

mod agreement;
mod axes;
mod barnes;
mod changes;
mod commands;
mod corpus;
mod elp;
mod figures;
mod files;
mod flows;
mod forecast;
mod fpga;
mod gate;
mod golden;
mod mistakes;
mod mpi;
mod outside;
mod ranks;
mod resume;
mod routing;
mod shares;
mod support;
mod sweep;
mod tcp;
mod threaded_lp;
mod topologies;
